"""Measure-correlate-predict (MCP): relating measured wind speeds to a long-term series."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Settings, Whole, distinct
from metocean_dist.core.variable_names import direction_for
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.constants import UNDIRECTED_SHARE
from metocean_dist.methods.input_checks import require_direction
from metocean_dist.methods.keys import Name
from metocean_dist.methods.sectors import Sectors, sector_of
from metocean_dist.methods.weighting import Months
from metocean_dist.methods.wind.series import (
    HOW_TO_NAME,
    Series,
    SeriesName,
    find_wind_speed,
    require_overlap,
)

REGRESSIONS = ("variance_ratio", "linear_regression")

_WEAK_CORRELATION = 0.8


class CorrelationKeys(Settings):
    """The keys that say how measurements are related to a long-term series."""

    measured: Name = Field(description=f"The measured wind speed. {HOW_TO_NAME}")
    sectors: Sectors = 12
    alignment: Literal["centre", "start", "end"] = Field(
        "centre",
        description=(
            "Whether the time stamps of the series with the longer step mark the centre, start or "
            "end of that step. The other series is averaged over those steps."
        ),
    )
    min_coverage: Number = Field(
        0.9,
        gt=0,
        le=1,
        description="The share of the samples in a longer step that must be valid to average them.",
    )
    min_samples: Whole = Field(
        30,
        ge=3,
        description=(
            "The number of concurrent samples that a sector needs for its own regression line. A "
            "sector with fewer takes the line fitted to all sectors."
        ),
    )
    origin: Name | None = Field(
        None,
        description=(
            "A reference that holds the hindcast's wind speed at the measurement's position, as in "
            '"at_mast:wind_speed_100m". Each site\'s result is then multiplied by its speed-up: '
            "the site's mean of that variable divided by the reference's mean."
        ),
    )


@dataclass(frozen=True)
class Pairs:
    """Concurrent samples in order of time: long-term speeds ``x``, measured speeds ``y``, sectors.

    The sector is that of the long-term series, and -1 if the sample has none.
    """

    x: Floats
    y: Floats
    sectors: Array

    def where(self, chosen: Array | slice) -> "Pairs":
        """Select some of the pairs."""
        return Pairs(self.x[chosen], self.y[chosen], self.sectors[chosen])


@dataclass(frozen=True)
class Lines:
    """The regression lines of each sector. A last entry holds the line for all sectors together.

    A sample without a direction has the sector -1, and so takes that last line.

    Attributes:
        slopes: The slopes ``(regression, sector + 1)``, in the order of `REGRESSIONS`.
        intercepts: The intercepts in m/s, of the same shape.
        has_own_line: Whether each sector could be fitted. The others repeat the last line.
        correlation: The correlation coefficient of all pairs.
    """

    slopes: Floats
    intercepts: Floats
    has_own_line: Array
    correlation: float

    def predict(self, regression: int, speeds: Array, sectors: Array) -> Floats:
        """Predict the speeds at the measurement from long-term speeds. Some may be negative."""
        return np.asarray(
            self.intercepts[regression][sectors] + self.slopes[regression][sectors] * speeds
        )


@dataclass(frozen=True)
class Correlation:
    """A long-term series and its fit to the measurements.

    Attributes:
        speeds: The whole long-term series.
        sectors: The sector of each of its samples.
        pairs: The samples that are concurrent with the measurements.
        hours: The time that those pairs cover.
        lines: The regression lines, or None if the pairs are too few or do not vary.
        warnings: The warnings about the inputs and the fit.
    """

    speeds: Series
    sectors: Array
    pairs: Pairs
    hours: float
    lines: Lines | None
    warnings: int


def find_measurement(keys: CorrelationKeys, layout: Layout) -> dict[str, str | None]:
    """Check the keys ``measured`` and ``origin``, and give both with their full names."""
    origin = None
    if keys.origin:
        origin = find_wind_speed(keys.origin, layout, "origin")
        if not origin.reference:
            raise InputError(
                "origin: name a reference that holds the hindcast at the measurement's position, "
                'as in "at_mast:wind_speed_100m".'
            )
        require_overlap(origin, find_wind_speed(origin.variable, layout, "origin"), layout)
        if origin.layout(layout).time.step != layout.time.step:
            raise InputError(
                "origin: the reference has another step than the hindcast. Read both from the "
                "same files, with the same time step."
            )
    measured = find_wind_speed(keys.measured, layout, "measured")
    return {"measured": str(measured), "origin": str(origin) if origin else None}


def choose_direction(
    keys: CorrelationKeys, long_term: SeriesName, given: str | None, layout: Layout
) -> str:
    """Check a long-term series, and name the direction of its sectors. One sector needs none."""
    measured, own = find_wind_speed(keys.measured, layout, "measured"), long_term.layout(layout)
    if measured == long_term:
        raise InputError(f"'{measured}' is both measured and long_term. Name two different series.")
    require_overlap(measured, long_term, layout)
    if keys.sectors == 1:
        return ""
    name = given or direction_for(long_term.variable, own)
    if name is None or name not in own.fields:
        raise InputError(f"there is no direction for '{long_term}'. Name one, or set sectors = 1.")
    require_direction(own, name)
    return name


def correlation_inputs(keys: CorrelationKeys, long_terms: Iterable[tuple[str, str]]) -> Inputs:
    """List what is read, given the name of each long-term series and of its direction."""
    names = [SeriesName.parse(keys.measured)]
    for text, direction in long_terms:
        speed = SeriesName.parse(text)
        names += [speed, replace(speed, variable=direction)]
    if keys.origin:
        origin = SeriesName.parse(keys.origin)
        names += [origin, replace(origin, reference="")]
    variables = (name.variable for name in names if name.variable and not name.reference)
    references = (name.reference for name in names if name.reference)
    return Inputs(distinct(tuple(variables)), references=distinct(tuple(references)))


def correlate(
    keys: CorrelationKeys, tile: Tile, site: int, long_term: str, direction: str
) -> Correlation:
    """Fit the measurements to one long-term series, sector by sector, at the longer time step."""
    speed_name, measured_name = SeriesName.parse(long_term), SeriesName.parse(keys.measured)
    direction_name = replace(speed_name, variable=direction)
    speeds, measured = speed_name.read(tile, site), measured_name.read(tile, site)
    angles = direction_name.read(tile, site).values if direction else 0 * speeds.values
    sectors = np.where(speeds.values > 0, sector_of(angles, keys.sectors), -1)
    time, pair_sectors = max(speeds.time, measured.time, key=lambda each: each.step), sectors

    def mean(series: Series) -> Floats:
        return series.averaged_to(time, keys.alignment, keys.min_coverage)

    if time != speeds.time:
        east, north = (mean(Series(speeds.time, f(np.radians(angles)))) for f in (np.sin, np.cos))
        pair_sectors = sector_of(np.degrees(np.arctan2(east, north)), keys.sectors)
    pairs = Pairs(mean(speeds), mean(measured), pair_sectors)
    concurrent = np.isfinite(pairs.x + pairs.y)
    pairs = pairs.where(concurrent)
    lines = _fit_lines(keys, pairs)

    months = Months(time, "monthly")
    warnings = int(months.warnings(months.counts(concurrent))) | _origin_warnings(keys, tile, site)
    for name in (measured_name, speed_name, direction_name):
        warnings |= name.warnings(tile)
    windy = (speeds.values > 0) & np.isfinite(speeds.values)
    if (windy & (sectors < 0)).sum() > UNDIRECTED_SHARE * windy.sum():
        warnings |= WarningFlag.MANY_GAPS.value
    if lines and lines.correlation < _WEAK_CORRELATION:
        warnings |= WarningFlag.WEAK_CORRELATION.value
    if lines and not lines.has_own_line[sectors].all():
        warnings |= WarningFlag.BORROWED_FIT.value
    return Correlation(speeds, sectors, pairs, concurrent.sum() * time.step_hours, lines, warnings)


def fit_without_each_fold(
    keys: CorrelationKeys, pairs: Pairs, folds: Array, count: int
) -> list[Lines | None]:
    """Fit the lines ``count`` times, leaving out one fold each time. ``folds`` labels the pairs."""
    means, sums = _centred_sums(keys, pairs, folds, count)
    return [_lines(keys, means, np.delete(sums, fold, 1).sum(axis=1)) for fold in range(count)]


def _fit_lines(keys: CorrelationKeys, pairs: Pairs) -> Lines | None:
    if len(pairs.x) < keys.min_samples:
        return None
    means, sums = _centred_sums(keys, pairs, 0, 1)
    return _lines(keys, means, sums[:, 0])


def _centred_sums(
    keys: CorrelationKeys, pairs: Pairs, folds: Array | int, count: int
) -> tuple[Floats, Floats]:
    """Give the means of x and y, and the sums of 1, x, y, xx, yy and xy about those means.

    The sums have the shape ``(6, fold, 1 + sector)``. Pairs without a sector come first.
    """
    means, width = np.array([pairs.x.mean(), pairs.y.mean()]), keys.sectors + 1
    x, y = pairs.x - means[0], pairs.y - means[1]
    cells = folds * width + pairs.sectors.astype(int) + 1
    terms = (None, x, y, x * x, y * y, x * y)
    sums = np.array([np.bincount(cells, each, count * width) for each in terms], float)
    return means, sums.reshape(len(terms), count, width)


def _lines(keys: CorrelationKeys, means: Floats, sums: Floats) -> Lines | None:
    """Solve for the lines from `_centred_sums`, or give None if not even all sectors have one."""
    sums = np.column_stack([sums[:, 1:], sums.sum(axis=1)])
    mean_x, mean_y, xx, yy, xy = sums[1:] / np.maximum(sums[0], 1)
    xx, yy, xy = xx - mean_x**2, yy - mean_y**2, xy - mean_x * mean_y
    has_own_line = (sums[0] >= keys.min_samples) & (xx > 1e-9) & (yy > 1e-9)
    if not has_own_line[-1]:
        return None
    at = np.where(has_own_line, np.arange(len(has_own_line)), -1)
    slopes = np.array([np.sqrt(yy[at] / xx[at]), xy[at] / xx[at]])
    intercepts = means[1] + mean_y[at] - slopes * (means[0] + mean_x[at])
    return Lines(slopes, intercepts, has_own_line, xy[-1] / math.sqrt(xx[-1] * yy[-1]))


def speed_up(keys: CorrelationKeys, tile: Tile, site: int) -> float:
    """Divide a site's mean wind by that at ``origin``, over their common times (C2Wind 2024, A.2).

    Without ``origin``, the speed-up is 1.
    """
    if not keys.origin:
        return 1.0
    at_origin, at_site = map(Months(tile.time, "monthly").mean, _common(keys.origin, tile, site))
    return at_site / at_origin if at_origin > 0 else math.nan


def _common(origin: str, tile: Tile, site: int) -> tuple[Array, Array]:
    """Give the wind at the origin and at a site, both with NaN wherever either has a gap."""
    name = SeriesName.parse(origin)
    at_origin = name.read(tile, site).averaged_to(tile.time)
    at_site = tile.series[name.variable][site]
    gaps = 0 * (at_origin + at_site)
    return at_origin + gaps, at_site + gaps


def _origin_warnings(keys: CorrelationKeys, tile: Tile, site: int) -> int:
    if not keys.origin:
        return 0
    months, valid = Months(tile.time, "monthly"), np.isfinite(_common(keys.origin, tile, site)[0])
    return int(months.warnings(months.counts(valid))) | SeriesName.parse(keys.origin).warnings(tile)
