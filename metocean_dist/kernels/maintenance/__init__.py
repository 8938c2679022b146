"""Kernels of marine campaigns, of a wind farm's life, and of synthetic weather."""
