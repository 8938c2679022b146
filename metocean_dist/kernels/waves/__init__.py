"""Kernels of individual waves."""
