import numpy as np
import pytest

import metocean_dist as md


def test_c2winds_figures_of_8_3():
    assert round(md.eurocode_wind(28.5, 150), 1) == 48.1
    assert round(md.scale_to_height(34.3, 102, 150), 1) == 35.8
    assert round(md.scale_to_height(36, 100, 150), 1) == 37.6
    assert round(md.scale_by_ratio(38.0, 34.3, 27.3), 1) == 30.2
    with pytest.raises(md.InputError, match="up to 1 m"):
        md.eurocode_wind(28.5, 250)


def test_a_design_wind(basin):
    keys = {"variable": "wind_speed_100m", "resamples": 50}
    plain = md.extremes(basin, **keys)
    scaling = {"hub_height": 150, "factor": 1.06, "averaging_time": "10 min"}
    result = md.extreme_wind(basin, anchor_speed=38, basic_speed=28.5, **scaling, **keys)
    for side in ("", "_lower", "_upper"):
        expected = 1.06 * 1.5**0.11 * plain[f"return_level{side}"]
        np.testing.assert_allclose(result[f"design_speed{side}"], expected)
    levels = plain["return_level"]
    np.testing.assert_allclose(result["anchored_speed"], 38 * levels / levels.sel(return_period=50))
    assert result["eurocode_speed"].max().round(1) == 48.1
    assert result["design_speed"].attrs["averaging_time"] == "10 min"
    with pytest.raises(md.InputError, match="factor needs the averaging time"):
        md.extreme_wind(basin, factor=1.06, **keys)


@pytest.mark.parametrize("kind", ["extremes", "directional_extremes", "extreme_wind"])
def test_every_extreme_wind_states_its_averaging_time(basin, kind):
    site, keys = basin.isel(latitude=0, longitude=0), {"resamples": 0}
    keys |= {"direction": "wind_direction"} if kind == "directional_extremes" else {}
    level = getattr(md, kind)(site, variable="wind_speed", **keys)["return_level"]
    assert level.attrs["averaging_time"] == "not stated; one value every 1 h"
    table = {"kind": "scale", "variable": "wind_speed", "factor": 1.1, "averaging_time": "10 min"}
    scaled = getattr(md, kind)(md.derive(site, design=table), variable="design", **keys)
    assert scaled["return_level"].attrs["averaging_time"] == "10 min"
    np.testing.assert_allclose(scaled["return_level"], 1.1 * level, 1e-4)


def test_an_averaging_time_needs_its_factor(basin):
    site = basin[["wind_speed"]].isel(latitude=1, longitude=1)
    keys = {"variable": "wind_speed", "resamples": 0, "averaging_time": "10 min"}
    with pytest.raises(md.InputError, match="converts nothing"):
        md.extreme_wind(site, **keys)
    speeds = md.extreme_wind(site, sweep={"factor": [1, 1.1]}, **keys)["design_speed"]
    assert speeds[1].values == pytest.approx(1.1 * speeds[0].values)
