"""Direct contours: return levels of storm peaks in many directions, and the area inside them all.

This follows the idea of Mackay and de Hauteclocque's direct IFORM. The two variables span a plane.
The record is projected on each of 36 directions in that plane, and the independent peaks of each
projection are fitted as in ``extremes``. A direction's return level is a line that storms cross
once in the return period, and the contour encloses the area that lies inside all of these lines.

For Hs with a wave period the plane is that of Hs and the period squared, in which a limit of the
wave steepness is a straight line too.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Layout, TimeAxis
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import PreparationStep, Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.kinds.contours import half_planes
from metocean_dist.kinds.contours.curves import (
    ALONG_CONTOUR,
    BY_PERIOD,
    SPELL_SEPARATION,
    count_spells,
    curve_outputs,
    has_impossible_values,
    poisson_limit,
    record_outputs,
    steepness,
)
from metocean_dist.kinds.contours.grouped_samples import too_many_unpaired, unusable_reason
from metocean_dist.kinds.contours.keys import ContourKeys, period_type_of, steepness_limit
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.extremes.bayes import Prior
from metocean_dist.methods.extremes.events import (
    Events,
    FindPeaks,
    RankedPeaks,
    SiteSeries,
    most_events,
    select_events,
)
from metocean_dist.methods.extremes.return_levels import describe_tail, fit_notes
from metocean_dist.methods.extremes.settings import FitSettings, exceedance_rates, prior_of
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.extremes.uncertainty import find_interval
from metocean_dist.methods.outputs import Found, in_units_of
from metocean_dist.methods.periods import Calendar

DIRECTIONS = 36
_ANGLES = np.arange(DIRECTIONS) * (2 * np.pi / DIRECTIONS)
_NORMALS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(15)
_MAIN, _ASSOCIATED = 0, DIRECTIONS // 4  # the directions of the two variables themselves
_INNER, _ESTIMATE, _OUTER = range(3)

_SLIGHT = 0.25  # m: up to this Hs, a period of zero says that there are no waves
_STEEP_FROM = 0.5  # m: the steepness of lower sea states is too much a matter of rounding
_TOO_STEEP = 1.25  # times the usual limit: a steeper record is probably faulty
_SIDES = 6  # storms leave a contour up to this many times as often as they cross one tangent
_OF_RECORD = WarningFlag.MANY_GAPS | WarningFlag.UNEVEN_COVERAGE
_MOST_UNFITTED = 3  # of the directions in which either variable grows


@dataclass(frozen=True)
class Plane:
    """The plane in which a site's contour is convex.

    Attributes:
        squared: Whether the second coordinate is the square of the associated variable.
        units: The standard deviations by which the two coordinates are divided.
    """

    squared: bool
    units: Floats

    def values(self, points: Floats) -> tuple[Floats, Floats]:
        """Convert points ``(..., 2)`` of the plane to values of the two variables."""
        main, second = np.moveaxis(np.maximum(points, 0) * self.units, -1, 0)
        return main, np.sqrt(second) if self.squared else second


@dataclass(frozen=True)
class ProjectedPeaks:
    """The storms of one site in every direction of its plane.

    Attributes:
        events: For each direction, the peaks of the projection, less that direction's origin.
        origins: The projected level from which each direction's peaks are measured.
        medians: The medians of the two coordinates.
    """

    plane: Plane
    events: list[Events]
    origins: Floats
    medians: Floats


@dataclass(frozen=True)
class FindProjectedPeaks(PreparationStep[list[ProjectedPeaks | Status]]):
    """The step that finds the storms in every direction, or the reason why a site has none.

    Attributes:
        search: The search for the main variable's own storms, whose rules hold in all directions.
        squared: Whether the pair is Hs with a wave period.
    """

    search: FindPeaks
    associated: str
    squared: bool

    def run(self, tile: Tile) -> list[ProjectedPeaks | Status]:
        calendar = Calendar(tile.time, ["year"])
        main, associated = tile.series[self.search.settings.variable], tile.series[self.associated]
        sites = zip(main, associated, strict=True)
        return [self._project(x, y, tile.time, calendar) for x, y in sites]

    def site_bytes(self, layout: Layout) -> int:
        # Equal peaks add events, but only along the axes, where rounded values stay equal.
        settings, time = self.search.settings, layout.time
        most = most_events(settings, time)
        wanted = (settings.events_per_year or 0) * (time.size * time.step_hours / YEAR_HOURS + 1)
        return 24 * (DIRECTIONS * min(math.ceil(2 * wanted), most) + 4 * most) + 2000 * DIRECTIONS

    def _project(
        self, main: Array, associated: Array, time: TimeAxis, calendar: Calendar
    ) -> ProjectedPeaks | Status:
        if reason := unusable_reason(main, associated):
            return reason
        x, y, calm = _coordinates(main, associated, self.squared)
        valid = ~np.isnan(x)
        known = (x, y) if valid.all() else (x[valid], y[valid])
        if not len(known[0]) or any(each.min() == each.max() for each in known):
            return Status.TOO_FEW_EVENTS
        units = np.array([each.std(dtype=np.float64) for each in known])
        medians = np.array([np.median(each) for each in known]) / units
        # Where both variables grow, a peak's height is measured from zero, as in extremes.
        origins = np.where((_NORMALS >= 0).all(axis=1), 0.0, (_NORMALS * medians).sum(axis=1))
        settings, events = self.search.settings, []
        for (a, b), origin in zip((_NORMALS / units).tolist(), origins.tolist(), strict=True):
            projected = a * x
            projected += b * y
            projected -= origin
            projected[calm] = -np.inf
            series = SiteSeries(projected, settings, time, calendar)
            record = series.find_peaks(settings.events_per_year)
            events.append(_trimmed(select_events(record, settings, settings.events_per_year)))
        return ProjectedPeaks(Plane(self.squared, units), events, origins, medians)


def _coordinates(main: Array, associated: Array, squared: bool) -> tuple[Array, Array, Array]:
    """Give both coordinates, with NaN in the first where either is missing, and the calm samples.

    A period of zero is a calm in a slight sea, and a missing value otherwise.
    """
    if not squared:
        return np.where(np.isnan(associated), np.nan, main), associated, np.empty(0, np.int64)
    calm = np.flatnonzero((associated <= 0) & (main <= _SLIGHT))
    return np.where(associated > 0, main, np.nan), associated**2, calm


def _trimmed(events: Events) -> Events:
    """Drop the peaks below the threshold, which would take memory in every direction."""
    peaks = RankedPeaks(events.samples, events.values, np.full(len(events.values), -np.inf))
    return replace(events, record=replace(events.record, peaks=peaks))


def site_outputs(keys: ContourKeys, confidence: float) -> dict[str, Output]:
    """Declare the outputs of `describe_site`."""
    outputs = curve_outputs(keys) | record_outputs(keys)
    band = {"confidence": confidence}
    for which, name in (("variable", keys.variable), ("associated", keys.associated or "")):
        largest, along = outputs[f"{which}_max"], outputs[f"contour_{which}"]
        for side, edge in (("lower", "inner"), ("upper", "outer")):
            meaning = f"{largest.long_name}: {side} bound of the interval"
            bound = in_units_of(name, BY_PERIOD, meaning)
            outputs[f"{which}_max_{side}"] = replace(bound, attrs={**bound.attrs, **band})
            meaning = along.long_name.replace("contour", f"{edge} edge of the contour's band")
            line = in_units_of(name, ALONG_CONTOUR, meaning)
            outputs[f"{edge}_contour_{which}"] = replace(line, attrs={**line.attrs, **band})
    outputs["event_count"] = Output(
        (), "1", "number of fitted storms of the main variable", "int32"
    )
    if steepness_limit(keys):
        meaning = "steepness 2 pi Hs / (g T^2) of the steepest observed sea state of over 0.5 m"
        outputs["record_steepness_max"] = Output((), "1", meaning)
    return outputs


def site_notes(keys: ContourKeys, fits: tuple[FitSettings, FitSettings]) -> dict[str, str]:
    """State the priors of the shape, and what limits the steepness."""
    notes = {
        code: "; ".join(f"for {fit.variable}, {fit_notes(fit)[code]}" for fit in fits)
        for code in fit_notes(fits[0])
    }
    if limit := steepness_limit(keys):
        notes["steepness_limit"] = f"{limit:.4f}, or record_steepness_max if that is higher"
    return notes


def describe_site(
    keys: ContourKeys,
    fits: tuple[FitSettings, FitSettings],
    step: FindProjectedPeaks,
    tile: Tile,
    site: int,
    block: Block,
) -> Found:
    """Draw a site's contours with their bands, and compare them with the record.

    ``fits`` holds the keys with which ``extremes`` would fit the main and the associated variable.
    """
    record, seed = tile.prepared(step.search)[site], block.seed
    if isinstance(projected := tile.prepared(step)[site], Status):
        return {"record_years": record.years, "status": projected}
    tail = _own_tail(fits[0], tile, site)
    second = None if period_type_of(keys) else _own_tail(fits[1], tile, site)
    main, associated = (tile.series[fit.variable][site] for fit in fits)
    states = _ObservedStates(main, associated, projected, tile.time)
    found, own = states.describe(), describe_tail(fits[0], tail, seed)
    found |= {"record_years": record.years, "event_count": len(tail.events.values)}
    if not (own["status"] == Status.OK).any():
        return found | {"status": own["status"]}

    plane = projected.plane
    priors = _blended(tail.prior, second.prior if second else prior_of(fits[1]))
    tails = (
        Tail(each, fits[0], prior) for each, prior in zip(projected.events, priors, strict=True)
    )
    levels = np.stack([_levels(each, seed) for each in tails], axis=-1) + projected.origins
    # Along the axes, the levels and the warnings are those of the variables' own extremes.
    levels[..., _MAIN] = _levels_of(own) / plane.units[0]
    warnings = own["warnings"] | WARNING_TYPE(projected.events[_ASSOCIATED].warnings & _OF_RECORD)
    if second:
        of_second = describe_tail(fits[1], second, seed)
        levels[..., _ASSOCIATED] = _levels_of(of_second) / plane.units[1]
        warnings |= of_second["warnings"]
    unfitted = np.isinf(levels[_ESTIMATE][:, (_NORMALS > 0).any(axis=1)]).sum(axis=1)
    warnings |= flag(unfitted > _MOST_UNFITTED, WarningFlag.FEW_EVENTS)
    warnings |= flag(states.too_many_unpaired, WarningFlag.MANY_GAPS)
    usual = steepness_limit(keys)
    steepest = max(usual, found["record_steepness_max"]) if usual else None
    contours = [
        _draw(keys, plane, states, levels[:, at], steepest) if status == Status.OK else None
        for at, status in enumerate(own["status"])
    ]
    drawn = np.array([each is not None for each in contours])
    status = np.where(drawn | (own["status"] != Status.OK), own["status"], Status.TOO_FEW_EVENTS)
    if not drawn.any():
        return found | {"status": status}
    found |= _stacked(contours)
    expected = _SIDES * record.years / np.array(keys.return_periods)
    warnings |= flag(found["severe_outside_spells"] > poisson_limit(expected), WarningFlag.POOR_FIT)
    impossible = has_impossible_values(keys, found["contour_variable"], found["contour_associated"])
    warnings |= flag(impossible, WarningFlag.IMPLAUSIBLE_LEVEL)
    if usual:
        warnings |= flag(found["too_steep_up_to"] > 0, WarningFlag.TOO_STEEP)
    return found | {"status": status, "warnings": np.where(drawn, warnings, 0)}


def _own_tail(settings: FitSettings, tile: Tile, site: int) -> Tail:
    """Fit one variable by itself, as ``extremes`` would."""
    record = tile.prepared(FindPeaks.of(settings))[site]
    return Tail(select_events(record, settings, settings.events_per_year), settings)


def _blended(main: Prior, associated: Prior) -> list[Prior]:
    """Give each direction a prior of the shape between those of the two variables."""
    weights = _NORMALS[:, 1:] ** 2
    blends = np.array(main) + weights * (np.array(associated) - np.array(main))
    return [Prior(*blend) for blend in blends.tolist()]


def _levels_of(found: Found) -> Floats:
    """Stack the lower bounds, levels and upper bounds of a fit. A missing one sets no limit."""
    levels = np.array([found[f"return_level{side}"] for side in ("_lower", "", "_upper")])
    return np.where(np.isnan(levels).any(axis=0), np.inf, levels)


def _levels(tail: Tail, seed: int) -> Floats:
    """Give the same as `_levels_of` for one direction, without the checks of its fit."""
    settings = tail.settings
    levels = np.full((3, len(settings.return_periods)), np.inf)
    if tail.status == Status.OK:
        hazards = tail.hazards(exceedance_rates(settings))
        exists = ~np.isnan(hazards)
        interval = find_interval(tail, hazards[exists], seed)
        estimate = tail.levels(hazards[exists]) if tail.posterior is None else interval.median
        levels[:, exists] = interval.lower, estimate, interval.upper
    return np.where(np.isnan(levels).any(axis=0), np.inf, levels)


class _ObservedStates:
    """The observed sea states that have both variables, as points of a site's plane."""

    def __init__(
        self, main: Array, associated: Array, projected: ProjectedPeaks, time: TimeAxis
    ) -> None:
        x, y, calm = _coordinates(main, associated, projected.plane.squared)
        self._largest, known = np.nanmax(main), ~np.isnan(x)
        self._samples = np.flatnonzero(known)
        known[calm] = True
        self.too_many_unpaired = not known.all() and too_many_unpaired(
            np.sort(main[~np.isnan(main)]), main[known]
        )
        self._x, self._y = x[self._samples], y[self._samples]
        self._projected, self._separation = projected, int(time.samples(SPELL_SEPARATION))

    def describe(self) -> Found:
        """Give the number of sea states, and the largest values and steepness."""
        found: Found = {
            "sample_count": len(self._x),
            "record_variable_max": self._largest,
            "record_associated_max": self._y.max(),
        }
        if self._projected.plane.squared:
            found["record_associated_max"] = math.sqrt(self._y.max())
            ratio = (self._x / self._y).max(where=self._x > _STEEP_FROM, initial=0)
            found["record_steepness_max"] = 2 * np.pi / GRAVITY * float(ratio)
        return found

    def count_outside(self, corners: Floats) -> Found:
        """Count the sea states outside a polygon, the severe ones among them, and their spells."""
        units, medians = self._projected.plane.units, self._projected.medians
        outside = half_planes.outside(corners * units, self._x, self._y)
        high = (self._x[outside] > medians[0] * units[0]) | (
            self._y[outside] > medians[1] * units[1]
        )
        severe = self._samples[outside[high]]
        return {
            "outside_count": len(outside),
            "severe_outside_count": len(severe),
            "severe_outside_spells": count_spells(severe, self._separation),
        }


