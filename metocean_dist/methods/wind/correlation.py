"""Measure, correlate, predict: the common times of two series, and a line for each sector."""

import math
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
from metocean_dist.methods.wind.series import SERIES, Place, Series, require_overlap

REGRESSIONS = ("variance_ratio", "linear_regression")

_WEAK = 0.8


@dataclass(frozen=True)
class Pairs:
    """Concurrent long-term speeds ``x``, measured ones ``y`` and their sectors, in time's order."""

    x: Floats
    y: Floats
    sectors: Array

    def where(self, chosen: Array | slice) -> "Pairs":
        """Some of them."""
        return Pairs(self.x[chosen], self.y[chosen], self.sectors[chosen])


@dataclass(frozen=True)
class Lines:
    """Slopes and intercepts ``(regression, sector)``, and then those of all sectors together.

    A sector that is not ``own`` has the overall line, as a sample without a direction does.
    """

    slopes: Floats
    intercepts: Floats
    own: Array
    correlation: float

    def predict(self, regression: int, speeds: Array, sectors: Array) -> Floats:
        """Speeds at the measurement, which may be negative."""
        return np.asarray(
            self.intercepts[regression][sectors] + self.slopes[regression][sectors] * speeds
        )


@dataclass(frozen=True)
class Correlated:
    """A long-term series with the sector of each sample, and its fit to the measurements."""

    speeds: Series
    sectors: Array
    pairs: Pairs
    hours: float
    lines: Lines | None
    warnings: int


