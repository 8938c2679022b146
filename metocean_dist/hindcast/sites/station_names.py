"""The station that a file names, and the check that files of different stations are not joined."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import xarray as xr

from metocean_dist.core.errors import InputError, first_few

_STATION_WORDS = "station|stn|sta|stasjon|estacion|estacao|stazione|messstelle|meetpunt|pegel"
_PLACE = f"{_STATION_WORDS}|site|buoy|platform|location|loc|mooring|gauge|mast|point|wmo|port"
_PLACE += "|locatie|standort|boje|boei|bouee|boya|boia"
LABEL_WORDS = "id|name|code|no|nr|num|number|ref|naam|navn|identifier|identificatie|nummer"
_KEY = re.compile(
    rf"(?:wmo|ndbc|cdip)?({_PLACE})s?(?:{LABEL_WORDS})?|(?:{LABEL_WORDS}|nom|nombre)({_PLACE})"
)
_KEY_AND_VALUE = re.compile(r"(?:^|(?<=[,;|\t]))\W*([^\W\d][\w .-]{1,24}?)\s*[:=]\s*([^,;|\t]+)")
_FIRST_CELLS = re.compile(r"\W*([^\W\d][\w .-]{1,24}?)[ :]*[,;|\t]\s*([^,;|\t]+)")
_NUMBERED = re.compile(r"(?i)\b(station|buoy) +(?:no\.? *|#)?([a-z]*\d+[a-z]*)\b(?![-.,:/]\d)")
# A placeholder, a position, or the address of the file.
_NO_NAME = re.compile(r"(?i)\W*(?:unknown|none|n/?a|nan|null)?\W*|.*(?:\d[.°]\d|://|\.nc\b).*")
_MONTH = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(tember)?|oct(ober)?"
    r"|nov(ember)?|dec(ember)?"
)
_LONGEST_LINE = 300


class StationName(NamedTuple):
    """A name or number that a file gives its station, with the ``kind`` of place, such as buoy."""

    kind: str
    label: str


class NamedFile(NamedTuple):
    """A file of a single site, with the years that it covers and the series that it gives."""

    path: str
    names: tuple[StationName, ...]
    years: frozenset[str]
    series: frozenset[str]


def station_kind(key: str) -> str | None:
    """Return the kind of place that a heading such as ``Buoy ID`` names, or None for any other."""
    match = _KEY.fullmatch("".join(_words(key)))
    if not match:
        return None
    word = match[1] or match[2]
    return "station" if re.fullmatch(_STATION_WORDS, word) else word


def names_in_titles(titles: str) -> tuple[StationName, ...]:
    """Find statements such as ``Station: Outer`` or ``Buoy 62001`` around a table."""
    pairs = []
    for line in titles.split("\n"):
        line = line[:_LONGEST_LINE]
        if cells := _FIRST_CELLS.match(line):
            pairs.append((cells[1], cells[2]))
        pairs += _KEY_AND_VALUE.findall(line) + _NUMBERED.findall(line)
    return _named(pairs)


def names_in_dataset(data: xr.Dataset) -> tuple[StationName, ...]:
    """Find the station in a file's global attributes and in its variables with a single value."""
    pairs = [(str(key), value) for key, value in data.attrs.items()]
    # A bare "platform" describes the type of a platform, such as a moored buoy.
    pairs = [(key, value) for key, value in pairs if key.lower() != "platform"]
    for name, variable in data.variables.items():
        key = "station" if variable.attrs.get("cf_role") == "timeseries_id" else str(name)
        if variable.size == 1 and variable.dtype.kind in "SUOiu" and station_kind(key):
            pairs.append((key, variable.to_numpy().item()))
    return _named(
        (key, value.decode(errors="replace") if isinstance(value, bytes) else str(value))
        for key, value in pairs
    )


def is_listed(names: Iterable[StationName], stations: Sequence[str]) -> bool:
    """Tell whether the key ``station`` lists one of a file's names."""
    listed = {_comparable(station) for station in stations}
    return any(_comparable(name.label) in listed for name in names)


def check_same_station(files: Iterable[NamedFile], stations: Sequence[str]) -> None:
    """Refuse files that give the same series for different stations, unless both are listed.

    Files that give different variables, such as a wave buoy's and a mast's, may be combined.
    """
    distinct = {(file.names, file.series): file for file in files}
    for one, other in itertools.combinations(distinct.values(), 2):
        accepted = is_listed(one.names, stations) and is_listed(other.names, stations)
        if accepted or not one.series & other.series:
            continue
        if difference := _difference(one, other):
            kind, ours, theirs = difference
            labels = [n.label for file in distinct.values() for n in file.names if n.kind == kind]
            listed = ", ".join(f'"{label}"' for label in dict.fromkeys([*stations, *labels]))
            raise InputError(
                f"{one.path} is of the station '{ours}', and {other.path} is of '{theirs}', but "
                f"both give {first_few(sorted(one.series & other.series), 3)}. Give each station "
                "a job of its own. If the files are to be joined into one series, list the "
                f"names: station = [{listed}]."
            )


def _difference(one: NamedFile, other: NamedFile) -> tuple[str, str, str] | None:
    """Return the kind of place and the two labels by which two files differ, or None.

    The word "station" decides if both use it, since a station keeps its name when its buoy is
    replaced. A number says nothing about a name, so the two are not compared.
    """
    kinds = {name.kind for name in one.names} & {name.kind for name in other.names}
    for kind in ["station"] if "station" in kinds else sorted(kinds):
        ours, theirs = (
            {_comparable(n.label, file.years): n.label for n in file.names if n.kind == kind}
            for file in (one, other)
        )
        if ours.keys() & theirs.keys():
            continue
        for first, second in itertools.product(ours, theirs):
            if first.isdigit() == second.isdigit():
                return kind, ours[first], theirs[second]
    return None


def _named(pairs: Iterable[tuple[str, str]]) -> tuple[StationName, ...]:
    names = (
        StationName(kind, re.sub(r'["\\\0]', "", label).strip()[:_LONGEST_LINE])
        for key, label in pairs
        if (kind := station_kind(key)) and not _NO_NAME.fullmatch(label[:_LONGEST_LINE])
    )
    return tuple(dict.fromkeys(names))


def _comparable(label: str, years: Collection[str] = ()) -> str:
    """Reduce a label to what stays the same in the yearly files of one station."""
    # A remark in brackets may be added to a name, and so may the next field of a title.
    words = _words(re.split(r"(?<=\w)(?: *\(| {2,}| \w+:)", label)[0])
    if len(words) > 1 and re.fullmatch(r"\d{5,}", words[0]):
        return words[0].lstrip("0")
    dated = [index for index, word in enumerate(words) if index and word in years]
    if dated:
        words = [word for word in words[: dated[0]] if not _MONTH.fullmatch(word)]
    return "".join(words).lstrip("0") or "0"


def _words(text: str) -> list[str]:
    """Split a text into words in lower case, without their accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
