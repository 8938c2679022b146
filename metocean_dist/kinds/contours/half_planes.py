"""Convex polygons that are given as half-planes: all points p with normal . p <= level."""

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.constants import TOLERANCE

_ROUNDING = 1e-9  # in the polygon's coordinates, which are of the order of 1 to 100


def edges(normals: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Find the start and the end ``(line, 2)`` of the polygon's edge on each boundary line.

    ``normals`` ``(line, 2)`` are unit vectors, and ``levels`` must be finite. An edge runs
    anticlockwise around the polygon. Both ends are NaN for a line that does not touch the polygon,
    and an end is not finite where the polygon is open.
    """
    tangents = np.column_stack([-normals[:, 1], normals[:, 0]])
    # The point level_i normal_i + t tangent_i lies in half-plane j if t slopes_ij <= room_ij.
    slopes = _dots(tangents, normals)
    room = levels - levels[:, None] * _dots(normals, normals)
    parallel = np.abs(slopes) < _ROUNDING
    limits = room / np.where(parallel, 1.0, slopes)
    start = np.where(~parallel & (slopes < 0), limits, -np.inf).max(axis=1)
    end = np.where(~parallel & (slopes > 0), limits, np.inf).min(axis=1)
    apart = (start > end + _ROUNDING) | (parallel & (room < -_ROUNDING)).any(axis=1)
    start[apart] = end[apart] = np.nan
    feet = levels[:, None] * normals
    with np.errstate(invalid="ignore"):
        return feet + start[:, None] * tangents, feet + end[:, None] * tangents


def corners(normals: Floats, levels: Floats) -> Floats | None:
    """List the polygon's corners anticlockwise, or give None if it is empty, flat or open.

    An infinite level sets no limit.
    """
    order = np.argsort(np.arctan2(normals[:, 1], normals[:, 0]), kind="stable")
    order = order[np.isfinite(levels[order])]
    if len(order) < 3:
        return None
    starts, ends = edges(normals[order], levels[order])
    touching = ~np.isnan(starts).all(axis=1) | ~np.isnan(ends).all(axis=1)
    if not (np.isfinite(starts[touching]).all() and np.isfinite(ends[touching]).all()):
        return None
    points = ends[touching]
    points = points[np.abs(points - np.roll(points, 1, axis=0)).sum(axis=1) > _ROUNDING]
    return points if len(points) >= 3 else None


def farthest_point(points: Floats, axis: int) -> Floats:
    """Find the corner with the largest coordinate along an axis, or the middle of such an edge."""
    return np.asarray(points[points[:, axis] >= points[:, axis].max() - _ROUNDING].mean(axis=0))


def starting_at_top(points: Floats) -> Floats:
    """Begin a polygon's corners at its `farthest_point` along the first axis."""
    highest = points[:, 0] >= points[:, 0].max() - _ROUNDING
    points = np.roll(points, -np.flatnonzero(highest & ~np.roll(highest, -1))[0], axis=0)
    return points if highest.sum() == 1 else np.vstack([farthest_point(points, 0), points])


def outside(points: Floats, x: Array, y: Array) -> Ints:
    """Find the positions of the pairs (x, y) that lie outside the polygon with these corners.

    A pair that is on the outline, to the precision of float32, is inside.
    """
    lower, upper = (_chain(points, sign) for sign in (1, -1))
    slack_x, slack_y = TOLERANCE * np.abs(points).max(axis=0)
    beyond = (x < lower[0, 0] - slack_x) | (x > lower[-1, 0] + slack_x)
    beyond |= y < np.interp(x, *lower.T) - slack_y
    beyond |= y > np.interp(x, *upper.T) + slack_y
    return np.flatnonzero(beyond)


def _chain(points: Floats, sign: int) -> Floats:
    """List the corners of the lower (1) or the upper (-1) side, along the first axis."""
    onwards = sign * (np.roll(points[:, 0], -1) - points[:, 0]) > _ROUNDING
    side = points[onwards | np.roll(onwards, 1)]
    return side[np.argsort(side[:, 0])]


def outline(points: Floats, lengths: Floats, count: int) -> Floats:
    """Spread ``count`` points around a polygon, beginning and ending at its first corner.

    ``lengths`` says how long the edge after each corner is on paper. If there are enough points,
    every corner is among them.
    """
    closed = np.vstack([points, points[:1]])
    ends = np.append(0, np.cumsum(lengths / lengths.sum()))
    if count > len(points):
        ends = np.rint(ends * (count - len(closed))) + np.arange(len(closed))
    places = np.linspace(0, ends[-1], count)
    return np.column_stack([np.interp(places, ends, values) for values in closed.T])


def _dots(first: Floats, second: Floats) -> Floats:
    """Multiply all pairs of vectors, without BLAS, whose rounding may depend on its threads."""
    return np.asarray(first[:, :1] * second[:, 0] + first[:, 1:] * second[:, 1])
