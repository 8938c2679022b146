"""The lengths of low or high intervals, and their Weibull distributions by period."""

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Bits, Floats, Ints, kernel
from metocean_dist.kernels.runs import is_set
from metocean_dist.kernels.status import Status
from metocean_dist.kernels.weibull import fit_distribution, fit_likelihood

COUNT, ENDED, MEAN, LONGEST, AT_GAPS = range(5)
"""Columns of the summary. ``AT_GAPS`` is the length of the intervals that a gap ends."""

_FEWEST_INTERVALS = 5
"""A fit needs this many intervals that were seen whole, of at least two different lengths."""

_LENGTH_SHIFT, _GAP_BIT, _CUT_BIT, _MONTH_BITS = 6, 32, 16, 15


@kernel
def encode_intervals(runs: Ints, valid: Bits, samples: int, edges: Ints) -> Ints:
    """Encode each run whose start was seen as one integer, which sorts by the run's length.

    The integer also holds the calendar month of the start and how the run ended. ``edges`` are
    the first samples of consecutive months, from a January.
    """
    codes = np.empty(len(runs), np.int64)
    count = month = 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        if not is_set(valid, first - 1):
            continue
        while edges[month + 1] <= first:
            month += 1
        codes[count] = (stop - first) << _LENGTH_SHIFT | month % 12
        if not is_set(valid, stop):
            codes[count] |= _CUT_BIT | (_GAP_BIT if stop < samples else 0)
        count += 1
    return codes[:count]


@kernel
def fit_intervals(
    codes: Ints, months: NDArray[np.bool_], least_squares: bool
) -> tuple[Floats, Floats, NDArray[np.uint8]]:
    """Summarise and fit the sorted ``codes`` for each row of ``months`` ``(period, 12)``.

    Returns the summary ``(period, column)``, the parameters ``(period, weighting, shape or
    scale)`` and the status ``(period,)``. Lengths are in samples.
    """
    summary = np.zeros((len(months), 5))
    parameters = np.full((len(months), 2, 2), np.nan)
    status = np.empty(len(months), np.uint8)
    for period in range(len(months)):
        lengths, ended, cut = _tabulate(codes, months[period], summary[period])
        if summary[period, ENDED] < _FEWEST_INTERVALS or np.count_nonzero(ended) < 2:
            status[period] = Status.TOO_FEW_EVENTS.value
            continue
        status[period] = Status.OK.value
        mass = _kaplan_meier(ended, cut)
        for weighting in range(2):
            if weighting == 1:
                _weigh_by_duration(lengths, ended, cut, mass)
            shape, scale = fit_likelihood(lengths, ended, cut)
            if least_squares and not np.isnan(shape):
                seen, shares = _distribution_table(lengths, ended, mass)
                shape, scale = fit_distribution(seen, shares, shape, scale)
            parameters[period, weighting, 0], parameters[period, weighting, 1] = shape, scale
            if np.isnan(shape):
                status[period] = Status.NOT_CONVERGED.value
    return summary, parameters, status


@kernel
def _tabulate(
    codes: Ints, months: NDArray[np.bool_], summary: Floats
) -> tuple[Floats, Floats, Floats]:
    """List the distinct lengths in these months, with the intervals ended and censored at each."""
    lengths, ended, cut = np.zeros(len(codes)), np.zeros(len(codes)), np.zeros(len(codes))
    size = count = whole = total = length = 0
    for code in codes:
        if not months[code & _MONTH_BITS]:
            continue
        size += (code >> _LENGTH_SHIFT) != length
        length = code >> _LENGTH_SHIFT
        lengths[size - 1] = length
        count += 1
        total += length
        if code & _CUT_BIT:
            cut[size - 1] += 1
            summary[AT_GAPS] += length if code & _GAP_BIT else 0
        else:
            ended[size - 1] += 1
            whole += 1
    summary[COUNT], summary[ENDED], summary[LONGEST] = count, whole, length
    summary[MEAN] = total / count if count else np.nan
    return lengths[:size], ended[:size], cut[:size]


@kernel
def _kaplan_meier(ended: Floats, cut: Floats) -> Floats:
    """Give the probability of each length, with what remains put at the longest.

    An interval cut after n samples may have been exactly n long, so it is at risk up to n - 1.
    The last entry is that remainder.
    """
    mass = np.zeros(len(ended) + 1)
    at_risk = 0.0
    for index in range(len(ended)):
        at_risk += ended[index] + cut[index]
    survival = 1.0
    for index in range(len(ended)):
        at_risk -= cut[index]
        if ended[index] > 0:
            mass[index] = survival * ended[index] / at_risk
            survival *= 1.0 - ended[index] / at_risk
            at_risk -= ended[index]
    mass[-1] = survival
    return mass


@kernel
def _weigh_by_duration(lengths: Floats, ended: Floats, cut: Floats, mass: Floats) -> None:
    """Weigh each interval by its length, in place.

    A cut interval weighs its expected length, given that it lasted as long as was seen. Its seen
    length would make long intervals count for less wherever there are gaps.
    """
    beyond = mass[-1]
    mass[-1] *= lengths[-1]
    time_beyond = mass[-1]
    for index in range(len(lengths) - 1, -1, -1):
        beyond += mass[index]
        mass[index] *= lengths[index]
        time_beyond += mass[index]
        ended[index] *= lengths[index]
        cut[index] *= time_beyond / beyond


@kernel
def _distribution_table(lengths: Floats, ended: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """Give the lengths at which intervals ended, and the share of the mass at or below each."""
    seen, shares = np.empty(len(lengths)), np.empty(len(lengths))
    count = 0
    below = 0.0
    for index in range(len(lengths)):
        below += mass[index]
        if ended[index] > 0:
            seen[count], shares[count] = lengths[index], below
            count += 1
    for index in range(count):
        shares[index] /= below + mass[-1]
    return seen[:count], shares[:count]
