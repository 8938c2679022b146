import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.comparing import assert_same_bits, status, warned
from tests.jobs import BASIN, job
from tests.series import hourly

YEAR = 365.2425 * 86_400
FREQUENCIES = 0.035 * 1.04 ** np.arange(80)


def steady(count, step="3h", hs=4.0, tp=10.0, **others):
    return hourly(np.full(count, hs), step=step, tp=tp, **others)


def density(hs, tp, gamma=3.3):
    """JONSWAP in m2/Hz at `FREQUENCIES`."""
    x = FREQUENCIES * tp
    peak = np.exp(-((x - 1) ** 2) / (2 * np.where(x <= 1, 0.07, 0.09) ** 2))
    shape = x**-5 * np.exp(-1.25 / x**4) * gamma**peak
    return shape * hs**2 / 16 / np.trapezoid(shape, FREQUENCIES)


def spectral(values, count=200, units="m2 Hz-1", frequency=FREQUENCIES, axis="Hz", **others):
    time = pd.date_range("2001", periods=count, freq="3h")
    spectra = (("time", "frequency"), np.tile(values, (count, 1)), {"units": units})
    coords = {"time": time, "frequency": ("frequency", frequency, {"units": axis})}
    series = {name: ("time", np.full(count, value)) for name, value in others.items()}
    return xr.Dataset({"ef": spectra, **series}, coords)


@pytest.mark.parametrize("method", ["binned", "unbinned"])
@pytest.mark.slow
def test_a_steady_sea_has_the_check_values(method):
    result = md.wave_by_wave(steady(400), gamma=3.3, method=method)
    # A state of 3 h has 1382 waves, the highest 1.85 Hs with a period of 0.92 Tp.
    assert result["waves_per_year"] * 10_800 / YEAR == pytest.approx(1382, rel=0.01)
    shares = result["hmax_count"] / result["hmax_count"].sum()
    assert result["hmax_count"].sum() == pytest.approx(YEAR / 10_800)
    assert (shares * result["hmax_mean"]).sum() / 4 == pytest.approx(1.85, abs=0.03)
    assert (shares * result["t_hmax_mean"]).sum() / 10 == pytest.approx(0.92, abs=0.02)


def test_binned_against_every_sea_state_simulated(real_data):
    nora10 = md.open_hindcast(real_data / "series" / "nora10.txt", end="1958-12-31").compute()
    keys = {"sectors": 4, "height_bins": {"step": 1, "last": 25}}
    binned, each = (md.wave_by_wave(nora10, method=m, **keys) for m in ("binned", "unbinned"))
    assert binned["waves_per_year"] == pytest.approx(each["waves_per_year"].item(), rel=0.002)
    ratios = binned / each
    np.testing.assert_allclose(ratios["omni_equivalent_height"], 1, rtol=0.005)
    # A few storms make a sector's sums. This is how they scatter among 12 seeds, in percent.
    scatter = [[0.12, 0.22, 0.35], [0.44, 0.66, 0.9], [0.1, 0.13, 0.2], [0.17, 0.28, 0.41]]
    assert (100 * abs(ratios["equivalent_height"].values - 1) < 3 * np.array(scatter)).all()
    difference = np.abs(binned["wave_count"] - each["wave_count"])
    assert difference.sum() < 0.01 * each["waves_per_year"]
    high = [r["omni_wave_count"].sel(wave_height=slice(10, None)).sum() for r in (binned, each)]
    assert high[0] == pytest.approx(
        high[1].item(), rel=0.1
    )  # some 2,000 waves, which come in groups
    periods = [r["t_hmax_scale"] * 10 ** r["t_hmax_exponent"] for r in (binned, each)]
    assert periods[0] == pytest.approx(periods[1].item(), rel=0.02)


