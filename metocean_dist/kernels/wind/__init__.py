"""Kernels of the wind: its shear, the boundary layer, and a turbine's power."""
