"""The kind ``weather_windows``."""
