"""How well a fitted distribution describes its sample."""

import math

import numpy as np

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.extremes.families import Fit, hazard_and_density


@kernel
def measure_fit(family: int, fit: Fit, sample: Floats) -> tuple[Floats, float, float]:
    """Compare an ascending sample with a fit.

    Returns each value's hazard, the log-likelihood, and a Kolmogorov-Smirnov distance that allows
    for ties: each value is compared with the middle of the step that it makes with its equals.
    """
    count, first, stop = len(sample), 0, 0
    hazards, likelihood, tied_distance = np.empty(count), 0.0, 0.0
    for rank in range(count):
        hazards[rank], density = hazard_and_density(family, fit, sample[rank])
        if rank == stop:
            first, stop = rank, rank + 1
            while stop < count and sample[stop] == sample[rank]:
                stop += 1
        likelihood += density
        share = -math.expm1(-hazards[rank])
        tied_distance = max(tied_distance, abs(share - (first + stop) / (2 * count)))
    return hazards, -math.inf if math.isnan(likelihood) else likelihood, tied_distance