class Correlation(Settings):
    """How measurements are correlated with a long series."""

    measured: Name = Field(description=f"The short series. {SERIES}")
    sectors: Sectors = 12
    alignment: Literal["centre", "start", "end"] = Field(
        "centre",
        description=(
            "The finer series is averaged over the steps of the coarser, whose times are at their "
            "centre, start or end."
        ),
    )
    min_coverage: Number = Field(0.9, gt=0, le=1, description="The valid share that a mean needs.")
    min_samples: Whole = Field(30, ge=3, description="A sector with fewer has the overall line.")
    origin: Name | None = Field(
        None,
        description=(
            'The hindcast at the measurement, as a reference: "at_mast:wind_speed_100m". Each '
            "site's wind is then scaled by its mean of that variable over the reference's."
        ),
    )

    def placed(self, layout: Layout) -> dict[str, str | None]:
        """The keys ``measured`` and ``origin`` in full."""
        origin = Place.found(self.origin, layout, "origin") if self.origin else None
        if origin and not origin.reference:
            raise InputError(
                "origin: name a reference, which holds the hindcast at the measurement."
            )
        if origin:
            here = Place.found(origin.name, layout, "origin")
            require_overlap(origin, here, layout)
            if origin.layout(layout).time.step != layout.time.step:
                raise InputError(
                    "origin: it has another step than the hindcast. Use the same files."
                )
        measured = Place.found(self.measured, layout, "measured")
        return {"measured": str(measured), "origin": str(origin) if origin else None}

    def direction_of(self, long_term: Place, given: str | None, layout: Layout) -> str:
        """The direction that gives a long series's sectors, or nothing for one sector."""
        measured, own = Place.found(self.measured, layout, "measured"), long_term.layout(layout)
        if measured == long_term:
            raise InputError(f"'{measured}' is both measured and long_term. Name two series.")
        require_overlap(measured, long_term, layout)
        if self.sectors == 1:
            return ""
        name = given or direction_for(long_term.name, own)
        if name is None or name not in own.fields:
            raise InputError(
                f"there is no direction for '{long_term}'. Name one, or set sectors = 1."
            )
        require_direction(own, name)
        return name

    def reading(self, long_terms: list[tuple[str, str]]) -> Inputs:
        """What is read for some long series, each with its direction."""
        places = [Place.of(self.measured)]
        for text, direction in long_terms:
            places += [Place.of(text), replace(Place.of(text), name=direction)]
        if self.origin:
            places += [Place.of(self.origin), replace(Place.of(self.origin), reference="")]
        names = (place.name for place in places if place.name and not place.reference)
        references = (place.reference for place in places if place.reference)
        return Inputs(distinct(tuple(names)), references=distinct(tuple(references)))

    def correlate(self, tile: Tile, site: int, long_term: str, direction: str) -> Correlated:
        """Fit one long series to the measurements."""
        place, measured = Place.of(long_term), Place.of(self.measured).read(tile, site)
        speeds = place.read(tile, site)
        angles = (
            replace(place, name=direction).read(tile, site).values
            if direction
            else 0 * speeds.values
        )
        sectors = np.where(speeds.values > 0, sector_of(angles, self.sectors), -1)
        time, common = max(speeds.time, measured.time, key=lambda each: each.step), sectors

        def mean(series: Series) -> Floats:
            return series.on(time, self.alignment, self.min_coverage)

        if time != speeds.time:
            east, north = (
                mean(Series(speeds.time, f(np.radians(angles)))) for f in (np.sin, np.cos)
            )
            common = sector_of(np.degrees(np.arctan2(east, north)), self.sectors)
        pairs = Pairs(mean(speeds), mean(measured), common)
        both = np.isfinite(pairs.x + pairs.y)
        pairs, months = pairs.where(both), Months(time, "monthly")
        warnings = int(months.warnings(months.counts(both)))
        for each in (Place.of(self.measured), place, replace(place, name=direction)):
            warnings |= each.warnings(tile)
        moving = (speeds.values > 0) & np.isfinite(speeds.values)
        undirected = (moving & (sectors < 0)).sum() > UNDIRECTED_SHARE * moving.sum()
        warnings |= WarningFlag.MANY_GAPS * bool(undirected) | self._origin_warnings(tile, site)
        if lines := self.fit(pairs):
            warnings |= WarningFlag.WEAK_CORRELATION * (lines.correlation < _WEAK)
            warnings |= WarningFlag.BORROWED_FIT * (not lines.own[sectors].all())
        return Correlated(speeds, sectors, pairs, both.sum() * time.step_hours, lines, warnings)

    def fit(self, pairs: Pairs) -> Lines | None:
        """The lines, or None if there is not even one for all sectors."""
        if len(pairs.x) < self.min_samples:
            return None
        middle, sums = self._sums(pairs, 0, 1)
        return self._lines(middle, sums[:, 0])

    def fits_without(self, pairs: Pairs, folds: Array, count: int) -> list[Lines | None]:
        """For each of ``count`` folds, the `fit` to the pairs of all the others."""
        middle, sums = self._sums(pairs, folds, count)
        return [self._lines(middle, np.delete(sums, at, 1).sum(axis=1)) for at in range(count)]

    def _sums(self, pairs: Pairs, folds: Array | int, count: int) -> tuple[Floats, Floats]:
        """The means, and sums ``(term, fold, sector + 1)`` of the powers of what they leave."""
        middle, width = np.array([pairs.x.mean(), pairs.y.mean()]), self.sectors + 1
        x, y = pairs.x - middle[0], pairs.y - middle[1]
        cells = folds * width + pairs.sectors.astype(int) + 1
        terms = (None, x, y, x * x, y * y, x * y)
        sums = np.array([np.bincount(cells, each, count * width) for each in terms], float)
        return middle, sums.reshape(len(terms), count, width)

    def _lines(self, middle: Floats, sums: Floats) -> Lines | None:
        sums = np.column_stack([sums[:, 1:], sums.sum(axis=1)])
        mean_x, mean_y, xx, yy, xy = sums[1:] / np.maximum(sums[0], 1)
        xx, yy, xy = xx - mean_x**2, yy - mean_y**2, xy - mean_x * mean_y
        own = (sums[0] >= self.min_samples) & (xx > 1e-9) & (yy > 1e-9)
        if not own[-1]:
            return None
        at = np.where(own, np.arange(len(own)), -1)
        slopes = np.array([np.sqrt(yy[at] / xx[at]), xy[at] / xx[at]])
        intercepts = middle[1] + mean_y[at] - slopes * (middle[0] + mean_x[at])
        return Lines(slopes, intercepts, own, xy[-1] / math.sqrt(xx[-1] * yy[-1]))

    def speed_up(self, tile: Tile, site: int) -> float:
        """A site's mean wind over that at the origin, at their common times (C2Wind 2024, A.2)."""
        if not self.origin:
            return 1.0
        at_origin, here = map(Months(tile.time, "monthly").mean, self._with_origin(tile, site))
        return here / at_origin if at_origin > 0 else math.nan

    def _with_origin(self, tile: Tile, site: int) -> tuple[Array, Array]:
        """The wind at the origin and at a site, each with the gaps of both."""
        origin = Place.of(str(self.origin))
        there, here = origin.read(tile, site).on(tile.time), tile.series[origin.name][site]
        gaps = 0 * (there + here)
        return there + gaps, here + gaps

    def _origin_warnings(self, tile: Tile, site: int) -> int:
        if not self.origin:
            return 0
        months, common = Months(tile.time, "monthly"), np.isfinite(self._with_origin(tile, site)[0])
        return int(months.warnings(months.counts(common))) | Place.of(self.origin).warnings(tile)
