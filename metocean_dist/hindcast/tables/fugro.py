"""CSV from Fugro's SEAWATCH buoys and floating lidars, with headings such as ``hm0 m``."""

import re
from dataclasses import replace

from metocean_dist.hindcast.tables.columns import Cells, Sheet, Table
from metocean_dist.hindcast.variables.names import canonical_name

# hs and tz come from counting waves, hm0 and tm02 from the spectrum, as in a hindcast.
_WAVES = {"hm0": "hs", "tp": "tp", "tm01": "t01", "tm02": "t02"}
_DIRECTIONS = {"mdir": "wave_direction", "thtp": "peak_direction"}
_COUNTED = {"hs": "hm0", "tz": "tm02"}
_WIND = {
    "windspeed": "wind_speed",
    "winddir": "wind_direction",
    "standarddeviation": "wind_speed_std",
}


def matches(sheet: Sheet) -> bool:
    """Tell whether the sheet has Fugro's title or its heading of the times."""
    first = sheet.columns[0].heading.upper()
    return "SYSTEM SERIAL" in sheet.titles.upper() or first.startswith("TIMESTAMP (ISO-8601)")


def described(table: Table) -> Table:
    """Give each column its unit, and mark it with the variable that it measures."""
    stems = {column.name.partition(" ")[0].lower() for column in table.columns}
    notes = tuple(
        f"{_WAVES[spectral]} is the spectral {spectral}, not the column {counted} of counted waves"
        for counted, spectral in _COUNTED.items()
        if {counted, spectral} <= stems and all(c.name.lower() != counted for c in table.columns)
    )
    columns = [_described(column, stems) for column in table.columns]
    return replace(table, columns=columns, format="Fugro", notes=table.notes + notes, measured=True)


def _described(column: Cells, stems: set[str]) -> Cells:
    stem, _, units = column.name.partition(" ")
    if units and not column.units:
        column = replace(column, heading=stem, units=units)
    key = stem.lower()
    if wind := re.fullmatch(rf"({'|'.join(_WIND)})0*(\d+)m", key):
        return column.giving(canonical_name(f"{_WIND[wind[1]]}_{wind[2]}m"))
    if key in _COUNTED and _COUNTED[key] not in stems:
        key = _COUNTED[key]
    return column.giving((_WAVES | _DIRECTIONS).get(key))
