"""The report's sections on single sites, and its shares of statuses and warnings."""

import base64
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex

from metocean_dist.core.flags import Status, flag_kind
from metocean_dist.report.figures import plot_primitives, render
from metocean_dist.report.presentation import main_outputs, presentation_for
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.result_reader import Results
from metocean_dist.report.reading.values import status_name, warning_names
from metocean_dist.report.site_exhibits import base_case, exhibits
from metocean_dist.report.tables import Table, flags_in, tables

_MOST_CELLS = 4000
_FOLDED_FROM = 40  # rows


def analysis_at_site(name: str, data: xr.Dataset) -> dict[str, Any]:
    """Prepare the figures and the main tables of an analysis at one site for the template."""
    pictures, shown = [], []
    for exhibit, case in exhibits(data):
        if isinstance(exhibit, Table):
            shown.append(exhibit)
        else:
            svg = render.as_svg(render.render(exhibit, data, case)).encode()
            pictures.append({"title": exhibit.title, "svg": base64.b64encode(svg).decode()})
    base, case = base_case(data)
    rest = [name for name in main_outputs(data) if not any(t.name.startswith(name) for t in shown)]
    for bound in [name for name in rest if _is_bound_of(name, shown)]:
        # The bounds of a shaded table get its layout and its digits, to be read beside it.
        title = labels.capital(labels.long_name(base, bound))
        if alike := list(plot_primitives.shaded(base, bound, title)):
            shown += alike
            rest.remove(bound)
    causes = [status_name(code) for code in np.unique(data["status"]) if code != Status.OK]
    return {
        "name": name,
        "title": presentation_for(data).title,
        "case": case,
        "pictures": pictures,
        "tables": [_table(table) for table in (*shown, *tables(base, rest))],
        "missing": causes,
        "warnings": warning_names(np.bitwise_or.reduce(data["warnings"].to_numpy(), axis=None)),
    }


def _is_bound_of(name: str, shown: list[Table]) -> bool:
    """Tell whether an output is a confidence bound of an output that has one of these tables."""
    stem, _, side = name.rpartition("_")
    return side in ("lower", "upper") and any(table.name.startswith(stem) for table in shown)


def _table(table: Table) -> dict[str, Any]:
    if not table.row_titles and not table.column_title:  # single values read better downwards
        turned = {key: getattr(table, key).T for key in ("values", "status", "warnings")}
        rows = [(heading,) for heading in table.columns]
        table = replace(table, row_titles=["Result"], rows=rows, columns=["Value"], **turned)
    whole = len(table.rows)
    table = table.keeping(slice(max(_MOST_CELLS // len(table.columns), 1)))
    causes, bits = flags_in(table)
    return {
        "name": table.name,
        "title": table.title,
        "row_titles": table.row_titles,
        "column_title": table.column_title,
        "columns": [labels.number(each, 6) for each in table.columns],
        "rows": list(_rows(table)),
        "left_out": whole - len(table.rows),
        "folded": table.folded or whole > _FOLDED_FROM,
        "missing": [status_name(code) for code in causes],
        "warnings": warning_names(bits),
    }


def _rows(table: Table) -> Iterator[dict[str, Any]]:
    blues = colormaps["Blues"]
    shades = render.shades(table) if table.shaded else None
    alike = "Result" not in table.row_titles and "Unit" not in table.row_titles
    texts = [
        labels.column(each) if alike else [*map(labels.number, each)] for each in table.values.T
    ]
    for at, row in enumerate(table.rows):
        cells = []
        for column, value in enumerate(table.values[at]):
            text = render.cell_text(value, table) if table.shaded else texts[column][at]
            cell = {"text": text, "note": ", ".join(warning_names(table.warnings[at, column]))}
            if (status := table.status[at, column]) != Status.OK:
                cell = {"text": "n/a", "note": status_name(status), "missing": "yes"}
            elif shades is not None and value:
                cell["shade"] = to_hex(blues(0.55 * shades[at, column]))
            elif shades is not None:
                cell["zero"] = "yes"
            cells.append(cell)
        yield {"labels": [labels.number(each, 6) for each in row], "cells": cells}


def flag_shares(results: Results, data: xr.Dataset) -> dict[str, dict[str, float]]:
    """Compute the fraction of cases with each status and warning, at the sites with data.

    The result has an entry for each variable of flags. A further status, such as
    ``interval_status``, is left out if its shares are the same as those of ``status``.
    """
    names = [str(name) for name in data.data_vars if flag_kind(data.variables[name].attrs)]
    counts: dict[str, Counter[str]] = {name: Counter() for name in names}
    cases: Counter[str] = Counter()
    for _, batch in results.batches(data[names], results.sea):
        for name in names:
            codes = batch[name].to_numpy().ravel()
            cases[name] += len(codes)
            is_status = flag_kind(batch[name].attrs) == "status"
            unusual = codes[codes != (Status.OK if is_status else 0)]
            for code, count in zip(*np.unique(unusual, return_counts=True), strict=True):
                flags = [status_name(code)] if is_status else warning_names(code)
                counts[name].update(dict.fromkeys(flags, int(count)))
    shares = {
        name: {flag: n / cases[name] for flag, n in own.items()} for name, own in counts.items()
    }
    return {
        name: own for name, own in shares.items() if name == "status" or own != shares["status"]
    }
