"""The kind ``persistence``."""
