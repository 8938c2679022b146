"""Each analysis as a Python function of a Dataset."""

import functools
import inspect
import logging
import pprint
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.counts import Count, stated_counts
from metocean_dist.core.faults import describe_findings, naming_coords
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.key_docs import describe_keys
from metocean_dist.core.layout import WARNINGS, Arrays
from metocean_dist.core.settings import Seed, Settings
from metocean_dist.framework.derivations import Derivations
from metocean_dist.framework.evaluate import Evaluation
from metocean_dist.framework.kind import Inputs, Keys
from metocean_dist.framework.outputs import TIME_UNITS
from metocean_dist.framework.over_sites import over_sites
from metocean_dist.framework.registry import BUILT_IN
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import SWEEP, parse_analysis
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.in_memory import Hindcast, canonical_with_references
from metocean_dist.hindcast.times.slow_reports import interpolate_slow_reports
from metocean_dist.job import with_files
from metocean_dist.kinds.derived import KINDS

_COMMON = {
    SWEEP: "(optional): Lists of values by key. Each swept key becomes a dimension of the result.",
    "seed": "(default 0): The seed of any random numbers.",
    "references": "(optional): Single series by name, for the kinds that read reference series.",
}


class _Seeding(Settings):
    seed: Seed


def as_function(record: type[Keys]) -> Callable[..., xr.Dataset]:
    """Make the Python function of a kind of analysis.

    Args:
        record: The class of the kind, a `Kind` or an `Analysis`.

    Returns:
        A function that takes a hindcast, and as keywords the kind's keys, ``sweep``, ``seed`` and
        ``references``. It returns a Dataset, which is lazy if the hindcast is Dask-backed.
    """

    def function(
        hindcast: Hindcast,
        *,
        seed: int = 0,
        references: Mapping[str, Hindcast] | None = None,
        **parameters: Any,
    ) -> xr.Dataset:
        analysis = parse_analysis(
            record, with_files(record, parameters, Path(), record.kind), record.kind
        )
        data, series, layout = canonical_with_references(hindcast, references or {})
        seed = _Seeding.parse({"seed": seed}, record.kind).seed
        return _apply(Schema.bind(analysis, layout, seed), data, series)

    function.__name__ = function.__qualname__ = record.kind
    function.__doc__ = _help(record)
    vars(function)["__signature__"] = _signature(record)
    return function


