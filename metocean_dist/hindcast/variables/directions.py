"""Tell directions from other variables, and read their convention from their attributes."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from metocean_dist.core.errors import InputError
from metocean_dist.core.variables import is_direction


class Convention(NamedTuple):
    """How a file counts the angle of a direction. The default axes are nautical.

    Attributes:
        sense: ``from`` for coming-from, ``to`` for going-to, or None if the file does not say.
        zero: the compass bearing at which the angle is zero, in degrees.
        clockwise: whether the angle grows clockwise.
    """

    sense: str | None
    zero: int = 0
    clockwise: bool = True

    @property
    def is_nautical(self) -> bool:
        """Whether the angle runs clockwise from north."""
        return self.clockwise and not self.zero

    @property
    def axes(self) -> str:
        """The way of counting in words, such as ``anticlockwise from east``."""
        point = next(name for name, bearing in _COMPASS.items() if bearing == self.zero)
        return f"{'' if self.clockwise else 'anti'}clockwise from {point}"


CARTESIAN = Convention("to", 90, clockwise=False)

BY_KEY = {
    "from": Convention("from"),
    "to": Convention("to"),
    "cartesian": CARTESIAN,
    "cartesian_from": CARTESIAN._replace(sense="from"),
}
"""The convention that each value of the key ``directions`` stands for."""

SWAN_CONVENTION = "Directional_convention"
"""The global attribute in which SWAN says whether its directions are nautical or Cartesian."""

_COMPASS = {"north": 0, "east": 90, "south": 180, "west": 270}
_DEGREES = r"(?:deg[a-z]*|°|rad[a-z]*|dir(?:ection)?)"
# Pairs of patterns for coming-from and going-to. The least ambiguous pair is tried first.
_SENSES = (
    (r"coming[ -]from|\(from\)|from which", r"going[ -]to|\(to(wards?)?\)|to(wards?)? which"),
    (
        rf"\bfrom direction|{_DEGREES}\W*from\W*$|meteorological convention",
        rf"\bto direction|{_DEGREES}\W*to\W*$|oceanographic convention"
        r"|(propagat|travell?)ing to|\btowards?\W*$",
    ),
)
_SENSE_IN_UNITS = re.compile(
    r"(?i)[\W_]*(?<![a-z])((coming[ _-])?from|(going[ _-])?to(wards?)?)\W*$"
)
_ANTICLOCKWISE = r"(?:counter|anti)[ -]?clock ?wise|\bccw\b"
_CARTESIAN = (
    r"\bcartesian\b(?! (?:grid|coordinate|mesh|projection|component))"
    r"|\b(?:mathematical|trigonometric(?:al)?)\b"
    r"|\b0\W*(?:deg\w*\W*)?(?:towards? |to )?east\W+90\W*(?:deg\w*\W*)?(?:towards? |to )?north"
)
_NAUTICAL = r"\bnautical\b"
_POINT = r"(?:the |true |due |geographic(?:al)? |grid |positive )*\+?(north|east|south|west|x\b)"
_ORIGIN = re.compile(
    rf"(?:clock ?wise|\bc?cw\b)\W*(?:(?:positive|and|measured|starting|counted)\W+)*"
    rf"(?:from|of|relative to|with respect to|w\.?r\.?t\.?) {_POINT}"
)
_ZERO = re.compile(
    rf"\b(?:0|zero)\W*(?:deg\w*\W*)?(?:is |at |to |towards? )*{_POINT}"
    rf"|(?:from|relative to) {_POINT}(?:\W*axis)?\W*(?:positive\W*)?(?:{_ANTICLOCKWISE}|clock)"
)
_DISOWNED = re.compile(r"\b(?:not|converted from|instead of|rather than|originally) (?:the )?\w+")
_CONVENTION_KEY = re.compile(r"(?i)((dir|direction(al|s)?|angle)_?)?convention")
_DIRECTION = re.compile(
    r"(?i)(^|[\W_]|[mpw]|wind|wave|mean|peak)dir(?!ect(?!ion))|^(m?wd|th(tp|hf))(?![a-z])"
)
_NO_DIRECTION = re.compile(
    r"(?i)std|sd\b|sd_|sig|dev|var|spr|width|diff|err|qc|flag|count|sector|dirt|ional|sol|rad"
)


def is_angle(name: str, attrs: Mapping[Any, Any]) -> bool:
    """Tell whether a variable is a direction in degrees, by its name or its CF attributes."""
    stated = bool(re.search(r"_(to|from)_direction(_|$)", str(attrs.get("standard_name"))))
    units = str(attrs.get("units") or "").lower()
    in_degrees = units.startswith(("deg", "°")) and not re.fullmatch(r"\D+?[ _]?[cfk]", units)
    named = _DIRECTION.search(name) and not _NO_DIRECTION.search(name)
    return is_direction(name) or bool(
        (stated and in_degrees) or (named and (in_degrees or not units))
    )


def convention_attribute(attrs: Mapping[Any, Any]) -> str:
    """Return the text of attributes such as ``Directional_convention`` in lower case, or ""."""
    keys = (key for key in attrs if _CONVENTION_KEY.fullmatch(str(key)))
    return " ".join(str(attrs[key]).strip().lower() for key in keys)


def says_cartesian(text: str) -> bool:
    """Tell whether a text in lower case describes angles that run anticlockwise from east."""
    text = _DISOWNED.sub("", text)
    named = re.search(_CARTESIAN, text) and not re.search(_NAUTICAL, text)
    return bool(named or (re.search(_ANTICLOCKWISE, text) and _stated_zero(text) == 90))


def states_other_axes(text: str) -> bool:
    """Tell whether a text in lower case speaks of angles that do not run clockwise from north."""
    return bool(re.search(f"{_CARTESIAN}|{_ANTICLOCKWISE}", text) or _stated_zero(text))


def cartesian_source(attrs: Mapping[Any, Any]) -> str | None:
    """Return the name of the global attribute that says that the directions are Cartesian."""
    for key, value in attrs.items():
        if _CONVENTION_KEY.fullmatch(str(key)):
            statements = [str(value).lower()]
        elif str(key).lower() in ("comment", "description", "summary", "note", "notes"):
            sentences = re.split(r"[.;]\s", str(value).lower())
            statements = [each for each in sentences if re.search(r"\bdirections?\b", each)]
        else:
            continue
        if any(map(says_cartesian, statements)):
            return str(key)
    return None


def stated_convention(
    name: str, attrs: Mapping[str, Any], cartesian_file: str | None
) -> Convention:
    """Read a direction's convention from its attributes, its heading or its name.

    Args:
        name: the variable's name in the file.
        attrs: the variable's attributes.
        cartesian_file: the result of `cartesian_source` for the file. What the variable says
            about its own axes overrides it.

    Raises:
        InputError: if the attributes contradict each other, or describe half a convention.
    """
    fields = ("long_name", "units", "header", "comment", "description", "note")
    texts = [name, *(str(attrs.get(field) or "") for field in fields), convention_attribute(attrs)]
    text = _DISOWNED.sub("", " ; ".join(texts).lower().replace("_", " "))
    named, nautical = re.search(_CARTESIAN, text), re.search(_NAUTICAL, text)
    anticlockwise, zero = bool(re.search(_ANTICLOCKWISE, text)), _stated_zero(text)
    clockwise = bool(re.search(r"clock ?wise|\bcw\b", re.sub(_ANTICLOCKWISE, "", text)))
    if not (named or anticlockwise or (clockwise and zero)):
        sense = stated_sense(name, attrs) or _sense_in_rarer_places(attrs)
        if not cartesian_file or nautical or clockwise:
            return Convention(sense)
        if sense == "from" and cartesian_file != SWAN_CONVENTION:
            raise _unclear(name)
        return CARTESIAN

    sense = _sense_in(text)
    if sense is None and re.search(r"towards?\b|propagat|travel", text):
        sense = "to"
    if named and zero is None:
        zero = CARTESIAN.zero
    found = Convention(sense or stated_sense(name, attrs), zero or 0, clockwise)
    is_cartesian = found[1:] == CARTESIAN[1:]
    if is_cartesian and found.sense is None:
        found = CARTESIAN
    contradicts = nautical or (clockwise and (anticlockwise or named))
    # Many files carry a coming-from standard name whatever they hold, so that alone is no proof.
    doubtful = is_cartesian and found.sense == "from" and sense is None
    if contradicts or doubtful or zero is None or found.sense is None:
        raise _unclear(name)
    return found


def stated_sense(name: str, attrs: Mapping[str, Any]) -> str | None:
    """Return ``from`` or ``to`` if a direction's attributes, heading or name state its sense."""
    if match := re.search(r"(to|from)_direction", str(attrs.get("standard_name"))):
        return match[1]
    units = str(attrs.get("units") or "")
    texts = [attrs.get("long_name"), units and f"direction {units}", attrs.get("header"), name]
    comment = str(attrs.get("comment"))
    texts += [comment] if "direction" in comment.lower() else []
    for words in (str(text).lower().replace("_", " ") for text in texts if text):
        if any(re.search(pattern, words) for pair in _SENSES for pattern in pair):
            return _sense_in(words)
    return None


