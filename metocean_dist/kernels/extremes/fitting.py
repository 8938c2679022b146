"""Any distribution by any method."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, borrowing_kernel, kernel
from metocean_dist.kernels.extremes import families, likelihood
from metocean_dist.kernels.extremes.families import NO_FIT, Fit
from metocean_dist.kernels.extremes.least_squares import fit_squares
from metocean_dist.kernels.extremes.moments import fit_moments

ML, LEAST_SQUARES, L_MOMENTS = range(3)

# Searches end with an error of about the square of these.
FINE, COARSE = 1e-5, 1e-2

Estimator = tuple[int, int, float, Floats]
"""The family, the method, the threshold, and the `plotting_variates` of the sample's size."""

GPD_BY_LIKELIHOOD: Estimator = (families.GPD, ML, 0.0, np.empty(0))


@kernel
def plotting_variates(family: int, count: int, offset: float) -> Floats:
    """Give the variates at the non-exceedances (i - offset) / (count + 1 - 2 offset), i from 1."""
    variates = np.empty(count)
    for index in range(count):
        exceedance = (count - index - offset) / (count + 1 - 2 * offset)
        variates[index] = families.variate_of(family, -math.log(exceedance))
    return variates


@borrowing_kernel
def fit_sample(estimator: Estimator, sample: Floats, tolerance: float) -> Fit:
    """Fit an ascending sample, of excesses unless the family has a location. NaN if that fails."""
    family, method, threshold, variates = estimator
    if not 0 < sample[-1] - sample[0] < math.inf:
        return NO_FIT
    if family == families.TRUNCATED_WEIBULL:
        fit = likelihood.fit_truncated_weibull(sample, threshold, tolerance)
    elif method != ML or family == families.EXPONENTIAL:
        fit = fit_moments(family, sample)
    elif family == families.GPD:
        fit = likelihood.fit_gpd(sample, tolerance)
    elif family == families.WEIBULL:
        fit = likelihood.fit_weibull(sample)
    elif family == families.GEV:
        fit = likelihood.fit_gev(sample, tolerance)
    else:
        fit = likelihood.fit_gumbel(sample)
    if method == LEAST_SQUARES:
        fit = fit_squares(family, sample, variates, fit, tolerance)
    return fit if fit[1] > 0 and math.isfinite(fit[0] + fit[1] + fit[2]) else NO_FIT
