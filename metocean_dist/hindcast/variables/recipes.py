"""The arithmetic that takes a file's values to a variable of the hindcast.

A code for no value, such as -999, never comes out as a possible value.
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
    "copy", "reverse", "wrap", "speed", "direction", "heading", "period", "humidity"
]

USUAL_CODES = (-99.0, -99.9, -99.99)
"""Codes for no value that could also be directions from -180 to 180."""

_IMPOSSIBLE = -999.0
_BLOCK = 2**14  # values at a time, so that temporaries stay in the cache


@dataclass(frozen=True)
class Column:
    """A variable of a file, with the codes that mean no value and the change of unit."""

    name: str
    codes: tuple[float, ...] = ()
    factor: float = 1.0
    offset: float = 0.0

    @property
    def in_cm(self) -> bool:
        """Whether a length or a speed is in centimetres."""
        return math.isclose(self.factor, 0.01)

    def convert(self, values: Any) -> Any:
        """The values of an array or DataArray as floats, in the canonical unit."""
        if values.dtype != float_type(values.dtype):
            values = values.astype(float_type(values.dtype))
        for code in self.codes:
            values = xr.where(values == code, np.nan, values)
        if (self.factor, self.offset) != (1, 0):
            values = values * self.factor + self.offset
        return values


@dataclass(frozen=True)
class Recipe:
    """How one variable of the hindcast follows from one or two of a file.

    Attributes:
        operation: of two components, ``direction`` is coming-from and ``heading`` going-to.
        turned: whether it is a column named in ``variables``, and reversed by its table's header.
        notes: what was converted or assumed.
        offered: whether its columns stay under their own names too. It should give way to
            the same variable from another file, rather than conflict with it.
        signed: whether directions run from -180 to 180; if None, `USUAL_CODES` stay codes.
        limit: the largest component that is no code.
    """

    columns: tuple[Column, ...]
    attrs: Mapping[str, Any]
    operation: Operation = "copy"
    turned: bool = False
    notes: tuple[str, ...] = ()
    offered: bool = False
    signed: bool | None = None
    limit: float = np.inf

    def apply(self, values: Any) -> Any:
        """Work the variable out from arrays or DataArrays, looked up by their names in the file."""
        parts = [column.convert(values[column.name]) for column in self.columns]
        if self.operation == "copy":
            return parts[0]
        if not isinstance(parts[0], xr.DataArray | xr.Variable):
            return self._compute(*map(np.asarray, parts))
        dtype = np.result_type(*(part.dtype for part in parts))
        result = xr.apply_ufunc(
            self._compute, *parts, dask="parallelized", output_dtypes=[dtype], keep_attrs=True
        )
        result.attrs = {}  # only those of the coordinates still hold
        return result

    def _compute(self, *parts: Array) -> Array:
        if self.operation == "wrap" and not (parts[0] < 0).any():
            return parts[0]
        steps: dict[str, Callable[..., None]] = {
            "wrap": functools.partial(_turn, 0, self.signed),
            "reverse": functools.partial(_turn, 180, self.signed),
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
                steps[self.operation](*block)
            return blocks.operands[-1]


def float_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which a variable is analysed: single precision stays, the rest is double."""
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def _turn(angle: int, signed: bool | None, values: Array, out: Array) -> None:
    np.add(values, angle, out=out)
    full = out.dtype.type(360)
    out -= full * (out >= 360) if angle else 0
    out += full * (out < 0)
    codes = (values < (-0.1 if signed is False else -180.1)) | (values > 360.1)
    for code in USUAL_CODES if signed is None else ():
        codes |= values == code
    if codes.any():
        out[codes] = values[codes]


def _codes(limit: float, east: Array, north: Array) -> Any:
    return (np.abs(east) > limit) | (np.abs(north) > limit)


def _speed(limit: float, east: Array, north: Array, out: Array) -> None:
    if out.dtype == np.float32:  # the bits of hypot, which NumPy does not vectorise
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
    """Over water, by the Magnus formula."""
    out[...] = 100 * np.exp(17.625 * (dew_point / (243.04 + dew_point) - air / (243.04 + air)))
    out[_codes(90, dew_point, air)] = _IMPOSSIBLE
