"""Numbers on which several analyses must agree."""

FEW_EVENTS = 20
"""A fit to fewer events, intervals or pairs than this gets the warning ``few_events``."""

YEAR_HOURS = 24 * 365.2425
"""The length of a mean calendar year, in hours."""

COVERED = 0.9
"""A year or a period counts as observed if at least this fraction of its samples is valid."""

FARTHEST = 10
"""A return period of more than this many times the record's length is ``extrapolated``."""

FAILED_SHARE = 0.02
"""An interval gets ``failed_resamples`` if over this fraction of the resamples has no fit."""

UNDIRECTED_SHARE = 0.05
"""A result by sector gets ``many_gaps`` if over this fraction of its data has no direction."""

REMAINING_MASS = 0.01
"""A result gets ``censored_tail`` if over this fraction of the waits outlasts the record's view."""

BLIND_SHARE = 0.1
"""A result gets ``many_gaps`` if gaps cut short the waits of over this fraction of the starts."""
