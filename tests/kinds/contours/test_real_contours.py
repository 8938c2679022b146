"""Real series, and the peer virocon."""

import functools
import tomllib

import numpy as np
import pytest
import virocon

import metocean_dist as md
from tests.comparing import status, warned
from tests.test_docs import blocks

CHANCE = 1 / (50 * 8765.82)


@pytest.fixture(scope="module")
def series(real_data):
    return functools.cache(lambda name: md.open_hindcast(real_data / "series" / name).compute())


def peers_model(predefined, data, fits, **slicing):
    distributions, usual, _ = predefined()
    if slicing:
        distributions[0]["intervals"] = virocon.WidthOfIntervalSlicer(**slicing)
    model = virocon.GlobalHierarchicalModel(distributions)
    model.fit(data, fits or usual)
    return model


@pytest.mark.parametrize(("fit", "theirs"), [("moments", None), ("ml", [{"method": "mle"}, None])])
@pytest.mark.parametrize("reference", ["middle", "mean"])
def test_buoy_a_against_virocon(series, fit, theirs, reference):
    buoy = series("buoy_a.txt")
    slicing = {"width": 0.5, "reference": np.mean} if reference == "mean" else {}
    states = buoy.to_dataframe()[["hs", "t02"]].dropna().to_numpy()
    model = peers_model(virocon.get_DNVGL_Hs_Tz, states, theirs, **slicing)
    keys = {"fit": fit, "bin_width": 0.5, "bin_reference": reference, "return_periods": 50}
    for method, peer in (("iform", virocon.IFORMContour), ("isorm", virocon.ISORMContour)):
        ours = md.contours(buoy, method=method, **keys).squeeze()
        line = np.c_[ours["contour_variable"], ours["contour_associated"]][:-1]
        np.testing.assert_allclose(line, peer(model, CHANCE, 360).coordinates, rtol=1e-3)


def test_wind_given_hs_against_virocon(coastdat):
    data = coastdat[: 5 * 8766]
    states = data[["hs", "wind_speed"]].to_numpy()
    model = peers_model(virocon.get_DNVGL_Hs_U, states, None)
    keys = {"fit": "ml", "bin_width": 0.5, "bin_reference": "middle", "min_samples": 20}
    ours = md.contours(data, associated="wind_speed", return_periods=50, **keys).squeeze()
    # The shape's floor is ours, so only the marginal and the scale are like with like.
    line = virocon.IFORMContour(model, CHANCE, 360).coordinates
    np.testing.assert_allclose(ours["contour_variable"][:-1], line[:, 0], rtol=1e-3)
    scale = model.distributions[1].conditional_parameters["alpha"].parameters.values()
    np.testing.assert_allclose([ours["a0"], ours["a1"], ours["a2"]], [*scale], 1e-3, atol=1e-3)


def test_the_known_failures_on_buoy_a_are_flagged(series):
    found = md.contours(series("buoy_a.txt"), return_periods=50, sweep={"fit": ["ml", "moments"]})
    ml, moments = (found.sel(fit=fit).squeeze() for fit in ("ml", "moments"))
    assert ml["variable_max"] < ml["record_variable_max"] == pytest.approx(7.0994)
    assert moments["outside_count"] >= (series("buoy_a.txt")["hs"] < moments["location"]).sum() > 0
    assert "poor_fit" in warned(ml) & warned(moments)


@pytest.mark.parametrize("name", ["nora10.txt", "nora3_north_sea.csv", "coastdat2_north_sea.txt"])
@pytest.mark.parametrize("variable", ["hs", "wind_speed"])
def test_the_one_year_contour_stays_near_the_record(series, name, variable):
    site = series(name)
    keys = {} if "tp" in site or variable != "hs" else {"associated": "wind_speed"}
    found = md.contours(site, variable=variable, return_periods=1, **keys).squeeze()
    assert status(found) == "ok"
    once_a_year = site[variable].quantile(1 - found.time_step_hours / 8765.82).item()
    assert found["variable_max"] == pytest.approx(once_a_year, rel=0.1)


def test_calm_winds_bring_no_spike_of_waves(coastdat):
    found = md.contours(coastdat, variable="wind_speed", return_periods=50).squeeze()
    calm = found["contour_associated"].where(found["contour_variable"] < 3).max()
    assert calm < 1.5 * coastdat["hs"][coastdat["wind_speed"] < 3].max()
    assert found["variable_at_associated_max"] > 20


def test_the_pages_examples(series, real_data, run, tmp_path):
    job = tomllib.loads(blocks("docs/contours.md", "toml")[0])
    run(job | {"hindcast": {"paths": [real_data / "series" / "nora10.txt"]}})
    results = md.open_results(tmp_path / "results.zarr")
    assert results["waves"]["variable_max"].round(1).values.tolist() == [9.2, 12.7]
    assert results["wind"]["variable_max"].round(1).values.tolist() == [28.4, 33.5]
    site, keys = series("nora10.txt"), {"return_periods": [1, 50]}
    assert md.contours(site, **keys)["variable_max"].round(1).values.tolist() == [10.2, 13.5]
    wind = md.contours(site, variable="wind_speed_100m", **keys)
    assert wind["associated_max"].round(1).values.tolist() == [10.0, 13.3]
    names = {}
    exec(blocks("docs/contours.md", "python")[-1], names)
    assert names["known"]["variable_max"].round(2) == 15.23
