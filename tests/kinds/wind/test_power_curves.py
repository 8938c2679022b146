"""The units of power curves."""

import json
import re

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.methods.wind.power import PowerCurve
from tests.climate_oracles import frame_of

METRES_A_SECOND = {"knots": 0.514444, "km/h": 0.277778, "mph": 0.44704, "ft/s": 0.3048}

# Idealised curves of the main types of turbine: speeds in m/s, and shares of the rated power.
TURBINES = {
    "offshore": ([3, 4, 7, 10, 10.6, 25], [0, 0.04, 0.29, 0.84, 1, 1]),
    "light winds": ([2.5, 4, 6, 8, 8.5, 17], [0, 0.1, 0.35, 0.85, 1, 1]),
    "light winds, cut short": ([3, 4, 6, 8, 8.7, 15], [0, 0.09, 0.33, 0.8, 1, 1]),
    "stall": ([4, 5, 6, 10, 15, 18, 25], [0, 0.02, 0.07, 0.45, 0.87, 1, 0.9]),
    "storm control": ([2, 5, 10, 14, 15, 17, 28, 34], [0, 0.06, 0.45, 0.83, 0.91, 1, 1, 0.1]),
    "late cut-in": ([6.3, 8, 12.3, 20], [0, 0.25, 1, 1]),
    "typhoon": ([3, 5, 11, 13, 40], [0, 0.08, 0.8, 1, 1]),
    "three points": ([3, 9, 17], [0, 1, 1]),
    "two points": ([3, 25], [0, 1]),
}


def curve_of(name, unit=None, rated=5000):
    speeds, shares = TURBINES[name]
    factor = METRES_A_SECOND[unit] if unit else 1
    return {"speed": [s / factor for s in speeds], "power": [rated * s for s in shares]}


def refusal(table):
    with pytest.raises(md.InputError) as caught:
        PowerCurve.parse(table)
    return str(caught.value)


def assert_is(table, name):
    curve, expected = PowerCurve.parse(table), curve_of(name)
    np.testing.assert_allclose(curve.speed, expected["speed"], rtol=1e-5)
    np.testing.assert_allclose(curve.power, expected["power"], rtol=1e-12)


@pytest.mark.parametrize("name", TURBINES)
def test_a_curve_in_metres_a_second_is_taken_and_recorded_as_it_is(name):
    assert PowerCurve.parse(curve_of(name)).model_dump(mode="json") == curve_of(name)


@pytest.mark.parametrize("unit", METRES_A_SECOND)
@pytest.mark.parametrize("name", TURBINES)
def test_other_speeds_are_refused_until_their_unit_is_stated(name, unit):
    table = curve_of(name, unit)
    message = refusal(table)
    cut_out = re.search(rf"In {unit}, it starts [^I]*? cuts out at ([\d.]+) m/s", message)[1]
    assert float(cut_out) == TURBINES[name][0][-1]
    heading, key = re.search(r"heading '(.*)' of a file, or as in (\w+) =", message).groups()
    assert_is(table | {key: unit}, name)
    assert_is({heading.replace("knots", unit): table["speed"], "power": table["power"]}, name)


@pytest.mark.parametrize("rated", [5, 5e6])
def test_the_remedy_for_other_powers_gives_kilowatts(rated):
    table = curve_of("offshore", rated=rated)
    message = refusal(table)
    assert "which makes it 5000 kW" in message
    heading, key, unit = re.search(r"column '(.*)', or add (\w+) = \"(.*)\"", message).groups()
    assert_is(table | {key: unit}, "offshore")
    assert_is({"speed": table["speed"], heading: table["power"]}, "offshore")


@pytest.mark.parametrize(
    ("speed", "unit", "power", "rated"),
    [
        ("Wind speed [kts]", "knots", "Power [kW]", 5000),
        ("speed_kn", "knots", "power_mw", 5),
        ("speedKnots", "knots", "powerMW", 5),
        ("V (km h-1)", "km/h", "P (W)", 5e6),
        ("speed, km/hr", "km/h", "power in megawatts", 5),
        ("speed (kmph)", "km/h", "Power (K W)", 5000),
        ("Speed (miles per hour)", "mph", "Power (kW) of the NREL 5 MW", 5000),
        ("speed at 300 ft", None, "power", 5000),
    ],
)
def test_units_in_headings(speed, unit, power, rated):
    table = curve_of("offshore", unit, rated)
    columns = {speed: table["speed"], power: table["power"], "Thrust (kN)": table["power"]}
    assert_is(columns, "offshore")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"speed_unit": "furlongs"}, "Give one of m/s, knots"),
        ({"units": "knots"}, "State units in speed_unit"),
        ({"speed": [3, True, 25]}, "true is not a number"),
        ({"power": [0, "much", 5000]}, "'much' is not allowed"),
    ],
)
def test_bad_tables(keys, message):
    assert message in refusal(curve_of("three points") | keys)


def test_a_heading_and_a_key_must_agree():
    table = {"speed (m/s)": [3, 9, 17], "power": [0, 900, 900], "speed_unit": "knots"}
    assert "in knots and in m/s" in refusal(table)


def test_the_energy_from_a_file_in_knots_and_megawatts(tmp_path):
    (tmp_path / "curve.csv").write_text("speed (knots),power (MW)\n6,0\n24,2\n48,2\n")
    winds = frame_of(wind_speed=np.array([15, 30, 50, 5]) * 1852 / 3600)  # 1, 2, 0 and 0 MW
    result = md.wind_climate(winds, power_curve=tmp_path / "curve.csv")
    assert result["gross_energy"] == pytest.approx(0.75 * 8765.82)
    recorded = json.loads(result.attrs["parameters"])["power_curve"]
    assert md.wind_climate(winds, power_curve=recorded)["gross_energy"] == result["gross_energy"]
