"""The kind ``joint_extremes``."""
