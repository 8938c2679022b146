"""Scatter tables, roses and misalignment."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import metocean_dist as md
from tests import climate_oracles as oracle
from tests.climate_oracles import frame_of
from tests.comparing import warned


@settings(max_examples=30)
@given(oracle.records())
@pytest.mark.slow
def test_a_table_equals_the_oracle(frame):
    keys = {"against": "water_level", "against_bins": [-2, -0.3, 0.7, 3], "bins": [0.7, 1.1, 4]}
    result = md.scatter(frame, **keys).squeeze()
    weight = oracle.weights(frame[["hs", "water_level"]].notna().all(axis=1))
    exact = frame.loc[weight.index].astype(float).round(3)
    rows = pd.cut(exact["hs"], [0, 0.7, 1.1, 4, np.inf], right=False, labels=False)
    edges = [-np.inf, -2, -0.3, 0.7, 3, np.inf]
    columns = pd.cut(exact["water_level"], edges, right=False, labels=False)
    for row, column in np.ndindex(4, 5) if len(weight) else ():
        share = 100 * weight[(rows == row) & (columns == column)].sum() / weight.sum()
        assert result["frequency"].values[row, column] == pytest.approx(share)
    for row in range(4):
        mean, std, _, _, *found = oracle.describe(
            frame["water_level"], weight[rows == row], [10, 50, 90]
        )
        ours = [result[f"against_{name}"][row] for name in ("mean", "std", "percentile")]
        np.testing.assert_allclose(np.hstack(ours), [mean, std, *found], atol=2e-7)


@settings(max_examples=30)
@given(oracle.records())
@pytest.mark.slow
def test_tables_add_up_to_100_percent(frame):
    def check(total, status):
        np.testing.assert_allclose(total, np.where(status == md.Status.OK, 100, np.nan))

    def total(table, *kept):
        return table.sum([dim for dim in table.dims if dim not in kept], skipna=False)

    for pair in (("hs", "tp"), ("wind_speed", "wind_direction"), ("wave_direction", "hs")):
        keys = {"periods": ["year", "seasons"], "direction": "wind_direction", "sectors": 8}
        found = md.scatter(frame, variable=pair[0], against=pair[1], **keys)
        check(total(found["frequency"], "period") + found["calm_frequency"], found["status"])
        by_sector = total(found["sector_frequency"]) + found["sector_calm_frequency"]
        check(by_sector, found["sector_status"])
    found = md.misalignment(frame).squeeze()
    for name in ("frequency", "speed_frequency", "hs_frequency", "direction_frequency"):
        if found["status"] == md.Status.OK:
            assert total(found[name]) + found["calm_frequency"] == pytest.approx(100)
    found = md.wind_climate(frame)
    if found["status"] != md.Status.NO_DATA:
        assert total(found["speed_frequency"]) == pytest.approx(100)
    if frame["wind_direction"].notna().all() and found["status"] != md.Status.NO_DATA:
        assert total(found["sector_frequency"]) + found["calm_frequency"] == pytest.approx(100)


def test_a_rose_by_hand():
    frame = frame_of(wind_speed=[0, 0, 5, 5, 5, 50], wind_direction=[0, np.nan, 360, 345, 15, 0])
    rose = md.scatter(frame, variable="wind_speed", against="wind_direction").squeeze()
    sixths = rose["frequency"].to_series().loc[lambda shares: shares > 0] * 0.06
    assert sixths.to_dict() == pytest.approx({(5.5, 0): 2, (5.5, 30): 1, (40.5, 0): 1})
    assert rose["calm_frequency"] == pytest.approx(100 / 3)
    assert rose["variable_bin_upper"][-1] == np.inf
    assert "beyond_bins" in warned(rose)


def test_the_period_is_fitted_to_the_highest_percent():
    hs = np.random.default_rng(0).permutation(np.arange(1, 8761) / 1000)
    highest = hs >= np.sort(hs)[8672]  # the first with 99% at or below it
    for law, names, expected in [
        (4.2 * hs**0.45, ["fit_factor", "fit_exponent"], [4.2, 0.45]),
        (3 + 1.5 * hs - 0.04 * hs**2, ["fit_polynomial"], [3, 1.5, -0.04]),
    ]:
        result = md.scatter(frame_of(hs=hs, tp=np.where(highest, law, 20)))
        np.testing.assert_allclose(np.hstack([result[name] for name in names]), expected, 1e-6)
        assert (result["fit_from"], result["fit_to"]) == (8.673, 8.76)
    assert md.scatter(frame_of(hs=hs[:300], tp=9))["fit_status"] == md.Status.TOO_FEW_EVENTS


def test_misalignment_by_hand():
    frame = frame_of(
        wind_direction=[180, 350, 10, 0, 360, 90],
        wave_direction=[270, 20, 340, 180, 15, 0],
        wave_direction_swell=[180, 350, 10, 0, 0, 0],
        wind_speed=[3, 11, 11, 5, 7, 0],
        hs=[1, 2, 2, 1, 1, 1],
        hs_swell=[1, 1, 1, 0, 0, 1],
    )
    result = md.misalignment(frame)
    total = result.sel(part="total")
    sixths = total["frequency"].to_series().loc[lambda shares: shares > 0] * 0.06
    assert sixths.to_dict() == pytest.approx({-180: 1, -30: 1, 30: 2, 90: 1})
    assert total["speed_misalignment_mean"].sel(speed=[3, 11]).values == pytest.approx([90, 0])
    assert total["hs_misalignment_absolute_mean"].sel(hs=2.25) == pytest.approx(30)
    assert total["direction_frequency"].sel(
        speed=3, wind_sector=180, wave_sector=270
    ) == pytest.approx(100 / 6)
    assert result["part"].values.tolist() == ["total", "swell"]
    assert result["calm_frequency"].values == pytest.approx([100 / 6, 50])
    assert result["misalignment_std"].sel(part="swell") == pytest.approx(0, abs=1e-5)


def test_nora3s_wind_sea_follows_strong_wind(real_data):
    result = md.misalignment(md.open_hindcast(real_data / "series/nora3_north_sea.csv")).compute()
    size = result["speed_misalignment_absolute_mean"].sel(speed=15)
    assert size.sel(part="sea") < 15 < 45 < size.sel(part="swell")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"against": "total_precipitation"}, "Give against_bins"),
        ({"against": "hs"}, "both 'hs'"),
        ({"against": "wave_direction", "against_bins": [0, 90]}, "Give sectors"),
        ({"bins": [2, 1]}, "ascending"),
        ({"variable": "tide", "direction": True}, "no direction goes with"),
    ],
)
def test_bad_keys(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.scatter(basin, **keys)
