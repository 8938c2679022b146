"""Kernels of extreme value analysis. The tail is always the upper one."""
