"""The intervals of mean waits, persistence and campaigns, against slow sums and known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_dist as md
from benchmarks.scorecard import waits as scorecard

LIMIT, HOURS, NEED = [{"hs": 2.0}], 24, 8
STEPS = [{"name": "work", "duration": HOURS, "limits": LIMIT[0]}]


@pytest.fixture(scope="module")
def record():
    site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 7, "step": 3})
    return site["hs"].squeeze(drop=True).to_series().astype(float).to_frame()


def seen_waits(hs):
    """For each valid sample, its wait in samples, or the wait that it is known to reach."""
    waits, target, run = np.full(len(hs), np.nan), len(hs) - NEED + 1, 0
    for at in reversed(range(len(hs))):
        if np.isnan(hs[at]):
            target, run = at - NEED + 1, 0
            continue
        run = run + 1 if hs[at] <= 2 else 0
        target = at if run >= NEED else target
        waits[at] = max(target - at, 0)
    return waits


def slow_width(times, mean, cuts, confidence):
    """The half-width on a logarithmic scale, from a series of times and ways to label its years."""
    errors, years = [], []
    for labels in cuts:
        sums, counts = times.groupby(labels).sum(), times.groupby(labels).count()
        ratio, count = sums.sum() / counts.sum(), counts.sum() ** 2 / (counts**2).sum()
        scatter = count / (count - 1) * ((sums - ratio * counts) ** 2).sum()
        errors.append(np.sqrt(scatter) / sums.sum() * max(mean / ratio, 1))
        years.append(count)
    return max(errors) * stats.t.ppf((1 + confidence) / 2, min(years) - 1)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("period", ["year", "DJF", "Mar"])
def test_a_waits_interval_is_that_of_the_yearly_sums(record, gaps, period):
    record = record.copy()
    if gaps:
        for first in np.random.default_rng(1).integers(0, len(record), 60):
            record.iloc[first : first + first % 50 + 1] = np.nan
    found = md.waiting_time(
        record, limits=LIMIT, durations=[48, HOURS], periods=["JJA", period], confidence=0.8
    ).sel(limit=0, duration=HOURS, period=period)
    waits = pd.Series(3 * seen_waits(record["hs"].to_numpy()), record.index)
    months = {"year": range(1, 13), "DJF": (12, 1, 2), "Mar": (3,)}[period]
    waits = waits[waits.index.month.isin(months)]
    from_july = waits.index.year + (waits.index.month >= 7)
    cuts = [from_july, waits.index.year] if period == "year" else [from_july]
    mean = float(found["wait_mean"])
    factor = np.exp(slow_width(waits, mean, cuts, 0.8))
    bounds = [float(found[f"wait_mean_{side}"]) for side in ("lower", "upper")]
    assert bounds == pytest.approx([mean / factor, mean * factor], 1e-9)
    assert 1.02 < factor < 3
    assert found["interval_status"] == md.Status.OK


def test_persistence_by_hand():
    """Shares of 40, 50 and 60%: logit(0.5) +- 2.920 x 0.1 / (sqrt(3) x 0.25) = +-0.6743."""
    times = pd.date_range("2001", "2003-12-31", freq="D")
    calm_days = times.year.map({2001: 146, 2002: 182.5, 2003: 219})
    hours = pd.DataFrame({"hs": np.where(times.day_of_year <= calm_days, 1.0, 3.0)}, times)
    found = md.persistence(hours, limits=LIMIT, durations=24, periods="year").squeeze()
    bounds = [float(found[f"window_mean_{side}"]) for side in ("lower", "upper")]
    assert bounds == pytest.approx([33.75, 66.25], abs=0.1)


def test_a_campaigns_interval_is_that_of_its_starts(record):
    found = md.campaign(record, steps=STEPS, units=3, periods="year", by_start=True).squeeze()
    days = pd.date_range(record.index[0], periods=found.sizes["start"], freq="D")
    net, mean = 3 * HOURS, float(found["duration_mean"])
    delays = pd.Series(found["start_duration"].to_numpy() - net, days).dropna()
    cuts = [delays.index.year, delays.index.year + (delays.index.month >= 7)]
    expected = slow_width(delays, mean - net, cuts, 0.9)
    # This leaves out the few censored starts at the record's end.
    assert np.log((found["duration_mean_upper"] - net) / (mean - net)) == pytest.approx(
        expected, 0.05
    )
    assert np.log((found["duration_mean_lower"] - net) / (mean - net)) == pytest.approx(
        -expected, 0.05
    )


def test_drawing_more_years_does_not_make_a_short_record_certain(record):
    def width(**keys):
        found = md.campaign(record, steps=STEPS, units=3, periods="DJF", **keys).squeeze()
        return float(found["duration_mean_upper"] - found["duration_mean_lower"])

    assert 0.7 < width(weather="resampled", years=300) / width() < 1.3
    assert "duration_mean_lower" not in md.campaign(record, steps=STEPS, weather="synthetic")


def test_too_short_a_record_has_a_status_for_its_interval_alone(record):
    waits = md.waiting_time(record.iloc[:2920], limits=[*LIMIT, {"hs": 0.001}], durations=HOURS)
    assert waits["status"].values.ravel().tolist() == [md.Status.OK, md.Status.NO_WINDOW]
    statuses = waits["interval_status"].values.ravel().tolist()
    assert statuses == [md.Status.TOO_FEW_YEARS, md.Status.NO_WINDOW]
    assert waits["wait_mean_upper"].isnull().all()
    long = md.campaign(record, steps=STEPS, units=500, periods="year").squeeze()
    assert (long["status"], long["interval_status"]) == (md.Status.OK, md.Status.TOO_FEW_YEARS)


def test_weather_that_is_always_workable_has_no_uncertainty(record):
    keys = {"limits": {"hs": [99]}, "durations": HOURS, "periods": "year"}
    assert md.waiting_time(record, **keys)["wait_mean_upper"] == 0
    assert md.persistence(record, **keys)["window_mean_lower"] == 100


@pytest.mark.slow
def test_the_interval_of_a_mean_wait_covers_the_truth():
    """A small part of the scorecard. With 60 records, 90% comes out as 80 to 98% by chance."""
    true = scorecard.truth("north_sea", 5)[0.7, 12]
    whole = scorecard.hindcast("north_sea", 10, 60)[["hs"]]
    for data in (whole, scorecard.with_gaps(whole)):
        found = md.waiting_time(data, limits={"hs": true["limit"]}, durations=12)
        covered = (found["wait_mean_lower"] < true["wait"]) & (
            true["wait"] < found["wait_mean_upper"]
        )
        assert 0.8 <= covered.mean() <= 0.985
