"""The public functions that turn results into a screening, figures, a report or an export."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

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
from metocean_dist.report.screening.apply_criteria import apply_criteria
from metocean_dist.report.screening.criteria import AnyCriteria, read_criteria
from metocean_dist.report.screening.screening_result import Screening, chosen_sites, records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_SITES = 10


class WrittenFile(TypedDict):
    """The description of a report or an export that was written.

    Attributes:
        output: The path of the file.
        bytes: The size of the file.
        analyses: The names of the analyses in it.
        sites: The number of sites that were exported, or chosen for the report's figures.
        complete: False if the result store was unfinished.
        synthetic: True if the hindcast was synthetic.
        notes: What to know before using the file.
    """

    output: str
    bytes: int
    analyses: list[str]
    sites: int
    complete: bool
    synthetic: bool
    notes: list[str]


def screen(
    results: AnyResults,
    criteria: AnyCriteria,
    *,
    output: PathLike | None = None,
    overwrite: bool = False,
) -> Screening:
    """Find the sites that meet some limits, rank them, and make a shortlist.

    Only the values that the criteria name are read. A site that lacks one of them is not ranked.

    Args:
        results: The path of a result store, what `open_results` or an analysis's function returns,
            or a dictionary of several such results by name.
        criteria: The path of a criteria file (TOML), or a dictionary with the same keys.
        output: A file for the shortlist. A ``.geojson`` file can serve as the points of another
            job, a ``.csv`` file holds the shortlist, and an ``.xlsx`` file holds all tables of the
            screening.
        overwrite: Whether to replace a file that metocean-dist did not write.

    Returns:
        The shortlist, the number of sites that each criterion removed, and further tables.

    Raises:
        InputError: If the criteria name a value that the results lack, or a file is unusable.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={"rows": 2, "columns": 2, "years": 1, "step": 3})
        >>> climate = md.statistics(basin, variables="hs", periods="year")
        >>> calm = {"result": "value_mean", "max": 5, "prefer": "low"}
        >>> found = md.screen(climate, {"count": 2, "criteria": {"mean_hs": calm}})
        >>> list(found.shortlist.index)
        ['S1', 'S2']
    """
    opened = Results.of(results)
    extensions = (".geojson", ".csv", ".xlsx")
    path = (
        None if output is None else _checked_output(output, extensions, opened, overwrite, criteria)
    )
    if path and path.suffix.lower() == ".geojson":
        opened.places.require_globe("GeoJSON")
    screening = apply_criteria(opened, *read_criteria(criteria))
    if path:
        with files.writing(path) as partial:
            _write_shortlist(screening, Scope(opened).remarks, partial)
    return screening


def _write_shortlist(screening: Screening, remarks: list[str], path: Path) -> None:
    """Write a screening in the format that the file's extension names."""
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
    criteria: AnyCriteria | None = None,
    sites: AnySites | None = None,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
    title: str = "Metocean report",
    overwrite: bool = False,
) -> WrittenFile:
    """Write a report as one HTML file, with maps, and with figures and tables for some sites.

    Args:
        results: The path of a result store, what `open_results` or an analysis's function returns,
            or a dictionary of several such results by name.
        output: The HTML file to write. It must not be a file that the job or this call reads.
        criteria: A criteria file, or a dictionary with its keys. The report then shows the
            screening, and has figures for the shortlisted sites.
        sites: The sites that get figures: a position such as ``"54.2,3.1"`` or ``"Name=54.2,3.1"``,
            a site's name in the hindcast, a GeoJSON file of points, a list of these, or a
            dictionary of ``(latitude, longitude)`` by name. Without ``sites`` and ``criteria``,
            results of up to ten sites show them all, and larger results show the site in the
            middle.
        only: The names of the analyses to show. By default, all are shown.
        at: The values of dimensions to keep, such as ``{"limit": 2, "distribution": "weibull"}``.
        title: The heading of the report.
        overwrite: Whether to replace a file that metocean-dist did not write.

    Returns:
        The file's path and size, its analyses, its number of sites and any notes, as
            ``metocean-dist report --json`` prints them.

    Example:
        >>> import tempfile
        >>> import metocean_dist as md
        >>> site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 2, "step": 3})
        >>> uptime = md.persistence(site, limits={"hs": 2}, durations=24)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     md.write_report({"uptime": uptime}, f"{folder}/site.html")["analyses"]
        ['uptime']
    """
    from metocean_dist.report.html.page import page

    opened = Results.of(results)
    path = _checked_output(output, (".html", ".htm"), opened, overwrite, criteria, sites)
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
    return _describe_file(Scope(shown, chosen, screening), path)


