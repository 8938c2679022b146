"""Numbers on which several analyses must agree."""

GRAVITY = 9.81
"""In m/s2."""

FARTHEST = 10
"""A return period of more than this many times the record's length is ``extrapolated``."""

FAILED_SHARE = 0.02
"""If more of the resamples than this have no fit, an interval has ``failed_resamples``."""
