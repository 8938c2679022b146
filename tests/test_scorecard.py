"""A small, seeded part of the scorecard: the defaults against climates whose truth is known.

The bounds leave room for the sampling error of 40 records. `make scorecard` checks the targets.
"""

import numpy as np
import pytest

import metocean_dist as md
from benchmarks.scorecard.design_sets import SetScores
from benchmarks.scorecard.other_levels import wave_rates
from benchmarks.scorecard.return_levels import scores_of
from benchmarks.scorecard.scoring import Scores, flagged, hindcast, percent
from tests import known_climates

RECORDS = 40


def test_scores_by_hand():
    scores = Scores.of([9, 13, np.nan], lower=[8, 9, 0], upper=[9.5, 14, 0], truth=10)
    expected = (10, np.sqrt((100 + 900) / 2), 50, 50, 32.5, 100 / 3)
    assert tuple(vars(scores).values()) == pytest.approx(expected)


@pytest.mark.parametrize("subsets", [12, "months"])
@pytest.mark.slow
def test_the_true_levels_are_topped_as_often_as_they_should_be(subsets):
    data = hindcast("rose", 30, RECORDS)
    levels = np.array([known_climates.level("rose", 5, each, subsets) for each in range(12)])
    sectors = (data["wave_direction"].values / 30 + 0.5).astype(int) % 12
    labels = data["time"].dt.month.values - 1 if subsets == "months" else sectors
    above = np.flatnonzero(data["hs"].values > levels[labels])
    storms = 1 + np.count_nonzero(np.diff(above) > 16)
    expected = 30 * RECORDS * known_climates.rate("rose", levels, subsets)
    assert storms == pytest.approx(expected, rel=0.08)  # three standard errors, and overlaps


@pytest.mark.parametrize("by", ["sector", "month"])
@pytest.mark.slow
def test_the_default_sets_hold_and_separate_fits_do_not(by):
    data = hindcast("rose", 30, RECORDS)
    default = SetScores.of(data, "rose", by)
    assert 0.5 < np.median(default.rates) < 2
    assert percent(default.rates > 5) <= 12
    assert default.saving < 0.97
    assert default.levels.coverage > 80
    assert np.median(SetScores.of(data, "rose", by, fit="ml", resamples=0).rates) > 4


def test_bayes_beats_maximum_likelihood_on_ten_years():
    data, truth = hindcast("north_sea", 10, RECORDS), known_climates.level("north_sea", 100)
    keys = {"variable": "hs", "return_periods": 100, "resamples": 200}
    ml, bayes = (scores_of(md.extremes(data, fit=fit, **keys), truth) for fit in ("ml", "bayes"))
    assert bayes.rmse < 0.9 * ml.rmse
    assert bayes.width < 0.65 * ml.width
    assert bayes.above <= 12


@pytest.mark.parametrize(("climate", "least", "most"), [("cyclone", 45, 100), ("rose", 0, 10)])
def test_cyclones_are_flagged(climate, least, most):
    found = md.extremes(hindcast(climate, 30, RECORDS), variable="hs", resamples=0)
    assert least <= percent(flagged(found["warnings"], md.WarningFlag.MIXED_POPULATION)) <= most


@pytest.mark.slow
def test_the_highest_wave_is_near_the_truth():
    hs = hindcast("rose", 30, RECORDS)["hs"]
    data = hs.to_dataset().assign(t02=(3.3 * np.sqrt(hs)).assign_attrs(units="s"))
    found = md.maximum_waves(data, depth="deep", fit="bayes", return_periods=100)
    scores = scores_of(found.sel(quantity="hmax"), wave_rates("rose", "hmax")[0])
    assert abs(scores.bias) < 4
    assert scores.rmse < 10
