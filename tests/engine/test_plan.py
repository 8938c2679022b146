import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md
from metocean_dist.analyses.registry import BUILT_IN
from metocean_dist.analyses.schema import Schema
from metocean_dist.engine.cluster import Resources
from metocean_dist.engine.grid import cut_to
from metocean_dist.engine.plan import make_plan
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.work import Study, Work, compute_tile
from metocean_dist.hindcast.opening import open_source
from metocean_dist.job import Job
from tests.jobs import ANALYSES, job


def study_of(table):
    parsed = Job.parse(table)
    source = open_source(parsed.hindcast, Path())
    analyses = parsed.parsed_analyses().items()
    return Study(source, {}, {name: Schema.bind(a, source.layout, 0) for name, a in analyses})


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(1, 20)), max_size=3), st.integers(1, 500))
def test_pieces_cover_every_cell_once(sides, cells):
    sizes = {f"d{n}": size for n, (size, _) in enumerate(sides)}
    cut = cut_to(sizes, cells, [min(side) for side in sides])
    hits = np.zeros(list(sizes.values()), int)
    for piece in range(cut.count):
        hits[tuple(cut.slices(piece).values())] += 1
    assert (hits == 1).all()
    assert cut.largest <= cells


def test_tiles_keep_to_the_stored_chunks():
    assert cut_to({"y": 100, "x": 100}, 250, [10, 10]).sides == {"y": 10, "x": 20}
    assert cut_to({"y": 100, "x": 100}, 30, [10, 10]).sides == {"y": 2, "x": 10}


def test_many_sites_are_read_once_for_all_analyses():
    study = study_of(job(basin={"rows": 200, "columns": 300, "years": 30}))
    plan = make_plan(study, {}, Resources(16, 2**28), None)
    assert [task.tile for task in plan.tasks] == list(range(plan.grids["record"].tiles.count))
    assert all(task.blocks.keys() == ANALYSES.keys() for task in plan.tasks)
    assert 2**27 < plan.task_bytes <= 2**28


def test_one_site_gives_every_worker_tasks():
    sweep = ANALYSES["record"] | {"limits": {"hs": np.linspace(0.5, 3, 500)}}
    study = study_of(job(basin={"rows": 1, "columns": 1}, analyses={"sweep": sweep}))
    plan = make_plan(study, {}, Resources(50, 2**30), None)
    assert len(plan.tasks) >= 4 * 50
    blocks = sorted(block for task in plan.tasks for block in task.blocks["sweep"])
    assert blocks == list(range(plan.grids["sweep"].blocks.count))


def test_a_task_that_cannot_fit_is_refused():
    study = study_of(job(basin={"rows": 100, "columns": 100}))
    with pytest.raises(md.InputError, match=r"needs .* GiB.*lower execution\.tile_sites"):
        make_plan(study, {}, Resources(2, 2**30), 10_000)


@pytest.mark.parametrize("table", [{"kind": r.kind, **t} for r in BUILT_IN for t in r.examples])
@pytest.mark.parametrize("from_file", [False, True])
def test_a_task_stays_within_its_estimate(tmp_path, basin, table, from_file):
    basin[["hs", "wind_speed", "wave_direction", "tp"]].to_netcdf(tmp_path / "basin.nc")
    keys = {"hindcast": {"paths": [tmp_path / "basin.nc"]}} if from_file else {}
    name = "example"
    study = study_of(job(analyses={name: table}, **keys))
    plan, store = make_plan(study, {}, Resources(1, 2**30), 12), ResultStore(tmp_path / "out")
    store.lay_out({}, {name: (study.schemas[name], plan.grids[name])}, study.identity(), {})
    study.schemas[name].analysis.warm_up()
    tracemalloc.start()
    try:
        compute_tile(Work(study, store.groups), plan.tasks[0])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert plan.task_bytes / 5 < peak <= plan.task_bytes
