import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from metocean_dist.hindcast import opening
from metocean_dist.hindcast.options import HindcastOptions


def write(path, year=2001, **columns):
    path.parent.mkdir(exist_ok=True)
    times = pd.date_range(f"{year}-01-01", periods=3, freq="D", name="time")
    pd.DataFrame(columns, times).to_csv(path)


@pytest.mark.parametrize(
    ("hs", "tp", "keys"),
    [
        ("Hs.csv", "Tp.csv", {}),
        ("lease_Hm0_2001.csv", "lease_Tp_2001.csv", {}),
        ("hs/2001.csv", "tp/2001.csv", {}),
        ("One.csv", "Other.csv", {"variables": {"hs": "One", "tp": "Other"}}),
    ],
)
def test_columns_are_stations_and_files_are_variables(tmp_path, hs, tp, keys):
    write(tmp_path / hs, A=[1.0, 1.1, 1.2], B=[2.0, 2.1, 2.2])
    write(tmp_path / tp, B=[9.0, 9.1, 9.2], A=[7.0, 7.1, 7.2])
    found = md.open_hindcast([tmp_path / hs, tmp_path / tp], **keys)
    np.testing.assert_array_equal(found["hs"].sel(station="B"), [2.0, 2.1, 2.2])
    np.testing.assert_array_equal(found["tp"].sel(station="A"), [7.0, 7.1, 7.2])


def test_one_column_each_with_a_unit_in_the_name_and_several_years(tmp_path):
    write(tmp_path / "Hs_cm_2001.csv", value=[100, 110, 120])
    write(tmp_path / "Hs_cm_2002.csv", 2002, value=[200, 210, 220])
    write(tmp_path / "Tp_2001.csv", value=[7.0, 7.1, 7.2])
    found = md.open_hindcast(tmp_path / "*.csv").compute()
    np.testing.assert_allclose(found["hs"].dropna("time"), [1, 1.1, 1.2, 2, 2.1, 2.2])
    np.testing.assert_allclose(found["tp"].dropna("time"), [7, 7.1, 7.2])


@pytest.mark.parametrize("names", [("One", "Other"), ("Hs_max", "Tp_max")])
def test_names_that_are_not_recognised_are_asked_for(tmp_path, names):
    write(tmp_path / f"{names[0]}.csv", A=[1.0, 1.1, 1.2])
    write(tmp_path / f"{names[1]}.csv", A=[7.0, 7.1, 7.2])
    with pytest.raises(
        md.InputError, match=f'{names[0]}, {names[1]}.*variables = {{ hs = "..." }}'
    ):
        md.open_hindcast(tmp_path / "*.csv")
    found = md.open_hindcast(tmp_path / "*.csv", variables={"hs": names[0]})
    np.testing.assert_array_equal(found["hs"], [1.0, 1.1, 1.2])


def test_the_years_of_one_table_keep_their_columns(tmp_path):
    write(tmp_path / "Hs_2001.csv", A=[1.0, 1.1, 1.2])
    write(tmp_path / "Hs_2002.csv", 2002, A=[2.0, 2.1, 2.2])
    assert list(md.open_hindcast(tmp_path / "*.csv")) == ["A"]


@pytest.mark.parametrize("seconds_a_file", [0.1, 3])
def test_only_slow_opening_shows_progress(tmp_path, monkeypatch, seconds_a_file):
    for year in range(2001, 2007):
        write(tmp_path / f"{year}.csv", year, hs=[1.0, 1.1, 1.2])
    clock, lines = iter(np.arange(7) * seconds_a_file), []
    monkeypatch.setattr(opening, "monotonic", lambda: next(clock))
    opening.open_source(HindcastOptions.parse({"paths": "*.csv"}), tmp_path, lines.append)
    expected = [
        "Opened 1 of 6 files, about 15 s remaining.",
        "Opened 5 of 6 files, about 3 s remaining.",
        "Opened 6 files. Joining them.",
    ]
    assert lines == (expected if seconds_a_file > 1 else [])
