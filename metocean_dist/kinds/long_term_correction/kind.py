"""The kind ``long_term_correction``: the long-term wind at a short measurement."""

from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import BeforeValidator, Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, earliest
from metocean_dist.core.layout import Layout, TimeAxis
from metocean_dist.core.settings import Unit, Whole
from metocean_dist.framework.kind import Bound, Memory
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.constants import COVERED
from metocean_dist.methods.coordinates import label_coordinate
from metocean_dist.methods.group_statistics import ClassifiedSamples
from metocean_dist.methods.keys import Listed, Name, bounded_list
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import sector_coordinate
from metocean_dist.methods.tabulation import (
    Site,
    TableKeys,
    table_steps,
    tabulate_sites,
    warm_up_tables,
)
from metocean_dist.methods.weighting import Months
from metocean_dist.methods.wind.correlation import (
    REGRESSIONS,
    Correlation,
    CorrelationKeys,
    Pairs,
    choose_direction,
    correlate,
    correlation_inputs,
    find_measurement,
    fit_without_each_fold,
    speed_up,
)
from metocean_dist.methods.wind.series import HOW_TO_NAME, SeriesName, find_wind_speed

_Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(bounded_list)]
_Years = Listed[Annotated[Whole, Field(ge=1, le=250), Unit("year")]]
_DIMS = ("regression", "reference", "reference_period")
_LATE_START = pd.Timedelta(days=1)  # a record that begins this late still has its first year


