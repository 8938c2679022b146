"""The kind ``maximum_waves``."""
