"""What each status and warning means, and their CF attributes."""

from collections.abc import Mapping
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metocean_dist.kernels.status import Status

__all__ = [
    "INPUT_CAUSES",
    "MEANINGS",
    "WARNING_TYPE",
    "Status",
    "WarningFlag",
    "Warnings",
    "earliest",
    "flag",
    "flag_kind",
    "status_attrs",
    "warning_attrs",
]

WARNING_TYPE = np.int64
"""The type of an array of warnings. It is signed, since NumPy cannot mix uint64 with an IntFlag."""

Warnings = NDArray[np.int64]


class WarningFlag(IntFlag):
    """The reasons to doubt a value that is given, as the bits of a result's ``warnings``.

    Stores hold the bits, so a flag is never renumbered.
    """

    CENSORED_TAIL = 1
    MANY_GAPS = 2
    UNEVEN_COVERAGE = 4
    FEW_EVENTS = 8
    EXTRAPOLATED = 16
    IMPLAUSIBLE_VALUES = 32
    POOR_FIT = 64
    UNUSUAL_SHAPE = 128
    IMPLAUSIBLE_LEVEL = 256
    FAILED_RESAMPLES = 512
    BORROWED_FIT = 1024
    EVENTS_NOT_STORED = 2048
    INCONSISTENT_FITS = 4096
    TIED_VALUES = 8192
    BEYOND_SAMPLE = 16384
    BREAKING = 32768
    INCOMPLETE_STORMS = 65536
    LEVELS_DISAGREE = 131072
    BEYOND_BINS = 262144
    INCOMPLETE_SEA_STATES = 524288
    SPECTRA_DISAGREE = 1048576
    TOO_STEEP = 2097152
    STUCK_VALUES = 4194304
    MISSING_MONTH = 8388608
    WEAK_CORRELATION = 16777216
    FEW_YEARS = 33554432
    BACKLOG = 67108864
    SPIKES = 2**27
    LONG_ZEROS = 2**28
    MIXED_POPULATION = 2**29
    BELOW_RECORD = 2**30
    UNSAFE_SET = 2**31
    PRIOR_DOMINATED = 2**32
    FALLS_WITH_LEVEL = 2**33


