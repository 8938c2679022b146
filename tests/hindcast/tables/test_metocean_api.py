import numpy as np
import pytest
import xarray as xr

import metocean_dist as md

WAVES = """\
#NORA3_wave_sub;LONGITUDE:2.51;LATITUDE:56.5
#Variable_name;standard_name;long_name;units
#Pdir;sea_surface_wave_to_direction_at_variance_spectral_density_maximu;peak;degree
#hs;sea_surface_wave_significant_height;height, total;m
#thq;sea_surface_wave_to_direction;mean;degree
time,Pdir,hs,thq
2001-01-01 00:00:00,10.0,1.5,350.0
2001-01-01 01:00:00,20.0,2.5,
2001-01-01 02:00:00,200.0,3.5,20.25
"""
CURRENT = """\
#NorkystDA_zdepth;LONGITUDE:2.5;LATITUDE:56.49
#Variable_name;standard_name;long_name;units
#zeta_0m;sea_surface_elevation;-;meter
#current_direction_0m;sea_water_velocity_from_direction;-;degrees
#current_direction_5m;sea_water_velocity_from_direction;-;degrees
time,zeta_0m,current_direction_0m,current_direction_5m
2001-01-01 00:00:00,-0.5,30.0,40.0
2001-01-01 01:00:00,0.5,31.0,41.0
"""
AIR = """\
#NORA3_atm_sub;LONGITUDE:2.5;LATITUDE:56.5
#Variable_name;standard_name;long_name;units
#air_pressure_at_sea_level;air_pressure_at_sea_level;-;Pa
#air_temperature_2m;air_temperature;-;K
#relative_humidity_2m;relative_humidity;-;1
time,air_pressure_at_sea_level,air_temperature_2m,relative_humidity_2m
2001-01-01 00:00:00,99000.0,283.15,0.5
2001-01-01 01:00:00,99100.0,284.15,0.6
"""


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"{index}.csv" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content)
        return md.open_hindcast(paths, **options).compute()

    return read


def test_going_to_is_turned_and_the_column_stays_as_written(read):
    found = read(WAVES)
    np.testing.assert_array_equal(found["wave_direction"], [170, np.nan, 200.25])
    np.testing.assert_array_equal(found["peak_direction"], [190, 200, 20])
    np.testing.assert_array_equal(found["thq"], [350, np.nan, 20.25])
    assert (found["latitude"], found["longitude"]) == (56.5, 2.51)


def test_the_header_decides_the_sense(read):
    found = read(WAVES.replace("_to_", "_from_"))
    assert [found[name][0] for name in ("wave_direction", "thq", "peak_direction")] == [
        350,
        350,
        10,
    ]
    assert "wave_direction" not in read(WAVES.replace("sea_surface_wave_to_direction;", "-;"))


@pytest.mark.parametrize(("column", "expected"), [("thq", 170), ("Pdir", 190)])
def test_a_chosen_column_is_turned_once(read, column, expected):
    assert read(WAVES, variables={"wave_direction": column})["wave_direction"][0] == expected


@pytest.mark.parametrize("content", [WAVES, WAVES.replace("_to_", "_from_"), CURRENT, AIR])
def test_opening_the_result_again_changes_nothing(read, content):
    found = read(content)
    xr.testing.assert_identical(md.open_hindcast(found), found)


def test_a_gap_is_bridged_the_short_way_under_either_name(read):
    found = read(WAVES, fill_gaps=1)
    assert (found["thq"][1], found["wave_direction"][1]) == (5.125, 185.125)


def test_a_column_in_other_letter_case_keeps_its_description(read):
    found = read(
        CURRENT.replace("time,zeta_0m,current_direction_0m", "Time,ZETA_0M,Current Direction 0m")
    )
    assert (found["current_direction"][0], found["water_level"][0]) == (30, -0.5)


def test_only_norkyst_mislabels_its_current(read):
    found = read(CURRENT)
    assert (found["current_direction"][0], found["water_level"][0]) == (30, -0.5)
    deeper = read(CURRENT, variables={"current_direction": "current_direction_5m"})
    assert deeper["current_direction"][0] == 40
    assert read(CURRENT.replace("NorkystDA_zdepth", "Mooring"))["current_direction"][0] == 210


def test_the_units_of_the_header_are_converted(read):
    found = read(AIR).isel(time=0)
    names = ("air_pressure", "air_temperature", "relative_humidity")
    assert [float(found[name]) for name in names] == pytest.approx([990, 10, 50])
    assert found["air_temperature_2m"] == 283.15


def test_files_of_different_products_combine(read):
    assert read(WAVES, CURRENT)["longitude"] == 2.51
    apart = read(WAVES, CURRENT.replace("56.49", "58"))
    assert "water_level" in apart
    assert "latitude" not in apart.coords


def test_a_name_that_two_merged_products_share_must_be_chosen(read):
    second = "#Other;LONGITUDE:2.5;LATITUDE:56.5\n#thq;sea_surface_wave_from_direction;-;degree\n"
    merged = WAVES.replace("time,Pdir,hs,thq", second + "time,thq_x,hs,thq_y")
    assert "wave_direction" not in read(merged)
    for column, expected in (("thq_x", 190), ("thq_y", 350)):
        assert read(merged, variables={"wave_direction": column})["wave_direction"][0] == expected


@pytest.mark.parametrize(
    "content",
    [
        WAVES.rstrip(),
        WAVES.replace(";degree\n", ";degree,,,\n").replace(";units\n", ";units,,,\n"),
        "".join(f'"{x}"\n' if x[0] == "#" else f"{x}\n" for x in WAVES.splitlines()),
        WAVES.replace("#Variable_name;standard_name;long_name;units\n", ""),
        WAVES.replace("time,", "".join(f"#gone{n};-;-;m\n" for n in range(300)) + "time,"),
    ],
)
def test_spellings_of_one_file(read, content):
    xr.testing.assert_identical(read(content), read(WAVES))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WAVES[:-11], "line 9 has 2 fields.*cut short"),
        (WAVES[:-5], "line 9 ends in '2'.*cut short"),
        (WAVES.replace("2.5,\n", "2.5\n"), "line 8 has 3 fields"),
        (WAVES.replace("hs,thq", "hs,wave_direction"), "describes 'thq'.*'wave_direction'"),
        (WAVES.replace("time,", "#thq;-;-;rad\ntime,"), "'thq' in two ways"),
        (WAVES.replace("long_name;units", "units;long_name"), "line 2 should be"),
        (WAVES.replace("total;m", "total;fathom"), "'fathom'"),
        (WAVES.replace("20.25", "NNE").replace("350.0", "N"), "'N' under 'thq'"),
        (CURRENT.partition("\n")[2], "names the product"),
    ],
)
def test_a_damaged_file_is_refused(read, content, message):
    with pytest.raises(md.InputError, match=message):
        read(content)
