"""Tables with the rows of several stations: choosing one, and refusing to merge them unasked."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from metocean_dist.core.errors import InputError, first_few
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.station_names import (
    LABEL_WORDS,
    StationName,
    is_listed,
    names_in_titles,
    station_kind,
)
from metocean_dist.hindcast.tables.columns import NO_VALUE, Cells, Sheet, Table, find_column
from metocean_dist.hindcast.variables.sensors import squash

_MAYBE_STATION = re.compile(
    rf"{LABEL_WORDS}|(?:source|sensor|instrument|device|node)(?:{LABEL_WORDS})?"
)
# Text that takes turns in the record of one station.
_CYCLIC = re.compile(r"(?i)[ap]\.?m\.?|[hl]w?|hh|ll|high|low|ebb|flood|day|night|true|false")
_APART = 0.05  # in degrees: more than a moored buoy moves between two samples
_MOST_LABELS = 1000


def with_chosen_rows(sheet: Sheet, options: HindcastOptions) -> Sheet:
    """Keep the rows that ``station`` and ``select_rows`` choose.

    Raises:
        InputError: if a column names several stations, and no key chooses among them.
    """
    columns = list(sheet.columns)
    for name, labels in options.select_rows.items():
        keep = _rows_with(find_column(columns, name), labels)
        columns = [replace(column, cells=column.cells[keep]) for column in columns]
    stations = names_in_titles(sheet.titles)
    if options.station and (holder := _station_column(columns, options.station, stations)):
        keep = _rows_of_stations(holder, options.station)
        columns = [replace(column, cells=column.cells[keep]) for column in columns]
    named = [c for c in columns if _names_stations(c) and not _may_vary(c, options)]
    for column in named:
        _check_one_station(column)
    notes = [f"the rows are of the station '{x}'" for c in named[:1] for x in _labels(c)[:1]]
    in_rows = tuple(
        StationName(station_kind(column.name) or "", label)
        for column in filter(_names_stations, columns)
        for label in _labels(column)[:1]
    )
    notes = [*sheet.notes, *notes]
    return replace(sheet, columns=columns, notes=tuple(notes), stations=in_rows + stations)


def check_one_series(table: Table, options: HindcastOptions) -> None:
    """Refuse rows that seem to belong to several series, though no column is named for stations."""
    if options.station and not any(_matches(c, options.station).any() for c in table.columns):
        options = options.model_copy(update={"station": ()})  # the key joins files, not rows
    for column in table.columns:
        name = squash(column.name)
        if name in ("latitude", "longitude", "lat", "lon", "long"):
            several = _jumps_between_places(column, table.times)
        else:
            several = _labels_series(column, table.times, bool(_MAYBE_STATION.fullmatch(name)))
        if several and not _may_vary(column, options):
            labels = _labels(column)
            key = f'"{column.heading}"'
            raise InputError(
                f"the rows seem to hold several stations or series, which '{column.heading}' "
                f"tells apart: {first_few(labels, 6)}. "
                f'Choose one: select_rows = {{ {key} = "{labels[0]}" }}. If they are one series, '
                "list all those values."
            )


def _may_vary(column: Cells, options: HindcastOptions) -> bool:
    """Tell whether the job asks to join stations, or names this column and so knows of it."""
    named = column.is_chosen(options) or bool(column.names & options.select_rows.keys())
    return named or len(options.station) > 1


def _names_stations(column: Cells) -> bool:
    """Tell whether a column is headed as one of stations, and holds labels, not measurements."""
    if not station_kind(column.name) or column.units:
        return False
    labels = _labels(column)
    if all(re.fullmatch(r"[-+\d.,e]+", label) for label in labels):
        # A column "Buoy" or "Site" of numbers may hold measurements, or count the rows.
        whole = all(label.isdigit() for label in labels)
        return whole and 2 * len(labels) <= len(column.cells)
    return True


def _check_one_station(column: Cells) -> None:
    labels = _labels(column)
    if len(set(map(_comparable, labels))) > 1:
        raise InputError(
            f"the table holds {len(labels)} stations under '{column.heading}': "
            f"{first_few(labels, 6)}. "
            f'Choose one: station = "{labels[0]}". If they are names of one station, list them all.'
        )


def _station_column(
    columns: Sequence[Cells], stations: Sequence[str], in_titles: Sequence[StationName]
) -> Cells | None:
    """Find the column in which to look for the ``station`` key's labels.

    The result is None if the key speaks of whole files: the titles name the station, or the key
    lists the stations of several files.
    """
    named = [c for c in columns if station_kind(c.name)]
    named += [c for c in columns if _MAYBE_STATION.fullmatch(squash(c.name))]
    others = [c for c in columns if _is_text(c)]
    for column in (*named, *others):
        if _matches(column, stations).any():
            return column
    is_for_files = len(stations) > 1 or is_listed(in_titles, stations)
    if is_for_files and not any(map(_names_stations, columns)):
        return None
    if named:
        return named[0]
    raise InputError(
        f"station: no column names the station '{stations[0]}'. Check its spelling, or say which "
        "column holds it with select_rows."
    )


def _rows_with(column: Cells, labels: Sequence[str]) -> "pd.Series[bool]":
    found = _matches(column, labels)
    if not found.any():
        raise InputError(
            f"no row has '{labels[0]}' under '{column.heading}'. Choose from: "
            f"{first_few(_labels(column), 20)}."
        )
    return found


def _rows_of_stations(column: Cells, labels: Sequence[str]) -> "pd.Series[bool]":
    found = _rows_with(column, labels)
    # Some tables name a station only in the first of its rows.
    text = _text(column)
    if (text == "").any() and len(_labels(column)) > 1:
        raise column.fault(
            text == "", "is empty, so the row belongs to none of the series. Fill it in."
        )
    return found | (text == "")


def _matches(column: Cells, labels: Sequence[str]) -> "pd.Series[bool]":
    """Mark the cells that equal a label, in any letter case. 5 equals 5.0."""
    text = _text(column)
    wanted = {_comparable(label) for label in labels}
    return text.isin([cell for cell in text.unique() if _comparable(cell) in wanted])


def _comparable(label: str) -> str | float:
    number = re.fullmatch(r"[-+]?\d+(?:[.,]\d+)?", label)
    if number:
        return float(label.replace(",", "."))
    return unicodedata.normalize("NFKC", label).casefold().strip(" .*")


def _text(column: Cells) -> "pd.Series[Any]":
    if column.cells.dtype.kind in "fM":
        return column.cells.astype(str).fillna("").str.removesuffix(".0")
    return column.cells.str.replace(r"^([-+]?\d+\.\d+)e0$", r"\1", regex=True)  # of a workbook


def _labels(column: Cells) -> list[str]:
    return [label for label in _text(column).unique() if label.lower() not in NO_VALUE]


def _is_text(column: Cells) -> bool:
    """Tell whether a column begins with a word, rather than a number or a time."""
    first = column.cells.iloc[0]
    return isinstance(first, str) and first.lower() not in NO_VALUE and first[0].isalpha()


def _labels_series(column: Cells, times: pd.DatetimeIndex, likely: bool) -> bool:
    """Tell whether a column's labels mark series that cover the same period.

    Unless its heading makes that ``likely``, the labels must come in blocks or in strict turns,
    which those of quality flags and compass points do not.
    """
    if not likely and not _is_text(column):
        return False
    codes, labels = pd.factorize(_text(column))
    count = len(labels)
    if not 1 < count <= min(len(codes) // 3, _MOST_LABELS):
        return False
    spans = pd.Series(times).groupby(codes).agg(["min", "max"]).sort_values("min")
    if not (spans["min"].iloc[1:].array < spans["max"].iloc[:-1].array).any():
        return False
    if likely or np.count_nonzero(np.diff(codes)) == count - 1:
        return True
    # Weekdays, months and the state of the tide take turns too.
    in_turns = len(codes) >= 6 * count and bool((codes[count:] == codes[:-count]).all())
    return in_turns and count not in (7, 12) and not all(map(_CYCLIC.fullmatch, labels))


def _jumps_between_places(column: Cells, times: pd.DatetimeIndex) -> bool:
    """Tell whether positions keep jumping among a few values, as no buoy or ship does."""
    codes, labels = pd.factorize(column.cells)
    if not 1 < len(labels) <= min(len(codes) // 3, _MOST_LABELS):
        return False
    places = pd.to_numeric(pd.Series(labels).astype(str).str.replace(",", "."), errors="coerce")
    degrees = np.append(places.to_numpy(float), np.nan)[codes][np.argsort(times, kind="stable")]
    degrees = degrees[(np.abs(degrees) <= 360) & (degrees != 0)]  # without codes for no fix
    steps = np.diff(degrees)
    return bool(min((steps > _APART).sum(), (steps < -_APART).sum()) > max(len(steps) / 10, 1))
