import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import metocean_dist as md
from tests import event_oracles as oracles
from tests.comparing import status, warned
from tests.series import hourly

GAP = np.nan


def extremes(frame, **keys):
    return md.extremes(frame, **{"variable": frame.columns[0], "resamples": 0} | keys)


def peaks_of(result, frame):
    """The events' places in the frame, once their values, order and padding are checked."""
    count, series = int(result["event_count"]), frame.iloc[:, 0]
    times, values = result["event_time"].to_numpy(), result["event_value"].to_numpy()
    assert np.isnat(times[count:]).all()
    assert np.isnan(values[count:]).all()
    assert values[:count].tolist() == series[times[:count]].tolist()
    return frame.index.get_indexer(times[:count]).tolist()


def peaks(values, name="hs", step="1h", **keys):
    frame = hourly(values, step=step).rename(columns={"hs": name})
    return peaks_of(extremes(frame, **keys), frame)


def weather(samples, step, seed=0):
    """Storms that last a day or two, whatever the step."""
    memory = np.exp(-pd.Timedelta(step) / pd.Timedelta(hours=30))
    noise = np.random.default_rng(seed).normal(size=samples)
    return hourly(np.exp(0.4 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)), step=step)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        pytest.param([0, 5, 0, 0, 4, 0], [1, 4], id="exactly the separation apart"),
        pytest.param([0, 5, 0, 4, 0, 0], [1], id="too near"),
        pytest.param([0, 5, 0, 5, 0, 0], [1], id="the earlier of equals"),
        pytest.param([0, 4, 4, 4, 0, 5], [1, 5], id="a plateau is at its first sample"),
        pytest.param([4, 4, 4, 4, 5, 0], [4], id="a ledge is no maximum"),
        pytest.param([9, 3, 2.8, 3, 4], [0], id="falls to the level only"),
        pytest.param([9, 3, 2.799999, 3, 4], [0], id="falls below it by rounding"),
        pytest.param([9, 3, 2.7999, 3, 4], [0, 4], id="falls below it"),
        pytest.param([9, 0, 8, 0, 7], [0, 4], id="a dropped peak drops no other"),
        pytest.param([9, 0, 0, 8, 7, 6, 7, 0], [0, 3], id="against each kept one"),
        pytest.param([9, 4, 8, 4, 4, 4, 5], [0], id="past a dropped peak"),
        pytest.param([9, 8, GAP, GAP, GAP, 8], [0, 5], id="a long gap parts storms"),
        pytest.param([9, 8, GAP, GAP, 7, 8], [0], id="a short gap is no calm"),
        pytest.param([9, GAP, GAP, 7, GAP, 8], [0], id="short gaps do not add up"),
        pytest.param([0, 3, GAP, 0, 0, GAP, 4, 0], [1, 6], id="beside a gap"),
        pytest.param([2, 0, 0, 2.000001, 0, 0, 2.00001], [6], id="at the threshold"),
    ],
)
def test_storms_by_hand(values, expected):
    assert peaks(values, threshold=2, separation=3) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        pytest.param([5, 0, 0, 4, 0], [0], id="exactly the separation apart"),
        pytest.param([5, 0, 0, 0, 4], [0, 4], id="further apart"),
        pytest.param([3, 0, 0, 3, 0, 0, 4, 0, 0, 4], [6], id="a chain, and the first of equals"),
        pytest.param([5, 0, 2.000001, 0, 4], [0, 4], id="the threshold links nothing"),
        pytest.param([5, GAP, GAP, 4, GAP, GAP, GAP, 3], [0, 7], id="gaps are time"),
    ],
)
def test_runs_by_hand(values, expected):
    assert peaks(values, threshold=2, separation=3, declustering="runs") == expected


@pytest.mark.parametrize(
    ("step", "separation", "storms", "runs"),
    [
        ("10min", 0.5, 2, 1),
        ("10min", 0.49, 2, 2),
        ("10min", 0.51, 1, 1),
        ("6min", 0.3, 2, 1),
        ("24h", 72, 2, 1),
        ("24h", 49, 2, 2),
        ("24h", 73, 1, 1),
    ],
)
def test_the_separation_is_in_hours(step, separation, storms, runs):
    keys = {"step": step, "separation": separation, "threshold": 1}
    assert len(peaks([5, 0, 0, 4], **keys)) == storms
    assert len(peaks([5, 0, 0, 4], declustering="runs", **keys)) == runs


