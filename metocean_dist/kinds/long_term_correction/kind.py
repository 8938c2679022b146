"""The analysis ``long_term_correction``."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import BeforeValidator, Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, earliest
from metocean_dist.core.layout import Layout, TimeAxis
from metocean_dist.core.settings import Whole
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.keys import Listed, Name, bounded_list
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.ranked import Ranked
from metocean_dist.methods.sectors import sector_coordinate
from metocean_dist.methods.tabulation import Site, Tabulation
from metocean_dist.methods.weighting import Months
from metocean_dist.methods.wind.correlation import REGRESSIONS, Correlated, Correlation, Pairs
from metocean_dist.methods.wind.series import SERIES, Place

_Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(bounded_list)]
_Years = Listed[Annotated[Whole, Field(ge=1, le=250)]]
_CASES = ("regression", "reference", "reference_period")
_SLACK = pd.Timedelta(days=1)  # a record that begins this late still has its first year


class LongTermCorrection(Correlation, Tabulation):
    """The long-term wind at a short measurement, from long series that it is correlated with.

    Each sector of a long series has its own line, by the variance ratio and by linear regression.
    Negative predictions are counted and set to zero. The reference periods end where the first of
    the long series does. The errors are those of predicting each fold from the others.
    """

    kind: ClassVar[str] = "long_term_correction"
    revision: ClassVar[int] = 2
    flag_dims: ClassVar[tuple[str, ...]] = _CASES
    sample_bytes: ClassVar[int] = 200
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"measured": "wind_speed_100m", "long_term": ["wind_speed"], "reference_periods": [1, 3]},
    )

    long_term: _Names = Field(description=f"The long series. Each is: {SERIES}")
    directions: Annotated[tuple[str, ...], BeforeValidator(bounded_list)] | None = Field(
        None, description="The direction of each, in its own table. By default the nearest."
    )
    reference_periods: _Years | None = Field(
        None, description="Their lengths in years. By default, all whole years that are common."
    )
    folds: Whole = Field(12, ge=2, le=100, description="Unbroken parts of the overlap.")

    def for_hindcast(self, layout: Layout) -> Self:
        places = [Place.found(text, layout, "long_term") for text in self.long_term]
        given = self.directions or [""] * len(places)
        if len(given) != len(places) or len(set(places)) < len(places):
            raise InputError("give each of long_term once, and one of directions for each.")
        directions = tuple(
            self.direction_of(*pair, layout) for pair in zip(places, given, strict=True)
        )
        times = [place.layout(layout).time for place in places]
        start, end = max(time.start for time in times) - _SLACK, _end_of(times)
        years = end.year - start.year
        years -= end - pd.DateOffset(years=years) < start
        if years < max(self.reference_periods or [1]):
            raise InputError(
                f"the long series have {max(years, 0)} whole year(s) in common, up to "
                f"{end:%Y-%m-%d}. Give longer ones, or shorter reference_periods."
            )
        keys = {"long_term": tuple(map(str, places)), "directions": directions}
        keys |= {"reference_periods": self.reference_periods or (years,)}  # type: ignore[dict-item]
        filled = self.model_copy(update=self.placed(layout) | keys)
        if not filled.inputs().names:
            raise InputError("all of the series are references. Make one of them the hindcast.")
        return filled

    def inputs(self) -> Inputs:
        return self.reading(self._long_series)

    @property
    def _long_series(self) -> list[tuple[str, str]]:
        return list(zip(self.long_term, self.directions or (), strict=False))

    def notes(self) -> dict[str, str]:
        scaled = "each site's speed-up times " if self.origin else ""
        return {"wind": f"{scaled}the long-term wind at {self.measured}"}

    def outputs(self) -> dict[str, Output]:
        fitted, lines = _CASES[:2], (*_CASES[:2], "sector")
        combined = Output(_CASES[::2], "m s-1", "mean of long_term_mean over the long series")
        outputs = {
            "long_term_mean": Output(_CASES, "m s-1", "long-term mean wind speed"),
            "combined_mean": combined,
            "weibull_scale": Output(_CASES, "m s-1", "Weibull scale of the corrected series"),
            "weibull_shape": Output(_CASES, "1", "Weibull shape of the corrected series"),
            "clipped_count": Output(_CASES, "1", "negative predictions, set to zero", "int32"),
            "measured_mean": Output((), "m s-1", "mean of the measurements"),
            "overlap": Output(("reference",), "h", "time that both series have"),
            "correlation": Output(("reference",), "1", "correlation coefficient"),
            "slope": Output(lines, "1", "slope of the line"),
            "intercept": Output(lines, "m s-1", "intercept of the line"),
            "sector_sample_count": Output(lines[1:], "1", "number of concurrent samples", "int32"),
        }
        errors = {
            "validation_bias": Output(fitted, "%", "cross-validated error of the mean"),
            "validation_fold_error": Output(fitted, "%", "the same of a fold, root mean square"),
            "validation_error": Output(fitted, "m s-1", "the same of a sample, root mean square"),
        }
        if self.origin:
            outputs["speed_up"] = Output((), "1", "mean wind over that at the measurement")
        return outputs | with_flags("validation", fitted, errors)

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:

        end = _end_of([Place.of(text).layout(layout).time for text in self.long_term])
        period = {"long_name": f"reference period, up to {end:%Y-%m-%d}", "units": "year"}
        return {
            "regression": label_coordinate("regression", REGRESSIONS, "how the lines are fitted"),
            "reference": label_coordinate("reference", self.long_term, "long series"),
            "reference_period": xr.Variable(_CASES[2], np.array(self.reference_periods), period),
            "sector": sector_coordinate(self.sectors, "the long series's direction"),
        }

    def memory(self, layout: Layout) -> Memory:
        sizes = [
            Place.of(text).layout(layout).time.size for text in (self.measured, *self.long_term)
        ]
        return Memory(per_task=self.sample_bytes * max(sizes) + 40 * sum(sizes) + 2**22)

    def tabulate(self, site: Site) -> Found:
        fits = [self.correlate(site.tile, site.index, *pair) for pair in self._long_series]
        end, factor = (
            _end_of([fit.speeds.time for fit in fits]),
            self.speed_up(site.tile, site.index),
        )
        each = [self._predict(fit, end, factor) | self._validate(fit.pairs) for fit in fits]
        found = {name: np.stack([own[name] for own in each], axis=1) for name in each[0]}
        measured = Place.of(self.measured).read(site.tile, site.index)
        counts = [
            np.bincount(fit.pairs.sectors + 1, minlength=self.sectors + 1)[1:] for fit in fits
        ]
        return found | {
            "combined_mean": found["long_term_mean"].mean(axis=1),
            "measured_mean": Months(measured.time, self.weighting).mean(measured.values),
            "overlap": [fit.hours for fit in fits],
            "correlation": [fit.lines.correlation if fit.lines else np.nan for fit in fits],
            "sector_sample_count": counts,
            "speed_up": factor,
        }

    def _predict(self, fit: Correlated, end: pd.Timestamp, factor: float) -> Found:
        periods, time = self.reference_periods or (), fit.speeds.time
        shape, names = (2, len(periods)), ("long_term_mean", "weibull_scale", "weibull_shape")
        found: Found = {name: np.full(shape, np.nan) for name in names}
        found |= {name: np.zeros(shape, np.int64) for name in ("clipped_count", "warnings")}
        found["status"] = np.full(shape, Status.TOO_FEW_EVENTS if fit.hours else Status.NO_DATA)
        if fit.lines is None:
            return found | dict.fromkeys(("slope", "intercept"), np.full((2, self.sectors), np.nan))
        months, index = Months(time, self.weighting), time.index()
        for regression in range(2):
            raw = fit.lines.predict(regression, fit.speeds.values, fit.sectors)
            speeds = (factor * np.maximum(raw, 0)).astype(np.float32)
            for period, years in enumerate(periods):
                inside, at = (
                    (index >= end - pd.DateOffset(years=years)) & (index < end),
                    (regression, period),
                )
                cells = Cells(months, inside & np.isfinite(speeds))
                summary = Ranked(cells, speeds).summary(cells.groups(), fit=True)
                values = (summary.mean, summary.weibull.scale, summary.weibull.shape)
                for name, (value,) in zip(names, values, strict=True):
                    found[name][at] = value
                found["clipped_count"][at] = (inside & (raw < 0)).sum()
                found["status"][at] = earliest(status_of(summary.count), summary.weibull.status)[0]
                gappy = WarningFlag.MANY_GAPS * bool(cells.monthly.sum() < COVERED * inside.sum())
                found["warnings"][at] = fit.warnings | int(cells.warnings) | gappy
        return found | {
            "slope": fit.lines.slopes[:, :-1],
            "intercept": fit.lines.intercepts[:, :-1],
        }

    def _validate(self, pairs: Pairs) -> Found:
        folds = np.arange(len(pairs.x)) * self.folds // max(len(pairs.x), 1)
        errors = np.full((2, len(folds)), np.nan)
        edges = np.searchsorted(folds, np.arange(self.folds + 1))
        fits = self.fits_without(pairs, folds, self.folds) if len(folds) else []
        for lines, first, stop in zip(fits, edges, edges[1:], strict=False):
            if lines:
                held = pairs.where(slice(first, stop))
                predicted = [lines.predict(each, held.x, held.sectors) for each in range(2)]
                errors[:, first:stop] = np.maximum(predicted, 0) - held.y
        valid = len(folds) >= self.folds and not np.isnan(errors).any()
        figures = np.full((3, 2), np.nan)
        if valid:
            by_fold = np.array([np.bincount(folds, each) for each in errors]) / np.bincount(folds)
            figures[0] = 100 * ratio(errors.mean(axis=1), pairs.y.mean())
            figures[1] = 100 * ratio(np.sqrt(np.square(by_fold).mean(axis=1)), pairs.y.mean())
            figures[2] = np.sqrt(np.square(errors).mean(axis=1))
        names = ("validation_bias", "validation_fold_error", "validation_error")
        status = np.full(2, Status.OK if valid else Status.TOO_FEW_EVENTS)
        return dict(zip(names, figures, strict=True)) | {"validation_status": status}


def _end_of(times: list[TimeAxis]) -> pd.Timestamp:
    """When the first of some records is over."""
    return min(time.end + time.step for time in times)
