"""The standard error of a mean time, from the differences between independent years."""

import math

from metocean_dist.kernels.compiler import Floats, Ints, borrowing_kernel


@borrowing_kernel
def relative_ratio_error(sums: Floats, counts: Ints, mean: float) -> float:
    """Give the relative standard error of a mean time, from each year's sum and count of times.

    With m = sum(sums) / sum(counts), and Y = sum(counts)^2 / sum(counts^2) the effective number of
    years, the error of m is sqrt(Y / (Y - 1) sum (sums - m counts)^2) / sum(sums). It is zero if
    the sums are all zero, or if only one year has any count.

    Censored times enter the sums only as far as they were seen, so m lies below ``mean``, the
    Kaplan-Meier mean. If times end at the rate 1 / mean and are censored at a steady rate c, then
    1 / m = 1 / mean + c. The relative error of ``mean`` is therefore mean / m times that of m.
    """
    total, number, squares = 0.0, 0, 0
    for year in range(len(counts)):
        total += sums[year]
        number += counts[year]
        squares += counts[year] * counts[year]
    if total == 0 or number * number <= squares:
        return 0.0
    scatter, ratio = 0.0, total / number
    for year in range(len(counts)):
        scatter += (sums[year] - ratio * counts[year]) ** 2
    return math.sqrt(scatter / (1 - squares / (number * number))) / total * max(mean / ratio, 1.0)
