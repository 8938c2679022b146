"""The kind ``wind_climate``."""