def without_convention(units: str) -> str:
    """Strip the words that describe a convention from a unit: ``deg, going to`` gives ``deg``."""
    text = units.lower().replace("_", " ")
    if re.search(rf"{_CARTESIAN}|{_NAUTICAL}|{_ANTICLOCKWISE}|clock ?wise", text):
        unit = re.match(r"[^,;(]*?(deg[a-z]*|°|rad(ians?)?)(?![a-z])", text)
        bare = re.sub(rf"{_CARTESIAN}|{_NAUTICAL}", "", unit[0] if unit else "")
        return bare.strip()
    return _SENSE_IN_UNITS.sub("", units)


def _unclear(name: str) -> InputError:
    return InputError(
        f"the file does not make clear how the angles of '{name}' are counted. If they are "
        f'Cartesian (going-to, anticlockwise from east), give directions = {{ "{name}" = '
        '"cartesian" }. The other choices are "cartesian_from", and "from" or "to" for angles '
        "that run clockwise from north."
    )


def _sense_in_rarer_places(attrs: Mapping[str, Any]) -> str | None:
    """Return the sense that a ``convention``, a ``description`` or WAVEWATCH III states."""
    # Only this long name tells the point output's curdir from the field output's going-to cdir.
    if "direction from of" in str(attrs.get("long_name")).lower().replace("_", " "):
        return "from"
    long_name = str(attrs.get("long_name")).lower()
    if re.search(r"direction of (wave )?(propagation|travel)\W*$", long_name):
        return "to"
    stated = convention_attribute(attrs).replace("_", " ")
    texts = (f"direction {stated}", f"{stated} convention", str(attrs.get("description")).lower())
    return next(filter(None, map(_sense_in, texts)), None)


def _sense_in(words: str) -> str | None:
    """Return the sense that a text states, or None if it states neither or both."""
    for pair in _SENSES:
        coming, going = (bool(re.search(pattern, words)) for pattern in pair)
        if coming != going:
            return "from" if coming else "to"
        if coming:
            return None
    return None


def _stated_zero(text: str) -> int | None:
    """Return the compass bearing from which a text says that angles are counted."""
    match = _ORIGIN.search(text) or _ZERO.search(text)
    if match is None:
        return None
    return _COMPASS.get(match[match.lastindex or 1], _COMPASS["east"])  # the x axis points east
