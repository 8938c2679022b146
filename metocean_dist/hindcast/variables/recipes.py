"""Compute a variable of the hindcast from the values that a file stores.

No operation turns a code for a missing value, such as -999, into a physically possible value. The
code stays out of range, so that the range check removes and counts it.
"""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array

Operation = Literal[
    "copy",
    "wrap",  # a direction, from -180..180 to 0..360
    "reverse",  # a direction, between going-to and coming-from
    "clockwise",  # a direction, from an angle that is counted from the recipe's ``zero``
    "anticlockwise",  # the same, for an angle that is counted anticlockwise
    "speed",  # from two components
    "direction",  # coming-from, from two components
    "heading",  # going-to, from two components
    "period",  # from a frequency
    "humidity",  # from the dew point and the air temperature
]

USUAL_CODES = (-99.0, -99.9, -99.99)
"""The codes for a missing value that could also be directions from -180 to 180."""

_IMPOSSIBLE = -999.0
_BLOCK = 2**14  # values at a time, so that temporaries stay in the cache


@dataclass(frozen=True)
class Column:
    """A file's variable, its codes for a missing value, and the conversion of its unit."""

    name: str
    codes: tuple[float, ...] = ()
    factor: float = 1.0
    offset: float = 0.0

    @property
    def in_cm(self) -> bool:
        """Whether a length or a speed is in centimetres."""
        return math.isclose(self.factor, 0.01)

    def convert(self, values: Any) -> Any:
        """Convert an array or DataArray to floats in the canonical unit, with NaN for codes."""
        if values.dtype != float_type(values.dtype):
            values = values.astype(float_type(values.dtype))
        for code in self.codes:
            values = xr.where(values == code, np.nan, values)
        if (self.factor, self.offset) != (1, 0):
            values = values * self.factor + self.offset
        return values


@dataclass(frozen=True)
class Recipe:
    """How one variable of the hindcast is computed from a file's variables.

    Attributes:
        columns: the file's variables that are read.
        attrs: the attributes of the result.
        operation: what is done with the columns once their units are converted.
        turned: whether a table's header reverses a direction that the key ``variables`` names.
            This is part of the input's identity.
        notes: what was converted or assumed, for the user.
        from_alias: whether the columns stay in the hindcast under their own names too. Such a
            recipe gives way if another file has the variable at the same times.
        signed: whether directions run from -180 to 180. If None, they may, but `USUAL_CODES`
            are taken as codes.
        limit: the largest magnitude of a component, in m/s, that is not taken as a code.
        zero: the bearing in degrees that results from an angle of zero in the file.
        on_grid: whether the last column is the bearing of grid north, to add to the direction.
        chosen_as: the names in the key ``variables`` for this variable that the file has.
        preferred_to: the column that would give the variable without that key.
        is_fallback: whether the key names a column that this file lacks, so that a recognised
            column is used in its place.
    """

    columns: tuple[Column, ...]
    attrs: Mapping[str, Any]
    operation: Operation = "copy"
    turned: bool = False
    notes: tuple[str, ...] = ()
    from_alias: bool = False
    signed: bool | None = None
    limit: float = np.inf
    zero: int = 0
    on_grid: bool = False
    chosen_as: tuple[str, ...] = ()
    preferred_to: tuple[str, ...] = ()
    is_fallback: bool = False

    def apply(self, values: Any) -> Any:
        """Compute the variable from a mapping of the file's names to arrays or DataArrays."""
        parts = [column.convert(values[column.name]) for column in self.columns]
        if self.operation == "copy":
            return parts[0]
        if not isinstance(parts[0], xr.DataArray | xr.Variable):
            return self._compute(*map(np.asarray, parts))
        dtype = np.result_type(*(part.dtype for part in parts))
        result = xr.apply_ufunc(
            self._compute, *parts, dask="parallelized", output_dtypes=[dtype], keep_attrs=True
        )
        result.attrs = {}  # the columns' attributes do not describe the result
        return result

    def _compute(self, *parts: Array) -> Array:
        if self.operation == "wrap" and not self.on_grid and not (parts[0] < 0).any():
            return parts[0]
        steps: dict[str, Callable[..., None]] = {
            "wrap": functools.partial(_turn, 0, self.signed),
            "reverse": functools.partial(_turn, 180, self.signed),
            "clockwise": functools.partial(_reorient, self.zero, 1, self.signed),
            "anticlockwise": functools.partial(_reorient, self.zero, -1, self.signed),
            "speed": functools.partial(_speed, self.limit),
            "direction": functools.partial(_bearing, True, self.limit),
            "heading": functools.partial(_bearing, False, self.limit),
            "period": _period,
            "humidity": _humidity,
        }
        flags: Any = [["readonly"]] * len(parts) + [["writeonly", "allocate"]]
        operands: Any = [*parts, None]
        blocks = np.nditer(
            operands,
            ["external_loop", "buffered", "zerosize_ok"],
            flags,
            [np.result_type(*parts)] * len(operands),
            buffersize=_BLOCK,
        )
        with blocks, np.errstate(all="ignore"):
            for block in blocks:
                if self.on_grid:
                    *columns, grid_north, out = block
                    steps[self.operation](*columns, out)
                    _add_bearing(grid_north, out)
                else:
                    steps[self.operation](*block)
            return blocks.operands[-1]


