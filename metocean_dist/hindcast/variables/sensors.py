"""Read the names that masts, lidars and their software give to the wind at a height."""

import re
from typing import NamedTuple

from metocean_dist.hindcast.variables.units import quick_conversion, split_factor

_KIND = (
    r"(?:horizontal|hor)?(?:(?P<speed>windspeed|windspd|wspd|wsp|ws|si|anemometer|anem)"
    r"|(?P<direction>winddirection|winddir|wdir|wd|vane)"
    r"|(?P<bare_speed>speed|spd)|(?P<bare_direction>direction|dir))"
)
_STD = "standarddeviation|stddev|stdev|std|sd|sigma|dispersion"
_STAT = rf"(?:{_STD}|average|avg|ave|mean)?"
_HEIGHT = r"(?P<height>\d+(?:\.\d+)?)"
_TAG = r"(?P<tag>[nsew]{1,3}|[a-d]|north|south|east|west|top|hub|\d{1,3}(?:deg)?)??"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?:ch\d+)?(?P<a>{_STAT}){_KIND}(?P<b>{_STAT})(?:at)?{_HEIGHT}m{_TAG}(?P<c>{_STAT})",
        rf"{_HEIGHT}m{_TAG}{_KIND}(?P<a>{_STAT})",  # WindCube: 100m Wind Speed Dispersion
        rf"(?P<bare_speed>)(?P<a>{_STD}){_HEIGHT}m",  # Fugro: StandardDeviation100m
    )
]
# A number without "m" is a height only if it has two or three digits: WS1 is the first sensor.
_WITHOUT_UNIT = re.compile(rf"{_KIND}_?(?P<height>[1-9]\d|[1-4]\d\d)(?:_(?P<a>{_STAT}))?")
_GRIB = re.compile(r"(?P<height>10|100|200)(?:(?P<speed>si)|(?P<direction>wdir))")
# C2Wind: the height in decimetres, then the boom, as in WS_1020_180MC.
_DECIMETRES = re.compile(
    r"(?:(?P<speed>ws)|(?P<direction>wd))_(?P<height>\d{4}|\d{3}(?=_\d+[a-z]{2}\b))"
    rf"(?:_(?P<tag>\d{{1,3}}[a-z]{{0,2}}|top|agg|hub|nan))?(?:_(?P<a>{_STAT}))?"
)
_COMPONENT = re.compile(r"([uv])(?:wind|wnd)?(\d+(?:\.\d+)?)m|(10|100|200)([uv])")
_UNITS = ("m", "s", "m s-1", "degree", "degC", "hPa")


class Sensor(NamedTuple):
    """What the name of a mast's or a lidar's column says.

    Attributes:
        name: the variable that the column gives, such as ``wind_speed_80m``.
        tag: the boom or the number that tells instruments at one height apart.
        says_wind: whether the name mentions wind. ``Speed 10m`` could be a current too.
    """

    name: str
    tag: str
    says_wind: bool


def squash(name: str) -> str:
    """Return a name in lower case, without punctuation other than decimal points."""
    return re.sub(r"[^a-z\d.]|(?<!\d)\.|\.(?!\d)", "", name.lower())


def at_height(name: str, height: float) -> str:
    """Return the canonical name of a wind variable at a height in m. That at 10 m has no suffix."""
    return name if height == 10 else f"{name}_{height:g}m"


def split_unit(name: str) -> tuple[str, str]:
    """Split a name such as ``WS50m_m/s`` into the rest and its unit, which is "" if it has none."""
    for match in re.finditer(r"[(\[]([^()\[\]]+)[)\]]|[_ ]([^_ ()\[\]]+)$", name):
        unit = match[1] or match[2]
        factor, bare = split_factor(unit)
        # "(0.1 m/s)" and "(0.01 m)" are units, but "(10 m)" is a height.
        is_scaled = match[1] and (factor in (0.1, 0.01, 0.001) or quick_conversion(bare, "degree"))
        known = any(quick_conversion(bare if is_scaled else unit, to) for to in _UNITS)
        # A single last letter is a boom, a partition, or the metre of a height.
        if unit == "%" or (known and (match[1] or len(unit) > 1)):
            return name[: match.start()] + name[match.end() :], unit
    return name, ""


def sensor(name: str) -> Sensor | None:
    """Read a name such as ``Spd80mNStd`` or ``Wind Direction at 100m``. Others give None."""
    word, spaced = squash(name), re.sub(r"\s+", "_", name.strip().lower())
    if part := _COMPONENT.fullmatch(word):
        side = "east" if (part[1] or part[4]) == "u" else "north"
        says_wind = bool(part[4]) or "w" in word
        height = float(part[2] or part[3])
        return Sensor(at_height(f"wind_{side}", height), "", says_wind) if height else None
    in_decimetres = _DECIMETRES.fullmatch(spaced)
    measured = next(filter(None, (form.fullmatch(word) for form in _FORMS)), None)
    match = in_decimetres or measured or _WITHOUT_UNIT.fullmatch(spaced) or _GRIB.fullmatch(word)
    if not match:
        return None
    found = match.groupdict()
    height = float(found["height"]) / (10 if in_decimetres else 1)
    says_wind = bool(found.get("speed") or found.get("direction"))
    is_std = any(re.fullmatch(_STD, found.get(place) or "") for place in "abc")
    is_direction = bool(found.get("direction") or found.get("bare_direction"))
    if not height or (is_std and is_direction) or not (says_wind or measured):
        return None
    kind = "wind_direction" if is_direction else "wind_speed_std" if is_std else "wind_speed"
    return Sensor(at_height(kind, height), found.get("tag") or "", says_wind)
