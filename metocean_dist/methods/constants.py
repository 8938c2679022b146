"""Numbers on which several analyses must agree."""

FEW_EVENTS = 20
"""A fit to fewer events, intervals or pairs than this has ``few_events``."""

YEAR_HOURS = 24 * 365.2425

COVERED = 0.9
"""A year or a period counts as observed if this share of its samples is valid."""

FARTHEST = 10
"""A return period of more than this many times the record's length is ``extrapolated``."""

FAILED_SHARE = 0.02
"""If more of the resamples than this have no fit, an interval has ``failed_resamples``."""


UNDIRECTED_SHARE = 0.05
"""If more samples or events than this lack a direction, a result by sector has ``many_gaps``."""

REMAINING_MASS, BLIND_SHARE = 0.01, 0.1
"""Of censored starts: the mass that makes a ``censored_tail``, and the share for ``many_gaps``."""
