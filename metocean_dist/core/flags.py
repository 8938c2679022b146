"""What each status and warning means, and their CF attributes."""

from collections.abc import Mapping
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metocean_dist.kernels.status import Status

__all__ = [
    "MEANINGS",
    "Status",
    "WarningFlag",
    "earliest",
    "flag",
    "flag_kind",
    "status_attrs",
    "warning_attrs",
]


class WarningFlag(IntFlag):
    """What qualifies a value that is given. Stores hold the bits: add flags, never renumber."""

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


MEANINGS = {
    "not_computed": "The run has not reached this site. Run the job again.",
    "ok": "Every value is given.",
    "no_data": "Land, or no valid sample in the period, sector or bin.",
    "no_window": "The limits are never met for long enough, or a shift never allows the trip.",
    "too_few_events": (
        "Too few intervals, events or samples for a fit, or they are nearly all equal. "
        "Give a longer record, or for extremes a lower threshold. A variable that stays far from "
        'zero needs heights_from = "median".'
    ),
    "not_converged": "A fit did not settle, or windows are too rare to simulate.",
    "too_few_years": (
        "Fewer than two years have 90% of their samples valid in the period. A design temperature "
        "needs each day of the year in five years, extremes of precipitation and a simulation one "
        "such year."
    ),
    "absurd_shape": (
        "The best fit has a shape that no real tail has, such as one without a mean. Take more "
        "events, or another distribution."
    ),
    "period_too_short": (
        "Less than one event is expected in the return period, so its level lies below the "
        "threshold, of which the fit says nothing. Take more events a year. By the annual "
        "convention, no period of a year or less has a level. Associated values need a level "
        "above the dependence threshold."
    ),
    "out_of_range": (
        "The input lies outside the range in which a formula holds. A direction, or a variable "
        "with negative values, has no Weibull distribution. Precipitation is a daily running "
        "total: give the amount of each step. A farm makes no energy: check its wind and curve."
    ),
    "gaps_at_events": (
        "An associated variable is missing at over 10% of the events, or of the largest ones. "
        "Bridge short gaps with fill_gaps or averaging, or keep to the years that it covers."
    ),
    "too_rare": (
        "No simulated event has these values together. That does not make them impossible: the "
        "fitted tails end, and so do the residuals. Give milder values, more events or more trials."
    ),
    "censored_tail": (
        "Over 1% of the waits outlast what the record shows, so the true wait may be longer."
    ),
    "many_gaps": (
        "Gaps cut enough runs short to change the result or to hide all windows; or short gaps "
        "inflate the rate of events, or directions are missing at them. Bridge short gaps with "
        "fill_gaps. Or over a tenth of a variable is interpolated from a longer step, which hides "
        "peaks and lulls: keep to the years with the short step, or accept the long one as step. "
        "Of a table: over 5% of the samples lack a direction, or a modelled turbulence. Of a "
        "long-term correction: the long series lacks those directions, or 10% of the period. "
        "Of a simulation: over 2% of the weather is missing. "
        "Of a contour: the associated variable is missing or zero in over 5% of the states, or of "
        "the highest ones."
    ),
    "uneven_coverage": (
        "A calendar month of the period has under two weeks of data, or under half as much as "
        "another, so the result may not stand for the whole period."
    ),
    "few_events": (
        "A distribution was fitted to fewer than 20 intervals or events, or the record holds fewer "
        "events than were asked for. Of a contour: there are few bins, or one had too few "
        "different values. Of shear: a bin has under 20 samples. Of air: strong wind has under 100."
    ),
    "extrapolated": (
        "The mission is longer than any low interval that the model was fitted to, or the return "
        "period is over ten times as long as the record, or a contour reaches far beyond the data. "
        "Of a vessel: its Froude number is over 0.43, where the added resistance is not to be "
        "trusted. Give a speed_table."
    ),
    "implausible_values": (
        "The input holds physically impossible values. They were removed if they are a minority "
        "in a file, and otherwise used as they are. Check the units, and list codes for no value "
        "in missing_values. Or it holds values outside the file's own valid range: the counts say "
        "whether they were removed, and quality = { flags = false } accepts them."
    ),
    "poor_fit": (
        "The distribution does not describe the events, or makes the largest of them very "
        "improbable. Look at the fit, and try another distribution or threshold. Of a contour: "
        "the record contradicts its tail, or too many states lie outside it. Of a wind climate: "
        "the Weibull's mean or power density is off by over 5% or 10%, as with many calms."
    ),
    "unusual_shape": (
        "The fitted tail is very heavy or very short, which is more often chance than nature. "
        "So is a joint model whose spread shrinks fast, which makes high associated values too "
        "low. Compare other thresholds and distributions."
    ),
    "implausible_level": (
        "The return level, or a part of the contour, is physically impossible for this variable."
    ),
    "failed_resamples": "Over 2% of the resamples had no fit, and the interval leaves them out.",
    "borrowed_fit": (
        "The sector or period has no usable fit of its own, and takes the levels of the more "
        "severe of its neighbours, or the overall fit."
    ),
    "events_not_stored": (
        "All events were fitted, but only the largest are stored. Raise stored_events to keep all."
    ),
    "inconsistent_fits": (
        "Do not design for these sets. To agree with the overall fit, the sectors or periods were "
        "scaled by over 10%, or to below their own fits or their own events. Their unscaled "
        "return_level is not affected. Try the distribution weibull, or fewer sectors."
    ),
    "tied_values": (
        "Over 10% of the events share one value of an associated variable, so equal values were "
        "spread over their rounding interval. The result is no finer than that interval."
    ),
    "beyond_sample": (
        "The value rests on the outermost few events of a joint model, or lies past them, so the "
        "truth may be more extreme. Take more events, or fit the lower tail too with both_tails."
    ),
    "breaking": (
        "The highest wave would break: it lies above breaking_height. Neither it nor its crest "
        "has been capped."
    ),
    "incomplete_storms": (
        "A period, depth or water level is missing in one of the largest storms. It was estimated, "
        "but the crest above the datum leaves out samples without a water level."
    ),
    "levels_disagree": (
        "The height, the crests and Hs do not go together. Their tails are fitted apart, and one "
        "has probably strayed: compare other distributions. In shallow water, the laws of heights "
        "and crests may not agree."
    ),
    "beyond_bins": (
        "An open bin holds over 0.1% of the samples or waves, or that of single waves' heights "
        "holds any. They are counted, but may lie far from the bin's label. Extend the bins."
    ),
    "incomplete_sea_states": (
        "Over 1% of the sea states with waves, by number or by Hs^4, lack a direction and are in "
        "no sector, or have a damaged spectrum, or lack a period and are taken as gaps."
    ),
    "spectra_disagree": (
        "The spectra's Hm0 differs from the hindcast's Hs by over 10%, as a root mean square. "
        "Check the units of the spectra and of their frequencies."
    ),
    "too_steep": "A part of the contour is steeper than waves can be: see too_steep_up_to.",
    "stuck_values": (
        "The wind keeps one value for a day or more, as from a dead or frozen sensor, and was used "
        "as it is. Remove such values with quality = { stuck_hours = 24 }, or accept them with 0."
    ),
    "missing_month": (
        "A calendar month of the period has no data at all, which no weighting makes up for. In "
        "a long-term correction, the measurements that overlap the reference lack one, or the "
        "origin does."
    ),
    "weak_correlation": (
        "The measurements and the long-term series correlate by under 0.8. Check that their "
        "clocks agree, and look at the cross-validated errors."
    ),
    "few_years": (
        "The weather rests on under five years. Their chance adds an error that the standard "
        "errors do not show."
    ),
    "backlog": (
        "Over a tenth of the services that fell due were not done, which flatters availability and "
        "cost. Add technicians or vessels."
    ),
}


