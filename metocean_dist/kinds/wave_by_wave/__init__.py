"""The kind ``wave_by_wave``."""
