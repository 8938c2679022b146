"""Each analysis as a Python function of a Dataset."""

import functools
import inspect
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import WARNINGS, Arrays
from metocean_dist.core.settings import Seed, Settings
from metocean_dist.framework.derivations import Derivations
from metocean_dist.framework.evaluate import Evaluation
from metocean_dist.framework.kind import Inputs, Keys
from metocean_dist.framework.outputs import TIME_UNITS
from metocean_dist.framework.over_sites import over_sites
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import SWEEP, parse_analysis
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.in_memory import Hindcast, canonical_with_references
from metocean_dist.job import with_files
from metocean_dist.kinds.derived.kind import KINDS


class _Seeding(Settings):
    seed: Seed


def as_function(record: type[Keys]) -> Callable[..., xr.Dataset]:
    """The function of an analysis: a hindcast, and its job table's keys and ``seed`` as keywords.

    It returns a Dataset, which is lazy if the hindcast is Dask-backed. An analysis that reads
    reference series takes them as ``references={name: Dataset}``.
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

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    fields = record.model_fields
    signature = [inspect.Parameter("hindcast", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    signature += [keyword(name) for name, field in fields.items() if field.is_required()]
    signature += [keyword(n, default=f.default) for n, f in fields.items() if not f.is_required()]
    meanings = {name: field.description or "" for name, field in fields.items()}
    if SWEEP not in fields:
        signature.append(keyword(SWEEP, default=None))
        meanings[SWEEP] = "Lists of values by key. Each key becomes a dimension."
    vars(function)["__signature__"] = inspect.Signature([*signature, keyword("seed", default=0)])
    function.__name__ = function.__qualname__ = record.kind
    function.__doc__ = "\n".join(
        [
            f"{inspect.getdoc(record)}\n\nArgs:",
            "    hindcast: A Dataset, or a DataFrame with a time index.",
            *(f"    {name}: {meaning}" for name, meaning in meanings.items()),
            "    seed: The seed of any random numbers.",
            "\nReturns:\n    A Dataset over the hindcast's sites, lazy if that is Dask-backed.",
        ]
    )
    return function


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
    return Evaluation(schema, tile).result(schema.block())


def derive(
    hindcast: Hindcast,
    *,
    references: Mapping[str, Hindcast] | None = None,
    **variables: Mapping[str, Any],
) -> xr.Dataset:
    """A hindcast with further variables, each given by a table as under ``[derived]`` in a job.

    They are lazy if the hindcast is Dask-backed. Those of a single series carry their warnings on
    to the analyses; for several sites, the warnings are logged.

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
    tile = derived.added_to(tile, [name])
    _, warnings = tile.survey((name,))
    if derived.layout.site_count > 1 and (
        found := WarningFlag(int(np.bitwise_or.reduce(warnings)))
    ):
        logging.getLogger("metocean_dist").warning(
            "%s has the warnings %s.", name, str(found.name).lower()
        )
    return {name: tile.series[name], "": warnings}
