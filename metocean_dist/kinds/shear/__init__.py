"""The kind ``shear``."""
