"""Equal preparation steps run once for a tile, across sweep variants and across analyses."""

import gc
import weakref
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.core.cuts import Cut
from metocean_dist.engine.plan import task_bytes
from metocean_dist.engine.work import Task, Work, compute_tile
from tests.engine.test_plan import study_of
from tests.jobs import job

RUNS, ALIVE = [], []
BASIN = {"rows": 1, "columns": 1, "years": 1}


@dataclass(frozen=True)
class Highest(md.PreparationStep):
    """The ``count`` highest of every ``stride``-th sample. More of them serve as well."""

    variable: str
    count: int
    stride: int = 1

    def family(self):
        return "highest", self.variable, self.stride

    def cover(self, other):
        return max(self, other, key=lambda step: step.count)

    def run(self, tile):
        RUNS.append((self, sum(each() is not None for each in ALIVE)))
        found = -np.sort(-tile.series[self.variable][:, :: self.stride], axis=1)[:, : self.count]
        ALIVE.append(weakref.ref(found))
        return found

    def site_bytes(self, layout):
        return 10**6 * self.count


@md.register
class TopRatio(md.Kind):
    kind: ClassVar[str] = "top_ratio"

    count: int = 1
    wave_stride: int = 1
    wind_stride: int = 1

    def bind(self, layout):
        waves = Highest("hs", self.count, self.wave_stride)
        wind = Highest("wind_speed", 1, self.wind_stride)

        def one_site(tile, site, block):
            ratio = tile.prepared(waves)[site, self.count - 1] / tile.prepared(wind)[site, 0]
            return {"ratio": ratio, "status": md.Status.OK}

        return md.Bound(
            keys=self,
            inputs=md.Inputs(("hs", "wind_speed")),
            outputs={"ratio": md.Output((), "s", "ratio")},
            steps=(waves, wind),
            compute=md.each_site(one_site),
        )


class Recorder:
    """Stands in for a group of a store."""

    record: ClassVar = {"receipts": True}

    def __init__(self, schema):
        sizes = {dim: schema.sizes[dim] for dim in schema.split_dims}
        self.grid = self
        self.tiles, self.blocks = Cut(schema.layout.sites, schema.layout.sites), Cut(sizes, sizes)

    def write(self, tile, block, arrays, *counts, **more):
        self.ratio = arrays["ratio"][0]


def run_tile(**tables):
    RUNS.clear()
    ALIVE.clear()
    analyses = {name: {"kind": "top_ratio", **table} for name, table in tables.items()}
    study = study_of(job(basin=BASIN, analyses=analyses))
    groups = {name: Recorder(schema) for name, schema in study.schemas.items()}
    gc.disable()  # results must go when they are dropped, not when the collector next runs
    try:
        compute_tile(Work(study, groups), Task(0, {name: [0] for name in groups}))
    finally:
        gc.enable()
    return study, groups


def test_analyses_share_the_widest_step_and_get_their_own_numbers():
    _, groups = run_tile(a={"count": 2}, b={"sweep": {"count": [1, 5]}}, c={"count": 3})
    assert [step for step, _ in RUNS] == [Highest("hs", 5), Highest("wind_speed", 1)]
    site = md.open_hindcast(synthetic=BASIN).compute().squeeze()
    expected = np.sort(site["hs"].values)[::-1] / site["wind_speed"].values.max()
    assert [groups["a"].ratio, *groups["b"].ratio, groups["c"].ratio] == [*expected[[1, 0, 4, 2]]]


def test_each_step_of_a_crossed_sweep_runs_once():
    run_tile(a={"sweep": {"wave_stride": [1, 2, 3], "wind_stride": [1, 2]}})
    assert len(RUNS) == len({step for step, _ in RUNS}) == 5


def test_a_result_is_dropped_after_its_last_user():
    run_tile(a={}, b={"wave_stride": 2}, c={"wave_stride": 3, "wind_stride": 3})
    assert [(step.variable, step.stride, alive) for step, alive in RUNS] == [
        ("hs", 1, 0),
        ("wind_speed", 1, 1),
        ("hs", 2, 1),  # the wind is kept for this analysis
        ("hs", 3, 0),
        ("wind_speed", 3, 1),
    ]


def test_the_plan_counts_what_is_kept():
    def estimate(**tables):
        study, groups = run_tile(**tables)
        return task_bytes(study, {name: group.blocks for name, group in groups.items()}, 1)

    apart = estimate(a={}, b={"count": 7, "wave_stride": 2, "wind_stride": 2})
    assert estimate(a={}, b={"count": 7}) - apart == (7 + 1) * 10**6


def test_a_variable_that_bind_looks_up_in_vain_is_the_users_error(basin):
    class Looking(TopRatio):
        def bind(self, layout):
            return layout.fields["hss"]

    with pytest.raises(md.InputError, match=r"no variable 'hss'\. Did you mean 'hs'") as error:
        md.as_function(Looking)(basin)
    assert error.value.code == "no_variable"
