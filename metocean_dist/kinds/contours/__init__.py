"""The kind ``contours``."""
