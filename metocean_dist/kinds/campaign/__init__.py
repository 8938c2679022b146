"""The kind ``campaign``."""