def _signature(record: type[Keys]) -> inspect.Signature:
    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    fields = record.model_fields
    parameters = [inspect.Parameter("hindcast", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    parameters += [keyword(name) for name, field in fields.items() if field.is_required()]
    parameters += [keyword(n, default=f.default) for n, f in fields.items() if not f.is_required()]
    common = {SWEEP: None, "seed": 0, "references": None}
    parameters += [keyword(n, default=default) for n, default in common.items() if n not in fields]
    return inspect.Signature(parameters)


def _help(record: type[Keys]) -> str:
    arguments = [
        "    hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.",
        describe_keys(record),
        *(
            f"    {name} {text}"
            for name, text in _COMMON.items()
            if name not in record.model_fields
        ),
    ]
    sections = [
        str(inspect.getdoc(record)),
        "\n".join(["Args:", *filter(None, arguments)]),
        "Returns:\n    A Dataset over the hindcast's sites, which is lazy if the hindcast is "
        "Dask-backed.\n    Its ``status`` says why a value is missing, and its ``warnings`` "
        "qualify the values.",
    ]
    if record.kind in BUILT_IN:
        sections.append(f"Example:\n{textwrap.indent(_example(record), '    ')}")
    return "\n\n".join(sections)


def _example(record: type[Keys]) -> str:
    """Write the first of a built-in kind's examples as a doctest."""
    arguments = []
    for key, value in record.examples[0].items():
        written = pprint.pformat(value, width=80 - len(key), compact=True, sort_dicts=False)
        arguments += f"{key}={written},".replace("\n", "\n" + " " * (len(key) + 1)).splitlines()
    return "\n".join(
        [
            ">>> import metocean_dist as md",
            ">>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}",
            ">>> site = md.open_hindcast(synthetic=weather)",
            f">>> result = md.{record.kind}(",
            *(f"...     {line}" for line in ("site,", *arguments)),
            "... ).compute()",
            ">>> bool((result['status'] == md.Status.OK).any())",
            "True",
        ]
    )


def _apply(schema: Schema, data: xr.Dataset, references: Mapping[str, xr.Dataset]) -> xr.Dataset:
    layout = schema.layout
    if not any(variable.chunks for variable in data.variables.values()):
        schema.block().check_room(layout.site_count)
    arrays = over_sites(
        functools.partial(_evaluate, schema),
        data,
        layout,
        schema.inputs.names,
        references,
        {
            name: ({d: schema.sizes[d] for d in out.dims}, out.dtype)
            for name, out in schema.outputs.items()
        },
    )
    variables = {}
    for name, output in schema.outputs.items():
        variables[name] = arrays[name]
        variables[name].attrs = schema.variable_attrs(name)
        if output.units == TIME_UNITS:
            variables[name] = _as_dates(variables[name])
    return xr.Dataset(variables, schema.coords, schema.attrs())


def _as_dates(seconds: xr.Variable) -> xr.Variable:
    """Decode times as opening a store does. xarray's own decoder would compute some of them."""
    dates = seconds.astype("datetime64[s]").astype("datetime64[ns]")
    dates.attrs = {key: value for key, value in seconds.attrs.items() if key != "units"}
    return dates


def _evaluate(schema: Schema, tile: Tile) -> Arrays:
    return Evaluation(schema, _checked(tile)).result(schema.block())


def _checked(tile: Tile) -> Tile:
    """Interpolate slow variables as reading a file does, and log the times of any faults.

    The arrays of the tile are copies of the caller's, so they may be changed.
    """
    counts = {}
    for name, values in tile.series.items():
        attrs = tile.layout.fields[name].attrs
        counts[name] = np.repeat(stated_counts(attrs), tile.size, axis=0)
        if tile.layout.site_count > 1:  # a single series was interpolated when it was opened
            added = interpolate_slow_reports(name, attrs, values, tile.time.step_hours)
            counts[name][:, Count.INTERPOLATED] += added
    tile = replace(tile, counts=counts)
    labels = {name: tile.coords[name] for name in naming_coords(tile.layout)}
    for sentence in describe_findings(tile.findings(tile.series, labels)):
        logging.getLogger("metocean_dist").warning("%s", sentence)
    return tile


def derive(
    hindcast: Hindcast,
    *,
    references: Mapping[str, Hindcast] | None = None,
    **variables: Mapping[str, Any],
) -> xr.Dataset:
    """Add derived variables to a hindcast, such as the wind at hub height.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        references: Single series by name, for the derived variables that read them.
        **variables: A table for each new variable, as under ``[derived.NAME]`` in a job.

    Returns:
        The hindcast with the new variables, which are lazy if it is Dask-backed. At a single site
        they pass their warnings on to the analyses. At several sites the warnings are logged.

    >>> import metocean_dist as md
    >>> basin = md.open_hindcast(synthetic={"rows": 1, "columns": 2, "years": 1})
    >>> hub = md.derive(basin, wind_speed_120m={"kind": "power_law", "exponent": 0.11})
    """
    data, series, layout = canonical_with_references(hindcast, references or {})
    derived = Derivations.bind(variables, layout, KINDS)
    for name in derived.tables:
        field, inputs = derived.layout.fields[name], derived.read_for(Inputs((name,)))
        shapes = {name: ({"time": layout.time.size}, field.dtype), "": ({}, np.dtype("u4"))}
        work = functools.partial(_derive, derived, name)
        arrays = over_sites(work, data, derived.layout, inputs.names, series, shapes)
        attrs = dict(field.attrs)
        if layout.site_count == 1:
            arrays = {key: array.compute() for key, array in arrays.items()}
            attrs[WARNINGS] = int(arrays[""].max())
        data = data.assign({name: arrays[name].to_base_variable()})
        data[name].attrs = attrs
    return data


def _derive(derived: Derivations, name: str, tile: Tile) -> Arrays:
    tile = derived.added_to(_checked(tile), [name])
    _, warnings = tile.survey((name,))
    if derived.layout.site_count > 1 and (
        found := WarningFlag(int(np.bitwise_or.reduce(warnings)))
    ):
        logging.getLogger("metocean_dist").warning(
            "%s has the warnings %s.", name, str(found.name).lower()
        )
    return {name: tile.series[name], "": warnings}
