"""A variable's marginal distribution, empirical with GPD tails, mapped to a standard Laplace."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from metocean_dist.core.flags import Status, WarningFlag
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families, fitting
from metocean_dist.kernels.extremes.fitting import GPD_BY_LIKELIHOOD

QUANTILE = 0.7

_FEWEST_EXCESSES, _FEWEST_VALUES = 5, 3
_USUAL_SHAPE, _ABSURD_SHAPE = 0.5, 1.0
_TIED_SHARE = 0.1
_GOLDEN = (math.sqrt(5) - 1) / 2


def laplace_exceeded(share: ArrayLike) -> Floats:
    """Give the standard Laplace values that are exceeded with these probabilities."""
    above = np.asarray(share, np.float64)
    with np.errstate(divide="ignore"):
        return np.where(above < 0.5, -np.log(2 * above), np.log(2 * (1 - above)))


def sorted_quantile(ascending: Floats, share: float) -> float:
    """Give a quantile of sorted values by linear interpolation, as NumPy and R do by default."""
    place = round(share * (len(ascending) - 1), 9)
    below, above = float(ascending[math.floor(place)]), float(ascending[math.ceil(place)])
    return below + place % 1 * (above - below)


def spread_ties(values: Floats) -> Floats | None:
    """Spread rounded values over their rounding intervals, or give None if ties are few.

    Ties are spread if over 10% of the values are equal and there are at least three different
    values. Equal values are placed evenly, up to halfway to the next values, in an order that has
    no trend. NaN stays NaN, and a variable without negative values gets none.
    """
    valid = np.flatnonzero(~np.isnan(values))
    steps, counts = np.unique(values[valid], return_counts=True)
    if len(steps) < _FEWEST_VALUES or counts.max() <= max(_TIED_SHARE * len(valid), 2):
        return None
    middles = (steps[:-1] + steps[1:]) / 2
    lowest = max(2 * steps[0] - middles[0], 0.0 if steps[0] >= 0 else -math.inf)
    edges = np.concatenate([[lowest], middles, [2 * steps[-1] - middles[-1]]])
    order = valid[np.lexsort(((valid + 1) * _GOLDEN % 1, values[valid]))]
    spread = values.copy()
    spread[order] = np.interp(np.arange(len(valid)) + 0.5, np.r_[0, counts.cumsum()], edges)
    return spread


@dataclass(frozen=True)
class GpdTail:
    """The GPD of the values beyond a threshold, whose Laplace value is ``start``.

    For a lower tail, the values and the threshold are negated.
    """

    threshold: float
    start: float
    scale: float
    shape: float
    count: int

    def to_laplace(self, values: Floats) -> Floats:
        """Convert values to the Laplace scale. Beyond the end of a short tail that is infinite."""
        fit = (0.0, self.scale, self.shape)
        return self.start + families.hazards_at(families.GPD, fit, values - self.threshold)

    def from_laplace(self, laplace: Floats) -> Floats:
        """Convert Laplace values to values of the variable."""
        hazards = laplace - self.start
        with np.errstate(over="ignore"):
            grown = np.expm1(self.shape * hazards) / self.shape if self.shape else hazards
            return self.threshold + self.scale * grown


class Margin:
    """The distribution of a finite sample, given in any order.

    It is rank / (n + 1), ties taking the highest rank, up to the ``quantile``, and a
    maximum-likelihood GPD above. With ``both_tails``, a GPD holds below 1 - ``quantile`` too;
    without, nothing lies below the smallest value. Between the values, the map is linear.

    Attributes:
        tails: The fitted tails: the upper under the key 1, and the lower under -1.
        status: Not ok if a tail could not be fitted. The ranks are then used in that tail.
        warnings: ``unusual_shape`` if a shape is over 0.5, or had to be held at -0.5.
    """

    def __init__(
        self, sample: Floats, quantile: float = QUANTILE, both_tails: bool = False
    ) -> None:
        ascending = np.sort(np.asarray(sample, np.float64))
        self.tails: dict[int, GpdTail] = {}
        self.status, self.warnings = Status.OK, 0
        last = np.flatnonzero(np.append(ascending[1:] > ascending[:-1], True))
        values, laplace = ascending[last], laplace_exceeded(1 - (last + 1) / (len(sample) + 1))
        for sign in (1, -1) if both_tails else (1,):
            if tail := self._fit_tail(sign * ascending[::sign], quantile):
                self.tails[sign] = tail
                body = sign * values <= tail.threshold
                values, laplace = values[body], laplace[body]
        # A value that is the threshold itself keeps its rank, and also fills the step to the tail.
        self._forward = self._back = (values, laplace)
        for sign, tail in self.tails.items():
            if sign * tail.threshold not in values:
                self._forward = _with_end(self._forward, sign, tail)
            self._back = _with_end(self._back, sign, tail)

    def _fit_tail(self, ascending: Floats, quantile: float) -> GpdTail | None:
        threshold = sorted_quantile(ascending, quantile)
        excesses = ascending[ascending > threshold] - threshold
        steps = np.count_nonzero(excesses[1:] > excesses[:-1])
        if len(excesses) < _FEWEST_EXCESSES or steps + 1 < _FEWEST_VALUES:
            self.status = Status.TOO_FEW_EVENTS
            return None
        _, scale, shape = fitting.fit_sample(GPD_BY_LIKELIHOOD, excesses, fitting.FINE)
        if not shape < _ABSURD_SHAPE:
            self.status = Status.NOT_CONVERGED if math.isnan(shape) else Status.ABSURD_SHAPE
            return None
        if abs(shape) > _USUAL_SHAPE:
            self.warnings |= WarningFlag.UNUSUAL_SHAPE
        if shape < -_USUAL_SHAPE:  # such a fit ends at the largest value, or barely above it
            scale, shape = _short_scale(excesses), -_USUAL_SHAPE
        start = -math.log(2 * len(excesses) / len(ascending))
        return GpdTail(threshold, start, scale, shape, len(excesses))

    def to_laplace(self, values: ArrayLike) -> Floats:
        """Give the standard Laplace values with the same non-exceedance. NaN stays NaN."""
        given = np.array(values, np.float64, ndmin=1)
        laplace = np.asarray(np.interp(given, *self._forward, left=-np.inf, right=np.inf))
        for sign, tail in self.tails.items():
            beyond = sign * given > tail.threshold
            laplace[beyond] = sign * tail.to_laplace(sign * given[beyond])
        return laplace

    def from_laplace(self, laplace: ArrayLike) -> Floats:
        """Convert Laplace values, in an array of any shape, to values of the variable."""
        given = np.array(laplace, np.float64, ndmin=1)
        values = np.asarray(np.interp(given, self._back[1], self._back[0]))
        for sign, tail in self.tails.items():
            beyond = sign * given > tail.start
            values[beyond] = sign * tail.from_laplace(sign * given[beyond])
        return values

    @property
    def floor(self) -> float:
        """The distribution's lower bound, or minus infinity if it has a fitted lower tail."""
        return -math.inf if -1 in self.tails else float(self._back[0][0])


def _with_end(knots: tuple[Floats, Floats], sign: int, tail: GpdTail) -> tuple[Floats, Floats]:
    values, laplace = (
        np.append(old[::sign], sign * end)[::sign]
        for old, end in zip(knots, (tail.threshold, tail.start), strict=True)
    )
    return values, laplace


def _short_scale(excesses: Floats) -> float:
    """Fit the GPD's scale by maximum likelihood, with the shape held at -1/2.

    The scale is half of the tail's end e, which solves mean(x / (e - x)) = 1.
    """
    shares = excesses / excesses[-1]
    end = 1 + 1 / len(shares)  # too low, from where Newton's method rises without overshooting
    for _ in range(50):
        ratios = shares / (end - shares)
        step = (ratios.sum() - len(shares)) / (ratios / (end - shares)).sum()
        end += step
        if step < 1e-9:
            break
    return float(end * excesses[-1] / 2)