def float_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the type in which a stored type is analysed: float32 stays, the rest is float64."""
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def _turn(angle: int, signed: bool | None, values: Array, out: Array) -> None:
    np.add(values, angle, out=out)
    full = out.dtype.type(360)
    out -= full * (out >= 360) if angle else 0
    out += full * (out < 0)
    _restore_codes(signed, values, out)


def _reorient(zero: int, sign: int, signed: bool | None, values: Array, out: Array) -> None:
    np.mod(zero + sign * values, 360, out=out)
    _restore_codes(signed, values, out)


def _add_bearing(bearing: Array, out: Array) -> None:
    is_angle = (out >= -0.1) & (out <= 360.1)
    np.mod(out + bearing, 360, out=out, where=is_angle)


def _restore_codes(signed: bool | None, values: Array, out: Array) -> None:
    """Undo the turning of those values that are codes and not directions."""
    codes = (values < (-0.1 if signed is False else -180.1)) | (values > 360.1)
    for code in USUAL_CODES if signed is None else ():
        codes |= values == code
    if codes.any():
        out[codes] = values[codes]


def _codes(limit: float, east: Array, north: Array) -> Any:
    return (np.abs(east) > limit) | (np.abs(north) > limit)


def _speed(limit: float, east: Array, north: Array, out: Array) -> None:
    if out.dtype == np.float32:  # gives the same bits as hypot, which NumPy does not vectorise
        squares = np.square(east, dtype=np.float64)
        squares += np.square(north, dtype=np.float64)
        out[...] = np.sqrt(squares, out=squares)
    else:
        np.hypot(east, north, out=out)
    if limit < np.inf:
        out[_codes(limit, east, north)] = _IMPOSSIBLE


def _bearing(coming_from: bool, limit: float, east: Array, north: Array, out: Array) -> None:
    np.arctan2(east, north, out=out)
    out *= out.dtype.type(180) / out.dtype.type(np.pi)
    out += 180 if coming_from else out.dtype.type(360) * (out < 0)
    out[(out >= 360) | (out < 0)] = 0
    out[_codes(limit, east, north)] = _IMPOSSIBLE


def _period(frequency: Array, out: Array) -> None:
    np.divide(1, frequency, out=out)
    out[(frequency <= 0) | (frequency > 5)] = _IMPOSSIBLE


def _humidity(dew_point: Array, air: Array, out: Array) -> None:
    """Compute the relative humidity over water in %, by the Magnus formula, from degC."""
    out[...] = 100 * np.exp(17.625 * (dew_point / (243.04 + dew_point) - air / (243.04 + air)))
    out[_codes(90, dew_point, air)] = _IMPOSSIBLE