@pytest.mark.parametrize(
    ("name", "calm", "keys", "expected"),
    [
        ("hs", 10, {}, [0]),
        ("wind_speed_100m", 10, {}, [0]),
        ("hs", -0.005, {}, [0]),
        ("load", 0, {}, [0]),
        ("water_level", 10, {"heights_from": "zero"}, [0]),
        ("load", -1, {}, [0, 2]),
        ("water_level", 10, {}, [0, 2]),
        ("hs", 10, {"heights_from": "median"}, [0, 2]),
    ],
)
def test_where_heights_count_from(name, calm, keys, expected):
    # The median is 10. The dip to 11 is deep from there, and shallow from zero.
    values = [14, 11, 13, 10, 10, 10, 10, calm]
    assert peaks(values, name, threshold=12, separation=2, **keys) == expected


def test_a_peak_below_the_median_is_not_its_own_dip():
    values = [1, GAP, 2, 0, 9, 9, 9, 9, 9, 9]
    assert peaks(values, "surge", threshold=0.5, separation=2) == [2, 4]


def test_a_lower_tail_counts_from_the_median_in_its_own_sign():
    frame = hourly([6, 9, 7, 10, 10, 10, 10, 10, 10, 10, 5, 7.5, 7])
    result = extremes(frame, tail="lower", threshold=8, separation=2)
    assert peaks_of(result, frame) == [0, 2, 10]
    assert result["event_threshold"] == 8


@pytest.mark.parametrize("declustering", ["storms", "runs"])
@pytest.mark.parametrize(
    ("wanted", "expected", "threshold"),
    [
        (1, [9], 8),
        (2.4, [7, 9], (7 + 5.000001) / 2),
        (2.6, [5, 7, 9, 5.000001, 5], 4.5),
        (5, [5, 7, 9, 5.000001, 5], 4.5),
        (6, [5, 7, 9, 5.000001, 4, 5], 3),
        (7, [5, 7, 9, 5.000001, 4, 5], 3),
    ],
)
def test_events_per_year_by_hand(declustering, wanted, expected, threshold):
    values = np.full(7 * 50, GAP)
    values[::50] = [5, 7, 2, 9, 5.000001, 4, 5]
    rate = wanted / (7 / 365.2425)
    result = extremes(hourly(values, step="24h"), events_per_year=rate, declustering=declustering)
    assert result["event_value"].dropna("event").values.tolist() == expected
    assert result["event_threshold"] == threshold
    assert result["event_rate"] == pytest.approx(len(expected) / (7 / 365.2425))


@pytest.mark.parametrize("ledge", [1.1, 1.1000004])
def test_rounding_on_a_ledge_is_no_run(ledge):
    frame = hourly([0.7, 0, ledge, 1.1, 1.4])
    result = extremes(frame, events_per_year=8766 / 5, declustering="runs", separation=1)
    assert result["event_threshold"] == pytest.approx((1.4 + 0.7) / 2)


def test_fewer_peaks_than_asked_for_are_flagged():
    values = np.zeros(3652)
    values[::100] = 1 - np.log(np.linspace(0.02, 0.98, 37))
    for rate, count, flagged in [(3.6, 36, False), (3.7, 36, True), (50, 36, True)]:
        keys = {"events_per_year": rate, "return_periods": 10}
        result = extremes(hourly(values, step="24h"), **keys)
        assert (status(result.squeeze()), result["event_count"]) == ("ok", count)
        assert ("few_events" in warned(result.squeeze())) == flagged


@st.composite
def cases(draw):
    """A series of few values, its keys, and what the oracles need: all turned to an upper tail."""
    common = st.sampled_from([0, 0.7, 1, 1.1, 1.1000004, 1.4, 2, 2.1, 3, GAP])
    values = common | st.integers(0, 40).map(lambda n: n / 10)
    stretches = st.tuples(values, st.sampled_from([1, 1, 1, 2, 3, 7]))
    values = np.repeat(*zip(*draw(st.lists(stretches, min_size=3, max_size=60)), strict=True))
    name, shift = draw(
        st.sampled_from([("hs", 0), ("hs", 0), ("surge", -2), ("load", 0), ("load", -1)])
    )
    step = draw(st.sampled_from([1 / 6, 0.5, 1, 3, 24]))
    frame = hourly(values + shift, step=pd.Timedelta(minutes=round(60 * step)))
    frame = frame.rename(columns={"hs": name}).astype(draw(st.sampled_from(["f4", "f8"])))
    keys = {
        "tail": draw(st.sampled_from(["upper", "lower"])),
        "separation": round(step * draw(st.sampled_from([0, 1, 1.5, 2, 3, 6, 12, 500])), 4),
        "level": draw(st.sampled_from([0.7, 0.5, 1, 0.1])),
        "stored_events": 1000,
    }
    return frame, keys, shift + draw(st.sampled_from([0, 0.5, 1.1, 2, 2.05, 3]))


