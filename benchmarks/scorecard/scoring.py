"""What the sections of the scorecard share: the records, the scores and the table."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import metocean_dist as md
from tests import known_climates

YEARS = (10, 30)
_SEED = 20_261_224  # no method was tuned on these records


@dataclass
class Section:
    """One table of the scorecard.

    Attributes:
        title: what is scored, as a sentence above the table.
        targets: for each target, its wording, the measured figure and whether it is met.
    """

    title: str
    headings: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    targets: list[tuple[str, str, bool]] = field(default_factory=list)

    def markdown(self) -> str:
        """Write the title and the table as Markdown."""
        lines = [self.headings, ["---"] * len(self.headings), *self.rows]
        return "\n".join([self.title, "", *(f"| {' | '.join(map(str, c))} |" for c in lines)])


@cache
def hindcast(climate: str, years: int, records: int) -> xr.Dataset:
    """Simulate independent records of ``hs`` and ``wave_direction``, one for each ``node``.

    All sections share the result, so do not change it in place.
    """
    seeds = [[_SEED, zlib.crc32(climate.encode()), years, record] for record in range(records)]
    return known_climates.hindcast(climate, years, seeds)


@dataclass(frozen=True)
class Scores:
    """How estimates and their intervals compare with the truth, all in percent.

    Attributes:
        bias, rmse: of the estimate, relative to the truth.
        coverage, above: the shares of intervals that hold the truth, and that lie below it.
        width: the median width of the interval, relative to the truth; NaN without intervals.
        missing: the share of records without an estimate. The other scores leave them out.
    """

    bias: float
    rmse: float
    coverage: float
    above: float
    width: float
    missing: float

    HEADINGS = ("Bias, %", "RMSE, %", "Coverage (truth above), %", "Width, %")

    @classmethod
    def of(
        cls, estimate: ArrayLike, lower: ArrayLike, upper: ArrayLike, truth: ArrayLike
    ) -> "Scores":
        """Score estimates and their bounds against the truth. The four arrays broadcast."""
        arrays = np.array(np.broadcast_arrays(estimate, lower, upper, truth), float).reshape(4, -1)
        given = np.isfinite(arrays[0])
        estimate, lower, upper, truth = arrays[:, given]
        errors, bounded = estimate / truth - 1, not np.isnan(upper).all()
        return cls(
            bias=100 * errors.mean(),
            rmse=100 * np.sqrt((errors**2).mean()),
            coverage=percent((lower <= truth) & (truth <= upper)),
            above=percent(truth > upper),
            width=100 * np.nanmedian((upper - lower) / truth) if bounded else np.nan,
            missing=percent(~given),
        )

    def cells(self) -> list[str]:
        """Format the scores as the cells under `HEADINGS`."""
        interval = [f"{self.coverage:.0f} ({self.above:.0f})", f"{self.width:.0f}"]
        errors = [f"{self.bias:+.1f}", f"{self.rmse:.1f}"]
        return errors + (["", ""] if np.isnan(self.width) else interval)


def percent(condition: ArrayLike) -> float:
    """Return the share, in percent, of the cases in which a condition holds."""
    return 100 * float(np.mean(np.asarray(condition)))


def flagged(warnings: ArrayLike, flags: md.WarningFlag | None = None) -> np.ndarray:
    """Tell where any of these warnings is raised; by default, any warning at all."""
    bits = np.asarray(warnings).astype(np.uint64)
    return (bits if flags is None else bits & np.uint64(flags)) != 0
