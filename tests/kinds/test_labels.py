"""One idea has one unit in the results of all kinds, and everything says what it is."""

from collections import defaultdict

import pytest

import metocean_dist as md
from metocean_dist.framework.registry import built_in_kinds

UNITS = {"duration": "h", "percentile": "%", "return_period": "year", "sector": "degree"}
UNITS |= {"speed": "m s-1", "record_years": "year"}
BY_ENDING = {"frequency": "%", "coverage": "%", "fraction": "1", "energy": "MWh year-1"}


@pytest.fixture(scope="module")
def basin():
    return md.open_hindcast(synthetic={"rows": 1, "columns": 2, "years": 12})


@pytest.fixture(scope="module")
def attrs(basin):
    """Of each variable of each example, by name. Nothing is computed."""
    found = defaultdict(list)
    for record in built_in_kinds():
        for table in record.examples:
            for name, variable in getattr(md, record.kind)(basin, **table).variables.items():
                if name not in basin.coords:
                    found[name].append(variable.attrs)
    return found


@pytest.mark.slow
def test_everything_has_a_long_name(attrs):
    assert not [name for name, each in attrs.items() if not all(a.get("long_name") for a in each)]


def test_one_name_has_one_unit(attrs):
    for name, each in attrs.items():
        if expected := UNITS.get(name) or BY_ENDING.get(name.rpartition("_")[2]):
            assert {own.get("units") for own in each} == {expected}, name


@pytest.mark.parametrize(
    ("kind", "table"),
    [("wind_climate", {}), ("air", {}), ("extreme_wind", {"variable": "wind_speed"})],
)
def test_a_swept_key_has_its_unit_in_every_kind(basin, kind, table):
    result = getattr(md, kind)(basin, sweep={"hub_height": [110, 120]}, **table)
    assert result["hub_height"].attrs["units"] == "m"


def test_swept_paths_have_units(basin):
    steps = [{"name": "lift", "duration": 6, "limits": {"hs": 2}}]
    sweep = {"steps.lift.duration": [6, 9], "steps.lift.limits.hs": [1.5, 2]}
    found = md.campaign(basin.isel(latitude=0, longitude=0), steps=steps, sweep=sweep)
    assert [found[key].attrs["units"] for key in sweep] == ["h", "m"]
