"""Choosing the best sites of a store by criteria."""
