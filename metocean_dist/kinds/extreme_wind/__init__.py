"""The kind ``extreme_wind``."""
