"""Transposing a hindcast into a store that holds each site's record in one piece."""
