"""Sorting files by the grid that they are on."""

from collections.abc import Sequence

import numpy as np

from metocean_dist.core.axes import axis_of
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.joining.member import Member
from metocean_dist.hindcast.places import PLACES

_SAME_PLACE = 1e-4  # in degrees, about 10 m: more than single precision rounds a longitude by


def by_grid(members: Sequence[Member]) -> list[list[Member]]:
    """The files of each grid. A series must lie on one grid, or its parts could not be joined."""
    grids: list[list[Member]] = []
    holders: dict[str, list[Member]] = {}
    for member in members:
        grid = next((grid for grid in grids if _fits(grid[0], member)), None)
        if grid is None:
            grids.append(grid := [])
        grid.append(member)
        for name in (name for name, field in member.fields.items() if field.timed):
            if (other := holders.setdefault(name, grid)) is not grid:
                raise InputError(
                    f"{other[0].path} and {member.path} are on different grids "
                    f"({_difference(other[0], member)}), and both give '{name}'. Put them on one "
                    "grid, or give each grid a job of its own."
                )
    return grids


def _fits(first: Member, member: Member) -> bool:
    """Whether a file is on the first one's grid. If it is but for names and order, align it."""
    if not _difference(first, member):
        return True
    ours, theirs = _axes(first), _axes(member)
    if not ours or not theirs:
        return False
    order: dict[str, slice | Array] = {}
    for axis, dim in ours.items():
        one, other = first.coords[dim].to_numpy(), member.coords[theirs[axis]].to_numpy()
        if one.shape != other.shape:
            return False
        ranks = [np.argsort((each + 2 * _SAME_PLACE) % 360) for each in (one, other)]
        at = ranks[1][np.argsort(ranks[0])]
        if not _same(one, other[at], True):
            return False
        strides = set(np.diff(at).tolist())
        order[dim] = (
            slice(None) if strides <= {1} else slice(None, None, -1) if strides == {-1} else at
        )
    member.align({theirs[axis]: dim for axis, dim in ours.items() if theirs[axis] != dim}, order)
    member.look_over(member.paired)
    return True


def _axes(member: Member) -> dict[str, str]:
    """The dimensions of a regular grid, by whether they are the latitude or the longitude."""
    axes = {axis_of(d, member.coords[d]): d for d in member.sites if d in member.coords}
    regular = len(member.sites) == 2 and axes.keys() == {"latitude", "longitude"}
    return {str(axis): dim for axis, dim in axes.items()} if regular else {}


def _difference(first: Member, member: Member) -> str | None:
    if first.sites != member.sites:
        return f"{first.sites} against {member.sites}"
    for name in sorted(first.coords.keys() & member.coords.keys()):
        one, other = first.coords[name], member.coords[name]
        axis = axis_of(name, one)
        values = other.transpose(*one.dims) if {*one.dims} == {*other.dims} else other
        matters = one.ndim or axis or name.lower() in PLACES
        if matters and not _same(one.to_numpy(), values.to_numpy(), axis == "longitude"):
            return f"their '{name}' differs"
    # Places under other names are the same places only if they say so.
    for axis in ("latitude", "longitude"):
        ours, theirs = (
            [c.to_numpy() for n, c in m.coords.items() if axis_of(n, c) == axis]
            for m in (first, member)
        )
        if ours and theirs and not any(_same(ours[0], each, True) for each in theirs):
            return f"their {axis}s differ"
    return None


def _same(one: Array, other: Array, turning: bool) -> bool:
    if one.dtype.kind not in "fiu" or other.dtype.kind not in "fiu" or one.shape != other.shape:
        return np.array_equal(one, other)
    apart = one.astype(float) - other
    apart = (apart + 180) % 360 - 180 if turning else apart
    return bool(((np.abs(apart) <= _SAME_PLACE) | (np.isnan(one) & np.isnan(other))).all())
