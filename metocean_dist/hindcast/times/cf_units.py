"""Decode CF times, such as "hours since 2017-01-15 00:00 UTC+8", where xarray gets them wrong.

xarray misreads most spellings of the zone at the end of such a unit, and takes times in single
precision at face value, although they can be rounded by minutes.
"""

import datetime
import math
import re
import warnings
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.corrections import Correction
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.hindcast.options import HindcastOptions

_STATED_UNITS = "stated_time_units"  # the attribute that keeps a unit while its zone is cut off

_CLOCK = r"\d\d?:\d\d?(?::\d\d?(?:\.\d*)?)?(?:\s*[AP]M\b)?"
_REFERENCE = re.compile(
    rf"""(?ix)(?P<local>.+?\ since\ \s*(?:
        [^:]*?[\ T_]{_CLOCK}                                     # any date, and a clock time
        | (?:-?\d+[-/](?:\d\d?|[a-z]{{3}})[-/]\d+|\d{{8}})         # 2017-01-15, or 20170115,
          (?:[\ T]\s*\d+(?:\.\d*)?)?                             # perhaps with the hour
    ))(?P<zone>(?:\s.*|[-+(,a-z].*)?)"""
)
_LIKE_A_ZONE = re.compile(r"(?i)[\d/]|local|time|^\W*[a-z]{1,5}\W*$")
_OFFSET = re.compile(
    r"(?P<sign>[-+]?)\s*(?:(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d)(?::00)?)?|(?P<part>\d\d?\.\d+))"
    r"\s*(?:h|hours?)?"
)
_UTC = re.compile(r"(?i)(?<![a-z/])(?:utc|gmt|ut|z|zulu)(?![a-z])")
# Hours east of Greenwich. CST, EST, PST, IST, BST and the like name several zones, and are absent.
_ABBREVIATIONS = {
    **{"WET": 0, "WEST": 1, "CET": 1, "MET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2},
    **{"EEST": 3, "SAST": 2, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9, "AKDT": -8},
    **{"PDT": -7, "MDT": -6, "BRT": -3},
}
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_STEPS = (86400, 43200, 21600, 10800, 7200, 3600, 1800, 1200, 900, 600, 300, 120, 60, 30, 10)


def without_zones(undecoded: xr.Dataset) -> xr.Dataset:
    """Cut the zone off each time unit before xarray decodes it. `correct_times` applies it."""
    for variable in undecoded.variables.values():
        local, zone = _split(variable.attrs.get("units"))
        if zone:
            variable.attrs.update({_STATED_UNITS: variable.attrs["units"], "units": local})
    return undecoded


def has_zone(units: object) -> bool:
    """Return whether a CF time unit ends in a zone."""
    return bool(_split(units)[1])


def correct_times(data: xr.Dataset, options: HindcastOptions) -> tuple[xr.Dataset, tuple[str, ...]]:
    """Apply the zone in the unit of decoded times, and undo their rounding to single precision.

    ``data`` was decoded after `without_zones`, or by xarray alone. Returns it with notes on what
    changed. The key ``timezone`` stands in for a zone whose name is ambiguous.
    """
    notes: list[str] = []
    for name, variable in list(data.variables.items()):
        is_time = variable.dtype.kind == "M" and (variable.ndim < 2 or name in data.coords)
        if not is_time or " since " not in str(variable.encoding.get("units")):
            continue
        attrs, encoding = dict(variable.attrs), dict(variable.encoding)
        stated = attrs.pop(_STATED_UNITS, encoding["units"])
        is_single = encoding.get("dtype") == np.float32
        if not has_zone(stated) and not is_single:
            continue
        times = variable.to_numpy().astype("datetime64[ns]")
        if has_zone(stated):
            shift, encoding["units"], zone_notes = _zone_shift(stated, encoding["units"], options)
            times, notes = times + shift, notes + zone_notes
        if is_single and times.size and not np.isnat(times).any():
            times, rounding_notes = _unrounded(str(name), times, stated, options)
            encoding["dtype"], notes = np.dtype(float), notes + rounding_notes
        corrected = {name: xr.Variable(variable.dims, times, attrs, encoding)}
        data = data.assign_coords(corrected) if name in data.coords else data.assign(corrected)
    return data, tuple(dict.fromkeys(notes))


def _split(units: object) -> tuple[str, str]:
    """Split a time unit into the part without its zone, and the zone, which may be empty."""
    match = _REFERENCE.fullmatch(units.strip()) if isinstance(units, str) else None
    if not match or not _LIKE_A_ZONE.search(match["zone"]):
        return str(units), ""
    return match["local"], match["zone"].strip(" ,")


def _zone_shift(
    stated: str, decoded_as: str, options: HindcastOptions
) -> tuple[np.timedelta64, str, list[str]]:
    """Return what takes times ``decoded_as`` one unit to UTC, a unit that says so, and notes."""
    local, zone = _split(stated)
    offset = _utc_offset(zone, local)
    if offset is None and not options.timezone:
        raise InputError(
            f"the time unit '{stated}' ends in '{zone}', which is not the name of one time zone. "
            'Give its offset from UTC in the form "-05:00": timezone = "...".'
        )
    # Without an offset the times stay local, and the key timezone is applied to them later.
    shift = -(offset or datetime.timedelta())
    if decoded_as != local:
        shift -= _reference_difference(decoded_as, local) or datetime.timedelta()
    notes: list[str] = []
    if offset is None:
        text = f"the zone '{zone}' of the time unit is taken to be {options.timezone}"
        notes.append(Correction(text, code="zone_in_time_unit"))
    elif offset or not _UTC.fullmatch(zone):
        text = f"the time unit '{stated}' is read as {datetime.timezone(offset).tzname(None)}"
        if _reference_difference(stated, local) != -offset:
            notes.append(Correction(text, code="zone_in_time_unit"))
        elif offset:
            notes.append(text)
    return np.timedelta64(shift), local if offset is None else f"{local} UTC", notes


def _utc_offset(zone: str, local: str) -> datetime.timedelta | None:
    """Return how far a zone is ahead of UTC, or None if its name does not tell.

    As in UDUNITS, an offset without a sign is east of Greenwich.
    """
    text = re.sub(r"[()\[\]]", " ", zone.replace("\N{MINUS SIGN}", "-")).strip()
    if "/" in text:
        try:
            reference = pd.Timestamp(local.partition(" since ")[2]).to_pydatetime()
            return zoneinfo.ZoneInfo(text).utcoffset(reference)
        except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
            return None
    if text.upper() in _ABBREVIATIONS:
        return datetime.timedelta(hours=_ABBREVIATIONS[text.upper()])
    number = _UTC.sub("", text).strip() or "0"
    # An abbreviation beside a signed offset, as in "-05:00 EST" or "EST (UTC-5)", only names it.
    number = re.sub(r"^[A-Z]{3,4}\s+(?=[-+])|(?<=\d)\s+[A-Z]{3,4}$", "", number)
    match = _OFFSET.fullmatch(number)
    if not match:
        return None
    hours = float(match["part"] or match["hours"]) + int(match["minutes"] or 0) / 60
    if hours > 14 or 4 * hours % 1:  # every zone is a whole number of quarter hours from UTC
        return None
    return datetime.timedelta(hours=-hours if match["sign"] == "-" else hours)


def _reference_difference(units: str, other: str) -> datetime.timedelta | None:
    """Return how much later xarray takes one unit's reference time to be than another's."""

    def reference(text: str) -> Any:
        zero = xr.decode_cf(xr.Dataset({"zero": ((), 0, {"units": text})}))["zero"].to_numpy()
        return zero.astype("datetime64[us]").item() if zero.dtype.kind == "M" else zero.item()

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            difference: datetime.timedelta = reference(units) - reference(other)
        except (ValueError, TypeError, OverflowError):
            return None
    return difference


def _unrounded(
    name: str, times: Array, units: str, options: HindcastOptions
) -> tuple[Array, list[str]]:
    """Return the round times that give these when they are stored in single precision."""
    seconds = times.ravel().astype(np.int64) / 1e9
    resolution = _resolution(seconds, units)
    distances = np.diff(np.unique(seconds))
    is_exact = not (seconds % 60).any() and not (distances % distances[:1]).any()
    if resolution < 1 or is_exact:
        return times, []
    found = _round_times(seconds, resolution)
    if found is None:
        if not options.step and len(distances) and resolution > np.median(distances) / 2:
            raise InputError(
                f"'{name}' is stored in single precision, which rounds these times to "
                f"{resolution / 60:.3g} min, and the true times cannot be recovered. Write the "
                "file again with times in double precision, or average the samples to a step "
                f"that hides the rounding: step = {math.ceil(resolution / 900)}."
            )
        return times, []
    error = np.abs(found - seconds).max()
    if error < 0.5:
        return times, []
    note = "times that single precision has rounded are put back on their round values"
    # Errors up to 2% of a step are removed from any times, so only larger ones change the result.
    matters = not len(distances) or error > 0.02 * np.median(distances)
    exact = found.astype(np.int64).astype("datetime64[s]").astype("datetime64[ns]")
    notes = [Correction(note, code="single_precision_times") if matters else note]
    return exact.reshape(times.shape), notes


def _resolution(seconds: Array, units: str) -> float:
    """Return the seconds between neighbouring single-precision numbers at these times."""
    match = re.match(r"(?i)\s*(?!mil|mic|ms|mo)([dhms])\w* since \s*(-?\d{1,4})\D?(\d\d?)?", units)
    if not match:
        return 0.0
    unit, months = _SECONDS[match[1].lower()], 12 * (int(match[2]) - 1970) + int(match[3] or 1) - 1
    month_start = np.datetime64(months, "M").astype("datetime64[s]").astype(np.int64)
    return float(np.spacing(np.float32(np.abs(seconds - month_start).max() / unit))) * unit


def _round_times(seconds: Array, resolution: float) -> Array | None:
    """Find the longest round step on which all times lie, within their rounding."""
    # A time that was also computed in single precision can be off by twice as much.
    for tolerance in (resolution / 2 + 0.01, resolution + 0.01):
        for step in (step for step in _STEPS if step > 2 * tolerance):
            mean_angle = np.angle(np.exp(2j * np.pi * (seconds % step) / step).mean())
            # One or two times show no step, so each takes the roundest time that it can be.
            units = [u for u in _STEPS if step % u == 0] if len(seconds) > 2 else [step]
            for unit in units:
                phase = round(mean_angle / (2 * np.pi) * step / unit) * unit
                found: Array = np.round((seconds - phase) / step) * step + phase
                distances = np.diff(np.unique(found))
                has_step = len(seconds) <= 2 or (len(distances) and distances.min() == step)
                if has_step and np.abs(found - seconds).max() <= tolerance:
                    return found
    return None
