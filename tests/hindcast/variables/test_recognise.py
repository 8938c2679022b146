import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.check_keys import check_names
from metocean_dist.hindcast.variables.conversions import BAD_FLAGS, CODES, FLAGGED_BY
from metocean_dist.hindcast.variables.names import is_component
from metocean_dist.hindcast.variables.recognise import pair_components, recognise

WAVE = "sea_surface_wave_"


def dataset(columns):
    """From names, or from names with their values or their values and attributes."""
    columns = columns if isinstance(columns, dict) else dict.fromkeys(columns, 1)
    stated = {n: c if isinstance(c, tuple) else (c, {}) for n, c in columns.items()}
    return xr.Dataset({n: ("time", np.array(v, float, ndmin=1), a) for n, (v, a) in stated.items()})


def recipes(columns, paired=True, **options):
    return recognise(dataset(columns), HindcastOptions.parse(options), paired)


def values(columns, **options):
    raw = dataset(columns)
    return {n: r.apply(raw).to_numpy().tolist() for n, r in recipes(columns, **options).items()}


def sources(columns, **options):
    found = {n: r.columns[0].name for n, r in recipes(columns, **options).items()}
    return {name: source for name, source in found.items() if name != source}


@pytest.mark.parametrize(
    "expected",
    [
        {"hs": "VHM0", "te": "VTM10", "hs_sea": "VHM0_WW", "peak_direction": "VPED"},
        {"te": "t0m1", "wave_direction": "dir", "peak_direction": "dp", "depth": "dpt"},
        {"te": "tmm10", "tp": "tps", "wave_direction": "theta0", "hs": "Hsig"},
        {"t01": "mean_absolute_period", "t02": "mean_zero-crossing_period", "te": "energy_period"},
        {"hs": "WVHT", "tp": "DPD", "t02": "APD", "wind_speed": "WSPD", "wind_direction": "WD"},
        {"hs_swell": "Sign. Wave Height, S", "t01": "Wave Period, T01"},
        {"depth": "wmb", "t02_sea": "p2ww", "wind_speed_100m": "si100", "wind_speed": "10si"},
        {"wind_speed_50m": "WS50m_m/s", "wind_direction_78m": "dir78ms", "hs": "hm0_cm"},
        {"wind_speed_30m": "WindSpeed030m", "wind_speed_std_30m": "StandardDeviation030m"},
        {"wind_speed_102m": "WS_1020_180MC", "wind_direction_91.5m": "WD_0915_Top"},
        {"wind_speed_82m": "WS_820_315MC", "wind_speed_100m": "WS_100_Avg"},
        {"wind_speed_80m": "Speed 80 m A [m/s]", "wind_speed_std_80m": "Speed 80 m A SD [m/s]"},
        {"wind_speed_80m": "Ch1_Anem_80.00m_N_Avg_m/s", "wind_direction": "Ch13_Vane_10m_SW_Avg"},
        {
            "wind_speed_38m": "Horizontal Wind Speed (m/s) at 38m",
            "wind_speed_std_38m": "Horizontal Wind Speed Std. Dev. (m/s) at 38m",
            "wind_direction_38m": "Wind Direction (deg) at 38m",
        },
        {"wind_speed_40m": "40m Wind Speed", "wind_speed_std_40m": "40m Wind Speed Dispersion"},
    ],
)
def test_usual_names_give_a_variable_and_stay_too(expected):
    assert sources(expected.values()) == expected
    assert set(recipes(expected.values())) == {*expected, *expected.values()}


@pytest.mark.parametrize(
    "columns",
    [
        ["Dir", "TM", "PRES", "dp", "VHM0_SW1", "zos", "WS1", "WS_100_180", "StandardDeviation9m"],
        ["Spd80mNMax", "Dir78mSStd", "VerticalWindSpeed030m", "WindGust004m", "turbulence(TI)90m"],
        ["Speed 10m", "Dir 10m", "CurrentMax"],
        {"Speed_10m": (1, {"units": "cm/s"})},
        {"T": (1, {"standard_name": "air_temperature", "height": 100})},
        {"gust": (1, {"standard_name": "wind_speed"})},
        {"a": (1, {"standard_name": "wind_speed", "cell_methods": "time: maximum"})},
        {"a": (1, {"standard_name": WAVE + "mean_period"})},
        {"elevation": (-30, {})},
    ],
)
def test_what_is_uncertain_keeps_its_name(columns):
    assert sources(columns) == {}


