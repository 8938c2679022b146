"""`check_kind`: the promises that every kind of analysis must keep, as one test."""

import contextlib
import json
import tracemalloc
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, flag_kind
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.evaluate import Evaluation, finish, working_bytes
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import SWEEP, parse_analysis
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.in_memory import canonical_with_references
from metocean_dist.hindcast.opening import open_hindcast
from metocean_dist.job import with_files

_BASIN = {"rows": 1, "columns": 1, "years": 10, "step": 3}
_SITES = ("a whole record", "land", "a record with gaps", "constant values", "only three days")
_WHOLE, _LAND, _GAPS, _CONSTANT, _SHORT = range(len(_SITES))
_SPARE_BYTES = 2**19  # for Python's own objects
_OUTPUT_COPIES = 3


def check_kind(
    kind: type[Keys],
    examples: Sequence[Mapping[str, Any]] | None = None,
    *,
    hindcast: xr.Dataset | None = None,
    references: Mapping[str, xr.Dataset] | None = None,
) -> None:
    """Check that a kind of analysis keeps the promises that the engine and its users rely on.

    Each example is run on five sites: one with a whole record, land, one with gaps, one with
    constant values, and one with only three days of data. The promises are:

    - The input is not changed, and no bad site stops the run.
    - Every case has a status. Land has ``no_data``, and no infinite value has the status ``ok``.
    - An output that the whole record gives is never missing elsewhere without a flag.
    - The results do not depend on the tile, the blocks, or the sharing of replicates.
    - The memory that Python and NumPy allocate is within the kind's estimate.
    - The recorded parameters give the same analysis again.
    - A sweep gives the numbers of single runs.

    Args:
        kind: The class of the kind, a `Kind` or an `Analysis`.
        examples: Job tables to try, without ``kind``. By default the class's own ``examples``.
        hindcast: The input, of which the first site is used. It must be at sea. By default it is
            ten years of the synthetic basin.
        references: Reference series by name, for a kind that reads them.

    Raises:
        AssertionError: If a promise is broken. The message names the example and the promise.

    >>> import metocean_dist as md
    >>> from metocean_dist.kinds.persistence.kind import Persistence
    >>> md.check_kind(Persistence, [{"limits": [{"hs": 2}], "durations": [12]}])
    """
    examples = kind.examples if examples is None else examples
    _require(bool(examples), f"'{kind.kind}' has no examples. Add some to the class, or pass them.")
    given = open_hindcast(synthetic=_BASIN) if hindcast is None else hindcast
    data, series, layout = canonical_with_references(given, references or {})
    for table in examples:
        with _naming(f"'{kind.kind}' with {dict(table)}"):
            schema = _bind(kind, table, layout)
            tile = _five_sites(data, series, schema)
            results = _check_run(schema, tile)
            _check_flags(schema, results)
            _check_independence(schema, tile, results)
            _check_parameters(schema)
            _check_sweep(schema, tile, results)


@contextlib.contextmanager
def _naming(example: str) -> Iterator[None]:
    try:
        yield
    except AssertionError as error:
        raise AssertionError(f"{example}: {error}") from error.__cause__


def _require(holds: Any, message: str) -> None:
    if not holds:
        raise AssertionError(message)


def _bind(kind: type[Keys], table: Mapping[str, Any], layout: Layout) -> Schema:
    table = with_files(kind, table, Path(), kind.kind)
    return Schema.bind(parse_analysis(kind, table, kind.kind), layout, seed=1)


