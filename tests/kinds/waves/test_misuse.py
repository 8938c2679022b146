"""Input and results that would otherwise give a wrong number without a word."""

import pytest

import metocean_dist as md
from tests.comparing import warned


@pytest.fixture(scope="module")
def nora3(real_data):
    return md.open_hindcast(real_data / "series" / "nora3_north_sea.csv").compute()


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (md.maximum_waves, {"depth": "feet"}, "'feet' is in 'ft'"),
        (md.maximum_waves, {"depth": 30, "water_level": "feet"}, "'feet' is in 'ft'"),
        (md.maximum_waves, {"depth": 30, "variable": "feet"}, "'feet' is in 'ft'"),
        (md.maximum_waves, {"depth": 30, "period_variables": {"t02": "hs"}}, "no period in s"),
        (md.maximum_waves, {"depth": 30, "period_variables": {"t02": "feet"}}, "no period in s"),
        (md.wave_by_wave, {"variable": "wind_speed"}, "not a significant wave height"),
        (md.extremes, {"variable": "thq"}, "direction"),
        (md.joint_extremes, {"variable": "hs", "associated": "thq"}, "direction"),
        (
            md.contours,
            {"variable": "hs", "associated": "thq", "conditional": "weibull"},
            "direction",
        ),
    ],
)
def test_a_variable_in_the_wrong_unit_is_refused(nora3, kind, keys, message):
    with pytest.raises(md.InputError, match=message):
        kind(nora3.assign(feet=nora3["hs"].assign_attrs(units="ft")), **keys)


def test_daily_seas_have_no_highest_wave(nora3):
    with pytest.raises(md.InputError, match="at most 6 h"):
        md.maximum_waves(nora3.isel(time=slice(None, None, 24)), depth=30)


@pytest.mark.parametrize(("depth", "flagged"), [(11, True), (40, False)])
def test_a_crest_as_high_as_its_wave_is_flagged(nora3, depth, flagged):
    keys = {"heights": "battjes_groenendijk", "slope": 0.001, "return_periods": 100}
    result = md.maximum_waves(nora3, depth=depth, **keys).squeeze()
    for name in ("hmax", "crest"):
        assert ("levels_disagree" in warned(result.sel(quantity=name))) == flagged


def test_a_crest_raised_by_more_than_any_water_level_is_flagged():
    basin = md.open_hindcast(synthetic={"rows": 6, "columns": 8, "years": 20})
    site = basin[["hs", "tp", "depth", "water_level"]].isel(latitude=3, longitude=0).compute()
    result = md.maximum_waves(site, return_periods=200).squeeze()
    crest, above = (result.sel(quantity=name) for name in ("crest", "crest_above_datum"))
    assert above["return_level"] - crest["return_level"] > site["water_level"].max()
    assert "levels_disagree" in warned(above)


def test_annual_maxima_say_nothing_of_a_level_below_them_all(nora3):
    keys = {"sampling": "annual_maxima", "distribution": "gumbel", "min_events": 3}
    combinations = {"hs": [2, 5]}
    result = md.joint_extremes(
        nora3, variable="hs", associated="tp", combinations=combinations, **keys
    )
    assert result["joint_status"].values.tolist() == [md.Status.OUT_OF_RANGE, md.Status.OK]
