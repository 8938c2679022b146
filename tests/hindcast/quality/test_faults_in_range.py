"""Faults inside the physical range: what is found, what is not, and where it is reported."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

import metocean_dist as md
from metocean_dist.core.counts import COUNT_NAMES
from metocean_dist.core.faults import KINDS, screen
from tests import known_climates

FLAG = md.WarningFlag
FAULTS = FLAG.SPIKES | FLAG.LONG_ZEROS | FLAG.STUCK_VALUES
DAY = 24


def weather(hours=8760, seed=0):
    """A log-normal Hs around 1.3 m that forgets its state in about two days."""
    noise = np.random.default_rng(seed).standard_normal(hours)
    return 1.3 * np.exp(0.45 * signal.lfilter([0.2], [1, -0.98], noise))


def found(values, name="hs", step=1.0):
    rows = screen(name, np.asarray(values, float)[None], step).faults.tolist()
    return [(KINDS[kind], start, stop) for _, kind, start, stop in rows]


def changed(values, start, stop, value):
    values = values.copy()
    values[start:stop] = value
    return values


@pytest.mark.parametrize("hours", [1, 3, 6])
@pytest.mark.parametrize("start", [0, 3, 1023, 1024, 4500, 8754])
def test_a_spike_is_found_with_its_samples(start, hours):
    assert found(changed(weather(), start, start + hours, 17)) == [("spikes", start, start + hours)]


@pytest.mark.parametrize("step", [3, 6, 24])
def test_a_spike_is_found_at_a_long_step(step):
    assert found(changed(weather()[::step], 100, 101, 17), step=step) == [("spikes", 100, 101)]


@pytest.mark.parametrize("gap", [2, 100])
def test_a_spike_is_found_beside_a_gap(gap):
    values = changed(changed(weather(), 500 - gap, 500, np.nan), 500, 501, 17)
    assert found(values) == [("spikes", 500, 501)]


def test_an_interpolated_spike_includes_its_flanks():
    hourly = changed(weather(200), 100, 101, 17)
    values = np.interp(np.arange(1195) / 6, np.arange(200), hourly)
    assert found(values, step=1 / 6) == [("spikes", 595, 606)]


@pytest.mark.parametrize(
    ("name", "usual", "wrong", "real"),
    [
        ("wind_speed_100m", 6, 45, 25),
        ("current_speed", 0.5, 6, 2),
        ("air_temperature", 10, -30, 0),
        ("water_level", -1, 4, 0.5),
    ],
)
def test_other_variables_have_limits_of_their_own(name, usual, wrong, real):
    values = usual + weather(200) / 10
    assert found(changed(values, 50, 51, wrong), name) == [("spikes", 50, 51)]
    assert not found(changed(values, 50, 51, real), name)


@pytest.mark.parametrize("step", [1, 3, 6])
def test_a_compact_hurricane_is_no_spike(step):
    storm = 1 + 16 * np.exp(-np.abs(np.arange(-96, 96)) / 9)
    assert not found(storm[::step], step=step)


def test_a_random_sample_of_sea_states_has_no_spikes_but_a_noisy_sensor_has():
    assert not found(2.5 * np.random.default_rng(0).weibull(1.5, 50_000), step=3)
    values = weather()
    values[50::100] = 17
    assert len(found(values)) == 88


def test_a_constant_height_is_stuck_and_a_constant_period_is_an_assumption():
    assert found(np.full(8760, 2)) == [("stuck_values", 0, 8760)]
    assert not found(np.full(8760, 8), "tp")


def test_good_values_between_dropouts_and_a_large_tide_are_no_spikes():
    assert not found([8, 8.1, 8, 0.1, 8, 8.2, 0.1, 8, 8.1, 8])
    tide = 7.5 * np.sin(2 * np.pi * np.arange(2000) / 12.42)
    assert not found(changed(tide, 100, 104, np.nan), "water_level")


@pytest.mark.parametrize("decimals", [1, 2, 6])
@pytest.mark.parametrize(("value", "kind"), [(0, "long_zeros"), (1.9, "stuck_values")])
def test_a_long_run_is_found_across_short_gaps(decimals, value, kind):
    values = changed(weather().round(decimals), 1000, 1000 + 30 * DAY, value)
    values[[999, 1000 + 30 * DAY]] = 1
    values[1010:1700:50] = np.nan
    assert found(values) == [(kind, 1000, 1000 + 30 * DAY)]


def test_a_period_may_stay_longer_than_a_height():
    assert not found(changed(6 * weather(), 1000, 1000 + 4 * DAY, 9), "tp")
    assert found(changed(6 * weather(), 1000, 2000, 9), "tp") == [("stuck_values", 1000, 2000)]


@pytest.mark.parametrize("substeps", [1, 6])
@pytest.mark.parametrize(("scale", "interval"), [(0.1, 0.1), (0.3, 0.1), (0.3, 0.5), (1, 0.5)])
def test_a_coarsely_rounded_calm_record_raises_no_alarm(scale, interval, substeps):
    hours = np.arange(3 * 8760)
    seasons = 1 + 0.5 * np.cos(2 * np.pi * hours / 8760)
    rounded = np.round(scale * seasons * weather(len(hours)) / interval) * interval
    values = np.interp(np.arange(len(hours) * substeps) / substeps, hours, rounded)
    assert not found(values, step=1 / substeps)


@pytest.fixture
def stations(tmp_path):
    """Land, a clean site, and a site for each kind of fault."""
    hs = np.array([np.full(8760, np.nan), *(weather(seed=seed) for seed in range(4))])
    hs[2, 4668], hs[3, : 60 * DAY], hs[4, 2000:4000] = 17, 0, 1.25
    data = xr.Dataset(
        {"hs": (("station", "time"), hs.astype("f4"))},
        {"time": pd.date_range("2001", periods=8760, freq="h"), "station": list("abcde")},
    )
    data["wind_speed"] = ("time", 5 * weather(seed=9))
    data.to_netcdf(tmp_path / "stations.nc")
    return data


EXPECTED = [0, 0, FLAG.SPIKES, FLAG.LONG_ZEROS, FLAG.STUCK_VALUES]
WAITS = {"limits": [{"hs": 1.5}], "durations": [12]}


def fault_bits(result):
    return (result["warnings"].values.ravel() & FAULTS).tolist()


def test_a_function_flags_the_sites_and_variables_that_it_reads(stations, caplog):
    caplog.set_level("WARNING")  # a running cluster has silenced the handlers
    assert fault_bits(md.waiting_time(stations, **WAITS)) == EXPECTED
    assert "17 m at 2001-07-14 12:00 UTC (station c)" in caplog.text
    by_wind = md.waiting_time(stations, limits=[{"wind_speed": 10}], durations=[12])
    assert not any(fault_bits(by_wind))


@pytest.mark.parametrize("execution", [{"tile_sites": 2}, {"ingest": "always"}])
def test_a_job_gives_the_same_flags_and_names_the_times(
    stations, tmp_path, run, command, execution
):
    job = {
        "hindcast": {"paths": str(tmp_path / "stations.nc")},
        "analyses": {"access": {"kind": "waiting_time", **WAITS}},
        "execution": execution,
    }
    store = tmp_path / "results.zarr"
    sentences = run(job, output=store)["analyses"]["access"]["suspect_values"]
    assert sentences == md.inspect(tmp_path / "stations.nc")["suspect_values"]
    results = md.open_results(store)["access"]
    assert fault_bits(results) == EXPECTED
    texts = (
        results.attrs["suspect_values"],
        command("status", str(store)).stdout,
        " ".join(command("inspect", str(tmp_path / "stations.nc")).stdout.split()),
    )
    for text in texts:
        assert "17 m at 2001-07-14 12:00 UTC (station c)" in text
        assert "0 m from 2001-01-01 00:00 to 2001-03-01 23:00 UTC (station d)" in text
        assert "1.25 m from 2001-03-25 08:00 to 2001-06-16 15:00 UTC (station e)" in text


def test_an_ingest_with_the_counts_of_release_1_is_extended_and_checked(
    stations, tmp_path, client, monkeypatch
):
    paths, store = tmp_path / "stations.nc", tmp_path / "ingested.zarr"
    keys = {"scheduler": client.scheduler.address, "progress": False}
    with monkeypatch.context() as patch:
        patch.setattr("metocean_dist.hindcast.ingest.store.COUNT_NAMES", COUNT_NAMES[:13])
        md.ingest(paths, store, only=["wind_speed"], **keys)
    md.ingest(paths, store, only=["hs"], **keys)
    assert xr.open_zarr(store).sizes["count"] == 13
    assert fault_bits(md.waiting_time(md.open_hindcast(store), **WAITS)) == EXPECTED


def test_the_keys_remove_exactly_the_faults(stations, opened):
    quality = dict.fromkeys(KINDS, "remove")
    expected = stations["hs"].where(~stations["hs"].isin([17, 0, 1.25]))
    for cleaned in (opened(stations, quality=quality), md.open_hindcast(stations, quality=quality)):
        np.testing.assert_array_equal(cleaned["hs"].transpose("station", ...), expected)
        assert not any(fault_bits(md.waiting_time(cleaned, **WAITS)))
    single = opened(stations.isel(station=2), quality=quality, fill_gaps=1)
    assert json.loads(single["hs"].attrs["removed_and_added"]) == {"spike": 1, "filled": 1}


@pytest.mark.parametrize(
    ("quality", "site"),
    [({"spikes": "keep"}, 2), ({"long_zeros": "keep"}, 3), ({"stuck_hours": 0}, 4)],
)
def test_a_fault_that_is_accepted_raises_no_warning(stations, opened, quality, site):
    kept = opened(stations, quality=quality)
    np.testing.assert_array_equal(kept["hs"].transpose("station", ...), stations["hs"])
    assert fault_bits(md.waiting_time(kept, **WAITS)) == [
        *EXPECTED[:site],
        0,
        *EXPECTED[site + 1 :],
    ]


def test_ice_as_a_limit_gives_the_waits_of_a_closed_sea(stations, opened):
    icy = stations.isel(station=3)
    marked = opened(icy, quality={"long_zeros": "ice"})
    np.testing.assert_array_equal(marked["ice_bound"], np.arange(8760) < 60 * DAY)
    waits = md.waiting_time(marked, limits=[{"hs": 1.5, "ice_bound": 0.5}], durations=[12])
    stormy = icy.assign(hs=icy["hs"].where(icy["hs"] > 0, 9))
    assert waits["wait_mean"].item() == md.waiting_time(stormy, **WAITS)["wait_mean"].item()
    assert fault_bits(waits) == [0]
    assert fault_bits(md.waiting_time(marked, **WAITS)) == [FLAG.LONG_ZEROS]


@pytest.mark.parametrize("climate", known_climates.CLIMATES)
def test_a_known_climate_raises_no_alarm(climate):
    hs = known_climates.hindcast(climate, 50, [1])["hs"]
    assert not found(hs.values.ravel(), step=3)


def test_the_synthetic_basin_raises_no_alarm(basin):
    for name, variable in basin.items():
        if "time" in variable.dims:
            values = variable.transpose(..., "time").values.reshape(-1, basin.sizes["time"])
            assert not len(screen(name, values, 1).faults), name


@pytest.mark.parametrize(
    "files",
    ["ndbc/42040*", "ndbc/46097*", "series/buoy_a.txt", "series/nora10.txt", "era5_waves/*.nc"],
)
def test_real_records_raise_no_alarm(real_data, files):
    assert md.inspect(real_data / files)["suspect_values"] == []
