import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.dimensions.structure import layout_of
from metocean_dist.kinds.wave_by_wave.spectra import Bands
from metocean_dist.methods.waves.simulation import elevation
from tests.comparing import assert_same_bits, status, warned

YEAR = 365.2425 * 86_400
MODEL = 0.0345 * 1.1 ** np.arange(30)  # a wave model's uneven axis, up to 0.55 Hz
FINE = np.geomspace(0.02, 100, 20_000)
ONE_PEAK, TWO_PEAKS = [(4, 12, 1)], [(2, 16, 5), (0.7, 3.5, 2)]


def density(frequencies, peaks):
    """A sum of JONSWAP spectra in m2/Hz, each from Hs, Tp and gamma."""

    def shape(f, tp, gamma):
        bump = np.exp(-((f * tp - 1) ** 2) / (2 * np.where(f * tp > 1, 0.09, 0.07) ** 2))
        return f**-5 * np.exp(-1.25 * (f * tp) ** -4) * gamma**bump

    return sum(
        hs**2 / 16 * shape(frequencies, *rest) / np.trapezoid(shape(FINE, *rest), FINE)
        for hs, *rest in peaks
    )


def spectra(peaks=ONE_PEAK, size=6, frequencies=MODEL, **series):
    values = np.tile(density(frequencies, peaks), (size, 1))
    coords = {
        "time": pd.date_range("2000", periods=size, freq="h"),
        "frequency": ("frequency", frequencies, {"units": "Hz"}),
    }
    variables = {name: ("time", np.resize(value, size)) for name, value in series.items()}
    variables["ef"] = (("time", "frequency"), values, {"units": "m2 s"})
    return xr.Dataset(variables, coords)


def spread(data, units="m2 s rad-1", turn=2 * np.pi, standard_name=None):
    """The spectra spread about 60 degrees."""
    angles = np.arange(345, -1, -15.0)
    weights = np.cos(np.radians(angles - 60) / 2) ** 8
    attrs = {"standard_name": standard_name} if standard_name else {}
    by_angle = xr.DataArray(weights / weights.mean() / turn, {"dir": ("dir", angles, attrs)})
    return data.drop_vars("ef").assign(efth=(data["ef"] * by_angle).assign_attrs(units=units))


def restated(data, units=None, axis=None, axis_units="Hz", factor=1):
    values = data["frequency"].values if axis is None else axis
    data = data.assign(ef=(data["ef"] * factor).assign_attrs(units=units or "m2 s"))
    return data.assign_coords(frequency=("frequency", values, {"units": axis_units}))


@pytest.mark.parametrize("tail", [True, False])
@pytest.mark.parametrize("peaks", [ONE_PEAK, TWO_PEAKS])
def test_the_number_of_waves_is_rices(peaks, tail):
    reach = FINE if tail else FINE[: FINE.searchsorted(MODEL[-1] * 1.045)]
    m0, m2 = (np.trapezoid(density(reach, peaks) * reach**n, reach) for n in (0, 2))
    result = md.wave_by_wave(spectra(peaks, 300), spectral_tail=tail)
    assert result["waves_per_year"] == pytest.approx(YEAR * np.sqrt(m2 / m0), rel=0.015)
    assert result["spectral_fraction"] == 1
    assert ("f^-5" in result.attrs["spectra"]) == tail


@pytest.mark.parametrize("peaks", [ONE_PEAK, TWO_PEAKS])
def test_the_surface_has_the_spectrums_variance(peaks):
    data = spectra(peaks)
    bands = Bands.of(layout_of(data), "ef", None, True)
    spectrum = bands.spectrum(bands.variances(data["ef"].values)[0])
    variance = np.mean([elevation(spectrum, 3600, np.uint64(0), n).var() for n in range(300)])
    assert 4 * variance**0.5 == pytest.approx(np.linalg.norm([p[0] for p in peaks]), rel=0.015)


