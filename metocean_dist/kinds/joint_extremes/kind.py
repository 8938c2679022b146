"""The analysis ``joint_extremes``."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Array, Arrays, Layout
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.extremes import families, resampling
from metocean_dist.kernels.extremes.fitting import GPD_BY_LIKELIHOOD
from metocean_dist.kernels.joint.density import density_edges
from metocean_dist.kernels.joint.dependence import fit_dependence
from metocean_dist.kinds.extremes.kind import Extremes
from metocean_dist.kinds.joint_extremes.associated import Associated
from metocean_dist.kinds.joint_extremes.combinations import combination_coordinates
from metocean_dist.kinds.joint_extremes.exceedance import draw_trials
from metocean_dist.kinds.joint_extremes.joint_outputs import joint_outputs
from metocean_dist.kinds.joint_extremes.joint_settings import JointSettings
from metocean_dist.kinds.joint_extremes.site_model import SiteModel
from metocean_dist.kinds.joint_extremes.site_results import describe_model
from metocean_dist.methods.coordinates import (
    count_coordinate,
    label_coordinate,
    units_coordinate,
)
from metocean_dist.methods.extremes.base import Searched
from metocean_dist.methods.extremes.events import select_events
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.joint.margins import Margin
from metocean_dist.methods.percentiles import percentile_coordinate

Prepared = tuple[Searched, Mapping[str, Array]]
"""The peaks of the conditioning variable, and the series of the associated ones."""

_OF_EXTREMES = ("return_level", "event_", "record_years")


class JointExtremes(JointSettings, Analysis[Prepared]):
    """The values that go with a variable's return levels, by Heffernan and Tawn's model.

    The events and return levels are those of `extremes` with the same keys. The associated
    variables are read at the events' peaks. Joint return periods and curves of constant density
    have statuses of their own.
    """

    kind: ClassVar[str] = "joint_extremes"
    revision: ClassVar[int] = 2
    flag_dims: ClassVar[tuple[str, ...]] = ("associated", "return_period")
    padded_dims: ClassVar[tuple[str, ...]] = ("event",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {
            "variable": "hs",
            "associated": ["wind_speed", "water_level"],
            "events_per_year": 20,
            "combinations": [{"hs": 5, "water_level": 0.5}],
            "resamples": 20,
        },
    )

    @property
    def marginal(self) -> Extremes:
        """The analysis of the conditioning variable alone."""
        shared = Extremes.model_fields.keys() & type(self).model_fields
        return Extremes.model_construct(**{key: getattr(self, key) for key in shared})

    def inputs(self) -> Inputs:
        return Inputs((self.variable, *self.associated))

    def outputs(self) -> dict[str, Output]:
        alone = self.marginal.fit_outputs(())
        return joint_outputs(self) | {k: v for k, v in alone.items() if k.startswith(_OF_EXTREMES)}

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        for name in self.associated:
            require_linear_series(layout, name)

        coords = self.marginal.coordinates(layout) | {
            "associated": label_coordinate("associated", self.associated, "associated variable"),
            "associated_units": units_coordinate("associated", self.associated, layout),
            "percentile": percentile_coordinate(self.percentiles),
            "side": label_coordinate("side", ("lower", "upper"), "tail of the margin"),
        }
        if self.curve_points:
            meaning = "number of the point, from the lower branch to the upper"
            coords["vertex"] = count_coordinate("vertex", self.curve_points, meaning)
        if self.combinations:
            coords |= combination_coordinates(self.combinations, layout)
        return coords

    def notes(self) -> dict[str, str]:
        hours = {name: self.averaging_of(name) for name in self.associated}
        words = ", ".join(f"{name} over {span:g} h" for name, span in hours.items() if span)
        return {"averaged": words} if words else {}

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        return self.marginal.key_attrs(key, layout)

    def memory(self, layout: Layout) -> Memory:
        alone, time, variables = self.marginal.memory(layout), layout.time, len(self.associated)
        apart = int(time.samples(self.separation)) if self.declustering == "storms" else 1
        events = time.size // apart + 1
        if self.events_per_year or self.annual:  # with room for ties
            years = time.size * time.step_hours / 8760 + 1
            events = min(events, math.ceil(4 * (self.events_per_year or 1) * years))
        fitting = events * (200 * (variables + 1) + 16 * self.curve_points)
        values = len(self.return_periods) * len(self.percentiles) + 2
        resampled = 10 * self.resamples * (variables * values + len(self.combinations or ()))
        simulating = 32 * self.trials + 2**20 if self.combinations else 0
        return Memory(alone.per_site, alone.per_task + fitting + resampled + simulating)

    def warm_up(self) -> None:
        self.marginal.warm_up()
        sample = draw_trials(0, 50)[0]
        fit_dependence(sample, Margin(sample).to_laplace(sample), True)
        density_edges(sample[None], np.ones(1))
        families.hazard_and_density(families.GPD, (0.0, 1.0, 0.0), 1.0)
        if self.resamples:
            resampling.invert_resamples(GPD_BY_LIKELIHOOD, (0.0, 1.0, 0.0), -sample[None], 50)

    def prepare_key(self) -> Hashable:
        return self.marginal.prepare_key()

    def preparer(self, variants: Sequence[Self]) -> Self:
        marginals = [variant.marginal for variant in variants]
        return variants[marginals.index(self.marginal.preparer(marginals))]

    def prepare(self, tile: Tile) -> Prepared:
        return self.marginal.prepare(tile), {name: tile.series[name] for name in self.associated}

    def compute(self, prepared: Prepared, block: Block) -> Arrays:
        ((time, pools), series), marginal, room = prepared, self.marginal, block.sizes["event"]
        out = block.allocate(len(pools))
        draws = draw_trials(block.seed, self.trials if self.combinations else 0)
        for site, (pool,) in enumerate(pools):
            events = select_events(pool, marginal, self.events_per_year)
            tail = Tail(events, marginal)
            associated = {
                name: Associated.at_peaks(name, values[site], events.samples, self, time)
                for name, values in series.items()
            }
            model = SiteModel(tail, associated, self, self.min_events)
            alone = marginal.describe_tail(tail, block.seed, room)
            put(out, site, marginal.describe_events(events, time, room))
            put(out, site, alone | describe_model(model, alone, draws, block.seed, room))
        return out
