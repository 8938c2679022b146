"""What titles and attributes say of units, directions, zones and stations."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.core.corrections import correction_codes
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.options import HindcastOptions

FOOT, KNOT = 0.3048, 1852 / 3600


def csv(path, text, row="10", start="2020-03-15"):
    times = pd.date_range(start, periods=4, freq="h")
    path.write_text(text + "\n" + "".join(f"{t:%Y-%m-%d %H:%M},{row}\n" for t in times), "utf-8")
    return str(path)


def netcdf(path, name="hs", own=None, clock=None, attrs=None, start="2020-03-15", **coords):
    time = (
        "time",
        np.arange(4.0),
        {"units": f"hours since {pd.Timestamp(start)}", **(clock or {})},
    )
    values = {name: ("time", np.full(4, 10.0), own or {})}
    xr.Dataset(values, {"time": time, **coords}, attrs).to_netcdf(path)
    return str(path)


def first(path, names, **keys):
    data = md.open_hindcast(path, **keys)
    return [float(data[name][0]) for name in names.split(",")]


@pytest.mark.parametrize(
    ("title", "hs", "wind", "current"),
    [
        ("Heights in feet", 10 * FOOT, 10, 2),
        ("Wind speeds in knots", 10, 10 * KNOT, 2),
        ("All speeds are in knots", 10, 10 * KNOT, 2 * KNOT),
        ("Wave heights in cm, wind speed in km/h, currents in cm/s", 0.1, 10 / 3.6, 0.02),
        ("Speeds in knots. Wind speed in m/s", 10, 10, 2 * KNOT),
        ("# hs: significant wave height (cm)\n# wind_speed: mean [knots]", 0.1, 10 * KNOT, 2),
        ("# Units: ft, kn", 10 * FOOT, 10 * KNOT, 2 * KNOT),
        ("Wind speed knots", 10, 10 * KNOT, 2),
        ("wind_speed_unit=kn", 10, 10 * KNOT, 2),
        ("Anemometer wind speeds in knots", 10, 10 * KNOT, 2),
        ("Vitesse du vent en noeuds", 10, 10 * KNOT, 2),
        ("Station 8443970, Units: Feet, Datum: MLLW", 10 * FOOT, 10, 2),
        ("Heights in feet, not verified", 10 * FOOT, 10, 2),
        ("Wind speed in m/s, converted from knots", 10, 10, 2),
        ("Measurement height in feet", 10, 10, 2),
        ("Wind speed, units: knots", 10, 10 * KNOT, 2),
        ("Wellenhöhe in cm", 0.1, 10, 2),
        ("Wind speed in tenths of m/s", 10, 1, 2),
        ("Wind speed at 10 m in miles per hour", 10, 4.4704, 2),
        ("Sensor heights in feet\nRainfall in mm\nWater depth (ft): 120", 10, 10, 2),
        ("Anemometer height: 33 ft\nGusts in knots\nDepths in feet", 10, 10, 2),
        ("Buoy in 30 m of water, heights in metres", 10, 10, 2),
    ],
)
def test_units_in_titles(tmp_path, title, hs, wind, current):
    names = "hs,wind_speed,current_speed"
    path = csv(tmp_path / "a.csv", f"{title}\ntime,{names}", "10,10,2")
    assert first(path, names) == pytest.approx([hs, wind, current])
    codes = correction_codes(InputFile(tmp_path / "a.csv", HindcastOptions.parse({})).notes)
    assert codes == ([] if (hs, wind, current) == (10, 10, 2) else ["unit_in_table"])


def test_headings_and_keys_override_titles(tmp_path):
    assert first(csv(tmp_path / "a.csv", "Heights in feet\ntime,hs (m)"), "hs") == [10]
    path = csv(tmp_path / "b.csv", "Heights in feet\ntime,hs")
    assert first(path, "hs", units={"hs": "m"}) == [10]
    path = csv(tmp_path / "c.csv", "Directions are going to\ntime,wave_direction (deg from)")
    assert first(path, "wave_direction") == [10]


def test_a_row_of_units_is_no_title(tmp_path):
    path = csv(tmp_path / "a.csv", "time,hs,water_level\nunits,ft,", "10,1")
    assert first(path, "hs,water_level") == pytest.approx([10 * FOOT, 1])


def test_a_unit_that_is_not_applied_is_quoted(tmp_path):
    notes = md.inspect(csv(tmp_path / "a.csv", "Knots throughout\ntime,wind_speed"))["notes"]
    assert "'Knots throughout' is applied to no column" in str(notes)


def test_a_legend_gives_the_unit_of_a_chosen_column(tmp_path):
    legend = "# FH = Hourly mean wind speed (in 0.1 m/s)\n# FX = Maximum wind (in knots)"
    path = csv(tmp_path / "a.csv", f"{legend}\ntime,FH,FX", "70,20")
    assert first(path, "wind_speed", variables={"wind_speed": "FH"}) == pytest.approx([7])


@pytest.mark.parametrize(
    "title",
    [
        "units=english",
        "Channel 1\nUnits: m/s\nChannel 2\nUnits: mm",
        "Hauteurs en cm",
        "Heights in feet until 1990",
        "Hs in ft\nHs in cm",
    ],
)
def test_an_unclear_unit_is_refused(tmp_path, title):
    path = csv(tmp_path / "a.csv", f"{title}\ntime,hs")
    with pytest.raises(md.InputError, match=r'units = \{ "hs" = '):
        md.open_hindcast(path)
    assert first(path, "hs", units={"hs": "ft"}) == pytest.approx([10 * FOOT])


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Directions are Cartesian", [260, 260, 80]),
        ("Directions: degrees anticlockwise from east, going to", [260, 260, 80]),
        ("All directions are going to", [190, 190, 10]),
        ("Wave direction is the direction towards which waves travel", [190, 10, 10]),
        ("Directions: wind coming from, waves and currents going to", [190, 10, 10]),
        ("Wind and wave directions are coming from; current directions going to", [10, 10, 10]),
        ("Waves travelling towards", [190, 10, 10]),
        ("Wind direction: where the wind blows to", [10, 190, 10]),
        ("Wind directions: coming from, not corrected for declination", [10, 10, 10]),
        ("Current direction: coming from", [10, 10, 190]),
        ("Directions in degrees clockwise from north", [10, 10, 10]),
        ("Boom direction: towards 270\nCartesian grid, 5 km", [10, 10, 10]),
    ],
)
def test_conventions_in_titles(tmp_path, title, expected):
    names = "wave_direction,wind_direction,current_direction"
    path = csv(tmp_path / "a.csv", f"{title}\ntime,{names}", "10,10,10")
    assert first(path, names) == pytest.approx(expected)


@pytest.mark.parametrize("title", ["Directions are going to", "Directions are anticlockwise"])
def test_an_unclear_convention_is_refused(tmp_path, title):
    path = csv(tmp_path / "a.csv", f"{title}\ntime,wind_direction,current_direction", "10,10")
    with pytest.raises(md.InputError, match=r'directions = \{ "wind_direction" = '):
        md.open_hindcast(path)
    keys = {"wind_direction": "to", "current_direction": "to"}
    assert first(path, "wind_direction,current_direction", directions=keys) == [190, 10]


@pytest.mark.parametrize(
    ("name", "attrs", "expected"),
    [
        ("hs", {"Units": "ft"}, 10 * FOOT),
        ("hs", {"unit": "cm"}, 0.1),
        ("hs", {"long_name": "wave height in feet"}, 10 * FOOT),
        ("hs", {"long_name": "Significant wave height (cm)"}, 0.1),
        ("hs", {"long_name": "Significant wave height (cm)", "units": "m"}, 10),
        ("wind_speed", {"long_name": "Wind speed (10 m)"}, 10),
        ("wave_direction", {"description": "0 = towards east, 90 = towards north"}, 260),
        ("wave_direction", {"long_name": "direction of propagation"}, 190),
    ],
)
def test_statements_in_other_attributes(tmp_path, name, attrs, expected):
    assert first(netcdf(tmp_path / "a.nc", name, attrs), name) == pytest.approx([expected])


def start_of(path, **keys):
    return str(md.open_hindcast(path, **keys).time.values[0])[:16]


def test_zones_in_attributes(tmp_path):
    assert start_of(netcdf(tmp_path / "a.nc", clock={"time_zone": "UTC+8"})) == "2020-03-14T16:00"
    path = netcdf(tmp_path / "b.nc", clock={"long_name": "time (UTC)"}, attrs={"timezone": "EST"})
    assert start_of(path) == "2020-03-15T00:00"
    assert start_of(netcdf(tmp_path / "c.nc", attrs={"time_zone": "GMT"})) == "2020-03-15T00:00"


def test_unclear_zones_are_refused(tmp_path):
    texts = ["Horário de Brasília\ntime", "Ora locale\ntime", "Times: WIB\ntime"]
    texts += ["timestamp_pst", "LocalDateTime"]
    paths = [csv(tmp_path / f"{n}.csv", f"{text},hs") for n, text in enumerate(texts)]
    paths.append(netcdf(tmp_path / "a.nc", clock={"long_name": "local time"}))
    paths.append(netcdf(tmp_path / "b.nc", clock={"comment": "Times are AEST"}))
    paths.append(netcdf(tmp_path / "c.nc", attrs={"time_zone": "UTC+10"}))
    for path in paths:
        with pytest.raises(md.InputError, match="timezone = "):
            md.open_hindcast(path)
        assert start_of(path, timezone="+10:00") == "2020-03-14T14:00"


def titled(title):
    return lambda path, label, start: csv(path, title.format(label) + "\ntime,hs", start=start)


WRITERS = {
    "column": lambda p, label, start: csv(p, "time,Estación,hs", f"{label},10", start),
    "title": titled("# Station: {}"),
    "cells": titled("Site name,{}\nOperator,Harbour"),
    "one line": titled("Harbour network; Buoy ID = {}; raw data"),
    "attribute": lambda p, label, start: netcdf(p, attrs={"platform_code": label}, start=start),
    "variable": lambda p, label, start: netcdf(p, start=start, station_name=label),
}
STARTS = ("2019-12-31 20:00", "2020-01-01 00:00")


def two_files(folder, write, *labels):
    pairs = enumerate(zip(labels, STARTS, strict=True))
    return [write(folder / f"{n}.dat", label, start) for n, (label, start) in pairs]


@pytest.mark.parametrize("labels", [("Outer", "Inner"), ("62001", "62002")])
@pytest.mark.parametrize("place", WRITERS)
def test_files_of_different_stations_are_refused_until_listed(tmp_path, place, labels):
    paths = two_files(tmp_path, WRITERS[place], *labels)
    with pytest.raises(md.InputError, match=f"'{labels[0]}'.*'{labels[1]}'") as error:
        md.open_hindcast(paths)
    keys = tomllib.loads(re.search(r"station = \[.*\]", str(error.value))[0])
    assert md.open_hindcast(paths, **keys).hs.values.tolist() == [10] * 8


@pytest.mark.parametrize(
    ("place", "labels"),
    [
        *((place, ("Outer", "OUTER")) for place in WRITERS),
        ("title", ("Outer 2019", "Outer 2020")),
        ("title", ("Outer, December 2019", "Outer January 2020")),
        ("title", ("41001", "41001 - East Hatteras")),
        ("title", ("Outer (raw)", "Outer (checked)")),
        ("title", ("Outer   Year: 2019", "Outer   Year: 2020")),
        ("attribute", ("0042", "42")),
    ],
)
def test_yearly_files_of_one_station_are_joined(tmp_path, place, labels):
    assert md.open_hindcast(two_files(tmp_path, WRITERS[place], *labels)).hs.size == 8


def test_waves_and_wind_may_come_from_different_stations(tmp_path):
    waves = csv(tmp_path / "a.csv", "Station: Buoy\ntime,hs", "2")
    wind = csv(tmp_path / "b.csv", "Station: Mast\ntime,wind_speed", "9")
    assert first([waves, wind], "hs,wind_speed") == [2, 9]


def test_ndbc_files_name_their_station(tmp_path):
    header = "#YY MM DD hh mm WDIR WSPD GST WVHT DPD APD MWD PRES ATMP WTMP DEWP VIS TIDE\n"
    for name, hours in (("41001h2020.txt", "01"), ("41002h2020.txt", "23")):
        rows = [f"2020 01 01 0{h} 00 90 5 6 1.5 8 6 90 1010 9 9 9 99 99\n" for h in hours]
        (tmp_path / name).write_text(header + "".join(rows))
    with pytest.raises(md.InputError, match=r'station = \["41001", "41002"\]'):
        md.open_hindcast(str(tmp_path / "*.txt"))
    assert md.open_hindcast(str(tmp_path / "*.txt"), station=["41001", "41002"]).hs.size == 4
