"""The result of a screening, and its tables as text and as JSON."""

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
    """The result of `screen`.

    In each table of sites, the column ``number`` is the site's position in the order of the store.

    Attributes:
        shortlist: The chosen sites by name, best first, with each criterion's value and warnings.
        removed: One row for each step of the screening. ``removed`` counts the sites that the step
            removed, ``lacking`` those of them that had no value, and ``left`` the sites that
            remain. ``fail`` counts all sites with data that fail the step, and ``alone`` those that
            fail no other step.
        pareto: The sites on the Pareto front, best first. No other site is better than one of these
            in a ranking criterion and at least as good in the others.
        nearest_misses: If no site meets the criteria, the sites that come nearest. The column
            ``misses`` says by how much.
        ranges: Each criterion's spread in each area, with ``range`` = (max - min) / mean in %.
        representative: Each area's representative point.
        sites: Each criterion, ``score``, ``pareto``, ``removed_by`` and the bits of the criteria's
            ``warnings``, on the store's own grid or mesh.
        criteria: What each criterion reads, with its unit, limits and weight.
        notes: What to know before relying on the shortlist.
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
        """The shortlisted sites that have a position, in the form of a job's ``region.points``."""
        positions = self.shortlist[["latitude", "longitude"]].dropna().iterrows()
        return {str(name): {str(k): float(v) for k, v in row.items()} for name, row in positions}

    def to_dict(self) -> dict[str, Any]:
        """Give the notes and the tables as ``metocean-dist screen --json`` prints them."""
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
    """List the shortlisted sites, and then the representative points."""
    sites = [Site(str(name), int(at)) for name, at in screening.shortlist["number"].items()]
    found = screening.representative.dropna(subset="number")
    pairs = zip(found["area"], found["number"], strict=True)
    return sites + [Site(f"Representative of {area}", int(at)) for area, at in pairs]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Convert a table's rows into dictionaries that JSON can hold."""
    table = table.reset_index() if table.index.name else table
    rows = table.astype(object).to_dict("records")
    return [{str(name): plain(value) for name, value in row.items()} for row in rows]


def plain(value: Any) -> Any:
    """Convert a value for JSON: a missing value becomes None, and an infinite one becomes text."""
    value = value.item() if hasattr(value, "item") else value
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return None
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def titled_tables(screening: Screening, as_text: bool = True) -> dict[str, pd.DataFrame]:
    """Give the tables that have rows by their titles, with units in their headings."""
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
            if len(table) < len(screening.pareto):
                title += ", of which these score highest"
        if as_text:
            table = pd.DataFrame({key: _texts(key, table[key], name) for key in table})
        own = _units(screening, name)
        headings = {key: f"{key} ({own[key]})" for key in map(str, table) if own.get(key)}
        headings |= _STEP_HEADINGS if name == "removed" else {}
        if len(table):
            found[title] = table.rename(columns=headings)
    return found


def _units(screening: Screening, table: str) -> dict[str, str]:
    """Give the units of a table's columns. A criterion may share its name with another column."""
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
