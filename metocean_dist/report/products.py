"""The public functions that turn results into a screening, figures, a report or an export."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.output_overlap import check_output, files_named_in
from metocean_dist.core.paths import PathLike, local_path, locate
from metocean_dist.core.settings import as_list
from metocean_dist.engine.job_files import find_job_files
from metocean_dist.engine.store import ResultStore
from metocean_dist.report import files
from metocean_dist.report.export.scope import Scope
from metocean_dist.report.reading.named_sites import AnySites, Site, choose, middle_site
from metocean_dist.report.reading.result_reader import SITE, AnyResults, Results
from metocean_dist.report.results import STORE_PATH
from metocean_dist.report.screening.apply_criteria import sift
from metocean_dist.report.screening.criteria import read_criteria
from metocean_dist.report.screening.screening_result import Screening, chosen_sites, records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AnyCriteria = PathLike | Mapping[str, Any]
_FEW_SITES = 10


def screen(
    results: AnyResults,
    criteria: _AnyCriteria,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Screening:
    """Find the best sites. Only the values that the criteria name are read.

    Args:
        results: a store, what `open_results` or an analysis's function gives, or a dictionary of
            what several functions gave.
        criteria: a criteria file, or its keys as a dictionary.
        output: a file for the shortlist: ``.geojson``, which can be the points of a job, ``.csv``,
            or ``.xlsx`` with all tables of the screening.
        overwrite: whether to replace a file that metocean-dist did not write.

    Raises:
        InputError: if the criteria name what the results lack, or a file is unusable.
    """
    opened = Results.of(results)
    endings = (".geojson", ".csv", ".xlsx")
    path = None if output is None else _target(output, endings, opened, overwrite, criteria)
    if path and path.suffix.lower() == ".geojson":
        opened.places.require_globe("GeoJSON")
    screening = sift(opened, *read_criteria(criteria))
    if path:
        with files.writing(path) as partial:
            _write_shortlist(screening, Scope(opened).remarks, partial)
    return screening


def _write_shortlist(screening: Screening, remarks: list[str], path: Path) -> None:
    from metocean_dist.report.export import csv_file, geojson_file, workbook

    table = screening.shortlist.drop(columns="number").reset_index()
    if path.suffix.lower() == ".xlsx":
        workbook.write_screening(screening, path)
    elif path.suffix.lower() == ".csv":
        # The position keeps its bare headings, by which GIS programs recognise it.
        units = screening.criteria["unit"].items()
        table = table.rename(columns={name: f"{name} ({unit})" for name, unit in units if unit})
        csv_file.write_frame(table.assign(remarks=" ".join(remarks)) if remarks else table, path)
    else:
        about = {"remarks": screening.notes, "units": screening.criteria["unit"].to_dict()}
        geojson_file.write_points(records(table.rename(columns={"site": "name"})), path, about)


def write_report(
    results: AnyResults,
    output: PathLike,
    *,
    criteria: _AnyCriteria | None = None,
    sites: AnySites | None = None,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
    title: str = "Metocean report",
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write one HTML file, with maps and with figures and tables for some sites.

    Args:
        results: a store, what `open_results` or an analysis's function returns, or a dictionary
            of several such results by name.
        output: the HTML file to write. It must not be a file that the job or this call reads.
        criteria: criteria whose screening is shown, and whose shortlist gets figures.
        sites: sites that get figures: ``"54.2,3.1"``, ``"Name=54.2,3.1"``, a site's own name, a
            GeoJSON file of points, a list of these, or pairs of latitude and longitude by name.
            If neither ``sites`` nor ``criteria`` is given, results of up to ten sites show them
            all, and larger ones show the site in the middle.
        only: the analyses to show. By default, all.
        at: the values of dimensions to keep, such as ``{"limit": 2, "distribution": "weibull"}``.
        title: the heading.
        overwrite: whether to replace a file that metocean-dist did not write.

    Returns:
        What ``metocean-dist report --json`` prints.
    """
    from metocean_dist.report.html.page import page

    opened = Results.of(results)
    path = _target(output, (".html", ".htm"), opened, overwrite, criteria, sites)
    shown = _whole_analyses(opened, only, at)
    screening, chosen = _sites(opened, criteria, sites)
    remark = ""
    if screening and len(misses := screening.nearest_misses["number"]):
        chosen += map(Site, misses.index, misses)
        remark = f"These sites do NOT meet the criteria: {', '.join(misses.index)}."
    if not chosen and 0 < shown.sea.sum() <= _FEW_SITES:
        numbers = np.flatnonzero(shown.sea)
        chosen = list(map(Site, shown.places.names(numbers), numbers.tolist()))
    elif not chosen and shown.sea.any():
        chosen = [middle_site(shown)]
        remark = "No site was chosen, so the one in the middle of the map is shown as an example."
    html = page(shown, chosen, screening, title, remark)
    with files.writing(path) as partial:
        partial.write_text(html, encoding="utf-8", errors="replace", newline="\n")
    return _outcome(Scope(shown, chosen, screening), path)