def test_the_name_outranks_a_wrong_standard_name():
    wrong = "sea_surface_wind_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
    columns = {"t0m1": (1, {"standard_name": wrong.format("inverse")})}
    columns["a"] = (1, {"standard_name": wrong.format("first")})
    assert sources(columns) == {"te": "t0m1", "t01_sea": "a"}


def test_two_candidates():
    assert "'hm0'" in recipes(["hm0", "HS"])["hs"].notes[-1]
    assert sources(["hm0", "HS", "tz", "tm02"]) == {"hs": "HS", "t02": "tm02"}
    both = dict.fromkeys(["VAVH", "VHM0"], (1, {"standard_name": WAVE + "significant_height"}))
    assert sources(both) == {"hs": "VHM0"}
    with pytest.raises(md.InputError, match=r"'swh' and 'hm0'.*variables = \{ hs = "):
        recipes(["swh", "hm0"])


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        (["WVHT", "Hsig"], "as could 'Hsig': choose with variables = { hs = \"WVHT\" }"),
        ({"WSPD": (1, {"units": "Bft"})}, "not a known unit"),
        ({"t2m": 285}, "State its unit"),
    ],
)
def test_an_offer_that_fails_says_why_and_refuses_nothing(columns, note):
    found = recipes(columns)
    assert list(found) == list(columns)
    assert note in next(iter(found.values())).notes[0]


def test_the_deviation_follows_the_chosen_anemometer():
    mast = ["Spd80mN", "Spd80mS", "Spd80mSStd", "Spd80mNStd"]
    assert sources(mast) == {"wind_speed_80m": "Spd80mN", "wind_speed_std_80m": "Spd80mNStd"}
    for name in ("wind_speed_80m", "wind_speed"):
        found = sources(mast, variables={name: "Spd80mS"})
        assert (found["wind_speed_80m"], found["wind_speed_std_80m"]) == ("Spd80mS", "Spd80mSStd")
    assert "wind_speed_std_80m" not in sources(mast[:3])


def test_conversions_and_their_notes():
    columns = {
        "WSPD": (36, {"units": "knots"}),
        "t2m": (293.15, {"units": "K"}),
        "d2m": (283.15, {"units": "K"}),
        "sp": (99_000, {"units": "Pa"}),
        "msl": (101_000, {"units": "Pa"}),
        "hs": 1,
        "fp": 0.1,
    }
    found = {name: value for name, (value,) in values(columns).items()}
    names = ("wind_speed", "air_temperature", "air_pressure", "tp", "WSPD")
    assert [found[name] for name in names] == pytest.approx([18.52, 20, 1010, 10, 36])
    assert found["relative_humidity"] == pytest.approx(100 * 12.28 / 23.39, abs=0.2)  # in hPa
    assert recipes(columns)["wind_speed"].notes == (
        "converted from knots",
        "height not stated: taken as 10 m",
    )
    assert recipes(columns)["hs"].notes == ("no unit stated: taken as m",)


@pytest.mark.parametrize("columns", [{"tp": (1, {"units": "kg m**-2"})}, ["tp", "msl"]])
def test_precipitation(columns):
    assert sources(columns) == {"total_precipitation": "tp"}


def test_wind_comes_from_and_currents_go_to():
    found = values({"uwnd": 3, "vwnd": 0, "ucur": 0.3, "vcur": 0, "U50M": 0, "V50M": 2})
    assert (found["wind_direction"], found["current_direction"]) == ([270], [90])
    assert (found["wind_direction_50m"], found["current_speed"], found["uwnd"]) == (
        [180],
        [0.3],
        [3],
    )


def test_components_that_variables_names():
    found = values(
        {"A": 0, "B": -36},
        variables={"u_current": "A", "v_current": "B"},
        units={"A": "cm/s", "B": "cm/s"},
    )
    assert (found["current_speed"], found["current_direction"]) == ([0.36], [180])


def test_components_along_a_turned_grid_give_no_direction():
    columns = {"a": (3, {"standard_name": "x_wind"}), "b": (4, {"standard_name": "y_wind"})}
    assert values(columns) == {"wind_speed": [5], "a": [3], "b": [4]}


@pytest.mark.parametrize(("east", "north"), [("uwnd", "vwnd"), ("uo", "vo"), ("u4.5m", "v4.5m")])
def test_components_from_two_files(east, north):
    files = [{east: (10.8, {"units": "km/h"})}, {north: (4, {"units": "m/s"})}]
    apart, arrays = {}, {}
    for columns in files:
        assert any(map(is_component, recipes(columns)))
        for name, recipe in recipes(columns, paired=False).items():
            apart[name], arrays[name] = dict(recipe.attrs), recipe.apply(dataset(columns))
    speed, _ = pair_components(apart, HindcastOptions()).values()
    assert speed.apply(arrays).item() == pytest.approx(5)
    assert list(apart) == [east, north]


