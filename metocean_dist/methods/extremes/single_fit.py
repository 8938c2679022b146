"""One fit to the whole record of a variable, with the diagnostics for choosing a threshold."""

import math
from functools import partial
from typing import Any

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Layout
from metocean_dist.framework.kind import Bound, Inputs, Keys, each_site
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.extremes import fitting
from metocean_dist.methods.extremes.events import Events, FindPeaks, select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_memory,
    fit_notes,
    fit_outputs,
    warm_up_fit,
)
from metocean_dist.methods.extremes.settings import TailSettings, recognise_wind
from metocean_dist.methods.extremes.tail import Tail


class SingleFitKeys(TailSettings, Keys):
    """The keys of a kind that fits one distribution to the whole record."""


def bind_single_fit(keys: SingleFitKeys, layout: Layout) -> Bound:
    """Describe the search for a variable's events, and the fit of one distribution to them."""
    keys = recognise_wind(keys, layout)
    search, outputs = FindPeaks.of(keys), fit_outputs(keys)
    if not keys.annual:
        outputs |= _diagnostic_outputs(keys.variable)
    return Bound(
        keys=keys,
        inputs=Inputs((keys.variable,)),
        coords=fit_coordinates(keys, layout),
        outputs=outputs,
        flag_dims=("return_period",),
        padded_dims=("event",),
        steps=(search,),
        compute=each_site(partial(_fit_site, keys, search)),
        memory=fit_memory(keys, layout, search),
        notes=fit_notes(keys),
        warm_up=partial(warm_up_fit, keys),
    )


def _fit_site(
    keys: TailSettings, search: FindPeaks, tile: Tile, site: int, block: Block
) -> dict[str, Any]:
    events = select_events(tile.prepared(search)[site], keys, keys.events_per_year)
    tail, room = Tail(events, keys), block.sizes["event"]
    found = describe_events(keys, events, tile.time, room)
    found |= describe_tail(keys, tail, block.seed, room)
    if not keys.annual and tail.status in (Status.OK, Status.ABSURD_SHAPE):
        found |= _diagnose_threshold(events)
    return found


def _diagnostic_outputs(variable: str) -> dict[str, Output]:
    """Declare the outputs of `_diagnose_threshold`."""
    meanings = {
        "mean_excess": ("mean excess over the threshold (mean residual life)", variable),
        "gpd_shape": ("shape of the maximum-likelihood GPD", None),
        "gpd_modified_scale": ("scale - shape x threshold of the maximum-likelihood GPD", variable),
    }
    outputs = {}
    for name, (meaning, units_of) in meanings.items():
        outputs[name] = Output((), "1", meaning, units_of=units_of)
        outputs[f"{name}_error"] = Output((), "1", f"standard error of {name}", units_of=units_of)
    return outputs


def _diagnose_threshold(events: Events) -> dict[str, float]:
    """Compute three statistics that show, in a sweep of thresholds, which one is high enough.

    Above a good threshold the mean excess is linear in the threshold, and the GPD's shape and
    modified scale are constant. The GPD's standard errors come from its expected information. That
    does not exist below a shape of -1/2, so a lower shape is taken as -1/2.
    """
    excesses, count = events.values[::-1] - events.threshold, len(events.values)
    _, scale, shape = fitting.fit_sample(fitting.GPD_BY_LIKELIHOOD, excesses, fitting.FINE)
    spread, threshold = max(1 + shape, 0.5), events.threshold
    variance = spread * (2 * scale**2 + 2 * scale * threshold + spread * threshold**2) / count
    return {
        "mean_excess": excesses.mean(),
        "mean_excess_error": excesses.std(ddof=1) / math.sqrt(count),
        "gpd_shape": shape,
        "gpd_shape_error": spread / math.sqrt(count),
        "gpd_modified_scale": scale - shape * threshold,
        "gpd_modified_scale_error": math.sqrt(max(variance, 0.0)),
    }
