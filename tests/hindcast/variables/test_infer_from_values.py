"""Files that mean something else than their names alone suggest."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md

TIMES = pd.date_range("2020-01-01", periods=40, freq="h")


@pytest.fixture
def table(tmp_path):
    """Writes a CSV file in which each column repeats its values."""

    def table(columns, name="a.csv", times=TIMES):
        cells = {heading: np.resize(values, len(times)) for heading, values in columns.items()}
        pd.DataFrame({"time": times, **cells}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return table


def series(**variables):
    """Variables of one value, each with its attributes."""
    filled = {n: ("time", np.full(len(TIMES), v), attrs) for n, (v, attrs) in variables.items()}
    return xr.Dataset(filled, {"time": TIMES})


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({"SWH": 1, "TP": [0, 0.001]}, "total_precipitation"),
        ({"hs": 1, "tp": [0, 0.001], "u10": 1, "v10": 1}, "total_precipitation"),
        ({"Hs": 1, "tp": [7, 8], "u10": 1, "v10": 1}, "tp"),
        ({"swh": 1, "tp": [7, 8, -999]}, "tp"),
        ({"Hs": 1, "Tp": [7, 8], "mwd": 1}, "tp"),
    ],
)
def test_the_values_tell_rain_from_a_period(table, columns, name):
    assert {"tp", "total_precipitation"} & set(md.open_hindcast(table(columns))) == {name}


@pytest.mark.parametrize(
    ("heading", "name", "value"),
    [
        ("Wind speed (100 m)", "wind_speed_100m", 18),
        ("Wind speed (100m) [km/h]", "wind_speed_100m", 5),
        ("Wind speed (km/h @ 80 m)", "wind_speed_80m", 5),
        ("WS [km/h] (at 10 m)", "wind_speed", 5),
        ("Hs (swell, cm)", "hs_swell", 0.18),
        ("Wave direction (deg to)", "wave_direction", 198),
        ("Wave direction (going to)", "wave_direction", 198),
        ("Wave direction (deg, coming from)", "wave_direction", 18),
        ("Current direction (° from)", "current_direction", 198),
        ("Wind direction (degrees clockwise from north)", "wind_direction", 18),
    ],
)
def test_brackets_may_hold_a_height_a_partition_or_a_sense(table, heading, name, value):
    assert md.open_hindcast(table({heading: 18}))[name].values[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("long_name", "value"),
    [
        ("mean wave direction (oceanographic convention)", 210),
        ("wave to direction", 210),
        ("wave direction, towards", 210),
        ("wave direction, from north towards east", 30),
        ("wave direction relative to north", 30),
    ],
)
def test_the_wordings_of_a_sense(opened, long_name, value):
    found = opened(series(wave_direction=(30.0, {"long_name": long_name})))
    assert found["wave_direction"].values[0] == value
    assert opened(found)["wave_direction"].values[0] == value


@pytest.mark.parametrize(
    ("heading", "code", "highest"),
    [("water_level (cm)", -999, 0.3), ("hs (cm)", 999, 0.3), ("wind_speed (km/h)", 99.9, 30 / 3.6)],
)
def test_a_change_of_unit_does_not_hide_a_code(table, heading, code, highest):
    found = md.open_hindcast(table({heading: [10, 20, 30, code]}))[heading.split()[0]]
    assert float(abs(found).max()) == pytest.approx(highest)
    assert json.loads(found.attrs["removed_and_added"]) == {"missing_code": 10}


def test_nines_in_a_storm_stay(table):
    found = md.open_hindcast(table({"hs (cm)": [99, 400, 850, 999]}))
    assert found["hs"].values[:4] == pytest.approx([0.99, 4, 8.5, 9.99])


@pytest.mark.parametrize(
    ("name", "top", "unit", "highest"),
    [("wave_direction", np.pi, "rad", 180), ("relative_humidity", 0.9, "fraction", 90)],
)
def test_radians_and_fractions_need_their_unit(table, name, top, unit, highest):
    path = table({name: np.linspace(0.1, top, 40)})
    with pytest.raises(md.InputError, match=f'"{name}" = "{unit}"'):
        md.open_hindcast(path)
    found = md.open_hindcast(path, units={name: unit})
    assert float(found[name].max()) == pytest.approx(highest)


def test_a_direction_under_its_own_name_is_averaged_as_a_vector(table):
    columns = dict.fromkeys(("Dir", "MeanDir (deg)", "DirStd", "direct_radiation"), (340, 30))
    found = md.open_hindcast(table({"hs": 1} | columns), step=2).isel(time=3)
    assert [float(found[name.split()[0]]) for name in columns] == pytest.approx([5, 5, 185, 185])


def test_a_pressure_level_is_no_height(opened):
    aloft = (1.0, {"long_name": "wind_at_850_hPa"})
    assert set(opened(series(U850=aloft, V850=aloft))) == {"U850", "V850"}


def test_timezone_leaves_files_alone_that_fix_their_zone(opened):
    era5 = series(swh=(1.0, {"GRIB_shortName": "swh"}))
    assert opened(era5, timezone="+01:00")["time"][0] == TIMES[0]
    plain, hour_earlier = series(hs=(1.0, {})), np.datetime64("2019-12-31T23")
    assert opened(plain, timezone="+01:00")["time"][0] == hour_earlier
    hours = ("time", np.arange(40), {"units": "hours since 2020-01-01 00:00 +01:00"})
    assert opened(plain.assign_coords(time=hours), timezone="+01:00")["time"][0] == hour_earlier


def test_tables_of_two_sites_are_pointed_out(table):
    first = table({"hs": 1, "latitude": 55, "longitude": 3})
    later = TIMES + pd.Timedelta(hours=40)
    for latitude, apart in ((55.01, False), (60, True)):
        second = table({"hs": 1, "latitude": latitude, "longitude": 3}, "b.csv", later)
        assert ("different positions" in str(md.inspect([first, second])["notes"])) == apart
    moving = table({"hs": 1, "latitude": np.linspace(55, 60, len(TIMES)), "longitude": 3})
    assert "changes with time" in str(md.inspect(moving)["notes"])


def test_names_that_others_use_differently_are_pointed_out(table):
    notes = str(md.inspect(table({"WVHT": 1, "MWD": 20, "MWP": 6}))["notes"])
    assert 'peak_direction = "MWD"' in notes
    assert "energy period" in notes


def under(tmp_path, head, row="18"):
    (path := tmp_path / "a.csv").write_text(head + "".join(f"\n{t},{row}" for t in TIMES) + "\n")
    return path


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (",cm,km/h\ntime,hs,wind_speed", {"hs": 0.18, "wind_speed": 5}),
        ("Units,cm,km/h\ntime,hs,wind_speed", {"hs": 0.18, "wind_speed": 5}),
        ("Height,m,\ntime,hs (cm),tp\n,,s", {"hs": 0.18, "tp": 18}),
        (",Swell,\ntime,Hs (cm),tp", {"hs_swell": 0.18, "tp_swell": 18}),
        (",Wind sea,Total\ntime,hs,hs", {"hs_sea": 18, "hs": 18}),
        ("Water depth,30 m,\ntime,wind_speed,hs", {"wind_speed": 18, "hs": 18}),
        (",Water depth,30 m\ntime,hs,wind_speed", {"wind_speed": 18, "hs": 18}),
        ("Depth unit,ft,\ntime,hs,tp", {"hs": 18, "tp": 18}),
        ("Swell,,\ntime,hs,tp", {"hs": 18, "tp": 18}),
        ("time,wind_speed,hs\n,100 m,\n,km/h,m", {"wind_speed_100m": 5, "hs": 18}),
    ],
)
def test_rows_beside_the_header_count(tmp_path, head, expected):
    found = md.open_hindcast(under(tmp_path, head, "18,18")).isel(time=0)
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("title", "hours"),
    [
        ("UTC offset: +2", 2),
        ("Time offset from UTC: -5 h", -5),
        ("Offset from UTC,0 min", 0),
        ("Offset from UTC,60 min", 1),
        ("All data in CET", None),
        ("Time zone: Etc/GMT+1", -1),
    ],
)
def test_zones_in_titles(tmp_path, title, hours):
    path = under(tmp_path, f"{title}\ntime,hs")
    if hours is None:
        with pytest.raises(md.InputError, match="timezone = "):
            md.open_hindcast(path)
    else:
        assert md.open_hindcast(path)["time"][0] == TIMES[0] - pd.Timedelta(hours=hours)


def test_a_column_zone(tmp_path):
    for zone, hours in (("UTC+2", 2), ("North", 0)):
        found = md.open_hindcast(under(tmp_path, "time,zone,hs", f"{zone},1"))
        assert found["time"][0] == TIMES[0] - pd.Timedelta(hours=hours)


def test_a_title_about_units_is_noted(tmp_path):
    notes = md.inspect(under(tmp_path, "Wave heights in feet\ntime,hs"))["notes"]
    assert "the unit of 'hs' is feet, as a title states" in str(notes)


def test_attributes_that_contradict_a_name(opened):
    found = opened(
        series(
            swh=(1.0, {}),
            tp=(8.0, {"long_name": "Peak period"}),
            wspd=(9.0, {"standard_name": "wind_speed_of_gust"}),
            mwd=(30.0, {"comment": "The direction that the waves are going to"}),
        )
    )
    assert set(found) == {"hs", "tp", "wspd", "wave_direction"}
    assert found["wave_direction"].values[0] == 210
