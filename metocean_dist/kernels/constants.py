"""Numbers on which kernels and analyses must agree."""

GRAVITY = 9.81
"""In m/s2."""

TOLERANCE = 1e-6
"""A value this near to a limit or an edge, relatively, equals it: float32 1.1 meets 1.1."""
