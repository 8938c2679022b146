"""Remove faulty values from series ``(site, slot)``: codes, impossible values, stuck sensors."""

import functools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.counts import Count, count_by_site
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Array
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.options import QualityOptions
from metocean_dist.hindcast.quality.valid_range import remove_invalid
from metocean_dist.hindcast.source import Reading

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)
_CODES = np.array([*_NINES, *(-code for code in _NINES), -9, -9.9, -9.99, -32767, -32768, 32767])
_LOWEST_OF_ANY = -998.0  # of a variable that is not known, only codes below this are removed

# C2Wind (2024), Table 3-3.
_C2WIND = {
    "wind_speed": (0, 100),
    "wind_speed_std": (0, 5),
    "wind_direction": (0, 360),
    "air_temperature": (-50, 100),
    "air_pressure": (950, 1050),
    "relative_humidity": (0, 100),
}
_LEAST_STD, _CALM = 0.001, 0.5

_WIND = ("wind_speed", "wind_speed_std", "wind_direction")
_CAN_STICK = (*_WIND, "hs", "wave_direction", "current_speed", "current_direction")
_USUAL_HOURS, _FEWEST_STUCK = 24, 6
# Unless a series is known to be measured, repeats are suspect only if it is finely resolved.
_FEWEST_SUSPECT, _FEWEST_LEVELS = 24, 100


@dataclass(frozen=True)
class Checks:
    """The quality checks for the files of one grid.

    Attributes:
        options: the keys under ``quality``.
        measured: whether the files are known to come from instruments.
        single: whether they hold a single series.
    """

    options: QualityOptions
    measured: bool
    single: bool

    @property
    def is_strict(self) -> bool:
        """Whether checks that need working memory apply. The physical ranges need none."""
        return self.single or self.measured or self.options != QualityOptions()

    def check_names(self, names: Collection[str]) -> None:
        """Refuse an entry of ``ranges`` or ``stuck_hours`` that is not one of these variables."""
        for key in ("ranges", "stuck_hours"):
            for name in table if isinstance(table := getattr(self.options, key), dict) else ():
                if name not in names:
                    raise InputError(
                        f"quality.{key}: there is no variable '{name}'. {suggest(name, names)}"
                    )

    def partner(self, name: str) -> str | None:
        """Return the standard deviation with which a mean wind is checked, or the reverse."""
        if not self._stuck_hours(name) and self.options.ranges != "c2wind":
            return None
        match = re.fullmatch(r"wind_speed(_std)?(_[\d.]+m)?", name)
        return f"wind_speed{'' if match[1] else '_std'}{match[2] or ''}" if match else None

    def apply(
        self, reading: Reading, name: str, step_hours: float, outside: Sequence[Array]
    ) -> None:
        """Remove a variable's faulty values from a reading, and count them.

        ``outside`` has masks of the values that lie outside the valid range of their file.
        """
        values, counts = reading.values[name], reading.counts[name]
        if self.options.ranges != "none":
            _remove_impossible(name, values, counts)
        if outside:
            remove_invalid(values, counts, functools.reduce(np.logical_or, outside))
        if bounds := self._bounds(name):
            remove(values, counts, _outside(values, *bounds), Count.OUT_OF_RANGE)
        if values.ndim > 2:
            return
        if hours := self._stuck_hours(name):
            length = max(hours / step_hours, _FEWEST_STUCK)
            remove(values, counts, np.array([_stuck(s, length) for s in values]), Count.STUCK)
        elif self.single and self.options.stuck_hours is None and _family(name) in _WIND:
            stuck = _stuck(values[0], max(_USUAL_HOURS / step_hours, _FEWEST_SUSPECT))
            if stuck.any() and len(np.unique(values)) > _FEWEST_LEVELS:
                if self.options.stuck_values == "remove":
                    remove(values, counts, stuck[None], Count.STUCK)
                elif self.options.stuck_values == "warn":
                    counts[0, Count.LOOKS_STUCK] += stuck.sum()

    def apply_to_pair(self, reading: Reading, one: str, other: str) -> None:
        """Remove winds that do not vary within their averaging time (C2Wind, Table 3-3)."""
        mean, std = (reading.values[name] for name in sorted((one, other), key=len))
        dead = (np.abs(std) <= _LEAST_STD) & (mean > _CALM)
        for name in (one, other):
            remove(reading.values[name], reading.counts[name], dead, Count.STUCK)

    def _bounds(self, name: str) -> tuple[float, float] | None:
        ranges = self.options.ranges
        if isinstance(ranges, dict):
            return ranges.get(name)
        return _C2WIND.get(_family(name)) if ranges == "c2wind" else None

    def _stuck_hours(self, name: str) -> float:
        hours = self.options.stuck_hours
        if isinstance(hours, dict):
            return hours.get(name, 0)
        if _family(name) not in _CAN_STICK:
            return 0
        return _USUAL_HOURS * self.measured if hours is None else hours


def remove(values: Array, counts: Array, where: Array, why: Count) -> None:
    """Set the values where a mask is true to NaN, and count them under the reason ``why``."""
    if where.any():
        counts[:, why] += count_by_site(where)
        values[where] = np.nan


def _family(name: str) -> str:
    """Return a variable's name without its height."""
    return re.sub(r"_[\d.]+m$", "", name)


def _outside(values: Array, lowest: float, highest: float) -> Array:
    return (values < lowest) | (values > highest)


def _remove_impossible(name: str, values: Array, counts: Array) -> None:
    """Remove codes and physically impossible values, unless most values of a site are impossible.

    Then the unit or the datum is wrong. Cutting the top off such a series would leave one that
    looks right, so it is kept whole, and the analyses warn of it.
    """
    known = quantity(name)
    lowest, highest = (known.lowest, known.highest) if known else (_LOWEST_OF_ANY, np.inf)
    flat = values.reshape(len(values), -1)
    suspects = np.fmin.reduce(flat, axis=1) < lowest
    if known:
        suspects |= np.fmax.reduce(flat, axis=1) > highest
    for site in np.flatnonzero(suspects):
        series = flat[site]
        outside = np.flatnonzero(_outside(series, lowest, highest))
        is_code = np.isin(series[outside].astype(np.float32), _CODES.astype(np.float32))
        codes, others = outside[is_code], outside[~is_code]
        kept = not known or 2 * len(others) > np.count_nonzero(~np.isnan(series)) - len(codes)
        if kept and known:  # in centimetres, 99 is a height like any other
            codes = codes[np.abs(series[codes]) > 10 * np.median(np.abs(series[others]))]
        series[codes] = np.nan
        counts[site, Count.MISSING_CODE] += len(codes)
        if not kept:
            series[others] = np.nan
            counts[site, Count.IMPOSSIBLE] += len(others)


def _stuck(series: Array, length: float) -> Array:
    """Mark the samples in runs of at least ``length`` equal values. Gaps do not end a run."""
    valid = np.flatnonzero(~np.isnan(series))
    starts = np.flatnonzero(np.diff(series[valid], prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(valid))
    stuck = np.zeros(len(series), bool)
    stuck[valid] = np.repeat(lengths >= length * (1 - 1e-9), lengths)
    return stuck
