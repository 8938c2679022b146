"""A worker's measured peak is within the memory per task that ``--dry-run`` prints."""

import ctypes
import itertools
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.engine.cluster import LocalWorkers
from metocean_dist.framework.registry import built_in_kinds
from tests.kinds.waves.test_spectra import stations
from tests.memory import needs_glibc, peak_and_estimate

pytestmark = needs_glibc

BASIN = {"rows": 2, "columns": 4, "years": 30}
WAITS = {"kind": "waiting_time", "limits": {"hs": 1.5, "wind_speed": 12}, "durations": [6]}
PACKED = {"dtype": "int16", "scale_factor": 1e-3, "_FillValue": -1, "zlib": True, "complevel": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Every variable of the synthetic basin, a sixth of which is land, in Zarr."""
    path = tmp_path_factory.mktemp("memory") / "basin.zarr"
    basin = md.open_hindcast(synthetic=BASIN).compute()
    basin.chunk(time=-1, latitude=1, longitude=2).to_zarr(path, consolidated=False)
    return path


@pytest.fixture(scope="module")
def measure(stored, tmp_path_factory):
    """Runs an analysis with all sites in one tile, on one worker that has run a job before."""
    folder, seeds = tmp_path_factory.mktemp("results"), itertools.count()
    with LocalWorkers(1, None).client(1) as client:

        def once(table, tile_sites=8, **hindcast):
            seed = next(seeds)  # a new one, or the worker might have its simulations in a cache
            job = {"seed": seed, "hindcast": hindcast or {"paths": [stored]}}
            job |= {"execution": {"tile_sites": tile_sites}, "analyses": {"x": table}}
            return peak_and_estimate(client, job, folder / f"{seed}.zarr")

        def measure(table, **options):
            # Memory that the worker frees meanwhile hides part of a peak. The higher reading holds.
            peak, estimate = once(table, **options)
            if peak <= estimate / 5:
                peak = max(peak, once(table, **options)[0])
            return peak, estimate

        once(WAITS)
        yield measure


@pytest.mark.parametrize(
    ("kind", "table"), [(r.kind, table) for r in built_in_kinds() for table in r.examples or [None]]
)
@pytest.mark.slow
def test_every_kind(measure, kind, table):
    assert table is not None, f"'{kind}' needs examples, or its memory is never measured"
    peak, estimate = measure({"kind": kind, **table})
    assert estimate / 5 < peak <= estimate


@pytest.mark.parametrize(
    "table",
    [
        WAITS | {"limits": {"hs": [1, 1.5, 2, 3] * 2}, "durations": [*range(1, 501)]},
        WAITS | {"durations": [*range(1, 1001)], "periods": ["year", "months"]},
        WAITS | {"method": "monte_carlo", "trials": 10**6, "limits": {"hs": 3}},
        {"kind": "persistence", "limits": {"hs": 1.5}, "durations": [*range(1, 5001)]},
        {
            "kind": "extremes",
            "variable": "hs",
            "sweep": {"separation": [24, 48], "level": [0.5, 1]},
        },
    ],
)
@pytest.mark.slow
def test_large_tables(measure, table):
    peak, estimate = measure(table)
    assert estimate / 5 < peak <= estimate


@pytest.mark.slow
def test_the_synthetic_basin(measure):
    peak, estimate = measure(WAITS, synthetic=BASIN)
    assert estimate / 5 < peak <= estimate


@pytest.mark.parametrize("encoding", [{}, PACKED, {"chunksizes": (744, 12, 4)}])
@pytest.mark.slow
def test_netcdf_of_which_a_tile_is_a_small_part(measure, stored, tmp_path, encoding):
    data = xr.open_zarr(stored, consolidated=False)[["hs"]].drop_encoding().compute()
    data = data.isel(latitude=[0, 1] * 6).assign_coords(latitude=np.arange(12.0))
    data.to_netcdf(tmp_path / "a.nc", encoding={"hs": encoding})
    peak, estimate = measure(WAITS | {"limits": {"hs": 1.5}}, paths=[tmp_path / "a.nc"])
    assert estimate / 5 < peak <= estimate


@pytest.mark.slow
def test_netcdf_with_several_variables(measure, stored, tmp_path):
    names = ["hs", "tp", "wind_speed", "water_level"]
    data = xr.open_zarr(stored, consolidated=False)[names].drop_encoding().compute()
    data = data.isel(latitude=[0, 1] * 6).assign_coords(latitude=np.arange(12.0))
    data.to_netcdf(tmp_path / "a.nc", encoding={n: {"chunksizes": (744, 12, 4)} for n in names})
    table = WAITS | {"limits": dict.fromkeys(names, 10)}
    peak, estimate = measure(table, paths=[tmp_path / "a.nc"])
    assert peak <= estimate


@pytest.mark.parametrize(("rows", "columns"), [(262_968, 1), (50_000, 25)])
@pytest.mark.slow
def test_a_table_which_the_worker_parses(measure, tmp_path, rows, columns):
    values = np.random.default_rng(0).uniform(0.5, 3, (rows, columns)).round(3)
    times = pd.date_range("1990", periods=rows, freq="h", name="time")
    names = ["hs", *(f"other_{n}" for n in range(1, columns))]
    pd.DataFrame(values, times, names).to_csv(tmp_path / "a.csv")
    peak, estimate = measure(WAITS | {"limits": {"hs": 1.5}}, paths=[tmp_path / "a.csv"])
    assert estimate / 5 < peak <= estimate


@pytest.mark.parametrize("encoding", [{}, PACKED])
@pytest.mark.slow
def test_spectra(measure, tmp_path, encoding):
    data = stations(3000)
    data["efth"][20:] *= 0  # calms, which take no time
    data.to_netcdf(tmp_path / "a.nc", encoding={"efth": encoding})
    peak, estimate = measure({"kind": "wave_by_wave"}, paths=[tmp_path / "a.nc"])
    assert estimate / 3 < peak <= estimate


@md.register
class Hoarder(md.Analysis):
    """Takes 128 MiB that it does not declare and that Python knows nothing of."""

    kind: ClassVar[str] = "hoarder"

    def inputs(self):
        return md.Inputs(("hs",))

    def outputs(self):
        return {"nothing": md.Output((), "1", "nothing")}

    def prepare(self, tile):
        libc = ctypes.CDLL(None)
        libc.malloc.restype = ctypes.c_void_p
        hoard = libc.malloc(2**27)
        ctypes.memset(hoard, 1, 2**27)
        libc.free(ctypes.c_void_p(hoard))
        return tile.size

    def compute(self, size, block):
        return block.allocate(size)


@pytest.mark.slow
def test_what_compiled_code_allocates_is_measured(measure):
    peak, estimate = measure({"kind": "hoarder"})
    assert peak > 2**27 > estimate
