"""Faults that lie inside the physical range: isolated spikes, long zeros and stuck values.

This module says which variables are checked and how strictly, and describes what is found.
"""

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.axes import axis_of
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.core.variables import quantity
from metocean_dist.kernels import faults as kernels

KINDS = ("spikes", "long_zeros", "stuck_values")
"""The kinds of fault by their numbers. Each is also a warning, and a key under ``quality``."""

ACCEPTED = "accepted_faults"
"""The attribute of a variable that lists the kinds of fault of which no warning is wanted."""

ICE = "ice_bound"
"""The variable that is 1 during the long zeros of Hs, and 0 otherwise."""

SUSPECT = "suspect_values"
"""The name under which stores and summaries give the faults that were found and kept."""

_NAMED = 3  # faults of one kind and variable
_LABELS = ("isolated spike(s)", "long run(s) of zeros", "long run(s) of one value")


class _Spike(NamedTuple):
    """A spike exceeds ``(1 + growth) * neighbour + margin``, if neighbours are an hour away."""

    growth: float
    margin: float
    power: float = 0.5
    hours: float = 6
    reach_hours: float = 24
    downward: bool = False


_SPIKES = {
    "hs": _Spike(0.4, 2.0),
    "wind_speed": _Spike(0.4, 20.0, power=0.25),  # squalls are real, and nearly as abrupt
    "current_speed": _Spike(0.4, 2.0),
    "air_temperature": _Spike(0, 15.0, power=0.25, downward=True),
    # Beyond an hour, the tide itself makes such peaks.
    "water_level": _Spike(0, 2.0, hours=2, reach_hours=1, downward=True),
}
# The days for which a finely resolved variable can keep one value, and the further days for a
# rounding interval that is as large as the value. A swell keeps its period for long.
_STEADY_DAYS = {
    "hs": (2, 60),
    "wind_speed": (1, 30),
    **dict.fromkeys(("tp", "t01", "t02", "te"), (7, 60)),
}
_ZERO, _ZERO_DAYS_PER_METRE, _FALL_TO_ZERO = 0.005, 150, 0.5  # of Hs, in m
_SURROUNDING_DAYS, _FEWEST_SURROUNDING = 60, 1000


@dataclass(frozen=True)
class Screening:
    """What one pass over a variable shows of each site.

    Attributes:
        has_data: whether the site has a value.
        is_implausible: whether it has one outside the physical range.
        faults: a row for each fault, with its site, its kind (an index of `KINDS`), its first
            sample and the sample after its last.
    """

    has_data: NDArray[np.bool_]
    is_implausible: NDArray[np.bool_]
    faults: NDArray[np.int64]

    def warnings(self) -> NDArray[np.uint32]:
        """Return the warnings that the results of each site must carry."""
        found = self.is_implausible * np.uint32(WarningFlag.IMPLAUSIBLE_VALUES.value)
        for number in np.unique(self.faults[:, 1]).tolist():
            sites = self.faults[self.faults[:, 1] == number, 0]
            found[sites] |= np.uint32(WarningFlag[KINDS[number].upper()].value)
        return found

    def at(self, sites: NDArray[np.bool_]) -> "Screening":
        """Return the screening of the sites where a mask is true."""
        faults = self.faults[sites[self.faults[:, 0]]]
        faults[:, 0] = (np.cumsum(sites) - 1)[faults[:, 0]]
        return Screening(self.has_data[sites], self.is_implausible[sites], faults)

    def without(self, kinds: list[str]) -> "Screening":
        """Return the screening without the faults of some kinds."""
        if not kinds:
            return self
        is_kept = np.array([kind not in kinds for kind in KINDS])
        return replace(self, faults=self.faults[is_kept[self.faults[:, 1]]])


def accepted_kinds(attrs: Mapping[str, Any]) -> list[str]:
    """Return the kinds of fault that the user has accepted in a variable with these attributes."""
    return str(attrs.get(ACCEPTED, "")).split()


def is_checked(name: str) -> bool:
    """Return whether a variable of this name is searched for faults."""
    return _family(name) in _SPIKES or _family(name) in _STEADY_DAYS


def screen(name: str, values: Array, step_hours: float | None) -> Screening:
    """Check the range of a variable ``(site, ...)``, and search a series for faults.

    Without ``step_hours`` only the range is checked. Each site is judged by its own values.
    """
    family = _family(name) if step_hours and values.ndim == 2 else ""
    spikes, runs = _limits(family, step_hours or 1.0)
    dtype: Any = np.float32 if values.dtype == np.float32 else np.float64
    flat = np.ascontiguousarray(values, dtype).reshape(len(values), math.prod(values.shape[1:]))
    flat.flags.writeable = False  # of this view only, so that one compiled version serves all
    known, largest = quantity(name), float(np.finfo(dtype).max)
    ends = (known.lowest, known.highest) if known else (-largest, largest)
    bounds = np.array([*ends, 1 + spikes.growth, 0.99 * spikes.margin], dtype)
    summary, faults = kernels.screen(flat, bounds, spikes, runs)
    is_implausible = summary & kernels.OUTSIDE > 0
    if len(faults) and is_implausible.any():  # an impossible value has a warning of its own
        spans = (flat[site, start:stop] for site, _, start, stop in faults.tolist())
        faults = faults[[not ((span < bounds[0]) | (span > bounds[1])).any() for span in spans]]
    return Screening(summary & kernels.HAS_DATA > 0, is_implausible, faults)


def warm_up_screening(layout: Layout) -> None:
    """Compile the kernel for the types of a hindcast's variables."""
    for dtype in {field.dtype for field in layout.fields.values()}:
        screen("", np.zeros((1, 2), dtype), None)


