"""Numbers on which several analyses must agree."""

GRAVITY = 9.81
"""In m/s2."""

FARTHEST = 10
"""A return period of more than this many times the record's length is ``extrapolated``."""

FAILED_SHARE = 0.02
"""If more of the resamples than this have no fit, an interval has ``failed_resamples``."""

TOLERANCE = 1e-6
"""A value this near to a limit or an edge, relatively, equals it: float32 1.1 meets 1.1."""

UNDIRECTED_SHARE = 0.05
"""If more of the samples than this lack a direction, a result by sector has ``many_gaps``."""

REMAINING_MASS, BLIND_SHARE = 0.01, 0.1
"""Of censored starts: the mass that makes a ``censored_tail``, and the share for ``many_gaps``."""
