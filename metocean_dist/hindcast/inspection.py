"""Describe a hindcast for ``inspect``: what was recognised in its files, and what was assumed."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from metocean_dist.core.counts import totals
from metocean_dist.core.faults import (
    SUSPECT,
    Findings,
    accepted_kinds,
    describe_findings,
    findings_of,
    is_checked,
    screen,
)
from metocean_dist.core.layout import MONTHLY, Layout, whole_window
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.ingest.passes import calls_for_ingest
from metocean_dist.hindcast.joining.files import FileSource
from metocean_dist.hindcast.sites import geography
from metocean_dist.hindcast.source import Source

_READ_BYTES = 2**28  # of all variables; larger input is described without reading its values


def describe(source: Source) -> dict[str, Any]:
    """Return what ``metocean-dist inspect --json`` prints, without the starting job."""
    layout, grids = source.layout, [s for s in source.walk() if isinstance(s, FileSource)]
    input_files = [input_file for grid in grids for input_file in grid.input_files]
    sizes = (g.layout.site_count * sum(map(g.layout.site_bytes, g.layout.fields)) for g in grids)
    is_read = bool(grids) and sum(sizes) <= _READ_BYTES
    variables, repeated = {}, second_names(source)
    findings: Findings = {}
    for name, field in ((n, f) for n, f in layout.fields.items() if n not in repeated):
        variables[name] = {
            "recognised": quantity(name) is not None,
            "units": field.attrs.get("units"),
            "series": field.timed,
            "further_dimensions": dict(field.extra),
            **_origin(name, grids, layout),
            **(_values(source, name, findings) if is_read else {}),
        }
    notes = source.all_notes()
    if any(MONTHLY in field.attrs for field in layout.fields.values()):
        notes.append("These are monthly values, on a daily axis. No analysis can use them.")
    places = geography.places(layout)
    return {
        "files": len(input_files),
        "formats": dict(Counter(input_file.format for input_file in input_files)),
        "grid": _grid_kind(layout),
        "dimensions": dict(layout.sites),
        "sites": layout.site_count,
        "extent": places and geography.describe_extent(*places),
        "start": layout.time.start.isoformat(),
        "end": layout.time.end.isoformat(),
        "step_hours": layout.time.step_hours,
        "steps": layout.time.size,
        "values_read": is_read,
        "needs_ingest": calls_for_ingest(source, [source.main_variable]),
        "variables": variables,
        "second_names": repeated,
        "notes": notes,
        SUSPECT: describe_findings(findings),
    }


def second_names(source: Source) -> list[str]:
    """List the variables that only repeat a recognised one under its name in the file."""
    grids = (each for each in source.walk() if isinstance(each, FileSource))
    return [name for grid in grids for name in grid.second_names()]


def _grid_kind(layout: Layout) -> str:
    if len(layout.sites) < 2:
        return "mesh or stations" if layout.sites else "single series"
    names = geography.place_names(layout) or ()
    return "curvilinear grid" if any(layout.coords[n].ndim > 1 for n in names) else "regular grid"


def _origin(name: str, grids: Sequence[FileSource], layout: Layout) -> dict[str, Any]:
    """Return the columns that a variable comes from, notes on them, and its share of the times."""
    grid = next((grid for grid in grids if name in grid.layout.fields), None)
    if grid is None:
        return {"from": [], "notes": []}
    recipes = grid.recipes_of(name)
    origin: dict[str, Any] = {
        "from": grid.columns_of(name),
        "notes": list(dict.fromkeys(note for each in recipes for note in each.notes)),
    }
    if layout.fields[name].timed:
        schedule = grid.schedule_of(name)
        timing, rows = schedule.timing, sum(placed.size for placed in schedule.placements)
        rows = rows if timing.bins is None else len(np.unique(timing.bins))
        rows += sum((last - first) // gap * (gap - 1) for first, last, gap in timing.bridges)
        origin["coverage"] = rows / layout.time.size
    return origin


def _values(source: Source, name: str, findings: Findings) -> dict[str, Any]:
    """Return a variable's range, counts and coverage at sea, and add its faults to ``findings``."""
    everywhere = whole_window(source.layout.sites)
    reading = source.counted([name], everywhere)
    series, field, time = reading.values[name], source.layout.fields[name], source.layout.time
    if field.timed and is_checked(name):
        faults = screen(name, series, time.step_hours).without(accepted_kinds(field.attrs)).faults
        findings |= findings_of(name, series, faults, time, source.site_labels(everywhere))
    values = series.reshape(source.layout.site_count, -1)
    valid = np.isfinite(values)
    sea = valid.any(axis=1)
    found = {"sites_with_data": int(sea.sum()), "counts": totals(reading.counts[name])}
    if not sea.any():
        return found | {"coverage": 0.0}
    known = values[valid]
    range_ = {"lowest": float(known.min()), "highest": float(known.max())}
    return found | {"coverage": float(valid[sea].mean())} | range_
