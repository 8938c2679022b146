"""Columns whose names or standard names suggest another variable than they hold."""

import numpy as np
import pytest

import metocean_dist as md
from tests.hindcast.conventions import corrections, series

HS = {"standard_name": "sea_surface_wave_significant_height"}
FROM = {"standard_name": "sea_surface_wave_from_direction"}
TP = {"standard_name": "sea_surface_wave_period_at_variance_spectral_density_maximum"}


def sources(**columns):
    """Return which column gives each variable that has a new name."""
    numbered = {name: ([n, n], a) for n, (name, a) in enumerate(columns.items(), 1)}
    found = md.open_hindcast(series(**numbered))
    return {n: list(columns)[int(found[n][0]) - 1] for n in found if n not in columns}


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("hs_max", HS),
        ("HsMax", HS),
        ("hsmin", HS),
        ("hs_sd", HS),
        ("a", HS | {"cell_methods": "area: mean time: maximum (interval: 1 h)"}),
        ("a", HS | {"long_name": "Standard deviation of significant wave height"}),
        ("a", HS | {"long_name": "significant wave height, daily minimum"}),
        ("swh", {"cell_methods": "time: standard_deviation"}),
        ("VHM0", {"cell_methods": "time: maximum"}),
        ("swh", {"GRIB_stepType": "max"}),
        ("swh", {"GRIB_dataType": "es"}),
        ("WSPD", {"long_name": "Maximum wind speed"}),
    ],
)
def test_a_statistic_is_not_the_variable(name, attrs):
    assert sources(**{name: attrs}) == {}


@pytest.mark.parametrize(
    ("name", "attrs", "variable"),
    [
        ("a", HS | {"cell_methods": "time: mean (interval: 30 minutes)"}, "hs"),
        ("hs_30_min", HS | {"long_name": "wave height over 30 min"}, "hs"),
        ("var229", HS | {"long_name": "significant height of wind and swell waves"}, "hs"),
        (TP["standard_name"], TP | {"long_name": TP["standard_name"]}, "tp"),
        ("a", TP | {"long_name": "Period at the spectrum's maximum"}, "tp"),
        ("waveDp", FROM, "peak_direction"),
        ("a", FROM | {"long_name": "Dominant wave direction"}, "peak_direction"),
        ("mwd", {"long_name": "Mean direction at the spectral peak"}, "peak_direction"),
        ("a", FROM | {"long_name": "mean wave direction"}, "wave_direction"),
        ("a", HS | {"long_name": "significant height of swell"}, "hs_swell"),
        ("hs_windsea", HS, "hs_sea"),
        ("SignificantWaveHeight", {}, "hs"),
        ("waveheightsignificant", {}, "hs"),
        ("wave_period_peak", {}, "tp"),
        ("PeakDir", {}, "peak_direction"),
        ("ZeroUpCrossingPeriod", {}, "t02"),
        ("SwellPeakPeriod", {}, "tp_swell"),
    ],
)
def test_what_a_description_gives(name, attrs, variable):
    assert sources(**{name: attrs}) == {variable: name}


@pytest.mark.parametrize("name", ["MaxWaveHeight", "MeanPeriod", "PeakDirSpread", "MeanDirection"])
def test_descriptions_that_say_too_little_or_too_much(name):
    assert sources(**{name: {}}) == {}


def test_the_mean_and_the_peak_under_one_standard_name(by_every_route):
    peak = FROM | {"long_name": "peak wave direction"}
    found = by_every_route(series(waveDm=([10, 20], FROM), waveDp=([30, 40], peak)))
    assert found["wave_direction"].to_numpy().tolist() == [10, 20]
    assert found["peak_direction"].to_numpy().tolist() == [30, 40]


def test_a_maximum_under_the_canonical_name(by_every_route):
    data = series(hs=([1, 2], {"cell_methods": "time: maximum"}))
    assert list(by_every_route(data)) == ["hs_max"]


def test_a_maximum_does_not_replace_a_variable_of_the_same_name():
    found = md.open_hindcast(series(hs=([1, 1], {"cell_methods": "time: maximum"}), hs_max=[2, 2]))
    assert {name: float(found[name][0]) for name in found} == {"hs_max": 2, "hs_max_": 1}


def test_the_key_takes_a_maximum_all_the_same(by_every_route):
    data = series(hs=([1, 2], {"cell_methods": "time: maximum", "long_name": "maximum Hs"}))
    assert by_every_route(data, variables={"hs": "hs"})["hs"].to_numpy().tolist() == [1, 2]


@pytest.mark.parametrize(("other", "codes"), [("hs", []), ("Hsig", ["statistics"])])
def test_only_a_maximum_that_was_taken_counts_as_corrected(tmp_path, other, codes):
    series(hs_max=([5, 6], HS), **{other: [1, 2]}).to_netcdf(path := tmp_path / "a.nc")
    assert md.open_hindcast(path)["hs"].to_numpy().tolist() == [1, 2]
    assert corrections(path) == codes


@pytest.mark.parametrize(("centre", "expected"), [("kwbc", "tp_sea"), ("ecmf", "te_sea")])
def test_mpww_of_a_dataset_from_cfgrib(centre, expected):
    assert set(md.open_hindcast(series({"GRIB_centre": centre}, mpww=[4, 5]))) == {"mpww", expected}


def write_years(folder, *headings, overlap=False):
    """Write a table of two hours for each heading, with the file's number in every cell."""
    for number, heading in enumerate(headings, 1):
        first, cells = 0 if overlap else 2 * number, f",{number}" * (heading.count(",") + 1)
        rows = "".join(f"2001-01-01 0{hour}:00{cells}\n" for hour in (first, first + 1))
        (folder / f"{number}.csv").write_text(f"time,{heading}\n{rows}")
    return folder / "*.csv"


def test_a_column_that_changes_its_name(tmp_path):
    path = write_years(tmp_path, "A", "B (cm)", "Hm0")
    found = md.open_hindcast(path, variables={"hs": ["A", "B"]})
    np.testing.assert_allclose(found["hs"], [1, 1, 0.02, 0.02, 3, 3])
    assert corrections(path, variables={"hs": "A"}) == ["renamed_columns"]
    with pytest.raises(md.InputError, match="no numeric variable 'C'"):
        md.open_hindcast(path, variables={"hs": ["A", "C"]})


def test_a_recognised_column_does_not_rival_the_named_one(tmp_path):
    path = write_years(tmp_path, "A", "Hm0,tp", overlap=True)
    assert md.open_hindcast(path, variables={"hs": "A"})["hs"].to_numpy().tolist() == [1, 1]
    assert corrections(path, variables={"hs": "A"}) == []


def test_a_column_that_the_user_turned_down_is_not_used_elsewhere(tmp_path):
    path = write_years(tmp_path, "A,Hsig", "Hsig")
    found = md.open_hindcast(path, variables={"hs": "A"})
    np.testing.assert_array_equal(found["hs"], [1, 1, np.nan, np.nan])
    notes = " ".join(md.inspect(path, variables={"hs": "A"})["notes"])
    assert 'variables = { hs = ["A", "Hsig"] }' in notes
    found = md.open_hindcast(path, variables={"hs": ["A", "Hsig"]})
    assert found["hs"].to_numpy().tolist() == [1, 1, 2, 2]
