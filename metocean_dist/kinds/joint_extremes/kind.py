"""The kind ``joint_extremes``: the values of other variables that go with a return level."""

import math
from functools import partial
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.extremes import families, resampling
from metocean_dist.kernels.extremes.fitting import GPD_BY_LIKELIHOOD
from metocean_dist.kernels.joint.density import density_edges
from metocean_dist.kernels.joint.dependence import fit_dependence
from metocean_dist.kinds.joint_extremes.associated import Associated
from metocean_dist.kinds.joint_extremes.combinations import combination_coordinates
from metocean_dist.kinds.joint_extremes.exceedance import draw_trials
from metocean_dist.kinds.joint_extremes.joint_outputs import joint_outputs
from metocean_dist.kinds.joint_extremes.joint_settings import JointSettings
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.kinds.joint_extremes.site_results import describe_model
from metocean_dist.methods.coordinates import count_coordinate, label_coordinate, units_coordinate
from metocean_dist.methods.extremes.events import FindPeaks, select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_memory,
    fit_outputs,
    warm_up_fit,
)
from metocean_dist.methods.extremes.settings import TailSettings
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.joint.margins import Margin
from metocean_dist.methods.percentiles import percentile_coordinate

_OF_EXTREMES = ("return_level", "event_", "record_years")


class JointExtremes(JointSettings, Kind):
    """The values that go with a variable's return levels, by Heffernan and Tawn's model.

    The events and return levels are those of `extremes` with the same keys. The associated
    variables are read at the events' peaks. Joint return periods and curves of constant density
    have statuses of their own.
    """

    kind: ClassVar[str] = "joint_extremes"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {
            "variable": "hs",
            "associated": ["wind_speed", "water_level"],
            "events_per_year": 20,
            "combinations": [{"hs": 5, "water_level": 0.5}],
            "resamples": 20,
        },
    )

    def bind(self, layout: Layout) -> Bound:
        search = FindPeaks.of(self)
        alone = {k: v for k, v in fit_outputs(self).items() if k.startswith(_OF_EXTREMES)}
        return Bound(
            keys=self,
            inputs=Inputs((self.variable, *self.associated)),
            coords=_coordinates(self, layout),
            outputs=joint_outputs(self) | alone,
            flag_dims=("associated", "return_period"),
            padded_dims=("event",),
            steps=(search,),
            compute=partial(_compute, self, search),
            memory=_memory(self, layout, search),
            notes=_notes(self),
            warm_up=partial(_warm_up, self),
        )


def _coordinates(keys: JointExtremes, layout: Layout) -> dict[str, xr.Variable]:
    for name in (keys.variable, *keys.associated):
        require_linear_series(layout, name)
    alone = TailSettings.model_construct(**{k: getattr(keys, k) for k in TailSettings.model_fields})
    coords = fit_coordinates(alone, layout) | {
        "associated": label_coordinate("associated", keys.associated, "associated variable"),
        "associated_units": units_coordinate("associated", keys.associated, layout),
        "percentile": percentile_coordinate(keys.percentiles),
        "side": label_coordinate("side", ("lower", "upper"), "tail of the margin"),
    }
    if keys.curve_points:
        meaning = "number of the point, from the lower branch to the upper"
        coords["vertex"] = count_coordinate("vertex", keys.curve_points, meaning)
    if keys.combinations:
        coords |= combination_coordinates(keys.combinations, layout)
    return coords


def _notes(keys: JointExtremes) -> dict[str, str]:
    hours = {name: keys.averaging_of(name) for name in keys.associated}
    words = ", ".join(f"{name} over {span:g} h" for name, span in hours.items() if span)
    return {"averaged": words} if words else {}


def _memory(keys: JointExtremes, layout: Layout, search: FindPeaks) -> Memory:
    alone, time, variables = fit_memory(keys, layout, search), layout.time, len(keys.associated)
    apart = int(time.samples(keys.separation)) if keys.declustering == "storms" else 1
    events = time.size // apart + 1
    if keys.events_per_year or keys.annual:  # with room for ties
        years = time.size * time.step_hours / 8760 + 1
        events = min(events, math.ceil(4 * (keys.events_per_year or 1) * years))
    fitting = events * (200 * (variables + 1) + 16 * keys.curve_points)
    values = len(keys.return_periods) * len(keys.percentiles) + 2
    resampled = 10 * keys.resamples * (variables * values + len(keys.combinations or ()))
    simulating = 32 * keys.trials + 2**20 if keys.combinations else 0
    return Memory(alone.per_site, alone.per_task + fitting + resampled + simulating)


def _warm_up(keys: JointExtremes) -> None:
    warm_up_fit(keys)
    sample = draw_trials(0, 50)[0]
    fit_dependence(sample, Margin(sample).to_laplace(sample), True)
    density_edges(sample[None], np.ones(1))
    families.hazard_and_density(families.GPD, (0.0, 1.0, 0.0), 1.0)
    if keys.resamples:
        resampling.invert_resamples(GPD_BY_LIKELIHOOD, (0.0, 1.0, 0.0), -sample[None], 50)


def _compute(keys: JointExtremes, search: FindPeaks, tile: Tile, block: Block) -> Arrays:
    out, room = block.allocate(tile.size), block.sizes["event"]
    draws = draw_trials(block.seed, keys.trials if keys.combinations else 0)
    for site, record in enumerate(tile.prepared(search)):
        events = select_events(record, keys, keys.events_per_year)
        tail = Tail(events, keys)
        associated = {
            name: Associated.at_peaks(
                name, tile.series[name][site], events.samples, keys, tile.time
            )
            for name in keys.associated
        }
        model = SiteModel(tail, associated, keys, keys.min_events)
        alone = describe_tail(keys, tail, block.seed, room)
        put(out, site, describe_events(keys, events, tile.time, room))
        put(out, site, alone | describe_model(model, alone, draws, block.seed, room))
    return out
