# `make generated` writes this file from the keys of each function. Do not edit it.

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import xarray as xr

from metocean_dist.checking import check_kind as check_kind
from metocean_dist.core.errors import InputError as InputError
from metocean_dist.core.errors import RunError as RunError
from metocean_dist.core.flags import Status as Status
from metocean_dist.core.flags import WarningFlag as WarningFlag
from metocean_dist.core.layout import Layout as Layout
from metocean_dist.core.paths import PathLike
from metocean_dist.core.settings import FileKey as FileKey
from metocean_dist.core.settings import Unit as Unit
from metocean_dist.framework.analysis import Analysis as Analysis
from metocean_dist.framework.kind import Bound as Bound
from metocean_dist.framework.kind import Correction as Correction
from metocean_dist.framework.kind import Inputs as Inputs
from metocean_dist.framework.kind import Kind as Kind
from metocean_dist.framework.kind import Memory as Memory
from metocean_dist.framework.kind import each_site as each_site
from metocean_dist.framework.outputs import TIME_UNITS as TIME_UNITS
from metocean_dist.framework.outputs import Block as Block
from metocean_dist.framework.outputs import Output as Output
from metocean_dist.framework.outputs import flag_outputs as flag_outputs
from metocean_dist.framework.registry import register as register
from metocean_dist.framework.tile import PreparationStep as PreparationStep
from metocean_dist.framework.tile import Tile as Tile
from metocean_dist.functions import as_function as as_function
from metocean_dist.functions import derive as derive
from metocean_dist.hindcast.opening import open_hindcast as open_hindcast
from metocean_dist.kinds.contours.from_parameters import (
    contours_from_parameters as contours_from_parameters,
)
from metocean_dist.kinds.maintenance.record_length import record_length_error as record_length_error
from metocean_dist.methods.extremes.wind_scaling import eurocode_wind as eurocode_wind
from metocean_dist.methods.extremes.wind_scaling import scale_by_ratio as scale_by_ratio
from metocean_dist.methods.extremes.wind_scaling import scale_to_height as scale_to_height
from metocean_dist.pyextremes_bridge import to_pyextremes as to_pyextremes
from metocean_dist.inspect_and_ingest import ingest as ingest
from metocean_dist.inspect_and_ingest import inspect as inspect
from metocean_dist.report.figures.chart import chart as chart
from metocean_dist.report.presentation import Presentation as Presentation
from metocean_dist.report.products import export as export
from metocean_dist.report.products import map_figure as map_figure
from metocean_dist.report.products import screen as screen
from metocean_dist.report.products import site_figures as site_figures
from metocean_dist.report.products import write_report as write_report
from metocean_dist.report.results import open_results as open_results
from metocean_dist.report.screening.outcome import Screening as Screening
from metocean_dist.runner import run as run

__version__: str
__all__ = [
    "Analysis",
    "Block",
    "Bound",
    "Correction",
    "FileKey",
    "InputError",
    "Inputs",
    "Kind",
    "Layout",
    "Memory",
    "Output",
    "PreparationStep",
    "Presentation",
    "RunError",
    "Screening",
    "Status",
    "TIME_UNITS",
    "Tile",
    "Unit",
    "WarningFlag",
    "air",
    "as_function",
    "campaign",
    "chart",
    "check_kind",
    "contours",
    "contours_from_parameters",
    "derive",
    "directional_extremes",
    "each_site",
    "eurocode_wind",
    "export",
    "extreme_wind",
    "extremes",
    "flag_outputs",
    "ingest",
    "inspect",
    "joint_extremes",
    "long_term_correction",
    "maintenance",
    "map_figure",
    "maximum_waves",
    "misalignment",
    "monthly_extremes",
    "open_hindcast",
    "open_results",
    "persistence",
    "record_length_error",
    "register",
    "run",
    "scale_by_ratio",
    "scale_to_height",
    "scatter",
    "screen",
    "shear",
    "site_figures",
    "statistics",
    "to_pyextremes",
    "turbulence",
    "waiting_time",
    "waiting_time_from_intervals",
    "wave_by_wave",
    "weather_windows",
    "wind_climate",
    "write_report",
]

