"""Drawing charts and shaded tables with matplotlib, in the look that all figures share."""

import contextlib
import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from metocean_dist.core.flags import Status
from metocean_dist.report.figures.chart import Exhibit
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.values import status_name, warning_names
from metocean_dist.report.tables import Table, flags_in

ALERT = "#9A3B00"

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 8),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "grid.color": "#E3E3E3",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "svg.fonttype": "none",
    "svg.hashsalt": "metocean-dist",
    "text.parse_math": False,  # names from files may hold dollar signs
    "text.usetex": False,
}
_MOST_NUMBERS = 1500


class ShownFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Apply the matplotlib style that all figures share, for the duration of a ``with`` block."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a browser has more of them
        yield


def blank(title: str, remarks: Sequence[str], size: tuple[float, float] = (6.4, 4.0)) -> Figure:
    """Create an empty figure with a title, and with ``remarks`` such as warnings at its foot."""
    figure = ShownFigure(figsize=size, layout="constrained")
    lines = [line for part in title.split("\n") for line in textwrap.wrap(part, int(12 * size[0]))]
    figure.suptitle("\n".join(lines), fontsize=10, x=0.012, ha="left")
    if text := textwrap.fill(" ".join(remarks), int(15.5 * size[0])):
        figure.supxlabel(text, fontsize=7.5, color=ALERT, x=0.012, ha="left")
    return figure


def remarks(data: xr.Dataset, causes: Sequence[int], bits: int) -> list[str]:
    """List the notices for a figure's foot: synthetic input, warnings and missing values."""
    found = ["SYNTHETIC weather."] if "synthetic" in data.attrs else []
    if bits:
        found.append(f"Warnings: {', '.join(warning_names(bits))}.")
    if gaps := [status_name(code) for code in causes if code != Status.NO_DATA]:
        found.append(f"Some values are missing: {', '.join(gaps)}.")
    return found


def render(exhibit: Exhibit, data: xr.Dataset, context: str = "") -> Figure:
    """Draw a chart, or a table as shaded cells. ``context`` is written under the title."""
    with styled():
        if isinstance(exhibit, Table):
            return _cells(exhibit, context, remarks(data, *flags_in(exhibit)))
        title = f"{exhibit.title}\n{'; '.join(filter(None, [exhibit.case, context]))}"
        size = (6.4, 4.0 if exhibit.panels == 1 else 1.7 * exhibit.panels + 0.8)
        figure = blank(title, remarks(data, *exhibit.flags()), size)
        polar = {"projection": "polar"} if exhibit.polar else {}
        axes = figure.subplots(exhibit.panels, sharex=True, subplot_kw=polar)
        exhibit.draw(axes, exhibit.data)
        for each in figure.axes:
            if each.get_yscale() == "linear" and max(map(abs, each.get_ylim())) >= 1e4:
                each.yaxis.set_major_formatter(lambda value, _: labels.number(value, 5))
        return figure


def as_svg(figure: Figure) -> str:
    """Convert a figure into SVG text that refers to no other file."""
    text = io.StringIO()
    with styled():
        # Unlike savefig, this does not draw everything a second time for the layout.
        unstated = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        canvas: Any = FigureCanvasSVG(figure)
        canvas.print_svg(text, metadata=unstated)
    return text.getvalue()[text.getvalue().index("<svg") :]


def shades(table: Table) -> Any:
    """Give each cell a shade from 0 to 1, on a power scale that keeps small values visible."""
    values = table.values.astype(float)
    finite = values[np.isfinite(values)]
    if not len(finite) or finite.min() == finite.max():
        return np.where(values > 0, 0.3, 0)
    power = 0.2 if table.unit == "per year" else 0.6
    scale = PowerNorm(power, finite.min(), finite.max(), clip=True)
    return np.asarray(scale(np.nan_to_num(values, nan=finite.min())))


def cell_text(value: Any, table: Table) -> str:
    """Format a value of a shaded table, with the decimals that suit the table's unit."""
    if not isinstance(value, float) or not np.isfinite(value) or value == 0:
        return labels.number(value)
    decimals = 1 if table.unit != "%" or "frequency" not in table.name else 2
    if table.unit in ("", "per year"):
        return labels.number(value, 3) if abs(value) >= 0.01 else "<0.01"
    if 0 < value < 0.5 * 10**-decimals:
        return f"<{10**-decimals:g}"
    return f"{value:,.{decimals if abs(value) < 1000 else 0}f}"


def _cells(table: Table, context: str, said: Sequence[str]) -> Figure:
    rows = [", ".join(labels.number(each, 6) for each in row) for row in table.rows]
    texts = [[cell_text(value, table) or "n/a" for value in row] for row in table.values]
    if "frequency" in table.name or table.unit == "per year":
        texts = [["" if text == "0" else text for text in row] for row in texts]
    widest = max(len(text) for row in texts for text in row)
    width = 1 + 0.07 * max(map(len, rows)) + (0.1 + 0.065 * max(widest, 4)) * len(table.columns)
    size = (min(max(width, 6.4), 18), min(1.9 + 0.22 * len(rows), 40))
    figure = blank(f"{table.title}\n{context}", said, size)
    axes, shade = figure.subplots(), shades(table)
    axes.imshow(shade, cmap="Blues", vmin=0, vmax=1.15, aspect="auto")
    if shade.size <= _MOST_NUMBERS:
        for (row, column), level in np.ndenumerate(shade):
            text, colour = texts[row][column], "white" if level > 0.7 else "black"
            axes.text(column, row, text, ha="center", va="center", size=7, color=colour)
    columns = [labels.number(each, 6) for each in table.columns]
    turned = 90 if max(map(len, columns)) > 5 and len(columns) > 6 else 0
    axes.set_xticks(range(len(columns)), columns, rotation=turned, size=8)
    axes.set_yticks(range(len(rows)), rows, size=8)
    axes.set(xlabel=table.column_title, ylabel=", ".join(table.row_titles))
    axes.grid(False)
    return figure
