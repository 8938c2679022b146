import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from tests import climate_oracles as oracle
from tests.comparing import status, warned

KEYS = {"measured": "mast", "long_term": "wind_speed"}


@pytest.fixture(scope="module")
def long():
    times, random = pd.date_range("2001", "2006-12-31 21:00", freq="3h"), np.random.default_rng(0)
    speeds = 9 * random.weibull(2, len(times)) * (1 + 0.05 * (times.year - 2001))
    directions = random.uniform(0, 360, len(times))
    return pd.DataFrame({"wind_speed": speeds, "wind_direction": directions}, times)


def mast_of(speeds):
    return {"mast": speeds.loc["2006"].to_frame("wind_speed_80m")}


def weighted_mean(series):
    return oracle.describe(series, oracle.weights(series.notna()))[0]


@pytest.mark.slow
def test_exact_lines_are_found_in_each_sector(long):
    sector = oracle.sectors(long["wind_direction"], 12)
    truth = (1 + sector / 20) * long["wind_speed"] + sector / 10
    result = md.long_term_correction(
        long, references=mast_of(truth), reference_periods=[2, 6], **KEYS
    )
    for regression in result["regression"].values:
        own = result.sel(regression=regression, reference="wind_speed")
        np.testing.assert_allclose(own["slope"], 1 + np.arange(12) / 20)
        expected = [weighted_mean(truth["2005":]), weighted_mean(truth)]
        np.testing.assert_allclose(own["long_term_mean"], expected, 1e-7)
        assert own["validation_error"] < 1e-9
    assert (result["overlap"], result["warnings"].max()) == (8760, 0)


def test_the_two_regressions_and_their_errors(long):
    noise = np.random.default_rng(1).normal(0, 4, len(long))
    y, x = (long["wind_speed"] + noise).clip(0).loc["2006"], long["wind_speed"]
    result = md.long_term_correction(
        long, references=mast_of(y), sectors=1, folds=4, **KEYS
    ).squeeze()

    def variance_ratio(x, y):
        return [y.std() / x.std(), y.mean() - y.std() / x.std() * x.mean()]

    for at, fit in enumerate([variance_ratio, lambda x, y: np.polyfit(x, y, 1)]):
        own, line = result.isel(regression=at), fit(x[y.index], y)
        np.testing.assert_allclose([own["slope"], own["intercept"]], line)
        assert own["clipped_count"] == (np.polyval(line, x) < 0).sum()
        folds = [y.index[730 * fold : 730 * (fold + 1)] for fold in range(4)]
        lines = [fit(x[y.index].drop(fold), y.drop(fold)) for fold in folds]
        errors = np.array(
            [np.polyval(f, x[at]).clip(0) - y[at] for f, at in zip(lines, folds, strict=True)]
        )
        assert own["validation_error"] == pytest.approx(np.sqrt(np.mean(errors**2)))
        assert own["validation_bias"] == pytest.approx(100 * errors.mean() / y.mean())
        of_folds = np.sqrt(np.mean(errors.mean(axis=1) ** 2))
        assert own["validation_fold_error"] == pytest.approx(100 * of_folds / y.mean())
    assert result["clipped_count"][0] > 0
    assert result["correlation"] == pytest.approx(x.corr(y))


@pytest.mark.parametrize(("alignment", "hours"), [("start", 0), ("centre", -1), ("end", -2)])
def test_finer_measurements_are_averaged(long, alignment, hours):
    fine = long["wind_speed"].resample("1h").ffill().shift(hours, "h")
    fine += np.resize([-0.01, 0, 0.01], len(fine))
    result = md.long_term_correction(long, references=mast_of(fine), alignment=alignment, **KEYS)
    assert result["correlation"].item() == pytest.approx(1, abs=1e-12)


