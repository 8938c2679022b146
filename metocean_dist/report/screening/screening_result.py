"""What a screening found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xarray as xr

from metocean_dist.core.sphere import Point
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.named_sites import Site

_TEXT_ROWS = 50
_STEP_HEADINGS = {
    "lacking": "for lack of a value",
    "fail": "all that fail",
    "alone": "fail only this",
}


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
    """What `screen` found. Tables of sites give each one's ``number`` in the order of the store.

    Attributes:
        shortlist: the chosen sites by name, best first, with each criterion's value and warnings.
        removed: for each step in turn, the sites that it ``removed``, how many of them are
            ``lacking`` its value, and how many are ``left``; then the sites with data that
            ``fail`` it, and those that fail it ``alone``.
        pareto: the sites on the Pareto front, best first.
        nearest_misses: if no site is left, those that come nearest, and what each ``misses``.
        ranges: each criterion's spread in each area, with ``range`` = (max - min) / mean in %.
        representative: each area's representative point.
        sites: on the store's own sites, each criterion, ``score``, ``pareto``, ``removed_by``
            and the bits of the criteria's ``warnings``.
        criteria: what each criterion reads, with its unit, limits and weight.
        notes: what to know before using it.
    """

    shortlist: pd.DataFrame
    removed: pd.DataFrame
    pareto: pd.DataFrame
    nearest_misses: pd.DataFrame
    ranges: pd.DataFrame
    representative: pd.DataFrame
    sites: xr.Dataset
    criteria: pd.DataFrame
    notes: list[str]
    _outlines: Mapping[str, list[Any]] = field(default_factory=dict)
    _ports: Mapping[str, Point] = field(default_factory=dict)

    @property
    def points(self) -> dict[str, dict[str, float]]:
        """The shortlisted sites that have a position, as the ``points`` of a job's region."""
        positions = self.shortlist[["latitude", "longitude"]].dropna().iterrows()
        return {str(name): {str(k): float(v) for k, v in row.items()} for name, row in positions}

    def to_dict(self) -> dict[str, Any]:
        """What ``metocean-dist screen --json`` prints."""
        tables = {name: records(table) for name, table in self._tables().items()}
        attrs = self.sites.attrs
        marks = {"synthetic": "synthetic" in attrs, "complete": "unfinished" not in attrs}
        return marks | {"notes": self.notes} | tables

    def __repr__(self) -> str:
        parts = ["\n".join(self.notes)] if self.notes else []
        for title, table in titled_tables(self).items():
            cells = table.head(_TEXT_ROWS).astype(str)
            more = f"\n... and {len(table) - _TEXT_ROWS:,} more" if len(table) > _TEXT_ROWS else ""
            parts.append(f"{title}\n{_aligned(cells)}{more}")
        return "\n\n".join(parts)

    def _tables(self) -> dict[str, pd.DataFrame]:
        names = ("criteria", "removed", "shortlist", "pareto", "nearest_misses", "ranges")
        return {name: getattr(self, name) for name in (*names, "representative")}


def chosen_sites(screening: Screening) -> list[Site]:
    """The shortlist, and then the representative points."""
    sites = [Site(str(name), int(at)) for name, at in screening.shortlist["number"].items()]
    found = screening.representative.dropna(subset="number")
    pairs = zip(found["area"], found["number"], strict=True)
    return sites + [Site(f"Representative of {area}", int(at)) for area, at in pairs]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as JSON can hold them."""
    table = table.reset_index() if table.index.name else table
    rows = table.astype(object).to_dict("records")
    return [{str(name): plain(value) for name, value in row.items()} for row in rows]


def plain(value: Any) -> Any:
    """A value as JSON can hold it: None for a missing one, and text for an infinite one."""
    value = value.item() if hasattr(value, "item") else value
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def titled_tables(screening: Screening, as_text: bool = True) -> dict[str, pd.DataFrame]:
    """The tables that have rows, with units in their headings, for people to read."""
    front = f"Pareto front: {len(screening.pareto):,} site(s) that no other beats on all counts"
    titles = {
        "criteria": "Criteria",
        "removed": "Sites removed, step by step",
        "shortlist": "Shortlist",
        "nearest_misses": "Nearest misses: these sites do NOT meet the criteria",
        "pareto": front,
        "ranges": "Range in each area: (max - min) / mean",
        "representative": "Representative points: in the top quarter by mean and by extreme wind",
    }
    found = {}
    for name, title in titles.items():
        table = screening._tables()[name].drop(columns="number", errors="ignore")
        table = table.reset_index() if table.index.name else table
        if name == "pareto":
            table = table.drop(columns="pareto").head(10 if as_text else len(table))
            title += ", of which these score highest" * (len(table) < len(screening.pareto))
        if as_text:
            table = pd.DataFrame({key: _texts(key, table[key], name) for key in table})
        own = _units(screening, name)
        headings = {key: f"{key} ({own[key]})" for key in map(str, table) if own.get(key)}
        headings |= _STEP_HEADINGS if name == "removed" else {}
        if len(table):
            found[title] = table.rename(columns=headings)
    return found


def _units(screening: Screening, table: str) -> dict[str, str]:
    """The units of a table's columns. A criterion may be named like a column of another table."""
    criteria = {str(name): unit for name, unit in screening.criteria["unit"].items()}
    position = {"latitude": "°N", "longitude": "°E"}
    if table == "representative":
        winds = ("mean_wind", "extreme_wind")
        units = {n: criteria.get(f"representative.{n}", criteria.get(n, "")) for n in winds}
        return position | units | {"extreme_wind_max": units["extreme_wind"]}
    others = {"criteria": {}, "removed": {}, "ranges": {"range": "%"}}
    return others.get(table, position | criteria)


def _texts(column: Any, values: Any, table: str) -> list[str]:
    values = [value if value is not None else "" for value in map(plain, values)]
    if column == "pareto":
        return ["yes" if value else "no" for value in values]
    if column == "warnings":
        return [value or "none" for value in values]
    if column in ("latitude", "longitude", "score"):
        return [f"{value:.3f}" if value != "" else "" for value in values]
    if table in ("criteria", "ranges"):
        return [labels.number(value, 6 if table == "criteria" else 4) for value in values]
    return labels.column(values)


def _aligned(cells: pd.DataFrame) -> str:
    rows = [[str(name) for name in cells.columns], *cells.to_numpy().tolist()]
    rows = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(f"  {line}" for line in lines)