def _polygons(plane: Plane, levels: Floats, steepest: float | None) -> list[Floats] | None:
    """Find the corners of the inner edge of the band, of the contour, and of the outer edge.

    ``levels`` is ``(3, direction)``. Each polygon lies within the next.
    """
    # Neither variable is negative, and no sea is steeper than the limit.
    physical = [(-1.0, 0.0), (0.0, -1.0)]
    if steepest:
        slope = steepest * GRAVITY / (2 * np.pi) * plane.units[1] / plane.units[0]
        physical.append((1 / math.hypot(1, slope), -slope / math.hypot(1, slope)))
    normals = np.vstack([_NORMALS, physical])
    limits = np.hstack([levels, np.zeros((3, len(physical)))])
    for each in limits:
        if (corners := half_planes.corners(normals, each)) is None:
            return None
        # The lowest of many uncertain lines would cut off the tops. Move those lines out, until
        # each variable reaches its own return level.
        for axis, direction in enumerate((_MAIN, _ASSOCIATED)):
            top = half_planes.farthest_point(corners, axis)
            if np.isfinite(each[direction]):
                top[axis] = each[direction]
            if steepest:
                top[1] = max(top[1], top[0] / slope)
            each[:DIRECTIONS] = np.maximum(each[:DIRECTIONS], (_NORMALS * top).sum(axis=1))
    limits[_INNER] = np.minimum(limits[_INNER], limits[_ESTIMATE])
    limits[_OUTER] = np.maximum(limits[_OUTER], limits[_ESTIMATE])
    polygons = [half_planes.corners(normals, each) for each in limits]
    return [each for each in polygons if each is not None] if polygons[_INNER] is not None else None