@pytest.mark.parametrize("name", ["nora10.txt", "nora3_north_sea.csv"])
def test_real_series(real_data, name):
    site = md.open_hindcast(real_data / "series" / name).compute()
    result = md.wave_by_wave(site)
    assert (status(result), warned(result)) == ("ok", set())
    gamma = np.clip(np.exp(5.75 - 1.15 * site["tp"] / np.sqrt(site["hs"])), 1, 5)
    ratios = np.interp(gamma, [1, 2, 3.3, 5], [0.710, 0.747, 0.777, 0.805])
    t02 = site.get("t02", site["tp"] * ratios)  # NORA3 has its own, with 14% more waves
    assert result["waves_per_year"] == pytest.approx((YEAR / t02).mean().item(), rel=0.02)
    assert result["wave_count"].sum() == pytest.approx(result["waves_per_year"].item())


def test_sectors_across_north_and_waves_without_a_direction():
    frame = steady(400, wave_direction=np.resize([350, 44.9, 45, np.nan], 400))
    result = md.wave_by_wave(frame, sectors=4)
    shares = result["wave_count"].sum(["wave_height", "wave_period"]) / result["waves_per_year"]
    np.testing.assert_allclose(shares, [0.5, 0.25, 0, 0])
    assert result["undirected_wave_count"].sum() / result["waves_per_year"] == pytest.approx(0.25)
    assert "incomplete_sea_states" in warned(result)
    assert "wave_count" not in md.wave_by_wave(frame.drop(columns="wave_direction"))


def test_gaps_do_not_lower_the_count_but_calms_do():
    whole = md.wave_by_wave(steady(400))["waves_per_year"]
    for filler, share in ((np.nan, 1), (0, 0.5)):
        result = md.wave_by_wave(steady(400).assign(hs=np.resize([4, filler], 400)))
        assert result["waves_per_year"] == pytest.approx(share * whole)
        assert result["calm_fraction"] == 1 - share


def test_a_slight_sea_with_a_period_of_zero_is_calm():
    frame = steady(400).assign(hs=np.resize([4, 0.1], 400), tp=np.resize([10, 0], 400))
    result = md.wave_by_wave(frame)
    assert result["calm_fraction"] == 0.5
    assert "incomplete_sea_states" not in warned(result)


@pytest.mark.parametrize("step", ["10min", "24h"])
def test_the_step_does_not_change_the_yearly_table(step):
    one, other = (md.wave_by_wave(steady(50, s))["omni_wave_count"] for s in ("3h", step))
    np.testing.assert_allclose(one, other, atol=1e-6)


def test_waves_beyond_the_bins_are_counted_and_flagged():
    wide, narrow = (md.wave_by_wave(steady(50), height_bins=b) for b in ([5, 20], [1, 2]))
    assert narrow["omni_wave_count"].sum() == pytest.approx(wide["omni_wave_count"].sum())
    assert warned(narrow) - warned(wide) == {"beyond_bins"}


