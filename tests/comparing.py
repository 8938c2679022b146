"""Holding one site's results against the oracles."""

import itertools

import numpy as np
import pytest

import metocean_dist as md
from tests import oracles


def status(result):
    return md.Status(int(result["status"])).name.lower()


def warned(result):
    return {flag.name.lower() for flag in md.WarningFlag(int(result["warnings"]))}


def assert_same_bits(one, other):
    assert set(one.data_vars) == set(other.data_vars)
    for name in one.data_vars:
        assert one[name].dims == other[name].dims
        assert one[name].to_numpy().tobytes() == other[name].to_numpy().tobytes(), name


def _assert_values(case, expected, names):
    assert status(case) == expected["status"]
    for name in names:
        # A deviation is a root, so rounding in a variance of zero shows as about 1e-8 of the mean.
        floor = 1e-6 * expected.get("wait_mean", 0) if name == "wait_std" else 1e-9
        wanted = expected.get(name, np.nan)
        np.testing.assert_allclose(case[name], wanted, rtol=1e-9, atol=floor, err_msg=name)


def _cases(result, frame, limits):
    for index, limit in enumerate(limits):
        yield result.isel(limit=index).compute(), oracles.states(frame, limit)


def check_waiting_time(result, frame, limits):
    names = ["wait_mean", "wait_std", "wait_percentile", "censored_fraction"]
    percentiles = result["percentile"].values.tolist()
    for one, workable in _cases(result, frame, limits):
        for duration in result["duration"].values.tolist():
            waits = oracles.waits_backwards(workable, oracles.needed(duration, frame.index))
            for period in result["period"].values.tolist():
                case = one.sel(duration=duration, period=period)
                expected = oracles.waiting_time(waits, frame.index, period, percentiles)
                _assert_values(case, expected, names)
                remainder = expected.get("remainder", 0)
                if remainder != pytest.approx(0.01):
                    assert ("censored_tail" in warned(case)) == (remainder > 0.01)


def check_persistence(result, frame, limits, overlapping):
    names = ["window_mean", "window_std", "window_percentile", "year_count"]
    durations, periods, percentiles = (
        result[dim].values.tolist() for dim in ("duration", "period", "percentile")
    )
    for one, workable in _cases(result, frame, limits):
        for duration, period in itertools.product(durations, periods):
            need = oracles.needed(duration, frame.index)
            expected = oracles.persistence(
                workable, frame.index, need, overlapping, period, percentiles
            )
            _assert_values(one.sel(duration=duration, period=period), expected, names)


def check_weather_windows(result, frame, limits):
    for one, workable in _cases(result, frame, limits):
        for period in result["period"].values.tolist():
            case = one.sel(period=period)
            np.testing.assert_allclose(case["p_low"], oracles.p_low(workable, frame.index, period))
            for label, state in (("low", True), ("high", False)):
                hours = [h for h, _ in oracles.intervals(workable, frame.index, period, state)]
                assert case["interval_count"].sel(state=label) == len(hours)
                longest = case["interval_longest"].sel(state=label)
                np.testing.assert_allclose(longest, max(hours, default=np.nan))
                mean = np.mean(hours) if hours else np.nan
                np.testing.assert_allclose(case["interval_mean"].sel(state=label), mean)
            # No NaN goes unexplained, and no status is given without cause.
            assert (status(case) == "ok") == bool(np.isfinite(case["weibull_scale"]).all())