def earliest(*statuses: ArrayLike) -> NDArray[np.uint8]:
    """The lowest status that is not ok, or else ok, in arrays that broadcast."""
    stacked = np.array(np.broadcast_arrays(*statuses), np.uint8)
    lowest = np.where(stacked == Status.OK, 255, stacked).min(axis=0)
    return np.where(lowest == 255, Status.OK, lowest).astype(np.uint8)


def flag(where: ArrayLike, warning: WarningFlag) -> NDArray[np.uint32]:
    """The warning's bit where a condition holds, and zero elsewhere."""
    return np.asarray(np.multiply(where, np.uint32(warning.value)))


def flag_kind(attrs: Mapping[str, Any]) -> str | None:
    """``status`` or ``warnings`` for a variable with the attributes of one, of any version."""
    first = str(attrs.get("flag_meanings", "")).partition(" ")[0]
    return {"not_computed": "status", "censored_tail": "warnings"}.get(first)


def status_attrs() -> dict[str, Any]:
    """Attributes of a ``status`` variable."""
    return {
        "flag_values": np.array(list(Status), np.uint8),
        "flag_meanings": " ".join(name.lower() for name in Status.__members__),
    }


def warning_attrs() -> dict[str, Any]:
    """Attributes of a ``warnings`` variable."""
    return {
        "flag_masks": np.array(list(WarningFlag), np.uint32),
        "flag_meanings": " ".join(name.lower() for name in WarningFlag.__members__),
    }
