from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import metocean_dist as md
from tests.jobs import BASIN


@pytest.fixture(scope="module")
def middle():
    return md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30}).squeeze().compute()


# Chapter 2 of ECN's report: the means of winter, spring, summer and autumn, and the Weibull shape.
@pytest.mark.parametrize(
    ("name", "means", "shape"),
    [("wind_speed", [7.88, 6.57, 6.18, 7.15], 2.16), ("hs", [1.56, 1.07, 0.93, 1.40], 1.6)],
)
@pytest.mark.slow
def test_the_climate_is_near_ijmuidens(middle, name, means, shape):
    seasons = middle[name].groupby("time.season").mean().sel(season=["DJF", "MAM", "JJA", "SON"])
    np.testing.assert_allclose(seasons, means, rtol=0.1)
    assert stats.weibull_min.fit(middle[name][::11], floc=0)[0] == pytest.approx(shape, rel=0.15)


def test_storms_persist_as_at_ijmuiden(middle):
    ecn = pd.read_csv(Path(__file__).parents[1] / "reference" / "ecn_ym6.csv")
    row = ecn.query("season == 'year' and hs_max == 1.5 and wind_max == 12").iloc[0]
    published = np.polyval(row[["c3", "c2", "c1", "c0"]].to_numpy(float), [10, 25, 50])
    ours = md.waiting_time(middle, limits=[{"hs": 1.5, "wind_speed": 12}], durations=[10, 25, 50])
    np.testing.assert_allclose(ours["wait_mean"].squeeze(), published, rtol=0.25)


def test_the_variables_are_consistent(middle):
    np.testing.assert_allclose(np.hypot(middle["hs_sea"], middle["hs_swell"]), middle["hs"], 1e-6)
    np.testing.assert_allclose(middle["tide"] + middle["surge"], middle["water_level"])
    heights = [f"wind_speed{height}" for height in ("", "_50m", "_100m", "_150m")]
    for rising in (["t02", "t01", "te", "tp"], heights):
        assert (middle[rising].to_dataarray().diff("variable") > 0).all()
    assert (middle["hs"] < 0.6 * middle["depth"]).all()
    assert (2 * np.pi * middle["hs"] / (9.81 * middle["t02"] ** 2) < 0.1).all()  # steepness
    assert xr.corr(middle["hs"], middle["wind_speed"]) > 0.7
    apart = np.cos(np.radians(middle["wave_direction"] - middle["wind_direction"]))
    assert apart.where(middle["wind_speed"] > 15).mean() > 0.9


def test_there_is_a_coast_and_neighbours_are_alike(basin):
    land = basin["depth"].isnull()
    assert 0 < land.sum() < land.size / 3
    assert (basin["hs"].isnull() == land).all()
    corner = basin["hs"][:, 0, 0]
    near, far = (np.corrcoef(corner, basin["hs"][:, *cell])[0, 1] for cell in ((0, 1), (2, 3)))
    assert 0.2 < far < near < 0.99


def test_the_seed_alone_decides_the_weather(basin):
    later = md.open_hindcast(synthetic=BASIN | {"step": 3}, start="1991")["hs"]
    np.testing.assert_array_equal(later, basin["hs"].sel(time=later["time"]))
    other = md.open_hindcast(synthetic=BASIN | {"seed": 1})["hs"]
    assert (other[:, 0, 0] != basin["hs"][:, 0, 0]).mean() > 0.99


@pytest.mark.slow
def test_a_huge_basin_opens_without_being_made():
    huge = md.open_hindcast(synthetic={"rows": 300, "columns": 400, "years": 30})
    assert huge["hs"].nbytes > 10**11
    assert "synthetic" in huge["hs"].attrs