def test_a_jonswap_spectrum_gives_the_waves_of_its_parameters():
    data = spectra(size=200, frequencies=np.linspace(0.03, 1, 300), hs=4.0, tp=12.0)
    own, parametric = (
        md.wave_by_wave(data),
        md.wave_by_wave(data, spectrum=False, method="unbinned"),
    )
    assert (own["spectral_fraction"], parametric["spectral_fraction"]) == (1, 0)
    for name in ("waves_per_year", "omni_equivalent_height"):
        np.testing.assert_allclose(own[name], parametric[name], rtol=0.003)
    assert warned(own) == {"uneven_coverage"}


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        *((restated(spectra(), u), {}) for u in ("m**2 s", "m^2/Hz", "m² Hz⁻¹", "(m*m)/Hz")),
        (restated(spectra(), axis_units="s-1").rename(frequency="freq", ef="energy"), {}),
        (restated(spectra(), axis_units=""), {"frequency_units": "Hz"}),
        (restated(spectra(), "m2 s rad-1", 2 * np.pi * MODEL, "rad/s", 0.5 / np.pi), {}),
        (restated(spectra(), "m2/Hz", 2 * np.pi * MODEL, "rad s-1"), {}),
        (spectra().isel(frequency=slice(None, None, -1)), {}),
        (spread(spectra()), {}),
        (spread(spectra(), "m**2 s radian**-1").transpose("dir", "time", "frequency"), {}),
        *((spread(spectra(), u, 360), {}) for u in ("m2 s degree-1", "m2/Hz/deg", "m2/(Hz degr)")),
        (spread(spectra()).assign_coords(dir=np.radians(np.arange(24) * 15.0)), {}),
        (
            spread(
                restated(spectra(), None, 2 * np.pi * MODEL, "rad/s"), "m2 s rad-2", 4 * np.pi**2
            ),
            {},
        ),
    ],
)
def test_other_units_and_layouts_give_the_same_waves(data, keys):
    expected, result = md.wave_by_wave(spectra()), md.wave_by_wave(data, **keys)
    for name in ("waves_per_year", "omni_equivalent_height"):
        np.testing.assert_allclose(result[name], expected[name], rtol=1e-5)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (restated(spectra(), axis_units=""), "no units. Give frequency_units"),
        (restated(spectra(), axis=np.arange(1.0, 31)), "not their numbers"),
        (restated(spectra(), axis=1 / MODEL), "not their numbers"),
        (restated(spectra(), "log10(m2 s+1E-12)"), "logarithm"),
        (restated(spectra(), "m2 s rad-1"), 'units = { ef = "m2 Hz-1" }'),
        (restated(spectra(), "m2 s", 2 * np.pi * MODEL, "rad/s"), "if per rad/s"),
        (spread(spectra(), "m2 s"), "m2 Hz-1 degree-1"),
        (spread(spectra()).isel(dir=slice(12)), "whole circle"),
        (spectra().drop_vars("frequency"), "no numbers"),
        (spectra().rename(frequency="f"), "Rename its dimensions"),
        (spectra().assign(other=spectra()["ef"]), "Choose one"),
        (spectra(hs=4.0).assign(ef=spectra()["ef"].expand_dims(station=2)), "further dimension"),
    ],
)
def test_a_spectrum_that_is_open_to_doubt_is_refused(data, message):
    with pytest.raises(md.InputError, match=message):
        md.wave_by_wave(data)


@pytest.mark.parametrize(("way", "sector"), [("from", 60), ("to", 240)])
def test_a_directional_spectrum_gives_the_direction_if_it_says_which_way(way, sector):
    result = md.wave_by_wave(spread(spectra(), standard_name=f"sea_surface_wave_{way}_direction"))
    assert (result["wave_count"].sel(sector=sector) == result["omni_wave_count"]).all()
    assert "sector" not in md.wave_by_wave(spread(spectra())).dims


@pytest.mark.parametrize("damage", [np.nan, -999])
@pytest.mark.slow
def test_jonswap_stands_in_where_a_spectrum_is_missing(damage):
    data = spectra(size=40, hs=4.0, tp=6.0)
    data["ef"][20:] = np.nan
    mixed, alone = md.wave_by_wave(data, gamma=1), md.wave_by_wave(data[["ef"]])
    assert (mixed["spectral_fraction"], alone["spectral_fraction"]) == (0.5, 1)
    assert alone["waves_per_year"] == pytest.approx(YEAR / 0.7104 / 12, rel=0.03)
    assert mixed["waves_per_year"] == pytest.approx(YEAR / 0.7104 / 8, rel=0.03)
    assert "incomplete_sea_states" not in warned(mixed)
    data["ef"][1, 20] = damage
    damaged = md.wave_by_wave(data, gamma=1)
    assert damaged["spectral_fraction"] == 19 / 40
    assert "incomplete_sea_states" in warned(damaged)


def test_calm_absurd_and_wrongly_scaled_spectra():
    assert md.wave_by_wave(restated(spectra(), factor=0))["calm_fraction"] == 1
    assert status(md.wave_by_wave(restated(spectra(), factor=1e4))) == "out_of_range"
    assert "spectra_disagree" in warned(md.wave_by_wave(restated(spectra(hs=4.0), factor=0.5)))


def test_a_partition_does_not_take_the_whole_seas_spectrum():
    result = md.wave_by_wave(spectra(hs_swell=1.0, tp_swell=12.0), variable="hs_swell")
    assert result["spectral_fraction"] == 0


def stations(size):
    one = spread(spectra(size=size), standard_name="sea_surface_wave_to_direction")
    scale = xr.DataArray([1, np.nan, 0.5], dims="station")
    efth = (one["efth"] * scale).astype(np.float32).transpose("time", "station", ...)
    return one.assign(efth=efth.assign_attrs(one["efth"].attrs))


def test_files_and_jobs_give_the_functions_bits(run, tmp_path):
    data = stations(24)
    unlabelled = data.assign(efth=data["efth"].drop_attrs(deep=False))
    unlabelled.isel(time=slice(10)).to_netcdf(tmp_path / "a.nc")
    unlabelled.isel(time=slice(12, None)).transpose().to_netcdf(tmp_path / "b.nc")
    data["efth"][10:12] = np.nan
    expected = md.wave_by_wave(data, seed=3)
    assert expected["waves_per_year"].notnull().values.tolist() == [True, False, True]
    hindcast = {"paths": [tmp_path / "*.nc"], "units": {"efth": "m2 Hz-1 rad-1"}}
    assert_same_bits(md.wave_by_wave(md.open_hindcast(**hindcast), seed=3).compute(), expected)
    run({"seed": 3, "hindcast": hindcast, "analyses": {"a": {"kind": "wave_by_wave"}}})
    stored = md.open_results(tmp_path / "results.zarr")["a"].to_dataset()
    assert_same_bits(stored.compute(), expected)