def test_the_measurements_may_be_the_hindcast_with_several_references(long):
    other = long.assign(wind_speed=2 * long["wind_speed"])["2003":]
    mast = mast_of(1.1 * long["wind_speed"])["mast"]
    keys = {"measured": "wind_speed_80m", "long_term": ["a", "b:wind_speed"]}
    result = md.long_term_correction(mast, references={"a": long, "b": other}, **keys)
    assert result["reference_period"].values.tolist() == [4]
    expected = 1.1 * weighted_mean(long["wind_speed"]["2003":])
    np.testing.assert_allclose(
        [*result["long_term_mean"].values.flat, *result["combined_mean"].values.flat],
        expected,
        1e-7,
    )


def test_weak_and_short_overlaps_are_flagged(long):
    def case(speeds):
        return (
            md.long_term_correction(long, references=mast_of(speeds), **KEYS)
            .isel(regression=0)
            .squeeze()
        )

    assert warned(case(long["wind_speed"].shift(1))) == {"weak_correlation"}
    assert {"missing_month", "borrowed_fit"} <= warned(case(long["wind_speed"][-200:]))
    assert status(case(long["wind_speed"][-20:])) == "too_few_events"


def test_bad_input_is_named(long):
    references = mast_of(long["wind_speed"])
    for data, keys, message in [
        (long[:"2005"], {}, r"\(2006-01-01 to 2006-12-31\) and .* do not overlap"),
        (long, {"reference_periods": 7}, r"6 whole year\(s\)"),
        (long[["wind_speed"]], {}, "set sectors = 1"),
        (long, {"measured": "mats:wind_speed"}, r"no table \[references.mats\]"),
        (long, {"measured": "mast:wind_speed_8m"}, "Did you mean 'wind_speed_80m'"),
    ]:
        with pytest.raises(md.InputError, match=message):
            md.long_term_correction(data, references=references, **KEYS | keys)


def test_a_grid_takes_the_measurements_by_its_speed_up(basin):
    grid = basin[["wind_speed_100m", "wind_direction_100m"]]
    here = grid.isel(latitude=1, longitude=1)
    references = {"mast": 1.2 * here[["wind_speed_100m"]].sel(time="1992"), "here": here}
    references["mast"]["wind_speed_100m"].attrs = {}
    keys = {"measured": "mast", "long_term": "here", "origin": "here"}
    result = md.long_term_correction(grid, references=references, weighting="none", **keys)
    means = grid["wind_speed_100m"].astype(float).mean("time")
    np.testing.assert_allclose(result["long_term_mean"][0, 0, 0], 1.2 * means, 1e-4)
    table = {"kind": "long_term_correction", **keys}
    corrected = md.derive(grid, references=references, corrected=table)["corrected"]
    np.testing.assert_allclose(
        corrected, 1.2 * here["wind_speed_100m"] * result["speed_up"], 1e-4, 1e-5
    )
    with pytest.raises(md.InputError, match="every site would get the wind of the measurement"):
        md.derive(grid, references=references, corrected=table | {"origin": None})


def test_what_the_series_lack_is_flagged(long):
    def warnings(data, measured=long["wind_speed"], **keys):
        result = md.long_term_correction(data, references=mast_of(measured), **KEYS | keys)
        own = result.isel(regression=0, reference=0)
        return [warned(own.sel(reference_period=each)) for each in own["reference_period"]]

    early = long.index.year < 2004
    gappy = long.assign(wind_speed=long["wind_speed"].mask(early))
    assert warnings(gappy, reference_periods=[3, 6]) == [set(), {"many_gaps"}]
    undirected = long.assign(wind_direction=long["wind_direction"].mask(early))
    assert warnings(undirected) == [{"many_gaps"}]
    assert warnings(undirected, sectors=1) == [set()]
    coded = long["wind_speed"].mask(long.index == "2006-05-01", -9.0)
    assert warnings(long, coded) == [{"implausible_values"}]


def test_a_speed_up_from_one_season_is_flagged(long):
    references = mast_of(long["wind_speed"]) | {"here": long.loc["2006-06":"2006-08"]}
    result = md.long_term_correction(long, references=references, origin="here", **KEYS)
    assert "missing_month" in warned(result.isel(regression=0).squeeze())
