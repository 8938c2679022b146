"""Text tables. Each layout is a module with `matches` and `read`, listed in `reading`."""