def test_a_missing_peak_period_is_derived_and_said_to_be():
    given = md.wave_by_wave(steady(50), gamma=3.3)
    derived = md.wave_by_wave(hourly(np.full(50, 4.0), step="3h", t02=7.774), gamma=3.3)
    assert derived["waves_per_year"] == pytest.approx(given["waves_per_year"].item(), rel=1e-3)
    assert derived.attrs["derived_periods"].startswith("tp from t02")


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"hs": np.nan}, "no_data"),
        ({"tp": np.nan}, "no_data"),
        ({"tp": -1}, "no_data"),
        ({"hs": 999}, "out_of_range"),
        ({"hs": np.inf}, "out_of_range"),
        ({"tp": 99}, "out_of_range"),
        ({"hs": 0}, "too_few_events"),
    ],
)
def test_bad_sites(values, cause):
    result = md.wave_by_wave(steady(50, **values))
    assert status(result) == cause
    assert result["t_hmax_scale"].isnull()


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (hourly([1, 2, 3]), {}, "no wave period"),
        (steady(5, "48h"), {}, "from 10 minutes to a day"),
        (steady(5), {"height_bins": [2, 1]}, "ascending"),
        (steady(5), {"direction": "heading"}, "no variable 'heading'"),
        (spectral(density(4, 10), units=""), {}, "no units"),
        (spectral(density(4, 10), axis=""), {}, "frequency_units"),
        (spectral(density(4, 10), frequency=np.arange(1.0, 81)), {}, "not their numbers"),
    ],
)
def test_bad_input(data, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.wave_by_wave(data, **keys)


def test_a_jonswap_spectrum_gives_what_its_parameters_give():
    read, made = md.wave_by_wave(spectral(density(4, 10))), md.wave_by_wave(steady(200), gamma=3.3)
    assert (read["spectral_fraction"], made["spectral_fraction"]) == (1, 0)
    for name in ("waves_per_year", "omni_equivalent_height"):
        np.testing.assert_allclose(read[name], made[name], rtol=0.01)


def test_two_peaks_have_rices_number_of_waves():
    values = density(3, 15) + density(2, 5)
    result = md.wave_by_wave(spectral(values, hs=13**0.5, tp=15.0), spectral_tail=False)
    m0, m2 = (np.trapezoid(values * FREQUENCIES**power, FREQUENCIES) for power in (0, 2))
    assert result["waves_per_year"] == pytest.approx(YEAR * np.sqrt(m2 / m0), rel=0.01)
    assert "spectra_disagree" not in warned(result)


def test_radians_a_second_and_directional_spectra():
    values, plain = density(4, 10), spectral(density(4, 10), 20)
    turn = 2 * np.pi
    angular = spectral(values / turn, 20, "m2 s rad-1", FREQUENCIES * turn, "rad s-1")
    towards = {"standard_name": "sea_surface_wave_to_direction", "units": "degree"}
    bearings = xr.Variable("direction", np.arange(0.0, 360, 30), towards)
    spread = xr.DataArray((bearings.values == 90) / 30, {"direction": bearings}, "direction")
    directed = (plain * spread).assign_coords(direction=bearings)
    directed["ef"].attrs["units"] = "m2 Hz-1 degree-1"
    expected = md.wave_by_wave(plain)["omni_equivalent_height"]
    for data in (angular, directed):
        result = md.wave_by_wave(data)
        np.testing.assert_allclose(result["omni_equivalent_height"], expected, rtol=1e-4)
    assert result["wave_count"].sel(sector=270).sum() == pytest.approx(
        result["waves_per_year"].item()
    )


def test_jonswap_stands_in_for_missing_spectra_and_wrong_units_show():
    data = spectral(density(4, 10), 20, hs=4.0, tp=10.0)
    data["ef"][:5] = np.nan
    result = md.wave_by_wave(data, gamma=3.3)
    assert result["spectral_fraction"] == 0.75
    assert result["waves_per_year"] * 10_800 / YEAR == pytest.approx(1382, rel=0.02)
    data["ef"].values *= 2 * np.pi
    assert warned(md.wave_by_wave(data, gamma=3.3)) - warned(result) == {"spectra_disagree"}


def test_jobs_give_the_functions_bits(basin, run, tmp_path):
    table = {"kind": "wave_by_wave", "gamma": 3.3, "sectors": 4}
    run(job(analyses={"table": table}, basin=BASIN, execution={"tile_sites": 5}))
    stored = md.open_results(tmp_path / "results.zarr")["table"].to_dataset()
    assert_same_bits(stored, md.wave_by_wave(basin, gamma=3.3, sectors=4, seed=7))
    assert ((stored["status"] == md.Status.NO_DATA) == basin["hs"].isnull().all("time")).all()

    nodes = xr.concat([spectral(density(hs, 10), 20, hs=hs) for hs in (2.0, 4.0)], "node")
    nodes.to_netcdf(tmp_path / "spectra.nc")
    hindcast = {"paths": [tmp_path / "spectra.nc"]}
    run({"hindcast": hindcast, "analyses": {"table": {"kind": "wave_by_wave"}}}, "spectra.zarr")
    stored = md.open_results(tmp_path / "spectra.zarr")["table"].to_dataset()
    assert_same_bits(stored, md.wave_by_wave(nodes))
    low, high = stored["omni_equivalent_height"].sel(exponent=3).values
    assert high == pytest.approx(2 * low)
