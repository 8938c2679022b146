import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md
from tests import series
from tests.comparing import check_persistence, status, warned
from tests.series import spelt


def daily(text, start, days, **options):
    frame = spelt(text, start=start, step="24h")
    return md.persistence(frame, limits=[{"hs": 1}], durations=[24 * days], **options).squeeze()


@pytest.mark.parametrize(("overlapping", "days"), [(True, 7), (False, 6)])
def test_by_hand(overlapping, days):
    # The first April has runs of 7 and 2 days, and the second has none.
    text = "#.......##..".ljust(365 + 30, "#")
    result = daily(text, "2001-04-01", 3, periods=["Apr"], overlapping=overlapping)
    share = 100 * days / 30
    assert result["window_mean"] == pytest.approx(share / 2)
    assert result["window_std"] == pytest.approx(share / np.sqrt(2))
    np.testing.assert_allclose(result["window_percentile"], [0, 0, share])


def test_a_window_across_two_months_counts_in_both():
    result = daily("#" * 29 + "..." + "#" * 29, "2001-04-01", 3, periods=["Apr", "May"])
    np.testing.assert_allclose(result["window_mean"], [100 / 30, 200 / 31])


def test_winter_takes_the_december_before():
    result = daily("." * 31 + "#" * 365, "2000-12-01", 1, periods=["DJF"])
    assert result["year_count"] == 1
    assert result["window_mean"] == pytest.approx(100 * 31 / 90)
    assert status(result) == "too_few_years"


@pytest.mark.parametrize(("missing", "years"), [(3, 1), (4, 0)])
def test_a_year_needs_nine_tenths_of_its_samples(missing, years):
    assert (
        daily(("?" * missing).ljust(30, "."), "2001-04-01", 1, periods="Apr")["year_count"] == years
    )


def test_many_gaps_warn_until_they_are_filled():
    frame = spelt(("." * 19 + "?") * 900)
    options = {"limits": [{"hs": 1}], "durations": [24], "periods": ["year"]}
    gappy = md.persistence(frame, **options).squeeze()
    filled = md.persistence(md.open_hindcast(frame, fill_gaps=1), **options).squeeze()
    assert (gappy["window_mean"], warned(gappy)) == (0, {"many_gaps", "stuck_values"})
    assert (filled["window_mean"], warned(filled)) == (100, {"stuck_values"})  # Hs never changes


@given(st.data(), series.frames(["24h", "120h"], 90), series.periods, st.booleans())
@pytest.mark.slow
def test_equals_the_oracle(data, frame, periods, overlapping):
    result = md.persistence(
        frame,
        limits=series.LIMITS,
        durations=data.draw(series.durations(frame)),
        periods=periods,
        overlapping=overlapping,
        percentiles=data.draw(series.percentiles),
    )
    check_persistence(result, frame, series.LIMITS, overlapping)
