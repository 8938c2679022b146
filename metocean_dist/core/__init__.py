"""Vocabulary that every layer shares: errors, flags, variables and the layout of a hindcast."""
