"""Figures of brightwind 2.7.0 for its demo mast, which `python -m benchmarks.mast` gives anew."""

import numpy as np

from benchmarks.mast import our_figures

EXACT = {
    "exponent of the mean speeds": 0.14344,
    "mean exponent": 0.150959,
    "slope": 0.99075,
    "intercept": -0.058822,
    "correlation": 0.859096,
}


def test_the_mast(real_data):
    ours = our_figures(real_data / "mast")
    np.testing.assert_allclose([ours[name] for name in EXACT], list(EXACT.values()), atol=6e-7)
    at_4_10_and_16 = slice(0, 13, 6)
    means, p90s = (
        ours[f"{name} intensity, 4 to 20 m/s"][at_4_10_and_16] for name in ("mean", "P90")
    )
    np.testing.assert_allclose(means, [0.157168, 0.12705, 0.121319], atol=6e-7)
    # brightwind interpolates its percentiles, and gives February 28 days and a part.
    np.testing.assert_allclose(p90s, [0.233859, 0.174779, 0.160051], rtol=2e-3)
    np.testing.assert_allclose(ours["long-term mean"], 7.56444, rtol=2e-4)
