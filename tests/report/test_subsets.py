"""Results that a user has cut with xarray before handing them over."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.report.made_up import result

ANY_WAIT = {"criteria": {"wait_mean": {"prefer": "low"}}}
CASE = {"limit": 1, "duration": 24, "period": "DJF"}


@pytest.fixture(scope="module")
def basin():
    return md.open_hindcast(synthetic={"rows": 2, "columns": 3, "years": 3}).compute()


@pytest.fixture(scope="module")
def waits(basin):
    limits = [{"hs": 1.5}, {"hs": 2.5}]
    return md.waiting_time(basin, limits=limits, durations=[6, 24], periods=["year", "DJF"])


def exported(results, folder, **choice):
    md.export(results, folder / "a.csv", **choice)
    return pd.read_csv(folder / "a.csv")


def test_a_selected_case_keeps_its_labels(waits, tmp_path):
    case, words = waits.sel(CASE), "hs_max = 2.5 m, period = DJF, duration = 24 h"
    table = exported(case, tmp_path)[["hs_max", "period", "duration"]]
    assert table.drop_duplicates().to_numpy().tolist() == [[2.5, "DJF", 24]]
    assert words in md.screen(case, ANY_WAIT).criteria.loc["wait_mean", "value"]
    assert words in md.map_figure(case, "wait_mean").get_suptitle().replace("\n", " ")
    md.export(case, tmp_path / "a.xlsx")
    assert words in openpyxl.load_workbook(tmp_path / "a.xlsx")["waiting_time"]["A1"].value
    md.export(case, tmp_path / "a.geojson")
    stated = json.loads((tmp_path / "a.geojson").read_text())["coordinates_of"]["waiting_time"]
    assert (stated["period"], stated["duration"]) == (["DJF"], [24])


def test_a_selected_variable_keeps_its_unit(basin, tmp_path):
    both = md.statistics(basin.isel(latitude=0, longitude=0), variables=["hs", "wind_speed"])
    table = exported(both.sel(variable="wind_speed"), tmp_path, only="value_mean")
    assert set(zip(table["variable"], table["units"], strict=True)) == {("wind_speed", "m s-1")}


def test_figures_refuse_a_lost_dimension(waits):
    with pytest.raises(md.InputError, match=r"lost its dimension 'duration'.*'at'"):
        md.site_figures(waits.sel(duration=24), 0)


def test_a_selected_swept_value_is_named_in_figures(basin):
    site, sweep = basin.isel(latitude=0, longitude=0), {"events_per_year": [5, 8]}
    found = md.extremes(site, variable="hs", resamples=0, sweep=sweep).sel(events_per_year=8)
    assert "events per year: 8" in md.site_figures(found)["extremes/return_levels"].get_suptitle()


def test_masked_sites_count_as_having_no_data(waits):
    north = waits["latitude"].max()
    found = md.screen(waits.sel(CASE).where(waits["latitude"] == north), ANY_WAIT)
    assert set(found.shortlist["latitude"]) == {north.item()}
    assert found.removed.loc["no_data", "removed"] >= 3


@pytest.mark.parametrize("how", ["points", "stack"])
def test_sites_along_a_dimension_of_the_users(waits, tmp_path, how):
    case = waits.sel(CASE)
    where = {dim: xr.DataArray([0, 1], dims="own") for dim in ("latitude", "longitude")}
    moved = case.isel(where) if how == "points" else case.stack(own=["latitude", "longitude"])
    shortlist = md.screen(moved, ANY_WAIT).shortlist
    assert len(shortlist) == moved["wait_mean"].count() > 1
    for row in shortlist.itertuples():
        assert row.wait_mean == case["wait_mean"].sel(
            latitude=row.latitude, longitude=row.longitude
        )
    md.export(moved, tmp_path / "a.nc", only="waiting_time")
    np.testing.assert_array_equal(
        xr.load_dataset(tmp_path / "a.nc", decode_timedelta=False)["wait_mean"], moved["wait_mean"]
    )


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (lambda own: own.sel(latitude=slice(0, 1)), "nothing left along 'latitude'"),
        (lambda own: own["wait_mean"], "'wait_mean' is not the result of an analysis"),
        (lambda own: own.assign(status=own["status"].copy(data=own["status"] / 4)), "averaged"),
    ],
)
def test_what_is_no_result_any_more_is_refused(waits, cut, message):
    with pytest.raises(md.InputError, match=message):
        md.screen(cut(waits), ANY_WAIT)


def test_the_members_of_an_ensemble_are_told_apart(tmp_path):
    members = [result([50, 51], [1, 2], wave=waves) for waves in ([3, 4], [2, 1])]
    sites = xr.concat(members, pd.Index(["dry", "wet"], name="member"))
    sites.attrs["site_dimensions"] = '["member", "node"]'
    best = md.screen(sites, {"criteria": {"wave": {"max": 9}}}).shortlist.iloc[0]
    assert (best["member"], best["latitude"], best["wave"]) == ("wet", 51, 1)
    md.write_report(sites, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "51.000°N 2.000°E, member wet" in page
    assert "There are no maps" in page
    with pytest.raises(md.InputError, match="along member"):
        md.map_figure(sites, "wave")
    with pytest.raises(md.InputError, match="along member"):
        md.export(sites, tmp_path / "a.csv", sites="51,2")
    assert "member = wet" in md.map_figure(sites.sel(member="wet"), "wave").get_suptitle()
