"""MET Norway's NORA10 text: columns split by blanks, whose names repeat under group headings."""

import re
from dataclasses import replace

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.position import stated_position
from metocean_dist.hindcast.tables import delimited
from metocean_dist.hindcast.tables.columns import SEARCHED_LINES, Cells, Table, check_ending
from metocean_dist.hindcast.tables.header import Header, Row
from metocean_dist.hindcast.tables.layout import BLANKS
from metocean_dist.hindcast.tables.rows import cut
from metocean_dist.hindcast.tables.timestamps import read_times

_CLOCK = ["YEAR", "M", "D", "H"]
_GROUPS = {"TOTAL SEA": "", "WIND SEA": "_sea", "SWELL": "_swell"}
# The file states no units. These columns are in the canonical ones, with directions coming-from.
_AIR = {"MSLP": "air_pressure", "T2M": "air_temperature", "RH2M": "relative_humidity"}
_WIND = {"W": "wind_speed", "D": "wind_direction"}
_WAVES = {
    "HS": "hs",
    "TP": "tp",
    "TM": "TM",  # a mean period, but the file does not say from which spectral moments
    "DIRP": "peak_direction",
    "DIRM": "wave_direction",
}


def matches(lines: list[str]) -> bool:
    """Tell whether the columns begin ``YEAR M D H``, under NORA10's title or its group headings."""
    header = _find_header(lines)
    return header is not None and bool(re.search("(?i)NORA10|TOTAL SEA", " ".join(lines[:header])))


def read(lines: list[str], options: HindcastOptions) -> Table:
    """Read the table, and name each wave column after its group, as in ``hs_swell``."""
    header = _find_header(lines)
    assert header is not None
    headings, titles = lines[header].split(), "\n".join(lines[:header])
    names = _names(headings, re.findall("|".join(_GROUPS), _line_above(lines, header).upper()))
    if len({name for _, name in names}) < len(names):
        raise InputError("two columns have the same heading. Restore the header of the file.")
    lines = delimited.without_skipped(lines, options)
    body = delimited.split(lines, header + 2, BLANKS)
    head = Row(header + 1, headings)
    above = [Row(n, line.split()) for n, line in enumerate(lines[:header], 1)]
    sheet = cut(Header(head, above, [], head, named=True, time_at=0), body, options)
    columns = [
        Cells(
            heading, name, "s" if name.startswith("TM") else "", column.cells, number=column.number
        )
        for column, (heading, name) in zip(sheet.columns, names, strict=True)
    ]
    check_ending(columns[-1], lines, witnesses=1)
    plain = options.model_copy(update={"time_format": None, "variables": {}})
    table = read_times(replace(sheet, columns=columns, titles=titles), plain)
    return replace(table, position=stated_position(titles), format="NORA10")


def _find_header(lines: list[str]) -> int | None:
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        if line.upper().split()[: len(_CLOCK)] == _CLOCK:
            return index
    return None


def _line_above(lines: list[str], header: int) -> str:
    """Return the last line with text above the header, with single spaces."""
    return next((" ".join(line.split()) for line in reversed(lines[:header]) if line.strip()), "")


def _names(headings: list[str], groups: list[str]) -> list[tuple[str, str]]:
    """Return each column's full heading, such as ``SWELL HS``, and its name. HS begins a group."""
    waves = [heading.upper() for heading in headings if heading.upper() in _WAVES]
    misfit = InputError(
        f"the wave columns ({' '.join(waves)}) do not fit the group headings above them "
        f"({', '.join(groups) or 'none'}). Restore the header: each of TOTAL SEA, WIND SEA and "
        "SWELL begins with HS and names a column once."
    )
    if waves.count("HS") != len(groups) or (waves and waves[0] != "HS"):
        raise misfit
    names: list[tuple[str, str]] = []
    group, following = "", iter(groups)
    for heading in headings:
        key = heading.upper()
        if key == "HS":
            group = next(following)
        if key in _WAVES:
            name = _WAVES[key] + _GROUPS[group]
            if any(name == taken for _, taken in names):
                raise misfit
            names.append((f"{group} {heading}" if _GROUPS[group] else heading, name))
        elif wind := re.fullmatch(r"([WD])(\d+)", key):
            names.append((heading, f"{_WIND[wind[1]]}_{wind[2]}m"))
        else:
            names.append((heading, _AIR.get(key, heading)))
    return names
