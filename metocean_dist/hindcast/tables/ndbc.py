"""The standard meteorological files of the US National Data Buoy Center, of any year."""

from dataclasses import replace

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, Sheet, Table
from metocean_dist.hindcast.tables.timestamps import timed
from metocean_dist.hindcast.variables.conversions import CODES
from metocean_dist.hindcast.variables.names import HEIGHT_NOTE

# Each column's name here, the unit that older files do not state, and its code for no value.
# MWD is the direction at the dominant period. TIDE is a water level above chart datum.
_COLUMNS = {
    "WDIR": ("wind_direction", "degree", 999),
    "WSPD": ("wind_speed", "m/s", 99),
    "GST": ("GST", "m/s", 99),
    "WVHT": ("hs", "m", 99),
    "DPD": ("tp", "s", 99),
    "APD": ("t02", "s", 99),
    "MWD": ("peak_direction", "degree", 999),
    "PRES": ("air_pressure", "hPa", 9999),
    "ATMP": ("air_temperature", "degC", 999),
    "WTMP": ("WTMP", "degC", 999),
    "DEWP": ("DEWP", "degC", 999),
    "VIS": ("VIS", "nmi", 99),
    "PTDY": ("PTDY", "hPa", 99),
    "TIDE": ("water_level", "ft", 99),
}
_EARLIER = {"WD": "WDIR", "BAR": "PRES"}
_APD = "APD is taken as t02, as NDBC computes it; for Scripps (CDIP) buoys it is t01"
_HEIGHT = (
    "as measured at the anemometer, not at 10 m. The file lacks its height; if the station's page "
    'gives 4 m, write variables = { wind_speed_4m = "WSPD" }'
)


def matches(headings: list[str]) -> bool:
    """Whether the columns are NDBC's parts of the time, and then some of its measurements."""
    names = [heading.upper().lstrip("#") for heading in headings]
    dated = names[:1] in (["YY"], ["YYYY"]) and names[1:4] == ["MM", "DD", "HH"]
    return dated and bool({"WSPD", "WVHT"} & set(names))


def optional(headings: list[str]) -> int:
    """How many cells the first rows may lack: TIDE was added during the year 2000."""
    return int(matches(headings) and headings[-1].upper() == "TIDE")


def read(sheet: Sheet, options: HindcastOptions) -> Table:
    """The table, with each column's code for no value."""
    year, *others = sheet.columns
    # NDBC has written four digits since 1999.
    year = replace(
        year, cells=year.cells.mask(year.cells.str.fullmatch(r"[7-9]\d"), "19" + year.cells)
    )
    in_utc = options.model_copy(update={"timezone": None, "time_format": None, "variables": {}})
    table = timed(replace(sheet, columns=[year, *others], titles="times in UTC"), in_utc)
    notes = (_APD,) if any(column.name.upper() == "APD" for column in others) else ()
    columns = [_described(column) for column in table.columns]
    return replace(table, columns=columns, format="NDBC", notes=table.notes + notes, measured=True)


def _described(column: Cells) -> Cells:
    key = _EARLIER.get(column.name.upper(), column.name.upper())
    if key not in _COLUMNS:
        return column
    name, units, code = _COLUMNS[key]
    # One spelling of each unit lets the years combine.
    stated = units if column.units in ("", "sec", "deg", "degT", "mi") else column.units
    attrs = {CODES: (float(code),), HEIGHT_NOTE: _HEIGHT}
    return replace(column, name=name, units=stated, attrs=attrs)