MEANINGS = {
    "not_computed": "The run has not reached this site. Run the job again.",
    "ok": "Every value is given.",
    "no_data": "The site is land, or it has no valid sample for this case.",
    "no_window": "The limits are never met for long enough.",
    "too_few_events": "There are too few events or samples for a fit. Give a longer record.",
    "not_converged": "A fit or a simulation did not converge.",
    "too_few_years": "Too few years of the record are nearly complete. Give a longer record.",
    "absurd_shape": "The best fit has a shape parameter that no real distribution of storms has.",
    "period_too_short": "The return period is too short for the fitted events to give a level.",
    "out_of_range": "The input lies outside the range in which the method holds.",
    "gaps_at_events": "An associated variable is missing during too many of the storms.",
    "too_rare": "The combination of values is too rare for the simulation to estimate.",
    "censored_tail": "The record ends, or has a gap, before the longest cases are over.",
    "many_gaps": "The input has enough gaps to change the result.",
    "uneven_coverage": (
        "One calendar month has under two weeks of data, or under half as much as another month. "
        "The result may therefore not represent the whole period."
    ),
    "few_events": "The result rests on few events or samples, so it is uncertain.",
    "extrapolated": "The result lies far beyond what the record shows.",
    "implausible_values": (
        "The input holds physically impossible values. They were removed if they are a minority "
        "in a file, and otherwise used as they are. Check the units, and list the file's codes for "
        "missing values in missing_values. The warning is also given for values outside the valid "
        "range that the file states; quality = { flags = false } accepts those."
    ),
    "poor_fit": "The fitted distribution does not describe the data well.",
    "unusual_shape": "The fitted shape parameter is unusual, which is more often chance than real.",
    "implausible_level": "The result is physically impossible for this variable.",
    "failed_resamples": (
        "Over 2% of the bootstrap resamples could not be fitted. The interval leaves them out."
    ),
    "borrowed_fit": "The sector or period has too few events for a fit of its own.",
    "events_not_stored": (
        "All events were fitted, but only the largest are stored. Raise stored_events to keep all."
    ),
    "inconsistent_fits": "The fits by sector or period disagree with the fit to all events.",
    "tied_values": "Many events have the same value of a variable, because it was rounded.",
    "beyond_sample": "The value rests on the few most extreme events, or lies beyond them.",
    "breaking": "The highest wave would break. Its height has not been capped.",
    "incomplete_storms": "An input is missing during one of the largest storms.",
    "levels_disagree": "Return levels that were fitted separately do not agree with each other.",
    "beyond_bins": "Some values lie beyond the outermost bin edges. Extend the bins.",
    "incomplete_sea_states": "Some sea states lack a period, a direction or a usable spectrum.",
    "spectra_disagree": "The spectra's Hm0 differs from the hindcast's Hs.",
    "too_steep": "Some of the sea states are steeper than waves can be.",
    "stuck_values": (
        "A wind, wave height or wave period keeps one value for longer than rounding explains, as "
        "from a stuck sensor, and was used as it is. Remove such values with quality = { "
        'stuck_values = "remove" }, or accept them with "keep".'
    ),
    "missing_month": "One calendar month has no data at all, and no weighting can make up for it.",
    "weak_correlation": "The two series that are compared correlate weakly.",
    "few_years": "The result rests on few years of weather, which may not be typical.",
    "backlog": "Work that fell due was not done.",
    "spikes": (
        "The input rises and falls again more abruptly than weather does. The spike was used as "
        "it is, and can raise a return level by metres. Remove spikes with quality = { spikes = "
        '"remove" }, or accept them with "keep".'
    ),
    "long_zeros": (
        "The wave height is zero for days or longer, as under ice, and this counted as calm "
        'weather. For waits at an icy site, set quality = { long_zeros = "ice" } and add '
        'ice_bound = 0.5 to the limits. "remove" turns the zeros into a gap, and "keep" '
        "accepts them."
    ),
    "mixed_population": "The largest storms seem to be of another kind than the rest.",
    "below_record": "The record has already exceeded a level that should be much rarer.",
    "unsafe_set": "The design set is exceeded more often than its return period says.",
    "prior_dominated": "The level rests mostly on the prior of the shape, not on the record.",
    "falls_with_level": "An associated period or wind speed falls as the main variable rises.",
}
"""What each flag means in any analysis. A kind's `Presentation.flags` says more exactly."""

INPUT_CAUSES = {
    "many_gaps": (
        "The warning is also given if over a tenth of an input variable is interpolated from a "
        "longer time step, which hides peaks and lulls. In that case keep to the years with the "
        "short step, or set the hindcast's step to the long one."
    ),
}
"""Causes in the input of those warnings that kinds set for their own reasons too."""


def earliest(*statuses: ArrayLike) -> NDArray[np.uint8]:
    """Combine arrays of statuses: take the lowest one that is not ok, or else ok."""
    stacked = np.array(np.broadcast_arrays(*statuses), np.uint8)
    lowest = np.where(stacked == Status.OK, 255, stacked).min(axis=0)
    return np.where(lowest == 255, Status.OK, lowest).astype(np.uint8)


def flag(where: ArrayLike, warning: WarningFlag) -> Warnings:
    """Give the warning's bit where a condition holds, and zero elsewhere."""
    return np.asarray(np.multiply(where, WARNING_TYPE(warning.value)))


def flag_kind(attrs: Mapping[str, Any]) -> str | None:
    """Tell from its attributes whether a variable holds a ``status``, ``warnings`` or neither."""
    first = str(attrs.get("flag_meanings", "")).partition(" ")[0]
    return {"not_computed": "status", "censored_tail": "warnings"}.get(first)


def status_attrs() -> dict[str, Any]:
    """Give the CF attributes of a ``status`` variable."""
    return {
        "flag_values": np.array(list(Status), np.uint8),
        "flag_meanings": " ".join(name.lower() for name in Status.__members__),
    }


def warning_attrs(count: int = len(WarningFlag)) -> dict[str, Any]:
    """Give the CF attributes of a ``warnings`` variable that knows the first ``count`` warnings."""
    known = list(WarningFlag.__members__.items())[:count]
    dtype = np.uint32 if count <= 32 else WARNING_TYPE
    return {
        "flag_masks": np.array([bit for _, bit in known], dtype),
        "flag_meanings": " ".join(name.lower() for name, _ in known),
    }