def _draw(
    keys: ContourKeys, plane: Plane, states: _ObservedStates, levels: Floats, steepest: float | None
) -> Found | None:
    """Give the outputs of one return period, or None if the levels enclose no area."""
    if (polygons := _polygons(plane, levels, steepest)) is None:
        return None
    found: Found = states.count_outside(polygons[_ESTIMATE])
    names = (("inner_", "_lower"), ("", ""), ("outer_", "_upper"))
    for corners, (edge, side) in zip(polygons, names, strict=True):
        x, y = _outline(plane, corners, keys.curve_points)
        found |= {f"{edge}contour_variable": x, f"{edge}contour_associated": y}
        largest = plane.values(corners.max(axis=0))
        found |= {f"variable_max{side}": largest[0], f"associated_max{side}": largest[1]}
    corners = polygons[_ESTIMATE]
    found["associated_at_variable_max"] = plane.values(half_planes.farthest_point(corners, 0))[1]
    found["variable_at_associated_max"] = plane.values(half_planes.farthest_point(corners, 1))[0]
    if usual := steepness_limit(keys):
        with np.errstate(divide="ignore", invalid="ignore"):
            along = steepness(found["contour_variable"], found["contour_associated"])
            found["contour_steepness"] = np.minimum(along, steepest or usual)  # 0 / 0 at the origin
            hs, period = plane.values(corners)
            too_steep = (steepness(hs, period) > _TOO_STEEP * usual) & (hs > _STEEP_FROM)
        found["too_steep_up_to"] = hs.max(where=too_steep, initial=0)
    return found


def _outline(plane: Plane, corners: Floats, count: int) -> tuple[Floats, Floats]:
    """Spread points along a contour, from the largest value of the main variable anticlockwise."""
    points = half_planes.starting_at_top(corners)
    values = np.array(plane.values(points))
    on_paper = values / values.max(axis=1, keepdims=True)
    lengths = np.hypot(*(np.roll(on_paper, -1, axis=1) - on_paper))
    return plane.values(half_planes.outline(points, lengths, count))


def _stacked(contours: list[Found | None]) -> Found:
    """Join the outputs of the return periods. Those without a contour get NaN, or a count of 0."""
    example = next(each for each in contours if each is not None)
    missing = {
        name: 0 if isinstance(value, int) else np.full(np.shape(value), np.nan)
        for name, value in example.items()
    }
    return {name: np.array([(each or missing)[name] for each in contours]) for name in example}
