import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import metocean_dist as md
from metocean_dist.core.cuts import cut_to
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.cluster import Resources
from metocean_dist.engine.plan import Remainder, make_plan
from metocean_dist.engine.work import Study
from metocean_dist.framework.derivations import Derivations
from metocean_dist.framework.schema import Schema
from metocean_dist.hindcast.opening import open_source
from metocean_dist.job import Job
from tests.jobs import ANALYSES, job


def study_of(table):
    parsed = Job.parse(table)
    source = open_source(parsed.hindcast, Path())
    analyses = parsed.parsed_analyses().items()
    schemas = {name: Schema.bind(a, source.layout, 0) for name, a in analyses}
    return Study(source, {}, schemas, Derivations(source.layout))


def chunks_of(tasks):
    return sorted((n, task.tile, b) for task in tasks for n in task.blocks for b in task.blocks[n])


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(1, 20)), max_size=3), st.integers(1, 500))
@pytest.mark.slow
def test_pieces_cover_every_cell_once(sides, cells):
    sizes = {f"d{n}": size for n, (size, _) in enumerate(sides)}
    cut = cut_to(sizes, cells, [min(side) for side in sides])
    hits = np.zeros(list(sizes.values()), int)
    for piece in range(cut.count):
        hits[tuple(cut.slices(piece).values())] += 1
    assert (hits == 1).all()
    assert cut.largest <= cells
    assert list(cut.cells()) == [hits[*cut.slices(p).values()].size for p in range(cut.count)]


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


def test_a_refusal_names_what_is_too_large():
    waits = ANALYSES["record"] | {
        "durations": range(1, 10**4),
        "percentiles": np.arange(0, 99, 0.01),
    }
    with pytest.raises(md.InputError, match=r"^analyses\.x: .*fewer results: 'duration' has 9,999"):
        make_plan(study_of(job(analyses={"x": waits})), {}, Resources(2, 2**30), None)
    with pytest.raises(md.InputError, match=r"a task of 1 site.*shorten the record"):
        make_plan(study_of(job("record")), {}, Resources(2, 2**20), None)


def test_analyses_that_fit_only_apart_get_tasks_of_their_own():
    analyses = {name: {"kind": "extremes", "variable": name} for name in ("hs", "wind_speed")}
    study = study_of(job(analyses=analyses))
    together = make_plan(study, {}, Resources(1, 2**30), 4)
    apart = make_plan(study, {}, Resources(1, together.task_bytes - 1), 4)
    assert chunks_of(apart.tasks) == chunks_of(together.tasks)
    assert (len(together.tasks), len(apart.tasks)) == (3, 6)


def test_the_analyses_of_one_site_go_to_different_workers():
    analyses = {name: {"kind": "extremes", "variable": "hs"} for name in "abc"}
    study = study_of(job(basin={"rows": 1, "columns": 1}, analyses=analyses))
    plan = make_plan(study, {}, Resources(4, 2**30), None)
    assert [list(task.blocks) for task in plan.tasks] == [["a"], ["b"], ["c"]]


@pytest.mark.parametrize("threads", [3, 7, 100, 300, 777, 1000])
@pytest.mark.parametrize(("rows", "columns"), [(550, 600), (1, 330_000), (100, 100)])
@pytest.mark.slow
def test_the_last_tasks_leave_few_workers_idle(rows, columns, threads):
    study = study_of(job("record", basin={"rows": rows, "columns": columns, "years": 30}))
    plan = make_plan(study, {}, Resources(threads, 2**30), None)
    ends = np.zeros(threads)
    for task in plan.tasks:
        window = plan.grids["record"].tiles.slices(task.tile).values()
        ends[ends.argmin()] += np.prod([side.stop - side.start for side in window])
    assert ends.sum() == rows * columns
    assert ends.max() < 1.05 * ends.mean() + 4  # a further task would cost as much as four sites


@pytest.mark.parametrize("threads", [2, 1000])
def test_a_plan_holds_nothing_for_each_task(threads):
    sweep = ANALYSES["record"] | {"limits": {"hs": np.linspace(0.5, 3, 100)}}
    sweep["durations"] = range(1, 2000)
    study = study_of(job(basin={"rows": 1000, "columns": 1000}, analyses={"x": sweep}))
    tracemalloc.start()
    try:
        plan = make_plan(study, {}, Resources(threads, 2**30), 1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(plan.tasks) == plan.calls == 10**6 > peak
    assert plan.tasks[-1].tile == 10**6 - 1
    assert plan.tasks[-1].blocks == {"x": list(range(plan.grids["x"].blocks.count))}
    assert [task.tile for task in plan.tasks[3:9:2]] == [3, 5, 7]
    with pytest.raises(IndexError):
        plan.tasks[10**6]


@pytest.fixture(scope="module")
def study():
    return study_of(job())


@given(data=st.data(), threads=st.integers(1, 40))
def test_a_resumed_plan_has_each_missing_chunk_once(study, data, threads):
    begun = {}
    for name, schema in study.schemas.items():
        tiles = cut_to(study.source.layout.sites, data.draw(st.sampled_from([1, 4])))
        blocks = cut_to({"limit": schema.sizes["limit"]}, data.draw(st.integers(1, 8)))
        missing = data.draw(arrays(bool, (tiles.count, blocks.count)))
        begun[name] = Remainder(Grid(tiles, blocks), missing)
    plan = make_plan(study, begun, Resources(threads, 2**30), None)
    wanted = [(name, *at) for name, r in begun.items() for at in np.argwhere(r.missing).tolist()]
    assert chunks_of(plan.tasks) == sorted(wanted)
    assert len(plan.tasks) == len(list(plan.tasks))
    assert plan.calls == sum(task.shares for task in plan.tasks)
    assert all(type(task.tile) is int for task in plan.tasks)
