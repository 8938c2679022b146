"""The kind ``directional_extremes``."""
