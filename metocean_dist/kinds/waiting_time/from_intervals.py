"""Waiting time from interval distributions that are already known, such as published ones."""

import functools
import json
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status
from metocean_dist.core.key_docs import takes_keys
from metocean_dist.core.layout import Array, synthetic_mark
from metocean_dist.core.settings import Seed
from metocean_dist.framework.outputs import Block, Output, flag_outputs, output_attrs
from metocean_dist.kinds.waiting_time.interval_model import IntervalModel
from metocean_dist.kinds.waiting_time.waits import (
    WaitKeys,
    add_polynomials,
    keep_warnings_that_apply,
    wait_coordinates,
    wait_outputs,
)
from metocean_dist.methods.weather_intervals import STATES, WEIGHTINGS

_LABELS = {"state": list(STATES), "weighting": list(WEIGHTINGS)}
_ORDER = ("limit", "duration", "period", "percentile", "power")


class _FromIntervals(WaitKeys):
    method: Literal["monte_carlo", "renewal"] = Field(
        "renewal",
        description="renewal solves the model exactly. monte_carlo simulates it, for percentiles.",
    )
    seed: Seed = Field(0, description="The seed of the random numbers of monte_carlo.")


@takes_keys(_FromIntervals)
def waiting_time_from_intervals(intervals: xr.Dataset, **parameters: Any) -> xr.Dataset:
    """Compute the waiting time in ECN's model of alternating Weibull intervals.

    Args:
        intervals: ``p_low`` over any dimensions, and ``weibull_shape`` and ``weibull_scale``
            (hours) over those and ``state`` (low, high) and ``weighting`` (number, duration).
            The result of ``weather_windows`` will do; its status and warnings are carried on,
            and its ``interval_longest`` shows which missions are extrapolated.
        **parameters: The keys that are listed below.

    Returns:
        The outputs of ``waiting_time``, lazy if ``intervals`` is Dask-backed. Where ``p_low`` is
        1 the wait is zero, whatever the distributions.
    """
    settings = _FromIntervals.parse(parameters)
    if isinstance(intervals, xr.DataTree):
        intervals = intervals.to_dataset()
    _check(intervals)
    intervals = intervals.sel(_LABELS)
    if intervals.chunks:
        intervals = intervals.chunk(dict.fromkeys(_LABELS, -1))
    coords = wait_coordinates(settings)
    outputs = wait_outputs(settings, (), ()) | flag_outputs(("duration",))
    sizes = {dim: coord.size for dim, coord in coords.items()}
    longest = xr.DataArray(np.inf)
    if "interval_longest" in intervals:
        longest = intervals["interval_longest"].sel(state="low", drop=True)
    arrays = xr.apply_ufunc(
        functools.partial(_evaluate, settings, outputs, sizes),
        intervals["p_low"],
        intervals["weibull_shape"],
        intervals["weibull_scale"],
        intervals.get("status", xr.DataArray(np.uint8(Status.OK))),
        intervals.get("warnings", xr.DataArray(WARNING_TYPE(0))),
        longest,
        input_core_dims=[[], list(_LABELS), list(_LABELS), [], [], []],
        output_core_dims=[output.dims for output in outputs.values()],
        dask="parallelized",
        output_dtypes=[output.dtype for output in outputs.values()],
        dask_gufunc_kwargs={"output_sizes": sizes},
    )
    mark = synthetic_mark(intervals.attrs, intervals["p_low"].attrs)
    for array, output in zip(arrays, outputs.values(), strict=True):
        array.attrs = output_attrs(output) | mark
    table = {"kind": "waiting_time"} | settings.model_dump(mode="json", exclude={"seed"})
    attrs = {"kind": "waiting_time", "parameters": json.dumps(table), "seed": settings.seed}
    result = xr.Dataset(dict(zip(outputs, arrays, strict=True)), coords, intervals.attrs | attrs)
    return result.assign_attrs(mark).transpose(*_ORDER, ..., missing_dims="ignore")


def _check(intervals: xr.Dataset) -> None:
    for name in ("p_low", "weibull_shape", "weibull_scale"):
        if not isinstance(intervals, xr.Dataset) or name not in intervals:
            raise InputError(
                f"the intervals have no '{name}'. Give a Dataset with p_low, weibull_shape and "
                "weibull_scale, such as the result of weather_windows."
            )
    for dim, labels in _LABELS.items():
        for name in ("weibull_shape", "weibull_scale"):
            if not set(labels) <= set(intervals[name].indexes.get(dim, ())):
                raise InputError(f"'{name}' needs a dimension '{dim}' labelled {labels}. Add it.")
    units = intervals["weibull_scale"].attrs.get("units", "h")
    if units not in ("h", "hr", "hour", "hours"):
        raise InputError(f"'weibull_scale' is in '{units}'. Convert it to hours ('h').")


def _evaluate(
    settings: _FromIntervals,
    outputs: Mapping[str, Output],
    sizes: Mapping[str, int],
    p_low: Array,
    shape: Array,
    scale: Array,
    status: Array,
    warnings: Array,
    longest: Array,
) -> tuple[Array, ...]:
    if np.any((p_low < 0) | (p_low > 1)):
        raise InputError("'p_low' lies outside 0 to 1. Give a fraction, not a percentage.")
    if any(np.any((values <= 0) | np.isinf(values)) for values in (shape, scale)):
        raise InputError("a Weibull shape or scale is not positive and finite. Use NaN for none.")
    cases = np.broadcast_shapes(p_low.shape, shape.shape[:-2], scale.shape[:-2], status.shape)
    p_low, status, warnings, longest = (
        np.broadcast_to(a, cases).ravel() for a in (p_low, status, warnings, longest)
    )
    shape, scale = (
        np.array(np.broadcast_to(a, (*cases, 2, 2)), np.float64, order="C").reshape(-1, 2, 2)
        for a in (shape, scale)
    )
    out = Block({}, sizes, outputs, settings.seed).allocate(len(p_low))
    model = IntervalModel(settings, settings.seed)
    for case in range(len(p_low)):
        model.fill(out, (case,), float(p_low[case]), shape[case], scale[case], status[case])
    out["warnings"][...] = warnings[:, None] | model.extrapolation(p_low, longest)
    keep_warnings_that_apply(out)
    add_polynomials(settings, out, axis=1)
    return tuple(out[name].reshape(cases + out[name].shape[1:]) for name in outputs)
