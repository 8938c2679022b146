"""The kind ``statistics``."""
