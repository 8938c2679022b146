"""How well a fitted distribution describes its sample."""

import math

from metocean_dist.kernels.compiler import Floats, kernel
from metocean_dist.kernels.extremes.families import Fit, hazard_and_density, level_at


@kernel
def measure_fit(
    family: int, fit: Fit, sample: Floats, variates: Floats
) -> tuple[float, float, float, float, float]:
    """Compare an ascending sample with a fit, given the `plotting_variates` of its size.

    Returns the log-likelihood, the Kolmogorov-Smirnov distance, the Anderson-Darling statistic, the
    root mean square error of the quantiles, and a distance that allows for ties. For the last, each
    value is compared with the middle of the step that it makes together with its equals.
    """
    count, first, stop = len(sample), 0, 0
    likelihood = distance = weighted = squares = tied_distance = 0.0
    for rank in range(count):
        hazard, density = hazard_and_density(family, fit, sample[rank])
        share = -math.expm1(-hazard)
        if rank == stop:
            first, stop = rank, rank + 1
            while stop < count and sample[stop] == sample[rank]:
                stop += 1
        likelihood += density
        distance = max(distance, abs(share - (rank + 0.5) / count))
        weighted += (2 * rank + 1) * math.log(share) - (2 * (count - rank) - 1) * hazard
        squares += (level_at(family, fit, variates[rank]) - sample[rank]) ** 2
        tied_distance = max(tied_distance, abs(share - (first + stop) / (2 * count)))
    return (
        -math.inf if math.isnan(likelihood) else likelihood,
        distance + 0.5 / count,
        -count - weighted / count,
        math.sqrt(squares / count),
        tied_distance,
    )
