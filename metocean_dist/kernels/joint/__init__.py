"""Kernels of joint probability."""