@pytest.mark.parametrize("units", ["m/s", "cm/s"])
def test_a_code_in_a_component_gives_nothing_possible(units):
    found = values(
        {"uo": ([-999, 9999, 1], {"units": units}), "vo": ([1, 1, 999], {"units": units})}
    )
    assert all(not 0 <= angle <= 360 for angle in found["current_direction"])
    assert all(not 0 <= speed <= 15 for speed in found["current_speed"])


@pytest.mark.parametrize(
    ("given", "attrs", "expected"),
    [
        ([-170, -99, 20, -999], {}, [190, 261, 20, -999]),
        ([-170, -99, -99, -99, 20], {}, [190, -99, -99, -99, 20]),
        ([350, -99, 20, -9], {}, [350, -99, 20, -9]),
        ([350, -99, 999], {"long_name": "Direction (going to)"}, [170, -99, 999]),
        ([-np.pi / 2, -999], {"units": "rad"}, [270, -999 * 180 / np.pi]),
    ],
)
def test_signed_directions_are_wrapped_and_codes_are_not(given, attrs, expected):
    assert values({"wave_direction": (given, attrs)})["wave_direction"] == pytest.approx(expected)


@pytest.mark.parametrize("key", ["wave_direction", "a"])
def test_directions_overrides_the_file(key):
    for stated, sense, expected in (("from", "to", 190), ("to", "from", 10), ("to", "to", 190)):
        columns = {"a": (10, {"standard_name": f"{WAVE}{stated}_direction"})}
        assert values(columns, directions={key: sense})["wave_direction"] == [expected]


@pytest.mark.parametrize(("key", "message"), [("Dir", "Say which"), ("mdw", "Did you mean 'mwd'")])
def test_directions_that_would_do_nothing_are_refused(key, message):
    options = HindcastOptions(directions={key: "to"})
    with pytest.raises(md.InputError, match=message):
        check_names(options, [recognise(dataset(["Dir", "mwd"]), options)])


def test_swans_cartesian_angles():
    raw = dataset({"theta0": [0, 90, 300], "tps": [5, 5, 5]})
    raw.attrs["Directional_convention"] = "cartesian"
    found = recognise(raw, HindcastOptions())["wave_direction"].apply(raw)
    assert found.to_numpy().tolist() == [270, 180, 330]


@pytest.mark.parametrize(
    ("name", "value", "attrs"),
    [
        ("elevation", -30.0, {"standard_name": "height_above_mean_sea_level"}),
        ("depth", -30.0, {"positive": "up"}),
        ("bathymetry", 30.0, {"positive": "down"}),
    ],
)
def test_the_bed_gives_the_depth(name, value, attrs):
    raw = dataset(["hs"]).assign({name: ((), value, attrs)})
    assert recognise(raw, HindcastOptions())["depth"].apply(raw) == 30


def test_a_level_is_not_added_to_a_depth_that_follows_it():
    assert sources(["t0m1", "wlv"])["water_level"] == "wlv"
    assert "count twice" in recipes(["t0m1", "wlv", "dpt"])["wlv"].notes[0]


def test_codes_of_a_layout_and_flags():
    flags = {"flag_values": [1, 2, 3, 7], "flag_meanings": "good not_bad suspect sensor_failed"}
    columns = {"WVHT": (99, {CODES: (99,), "ancillary_variables": "count q"}), "q": (7, flags)}
    found = recipes(columns | {"tp": 1, "tp_QC": 4})
    for name in ("hs", "WVHT"):
        assert found[name].columns[0].codes == (99,)
        assert CODES not in found[name].attrs
        assert (found[name].attrs[FLAGGED_BY], found[name].attrs[BAD_FLAGS]) == ("q", [3, 7])
    assert (found["tp"].attrs[FLAGGED_BY], found["tp"].attrs[BAD_FLAGS]) == ("tp_QC", [3, 4, 9])


def test_a_new_name_on_another_grid_refuses_nothing():
    raw = xr.Dataset({"hs": (("time", "x"), [[1.0]]), "t2m": (("time", "lon"), [[1.0]])})
    assert list(recognise(raw, HindcastOptions())) == ["hs", "t2m"]
