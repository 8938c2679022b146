"""What each status and warning means, and their CF attributes."""

from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metocean_dist.kernels.status import Status

__all__ = ["MEANINGS", "Status", "WarningFlag", "flag", "status_attrs", "warning_attrs"]


class WarningFlag(IntFlag):
    """What qualifies a value that is given. Stores hold the bits: add flags, never renumber."""

    CENSORED_TAIL = 1
    MANY_GAPS = 2
    UNEVEN_COVERAGE = 4
    FEW_EVENTS = 8
    EXTRAPOLATED = 16
    IMPLAUSIBLE_VALUES = 32


MEANINGS = {
    "not_computed": "The run has not reached this site. Run the job again.",
    "ok": "Every value is given.",
    "no_data": "Land, or no valid sample in the period.",
    "no_window": "The limits are never met for long enough.",
    "too_few_events": "Too few intervals to fit a distribution.",
    "not_converged": "A fit did not settle, or windows are too rare to simulate.",
    "too_few_years": "Fewer than two years have 90% of their samples valid in the period.",
    "censored_tail": (
        "Over 1% of the waits outlast what the record shows, so the true wait may be longer."
    ),
    "many_gaps": (
        "Gaps cut enough runs short to change the result or to hide all windows. Bridge short gaps "
        "with fill_gaps, and check that the time step never changes."
    ),
    "uneven_coverage": (
        "A calendar month of the period has under two weeks of data, or under half as much as "
        "another, so the result may not stand for the whole period."
    ),
    "few_events": "A distribution was fitted to fewer than 20 intervals.",
    "extrapolated": "The mission is longer than any low interval that the model was fitted to.",
    "implausible_values": (
        "The input holds physically impossible values, which were used as they are. Check its "
        "units, and list codes such as -999 in missing_values."
    ),
}


def flag(where: ArrayLike, warning: WarningFlag) -> NDArray[np.uint32]:
    """The warning's bit where a condition holds, and zero elsewhere."""
    return np.asarray(np.multiply(where, np.uint32(warning.value)))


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
