"""The kind ``extremes``."""
