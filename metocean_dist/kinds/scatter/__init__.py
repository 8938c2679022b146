"""The kind ``scatter``."""
