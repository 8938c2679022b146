"""Coles (2001), An Introduction to Statistical Modeling of Extreme Values, and worked examples."""

import numpy as np
import pandas as pd
import pytest

import metocean_dist as md
from metocean_dist.methods.extremes.design_sets import SETS, SubsetFits, scaled_sets
from metocean_dist.methods.extremes.events import Events, PeakRecord
from metocean_dist.methods.extremes.settings import FitSettings
from metocean_dist.methods.extremes.tail import Tail
from tests.comparing import status, warned
from tests.tail_oracles import EVERY_EXCEEDANCE, YEAR, Law, fitted

EXPONENTIAL = {"variable": "hs", "distribution": "exponential"}


def assert_printed(found, printed):
    """Equal to the last digit that is printed."""
    for value, text in zip(np.hstack(found), printed.split(), strict=True):
        assert f"{value:.{len(text.partition('.')[2])}f}" == text


def test_port_pirie(real_data):
    levels = pd.read_csv(real_data / "classic" / "portpirie.csv")["SeaLevel"]
    result = fitted("gev", [levels], convention="annual", return_periods=[10, 100]).squeeze()
    names = ["event_count", "location", "scale", "shape", "return_level"]
    assert_printed([result[name] for name in names], "65 3.87 0.198 -0.050 4.30 4.69")
    assert not result["warnings"].any()


@pytest.fixture(scope="module")
def rain(real_data):
    frame = pd.read_csv(real_data / "classic" / "rain.csv", index_col=0, parse_dates=True)
    keys = {"interval": "profile", "confidence": 0.95, "return_periods": 100, **EVERY_EXCEEDANCE}
    return md.extremes(frame, variable="Rainfall", threshold=30, **keys).squeeze()


def test_rain(rain):
    names = ["event_count", "scale", "shape", "return_level"]
    assert_printed([rain[name] for name in names], "152 7.44 0.184 106.3")
    assert (status(rain), warned(rain)) == ("ok", set())


def test_rain_profile_interval(rain):
    assert_printed([rain["return_level_lower"], rain["return_level_upper"]], "80.9 185.0")


def by_least_squares(name, peaks, events):
    """The fit at the return period in which so many events are expected."""
    period = events * 1000 / YEAR / len(peaks)
    return fitted(name, [peaks], days=1000, fit="least_squares", return_periods=period).squeeze()


@pytest.mark.parametrize(
    ("law", "level"),
    [
        (Law("weibull", 4, 1.2, 1.2, 4), "9.5000"),
        (Law("truncated_weibull", 0, 3, 1.8, 4), "9.4534"),
    ],
    ids=["on excesses", "truncated"],
)
def test_weibull_levels(law, level):
    result = by_least_squares(law.name, law.isf((np.arange(1, 41) - 0.44) / 40.12), events=500)
    found = [result[name] for name in ("location", "scale", "shape")]
    np.testing.assert_allclose(found, [law.location, law.scale, law.shape], atol=1e-7)
    assert_printed([result["return_level"]], level)


@pytest.mark.parametrize(("name", "level"), [("weibull", "9.316"), ("truncated_weibull", "9.192")])
def test_least_squares(name, level):
    peaks = [4.1, 4.2, 4.4, 4.5, 4.8, 5.0, 5.3, 5.7, 6.3, 7.4]
    assert_printed([by_least_squares(name, peaks, events=100)["return_level"]], level)


@pytest.mark.parametrize(
    ("name", "levels", "period"),
    [
        ("consistent", "10.763 9.763 8.763 7.763", "25.0"),
        ("equal", "11.595 10.595 9.595 8.595", "100.0"),
        ("norsok", "10.888 10.179 9.179 8.179", "43.2"),
        ("optimised", "11.215 10.805 9.805 8.805", "100.0"),
    ],
)
def test_four_sectors(name, levels, period):
    """Each has the yearly rate exp(-(x - m) / 0.6)."""
    modes = np.array([8.0, 7, 6, 5])
    overall = 0.6 * np.log(100 * np.exp(modes / 0.6).sum())
    # Excesses with a mean of 0.6 m, at one event a year, are fitted by exactly these curves.
    excesses, settings = np.linspace(0.1, 1.1, 10)[::-1], FitSettings.parse(EXPONENTIAL)
    record = PeakRecord(None, has_data=True, years=10, base=0.0, largest=0.0, warnings=0)
    tails = [Tail(Events(record, None, m + excesses, m, 0), settings) for m in (*modes, 8.0)]
    ones, each = np.ones((4, 1)), np.arange(4)[:, None]
    fits = SubsetFits(tails, each, ones, ones, np.array([overall]), np.array([1 / 100]))
    sets, at = scaled_sets(fits, headroom=0.03), SETS.index(name)
    assert_printed([overall, sets.factors], "10.888 1.000000")
    assert_printed(sets.heights[at], levels)
    assert_printed([1 / sets.rates[at].sum()], period)
