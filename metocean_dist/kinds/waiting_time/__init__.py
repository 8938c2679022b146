"""The kind ``waiting_time``."""
