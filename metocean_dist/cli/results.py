"""The commands ``screen``, ``report`` and ``export``."""

import contextlib
import json
import warnings
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from metocean_dist.cli.common import AsJson, Store, one_message, say
from metocean_dist.core.errors import InputError

_Criteria = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Include the shortlist of this criteria file (TOML)."),
]
_Sites = Annotated[
    list[str] | None,
    typer.Option(
        "--site",
        metavar="SITE",
        help="A site to include: LAT,LON or NAME=LAT,LON, a site's name, or a GeoJSON file of "
        "points. Can be repeated.",
    ),
]
_At = Annotated[
    list[str] | None,
    typer.Option(
        metavar="DIM=VALUE",
        help="Keep only this value of a dimension, as in period=DJF. Can be repeated.",
    ),
]
_Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite",
        help="Replace a file that metocean-dist did not write. An input is never replaced.",
    ),
]


def screen(
    store: Store,
    criteria: Annotated[str, typer.Option(metavar="FILE", help="The criteria file (TOML).")],
    output: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Write the shortlist: .geojson (which can be the points of a job), .csv or .xlsx.",
        ),
    ] = None,
    overwrite: _Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Rank the sites of a result store by the criteria in a file."""
    from metocean_dist.report import products

    with _telling(as_json):
        found = products.screen(store, criteria, output=output, overwrite=overwrite)
    say(json.dumps(found.to_dict(), indent=2) if as_json else str(found))


def report(
    store: Store,
    output: Annotated[str, typer.Option(metavar="FILE", help="The file to write (.html).")],
    criteria: _Criteria = None,
    sites: _Sites = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="ANALYSIS", help="Show only this analysis. Can be repeated."),
    ] = None,
    at: _At = None,
    title: Annotated[
        str, typer.Option(metavar="TEXT", help="The title of the report.")
    ] = "Metocean report",
    overwrite: _Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write one HTML file with maps, figures and tables."""
    from metocean_dist.report import products

    with _telling(as_json):
        choice = _choice(criteria, sites, only, at)
        outcome = products.write_report(store, output, title=title, overwrite=overwrite, **choice)
    say(json.dumps(outcome, indent=2) if as_json else _describe(outcome))


def export(
    store: Store,
    output: Annotated[
        str, typer.Option(metavar="FILE", help="A file that ends in .xlsx, .csv, .nc or .geojson.")
    ],
    criteria: _Criteria = None,
    sites: _Sites = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ANALYSIS[/OUTPUT]", help="Write only this analysis or output. Can be repeated."
        ),
    ] = None,
    at: _At = None,
    overwrite: _Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write results as a workbook, CSV, NetCDF or GeoJSON."""
    from metocean_dist.report import products

    with _telling(as_json):
        choice = _choice(criteria, sites, only, at)
        outcome = products.export(store, output, overwrite=overwrite, **choice)
    say(json.dumps(outcome, indent=2) if as_json else _describe(outcome))


@contextlib.contextmanager
def _telling(as_json: bool) -> Iterator[None]:
    with one_message(as_json), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is not finished ")  # the outcome says so
        yield


def _choice(criteria: Any, sites: Any, only: Any, at: list[str] | None) -> dict[str, Any]:
    values: dict[str, list[str]] = {}
    for pair in at or ():
        dim, _, value = pair.partition("=")
        if not value:
            raise InputError(f"--at {pair} has no value. Give one, as in --at period=DJF.")
        values.setdefault(dim.strip(), []).append(value.strip())
    return {"criteria": criteria, "sites": sites or None, "only": only or None, "at": values}


def _describe(outcome: Mapping[str, Any]) -> str:
    what = f"{', '.join(outcome['analyses'])} at {outcome['sites']:,} site(s)"
    wrote = f"Wrote {outcome['output']} ({outcome['bytes'] / 1e6:.2f} MB): {what}."
    return "\n".join([*outcome["notes"], wrote])
