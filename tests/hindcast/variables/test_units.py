import pytest

from metocean_dist.hindcast.variables.units import conversion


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
