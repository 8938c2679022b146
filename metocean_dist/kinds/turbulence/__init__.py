"""The kind ``turbulence``."""
