import itertools

import dask
import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.framework.evaluate import Evaluation
from metocean_dist.framework.registry import find_kind
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.steps import SharedSteps
from metocean_dist.framework.tile import Tile
from metocean_dist.hindcast.dimensions.structure import layout_of
from metocean_dist.methods.extremes import events
from tests.comparing import assert_same_bits
from tests.engine.test_running import ONE_SITE, assert_store_equals
from tests.jobs import job, snapshot

WAVES = {"kind": "extremes", "variable": "hs", "resamples": 20}
SECTORS = WAVES | {"kind": "directional_extremes", "sectors": 4}
RATES = {"events_per_year": [8, 4, 30], "distribution": ["gpd", "weibull"]}
ANALYSES = {
    "waves": WAVES | {"events_per_year": 10},
    "lows": WAVES | {"variable": "wind_speed", "tail": "lower", "declustering": "runs"},
    "maxima": WAVES | {"sampling": "annual_maxima", "distribution": "gumbel", "min_events": 3},
    "sectors": SECTORS | {"interval": "percentile"},
    "seasons": WAVES | {"kind": "monthly_extremes", "periods": "seasons", "events_per_year": 6},
    "swept": WAVES | {"sweep": RATES},
}
SWEEPS = {
    "rates": WAVES | {"sweep": RATES},
    "rates of runs": WAVES | {"declustering": "runs", "sweep": RATES},
    "thresholds": WAVES | {"sweep": {"threshold": [4, 2.5, 99]}},
    "thresholds of runs": WAVES | {"declustering": "runs", "sweep": {"threshold": [4, 1, 2.5]}},
    "lower thresholds": WAVES | {"tail": "lower", "sweep": {"threshold": [0.3, 0.8, 0.5]}},
    "rates of sectors": SECTORS | {"sweep": {"events_per_year": [4, 12]}},
    "both rates": SECTORS
    | {"sweep": {"events_per_year": [12, 4], "subset_events_per_year": [2, 20]}},
    "thresholds of sectors": SECTORS | {"sweep": {"threshold": [3, 2]}},
}
RULES = {"declustering": ["storms", "runs"], "separation": [12, 96], "level": [0.3, 0.9]}


def call(table, data):
    keys = dict(table)
    return getattr(md, keys.pop("kind"))(data, seed=7, **keys)


@pytest.fixture(scope="module")
def expected(basin):
    return {name: call(table, basin) for name, table in ANALYSES.items()}


@pytest.fixture
def searches(monkeypatch):
    """One entry for each time that a series is declustered in this process."""
    calls = []
    for name in ("decluster", "_decluster_subsets"):
        search = getattr(events, name)
        monkeypatch.setattr(events, name, lambda *given, f=search: calls.append(1) or f(*given))
    return calls


@pytest.mark.parametrize("tile_sites", [1, 5, 100])
def test_any_tile_size_gives_the_functions_bits(run, tmp_path, basin, expected, tile_sites):
    assert run(job(analyses=ANALYSES, execution={"tile_sites": tile_sites}))["complete"]
    assert_store_equals(tmp_path / "results.zarr", expected)
    stored = md.open_results(tmp_path / "results.zarr")["waves"].to_dataset().compute()
    assert_same_bits(stored, expected["waves"])
    land = basin["hs"].isnull().all("time")
    assert land.any()
    assert ((stored["status"] == md.Status.NO_DATA) == land).all()
    assert (stored["event_time"].count("event") == np.where(land, 0, 30)).all()
    assert stored["event_time"].isnull().equals(stored["event_value"].isnull())
    found = basin["hs"].sel(time=stored["event_time"].fillna(basin["time"][0]))
    np.testing.assert_array_equal(
        found.where(stored["event_time"].notnull()), stored["event_value"]
    )


