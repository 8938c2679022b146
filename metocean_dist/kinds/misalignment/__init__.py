"""The kind ``misalignment``."""