def export(
    results: AnyResults,
    output: PathLike,
    *,
    criteria: _AnyCriteria | None = None,
    sites: AnySites | None = None,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write results as ``.xlsx``, ``.csv``, ``.nc`` or ``.geojson``, by the ending of ``output``.

    The arguments are those of `write_report`. Without ``criteria`` and ``sites``, all sites are
    written. ``only`` may also name single outputs, as in ``"access/wait_mean"``.

    Returns:
        What ``metocean-dist export --json`` prints.

    Raises:
        InputError: also if the format has no room for the results.
    """
    from metocean_dist.report.export import csv_file, geojson_file, netcdf, workbook

    opened = Results.of(results)
    endings = (".xlsx", ".csv", ".nc", ".geojson")
    path = _target(output, endings, opened, overwrite, criteria, sites)
    shown = opened.narrowed(only, at)
    screening, chosen = _sites(opened, criteria, sites)
    if screening and not chosen:
        raise InputError(
            "no site meets the criteria. 'metocean-dist screen' shows the nearest misses."
        )
    scope = Scope(shown, chosen or None, screening)
    writers = {
        ".xlsx": workbook.write_workbook,
        ".csv": csv_file.write_csv,
        ".geojson": geojson_file.write_features,
    }
    with files.writing(path) as partial:
        if writer := writers.get(path.suffix.lower()):
            writer(scope, partial)
        else:
            netcdf.write_netcdf(scope, partial, flat=bool(only) and len(shown.analyses) == 1)
    return _outcome(scope, path)


def site_figures(
    results: AnyResults,
    site: AnySites | None = None,
    *,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
) -> dict[str, "Figure"]:
    """Draw the report's figures of one site. Return them by names such as ``access/wait``.

    ``site`` is written like one of the ``sites`` of `write_report`. It may be left out if the
    results have only one site. The figures are matplotlib figures, and include the shaded tables.
    A figure that would have no values is left out.
    """
    from metocean_dist.report.figures.render import render
    from metocean_dist.report.site_exhibits import exhibits

    shown = _whole_analyses(Results.of(results), only, at)
    chosen = [] if site is None else choose(shown, site)
    if len(chosen) > 1 or (not chosen and shown.places.count > 1):
        raise InputError('the figures show one site. Choose it, as in site="54.2,3.1".')
    number = chosen[0].number if chosen else 0
    figures = {}
    for name, whole in shown.analyses.items():
        data = shown.at_sites(whole, [number]).isel({SITE: 0})
        for exhibit, case in exhibits(data):
            context = "; ".join(filter(None, [case, shown.places.describe(number)]))
            figures[f"{name}/{exhibit.name}"] = render(exhibit, data, context)
    return figures


def map_figure(
    results: AnyResults,
    result: str,
    *,
    at: Mapping[str, Any] | None = None,
    sites: AnySites | None = None,
) -> "Figure":
    """Draw a map of a ``result`` such as ``"access/wait_mean"``, with any ``sites`` marked.

    ``at`` names a value of each dimension. A dimension that it leaves out takes a default,
    which the title states: the whole year, or the value nearest to 24 h, 50 years or P50. Any
    other dimension takes its first value.
    """
    from metocean_dist.report.figures.maps import draw_map

    opened = Results.of(results)
    return draw_map(opened, result, at or {}, [] if sites is None else choose(opened, sites))


def _target(
    output: PathLike,
    endings: Sequence[str],
    results: Results,
    overwrite: bool,
    criteria: _AnyCriteria | None,
    sites: AnySites | None = None,
) -> Path:
    """Check that a file may be written, and that neither this command nor the job has read it."""
    path = local_path(output)
    inputs = [locate(file) for file in files_named_in([sites], Path())]
    if criteria is not None:
        keys, folder = read_criteria(criteria)
        inputs += [locate(file, folder) for file in files_named_in(keys.model_dump(), folder)]
        inputs += [] if isinstance(criteria, Mapping) else [locate(criteria)]
    check_output(path, inputs)
    for store in _stores_of(results):
        check_output(path, [store.path], "the store")
        found, names = find_job_files(store)
        check_output(path, found, "the job's input")
        # Of our own products, only a shortlist in GeoJSON can be the input of a job.
        has_name = path.name.casefold() in map(str.casefold, names) and os.path.isfile(path)
        if has_name and (path.suffix.lower() == ".geojson" or not files.is_ours(path)):
            raise InputError(
                f"the output {path} has the name of an input of the job that wrote {store.path}, "
                "and may be that input. Choose another output."
            )
    return files.target(path, endings, overwrite)


def _stores_of(results: Results) -> list[ResultStore]:
    """List the stores that results come from, also if `open_results` was used to open them."""
    if results.store:
        return [results.store]
    paths = {data.encoding.get(STORE_PATH) for data in results.analyses.values()}
    return [ResultStore(locate(path)) for path in paths if path]


def _whole_analyses(results: Results, only: Any, at: Mapping[str, Any] | None) -> Results:
    from metocean_dist.report.site_exhibits import check_drawable

    for name in as_list(only or ()):
        if "/" in name:
            analysis = name.partition("/")[0]
            raise InputError(f"figures need whole analyses. Give '{analysis}', not '{name}'.")
        results.analysis(name)
    shown = results.narrowed(only, at)
    for name, data in shown.analyses.items():
        check_drawable(name, results.analyses[name], data)
    return shown


def _sites(
    results: Results, criteria: _AnyCriteria | None, sites: AnySites | None
) -> tuple[Screening | None, list[Site]]:
    named = [] if sites is None else choose(results, sites)
    screening = None if criteria is None else sift(results, *read_criteria(criteria))
    numbers = {site.name: site.number for site in named}
    if screening is None:
        return None, named
    for site in chosen_sites(screening):
        if site.name not in numbers:
            named.append(site)
        elif site.number != numbers[site.name]:
            raise InputError(
                f"the shortlist has a site '{site.name}' too. Give yours another name."
            )
    return screening, named


def _outcome(scope: Scope, path: Path) -> dict[str, Any]:
    places = scope.results.places
    notes = [*scope.remarks, *(scope.screening.notes if scope.screening else [])]
    for site in scope.chosen or ():
        if site.distance is not None:
            where = places.describe(site.number)
            notes.append(f"{site.name} is the site at {where}, {site.distance:.1f} km away.")
    return {
        "output": str(path),
        "bytes": os.path.getsize(path),
        "analyses": list(scope.results.analyses),
        "sites": len(scope.numbers),
        "complete": not scope.results.unfinished,
        "synthetic": bool(scope.results.synthetic),
        "notes": list(dict.fromkeys(notes)),
    }