def upright(frame, keys):
    """The sign, the values with their tail at the top, and the separation in steps."""
    sign = -1 if keys.get("tail") == "lower" else 1
    separation = oracles.in_steps(keys.get("separation", 36), frame.index)
    return sign, sign * frame.iloc[:, 0].to_numpy(float), separation


def all_storms(frame, keys):
    sign, values, separation = upright(frame, keys)
    valid, name = values[~np.isnan(values)], frame.columns[0]
    magnitude = sign > 0 and (name == "hs" or (name == "load" and (valid >= 0).all()))
    datum = 0 if magnitude or not len(valid) else np.median(valid)
    return oracles.storms(values, separation, keys.get("level", 0.7), datum)


def assert_selected(result, frame, sign, expected, threshold):
    assert peaks_of(result, frame) == expected
    if expected:
        assert sign * result["event_threshold"] == pytest.approx(threshold, rel=1e-6, abs=1e-6)
        assert (sign * (result["event_value"] - result["event_threshold"])).min() > 0
        years = oracles.valid_years(frame.iloc[:, 0])
        assert result["record_years"] == pytest.approx(years, rel=1e-12)
        assert result["event_rate"] == pytest.approx(len(expected) / years, rel=1e-12)


def rate_for(wanted, frame):
    """A rate that asks for about this many events, and the number that it does ask for."""
    years = oracles.valid_years(frame.iloc[:, 0])
    rate = min(wanted / years, 10_000) if years else 1
    return rate, round(rate * years)


@given(cases())
@pytest.mark.slow
def test_storms_over_a_threshold(case):
    frame, keys, threshold = case
    sign, values, _ = upright(frame, keys)
    expected = [i for i in all_storms(frame, keys) if oracles.above(values[i], sign * threshold)]
    result = extremes(frame, threshold=threshold, **keys)
    assert_selected(result, frame, sign, expected, sign * threshold)


@given(cases())
@pytest.mark.slow
def test_runs_over_a_threshold(case):
    frame, keys, threshold = case
    sign, values, separation = upright(frame, keys)
    expected = oracles.runs(values, separation, sign * threshold)
    result = extremes(frame, threshold=threshold, declustering="runs", **keys)
    assert_selected(result, frame, sign, expected, sign * threshold)


@given(cases(), st.integers(1, 15))
@pytest.mark.slow
def test_a_number_of_storms(case, wanted):
    frame, keys, _ = case
    (sign, values, _), (rate, wanted) = upright(frame, keys), rate_for(wanted, frame)
    expected = oracles.largest(values, all_storms(frame, keys), max(wanted, 1))
    assert_selected(extremes(frame, events_per_year=rate, **keys), frame, sign, *expected)


@given(cases(), st.integers(1, 15))
@pytest.mark.slow
def test_a_number_of_runs(case, wanted):
    frame, keys, _ = case
    (sign, values, separation), (rate, wanted) = upright(frame, keys), rate_for(wanted, frame)
    result = extremes(frame, events_per_year=rate, declustering="runs", **keys)
    assert_selected(result, frame, sign, *oracles.enough_runs(values, separation, max(wanted, 1)))