def _five_sites(data: xr.Dataset, references: Mapping[str, xr.Dataset], schema: Schema) -> Tile:
    """Make a tile of the `_SITES` from the first site of a hindcast."""
    layout, arrays = schema.layout, {}
    site = data.isel(dict.fromkeys(layout.sites, 0))
    for name in layout.site_coords:
        arrays[name] = np.repeat(site[name].to_numpy(), len(_SITES))
    size = layout.time.size
    in_gap = np.random.default_rng(0).random(size) < 0.002
    in_gap[size // 3 : size // 3 + size // 20] = True
    for name in schema.inputs.names:
        whole = site[name].transpose(*layout.trailing(name)).to_numpy()
        _require(np.isfinite(whole).any(), f"the first site has no '{name}'. Give one at sea.")
        values = np.stack([whole] * len(_SITES))
        values[_LAND] = np.nan
        if layout.fields[name].timed:
            values[_GAPS] = np.roll(whole, size // 7, axis=0)
            values[_GAPS, in_gap] = np.nan
            values[_CONSTANT] = np.nanmedian(whole)
            values[_SHORT, int(layout.time.samples(72)) :] = np.nan
        arrays[name] = values
    return Tile.of(layout, len(_SITES), arrays, references)


def _evaluate(schema: Schema, tile: Tile) -> Arrays:
    return Evaluation(schema, tile).result(schema.block())


def _only(tile: Tile, *sites: int) -> Tile:
    return tile.select((*tile.series, *tile.static), np.isin(np.arange(tile.size), sites))


def _check_run(schema: Schema, tile: Tile) -> Arrays:
    """Run all sites together, and check the input and the memory."""
    schema.warm_up()
    for site in (_CONSTANT, _SHORT):
        try:
            _evaluate(schema, _only(tile, site))
        except Exception as error:
            raise AssertionError(
                f"a site with {_SITES[site]} stops the run ({error!r}). Give it a status instead."
            ) from error
    sea = _only(tile, _WHOLE, _GAPS)
    before = {name: values.copy() for name, values in {**sea.series, **sea.static}.items()}
    _evaluate(schema, sea)
    _require_same(before, {**sea.series, **sea.static}, "the analysis changes its input")
    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    tracemalloc.reset_peak()
    try:
        start = tracemalloc.get_traced_memory()[0]
        results = _evaluate(schema, replace(tile))
        peak = tracemalloc.get_traced_memory()[1] - start
    finally:
        if not was_tracing:
            tracemalloc.stop()
    outputs = _OUTPUT_COPIES * tile.size * schema.site_bytes()
    allowed = working_bytes(schema, tile.size, {}) + outputs + _SPARE_BYTES
    _require(
        peak <= allowed,
        f"{tile.size} sites take {peak:,} bytes, but the estimate allows {allowed:,}. Raise the "
        "kind's memory.",
    )
    return results


def _check_flags(schema: Schema, results: Arrays) -> None:
    kinds = {name: flag_kind(output.attrs) for name, output in schema.outputs.items()}
    for name, values in results.items():
        if kinds[name] == "status":
            known = np.isin(values, [each for each in Status if each != Status.NOT_COMPUTED])
            _require(known.all(), f"'{name}' is not set for every case. Give each case a status.")
            _require((values[_LAND] == Status.NO_DATA).all(), f"'{name}' of land is not no_data.")
        elif kinds[name] == "warnings":
            _require(not (values & ~sum(WarningFlag)).any(), f"'{name}' has an unknown bit.")
    given = (results["status"][_WHOLE] == Status.OK).any()
    _require(given, "no case of the whole record has the status ok. Give an example that works.")
    padded = {dim for variant in schema.variants for dim in variant.bound.padded_dims}
    for name, values in results.items():
        if values.dtype.kind != "f" or padded & set(schema.outputs[name].dims):
            continue
        sound = _is_unflagged(schema, results, name)
        for site, description in enumerate(_SITES):
            # What the whole record lacks too does not apply to this example.
            lost = np.isnan(values[site]) & (np.isfinite(values[_WHOLE]) | _is_only(schema, name))
            _require(
                not (sound[site] & (lost | np.isinf(values[site]))).any(),
                f"'{name}' is missing or infinite at a site with {description}, although the "
                "status is ok and there is no warning. Give the value, or a flag that says why.",
            )


def _is_only(schema: Schema, name: str) -> bool:
    """Tell whether an output is the only one besides the flags."""
    return schema.outputs.keys() == {name, "status", "warnings"}


def _is_unflagged(schema: Schema, results: Arrays, name: str) -> Any:
    """Find where an output has the status ok and no warning, in the output's shape."""

    def variable(key: str) -> xr.Variable:
        return xr.Variable(("@site", *schema.outputs[key].dims), results[key])

    output = variable(name)
    sound = xr.ones_like(output, bool)
    for key in schema.variable_attrs(name).get("ancillary_variables", "status warnings").split():
        if kind := flag_kind(schema.outputs[key].attrs):
            flags = variable(key) == (Status.OK if kind == "status" else 0)
            sound = sound & flags.all([dim for dim in flags.dims if dim not in output.dims])
    return sound.to_numpy()


def _check_independence(schema: Schema, tile: Tile, results: Arrays) -> None:
    gappy = _only(tile, _GAPS)
    expected = {name: values[[_GAPS]] for name, values in results.items()}
    _require_same(expected, _evaluate(schema, gappy), "a site's results depend on its tile")
    last = {dim: slice(schema.sizes[dim] - 1, schema.sizes[dim]) for dim in schema.split_dims}
    replicates = schema.variants[-1].bound.replicates
    if not replicates and all(schema.sizes[dim] == 1 for dim in last):
        return
    block = schema.block(last)
    shares = min(len(replicates), 2) or 1
    parts = [p for n in range(shares) for p in Evaluation(schema, gappy).parts(block, n, shares)]
    for name, output in schema.outputs.items():
        index = (slice(None), *(last.get(dim, slice(None)) for dim in output.dims))
        expected[name] = expected[name][index]
    _require_same(expected, finish(schema, block, parts), "the results depend on the blocks")


def _recorded_table(schema: Schema) -> dict[str, Any]:
    table = json.loads(json.dumps(schema.parameters()))
    return {key: value for key, value in table.items() if key != "kind"}


def _check_parameters(schema: Schema) -> None:
    """Check that the recorded parameters give the same analysis, which resuming relies on."""
    try:
        again = _bind(schema.kind, _recorded_table(schema), schema.layout)
    except InputError as error:
        raise AssertionError(f"the recorded parameters are not a valid table: {error}") from None
    _require(again.attrs() == schema.attrs(), "the recorded parameters give another analysis.")


def _check_sweep(schema: Schema, tile: Tile, results: Arrays) -> None:
    """Sweep the first number or flag that can be swept, and compare both variants with runs."""
    if schema.swept or SWEEP in schema.kind.model_fields:
        return
    table = _recorded_table(schema)
    for key, value in table.items():
        if not isinstance(value, bool | int | float):
            continue
        other = not value if isinstance(value, bool) else type(value)(2 * value)
        try:
            swept = _bind(schema.kind, table | {SWEEP: {key: [other, value]}}, schema.layout)
            single = _bind(schema.kind, table | {key: other}, schema.layout)
        except InputError:
            continue
        if swept.sizes[key] < 2 or set(swept.inputs.names) != set(schema.inputs.names):
            continue
        site = _only(tile, _GAPS)
        found = _evaluate(swept, site)
        runs = [_evaluate(single, site), {name: a[[_GAPS]] for name, a in results.items()}]
        for at, run in enumerate(runs):
            part = {name: a[:, at][tuple(map(slice, run[name].shape))] for name, a in found.items()}
            _require_same(part, run, f"a sweep over '{key}' differs from single runs")
        return


def _require_same(expected: Mapping[str, Any], found: Mapping[str, Any], fault: str) -> None:
    for name, values in expected.items():
        _require(np.array_equal(values, found[name], equal_nan=True), f"{fault}: see '{name}'.")