def _family(name: str) -> str:
    """Return the name of a variable without the height of a wind."""
    return re.sub(r"(?<=^wind_speed)_[\d.]+m$", "", name)


@functools.cache
def _limits(family: str, step_hours: float) -> tuple[kernels.SpikeLimits, kernels.RunLimits]:
    """Convert the limits of a variable from hours and days to samples."""
    hour, day = 1 / step_hours, 24 / step_hours
    spike, lag = _SPIKES.get(family, _Spike(0, 0, reach_hours=0)), max(round(hour), 1)
    reach = int(spike.reach_hours * hour + 1e-6)
    spikes = kernels.SpikeLimits(
        width=max(round(spike.hours * hour), 1) if reach else 0,
        lag=lag,
        reach=max(reach, lag),
        hour=hour,
        growth=float(spike.growth),
        margin=float(spike.margin),
        power=spike.power,
        one_sided=spike.reach_hours >= 24,
        downward=spike.downward,
    )
    steady_days, rounding_days = _STEADY_DAYS.get(family, (0, 0))
    runs = kernels.RunLimits(
        shortest=math.ceil(steady_days * day),
        rounding=rounding_days * day,
        zero=_ZERO if family == "hs" else -math.inf,
        zero_rounding=_ZERO_DAYS_PER_METRE * day,
        zero_fall=_FALL_TO_ZERO if step_hours <= 6 else math.inf,
        surroundings=max(round(_SURROUNDING_DAYS * day), _FEWEST_SURROUNDING),
        may_be_constant=family != "hs",
    )
    return spikes, runs


Findings = dict[str, dict[str, int]]
"""Faults in a form that can be added up over tiles.

Under "VARIABLE/KIND" stands their number, with the key "". The other keys describe the worst ones,
and give their rank: the size of a spike in thousandths, or the length of a run in samples.
"""


def naming_coords(layout: Layout) -> list[str]:
    """Return the coordinates that name a site: those of its dimensions, and its position."""
    coords = layout.site_coords.items()
    return [
        n
        for n, c in coords
        if c.ndim and (n in layout.sites or axis_of(n, c)) and "point_" not in n
    ]


def findings_of(
    name: str, values: Array, faults: Array, time: TimeAxis, coords: Mapping[str, Array]
) -> Findings:
    """Count the ``faults`` of a series ``(site, time)``, and describe the worst of each kind.

    ``coords`` has arrays ``(site,)`` that name the sites.
    """
    known, found = quantity(name), {}
    unit = known.units.replace(" s-1", "/s") if known else ""
    for number in np.unique(faults[:, 1]).tolist():
        own = faults[faults[:, 1] == number]
        if number == kernels.SPIKE:
            levels = np.array([_extreme(values[site, a:b]) for site, _, a, b in own.tolist()])
            ranks = np.round(1000 * np.minimum(np.abs(levels), 1e9)).astype(int)
        else:
            levels, ranks = values[own[:, 0], own[:, 2]], own[:, 3] - own[:, 2]
        ranked = {"": len(own)}
        # Equal ranks are all described, so that the choice among them does not depend on tiles.
        for row in np.flatnonzero(ranks >= np.sort(ranks)[-_NAMED:][0]).tolist():
            site, _, start, stop = own[row].tolist()
            level = 0 if number == kernels.ZEROS else levels[row]
            text = f"{level:.4g} {unit} {_period(time, start, stop)}{_place(coords, site)}"
            ranked[text] = int(ranks[row])
        found[f"{name}/{KINDS[number]}"] = ranked
    return merge_findings(found)


def merge_findings(*parts: Findings) -> Findings:
    """Add up the findings of different sites, and keep the worst few of each kind."""
    merged: Findings = {}
    for key in sorted({key for part in parts for key in part}):
        own = [part[key] for part in parts if key in part]
        ranks = {text: rank for each in own for text, rank in each.items() if text}
        worst = sorted(ranks, key=lambda text: (-ranks[text], text))[:_NAMED]
        merged[key] = {
            "": sum(each.get("", 0) for each in own),
            **{text: ranks[text] for text in worst},
        }
    return merged


def describe_findings(findings: Findings) -> list[str]:
    """Return a sentence for each variable and kind of fault, with the key that removes it."""
    sentences = []
    for key, ranked in merge_findings(findings).items():
        name, kind = key.rsplit("/", 1)
        total, worst = ranked[""], [text for text in ranked if text]
        which = "largest" if kind == "spikes" else "longest"
        lead = f", the {which} being" if total > len(worst) else ":"
        ice = ', or "ice" if they are ice' if kind == "long_zeros" else ""
        sentences.append(
            f"{name} has {total:,} {_LABELS[KINDS.index(kind)]}{lead} {'; '.join(worst)}. These "
            f'values were used. Set quality.{kind} to "remove" or "keep"{ice}.'
        )
    return sentences


def _extreme(spike: Array) -> float:
    return float(spike[np.nanargmax(np.abs(spike))])


def _period(time: TimeAxis, start: int, stop: int) -> str:
    first, last = (f"{time.start + at * time.step:%Y-%m-%d %H:%M}" for at in (start, stop - 1))
    return f"at {first} UTC" if first == last else f"from {first} to {last} UTC"


def _place(coords: Mapping[str, Array], site: int) -> str:
    labels = [
        f"{name} {values[site]:.7g}" if values.dtype.kind == "f" else f"{name} {values[site]}"
        for name, values in sorted(coords.items(), key=lambda pair: pair[0])
    ]
    return f" ({', '.join(labels)})" if labels else ""
