"""Assembling the HTML report from its templates, maps and sections."""

import base64
import datetime as dt
import hashlib
import json
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from metocean_dist.report import provenance
from metocean_dist.report.files import GENERATOR
from metocean_dist.report.html import sections
from metocean_dist.report.html.map_data import atlas
from metocean_dist.report.presentation import explain_flags, presentation_for
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.named_sites import Site
from metocean_dist.report.reading.places import Places
from metocean_dist.report.reading.result_reader import SITE, Results
from metocean_dist.report.screening.screening_result import Screening, titled_tables

MOST_SITES = 20

_ROOM = 23e6  # bytes, which keeps the file under 25 MB
_SITES_ROOM = 9e6
_LISTED_ROWS = 200
_SCRIPTS = ("unpacking", "numbers", "ground", "field", "chart", "selectors")
_PACKAGE = "metocean_dist.report.html"


def page(
    results: Results, sites: Sequence[Site], screening: Screening | None, title: str, remark: str
) -> str:
    """Render the report as HTML. ``remark`` tells the reader how the sites were chosen."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["percent"] = labels.percent
    shown: list[dict[str, Any]] = []
    for at, section in enumerate(_site_sections(results, sites[:MOST_SITES])):
        html = templates.get_template("site.html").render(site=section, number=at)
        if shown and sum(len(each["html"]) for each in shown) + len(html) > _SITES_ROOM:
            break
        shown.append({"name": section["name"], "html": Markup(html)})
    analyses: list[dict[str, Any]] = [
        {
            "name": name,
            "kind": str(data.attrs.get("kind")),
            "title": presentation_for(data).title,
            "method": presentation_for(data).method,
            "assumptions": provenance.assumptions(data),
            "settings": provenance.parameters_of(data),
            "flags": sections.flag_shares(results, data),
        }
        for name, data in results.analyses.items()
    ]
    seen = {
        each["name"]: (each["kind"], {flag for shares in each["flags"].values() for flag in shares})
        for each in analyses
    }
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in _SCRIPTS)])
    content: dict[str, Any] = {
        "title": title,
        "generator": GENERATOR,
        "date": f"{dt.date.today():%Y-%m-%d}",
        "synthetic": results.synthetic,
        "unfinished": results.unfinished,
        "source": provenance.of_store(results),
        "screening": screening and _screening(screening),
        "sites": shown,
        "remark": remark,
        "sites_left_out": len(sites) - len(shown),
        "analyses": analyses,
        "meanings": explain_flags(seen),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "style": Markup(_asset("page.css")),
        "atlas": None,
        "omitted": [],
        "unmappable": results.places.unmappable,
    }
    template = templates.get_template("page.html")
    if results.places.count > 1 and results.sea.any() and not results.places.unmappable:
        room = _ROOM - len(template.render(content).encode())
        maps, content["omitted"] = atlas(results, sites[:_LISTED_ROWS], screening, room)
        # Without "<", nothing in the data can end its element.
        content["atlas"] = Markup(json.dumps(maps, separators=(",", ":")).replace("<", "\\u003c"))
    return template.render(content)


def _asset(name: str) -> str:
    return resources.files(_PACKAGE).joinpath("assets", name).read_text(encoding="utf-8")


def _site_sections(results: Results, sites: Sequence[Site]) -> Iterator[dict[str, Any]]:
    """Yield the name, the position and the figures and tables of each site."""
    numbers = [site.number for site in sites]
    loaded = {
        name: results.at_sites(data, numbers) for name, data in results.analyses.items() if numbers
    }
    for at, site in enumerate(sites):
        facts = [results.places.describe(site.number)]
        if results.depth is not None and np.isfinite(depth := results.depth[site.number]):
            facts.append(f"depth {depth:.1f} m")
        if (distance := _distance(results.places, site)) is not None:
            facts.append(f"{distance:.1f} km from the position that was asked for")
        analyses = [
            sections.analysis_at_site(n, data.isel({SITE: at})) for n, data in loaded.items()
        ]
        is_only = results.places.count == 1 and results.places.labels is None and site.name == "0"
        name = f"Site {site.name}" if site.name.isdecimal() else site.name
        name = "The site" if is_only else name
        yield {"name": name, "facts": ", ".join(filter(None, facts)), "analyses": analyses}


def _distance(places: Places, site: Site) -> float | None:
    """Give the distance in km from the position that the user or the job asked for, if any."""
    if site.distance is None and {"distance", "point_latitude"} <= places.coords.keys():
        return float(places.flat("distance")[site.number])
    return site.distance


def _screening(screening: Screening) -> dict[str, Any]:
    """Prepare a screening's notes and tables for the template, with the shortlist first."""
    tables = [
        {
            "title": title,
            "columns": [str(name).replace("_", " ") for name in table],
            "rows": table.head(_LISTED_ROWS).to_numpy().tolist(),
            "numeric": [
                table[name].str.fullmatch(r"[-+\d.,e∞]*").all() and name != "site" for name in table
            ],
            "left_out": max(len(table) - _LISTED_ROWS, 0),
        }
        for title, table in titled_tables(screening).items()
    ]
    tables.sort(key=lambda table: not str(table["title"]).startswith(("Shortlist", "Nearest")))
    said_above = ("SYNTHETIC", "NOT FINISHED")
    return {"notes": [n for n in screening.notes if not n.startswith(said_above)], "tables": tables}