def test_a_resume_does_only_what_is_missing(run, tmp_path, expected):
    store, names = tmp_path / "results.zarr", ("waves", "sectors")
    plan = job(analyses={name: ANALYSES[name] for name in names}, execution={"tile_sites": 4})
    run(plan)
    (store / "waves/progress/done/c/1/0").unlink()
    (store / "waves/event_time/c/0/1/0").unlink()
    (store / "waves/status/c/0/1/0").unlink()
    assert xr.open_zarr(store, group="waves")["event_time"][:, 1].isnull().all()
    before = snapshot(store / "sectors")
    assert run(plan)["tasks"] == 1
    assert snapshot(store / "sectors") == before
    assert_store_equals(store, {name: expected[name] for name in names})


def assert_like_unswept(result, table, data):
    table = dict(table)
    sweep = table.pop("sweep")
    for values in itertools.product(*sweep.values()):
        combination = dict(zip(sweep, values, strict=True))
        alone, variant = call(table | combination, data), result.sel(combination)
        room = alone.sizes["event"]
        assert_same_bits(variant.isel(event=slice(room)), alone)
        for name in ("event_time", "event_value"):
            assert variant[name].isel(event=slice(room, None)).isnull().all()


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.slow
def test_a_sweep_declusters_once_and_equals_the_unswept_runs(basin, searches, name):
    table, data = SWEEPS[name], basin.isel(latitude=[1])
    result = call(table, data)
    sea = int(data["hs"].notnull().any("time").sum())
    assert len(searches) == sea * (2 if "sectors" in table else 1)  # all sectors take one pass
    assert (result["status"] == md.Status.OK).any()
    assert_like_unswept(result, table, data)


@pytest.mark.parametrize("table", [WAVES, SECTORS])
def test_a_sweep_of_rules_equals_the_unswept_runs(basin, table):
    table, site = table | {"sweep": RULES}, basin.isel(latitude=1, longitude=1)
    assert_like_unswept(call(table, site), table, site)


def test_one_sites_sweep_is_shared_out_with_the_same_bits(run, tmp_path):
    table = WAVES | {"sweep": RATES | {"declustering": ["storms", "runs"]}}
    assert run(job(basin=ONE_SITE, analyses={"x": table}))["tasks"] > 1
    stored = xr.open_zarr(tmp_path / "results.zarr", group="x").compute()
    assert_like_unswept(stored, table, md.open_hindcast(synthetic=ONE_SITE).compute())


def test_lazy_input_stays_lazy(basin, expected, searches):
    lazy = basin.chunk(latitude=1, time=5000)
    results = {name: call(table, lazy) for name, table in ANALYSES.items()}
    assert not searches
    for name, result in results.items():
        assert all(dask.is_dask_collection(values) for values in result.data_vars.values())
        assert_same_bits(result.compute(scheduler="synchronous"), expected[name])


@pytest.mark.slow
def test_the_analyses_of_a_job_search_for_the_storms_of_hs_once(basin, searches):
    tables = [
        WAVES,
        WAVES | {"events_per_year": 12, "heights_from": "zero"},
        SECTORS,
        WAVES | {"kind": "monthly_extremes", "periods": "seasons"},
        WAVES | {"kind": "joint_extremes", "associated": "tp", "events_per_year": 20},
    ]
    site = basin.isel(latitude=1, longitude=1)
    layout = layout_of(site)
    tile = Tile(layout, 1, {n: site[n].to_numpy()[None] for n in ("hs", "tp", "wave_direction")})
    keys = [find_kind(t["kind"]).parse({k: t[k] for k in t.keys() - {"kind"}}) for t in tables]
    schemas = [Schema.bind(each, layout, seed=7) for each in keys]
    shared = SharedSteps([schema.steps for schema in schemas])
    together = [Evaluation(s, tile, shared=shared).result(s.block()) for s in schemas]
    assert len(searches) == 3  # the whole record, the sectors and the seasons
    for schema, result in zip(schemas, together, strict=True):
        np.testing.assert_equal(result, Evaluation(schema, tile).result(schema.block()))
