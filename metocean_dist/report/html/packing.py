"""Packing arrays into compact text for the report. ``unpacking.js`` reverses each step."""

import base64
import zlib

import numpy as np

from metocean_dist.core.layout import Array

_LOWEST_POWER, _HIGHEST_POWER = -30, 30
_DIGITS = 9000  # 1000 to 9999
INFINITE = (_HIGHEST_POWER - _LOWEST_POWER + 2) * _DIGITS


def pack(numbers: Array) -> str:
    """Pack integers as their differences, grouped byte by byte, deflated and in base64."""
    steps = np.diff(np.ravel(numbers), prepend=0).astype(np.int32)
    folded = ((steps << 1) ^ (steps >> 31)).astype("<u4")  # small ones of either sign stay small
    return base64.b64encode(
        zlib.compress(folded.view(np.uint8).reshape(-1, 4).T.tobytes(), 4)
    ).decode()


def four_digits(values: Array) -> Array:
    """Encode values to four significant digits as integers that keep their order.

    NaN becomes 0, and zero becomes 1.
    """
    size = np.abs(values)
    usual = (size >= 10.0**_LOWEST_POWER) & (size < 10.0**_HIGHEST_POWER)
    safe = np.where(usual, size, 1.0)
    power = np.floor(np.log10(safe))
    codes = (power - _LOWEST_POWER) * _DIGITS + np.rint(safe / 10 ** (power - 3)) - 1000 + 2
    codes = np.where(usual, codes, np.where(size > 1, INFINITE, 1))
    return np.where(np.isnan(values), 0, np.where(values < 0, -codes, codes)).astype(np.int32)


def pack_coordinate(values: Array) -> dict[str, object]:
    """Pack a coordinate as multiples of a power of ten, at least 1e7 over its range.

    NaN becomes the multiple -1.
    """
    start, span = np.nanmin(values), np.nanmax(values) - np.nanmin(values)
    step = 10 ** np.floor(np.log10(span or 1) - 7)
    steps = np.nan_to_num(np.rint((values - start) / step), nan=-1)
    return {"start": float(start), "step": float(step), "steps": pack(steps)}