@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize(("step", "samples"), [("10min", 9000), ("1h", 6000), ("24h", 2000)])
@pytest.mark.slow
def test_long_series_at_any_rate(step, samples, tail):
    """One long storm holds the largest samples, so that the others lie far down the record."""
    frame = weather(samples, step)
    frame.iloc[500 : samples // 3] += 6 if tail == "upper" else -6
    frame = frame.round(1).astype("f4")
    frame.iloc[samples // 2 : samples // 2 + 250] = frame.iloc[-300::37] = GAP
    keys = {"tail": tail, "separation": 30, "stored_events": 10_000}
    (sign, values, separation), storms = upright(frame, keys), all_storms(frame, keys)
    for count in (1, 3, 10, 40, 1000):
        rate, wanted = rate_for(count, frame)
        result = extremes(frame, events_per_year=rate, **keys)
        assert_selected(result, frame, sign, *oracles.largest(values, storms, wanted))
        result = extremes(frame, events_per_year=rate, declustering="runs", **keys)
        assert_selected(result, frame, sign, *oracles.enough_runs(values, separation, wanted))


@pytest.mark.slow
def test_the_default_is_five_storms_a_year():
    frame = weather(4 * 1461, "6h")
    expected = oracles.largest(frame["hs"].to_numpy(), all_storms(frame, {}), 20)
    assert_selected(extremes(frame), frame, 1, *expected)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, ["2002-01-01", "2003-12-31"]),
        ({"min_coverage": 0.5}, ["2001-12-31", "2002-01-01", "2003-12-31"]),
        ({"first_month": 7}, ["2001-12-31", "2003-06-30"]),
        ({"first_month": 7, "min_coverage": 0.5}, ["2001-12-31", "2003-06-30", "2004-01-01"]),
    ],
)
def test_annual_maxima_by_hand(keys, expected):
    frame = pd.DataFrame({"hs": 1.0}, pd.date_range("2001-06-01", "2004-02-29"))
    days = ["2001-06-30", "2001-12-31", "2002-01-01", "2003-06-30", "2003-12-31", "2004-01-01"]
    frame.loc[pd.to_datetime(days), "hs"] = [2, 8, 7, 4, 5, 9]
    result = extremes(frame, sampling="annual_maxima", **keys)
    assert frame.index[peaks_of(result, frame)].strftime("%F").tolist() == expected
    assert (result["record_years"], result["event_rate"]) == (len(expected), 1)


@pytest.mark.parametrize(("missing", "count"), [(876, 2), (877, 1)])
def test_a_year_needs_nine_tenths_of_its_samples(missing, count):
    frame = weather(2 * 8760, "1h")
    frame.iloc[100 : 100 + missing] = GAP
    assert extremes(frame, sampling="annual_maxima")["event_count"] == count


@given(
    start=st.datetimes(pd.Timestamp(1965, 1, 1), pd.Timestamp(1975, 1, 1)),
    step=st.sampled_from(["3h", "6h", "24h"]),
    days=st.integers(2, 2500),
    gaps=st.lists(st.tuples(st.floats(0, 1), st.integers(1, 400)), max_size=4),
    first_month=st.integers(1, 12),
    min_coverage=st.sampled_from([0.9, 0.9, 0.01, 0.55, 1]),
    sign=st.sampled_from([1, -1]),
)
@pytest.mark.slow
def test_annual_maxima(start, step, days, gaps, first_month, min_coverage, sign):
    frame = weather(days * (pd.Timedelta(days=1) // pd.Timedelta(step)), step, days).round(1)
    frame.index += pd.Timestamp(start).floor("h") - frame.index[0]
    for place, length in gaps:
        first = int(place * len(frame))
        frame.iloc[first : first + length] = GAP
    keys = {"first_month": first_month, "min_coverage": min_coverage}
    result = extremes(frame, sampling="annual_maxima", tail=["", "upper", "lower"][sign], **keys)
    expected = oracles.annual_maxima(sign * frame["hs"], **keys)
    assert frame.index[peaks_of(result, frame)].tolist() == expected


@pytest.mark.parametrize(
    "start", ["1700-03-01 00:10:01", "1969-12-31 23:40", "2250-01-01 00:10:07"]
)
def test_event_times_are_exact(start):
    frame = hourly([0, 5, 0, 0, 4, 0, 0, 6], start, "10min")
    result = extremes(frame, threshold=1, separation=0.25)
    assert result["event_time"].dtype.kind == "M"
    assert peaks_of(result, frame) == [1, 4, 7]


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_too_little_room_keeps_the_largest_events_and_the_whole_fit(tail):
    frame, keys = weather(14_610, "6h"), {"tail": tail, "distribution": "exponential"}
    whole, fitting, cut = (extremes(frame, stored_events=n, **keys) for n in (99, 50, 49))
    series = frame["hs"].iloc[peaks_of(whole, frame)]
    kept = series.drop(series.idxmin() if tail == "upper" else series.idxmax())
    assert cut["event_value"].values.tolist() == kept.tolist()
    assert (cut["event_time"].values == kept.index).all()
    assert cut["event_count"] == 50
    assert cut["return_level"].equals(whole["return_level"])
    flagged = ["events_not_stored" in warned(r.isel(return_period=0)) for r in (fitting, cut)]
    assert flagged == [False, True]
