"""The kind ``monthly_extremes``."""
