"""Small invented files in the layouts of real makers, each with the values that it must give."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import metocean_dist as md

CASES = Path(__file__).parent / "cases"
NAMES = sorted(path.name for path in CASES.iterdir())


@pytest.mark.parametrize("name", [name for name in NAMES if name != "two-stations-merged"])
@pytest.mark.slow
def test_a_case_gives_its_values(name):
    case = json.loads((CASES / name / "expected.json").read_text())
    expected = case["expect"]
    found = md.open_hindcast(str(CASES / name / case["file"]), **case["open"]).compute()
    step = pd.Timedelta(hours=expected["step_hours"]).round("s")
    times = pd.date_range(expected["start"][:-1], periods=expected["samples"], freq=step)
    np.testing.assert_array_equal(found["time"], times)
    means = {variable: float(found[variable].mean()) for variable in expected["means"]}
    assert means == pytest.approx(expected["means"], rel=2e-3, abs=2e-3)
    for variable, count in expected.get("valid_at_least", {}).items():
        assert found[variable].count() >= count


def test_two_stations_are_never_merged_unasked():
    path = CASES / "two-stations-merged" / "network.csv"
    with pytest.raises(md.InputError, match=r"2 stations.*Outer, Inner.*station = "):
        md.open_hindcast(path)
    for station, rows in pd.read_csv(path, skiprows=[1]).groupby("station_id"):
        found = md.open_hindcast(path, station=station)
        np.testing.assert_array_equal(found["hs"], rows["WaveHeight"])
        assert found.indexes["time"].equals(pd.DatetimeIndex(rows["time"]).tz_convert(None))
