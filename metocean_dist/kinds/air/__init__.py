"""The kind ``air``."""
