import json
import tracemalloc
from collections import Counter

import pytest
import xarray as xr
from distributed import get_task_stream

import metocean_dist as md
from metocean_dist.core.cuts import Cut
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.cluster import Resources
from metocean_dist.engine.plan import make_plan, task_bytes
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.work import Task, Work, compute_tile
from metocean_dist.framework import evaluate
from tests import plugins
from tests.engine.test_plan import study_of
from tests.engine.test_running import ONE_SITE, assert_store_equals
from tests.jobs import ANALYSES, job, snapshot
from tests.sweeps import CALLS, Drawn, Largest, assert_variants_equal_unswept, calls

SWEPT = {
    "waits": ANALYSES["simulated"] | {"sweep": {"method": ["record", "monte_carlo"]}},
    "uptime": ANALYSES["uptime"] | {"sweep": {"overlapping": [False, True]}},
    "peaks": {
        "kind": "largest",
        "sweep": {"variable": ["wind_speed", "wind_speed_100m"], "count": [2, 5, 3]},
    },
    "drawn": {"kind": "drawn", "sweep": {"draws": [8, 0]}},
    "fragile": {"kind": "fragile", "sweep": {"trap": ["a", "b"]}},
}
FUNCTIONS = {
    "waiting_time": md.waiting_time,
    "persistence": md.persistence,
    **{record.kind: md.as_function(record) for record in (Largest, Drawn, plugins.Fragile)},
}


def assert_stored_like_unswept(store, data, analyses):
    for name, table in analyses.items():
        keys = {key: value for key, value in table.items() if key != "kind"} | {"seed": 7}
        function = FUNCTIONS[table["kind"]]
        assert_store_equals(store, {name: function(data, **keys)})
        assert_variants_equal_unswept(xr.open_zarr(store, group=name), function, data, **keys)


@pytest.mark.parametrize("tile_sites", [1, 8, 100])
def test_any_tiles_and_blocks_give_the_bits_of_unswept_runs(run, tmp_path, basin, tile_sites):
    assert run(job(analyses=SWEPT, execution={"tile_sites": tile_sites}))["complete"]
    assert_stored_like_unswept(tmp_path / "results.zarr", basin, SWEPT)


def test_one_site_shares_out_variants_and_replicates(client, run, tmp_path):
    analyses = {"drawn": SWEPT["drawn"], "peaks": SWEPT["peaks"]}
    with get_task_stream(client) as stream:
        run(job(basin=ONE_SITE, analyses=analyses))
    steps = Counter(task["key"].split("-")[0] for task in stream.data)
    assert (steps["replicates"], steps["combine"], steps["tile"]) == (6, 3, 8)
    site = md.open_hindcast(synthetic=ONE_SITE).compute()
    assert_stored_like_unswept(tmp_path / "results.zarr", site, analyses)


@pytest.mark.slow
def test_the_largest_sweep_gives_every_worker_tasks():
    CALLS.clear()
    table = {"kind": "largest", "sweep": {"count": range(1, 101), "factor": range(100)}}
    study = study_of(job(basin=ONE_SITE, analyses={"x": table}))
    assert len(make_plan(study, {}, Resources(50, 2**30), None).tasks) >= 4 * 50
    assert len(calls("preparer")) == 1


def test_a_resume_does_only_what_is_missing(run, tmp_path):
    store = tmp_path / "results.zarr"
    analyses = {"x": {"kind": "drawn", "sweep": {"draws": list(range(2, 34, 2))}}}
    run(job(basin=ONE_SITE, analyses=analyses))
    for chunk in ("progress/done/c/0/3", "total/c/3/0/0/0", "status/c/3/0/0/0"):
        (store / "x" / chunk).unlink()
    before = snapshot(store)
    outcome = run(job(basin=ONE_SITE, analyses=analyses))
    assert (outcome["tasks"], outcome["analyses"]["x"]["status"]) == (1, {"ok": 16 * 3})
    assert all("3" in p.parts[-4:] for p, s in snapshot(store).items() if before.get(p) != s)
    assert_stored_like_unswept(store, md.open_hindcast(synthetic=ONE_SITE).compute(), analyses)


def test_a_changed_sweep_is_named(run, tmp_path):
    def swept(**sweep):
        return job(basin=ONE_SITE, analyses={"x": {"kind": "largest", "count": 1, "sweep": sweep}})

    tails = ["upper", "lower"]
    run(swept(count=[1, 2], tail=tails))
    stored = json.loads(md.open_results(tmp_path / "results.zarr").attrs["job"])
    assert run(stored)["tasks"] == run(swept(count=[1, 2, 2.0], tail=tails))["tasks"] == 0
    for changed, message in [
        (swept(count=[2, 1], tail=tails), r"x\.sweep\.count was \[1, 2\] and is now \[2, 1\]"),
        (swept(tail=tails, count=[1, 2]), r"x\.sweep had its keys in the order count, tail"),
        (swept(tail=tails), r"job: analyses\.x\.sweep\.count was \[1, 2\] and is now not set"),
        (swept(), r"x\.sweep was .* and is now not set"),
    ]:
        with pytest.raises(md.InputError, match=f"{message}.*--overwrite"):
            run(changed)
    run(swept(), overwrite=True)
    assert not (tmp_path / "results.zarr" / "x" / "tail").exists()
    with pytest.raises(md.InputError, match=r"job: analyses\.x\.sweep was not set and is now"):
        run(swept(count=[1]))


def test_errors_name_the_analysis(run):
    with pytest.raises(md.InputError, match=r"^analyses\.x\.sweep\.count: 0 is not allowed"):
        run(job(analyses={"x": {"kind": "largest", "sweep": {"count": [1, 0]}}}))


@pytest.mark.parametrize(
    ("spare", "factors", "prepared"),
    [(2**28, 1, 4), (2**25, 1, 4 + 2 * 2), (0, 1, 4 + 2 * 3), (2**28, 3, 4)],
)
def test_blocks_share_preparations_within_the_estimate(
    tmp_path, monkeypatch, spare, factors, prepared
):
    monkeypatch.setattr(evaluate, "SPARE_BYTES", spare)
    sweep = {"factor": [1, 2, 3], "stride": [1, 2, 3, 4]}
    table = {"kind": "largest", "count": 2, "ballast": 2**24, "sweep": sweep}
    study = study_of(job(basin=ONE_SITE, analyses={"x": table}))
    sites, store = study.source.layout.sites, ResultStore(tmp_path / "out")
    blocks = Cut({"factor": 3, "stride": 4}, {"factor": factors, "stride": 4})
    new = {"x": (study.schemas["x"], Grid(Cut(sites, sites), blocks))}
    store.lay_out({}, new, study.identity(), {}, {}, {"x": ["hindcast"]}, None, {})
    work, task = Work(study, store.groups), Task(0, {"x": range(blocks.count)})
    work.read(task)
    CALLS.clear()
    tracemalloc.start()
    try:
        compute_tile(work, task)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(calls("prepare")) == prepared
    estimate = task_bytes(study, {"x": blocks}, 1)
    assert estimate / 3 < peak <= estimate
