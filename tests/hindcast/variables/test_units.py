import pytest

import metocean_dist as md
from metocean_dist.hindcast.variables.units import conversion
from tests.hindcast.conventions import series


@pytest.mark.parametrize(
    ("units", "canonical", "value", "expected"),
    [
        ("cm", "m", 250, 2.5),
        ("Feet", "m", 10, 3.048),
        ("centimetres", "m", 250, 2.5),
        ("inches", "m", 100, 2.54),
        ("kt", "m s-1", 3600, 1852),
        ("m s**-1", "m s-1", 3, 3),
        ("km hr-1", "m s-1", 36, 10),
        ("kilometers per hour", "m s-1", 36, 10),
        ("ft/s", "m s-1", 10, 3.048),
        ("millimeter_per_sec", "m s-1", 500, 0.5),
        ("K", "degC", 273.15, 0),
        ("degF", "degC", 212, 100),
        ("°F", "degC", -40, -40),
        ("degrees_C", "degC", 7, 7),
        ("mb", "hPa", 1000, 1000),
        ("atm", "hPa", 1, 1013.25),
        ("inHg", "hPa", 29.9213, 1013.25),
        ("N m-2", "hPa", 1e5, 1000),
        ("radian", "degree", 3.14159265, 180),
        ("rad/s", "Hz", 6.2831853, 1),
    ],
)
def test_known_values(units, canonical, value, expected):
    factor, offset = conversion(units, canonical)
    assert value * factor + offset == pytest.approx(expected, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(
    ("units", "canonical"),
    [
        *[(units, "m") for units in ("nm", "m2", "s", "10 m", "m/", "m-1", "9**9**9 m", "-")],
        *[("ms", "s"), ("ms", "m s-1"), ("m", "m s-1"), ("%", "degree"), ("Bft", "m s-1")],
    ],
)
def test_what_is_no_such_unit(units, canonical):
    assert conversion(units, canonical) is None


@pytest.mark.parametrize(
    ("units", "canonical", "value", "expected"),
    [
        ("10s deg", "degree", 27, 270),
        ("tens of degrees", "degree", 27, 270),
        ("10's deg", "degree", 27, 270),
        ("0.1 m/s", "m s-1", 85, 8.5),
        ("0,1 m/s", "m s-1", 85, 8.5),
        ("1/10 knots", "m s-1", 360, 18.52),
        ("tenths of a degree", "degree", 1234, 123.4),
        ("1e-2 m", "m", 250, 2.5),
        ("10^-1 s", "s", 95, 9.5),
        ("0.1 K", "degC", 2831.5, 10),
        ("100 Pa", "hPa", 1013, 1013),
    ],
)
def test_units_with_a_factor(units, canonical, value, expected):
    test_known_values(units, canonical, value, expected)


def table(folder, heading, *values):
    rows = "".join(f"2001-01-01 0{hour}:00,{value}\n" for hour, value in enumerate(values))
    (folder / "a.csv").write_text(f"time,{heading}\n{rows}")
    return folder / "a.csv"


@pytest.mark.parametrize("units", ["m/s x 10", "m/s/10", "half m/s"])
def test_the_remedy_for_an_unknown_unit_asks_for_the_factor(tmp_path, units):
    path = table(tmp_path, f"wind_speed ({units})", 10, 30)
    with pytest.raises(md.InputError, match='"wind_speed" = "FACTOR m s-1"'):
        md.open_hindcast(path)
    found = md.open_hindcast(path, units={"wind_speed": "0.5 m s-1"})
    assert found["wind_speed"].to_numpy().tolist() == [5, 15]


def test_a_resolution_is_not_taken_for_a_factor(tmp_path):
    path = table(tmp_path, "wind_speed (0.1 m/s)", 8.5, 9.1)
    with pytest.raises(md.InputError, match='"wind_speed" = "m/s"'):
        md.open_hindcast(path)
    assert md.open_hindcast(path, units={"wind_speed": "m/s"})["wind_speed"][0] == 8.5


def test_a_factor_in_an_attribute_or_a_name(by_every_route):
    columns = {"WSPD (0.1 kn)": [360, 720], "A (cm)": [150, 250]}
    data = series(mwd=([9, 27], {"units": "10 degree"}), **columns)
    found = by_every_route(data, variables={"hs": "A (cm)"}).isel(time=0)
    names = ("wave_direction", "wind_speed", "hs")
    assert [float(found[name]) for name in names] == pytest.approx([90, 18.52, 1.5])
