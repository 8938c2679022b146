"""Extreme events, the distributions that are fitted to them, and their return levels."""