class LongTermCorrection(CorrelationKeys, TableKeys):
    """Estimate the long-term wind at a short measurement, by measure-correlate-predict (MCP).

    The measurements are fitted to each long-term series with one line for each of its sectors,
    both by the variance ratio and by linear regression. Negative predictions are counted and set
    to zero. The reference periods end where the earliest of the long-term series ends. The errors
    come from cross-validation, which predicts each part of the overlap from the other parts.
    """

    kind: ClassVar[str] = "long_term_correction"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"measured": "wind_speed_100m", "long_term": ["wind_speed"], "reference_periods": [1, 3]},
    )

    long_term: _Names = Field(description=f"One or more long-term wind speeds. {HOW_TO_NAME}")
    directions: Annotated[tuple[str, ...], BeforeValidator(bounded_list)] | None = Field(
        None,
        description=(
            "The wind direction of each long-term series, named as a variable of the same hindcast "
            "or reference. By default it is the one nearest in height."
        ),
    )
    reference_periods: _Years | None = Field(
        None,
        description=(
            "The lengths of the periods for which the long-term wind is given, counted back from "
            "the end. By default there is one: all whole years that the long-term series share."
        ),
    )
    folds: Whole = Field(
        12,
        ge=2,
        le=100,
        description="The number of consecutive parts into which cross-validation cuts the overlap.",
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _fill_defaults(self, layout)
        inputs = correlation_inputs(keys, _long_term_series(keys))
        if not inputs.names:
            raise InputError("all of the series are references. Make one of them the hindcast.")
        measured, *long_term = (
            SeriesName.parse(text).layout(layout).time for text in (keys.measured, *keys.long_term)
        )
        sizes = [time.size for time in (measured, *long_term)]
        scaled = "each site's speed-up times " if keys.origin else ""
        return Bound(
            keys=keys,
            inputs=inputs,
            coords=_coordinates(keys, _earliest_end(long_term)),
            outputs=_outputs(keys),
            flag_dims=_DIMS,
            notes={"wind": f"{scaled}the long-term wind at {keys.measured}"},
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=Memory(per_task=200 * max(sizes) + 40 * sum(sizes) + 2**22),
            warm_up=warm_up_tables,
        )


def _fill_defaults(keys: LongTermCorrection, layout: Layout) -> LongTermCorrection:
    """Check the series, and fill in their full names, their directions and the reference period."""
    names = [find_wind_speed(text, layout, "long_term") for text in keys.long_term]
    given = keys.directions or [""] * len(names)
    if len(given) != len(names) or len(set(names)) < len(names):
        raise InputError(
            "list each series in long_term once, and if you give directions, give one for each."
        )
    directions = tuple(
        choose_direction(keys, *pair, layout) for pair in zip(names, given, strict=True)
    )
    times = [name.layout(layout).time for name in names]
    start, end = max(time.start for time in times) - _LATE_START, _earliest_end(times)
    years = end.year - start.year
    if end - pd.DateOffset(years=years) < start:
        years -= 1
    if years < max(keys.reference_periods or [1]):
        raise InputError(
            f"the long-term series have {max(years, 0)} whole year(s) in common, up to "
            f"{end:%Y-%m-%d}. Give longer series, or shorter reference_periods."
        )
    filled = {
        "long_term": tuple(map(str, names)),
        "directions": directions,
        "reference_periods": keys.reference_periods or (years,),
    }
    return keys.model_copy(update={**find_measurement(keys, layout), **filled})


def _long_term_series(keys: LongTermCorrection) -> list[tuple[str, str]]:
    """Pair the name of each long-term speed with that of its direction."""
    return list(zip(keys.long_term, keys.directions or (), strict=True))


def _earliest_end(times: list[TimeAxis]) -> pd.Timestamp:
    """Find the end of the last time step of the record that ends first."""
    return min(time.end + time.step for time in times)


def _coordinates(keys: LongTermCorrection, end: pd.Timestamp) -> dict[str, xr.Variable]:
    period = {"long_name": f"reference period, up to {end:%Y-%m-%d}", "units": "year"}
    return {
        "regression": label_coordinate("regression", REGRESSIONS, "regression method"),
        "reference": label_coordinate("reference", keys.long_term, "long-term series"),
        "reference_period": xr.Variable(_DIMS[2], np.array(keys.reference_periods), period),
        "sector": sector_coordinate(keys.sectors, "the long-term series's direction"),
    }


def _outputs(keys: LongTermCorrection) -> dict[str, Output]:
    fitted, lines = _DIMS[:2], (*_DIMS[:2], "sector")
    outputs = {
        "long_term_mean": Output(_DIMS, "m s-1", "long-term mean wind speed"),
        "combined_mean": Output(_DIMS[::2], "m s-1", "long-term mean, averaged over all series"),
        "weibull_scale": Output(_DIMS, "m s-1", "Weibull scale of the corrected series"),
        "weibull_shape": Output(_DIMS, "1", "Weibull shape of the corrected series"),
        "clipped_count": Output(_DIMS, "1", "number of negative predictions set to zero", "int32"),
        "measured_mean": Output((), "m s-1", "mean of the measurements"),
        "overlap": Output(("reference",), "h", "duration of concurrent data"),
        "correlation": Output(("reference",), "1", "correlation coefficient"),
        "slope": Output(lines, "1", "slope of the regression line"),
        "intercept": Output(lines, "m s-1", "intercept of the regression line"),
        "sector_sample_count": Output(lines[1:], "1", "number of concurrent samples", "int32"),
    }
    errors = {
        "validation_bias": Output(fitted, "%", "cross-validated error of the mean"),
        "validation_fold_error": Output(fitted, "%", "cross-validated RMS error of a fold's mean"),
        "validation_error": Output(fitted, "m s-1", "cross-validated RMS error of a sample"),
    }
    if keys.origin:
        outputs["speed_up"] = Output((), "1", "mean wind relative to that at the measurement")
    return outputs | with_flags("validation", fitted, errors)


def _tabulate(keys: LongTermCorrection, site: Site) -> Found:
    fits = [correlate(keys, site.tile, site.index, *names) for names in _long_term_series(keys)]
    end = _earliest_end([fit.speeds.time for fit in fits])
    factor = speed_up(keys, site.tile, site.index)
    each = [_predict(keys, fit, end, factor) | _cross_validate(keys, fit.pairs) for fit in fits]
    found = {name: np.stack([own[name] for own in each], axis=1) for name in each[0]}
    measured = SeriesName.parse(keys.measured).read(site.tile, site.index)
    counts = [np.bincount(fit.pairs.sectors + 1, minlength=keys.sectors + 1)[1:] for fit in fits]
    return found | {
        "combined_mean": found["long_term_mean"].mean(axis=1),
        "measured_mean": Months(measured.time, keys.weighting).mean(measured.values),
        "overlap": [fit.hours for fit in fits],
        "correlation": [fit.lines.correlation if fit.lines else np.nan for fit in fits],
        "sector_sample_count": counts,
        "speed_up": factor,
    }


def _predict(keys: LongTermCorrection, fit: Correlation, end: pd.Timestamp, factor: float) -> Found:
    """Summarise the wind that one long-term series predicts, as arrays ``(regression, period)``."""
    periods, time = keys.reference_periods or (), fit.speeds.time
    shape, names = (2, len(periods)), ("long_term_mean", "weibull_scale", "weibull_shape")
    found: Found = {name: np.full(shape, np.nan) for name in names}
    found |= {name: np.zeros(shape, np.int64) for name in ("clipped_count", "warnings")}
    found["status"] = np.full(shape, Status.TOO_FEW_EVENTS if fit.hours else Status.NO_DATA)
    if fit.lines is None:
        return found | dict.fromkeys(("slope", "intercept"), np.full((2, keys.sectors), np.nan))
    months, index = Months(time, keys.weighting), time.index()
    for regression in range(len(REGRESSIONS)):
        raw = fit.lines.predict(regression, fit.speeds.values, fit.sectors)
        speeds = (factor * np.maximum(raw, 0)).astype(np.float32)
        for period, years in enumerate(periods):
            at = (regression, period)
            inside = (index >= end - pd.DateOffset(years=years)) & (index < end)
            cells = Cells(months, inside & np.isfinite(speeds))
            summary = ClassifiedSamples(cells, speeds).summary(cells.groups(), fit=True)
            values = (summary.mean, summary.weibull.scale, summary.weibull.shape)
            for name, (value,) in zip(names, values, strict=True):
                found[name][at] = value
            found["clipped_count"][at] = (inside & (raw < 0)).sum()
            found["status"][at] = earliest(status_of(summary.count), summary.weibull.status)[0]
            found["warnings"][at] = fit.warnings | int(cells.warnings)
            if cells.monthly.sum() < COVERED * inside.sum():
                found["warnings"][at] |= WarningFlag.MANY_GAPS.value
    return found | {"slope": fit.lines.slopes[:, :-1], "intercept": fit.lines.intercepts[:, :-1]}


def _cross_validate(keys: LongTermCorrection, pairs: Pairs) -> Found:
    """Predict each fold of the overlap from the others, and summarise the errors by regression."""
    folds = np.arange(len(pairs.x)) * keys.folds // max(len(pairs.x), 1)
    errors = np.full((2, len(folds)), np.nan)
    edges = np.searchsorted(folds, np.arange(keys.folds + 1))
    fits = fit_without_each_fold(keys, pairs, folds, keys.folds) if len(folds) else []
    for lines, first, stop in zip(fits, edges, edges[1:], strict=False):
        if lines:
            held = pairs.where(slice(first, stop))
            predicted = [lines.predict(each, held.x, held.sectors) for each in range(2)]
            errors[:, first:stop] = np.maximum(predicted, 0) - held.y
    valid = len(folds) >= keys.folds and not np.isnan(errors).any()
    bias, fold_error, sample_error = np.full((3, 2), np.nan)
    if valid:
        by_fold = np.array([np.bincount(folds, each) for each in errors]) / np.bincount(folds)
        bias = 100 * ratio(errors.mean(axis=1), pairs.y.mean())
        fold_error = 100 * ratio(np.sqrt(np.square(by_fold).mean(axis=1)), pairs.y.mean())
        sample_error = np.sqrt(np.square(errors).mean(axis=1))
    return {
        "validation_bias": bias,
        "validation_fold_error": fold_error,
        "validation_error": sample_error,
        "validation_status": np.full(2, Status.OK if valid else Status.TOO_FEW_EVENTS),
    }
