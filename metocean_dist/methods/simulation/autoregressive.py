"""Synthetic years from a multivariate autoregressive model of a site's weather."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import ndtr, ndtri

from metocean_dist.core.layout import Array, Arrays
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.maintenance.autoregression import autoregress, yule_walker

_MEMORY_DAYS = 3

_SCORES = np.linspace(-4.5, 4.5, 181)
_SPIN_UP_DAYS = 60
_NUGGET = 1e-6  # added to the variances, so that constant or proportional variables can be fitted


@dataclass(frozen=True)
class Autoregressive:
    """A vector autoregressive model of weather, with a memory of three days.

    The model describes normal scores: each variable is transformed to a standard normal
    distribution within each calendar month. Each year also gets a random offset, because real years
    differ by more than the autoregression alone would make them.

    Attributes:
        names: The names of the variables.
        months: The calendar month, from 0, of each sample of a year.
        quantiles: The value that each normal score stands for, ``(variable, month, score)``.
        weights: The coefficients of the earlier scores, ``(variable, past)``.
        mixing: The Cholesky factor of the covariance of the noise.
        yearly: The square root of the covariance matrix of the yearly offsets.
        scales: The factors ``(variable,)`` that give the sum of score and offset unit variance.
    """

    names: tuple[str, ...]
    months: Array
    quantiles: Floats
    weights: Floats
    mixing: Floats
    yearly: Floats
    scales: Floats

    @classmethod
    def fit(cls, years: Mapping[str, Array], months: Array) -> "Autoregressive | None":
        """Fit the model to series ``(year, sample)``. Return None if a month has no data."""
        margins = [_normal_scores(values, months) for values in years.values()]
        if not all(margins):
            return None
        scores, quantiles = (np.array([each[part] for each in margins if each]) for part in (0, 1))
        means = scores.mean(axis=2)
        lags = _MEMORY_DAYS * len(months) // 365
        covariances = _covariances((scores - means[..., None]).reshape(len(scores), -1), lags)
        covariances[0] += _NUGGET * np.eye(len(scores))
        weights, mixing = yule_walker(covariances)
        # The yearly offsets get the variance of the yearly means that the autoregression lacks.
        lasting = weights.reshape(len(scores), lags, -1).sum(axis=1)
        own = np.linalg.solve(np.eye(len(scores)) - lasting, mixing)
        seen = np.atleast_2d(np.cov(means)) if means.shape[1] > 1 else 0
        sizes, axes = np.linalg.eigh(seen - own @ own.T / len(months))
        yearly = (axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T
        scales = 1 / np.sqrt(np.diag(covariances[0]) + np.square(yearly).sum(axis=1))
        return cls(tuple(years), months, quantiles, weights, mixing, yearly, scales)

    def draw(self, count: int, random: np.random.Generator) -> Arrays:
        """Simulate ``count`` consecutive years of each variable, as arrays ``(year, sample)``."""
        size, width = len(self.months), len(self.names)
        spin_up = _SPIN_UP_DAYS * size // 365
        noise = random.standard_normal((spin_up + count * size, width))
        scores = autoregress(self.weights, self.mixing, noise)[spin_up:].reshape(count, size, width)
        offsets = np.einsum("yj,ij->yi", random.standard_normal((count, width)), self.yearly)
        years = {}
        for at, name in enumerate(self.names):
            own = (scores[..., at] + offsets[:, at, None]) * self.scales[at]
            place = np.clip((own - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1.001)
            below, table = place.astype(np.intp), self.quantiles[at].ravel()
            place -= below
            below += self.months * len(_SCORES)
            years[name] = (table[below] + place * np.diff(table)[below]).astype(np.float32)
        return years


def _normal_scores(values: Array, months: Array) -> tuple[Floats, Floats] | None:
    """Transform values to normal scores by month, and give each month's quantiles.

    Tied values share their middle rank, and the scores are interpolated across gaps. The result is
    None if a month has no data.
    """
    scores, quantiles = np.full(values.shape, np.nan), []
    for month in range(12):
        inside = (months == month) & np.isfinite(values)
        if not inside.any():
            return None
        levels, at, counts = np.unique(values[inside], return_inverse=True, return_counts=True)
        scores[inside] = ndtri((counts.cumsum() - counts / 2) / len(at))[at]
        ordered = np.repeat(levels, counts)
        quantiles.append(ordered[np.minimum(ndtr(_SCORES) * len(at), len(at) - 1).astype(int)])
    flat, known = scores.ravel(), np.flatnonzero(np.isfinite(scores))
    if len(known) < flat.size:
        scores = np.interp(np.arange(flat.size), known, flat[known]).reshape(scores.shape)
    return scores, np.array(quantiles, float)


def _covariances(series: Floats, lags: int) -> Floats:
    """Compute the covariances ``(lag, i, j)`` of series i with series j, ``lag`` steps earlier.

    Dividing by the whole length at every lag keeps the fitted model stable.
    """
    size = fft.next_fast_len(series.shape[1] + lags, real=True)
    spectra = fft.rfft(series, size)
    pairs = [[fft.irfft(i * j.conj(), size)[: lags + 1].copy() for j in spectra] for i in spectra]
    return np.ascontiguousarray(np.moveaxis(np.array(pairs), -1, 0) / series.shape[1])


def warm_up_model() -> None:
    """Compile the model's kernels by running them on a tiny input."""
    autoregress(*yule_walker(np.array([[[1.0]], [[0.5]]])), np.zeros((1, 1)))
