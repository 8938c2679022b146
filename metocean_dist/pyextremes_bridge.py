"""Handing one site's extreme events to pyextremes, for its plots and its other models."""

import json
import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.key_docs import takes_keys
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.dimensions.structure import layout_of
from metocean_dist.hindcast.in_memory import make_canonical
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.kinds.extremes.kind import Extremes
from metocean_dist.methods.extremes.events import FindPeaks, select_events

_YEAR = pd.Timedelta(days=365.2425)
_NOTABLE_GAPS = 0.01


@takes_keys(Extremes)
def to_pyextremes(
    hindcast: xr.Dataset | pd.DataFrame,
    result: xr.Dataset | xr.DataTree | None = None,
    *,
    site: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> Any:
    """Build a ``pyextremes.EVA`` of one site, with the same events as ``extremes`` uses.

    Args:
        hindcast: a Dataset, or a DataFrame with a time index.
        result: a result of ``extremes`` on this hindcast, whose keys are to be used. Select one
            value of each key that it sweeps.
        site: a value for each site dimension, such as ``{"latitude": 54.2, "longitude": 3}``. The
            nearest is taken. A dimension without a coordinate counts from 0.
        **parameters: keys of ``extremes``, which replace the result's.

    pyextremes counts gaps as observed time, which lowers its rate of peaks. Where that matters,
    a warning gives the ``return_period_size`` that undoes it.
    """
    try:
        from pyextremes import EVA
    except ImportError:
        raise ImportError("pyextremes is not installed. Run: pip install pyextremes") from None
    data = make_canonical(hindcast, HindcastOptions())
    known: Any = {} if result is None else result.coords
    chosen = {d: known[d] for d in layout_of(data).sites if d in known and not known[d].ndim}
    position = _position(data, {**chosen, **(site or {})})
    data = data.isel(position)
    layout = layout_of(data)
    analysis = Extremes.parse(_keys(result, parameters), Extremes.kind)
    attrs = Schema.bind(analysis, layout, seed=0).attrs()
    span = ("time_coverage_start", "time_coverage_end", "time_step_hours")
    if result is not None and any(result.attrs[key] != attrs[key] for key in span):
        raise InputError("the result is of another span or step. Open the hindcast as its job did.")
    values = np.array(data[analysis.variable])
    (record,) = FindPeaks.of(analysis).run(Tile(layout, 1, {analysis.variable: values[None]}))
    events = select_events(record, analysis, analysis.events_per_year)
    if not len(events.samples):
        raise InputError(f"this site has no events. {_remedy(analysis, record.has_data)}")
    if result is not None and not parameters:
        stored = result["event_value"].isel(position, missing_dims="ignore").to_numpy().ravel()
        stored = np.sort(analysis.sign * stored[~np.isnan(stored)])[::-1]
        if not np.array_equal(stored, events.values[: len(stored)]):
            raise InputError(
                "the result has other events than this hindcast has at this site. Open the "
                "hindcast as its job did, and choose the same site."
            )

    series = pd.Series(values, layout.time.index(), np.float64, analysis.variable)
    peaks, series = series.iloc[np.sort(events.samples)], series.dropna()
    eva, side = EVA(series), "high" if analysis.sign > 0 else "low"
    if analysis.annual:
        eva.set_extremes(peaks, method="BM", extremes_type=side, block_size=_YEAR)
        return eva
    apart = max(pd.Timedelta(hours=analysis.separation), pd.Timedelta(seconds=1))
    threshold = analysis.sign * events.threshold
    eva.set_extremes(peaks, method="POT", extremes_type=side, threshold=threshold, r=apart)
    year = (series.index[-1] - series.index[0]) / record.years
    if year / _YEAR > 1 + _NOTABLE_GAPS:
        warnings.warn(
            f"pyextremes counts this record's gaps as observed, so its return values are too low. "
            f'Give its methods return_period_size="{year / pd.Timedelta(days=1):.2f}D".',
            stacklevel=2,
        )
    return eva


def _remedy(analysis: Extremes, has_data: bool) -> str:
    if not has_data:
        return "It is land: choose another."
    if analysis.annual:
        return "No year is covered well enough: lower min_coverage."
    if analysis.threshold is None:
        return "Its series has no independent peaks: give a longer record."
    return f"{'Lower' if analysis.sign > 0 else 'Raise'} the threshold."


def _keys(result: xr.Dataset | xr.DataTree | None, given: dict[str, Any]) -> dict[str, Any]:
    if result is None:
        return given
    if result.attrs.get("kind") != Extremes.kind:
        raise InputError("the result is not one of the kind extremes. Give that group of a store.")
    table = json.loads(result.attrs["parameters"])
    del table["kind"]
    for key in table.pop("sweep", {}).keys() - given.keys():
        if key not in result.coords or result[key].size > 1:
            raise InputError(f"the result sweeps '{key}'. Select one value: .sel({key}=...).")
        table[key] = result[key].item()
    if given.keys() & {"threshold", "events_per_year", "sampling"}:
        table |= dict.fromkeys(("threshold", "events_per_year", "distribution"))
    return dict(table | given)


def _position(data: xr.Dataset, site: Mapping[str, Any]) -> dict[str, int]:
    sites = layout_of(data).sites
    position = dict.fromkeys(sites, 0)
    for dim, value in site.items():
        if dim not in sites:
            raise InputError(f"site: '{dim}' is not a site dimension. {suggest(dim, sites)}")
        labels, value = data[dim].to_numpy(), np.asarray(value).tolist()
        numeric = labels.dtype.kind in "fiu"
        if numeric and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"site: {dim} {value!r} is not a position. Give a number.")
        distances = np.abs(labels - float(value)) if numeric else labels != value
        if distances.min() > (np.abs(np.diff(labels)).max(initial=0.01) if numeric else 0):
            raise InputError(
                f"site: {dim} {value} is outside the hindcast. Choose from {labels[0]} to "
                f"{labels[-1]}."
            )
        position[dim] = int(distances.argmin())
    if left := [dim for dim, size in sites.items() if dim not in site and size > 1]:
        raise InputError(f'the hindcast has many sites. Choose one: site={{"{left[0]}": ...}}.')
    return position
