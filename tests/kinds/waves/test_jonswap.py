import numpy as np
import pytest

from metocean_dist.methods.waves import jonswap


@pytest.mark.parametrize(("gamma", "t02", "t01"), [(1, 0.7104, 0.7718), (3.3, 0.7774, 0.8343)])
def test_the_ratios_of_periods(gamma, t02, t01):
    assert jonswap.period_ratio("t02", gamma) == pytest.approx(t02, abs=5e-5)
    assert jonswap.period_ratio("t01", gamma) == pytest.approx(t01, abs=5e-5)


def test_the_peak_enhancement_by_hand():
    gammas = jonswap.peak_enhancement(4, [6, 7.2, 8, 10, 14])
    np.testing.assert_allclose(gammas, [5, 5, np.exp(5.75 - 4.6), 1, 1])


@pytest.mark.parametrize("kind", ["tp", "t01", "t02", "te"])
def test_the_peak_period_is_recovered_from_any_other(kind):
    hs, tp = np.meshgrid([0.5, 2, 9], np.linspace(2, 20, 50))
    other = tp * jonswap.period_ratio(kind, jonswap.peak_enhancement(hs, tp))
    np.testing.assert_allclose(jonswap.peak_period(hs, other, kind), tp, rtol=2e-4)
