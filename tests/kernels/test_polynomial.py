import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from scipy import optimize

import metocean_dist as md
from metocean_dist.kernels.polynomial import fit_rising

HOURS = np.array([3.0, 6, 12, 24, 48, 96])
FINE = np.linspace(0, 1, 401)


def test_a_rising_cubic_is_found_again():
    coefficients, errors = fit_rising(HOURS, Polynomial([4, 0.5, 0.02, 1e-4])(HOURS)[None], 3)
    np.testing.assert_allclose(coefficients[0], [4, 0.5, 0.02, 1e-4], rtol=1e-7)
    assert errors[0] < 1e-8


@given(st.lists(st.integers(0, 1000), min_size=6, max_size=6), st.booleans(), st.integers(2, 3))
@pytest.mark.slow
def test_never_falls_and_is_as_good_as_a_general_optimiser(values, rising, degree):
    y = np.array(sorted(values) if rising else values) / 1000
    (coefficients,), (error,) = fit_rising(HOURS, y[None], degree)
    ours = Polynomial(coefficients)
    assert ours(0) >= 0
    assert np.diff(ours(96 * FINE)).min() >= -1e-12
    assert error == pytest.approx(abs(ours(HOURS) - y).max(), abs=1e-12)

    design = np.vander(HOURS / 96, degree + 1, increasing=True)
    slopes = np.array([Polynomial.basis(power).deriv()(FINE) for power in range(degree + 1)]).T
    best = optimize.minimize(
        lambda c: ((design @ c - y) ** 2).sum(),
        np.ones(degree + 1),
        method="SLSQP",
        constraints=optimize.LinearConstraint(np.vstack([np.eye(1, degree + 1), slopes]), 0),
        tol=1e-12,
    )
    # The optimiser's slope may dip between the points at which it is held.
    assert ((ours(HOURS) - y) ** 2).sum() <= best.fun + 1e-4


def test_results_hold_the_polynomials_of_their_waits(basin):
    site = basin.isel(latitude=0, longitude=0)
    result = md.waiting_time(site, limits=[{"hs": 1.5}, {"hs": 0.01}], durations=HOURS).squeeze()
    for name in ("wait_mean", "wait_std"):
        curve = Polynomial(result[f"{name}_polynomial"][0].to_numpy())
        error = abs(curve(HOURS) - result[name][0]).max().item()
        assert error == pytest.approx(result[f"{name}_polynomial_error"][0].item())
        assert error < 0.05 * result[name][0].max()
        assert result[f"{name}_polynomial"][1].isnull().all()