def air(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    hub_height: float = ...,
    temperature: str | bool = ...,
    pressure: str | bool = ...,
    humidity: str | bool = ...,
    precipitation: str | bool = ...,
    wind: str | bool = ...,
    temperature_height: float = ...,
    pressure_height: float = ...,
    lapse_rate: float = ...,
    strong_wind: float = ...,
    normal_period: float = ...,
    extreme_period: float = ...,
    events_per_year: float = ...,
    precipitation_hours: float | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Temperature, pressure and density at hub height, humidity, and monthly precipitation.

    Each is given if its variables are there. The density is that of dry air. The normal and the
    extreme range of the temperature are return levels, from a Weibull fitted to peaks over a day
    apart. The design temperature is the lowest of the long-term means of the days of the year.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        hub_height (required): The height in m of the results.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        temperature (default True): The variable of temperature; true for the usual variable, if
            any; false for none.
        pressure (default True): The variable of pressure; true for the usual variable, if any;
            false for none.
        humidity (default True): The variable of relative humidity, which is not taken to the hub;
            true for the usual variable, if any; false for none.
        precipitation (default True): The variable of precipitation; true for the usual variable, if
            any; false for none.
        wind (default True): The variable of wind speed, which is taken to the hub with an exponent
            of 0.11; true for the usual variable, if any; false for none.
        temperature_height (default 2): Where that was measured, in m.
        pressure_height (default 0): Where that was measured, in m.
        lapse_rate (default 0.005): The cooling in K/m.
        strong_wind (default 25): A strong wind at the hub, in m/s.
        normal_period (default 1): The normal range's return period, years.
        extreme_period (default 25): The extreme range's.
        events_per_year (default 3): The peaks a year of those fits.
        precipitation_hours (optional): The hours in which each amount fell. For ERA5's, 1.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.air(
        ...     basin,
        ...     hub_height=150,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def campaign(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weather: Literal['record', 'resampled', 'synthetic'] = ...,
    first_year: int | None = ...,
    year_count: int | None = ...,
    utc_offset: int = ...,
    steps: Iterable[Mapping[str, Any]],
    units: int = ...,
    alpha: Any = ...,
    start_hour: int = ...,
    periods: str | Iterable[str] = ...,
    percentiles: float | Iterable[float] = ...,
    years: int = ...,
    by_start: bool = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """How long a sequence of steps takes for some units, from every day on which it could start.

    A start that meets a gap or the record's end is censored, and the statistics are those of the
    Kaplan-Meier distribution. The waits of the steps are means over the starts that finish.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        steps (required): In their order.
            name (required): Its label in the results.
            duration (required): The hours of work.
            limits (in each variable's unit; optional): One set of limits. Without any, all weather
                will do.
            window (optional): The workable hours that must lie ahead for it to begin or resume. By
                default its duration, or one sample if it is pausable.
            pausable (default False): Whether it may stop and go on later.
            follows (default False): Whether it must begin as the one before ends.
            hours (optional): The working hours of each day, such as [7, 19] or [22, 6].
            alpha (optional): Its own factor, in place of the campaign's.
        weather (default 'record'): record: its years in order. resampled: its years drawn at
            random. synthetic: years of an autoregressive model that is fitted to it.
        first_year (optional): Use the record from this year on.
        year_count (optional): Use so many of its years. After the last comes the first.
        utc_offset (default 0): Hours from UTC to the working clock.
        units (default 1): How often the steps are repeated.
        alpha (optional): A factor of the limits of Hs and wind speed; or by variable a factor or a
            table with the lists duration, limit and alpha; or a CSV file with those columns, for
            Hs.
            duration (required):
            limit (required):
            alpha (required):
        start_hour (default 0): The hour of each day's start.
        periods (default ['year', 'months']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or
            seasons or months.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        years (default 100): Of resampled or synthetic weather.
        by_start (default False): Whether to give each start of the record too.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.campaign(
        ...     basin,
        ...     steps=[{'name': 'transit',
        ...             'duration': 8,
        ...             'limits': {'hs': 2.5},
        ...             'pausable': True},
        ...            {'name': 'lift',
        ...             'duration': 6,
        ...             'window': 12,
        ...             'limits': {'hs': 1.5, 'wind_speed': 12}}],
        ...     units=20,
        ...     by_start=True,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def contours(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    associated: str | None = ...,
    period_type: Literal['tp', 't01', 't02', 'te'] | None = ...,
    conditional: Literal['lognormal', 'weibull', 'exponentiated_weibull'] | None = ...,
    method: Literal['iform', 'isorm'] = ...,
    return_periods: float | Iterable[float] = ...,
    state_duration: float | None = ...,
    curve_points: int = ...,
    model: Mapping[str, Any] | None = ...,
    fit: Literal['least_squares', 'moments', 'ml'] = ...,
    bin_width: float | None = ...,
    bin_reference: Literal['mean', 'middle'] = ...,
    min_samples: int = ...,
    points: int = ...,
    min_states: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Environmental contours of two variables, such as Hs with a period or wind with Hs.

    The variable has a three-parameter Weibull distribution, and the associated one a distribution
    that depends on it. Both are fitted to all states, which count as independent. The observed
    states outside each contour are counted, beside the number that the model expects.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The variable with a distribution of its own: Hs, or a wind speed.
        associated (optional): The variable that depends on it. By default hs with a wind speed, and
            with Hs the first of tp, t02, t01 and te that the hindcast has.
        period_type (optional): tp, t01, t02 or te, if associated is a period under another name.
        conditional (optional): The distribution of associated: lognormal (the default for a
            period), exponentiated_weibull (for Hs) or weibull (for anything else).
        method (default 'iform'): iform: the states beyond any one tangent come once in the return
            period. isorm: all states outside the contour together do.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        state_duration (optional): Hours of one state. By default the hindcast's step. Nothing is
            averaged.
        curve_points (default 361): Points of a contour. The last repeats the first. Also called
            points.
        model (optional): Parameters to use instead of a fit: a table of scale, shape, location, a =
            [a0, a1, a2] and b = [b0, b1, b2].
            scale (required):
            shape (required):
            a (required):
            b (required):
            location (default 0.0):
        fit (default 'least_squares'): The fit of the variable's distribution: least_squares,
            weighted to the tail; moments; or ml (maximum likelihood), whose tail of Hs is often too
            low.
        bin_width (optional): Of the bins in which the associated variable is fitted, in the
            variable's unit. By default a fifteenth of the site's 99.9th percentile.
        bin_reference (default 'mean'): Where a bin stands: at the mean of its states, or at its
            middle.
        min_samples (default 50): Bins with fewer states are left out. Also called min_states.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.contours(
        ...     basin,
        ...     variable='hs',
        ...     associated='tp',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def directional_extremes(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    tail: Literal['upper', 'lower'] = ...,
    sampling: Literal['peaks', 'annual_maxima'] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    declustering: Literal['storms', 'runs'] = ...,
    separation: float = ...,
    level: float = ...,
    heights_from: Literal['zero', 'median'] | None = ...,
    first_month: int = ...,
    min_coverage: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] | None = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    subset_events_per_year: float | None = ...,
    headroom: float = ...,
    direction: str = ...,
    sectors: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Return levels by direction, and sets of them that together have the return period.

    A sector's events come from the series with the samples of other sectors taken as calm. A
    sector without a usable fit takes the levels of the more severe of its neighbours. The sets
    rest on the sectors' fits, scaled by one factor to agree with the omnidirectional fit.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): upper or lower.
        sampling (default 'peaks'): peaks or annual_maxima.
        threshold (optional): Take the peaks beyond this value, in the variable's unit.
        events_per_year (optional): Or take this many of the largest peaks a year. The default is 5.
        declustering (default 'storms'): storms: peaks lie separation apart, and the series falls
            below level times the smaller between them. runs: exceedances over separation apart
            start a new event.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        heights_from (optional): zero or median: where heights count from. By default zero for the
            upper tail of a magnitude, such as Hs or a speed, and the site's median otherwise.
        first_month (default 1): Years of maxima begin in this month.
        min_coverage (default 0.9): A year gives a maximum if this share of it is valid.
        distribution (optional): For peaks gpd (the default), exponential, weibull or
            truncated_weibull. For annual maxima gev (the default) or gumbel.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        interval (default 'calibrated'): calibrated: a bootstrap that keeps its stated coverage.
            percentile: the plain bootstrap, whose upper bound is too low. profile: the profile
            likelihood.
        resamples (default 1000): Resamples of a bootstrap; 0 for no interval.
        confidence (default 0.9): The coverage of the interval.
        stored_events (optional): Room for the events of one fit; the largest are kept. By default
            twice as many as are asked for, or with a threshold 50 a year and at least 1,000.
        subset_events_per_year (optional): The peaks a year of each sector or period. The default is
            events_per_year if that is given, and otherwise 5 for a sector and 2 for a period.
        headroom (default 0.03): The share by which an optimised level may top the overall.
        direction (optional): The variable of directions. By default, the one that goes with
            variable.
        sectors (default 12): The number of sectors. The first is centred on north.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.directional_extremes(
        ...     basin,
        ...     variable='hs',
        ...     sectors=8,
        ...     interval='percentile',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def extreme_wind(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    tail: Literal['upper', 'lower'] = ...,
    sampling: Literal['peaks', 'annual_maxima'] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    declustering: Literal['storms', 'runs'] = ...,
    separation: float = ...,
    level: float = ...,
    heights_from: Literal['zero', 'median'] | None = ...,
    first_month: int = ...,
    min_coverage: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] | None = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    hub_height: float | None = ...,
    height: float | None = ...,
    exponent: float = ...,
    factor: float = ...,
    averaging_time: str | None = ...,
    anchor_speed: float | None = ...,
    anchor_period: float = ...,
    basic_speed: float | None = ...,
    roughness: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The extremes of a wind speed, taken to hub height and to the averaging time of a design.

    Design winds are 10-minute means, and a hindcast's values are usually smoother. Nothing is
    converted unless a factor is given. The outputs of extremes stay those of the variable.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): upper or lower.
        sampling (default 'peaks'): peaks or annual_maxima.
        threshold (optional): Take the peaks beyond this value, in the variable's unit.
        events_per_year (optional): Or take this many of the largest peaks a year. The default is 5.
        declustering (default 'storms'): storms: peaks lie separation apart, and the series falls
            below level times the smaller between them. runs: exceedances over separation apart
            start a new event.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        heights_from (optional): zero or median: where heights count from. By default zero for the
            upper tail of a magnitude, such as Hs or a speed, and the site's median otherwise.
        first_month (default 1): Years of maxima begin in this month.
        min_coverage (default 0.9): A year gives a maximum if this share of it is valid.
        distribution (optional): For peaks gpd (the default), exponential, weibull or
            truncated_weibull. For annual maxima gev (the default) or gumbel.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        interval (default 'calibrated'): calibrated: a bootstrap that keeps its stated coverage.
            percentile: the plain bootstrap, whose upper bound is too low. profile: the profile
            likelihood.
        resamples (default 1000): Resamples of a bootstrap; 0 for no interval.
        confidence (default 0.9): The coverage of the interval.
        stored_events (optional): Room for the events of one fit; the largest are kept. By default
            twice as many as are asked for, or with a threshold 50 a year and at least 1,000.
        hub_height (optional): The height in m of the design wind. By default, that of variable.
        height (optional): That of variable, if its name has none.
        exponent (default 0.11): The shear exponent in a storm.
        factor (default 1): From the variable's averaging time to yours.
        averaging_time (optional): What the factor gives, such as "10 min". It needs to be given
            with one.
        anchor_speed (optional): A chosen design wind in m/s, to be scaled to the other periods.
        anchor_period (default 50): Its return period, one of return_periods.
        basic_speed (optional): Eurocode's basic wind speed in m/s, for a comparison.
        roughness (default 0.003): Eurocode's roughness in m.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.extreme_wind(
        ...     basin,
        ...     variable='wind_speed_100m',
        ...     hub_height=150,
        ...     anchor_speed=38,
        ...     basic_speed=28.5,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def extremes(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    tail: Literal['upper', 'lower'] = ...,
    sampling: Literal['peaks', 'annual_maxima'] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    declustering: Literal['storms', 'runs'] = ...,
    separation: float = ...,
    level: float = ...,
    heights_from: Literal['zero', 'median'] | None = ...,
    first_month: int = ...,
    min_coverage: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] | None = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Return levels with their intervals, from a distribution fitted to a series's extreme events.

    Rates are per year of valid data, so gaps do not lower them. The shape of the GPD and the GEV
    is positive for a heavy tail. The events are stored with their times, and padded with NaN.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): upper or lower.
        sampling (default 'peaks'): peaks or annual_maxima.
        threshold (optional): Take the peaks beyond this value, in the variable's unit.
        events_per_year (optional): Or take this many of the largest peaks a year. The default is 5.
        declustering (default 'storms'): storms: peaks lie separation apart, and the series falls
            below level times the smaller between them. runs: exceedances over separation apart
            start a new event.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        heights_from (optional): zero or median: where heights count from. By default zero for the
            upper tail of a magnitude, such as Hs or a speed, and the site's median otherwise.
        first_month (default 1): Years of maxima begin in this month.
        min_coverage (default 0.9): A year gives a maximum if this share of it is valid.
        distribution (optional): For peaks gpd (the default), exponential, weibull or
            truncated_weibull. For annual maxima gev (the default) or gumbel.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        interval (default 'calibrated'): calibrated: a bootstrap that keeps its stated coverage.
            percentile: the plain bootstrap, whose upper bound is too low. profile: the profile
            likelihood.
        resamples (default 1000): Resamples of a bootstrap; 0 for no interval.
        confidence (default 0.9): The coverage of the interval.
        stored_events (optional): Room for the events of one fit; the largest are kept. By default
            twice as many as are asked for, or with a threshold 50 a year and at least 1,000.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.extremes(
        ...     basin,
        ...     variable='hs',
        ...     interval='percentile',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def joint_extremes(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    tail: Literal['upper', 'lower'] = ...,
    sampling: Literal['peaks', 'annual_maxima'] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    declustering: Literal['storms', 'runs'] = ...,
    separation: float = ...,
    level: float = ...,
    heights_from: Literal['zero', 'median'] | None = ...,
    first_month: int = ...,
    min_coverage: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] | None = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    associated: str | Iterable[str],
    percentiles: float | Iterable[float] = ...,
    averaging: float | Mapping[str, Any] = ...,
    both_tails: str | Iterable[str] | None = ...,
    margin_quantile: float = ...,
    dependence_quantile: float = ...,
    constrained: bool = ...,
    combinations: Iterable[Mapping[str, Any]] | None = ...,
    trials: int = ...,
    curve_points: int = ...,
    stored_events: int | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The values that go with a variable's return levels, by Heffernan and Tawn's model.

    The events and return levels are those of `extremes` with the same keys. The associated
    variables are read at the events' peaks. Joint return periods and curves of constant density
    have statuses of their own.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The conditioning variable, whose events are taken.
        associated (required): The variables that are read at the peaks of those events.
        tail (default 'upper'): upper or lower.
        sampling (default 'peaks'): peaks or annual_maxima.
        threshold (optional): Take the peaks beyond this value, in the variable's unit.
        events_per_year (optional): Or take this many of the largest peaks a year. The default is 5.
        declustering (default 'storms'): storms: peaks lie separation apart, and the series falls
            below level times the smaller between them. runs: exceedances over separation apart
            start a new event.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        heights_from (optional): zero or median: where heights count from. By default zero for the
            upper tail of a magnitude, such as Hs or a speed, and the site's median otherwise.
        first_month (default 1): Years of maxima begin in this month.
        min_coverage (default 0.9): A year gives a maximum if this share of it is valid.
        distribution (optional): For peaks gpd (the default), exponential, weibull or
            truncated_weibull. For annual maxima gev (the default) or gumbel.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        interval (default 'calibrated'): calibrated: a bootstrap that keeps its stated coverage.
            percentile: the plain bootstrap, whose upper bound is too low. profile: the profile
            likelihood.
        resamples (default 0): Resamples of a bootstrap; 0 for no intervals.
        confidence (default 0.9): The coverage of the interval.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        averaging (default 0.0): Hours, centred on the peak, over which the associated variables are
            averaged: one number, or a table such as { water_level = 3 }.
        both_tails (optional): The associated variables whose lower tail is fitted too. By default
            the signed ones, such as water_level.
        margin_quantile (default 0.7): The share of the events below a margin's upper tail.
        dependence_quantile (default 0.7): The dependence is fitted to the events above this share.
        constrained (default True): Whether Keef's constraints are applied.
        combinations (optional): Values whose return period of being exceeded together is wanted,
            such as [{ hs = 8, water_level = 1.5 }, { hs = 8, water_level = { below = -1 } }]. Lists
            in a table give every combination.
        trials (default 100000): Events simulated for each combination.
        curve_points (default 41): Points on a curve of constant density: odd, or 0 for none.
        stored_events (optional): Room for the events, as in extremes. The largest are kept.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.joint_extremes(
        ...     basin,
        ...     variable='hs',
        ...     associated=['wind_speed', 'water_level'],
        ...     events_per_year=20,
        ...     combinations=[{'hs': 5, 'water_level': 0.5}],
        ...     resamples=20,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def long_term_correction(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    measured: str = ...,
    sectors: int = ...,
    alignment: Literal['centre', 'start', 'end'] = ...,
    min_coverage: float = ...,
    min_samples: int = ...,
    origin: str | None = ...,
    long_term: str | Iterable[str],
    directions: str | Iterable[str] | None = ...,
    reference_periods: int | Iterable[int] | None = ...,
    folds: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The long-term wind at a short measurement, from long series that it is correlated with.

    Each sector of a long series has its own line, by the variance ratio and by linear regression.
    Negative predictions are counted and set to zero. The reference periods end where the first of
    the long series does. The errors are those of predicting each fold from the others.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        measured (required): The short series. A variable of the hindcast, or of a reference as in
            "mast:wind_speed_80m" or just "mast".
        long_term (required): The long series. Each is: A variable of the hindcast, or of a
            reference as in "mast:wind_speed_80m" or just "mast".
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        sectors (default 12): The number of sectors. The first is centred on north.
        alignment (default 'centre'): The finer series is averaged over the steps of the coarser,
            whose times are at their centre, start or end.
        min_coverage (default 0.9): The valid share that a mean needs.
        min_samples (default 30): A sector with fewer has the overall line.
        origin (optional): The hindcast at the measurement, as a reference:
            "at_mast:wind_speed_100m". Each site's wind is then scaled by its mean of that variable
            over the reference's.
        directions (optional): The direction of each, in its own table. By default the nearest.
        reference_periods (optional): Their lengths in years. By default, all whole years that are
            common.
        folds (default 12): Unbroken parts of the overlap.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.long_term_correction(
        ...     basin,
        ...     measured='wind_speed_100m',
        ...     long_term=['wind_speed'],
        ...     reference_periods=[1, 3],
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def maintenance(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    turbines: int = ...,
    years: int = ...,
    failures: Mapping[str, Any] = ...,
    service: Mapping[str, Any] | None = ...,
    vessels: Mapping[str, Any] = ...,
    technicians: int = ...,
    shift: Iterable[int] = ...,
    transfer: float = ...,
    min_work: float = ...,
    distance: float | None = ...,
    ports: Mapping[str, Any] | None = ...,
    detour: float = ...,
    power_curve: Mapping[str, Any] = ...,
    hub_height: float = ...,
    wind: str | None = ...,
    exponent: float = ...,
    losses: float = ...,
    salary: float = ...,
    fixed_cost: float = ...,
    price: float | None = ...,
    currency: str = ...,
    weather: Literal['record', 'resampled', 'synthetic'] = ...,
    first_year: int | None = ...,
    year_count: int | None = ...,
    utc_offset: int = ...,
    lifetimes: int = ...,
    percentiles: float | Iterable[float] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The availability, energy and cost of a wind farm, over many simulated lifetimes.

    Each figure is the mean over the lifetimes, and comes with its standard error (_error) and its
    percentiles (_percentile). Missing weather keeps every vessel that depends on it in port.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        turbines (required): The number of turbines.
        failures (required): The classes of failures by name.
            hours (required): Of work on the turbine.
            technicians (required): The size of the team.
            vessel (required): The name of the vessel that it needs.
            rate (required): Failures in a turbine's first year of operation. With shape 1, in every
                year.
            parts (default 0): The cost of its parts.
            shape (default 1): After t years of operation, the hazard is rate x shape x t^(shape -
                1).
        vessels (required): The types of vessel by name.
            limits (in each variable's unit; required): One set of limits, for the transit and for
                the work.
            number (default 1): How many there are, or come at a charter.
            seats (default 12): The technicians that each carries.
            teams (default 4): The most turbines that each serves in a shift.
            day_rate (default 0): The cost of each, for every day on hire.
            charter_days (optional): If given, it is chartered for so long when it is needed.
            mobilisation_days (default 0): From the order to the first day.
            mobilisation_cost (default 0): For each vessel and charter.
            shift (optional): Its own hours, such as [0, 24].
            offshore (default False): Whether it stays in the farm, with no transit.
            speed (optional): In knots, in calm water.
            hull (optional): To slow it by added resistance: length, beam, power and gyradius.
                length (required): In m.
                beam (required): In m.
                power (required): The effective power in kW at the calm-water speed.
                gyradius (default 0.25): The radius of gyration in pitch, over length.
            speed_table (optional): Or the lists hs and speed, in knots.
                hs (required):
                speed (required):
        technicians (required): How many are on duty each day.
        hub_height (required): In m.
        years (default 25): The length of a lifetime.
        service (optional): The yearly service, if any.
            hours (required): Of work on the turbine.
            technicians (required): The size of the team.
            vessel (required): The name of the vessel that it needs.
            parts (default 0): The cost of its parts.
            month (default 4): It falls due on the first of this month.
        shift (default [7, 19]): The hours between which vessels may be out.
        transfer (default 0): Hours from a vessel's arrival to work, and back.
        min_work (default 1): No vessel sails for fewer hours of work.
        distance (optional): From port to farm, in km.
        ports (optional): Or ports by name, each with latitude and longitude.
            latitude (required):
            longitude (required):
        detour (default 1): The route over the great circle to the nearest.
        power_curve (default 'nrel_5mw'): nrel_5mw, a CSV file, or a table with the lists speed
            (m/s) and power (kW).
            speed (required):
            power (required):
        wind (optional): The wind speed. By default the nearest to the hub.
        exponent (default 0.11): The shear exponent from there to the hub.
        losses (default 0): The share lost to wakes and in cables.
        salary (default 0): The cost of a technician for a year.
        fixed_cost (default 0): All other costs of a year.
        price (optional): Of a MWh, for the lost revenue.
        currency (default 'EUR'): The unit in which costs are given.
        weather (default 'record'): record: its years in order. resampled: its years drawn at
            random. synthetic: years of an autoregressive model that is fitted to it.
        first_year (optional): Use the record from this year on.
        year_count (optional): Use so many of its years. After the last comes the first.
        utc_offset (default 0): Hours from UTC to the working clock.
        lifetimes (default 100): How many are simulated.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.maintenance(
        ...     basin,
        ...     turbines=20,
        ...     years=10,
        ...     lifetimes=20,
        ...     technicians=8,
        ...     hub_height=90,
        ...     distance=40,
        ...     price=80,
        ...     failures={'minor': {'rate': 5, 'hours': 6, 'technicians': 2, 'vessel': 'crew'}},
        ...     vessels={'crew': {'limits': {'hs': 1.5}, 'speed': 20}},
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def maximum_waves(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    period_variables: Mapping[str, Any] | None = ...,
    gamma: float | None = ...,
    depth: float | str = ...,
    water_level: float | str | None = ...,
    heights: Literal['forristall', 'rayleigh', 'battjes_groenendijk'] = ...,
    slope: float | None = ...,
    crests: Literal['short_crested', 'long_crested'] = ...,
    associated_period: Literal['iec', 'simulated'] = ...,
    percentiles: float | Iterable[float] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    separation: float = ...,
    level: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    resamples: int = ...,
    interval: Literal['calibrated', 'percentile'] = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The T-year individual wave height and crest by Tromans and Vanderschuren, and their period.

    Along `quantity` lie `hs`, as `extremes` gives it; `hmax`; `crest`, above the still water; and,
    given a water level, `crest_above_datum`. For all but `hs`, the events and the distribution are
    those of the storms' most probable maxima, or modes. Nothing is capped where waves would break.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The significant wave height, such as hs or hs_sea.
        period_variables (optional): The variables of periods by their type, as in { t02 = "TM" }.
            By default, those of tp, t01, t02 and te that go with variable. A type that is missing
            is derived.
        gamma (optional): JONSWAP's peak enhancement. By default it follows from Tp / sqrt(Hs).
        depth (default 'depth'): The depth below the datum: a variable, a number of metres, or
            "deep". A variable that changes with time is taken to include the water level.
        water_level (optional): The still water above the datum: a variable or a number of metres.
            By default water_level, if the hindcast has it.
        heights (default 'forristall'): forristall, rayleigh or, for shallow water,
            battjes_groenendijk.
        slope (optional): The seabed's rise over run, for battjes_groenendijk.
        crests (default 'short_crested'): Forristall's short_crested or long_crested.
        associated_period (default 'iec'): iec: the range of IEC 61400-3. simulated: also the
            simulated pairs.
        percentiles (in %; default [5.0, 50.0, 95.0]): The percentiles to give. 90 is the value that
            90% of cases do not exceed.
        threshold (optional): Fit as many storms as have an Hs above this, in metres.
        events_per_year (optional): Or fit this many of the largest storms a year. The default is 5.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        distribution (default 'gpd'): Of the storms' modes: any that extremes fits to peaks.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        resamples (default 0): Resamples of a bootstrap interval.
        interval (default 'calibrated'): calibrated or percentile, as in extremes.
        confidence (default 0.9): The coverage of the interval.
        stored_events (optional): Room for the events of one fit; the largest are kept. By default
            twice as many as are asked for, or with a threshold 50 a year and at least 1,000.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.maximum_waves(
        ...     basin,
        ...     resamples=100,
        ...     interval='percentile',
        ...     associated_period='simulated',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def misalignment(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    parts: Literal['total', 'sea', 'swell'] | Iterable[Literal['total', 'sea', 'swell']] | None = ...,
    variable: str | None = ...,
    direction: str | None = ...,
    wave_directions: Mapping[str, Any] = ...,
    sectors: int = ...,
    speed_bins: Any = ...,
    height_bins: Any = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Wave direction minus wind direction, from -180 to 180 degrees, against wind speed and Hs.

    Wind from the south and waves from the west give +90. Without wind or without waves there is
    no angle, and such calms are counted apart. Means and deviations are circular.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        parts (optional): Any of total, sea and swell. By default, those that are there.
        variable (optional): The wind speed. By default at 10 m, or else the nearest to that.
        direction (optional): Its direction. By default the nearest.
        wave_directions (optional): By part. By default the mean direction, or else the peak
            direction.
        sectors (default 12): The number of sectors. The first is centred on north.
        speed_bins (default [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0,
            24.0, 26.0, 28.0, 30.0, 32.0, 34.0, 36.0]): In m/s: lower edges, or a table with step,
            last and perhaps first. The last bin is open.
        height_bins (default [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5,
            7.0, 7.5, 8.0, 8.5, 9.0, 9.5, 10.0, 10.5, 11.0, 11.5, 12.0, 12.5, 13.0, 13.5, 14.0,
            14.5, 15.0, 15.5, 16.0]): In m: lower edges, or a table with step, last and perhaps
            first. The last bin is open.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.misalignment(
        ...     basin,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def monthly_extremes(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    tail: Literal['upper', 'lower'] = ...,
    sampling: Literal['peaks', 'annual_maxima'] = ...,
    threshold: float | None = ...,
    events_per_year: float | None = ...,
    declustering: Literal['storms', 'runs'] = ...,
    separation: float = ...,
    level: float = ...,
    heights_from: Literal['zero', 'median'] | None = ...,
    first_month: int = ...,
    min_coverage: float = ...,
    distribution: Literal['gpd', 'exponential', 'weibull', 'truncated_weibull', 'gev', 'gumbel'] | None = ...,
    fit: Literal['ml', 'least_squares', 'l_moments'] = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    subset_events_per_year: float | None = ...,
    headroom: float = ...,
    periods: str | Iterable[str] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Return levels by month or season, and sets of them that together have the return period.

    A period's T-year level is exceeded once in T of these periods. Its events come from the series
    with the samples of other periods taken as calm. Sets are given, and fits are borrowed, only if
    the periods cover every month once.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): upper or lower.
        sampling (default 'peaks'): peaks or annual_maxima.
        threshold (optional): Take the peaks beyond this value, in the variable's unit.
        events_per_year (optional): Or take this many of the largest peaks a year. The default is 5.
        declustering (default 'storms'): storms: peaks lie separation apart, and the series falls
            below level times the smaller between them. runs: exceedances over separation apart
            start a new event.
        separation (default 36.0): Hours between independent events.
        level (default 0.7): The share to which a storm must fall.
        heights_from (optional): zero or median: where heights count from. By default zero for the
            upper tail of a magnitude, such as Hs or a speed, and the site's median otherwise.
        first_month (default 1): Years of maxima begin in this month.
        min_coverage (default 0.9): A year gives a maximum if this share of it is valid.
        distribution (optional): For peaks gpd (the default), exponential, weibull or
            truncated_weibull. For annual maxima gev (the default) or gumbel.
        fit (default 'ml'): ml (maximum likelihood), least_squares or l_moments.
        plotting_position (default 0.44): The a of the non-exceedances (i - a) / (n + 1 - 2a).
        min_events (default 10): The fewest events that are fitted.
        return_periods (default [1.0, 10.0, 50.0, 100.0]): Return periods in years.
        convention (default 'recurrence'): recurrence: the level is exceeded once in T years on
            average. annual: it is exceeded in a year with the probability 1 / T.
        interval (default 'calibrated'): calibrated: a bootstrap that keeps its stated coverage.
            percentile: the plain bootstrap, whose upper bound is too low. profile: the profile
            likelihood.
        resamples (default 1000): Resamples of a bootstrap; 0 for no interval.
        confidence (default 0.9): The coverage of the interval.
        stored_events (optional): Room for the events of one fit; the largest are kept. By default
            twice as many as are asked for, or with a threshold 50 a year and at least 1,000.
        subset_events_per_year (optional): The peaks a year of each sector or period. The default is
            events_per_year if that is given, and otherwise 5 for a sector and 2 for a period.
        headroom (default 0.03): The share by which an optimised level may top the overall.
        periods (default ['months']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or seasons or
            months.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.monthly_extremes(
        ...     basin,
        ...     variable='hs',
        ...     periods='seasons',
        ...     events_per_year=4,
        ...     interval='percentile',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def persistence(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    limits: Mapping[str, Any] | Iterable[Mapping[str, Any]] | Literal['ecn'],
    periods: str | Iterable[str] = ...,
    durations: float | Iterable[float],
    overlapping: bool = ...,
    percentiles: float | Iterable[float] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the share of the time that lies in weather windows, and how it varies by year.

    A weather window is a run of samples within the limits that lasts at least the duration. A gap
    in the record ends a run. Each year gives the share of the period's valid samples that lie in a
    window, provided that at least 90% of the period's samples are valid in that year. A winter
    (DJF) includes the December of the year before. The standard deviation divides by n - 1, so it
    needs two years. Downtime is 100% minus the share.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        limits (in each variable's unit; required): Sets of limits: a list of tables, a table of
            lists for every combination, or "ecn". A number is an upper limit; { min = ..., max =
            ... } gives either or both.
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        periods (default ['months']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or seasons or
            months.
        overlapping (default True): If true, all of a run counts once the run is as long as the
            duration. If false, only the whole windows count that fit end to end from the run's
            start.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.persistence(
        ...     basin,
        ...     limits=[{'hs': 1.5}],
        ...     durations=[12, 24],
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def scatter(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    variable: str = ...,
    against: str = ...,
    bins: Any = ...,
    against_bins: Any = ...,
    periods: str | Iterable[str] = ...,
    direction: str | bool = ...,
    sectors: int = ...,
    percentiles: float | Iterable[float] = ...,
    fit_percentile: float = ...,
    degree: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The joint frequency of two variables, and the second one's statistics in bins of the first.

    A direction's bins are the sectors, which makes the table a rose. A calm has no direction, so
    it is counted apart. A period is also fitted to the heights of the highest waves.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        variable (default 'hs'): The variable of the rows.
        against (default 'tp'): The variable of the columns.
        bins (optional): Of variable: lower edges, or a table with step, last and perhaps first. The
            last bin is open. Known ones have defaults.
        against_bins (optional): The same for against.
        periods (default ['year']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or seasons or
            months.
        direction (default False): A direction, for one more table in each of its sectors; true for
            the one that goes with variable.
        sectors (default 12): The number of sectors. The first is centred on north.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        fit_percentile (default 99): A period is fitted from this percentile of Hs upwards.
        degree (default 2): The degree of that fit's polynomial.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.scatter(
        ...     basin,
        ...     against_bins={'step': 1, 'last': 20},
        ...     direction='wave_direction',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def shear(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    heights: float | Iterable[float] | None = ...,
    min_heights: int = ...,
    variable: str | None = ...,
    direction: str | bool = ...,
    hub_height: float | None = ...,
    exponent: float | None = ...,
    sectors: int = ...,
    bins: Any = ...,
    min_speed: float = ...,
    reference_speed: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The exponent of a power law through the heights at each time, by wind speed and sector.

    The exponent of the normal wind profile is the plain mean, over the bins from 0.2 to 0.4 times
    the reference speed, of the mean absolute exponent. A calm has no exponent.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        heights (optional): The heights in m through which the exponent is fitted. By default all
            from 30 to 300 m, or all if those are under two.
        min_heights (default 2): A time needs this many valid heights.
        variable (optional): The wind speed. By default the one nearest to hub_height, or without
            that the highest up to 300 m.
        direction (default True): Its direction; true for the nearest, if any; false for no sectors.
        hub_height (optional): The height in m of the results. By default, that of variable.
        exponent (optional): The shear exponent up to the hub. By default it is fitted at each time.
        sectors (default 12): The number of sectors. The first is centred on north.
        bins (default [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 24.0,
            26.0, 28.0, 30.0, 32.0, 34.0, 36.0]): In m/s: lower edges, or a table with step, last
            and perhaps first. The last bin is open.
        min_speed (default 0): Only times with more wind than this at all valid heights count.
        reference_speed (default 50): The turbine class's Vref in m/s.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.shear(
        ...     basin,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def statistics(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    variables: str | Iterable[str] | None = ...,
    periods: str | Iterable[str] = ...,
    percentiles: float | Iterable[float] = ...,
    direction: str | bool | Mapping[str, Any] = ...,
    sectors: int = ...,
    annual: bool = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Coverage, mean, spread, extremes, percentiles and a Weibull fit of each variable.

    They are given by period, by sector and by calendar year. A direction has a circular mean and
    standard deviation, and no percentiles or extremes. The Weibull is that of the values above
    zero, by maximum likelihood.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        variables (optional): By default, every series that is recognised.
        periods (default ['year', 'months']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or
            seasons or months.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        direction (default True): The direction that gives the sectors, or a table with one for each
            variable; true for those that go with the variables; false for no sectors.
        sectors (default 12): The number of sectors. The first is centred on north.
        annual (default True): Whether to give each calendar year too.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.statistics(
        ...     basin,
        ...     variables=['hs', 'wave_direction'],
        ...     direction={'hs': 'wave_direction'},
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def turbulence(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    heights: float | Iterable[float] | None = ...,
    min_heights: int = ...,
    variable: str | None = ...,
    direction: str | bool = ...,
    hub_height: float | None = ...,
    exponent: float | None = ...,
    sectors: int = ...,
    bins: Any = ...,
    boundary_layer_height: str | float | None = ...,
    obukhov_length: str | float | None = ...,
    latitude: float | None = ...,
    charnock: float = ...,
    townsend_b: float = ...,
    method: Literal['measured', 'model'] = ...,
    std: str | None = ...,
    detrend: bool | None = ...,
    speed_range: Iterable[float] = ...,
    min_samples: int = ...,
    iec_class: str | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Turbulence intensity by wind speed and sector, and the IEC class that the site meets.

    The intensity is the standard deviation of the speed over its mean at the hub. The category is
    the lowest whose normal model lies above the P90 of every bin in speed_range. The wind class
    follows from the mean speed alone: check its 50-year wind as well.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        heights (optional): The heights in m through which the exponent is fitted. By default all
            from 30 to 300 m, or all if those are under two.
        min_heights (default 2): A time needs this many valid heights.
        variable (optional): The wind speed. By default the one nearest to hub_height, or without
            that the highest up to 300 m.
        direction (default True): Its direction; true for the nearest, if any; false for no sectors.
        hub_height (optional): The height in m of the results. By default, that of variable.
        exponent (optional): The shear exponent up to the hub. By default it is fitted at each time.
        sectors (default 12): The number of sectors. The first is centred on north.
        bins (default [0, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 12.5, 13.5, 14.5,
            15.5, 16.5, 17.5, 18.5, 19.5, 20.5, 21.5, 22.5, 23.5, 24.5, 25.5, 26.5, 27.5, 28.5,
            29.5, 30.5, 31.5, 32.5, 33.5]): In m/s: lower edges, or a table with step, last and
            perhaps first. The last bin is open.
        boundary_layer_height (optional): Model: a variable, such as blh, or a height in m. By
            default 0.1 u* / f.
        obukhov_length (optional): Model: a variable, or a length in m. By default the air is
            neutral.
        latitude (optional): Model: in degrees. By default each site's.
        charnock (default 0.018): Model: the Charnock parameter.
        townsend_b (default 0.6): Model: the B of Townsend's law.
        method (default 'measured'): measured, or model: from the mean wind over the open sea.
        std (optional): The speed's standard deviation. By default the one at its height.
        detrend (optional): Whether to undo sudden rises. By default, if the step is up to 30 min.
        speed_range (default [7, 25]): The bins in m/s that decide the category, and count for a
            sector.
        min_samples (default 10): A bin needs these to decide the category.
        iec_class (optional): The class of the IEC models, such as IB. By default the site's.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.turbulence(
        ...     basin,
        ...     detrend=True,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def waiting_time(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    durations: float | Iterable[float],
    method: Literal['record', 'monte_carlo', 'renewal'] = ...,
    percentiles: float | Iterable[float] = ...,
    trials: int = ...,
    degree: Literal[2, 3] = ...,
    limits: Mapping[str, Any] | Iterable[Mapping[str, Any]] | Literal['ecn'],
    periods: str | Iterable[str] = ...,
    fit: Literal['ml', 'least_squares'] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the wait from a start to the beginning of the first weather window.

    The wait does not include the mission itself. With the method record, every valid sample is a
    start. A start that meets a gap or the record's end before its window is complete is censored,
    and the statistics are those of the Kaplan-Meier distribution. A start belongs to its own
    period, wherever its window lies. The polynomials give the mean and the standard deviation of
    the wait for any duration up to the longest one, and never decrease.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        limits (in each variable's unit; required): Sets of limits: a list of tables, a table of
            lists for every combination, or "ecn". A number is an upper limit; { min = ..., max =
            ... } gives either or both.
        method (default 'record'): How waits are found. record measures the wait from every valid
            sample of the record. monte_carlo simulates ECN's model, in which workable and
            unworkable intervals of Weibull-distributed length alternate. renewal solves that model
            in closed form, and gives no percentiles.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        trials (default 10000): The number of waits that the method monte_carlo simulates for each
            case.
        degree (default 3): The degree of the polynomials that give the wait for any duration. With
            only three durations the polynomials are quadratic, and with fewer there are none.
        periods (default ['year']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or seasons or
            months.
        fit (default 'ml'): How the Weibull distributions are fitted: ml (maximum likelihood), or
            least_squares on the tabulated distribution function, as ECN did.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.waiting_time(
        ...     basin,
        ...     limits=[{'hs': 1.5}],
        ...     durations=[6, 12, 24],
        ...     method='record',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def waiting_time_from_intervals(
    intervals: xr.Dataset,
    *,
    durations: float | Iterable[float] = ...,
    method: Literal['monte_carlo', 'renewal'] = ...,
    percentiles: float | Iterable[float] = ...,
    trials: int = ...,
    degree: Literal[2, 3] = ...,
    seed: int = ...,
) -> xr.Dataset:
    """The waiting time in ECN's model of alternating Weibull intervals.

    Args:
        intervals: ``p_low`` over any dimensions, and ``weibull_shape`` and ``weibull_scale``
            (hours) over those and ``state`` (low, high) and ``weighting`` (number, duration).
            The result of ``weather_windows`` will do; its status and warnings are carried on,
            and its ``interval_longest`` shows which missions are extrapolated.
        **parameters: ``durations`` (hours), ``method`` (``"renewal"``, the default, or
            ``"monte_carlo"``), ``percentiles``, ``trials``, ``degree`` and ``seed``, as for
            ``waiting_time``.

    Returns:
        The outputs of ``waiting_time``, lazy if ``intervals`` is Dask-backed. Where ``p_low`` is
        1 the wait is zero, whatever the distributions.

    Keyword Args:
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        method (default 'renewal'):
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        trials (default 10000): The number of waits that the method monte_carlo simulates for each
            case.
        degree (default 3): The degree of the polynomials that give the wait for any duration. With
            only three durations the polynomials are quadratic, and with fewer there are none.
        seed (default 0):
    """

def wave_by_wave(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    variable: str = ...,
    period_variables: Mapping[str, Any] | None = ...,
    gamma: float | None = ...,
    spectrum: str | bool = ...,
    frequency_units: Literal['Hz', 'rad/s'] | None = ...,
    spectral_tail: bool = ...,
    direction: str | bool = ...,
    sectors: int = ...,
    height_bins: Any = ...,
    period_bins: Any = ...,
    exponents: float | Iterable[float] = ...,
    method: Literal['binned', 'unbinned'] = ...,
    fit_percentile: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The yearly number of individual waves by height, period and direction, for fatigue.

    Each sample is a sea state that lasts one step. Its surface is simulated as a Gaussian process,
    from the hindcast's spectrum where there is one and from JONSWAP elsewhere, and cut into waves
    at the zero down-crossings. Counts are per year of valid data. The period of a sea state's
    highest wave is fitted as T_Hmax = a Hmax^b. Without directions, nothing is given by sector.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The significant wave height, such as hs or hs_sea.
        period_variables (optional): The variables of periods by their type, as in { t02 = "TM" }.
            By default, those of tp, t01, t02 and te that go with variable. A type that is missing
            is derived.
        gamma (optional): JONSWAP's peak enhancement. By default it follows from Tp / sqrt(Hs).
        spectrum (default True): The variable of frequency spectra; true for the one that is
            recognised, if any and if variable is hs; false for JONSWAP alone.
        frequency_units (optional): Hz or rad/s, if the spectrum's frequencies have no units or
            wrong ones.
        spectral_tail (default True): Continue a spectrum above its last frequency as f^-5, or
            (false) end it.
        direction (default True): The variable of directions; true for the mean direction that goes
            with variable, or else the peak direction, or else the spectrum's, if any; false for
            none.
        sectors (default 12): The number of sectors. The first is centred on north.
        height_bins (default {'step': 0.5, 'last': 35}): In m: lower edges, or a step and the last
            edge. The first bin begins at 0 and the last is open.
        period_bins (default {'step': 1, 'last': 30}): In s: lower edges, or a step and the last
            edge. The first bin begins at 0 and the last is open.
        exponents (default [3, 4, 5]): The powers m of the equivalent heights: S-N slopes.
        method (default 'binned'): For JONSWAP: binned scales a long simulation to classes of sea
            states; unbinned simulates each sea state, as is always done with the hindcast's
            spectra.
        fit_percentile (default 90): T_Hmax is fitted from the bin that holds this percentile of
            Hmax upwards.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.wave_by_wave(
        ...     basin,
        ...     sectors=8,
        ...     gamma=3.3,
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def weather_windows(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    limits: Mapping[str, Any] | Iterable[Mapping[str, Any]] | Literal['ecn'],
    periods: str | Iterable[str] = ...,
    fit: Literal['ml', 'least_squares'] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Find the workable and unworkable intervals, and fit Weibull distributions to their lengths.

    A low interval is an unbroken run of samples within the limits, and a high interval is a run
    outside them. An interval belongs, with its whole length, to the period in which it starts. An
    interval that ends at a gap or at the record's end is counted, and is right-censored in the
    fits. An interval whose start was not observed is left out. The distribution
    F(t) = 1 - exp(-(t / scale)^shape) is fitted twice: for an interval picked at random (the
    weighting `number`), and for the interval around a random moment (the weighting `duration`).

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        limits (in each variable's unit; required): Sets of limits: a list of tables, a table of
            lists for every combination, or "ecn". A number is an upper limit; { min = ..., max =
            ... } gives either or both.
        periods (default ['year']): Any of year, DJF, MAM, JJA, SON and Jan to Dec, or seasons or
            months.
        fit (default 'ml'): How the Weibull distributions are fitted: ml (maximum likelihood), or
            least_squares on the tabulated distribution function, as ECN did.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.weather_windows(
        ...     basin,
        ...     limits=[{'hs': 1.5, 'wind_speed': 12}],
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def wind_climate(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    weighting: Literal['monthly', 'none'] = ...,
    heights: float | Iterable[float] | None = ...,
    min_heights: int = ...,
    variable: str | None = ...,
    direction: str | bool = ...,
    hub_height: float | None = ...,
    exponent: float | None = ...,
    sectors: int = ...,
    bins: Any = ...,
    fit: Literal['ml', 'wasp'] = ...,
    power_curve: Mapping[str, Any] | None = ...,
    air_density: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """The distribution of the wind at a height, overall and by sector, and a turbine's energy.

    A calm is in no sector. Maximum likelihood fits the speeds above zero; the WAsP fit keeps the
    mean cube and the share above the mean of all. The energy is that of the record, not of the fit.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): monthly: each calendar month counts by its length, however
            much of it was observed. none: each sample counts the same.
        heights (optional): The heights in m through which the exponent is fitted. By default all
            from 30 to 300 m, or all if those are under two.
        min_heights (default 2): A time needs this many valid heights.
        variable (optional): The wind speed. By default the one nearest to hub_height, or without
            that the highest up to 300 m.
        direction (default True): Its direction; true for the nearest, if any; false for no sectors.
        hub_height (optional): The height in m of the results. By default, that of variable.
        exponent (optional): The shear exponent up to the hub. By default it is fitted at each time.
        sectors (default 12): The number of sectors. The first is centred on north.
        bins (default [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0,
            14.0, 15.0, 16.0, 17.0, 18.0, 19.0, 20.0, 21.0, 22.0, 23.0, 24.0, 25.0, 26.0, 27.0,
            28.0, 29.0, 30.0, 31.0, 32.0, 33.0, 34.0, 35.0, 36.0, 37.0, 38.0, 39.0, 40.0]): In m/s:
            lower edges, or a table with step, last and perhaps first. The last bin is open.
        fit (default 'ml'): ml (maximum likelihood) or wasp.
        power_curve (optional): nrel_5mw; a CSV file with columns of speed and power; or a table
            with the lists speed (m/s) and power (kW).
            speed (required):
            power (required):
        air_density (default 1.225): In kg/m3, for the power density. The power curve is taken to be
            for 1.225.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> basin = md.open_hindcast(synthetic={'rows': 1, 'columns': 1, 'years': 10, 'step': 3})
        >>> result = md.wind_climate(
        ...     basin,
        ...     hub_height=120,
        ...     power_curve='nrel_5mw',
        ...     fit='wasp',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """
