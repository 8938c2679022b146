"""The kind ``maintenance``."""