def export(
    results: AnyResults,
    output: PathLike,
    *,
    criteria: AnyCriteria | None = None,
    sites: AnySites | None = None,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> WrittenFile:
    """Write results as a workbook, or as a CSV, NetCDF or GeoJSON file.

    Args:
        results: The path of a result store, what `open_results` or an analysis's function returns,
            or a dictionary of several such results by name.
        output: The file to write. Its extension chooses the format: ``.xlsx``, ``.csv``, ``.nc`` or
            ``.geojson``.
        criteria: A criteria file, or a dictionary with its keys. The shortlisted sites and the
            representative points are then written.
        sites: The sites to write, in any form that `write_report` takes. Without ``sites`` and
            ``criteria``, all sites are written.
        only: The analyses to write, or single outputs such as ``"access/wait_mean"``. By default,
            all are written.
        at: The values of dimensions to keep, such as ``{"period": "DJF"}``.
        overwrite: Whether to replace a file that metocean-dist did not write.

    Returns:
        The file's path and size, its analyses, its number of sites and any notes, as
            ``metocean-dist export --json`` prints them.

    Raises:
        InputError: If the selection or the file is unusable, or the results have more values than
            the format can hold.

    Example:
        >>> import tempfile
        >>> import metocean_dist as md
        >>> site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 2, "step": 3})
        >>> uptime = md.persistence(site, limits={"hs": 2}, durations=24)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     md.export(uptime, f"{folder}/uptime.csv", only="window_mean")["sites"]
        1
    """
    from metocean_dist.report.export import csv_file, geojson_file, netcdf, workbook

    opened = Results.of(results)
    extensions = (".xlsx", ".csv", ".nc", ".geojson")
    path = _checked_output(output, extensions, opened, overwrite, criteria, sites)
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
    return _describe_file(scope, path)


def site_figures(
    results: AnyResults,
    site: AnySites | None = None,
    *,
    only: str | Sequence[str] | None = None,
    at: Mapping[str, Any] | None = None,
) -> dict[str, "Figure"]:
    """Draw the figures and the shaded tables that a report shows for one site.

    Args:
        results: The path of a result store, what `open_results` or an analysis's function returns,
            or a dictionary of several such results by name.
        site: A position such as ``"54.2,3.1"`` (latitude first), or a site's name. It may be left
            out if the results have only one site.
        only: The names of the analyses to draw. By default, all are drawn.
        at: The values of dimensions to keep, such as ``{"duration": 48}``.

    Returns:
        The matplotlib figures by names such as ``access/wait``: the analysis, then the figure. A
            figure that would have no values is left out.

    Example:
        >>> import metocean_dist as md
        >>> site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 2, "step": 3})
        >>> uptime = md.persistence(site, limits={"hs": 2}, durations=24)
        >>> list(md.site_figures({"uptime": uptime}))
        ['uptime/persistence', 'uptime/window_mean']
    """
    from metocean_dist.report.figures.render import render
    from metocean_dist.report.site_exhibits import exhibits

    shown = _whole_analyses(Results.of(results), only, at)
    chosen = [] if site is None else choose(shown, site)
    if len(chosen) > 1 or (not chosen and shown.places.count > 1):
        raise InputError('the figures show exactly one site. Choose it, as in site="54.2,3.1".')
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
    """Draw a map of one output as a matplotlib figure.

    Args:
        results: The path of a result store, what `open_results` or an analysis's function returns,
            or a dictionary of several such results by name.
        result: The analysis and its output, as in ``"access/wait_mean"``. The output's name is
            enough if only one analysis has it.
        at: One value for each dimension of the output, such as ``{"period": "DJF"}``. A dimension
            that is left out takes a default, which the title states: the whole year, the value
            nearest to 24 h, 50 years or P50, or else its first value.
        sites: The sites to mark on the map, in any form that `write_report` takes.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={"rows": 2, "columns": 2, "years": 1, "step": 3})
        >>> climate = md.statistics(basin, variables="hs")
        >>> md.map_figure(climate, "value_mean").axes[0].get_ylabel()
        'Latitude (°N)'
    """
    from metocean_dist.report.figures.maps import draw_map

    opened = Results.of(results)
    return draw_map(opened, result, at or {}, [] if sites is None else choose(opened, sites))


def _checked_output(
    output: PathLike,
    extensions: Sequence[str],
    results: Results,
    overwrite: bool,
    criteria: AnyCriteria | None,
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
        # Of the files that metocean-dist writes, only a GeoJSON shortlist can be a job's input.
        has_name = path.name.casefold() in map(str.casefold, names) and os.path.isfile(path)
        if has_name and (path.suffix.lower() == ".geojson" or not files.is_ours(path)):
            raise InputError(
                f"the output {path} has the name of an input of the job that wrote {store.path}, "
                "and may be that input. Choose another output."
            )
    return files.target(path, extensions, overwrite)


def _stores_of(results: Results) -> list[ResultStore]:
    """List the stores that results come from, also if `open_results` was used to open them."""
    if results.store:
        return [results.store]
    paths = {data.encoding.get(STORE_PATH) for data in results.analyses.values()}
    return [ResultStore(locate(path)) for path in paths if path]


def _whole_analyses(
    results: Results, only: str | Sequence[str] | None, at: Mapping[str, Any] | None
) -> Results:
    """Apply ``only`` and ``at``, and refuse a selection that figures cannot be drawn from."""
    from metocean_dist.report.site_exhibits import check_drawable

    for name in as_list(only or ()):
        if "/" in name:
            analysis = name.partition("/")[0]
            raise InputError(
                "figures are drawn for whole analyses, not for single outputs. Give "
                f"'{analysis}' in place of '{name}'."
            )
        results.analysis(name)
    shown = results.narrowed(only, at)
    for name, data in shown.analyses.items():
        check_drawable(name, results.analyses[name], data)
    return shown


def _sites(
    results: Results, criteria: AnyCriteria | None, sites: AnySites | None
) -> tuple[Screening | None, list[Site]]:
    """Run any screening, and list the named sites followed by the sites that it chose."""
    named = [] if sites is None else choose(results, sites)
    screening = None if criteria is None else apply_criteria(results, *read_criteria(criteria))
    numbers = {site.name: site.number for site in named}
    if screening is None:
        return None, named
    for site in chosen_sites(screening):
        if site.name not in numbers:
            named.append(site)
        elif site.number != numbers[site.name]:
            raise InputError(
                f"the name '{site.name}' is used both for one of your sites and for a site "
                "on the shortlist. Give your site another name."
            )
    return screening, named


def _describe_file(scope: Scope, path: Path) -> WrittenFile:
    """Describe a written file, as the commands print it with ``--json``."""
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
