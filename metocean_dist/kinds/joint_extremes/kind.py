"""The kind ``joint_extremes``: the values of other variables that go with a return level."""

import math
from functools import partial
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.framework.kind import Bound, Correction, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.extremes import families, resampling
from metocean_dist.kernels.extremes.fitting import GPD_BY_LIKELIHOOD
from metocean_dist.kernels.joint.density import density_edges
from metocean_dist.kernels.joint.dependence import fit_dependence
from metocean_dist.kinds.joint_extremes.combinations import combination_coordinates
from metocean_dist.kinds.joint_extremes.joint_return_periods import draw_trials
from metocean_dist.kinds.joint_extremes.outputs import joint_outputs
from metocean_dist.kinds.joint_extremes.settings import JointSettings, averaging_hours
from metocean_dist.kinds.joint_extremes.site_model import Associated, SiteModel, centred_mean
from metocean_dist.kinds.joint_extremes.site_results import describe_model
from metocean_dist.methods.coordinates import count_coordinate, label_coordinate, units_coordinate
from metocean_dist.methods.extremes.events import FindPeaks, select_events
from metocean_dist.methods.extremes.return_levels import (
    describe_events,
    describe_tail,
    fit_coordinates,
    fit_memory,
    fit_notes,
    fit_outputs,
    warm_up_fit,
)
from metocean_dist.methods.extremes.settings import recognise_wind
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.joint.margins import Margin
from metocean_dist.methods.percentiles import percentile_coordinate

_OF_EXTREMES = ("return_level", "event_", "record_years")


class JointExtremes(JointSettings, Kind):
    """Estimate the values of other variables that go with a variable's return levels.

    An example is the peak period and the wind speed at the 50-year Hs. The associated variables
    are read at the peaks of the events, and described by Heffernan and Tawn's conditional model or
    by a power law. The return levels and the stored events are those of `extremes` with the same
    keys. Joint return periods and curves of constant density have statuses of their own.
    """

    kind: ClassVar[str] = "joint_extremes"
    revision: ClassVar[int] = 3
    corrections: ClassVar[tuple[Correction, ...]] = (
        Correction(
            revision=3,
            text=(
                "Without threshold or events_per_year, the joint model rested on 5 events a year. "
                "Those were too few: associated periods and winds could fall as Hs rose. It now "
                "rests on 20, and the return levels are unchanged."
            ),
            former_defaults={"events_per_year": 5.0},
            affects=lambda keys: keys.dependence_events_per_year is not None,
        ),
    )
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {
            "variable": "hs",
            "associated": ["wind_speed", "water_level"],
            "events_per_year": 20,
            "combinations": [{"hs": 5, "water_level": 0.5}],
            "resamples": 20,
        },
        {"variable": "hs", "associated": ["tp"], "dependence": "power_law", "resamples": 20},
    )

    def bind(self, layout: Layout) -> Bound:
        searches = FindPeaks.of(self), FindPeaks.of(self, self.dependence_events_per_year)
        keys = recognise_wind(self, layout)
        alone = {k: v for k, v in fit_outputs(self).items() if k.startswith(_OF_EXTREMES)}
        return Bound(
            keys=self,
            inputs=Inputs((self.variable, *self.associated)),
            coords=_coordinates(self, layout),
            outputs=joint_outputs(self) | alone,
            flag_dims=("associated", "return_period"),
            padded_dims=("event",),
            steps=searches,
            compute=partial(_compute, keys, searches),
            memory=_memory(self, layout, searches),
            notes=fit_notes(keys) | _notes(self),
            warm_up=partial(_warm_up, self),
        )


def _coordinates(keys: JointExtremes, layout: Layout) -> dict[str, xr.Variable]:
    for name in (keys.variable, *keys.associated):
        require_linear_series(layout, name)
    coords = fit_coordinates(keys, layout) | {
        "associated": label_coordinate("associated", keys.associated, "associated variable"),
        "associated_units": units_coordinate("associated", keys.associated, layout),
        "percentile": percentile_coordinate(keys.percentiles),
    }
    if not keys.power_law:
        coords["side"] = label_coordinate("side", ("lower", "upper"), "tail of the margin")
    if keys.curve_points:
        meaning = "number of the point, from the lower branch to the upper"
        coords["vertex"] = count_coordinate("vertex", keys.curve_points, meaning)
    if keys.combinations:
        coords |= combination_coordinates(keys.combinations, layout)
    return coords


def _notes(keys: JointExtremes) -> dict[str, str]:
    hours = {name: averaging_hours(keys, name) for name in keys.associated}
    words = ", ".join(f"{name} over {span:g} h" for name, span in hours.items() if span)
    return {"averaged": words} if words else {}


def _memory(keys: JointExtremes, layout: Layout, searches: tuple[FindPeaks, FindPeaks]) -> Memory:
    alone, time, variables = (
        fit_memory(keys, layout, searches[0]),
        layout.time,
        len(keys.associated),
    )
    apart = int(time.samples(keys.separation)) if keys.declustering == "storms" else 1
    events, rate = time.size // apart + 1, searches[1].settings.events_per_year
    if rate or keys.annual:  # with room for ties
        years = time.size * time.step_hours / 8760 + 1
        events = min(events, math.ceil(4 * (rate or 1) * years))
    fitting = events * (200 * (variables + 1) + 16 * keys.curve_points + 1000 * keys.power_law)
    values = len(keys.return_periods) * len(keys.percentiles) + 2
    resampled = 10 * keys.resamples * (variables * values + len(keys.combinations or ()))
    simulating = 32 * keys.trials + 2**20 if keys.combinations else 0
    records = len({search.family() for search in searches})
    return Memory(records * alone.per_site, alone.per_task + fitting + resampled + simulating)


def _warm_up(keys: JointExtremes) -> None:
    warm_up_fit(keys)
    sample = draw_trials(0, 50)[0]
    fit_dependence(sample, Margin(sample).to_laplace(sample), True)
    density_edges(sample[None], np.ones(1))
    families.hazard_and_density(families.GPD, (0.0, 1.0, 0.0), 1.0)
    if keys.resamples:
        resampling.invert_resamples(GPD_BY_LIKELIHOOD, (0.0, 1.0, 0.0), -sample[None], 50)


def _compute(
    keys: JointExtremes, searches: tuple[FindPeaks, FindPeaks], tile: Tile, block: Block
) -> Arrays:
    """Fit each site. The first search is for the return levels, the second for the joint model."""
    out, room, time = block.allocate(tile.size), block.sizes["event"], tile.time
    draws = draw_trials(block.seed, keys.trials if keys.combinations else 0)
    for site, records in enumerate(zip(*map(tile.prepared, searches), strict=True)):
        level_events, model_events = (
            select_events(record, search.settings, search.settings.events_per_year)
            for record, search in zip(records, searches, strict=True)
        )
        stored, associated = np.sort(level_events.samples[:room]), {}
        for at, name in enumerate(keys.associated):
            series, steps = tile.series[name][site], averaging_hours(keys, name) / time.step_hours
            out["event_associated"][site, at, : len(stored)] = centred_mean(series, stored, steps)
            associated[name] = Associated.at_peaks(name, series, model_events.samples, keys, time)
        tail = Tail(level_events, keys)
        model = SiteModel(tail, model_events, associated, keys, keys.min_events)
        alone = describe_tail(keys, tail, block.seed, room)
        put(out, site, describe_events(keys, level_events, time, room))
        put(out, site, alone | describe_model(model, alone, draws, block.seed))
    return out
