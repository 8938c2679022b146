"""The standard meteorological and continuous-wind files of the US National Data Buoy Center."""

from dataclasses import replace

from metocean_dist.core.corrections import Correction
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, Sheet, Table
from metocean_dist.hindcast.tables.timestamps import read_times
from metocean_dist.hindcast.variables.conversions import CODES
from metocean_dist.hindcast.variables.names import HEIGHT_NOTE, canonical_name

# For each column: its variable, its unit (older files state none) and its missing-value code.
# MWD is the direction at the dominant period. TIDE is a water level above chart datum.
_COLUMNS = {
    "WDIR": ("wind_direction", "degree", 999),
    "WSPD": ("wind_speed", "m/s", 99),
    "GST": ("GST", "m/s", 99),
    "GDR": ("GDR", "degree", 999),
    "GTIME": ("GTIME", "hhmm", 9999),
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
# These columns of the older continuous-wind files keep their own names too.
_CONTINUOUS = {"DIR": "WDIR", "SPD": "WSPD", "GSP": "GST"}
_APD = "APD is taken as t02, as NDBC computes it; for Scripps (CDIP) buoys it is t01"
_HEIGHT = (
    "as measured at the anemometer, not at 10 m. The file lacks its height; if the station's page "
    'gives 4 m, write variables = { wind_speed_4m = "WSPD" }'
)


def matches(headings: list[str]) -> bool:
    """Tell whether the headings are NDBC's: the parts of the time, then wind or waves."""
    names = [heading.upper().lstrip("#") for heading in headings]
    dated = names[:1] in (["YY"], ["YYYY"]) and names[1:4] == ["MM", "DD", "HH"]
    return dated and bool({"WSPD", "WVHT", "GDR"} & set(names))


def optional(headings: list[str]) -> int:
    """Count the cells that the first rows may lack: TIDE was added during the year 2000."""
    return int(matches(headings) and headings[-1].upper() == "TIDE")


def read(sheet: Sheet, options: HindcastOptions) -> Table:
    """Read the table, and give each column its variable, its unit and its missing-value code."""
    year, *others = sheet.columns
    # NDBC has written four digits since 1999.
    year = replace(
        year, cells=year.cells.mask(year.cells.str.fullmatch(r"[7-9]\d"), "19" + year.cells)
    )
    in_utc = options.model_copy(update={"timezone": None, "time_format": None, "variables": {}})
    table = read_times(replace(sheet, columns=[year, *others], titles="times in UTC"), in_utc)
    notes = [_APD] if any(column.name.upper() == "APD" for column in others) else []
    if any(column.name.upper() == "SPD" for column in others):
        note = "NDBC's codes for missing values are removed from SPD, DIR and GSP"
        notes.append(Correction(note, code="ndbc_continuous_winds"))
    columns = [_described(column) for column in table.columns]
    return replace(
        table, columns=columns, format="NDBC", notes=(*table.notes, *notes), measured=True
    )


def _described(column: Cells) -> Cells:
    key = (_EARLIER | _CONTINUOUS).get(column.name.upper(), column.name.upper())
    if key not in _COLUMNS:
        return column
    name, units, code = _COLUMNS[key]
    # One spelling of each unit lets the years combine.
    stated = units if column.units in ("", "sec", "deg", "degT", "mi") else column.units
    attrs = {CODES: (float(code),), HEIGHT_NOTE: _HEIGHT}
    if column.name.upper() in _CONTINUOUS:
        return replace(column, units=stated, attrs=attrs).giving(canonical_name(name))
    return replace(column, name=name, units=stated, attrs=attrs)
