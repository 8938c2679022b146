# `make generated` writes this file from the keys of each function. Do not edit it.

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import xarray as xr

from metocean_dist.core.paths import PathLike
from metocean_dist.inspect_and_ingest import Paths
from metocean_dist.checking import check_kind as check_kind
from metocean_dist.core.errors import InputError as InputError
from metocean_dist.core.errors import RunError as RunError
from metocean_dist.core.flags import Status as Status
from metocean_dist.core.flags import WarningFlag as WarningFlag
from metocean_dist.core.layout import Layout as Layout
from metocean_dist.core.settings import FileKey as FileKey
from metocean_dist.core.settings import Unit as Unit
from metocean_dist.framework.analysis import Analysis as Analysis
from metocean_dist.framework.kind import Bound as Bound
from metocean_dist.framework.kind import Correction as Correction
from metocean_dist.framework.kind import Inputs as Inputs
from metocean_dist.framework.kind import Kind as Kind
from metocean_dist.framework.kind import Memory as Memory
from metocean_dist.framework.kind import each_site as each_site
from metocean_dist.framework.outputs import Block as Block
from metocean_dist.framework.outputs import Output as Output
from metocean_dist.framework.outputs import TIME_UNITS as TIME_UNITS
from metocean_dist.framework.outputs import flag_outputs as flag_outputs
from metocean_dist.framework.registry import register as register
from metocean_dist.framework.tile import PreparationStep as PreparationStep
from metocean_dist.framework.tile import Tile as Tile
from metocean_dist.functions import as_function as as_function
from metocean_dist.functions import derive as derive
from metocean_dist.kinds.maintenance.record_length import record_length_error as record_length_error
from metocean_dist.methods.extremes.wind_scaling import eurocode_wind as eurocode_wind
from metocean_dist.methods.extremes.wind_scaling import scale_by_ratio as scale_by_ratio
from metocean_dist.methods.extremes.wind_scaling import scale_to_height as scale_to_height
from metocean_dist.report.figures.chart import chart as chart
from metocean_dist.report.presentation import Presentation as Presentation
from metocean_dist.report.products import export as export
from metocean_dist.report.products import map_figure as map_figure
from metocean_dist.report.products import screen as screen
from metocean_dist.report.products import site_figures as site_figures
from metocean_dist.report.products import write_report as write_report
from metocean_dist.report.results import open_results as open_results
from metocean_dist.report.screening.screening_result import Screening as Screening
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
    fit: Literal['ml', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
    precipitation_hours: float | None = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the air's temperature, pressure and density at the hub, humidity and precipitation.

    Each result is given if the hindcast has the variables that it needs. The density is that of
    dry air. The normal and the extreme range of the temperature are return levels, from a Weibull
    distribution or a Bayesian GPD fitted to peaks that are over a day apart. The design temperature
    is the lowest of the long-term means of the days of the year.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        hub_height (in m; required): The height to which temperature, pressure and density are
            taken.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        temperature (default True): The variable of air temperature. With true, it is
            air_temperature if the hindcast has that. With false, none is used.
        pressure (default True): The variable of air pressure. With true, it is air_pressure if the
            hindcast has that. With false, none is used.
        humidity (default True): The variable of relative humidity, which stays at its own height.
            With true, it is relative_humidity if the hindcast has that. With false, none is used.
        precipitation (default True): The variable of precipitation. With true, it is
            total_precipitation if the hindcast has that. With false, none is used.
        wind (default True): The wind speed variable for the density in strong wind. It is taken to
            the hub with a shear exponent of 0.11. With true, it is the one nearest to the hub, if
            there is any. With false, none is used.
        temperature_height (in m; default 2): The height of the input's air temperature.
        pressure_height (in m; default 0): The height of the input's air pressure. Sea level is 0.
        lapse_rate (in K m-1; default 0.005): The rate at which the temperature falls with height.
        strong_wind (in m s-1; default 25): The wind speed at the hub from which samples count for
            strong_wind_density.
        normal_period (in year; default 1): The return period of the normal minimum and maximum air
            temperature.
        extreme_period (in year; default 25): The return period of the extreme minimum and maximum
            air temperature.
        events_per_year (in year-1; default 3): The mean number of warm peaks, and of cold peaks, to
            which the return levels of the temperature are fitted.
        fit (default 'ml'): How those peaks are fitted: ml is a Weibull distribution by maximum
            likelihood, and bayes a GPD with a prior on its shape.
        shape_prior (optional): For bayes, the normal prior of the shape, as in extremes.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        precipitation_hours (in h; optional): The time over which each amount of precipitation fell.
            It is not needed for a rate, or for ERA5's total precipitation, which is of one hour.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.air(
        ...     site,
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
    confidence: float = ...,
    by_start: bool = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute how long a sequence of operations takes, from every day on which it could start.

    The steps are done in order, once for each unit, and each step waits for its own weather. A
    start that meets a gap or the record's end before the campaign is over is censored, and the
    statistics are those of the Kaplan-Meier distribution. The waits of the steps are means over the
    starts that finish. Except on synthetic weather, the mean duration comes with a confidence
    interval, which follows from how much the years differ.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        steps (required): The operations for one unit, in order. Each is a table with a name, a
            duration and limits.
            name (required): The step's label in the results.
            duration (in h; required): How long the work takes, without waiting.
            limits (in each variable's unit; optional): The step's weather limits, such as { hs =
                1.5 }. Without any, it never waits.
            window (in h; optional): How long the weather must stay workable for the step to begin
                or resume. By default this is the step's duration, or one time step if the step is
                pausable.
            pausable (default False): If true, the work may stop in bad weather and go on later.
            follows (default False): If true, the step must begin as soon as the step before it
                ends, so the two wait for one weather window.
            hours (in h; optional): The hours of the day between which the step may be worked on, on
                the local clock, such as [7, 19] or [22, 6]. By default work goes on round the
                clock.
            alpha (optional): An alpha factor for this step, in place of the campaign's alpha.
        weather (default 'record'): The weather of the simulation. record uses the hindcast's years
            in their order. resampled draws whole years of it at random. synthetic draws years from
            an autoregressive model that is fitted to the hindcast.
        first_year (optional): The first calendar year of the hindcast to use. By default, the
            earliest.
        year_count (in year; optional): How many of the hindcast's years to use, counted from
            first_year. If the hindcast ends before that, its earliest years make up the number. By
            default all that follow.
        utc_offset (in h; default 0): How far the local clock, on which working hours are given, is
            ahead of UTC.
        units (default 1): How many times the steps are done, such as the number of turbines to
            install.
        alpha (optional): Alpha factors, which lower the upper limits to allow for the uncertainty
            of the forecast. One number lowers the limits of Hs and wind speed. A table by variable
            gives each variable a number, or the lists duration, limit and alpha. A CSV file with
            those three columns applies to Hs.
            duration (in h; required): The planned time of the operation in each row.
            limit (required): The operational limit in each row, in the variable's unit.
            alpha (required): The alpha factor in each row, above 0 and up to 1.
        start_hour (in h; default 0): The hour of the day, on the local clock, of each start.
        periods (default ['year', 'months']): The parts of the year for which results are given: any
            of year, DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and
            months for all twelve months.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        years (in year; default 100): How much resampled or synthetic weather is drawn.
        confidence (default 0.9): The chance that the confidence interval of the mean holds the
            climate's true mean.
        by_start (default False): If true, the duration from each start in the record is stored too.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.campaign(
        ...     site,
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
    method: Literal['iform', 'isorm', 'direct'] = ...,
    return_periods: float | Iterable[float] = ...,
    state_duration: float | None = ...,
    curve_points: int = ...,
    model: Mapping[str, Any] | None = ...,
    fit: Literal['least_squares', 'moments', 'ml', 'bayes', 'l_moments'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
    events_per_year: float | None = ...,
    separation: float | None = ...,
    confidence: float | None = ...,
    bin_width: float | None = ...,
    bin_reference: Literal['mean', 'middle'] = ...,
    min_samples: int = ...,
    points: int = ...,
    min_states: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute environmental contours of two variables, such as Hs with a period or wind with Hs.

    The method direct, which is recommended, fits the storm peaks of the record in 36 directions of
    the plane of the two variables. Its largest values are the return levels of `extremes`, and it
    has a band of uncertainty. The methods iform and isorm fit a joint distribution to all sea
    states, which count as independent: a three-parameter Weibull distribution of the main variable,
    and a distribution of the associated one that depends on it. With every method, the observed
    sea states outside each contour are counted.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The main variable: a significant wave height or a wind speed.
        associated (optional): The second variable. With a wind speed, the default is hs. With Hs,
            it is the first of tp, t02, t01 and te that the hindcast has.
        period_type (optional): The type of wave period that associated is, if its name is not one
            of the usual ones.
        conditional (optional): For iform and isorm, the distribution of associated at a given value
            of variable. The default is lognormal for a period, exponentiated_weibull for Hs, and
            else weibull.
        method (default 'iform'): How the contour is found. direct (recommended) fits storm peaks,
            so that storms cross any one tangent of the contour once in the return period, and gives
            a band of uncertainty. iform and isorm fit a joint distribution to all sea states. With
            iform, the sea states beyond any one tangent occur once in the return period. With
            isorm, all sea states outside the contour together do.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        state_duration (in h; optional): For iform and isorm, the duration of one sea state, which
            turns a return period into a probability. The default is the hindcast's time step. The
            series is not averaged.
        curve_points (default 361): The number of points that are stored along each contour. The
            last point repeats the first. This key may also be written as points.
        model (optional): For iform and isorm, the parameters of a joint distribution to use in
            place of a fit: a table with scale, shape, location, a = [a0, a1, a2] and b = [b0, b1,
            b2].
            scale (in the unit of variable; required): The scale of the Weibull distribution of
                variable.
            shape (required): The shape of the Weibull distribution of variable.
            a (required): The coefficients [a0, a1, a2] of a0 + a1 x^a2, where x is variable. This
                is the mean of the logarithm of associated (lognormal), its scale (weibull) or its
                median (exponentiated_weibull).
            b (required): The coefficients [b0, b1, b2] of the spread of associated, where x is
                variable. For lognormal, the standard deviation of its logarithm is b0 + b1 exp(b2
                x). For the Weibull distributions, the shape is b0 + b1 x^b2.
            location (in the unit of variable; default 0.0): The location (lower end) of the Weibull
                distribution of variable.
        fit (default 'least_squares'): The method of fitting. For direct, the storm peaks are fitted
            as in extremes: by bayes (its default), ml, least_squares or l_moments. For iform and
            isorm, the Weibull distribution of variable is fitted by least_squares (weighted to the
            tail), by moments, or by ml (maximum likelihood, whose tail of Hs is often too low).
        shape_prior (optional): For direct with bayes, the normal prior of the shape of the tail in
            every direction, as in { mean = -0.1, std = 0.15 }. By default it changes with the
            direction, from the prior that extremes takes for variable to the one that it takes for
            associated.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        events_per_year (in year-1; optional): For direct, how many of the largest storms a year are
            fitted in each direction. The default is 5.
        separation (in h; optional): For direct, the shortest time between two storms. The default
            is 36.
        confidence (optional): For direct, the probability that the band holds the true level in any
            one direction. The default is 0.9.
        bin_width (in the unit of variable; optional): For iform and isorm, the width of the bins of
            variable in which associated is fitted. The default is a fifteenth of the site's 99.9th
            percentile.
        bin_reference (default 'mean'): For iform and isorm, the value of variable that stands for a
            bin: the mean of the bin's sea states, or the middle of the bin.
        min_samples (default 50): For iform and isorm, bins with fewer sea states than this are left
            out of the fit. This key may also be written as min_states.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.contours(
        ...     site,
        ...     variable='hs',
        ...     associated='tp',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def contours_from_parameters(
    *,
    variable: str = ...,
    associated: str = ...,
    period_type: Literal['tp', 't01', 't02', 'te'] | None = ...,
    conditional: Literal['lognormal', 'weibull', 'exponentiated_weibull'] | None = ...,
    method: Literal['iform', 'isorm'] = ...,
    return_periods: float | Iterable[float] = ...,
    state_duration: float = ...,
    curve_points: int = ...,
    model: Mapping[str, Any] = ...,
    points: int = ...,
) -> xr.Dataset:
    """Draw the IFORM or ISORM contours of a given joint distribution, without a hindcast.

    Args:
        **parameters: ``model`` (``scale``, ``shape``, ``location``, ``a`` and ``b``),
            ``associated`` and ``state_duration`` (hours), and optionally ``variable``,
            ``period_type``, ``conditional``, ``method``, ``return_periods`` and
            ``curve_points``, all as for ``contours``.

    Returns:
        Those outputs of ``contours`` that need no record.

    Keyword Args:
        associated (required):
        state_duration (required):
        model (required):
            scale (in the unit of variable; required): The scale of the Weibull distribution of
                variable.
            shape (required): The shape of the Weibull distribution of variable.
            a (required): The coefficients [a0, a1, a2] of a0 + a1 x^a2, where x is variable. This
                is the mean of the logarithm of associated (lognormal), its scale (weibull) or its
                median (exponentiated_weibull).
            b (required): The coefficients [b0, b1, b2] of the spread of associated, where x is
                variable. For lognormal, the standard deviation of its logarithm is b0 + b1 exp(b2
                x). For the Weibull distributions, the shape is b0 + b1 x^b2.
            location (in the unit of variable; default 0.0): The location (lower end) of the Weibull
                distribution of variable.
        variable (default 'hs'): The main variable: a significant wave height or a wind speed.
        period_type (optional): The type of wave period that associated is, if its name is not one
            of the usual ones.
        conditional (optional): For iform and isorm, the distribution of associated at a given value
            of variable. The default is lognormal for a period, exponentiated_weibull for Hs, and
            else weibull.
        method (default 'iform'):
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        curve_points (default 361): The number of points that are stored along each contour. The
            last point repeats the first. This key may also be written as points.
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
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
    """Estimate return levels by direction, and sets of them that together have the return period.

    A sector's events come from the series with the samples of other sectors taken as calm. A
    sector without a usable fit takes the levels of the more severe of its neighbours. By default
    the sectors share what they say about the shape of the tail, and the sets allow for the
    uncertainty of the fits. With another `fit` than bayes, or with a `distribution` alone, each
    sector is fitted separately as DHI does, and the sets get the warning unsafe_set.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'bayes'): The method of fitting: bayes, ml (maximum likelihood), least_squares
            or l_moments. Only bayes gives safe design sets. If a distribution is given, or for
            annual maxima, the default is ml.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 1000): The number of bootstrap resamples. With 0, no interval is
            computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        subset_events_per_year (in year-1; optional): The number of peaks a year that are fitted in
            each sector or period. The default is events_per_year if that is given, and otherwise 5
            for a sector and 2 for a period.
        headroom (default 0.03): The fraction by which a level of the optimised set may exceed the
            return level of the whole record.
        direction (optional): The variable that holds the directions. The default is the one that
            belongs to variable, such as wave_direction for hs.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.directional_extremes(
        ...     site,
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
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
    """Estimate extreme wind speeds, and convert them to hub height and to an averaging time.

    Design winds are 10-minute means, and a hindcast's values are usually smoother. The averaging
    time is converted only if a factor is given. The outputs that `extremes` also has, such as
    `return_level`, keep the variable's own height and averaging time.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'ml'): The method of fitting: bayes (a GPD with a prior on its shape,
            recommended for peaks), ml (maximum likelihood), least_squares or l_moments.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 1000): The number of bootstrap resamples. With 0, no interval is
            computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        hub_height (in m; optional): The height of the design wind. The default is the variable's
            height.
        height (in m; optional): The height of the variable. Give it if the variable's name has
            none.
        exponent (default 0.11): The power law's exponent that takes a storm wind to the hub.
        factor (default 1): The factor that converts the variable's averaging time to
            averaging_time.
        averaging_time (optional): The averaging time of the design wind, such as "10 min". It only
            labels the results, and must be given together with factor.
        anchor_speed (in m s-1; optional): A design wind speed that you have chosen for the return
            period anchor_period. It is scaled to the other return periods by the ratios of the
            return levels.
        anchor_period (in year; default 50): The return period of anchor_speed. It must be among
            return_periods.
        basic_speed (in m s-1; optional): Eurocode's basic wind speed, which is taken to the hub for
            comparison.
        roughness (in m; default 0.003): The roughness length of Eurocode's wind profile.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.extreme_wind(
        ...     site,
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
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
    """Estimate return levels with confidence intervals, from a variable's extreme events.

    A distribution is fitted to independent storm peaks or to annual maxima. Rates are per year of
    valid data, so gaps do not lower them. The shape of the GPD and the GEV is positive for a heavy
    tail. The events are stored with their times, and padded with NaN.

    For peaks, `fit="bayes"` is recommended: its prior on the shape steadies the levels of a short
    record. Its interval is too narrow where the true tail is far shorter or heavier than usual.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'ml'): The method of fitting: bayes (a GPD with a prior on its shape,
            recommended for peaks), ml (maximum likelihood), least_squares or l_moments.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 1000): The number of bootstrap resamples. With 0, no interval is
            computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.extremes(
        ...     site,
        ...     variable='hs',
        ...     interval='percentile',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def ingest(
    paths: Paths,
    output: PathLike,
    *,
    only: Sequence[str] = ...,
    workers: int | None = ...,
    cluster: PathLike | None = ...,
    scheduler: str | None = ...,
    memory_limit: str | None = ...,
    overwrite: bool = ...,
    delete_first: bool = ...,
    progress: bool = ...,
    start: Any = ...,
    end: Any = ...,
    synthetic: Mapping[str, Any] | None = ...,
    variables: Any = ...,
    units: Mapping[str, Any] = ...,
    missing_values: Any = ...,
    timezone: str | None = ...,
    time_format: str | None = ...,
    day_first: bool | None = ...,
    decimal: Literal['.', ','] | None = ...,
    sheet: str | None = ...,
    delimiter: str | None = ...,
    column_widths: int | Iterable[int] = ...,
    header_row: int | None = ...,
    skip_rows: Any = ...,
    column_names: str | Iterable[str] = ...,
    station: Any = ...,
    select_rows: Mapping[str, Any] = ...,
    missing_text: Any = ...,
    number_flags: Mapping[str, Any] = ...,
    directions: Mapping[str, Any] = ...,
    north: Mapping[str, Any] = ...,
    step: float | None = ...,
    region: Mapping[str, Any] | None = ...,
    quality: Mapping[str, Any] | None = ...,
    exclude: Mapping[str, Any] | Iterable[Mapping[str, Any]] = ...,
    fill_gaps: float = ...,
) -> dict[str, Any]:
    """Copy a hindcast into a Zarr store that keeps each site's whole record together.

    Args:
        paths: files, Zarr stores, URLs or patterns; or one job file, whose ``[hindcast]`` is read.
        output: the store to write, a folder or a URL. An interrupted ingest resumes in it.
        only: the variables to ingest, by names such as ``hs``. By default, all.
        workers, cluster, scheduler: which workers to use, as for `run`.
        memory_limit: the memory of one worker, such as ``"2 GiB"``.
        overwrite: replace an ingested store that was made from other input, or that is damaged.
            The old store stays readable until the new one is complete.
        delete_first: with ``overwrite``, delete the old store before writing the new one. Use it
            if the disk has no room for both.
        progress: whether to print progress on standard error.
        **options: further keys of ``[hindcast]``.

    Returns:
        What ``metocean-dist ingest --json`` prints.

    Raises:
        InputError: before any work, if the input or the output is unusable.
        RunError: if the work began and did not finish.

    Keyword Args:
        start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the start
            of the record.
        end (optional): End of the period, in UTC. "2010" includes all of that year. By default, the
            end of the record.
        synthetic (optional): Generate a synthetic basin to try things out, instead of reading
            paths.
            rows (default 24): Number of grid cells from south to north.
            columns (default 24): Number of grid cells from west to east.
            years (in year; default 10): Length of the record in calendar years, starting in 1990.
            step (in h; default 1): Time step of the record, in hours.
            coast (default True): If true, about a sixth of the cells are land.
            seed (default 0): Seed of the random weather. The job's own seed does not affect it.
        variables (optional): The name that a variable has in the files, where it is not recognised,
            such as { hs = "Hsig", time = "when" }. A column of a table may be given by its number,
            counted from 1, as in { hs = 3 }. A time in several columns is a list, as in { time =
            [1, 2] }. For any other variable, a list gives the names that it has in different files,
            as in { hs = ["Hsig", "Hm0"] }.
        units (optional): The unit that a variable has in the files, where they state none or a
            wrong one, such as { hs = "cm" }.
        missing_values (optional): Numbers that the files write for a missing value: [-999] for all
            variables, or { hs = [99] } by variable.
        timezone (optional): Time zone of the times in the files, such as "Europe/Oslo" or "+01:00".
            It overrides a title or a heading, but not an offset in the times themselves. Times
            without any zone are taken as UTC.
        time_format (optional): How a table writes its times: in the codes of strptime, such as
            "%d/%m/%Y %H:%M", or as a count, such as "days since 1899-12-30".
        day_first (optional): True if 01/02/2020 in a table is 1 February, false if it is 2 January.
            Needed only where no day is over 12.
        decimal (optional): The decimal mark of a table. Needed only where all its numbers look like
            1,234, which can be read in two ways.
        sheet (optional): Name of the sheet to read, in a workbook that holds several tables.
        delimiter (optional): The character between the cells of a text table, such as ";". A space
            stands for any run of blanks. By default it is detected.
        column_widths (optional): Width of each column of a fixed-width text table, in characters.
            Needed only where cells are blank or run together.
        header_row (optional): Number of the line or row that holds a table's headings, counted from
            1 as in an editor or a spreadsheet. 0 means that there are no headings. By default the
            header is detected.
        skip_rows (optional): Lines or rows of a table to leave out. A list names them, counted from
            1, as in [2, "10-20"]; -1 is the last. A single number leaves out that many at the top.
        column_names (optional): A name for every column of a table, from left to right, such as
            ["time", "hs (cm)", ""]. The names replace any headings. An empty name leaves its column
            out.
        station (optional): The station to read from a table that has rows of several stations. A
            list joins the rows or the files of those stations into one series.
        select_rows (optional): Read only the rows of a table that have these values in these
            columns, such as { depth = 5 } or { sensor = ["A", "B"] }.
        missing_text (optional): Text that a table writes for a missing value, such as ["***"].
            Empty cells and usual words such as NaN need no key.
        number_flags (optional): What to do with the numbers of a table that end in a quality flag,
            as 1.25M does, such as { M = "remove", T = "keep" }.
        directions (optional): The convention of a direction in the files, such as { wave_direction
            = "to" }. "from" (coming-from) and "to" (going-to) are clockwise from north. "cartesian"
            (going-to) and "cartesian_from" (coming-from) are anticlockwise from east.
        north (optional): Whether a direction on a rotated or projected grid, or the components that
            give it, refer to true north or to the grid's y axis, such as { wind_direction = "grid"
            }. It overrides the files.
        step (in h; optional): Time step of the series, in hours. By default, the shortest step in
            the files.
        region (optional): The sites to use. By default, all sites of the input.
            west (in degree; optional): Western edge of the box, in degrees east. The box runs
                eastwards from it.
            east (in degree; optional): Eastern edge of the box, in degrees east.
            south (in degree; optional): Southern edge of the box, in degrees north.
            north (in degree; optional): Northern edge of the box, in degrees north.
            polygon (optional): Path of a GeoJSON file of polygons. The sites inside them are used.
            points (optional): Named points, such as { alpha = { latitude = 55.5, longitude = 7.8 }
                }, or the path of a GeoJSON file of points. Each point takes the data of the nearest
                sea cell.
                latitude (in degree; required): The latitude, positive north, from -90 to 90.
                longitude (in degree; required): The longitude, positive east, from -180 to 360.
            max_distance (in km; default 100): Largest distance allowed from a point to its sea
                cell, in km.
        quality (optional): The checks that remove faulty values.
            ranges (default 'physical'): The range outside which values are removed. "physical"
                removes impossible values, "c2wind" applies the ranges of C2Wind, and "none" keeps
                all values. A table such as { hs = [0, 20] } sets narrower ranges by variable.
            stuck_hours (in h; optional): Remove values that stay constant for this many hours, as
                those of a stuck sensor do. Give one number, or a table by variable; 0 turns the
                check off. The default is 24 for files that are recognised as a buoy's or a lidar's,
                and 0 for others.
            flags (default True): If true, remove values that the file's own quality flags mark as
                bad, or that lie outside the valid range that it states.
            spikes (default 'warn'): What to do with isolated spikes of wave height, wind, current,
                temperature or water level: "warn" uses them with a warning, "remove" makes them
                gaps, and "keep" uses them without a warning.
            long_zeros (default 'warn'): What to do where Hs is zero for days or longer, as under
                ice: "warn", "remove" or "keep", as for spikes. "ice" keeps the zeros and adds the
                variable ice_bound, which is 1 during them and 0 otherwise, for use in limits.
            stuck_values (default 'warn'): What to do where Hs, a wave period or a wind keeps one
                value for longer than its rounding explains: "warn", "remove" or "keep", as for
                spikes.
        exclude (optional): Periods and direction sectors whose samples are left out.
            start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the
                start of the record.
            end (optional): End of the period, in UTC. "2010" includes all of that year. By default,
                the end of the record.
            sector (in degree; optional): Directions to leave out, in degrees, clockwise from the
                first to the second, such as [350, 20].
            direction (default 'wind_direction'): The direction variable that is compared with the
                sector.
            variables (optional): The variables from which the samples are removed. By default, all
                variables.
        fill_gaps (in h; default 0): Fill gaps of up to this many hours by linear interpolation. 0
            fills none.
    """

def inspect(
    paths: Paths,
    *,
    progress: bool = ...,
    start: Any = ...,
    end: Any = ...,
    synthetic: Mapping[str, Any] | None = ...,
    variables: Any = ...,
    units: Mapping[str, Any] = ...,
    missing_values: Any = ...,
    timezone: str | None = ...,
    time_format: str | None = ...,
    day_first: bool | None = ...,
    decimal: Literal['.', ','] | None = ...,
    sheet: str | None = ...,
    delimiter: str | None = ...,
    column_widths: int | Iterable[int] = ...,
    header_row: int | None = ...,
    skip_rows: Any = ...,
    column_names: str | Iterable[str] = ...,
    station: Any = ...,
    select_rows: Mapping[str, Any] = ...,
    missing_text: Any = ...,
    number_flags: Mapping[str, Any] = ...,
    directions: Mapping[str, Any] = ...,
    north: Mapping[str, Any] = ...,
    step: float | None = ...,
    region: Mapping[str, Any] | None = ...,
    quality: Mapping[str, Any] | None = ...,
    exclude: Mapping[str, Any] | Iterable[Mapping[str, Any]] = ...,
    fill_gaps: float = ...,
) -> dict[str, Any]:
    """Describe how a hindcast is read: its variables, units, coverage and any assumptions.

    Args:
        paths: files, Zarr stores, URLs or patterns; or one job file, whose ``[hindcast]`` is read.
        progress: whether to report on standard error if opening the files takes long.
        **options: further keys of ``[hindcast]``.

    Returns:
        What ``metocean-dist inspect --json`` prints. Its ``job`` is a job file to start from.

    Keyword Args:
        start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the start
            of the record.
        end (optional): End of the period, in UTC. "2010" includes all of that year. By default, the
            end of the record.
        synthetic (optional): Generate a synthetic basin to try things out, instead of reading
            paths.
            rows (default 24): Number of grid cells from south to north.
            columns (default 24): Number of grid cells from west to east.
            years (in year; default 10): Length of the record in calendar years, starting in 1990.
            step (in h; default 1): Time step of the record, in hours.
            coast (default True): If true, about a sixth of the cells are land.
            seed (default 0): Seed of the random weather. The job's own seed does not affect it.
        variables (optional): The name that a variable has in the files, where it is not recognised,
            such as { hs = "Hsig", time = "when" }. A column of a table may be given by its number,
            counted from 1, as in { hs = 3 }. A time in several columns is a list, as in { time =
            [1, 2] }. For any other variable, a list gives the names that it has in different files,
            as in { hs = ["Hsig", "Hm0"] }.
        units (optional): The unit that a variable has in the files, where they state none or a
            wrong one, such as { hs = "cm" }.
        missing_values (optional): Numbers that the files write for a missing value: [-999] for all
            variables, or { hs = [99] } by variable.
        timezone (optional): Time zone of the times in the files, such as "Europe/Oslo" or "+01:00".
            It overrides a title or a heading, but not an offset in the times themselves. Times
            without any zone are taken as UTC.
        time_format (optional): How a table writes its times: in the codes of strptime, such as
            "%d/%m/%Y %H:%M", or as a count, such as "days since 1899-12-30".
        day_first (optional): True if 01/02/2020 in a table is 1 February, false if it is 2 January.
            Needed only where no day is over 12.
        decimal (optional): The decimal mark of a table. Needed only where all its numbers look like
            1,234, which can be read in two ways.
        sheet (optional): Name of the sheet to read, in a workbook that holds several tables.
        delimiter (optional): The character between the cells of a text table, such as ";". A space
            stands for any run of blanks. By default it is detected.
        column_widths (optional): Width of each column of a fixed-width text table, in characters.
            Needed only where cells are blank or run together.
        header_row (optional): Number of the line or row that holds a table's headings, counted from
            1 as in an editor or a spreadsheet. 0 means that there are no headings. By default the
            header is detected.
        skip_rows (optional): Lines or rows of a table to leave out. A list names them, counted from
            1, as in [2, "10-20"]; -1 is the last. A single number leaves out that many at the top.
        column_names (optional): A name for every column of a table, from left to right, such as
            ["time", "hs (cm)", ""]. The names replace any headings. An empty name leaves its column
            out.
        station (optional): The station to read from a table that has rows of several stations. A
            list joins the rows or the files of those stations into one series.
        select_rows (optional): Read only the rows of a table that have these values in these
            columns, such as { depth = 5 } or { sensor = ["A", "B"] }.
        missing_text (optional): Text that a table writes for a missing value, such as ["***"].
            Empty cells and usual words such as NaN need no key.
        number_flags (optional): What to do with the numbers of a table that end in a quality flag,
            as 1.25M does, such as { M = "remove", T = "keep" }.
        directions (optional): The convention of a direction in the files, such as { wave_direction
            = "to" }. "from" (coming-from) and "to" (going-to) are clockwise from north. "cartesian"
            (going-to) and "cartesian_from" (coming-from) are anticlockwise from east.
        north (optional): Whether a direction on a rotated or projected grid, or the components that
            give it, refer to true north or to the grid's y axis, such as { wind_direction = "grid"
            }. It overrides the files.
        step (in h; optional): Time step of the series, in hours. By default, the shortest step in
            the files.
        region (optional): The sites to use. By default, all sites of the input.
            west (in degree; optional): Western edge of the box, in degrees east. The box runs
                eastwards from it.
            east (in degree; optional): Eastern edge of the box, in degrees east.
            south (in degree; optional): Southern edge of the box, in degrees north.
            north (in degree; optional): Northern edge of the box, in degrees north.
            polygon (optional): Path of a GeoJSON file of polygons. The sites inside them are used.
            points (optional): Named points, such as { alpha = { latitude = 55.5, longitude = 7.8 }
                }, or the path of a GeoJSON file of points. Each point takes the data of the nearest
                sea cell.
                latitude (in degree; required): The latitude, positive north, from -90 to 90.
                longitude (in degree; required): The longitude, positive east, from -180 to 360.
            max_distance (in km; default 100): Largest distance allowed from a point to its sea
                cell, in km.
        quality (optional): The checks that remove faulty values.
            ranges (default 'physical'): The range outside which values are removed. "physical"
                removes impossible values, "c2wind" applies the ranges of C2Wind, and "none" keeps
                all values. A table such as { hs = [0, 20] } sets narrower ranges by variable.
            stuck_hours (in h; optional): Remove values that stay constant for this many hours, as
                those of a stuck sensor do. Give one number, or a table by variable; 0 turns the
                check off. The default is 24 for files that are recognised as a buoy's or a lidar's,
                and 0 for others.
            flags (default True): If true, remove values that the file's own quality flags mark as
                bad, or that lie outside the valid range that it states.
            spikes (default 'warn'): What to do with isolated spikes of wave height, wind, current,
                temperature or water level: "warn" uses them with a warning, "remove" makes them
                gaps, and "keep" uses them without a warning.
            long_zeros (default 'warn'): What to do where Hs is zero for days or longer, as under
                ice: "warn", "remove" or "keep", as for spikes. "ice" keeps the zeros and adds the
                variable ice_bound, which is 1 during them and 0 otherwise, for use in limits.
            stuck_values (default 'warn'): What to do where Hs, a wave period or a wind keeps one
                value for longer than its rounding explains: "warn", "remove" or "keep", as for
                spikes.
        exclude (optional): Periods and direction sectors whose samples are left out.
            start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the
                start of the record.
            end (optional): End of the period, in UTC. "2010" includes all of that year. By default,
                the end of the record.
            sector (in degree; optional): Directions to leave out, in degrees, clockwise from the
                first to the second, such as [350, 20].
            direction (default 'wind_direction'): The direction variable that is compared with the
                sector.
            variables (optional): The variables from which the samples are removed. By default, all
                variables.
        fill_gaps (in h; default 0): Fill gaps of up to this many hours by linear interpolation. 0
            fills none.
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
    associated: str | Iterable[str],
    dependence: Literal['heffernan_tawn', 'power_law'] = ...,
    dependence_events_per_year: float | None = ...,
    percentiles: float | Iterable[float] = ...,
    averaging: float | Mapping[str, Any] = ...,
    both_tails: str | Iterable[str] | None = ...,
    margin_quantile: float = ...,
    dependence_quantile: float = ...,
    constrained: bool = ...,
    combinations: Iterable[Mapping[str, Any]] | None = ...,
    trials: int = ...,
    curve_points: int = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Estimate the values of other variables that go with a variable's return levels.

    An example is the peak period and the wind speed at the 50-year Hs. The associated variables
    are read at the peaks of the events, and described by Heffernan and Tawn's conditional model or
    by a power law. The return levels and the stored events are those of `extremes` with the same
    keys. Joint return periods and curves of constant density have statuses of their own.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The conditioning variable: the one whose events and return levels are
            found.
        associated (required): The variables whose values at the return levels of variable are
            wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'ml'): The method of fitting: bayes (a GPD with a prior on its shape,
            recommended for peaks), ml (maximum likelihood), least_squares or l_moments.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 0): The number of bootstrap resamples. With 0, no intervals are computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        dependence (default 'heffernan_tawn'): The model of the associated variables. heffernan_tawn
            suits any variable. power_law needs positive variables, and is meant for wave periods
            and wind speeds given Hs.
        dependence_events_per_year (in year-1; optional): The number of peaks a year from which the
            joint model is built. It does not affect the return levels. The default is 20 for
            heffernan_tawn and 10 for power_law. If threshold or events_per_year is given, or for
            annual maxima, the default is to use the events of the return levels.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        averaging (in h; default 0.0): The time, centred on each peak, over which the associated
            variables are averaged. Give one number, or a table such as { water_level = 3 }.
        both_tails (optional): For heffernan_tawn, the associated variables whose distribution gets
            a GPD in its lower tail too. The default is those that can be negative, such as
            water_level.
        margin_quantile (default 0.7): For heffernan_tawn, the quantile above which a variable's
            distribution over the events is a fitted GPD. Below it, the distribution is empirical.
        dependence_quantile (default 0.7): For heffernan_tawn, the dependence is fitted to the
            events in which the conditioning variable lies above this quantile.
        constrained (default True): For heffernan_tawn, whether to apply Keef's constraints, which
            keep the model between full negative and full positive dependence.
        combinations (optional): Sets of values for which to compute the return period of exceeding
            all of them in one event, such as [{ hs = 8, water_level = 1.5 }, { hs = 8, water_level
            = { below = -1 } }]. A list in a table gives one combination for each of its values.
        trials (default 100000): The number of events that are simulated for each joint return
            period.
        curve_points (default 41): The number of points on each curve of constant density. It must
            be odd, or 0 to leave the curves out.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.joint_extremes(
        ...     site,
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
    """Estimate the long-term wind at a short measurement, by measure-correlate-predict (MCP).

    The measurements are fitted to each long-term series with one line for each of its sectors,
    both by the variance ratio and by linear regression. Negative predictions are counted and set
    to zero. The reference periods end where the earliest of the long-term series ends. The errors
    come from cross-validation, which predicts each part of the overlap from the other parts.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        measured (required): The measured wind speed. Name a variable of the hindcast, or one of a
            reference as in "mast:wind_speed_80m". The reference's name alone, "mast", means its
            highest wind speed up to 300 m.
        long_term (required): One or more long-term wind speeds. Name a variable of the hindcast, or
            one of a reference as in "mast:wind_speed_80m". The reference's name alone, "mast",
            means its highest wind speed up to 300 m.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        alignment (default 'centre'): Whether the time stamps of the series with the longer step
            mark the centre, start or end of that step. The other series is averaged over those
            steps.
        min_coverage (default 0.9): The share of the samples in a longer step that must be valid to
            average them.
        min_samples (default 30): The number of concurrent samples that a sector needs for its own
            regression line. A sector with fewer takes the line fitted to all sectors.
        origin (optional): A reference that holds the hindcast's wind speed at the measurement's
            position, as in "at_mast:wind_speed_100m". Each site's result is then multiplied by its
            speed-up: the site's mean of that variable divided by the reference's mean.
        directions (optional): The wind direction of each long-term series, named as a variable of
            the same hindcast or reference. By default it is the one nearest in height.
        reference_periods (in year; optional): The lengths of the periods for which the long-term
            wind is given, counted back from the end. By default there is one: all whole years that
            the long-term series share.
        folds (default 12): The number of consecutive parts into which cross-validation cuts the
            overlap.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.long_term_correction(
        ...     site,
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
    weather: Literal['record', 'resampled', 'synthetic'] = ...,
    first_year: int | None = ...,
    year_count: int | None = ...,
    utc_offset: int = ...,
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
    power_curve: Mapping[str, Any] | str | os.PathLike[str] = ...,
    hub_height: float = ...,
    wind: str | None = ...,
    exponent: float = ...,
    losses: float = ...,
    salary: float = ...,
    fixed_cost: float = ...,
    price: float | None = ...,
    currency: str = ...,
    lifetimes: int = ...,
    percentiles: float | Iterable[float] = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Simulate the availability, energy and cost of a wind farm over many lifetimes.

    Each output is the mean over the lifetimes. It comes with its standard error (the suffix
    `_error`) and its percentiles over the lifetimes (`_percentile`). While the weather is missing,
    every vessel whose limits or speed depend on it stays in port.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        turbines (required): The number of turbines in the farm.
        failures (required): A table for each class of failures, under the class's name.
            hours (in h; required): How long the team works on the turbine, which may take several
                days.
            technicians (required): The number of technicians in the team.
            vessel (required): The name of the type of vessel that the team needs.
            rate (in year-1; required): The expected failures of one turbine in its first year of
                operation. With shape = 1 this is the rate in every year.
            parts (in currency; default 0): The cost of the spare parts for one repair or service.
            shape (default 1): The Weibull shape of the failure rate; above 1 the turbines wear out.
                After t years of operation, failures come at rate x shape x t^(shape - 1) a year.
        vessels (required): A table for each type of vessel, under the type's name.
            limits (in each variable's unit; required): The weather limits for both the transit and
                the work, such as { hs = 1.5 }.
            number (default 1): How many vessels of this type the farm has, or hires at each
                charter.
            seats (default 12): The most technicians that one vessel carries.
            teams (default 4): The most turbines that one vessel serves in a shift.
            day_rate (in currency d-1; default 0): The cost of one vessel for each day on hire.
            charter_days (in d; optional): The length of a charter. If it is given, the vessel is
                hired only when a task needs it. By default the vessel is on hire all year.
            mobilisation_days (in d; default 0): The time from ordering a charter until the vessel
                arrives.
            mobilisation_cost (in currency; default 0): The cost of mobilising one vessel for one
                charter.
            shift (in h; optional): This vessel's working hours, such as [0, 24], in place of the
                farm's.
            offshore (default False): If true, the vessel stays at the farm, and spends no time in
                transit.
            speed (in knot; optional): The transit speed in calm water.
            hull (optional): The hull's particulars. If they are given, waves slow the vessel down.
                length (in m; required): The length of the hull.
                beam (in m; required): The breadth of the hull.
                power (in kW; required): The effective power at the calm-water speed.
                gyradius (default 0.25): The radius of gyration in pitch, divided by the length.
            speed_table (optional): The transit speed as a function of Hs, in place of speed and
                hull.
                hs (in m; required): The significant wave heights at which the vessel's speed is
                    given, ascending.
                speed (in knot; required): The vessel's transit speed at each significant wave
                    height in hs.
        technicians (required): The number of technicians on duty each day.
        hub_height (in m; required): The height of the turbines' hubs above sea level.
        weather (default 'record'): The weather of the simulation. record uses the hindcast's years
            in their order. resampled draws whole years of it at random. synthetic draws years from
            an autoregressive model that is fitted to the hindcast.
        first_year (optional): The first calendar year of the hindcast to use. By default, the
            earliest.
        year_count (in year; optional): How many of the hindcast's years to use, counted from
            first_year. If the hindcast ends before that, its earliest years make up the number. By
            default all that follow.
        utc_offset (in h; default 0): How far the local clock, on which working hours are given, is
            ahead of UTC.
        years (in year; default 25): The length of the farm's lifetime.
        service (optional): The yearly service of each turbine. By default there is none.
            hours (in h; required): How long the team works on the turbine, which may take several
                days.
            technicians (required): The number of technicians in the team.
            vessel (required): The name of the type of vessel that the team needs.
            parts (in currency; default 0): The cost of the spare parts for one repair or service.
            month (default 4): The month (1 to 12) on whose first day every turbine's service falls
                due.
        shift (in h; default [7, 19]): The hours of the day, on the local clock, between which
            vessels may be out.
        transfer (in h; default 0): The time from a vessel's arrival until the team starts work.
            Leaving takes as long.
        min_work (in h; default 1): A vessel stays in port unless its teams can work at least this
            long.
        distance (in km; optional): The sailing distance from port to the farm. Give this or ports.
        ports (optional): Ports by name, each with a latitude and a longitude. Each site is served
            from the nearest. Give this or distance.
            latitude (in degree; required): The latitude, positive north, from -90 to 90.
            longitude (in degree; required): The longitude, positive east, from -180 to 360.
        detour (default 1): The sailing distance divided by the great circle to the nearest port.
        power_curve (default 'nrel_5mw'): The power curve of one turbine: "nrel_5mw", a CSV file, or
            a table with the lists speed (m/s) and power (kW).
            speed (in m s-1; required): The wind speeds at the hub, in ascending order. See also
                speed_unit.
            power (in kW; required): The electrical power at each of the speeds. See also
                power_unit.
            speed_unit (default 'm/s'): The unit in which the list speed is given.
            power_unit (default 'kW'): The unit in which the list power is given.
        wind (optional): The wind speed variable for the energy. By default the one nearest the hub.
        exponent (default 0.11): The power-law shear exponent that takes the wind speed to hub
            height.
        losses (default 0): The fraction of the energy that is lost to wakes and in cables.
        salary (in currency year-1; default 0): The yearly cost of employing one technician.
        fixed_cost (in currency year-1; default 0): The farm's yearly costs other than vessels,
            technicians and parts.
        price (in currency MWh-1; optional): The price of electricity. If it is given, the lost
            revenue is computed.
        currency (default 'EUR'): The currency in which all costs are given.
        lifetimes (default 100): The number of lifetimes of the farm to simulate.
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
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.maintenance(
        ...     site,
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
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
    """Estimate return levels of individual wave heights and crests, by Tromans and Vanderschuren.

    The dimension `quantity` holds `hs`, as `extremes` gives it; `hmax`, the height from trough to
    crest; `crest`, above the still water; and, given a water level, `crest_above_datum`. For all
    but `hs`, the events and the fitted distribution are those of the storms' most probable maxima,
    which are called modes. The period of the highest wave is given too. Nothing is capped where
    waves would break.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The variable of significant wave heights, such as hs or hs_sea.
        period_variables (optional): The variables of wave periods by their type, as in { t02 = "TM"
            }. By default, tp, t01, t02 and te are looked for, with the same suffix as variable
            (such as _sea). A type that the hindcast lacks is derived from another by the JONSWAP
            spectrum.
        gamma (optional): The peak enhancement factor of the JONSWAP spectrum. By default, each sea
            state has its own, which follows from Tp / sqrt(Hs).
        depth (in m; default 'depth'): The water depth below the datum: the name of a variable, a
            number, or "deep". A variable that changes with time is taken to include the water
            level.
        water_level (in m; optional): The still water level above the datum: the name of a variable,
            or a number. The default is the hindcast's water_level, if it has one.
        heights (default 'forristall'): The distribution of the wave heights within one sea state.
            battjes_groenendijk is for shallow foreshores, and needs the depth and the slope.
        slope (optional): The slope of the seabed (0.01 for 1:100), for battjes_groenendijk heights.
        crests (default 'short_crested'): Which of Forristall's distributions of crest heights is
            used: that for a directionally spread sea (short_crested), or for a unidirectional one
            (long_crested).
        associated_period (default 'iec'): How the period of the highest wave is found. iec gives
            the range of IEC 61400-3. simulated also gives percentiles from simulated pairs of wave
            height and period.
        percentiles (in %; default [5.0, 50.0, 95.0]): The percentiles to give. 90 is the value that
            90% of cases do not exceed.
        threshold (in the unit of variable; optional): Fit as many storms as have a peak Hs above
            this value. Give either this or events_per_year.
        events_per_year (in year-1; optional): Fit this many of the largest storms a year. Without a
            threshold, the default is 5.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        distribution (default 'gpd'): The distribution that is fitted to the storms' peaks of Hs,
            and to their most probable highest waves and crests.
        fit (default 'ml'): The method of fitting: bayes (a GPD with a prior on its shape,
            recommended for peaks), ml (maximum likelihood), least_squares or l_moments.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        resamples (default 0): The number of resamples, or of draws for bayes. With 0, there is no
            interval.
        interval (default 'calibrated'): The kind of bootstrap: calibrated keeps its stated
            coverage, and percentile is the plain bootstrap, whose upper bound is too low.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.maximum_waves(
        ...     site,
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
    """Tabulate the angle between the waves and the wind, against the wind speed and against Hs.

    The misalignment is the wave direction minus the wind direction, from -180 to 180 degrees. Wind
    from the south and waves from the west give +90. A sample without wind or without waves has no
    angle, and is counted separately as a calm. Means and standard deviations are circular.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        parts (optional): The parts of the sea state to compare with the wind: total, sea (the wind
            sea) or swell. By default they are all for which the hindcast has Hs and a direction.
        variable (optional): The wind speed variable. By default it is the one nearest to 10 m.
        direction (optional): The wind direction variable. By default it is the one nearest in
            height to the wind speed.
        wave_directions (optional): A table that names the wave direction variable of each part. By
            default it is the part's mean direction, or its peak direction if the hindcast has no
            mean.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        speed_bins (in m s-1; default [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0,
            22.0, 24.0, 26.0, 28.0, 30.0, 32.0, 34.0, 36.0]): The bins of wind speed. Give the lower
            edges as a list, or as a table with step, last and optionally first. The last bin has no
            upper edge.
        height_bins (in m; default [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0,
            6.5, 7.0, 7.5, 8.0, 8.5, 9.0, 9.5, 10.0, 10.5, 11.0, 11.5, 12.0, 12.5, 13.0, 13.5, 14.0,
            14.5, 15.0, 15.5, 16.0]): The bins of each part's Hs. Give the lower edges as a list, or
            as a table with step, last and optionally first. The last bin has no upper edge.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.misalignment(
        ...     site,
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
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
    """Estimate return levels by month or season, and sets that together have the return period.

    A period's T-year level is exceeded once in T of these periods. Its events come from the series
    with the samples of other periods taken as calm. Sets are given, and fits are borrowed, only if
    the periods cover every month once. By default those periods share what they say about the shape
    of the tail. With another `fit` than bayes, or with a `distribution` alone, each is fitted
    separately as DHI does, and the sets get the warning unsafe_set.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'bayes'): The method of fitting: bayes, ml (maximum likelihood), least_squares
            or l_moments. Only bayes gives safe design sets. If a distribution is given, or for
            annual maxima, the default is ml.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 1000): The number of bootstrap resamples. With 0, no interval is
            computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
        subset_events_per_year (in year-1; optional): The number of peaks a year that are fitted in
            each sector or period. The default is events_per_year if that is given, and otherwise 5
            for a sector and 2 for a period.
        headroom (default 0.03): The fraction by which a level of the optimised set may exceed the
            return level of the whole record.
        periods (default ['months']): The parts of the year for which results are given: any of
            year, DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and months
            for all twelve months.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.monthly_extremes(
        ...     site,
        ...     variable='hs',
        ...     periods='seasons',
        ...     events_per_year=4,
        ...     interval='percentile',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def open_hindcast(
    paths: PathLike | Sequence[PathLike] | xr.Dataset | pd.DataFrame = ...,
    *,
    start: Any = ...,
    end: Any = ...,
    synthetic: Mapping[str, Any] | None = ...,
    variables: Any = ...,
    units: Mapping[str, Any] = ...,
    missing_values: Any = ...,
    timezone: str | None = ...,
    time_format: str | None = ...,
    day_first: bool | None = ...,
    decimal: Literal['.', ','] | None = ...,
    sheet: str | None = ...,
    delimiter: str | None = ...,
    column_widths: int | Iterable[int] = ...,
    header_row: int | None = ...,
    skip_rows: Any = ...,
    column_names: str | Iterable[str] = ...,
    station: Any = ...,
    select_rows: Mapping[str, Any] = ...,
    missing_text: Any = ...,
    number_flags: Mapping[str, Any] = ...,
    directions: Mapping[str, Any] = ...,
    north: Mapping[str, Any] = ...,
    step: float | None = ...,
    region: Mapping[str, Any] | None = ...,
    quality: Mapping[str, Any] | None = ...,
    exclude: Mapping[str, Any] | Iterable[Mapping[str, Any]] = ...,
    fill_gaps: float = ...,
) -> xr.Dataset:
    """Open a hindcast as a canonical Dataset, without reading its grid.

    The time axis is regular, increasing and in UTC, with NaN at absent steps. Variables have
    their canonical names and units; any that are not recognised keep theirs.

    Args:
        paths: files, Zarr stores or URLs, or patterns such as ``"era5/*.nc"``. A Dataset, or a
            DataFrame with a time index, is made canonical in the same way, but its values are
            checked only if ``quality`` is given.
        **options: the other keys of a job's ``[hindcast]`` table, such as ``variables``,
            ``region``, ``start``, ``end``, ``fill_gaps`` or ``synthetic``.

    Raises:
        InputError: if a file cannot be read, or could be read in more than one way.

    >>> open_hindcast(synthetic={"rows": 2, "columns": 3, "years": 1})["hs"].shape
    (8760, 2, 3)

    Keyword Args:
        start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the start
            of the record.
        end (optional): End of the period, in UTC. "2010" includes all of that year. By default, the
            end of the record.
        synthetic (optional): Generate a synthetic basin to try things out, instead of reading
            paths.
            rows (default 24): Number of grid cells from south to north.
            columns (default 24): Number of grid cells from west to east.
            years (in year; default 10): Length of the record in calendar years, starting in 1990.
            step (in h; default 1): Time step of the record, in hours.
            coast (default True): If true, about a sixth of the cells are land.
            seed (default 0): Seed of the random weather. The job's own seed does not affect it.
        variables (optional): The name that a variable has in the files, where it is not recognised,
            such as { hs = "Hsig", time = "when" }. A column of a table may be given by its number,
            counted from 1, as in { hs = 3 }. A time in several columns is a list, as in { time =
            [1, 2] }. For any other variable, a list gives the names that it has in different files,
            as in { hs = ["Hsig", "Hm0"] }.
        units (optional): The unit that a variable has in the files, where they state none or a
            wrong one, such as { hs = "cm" }.
        missing_values (optional): Numbers that the files write for a missing value: [-999] for all
            variables, or { hs = [99] } by variable.
        timezone (optional): Time zone of the times in the files, such as "Europe/Oslo" or "+01:00".
            It overrides a title or a heading, but not an offset in the times themselves. Times
            without any zone are taken as UTC.
        time_format (optional): How a table writes its times: in the codes of strptime, such as
            "%d/%m/%Y %H:%M", or as a count, such as "days since 1899-12-30".
        day_first (optional): True if 01/02/2020 in a table is 1 February, false if it is 2 January.
            Needed only where no day is over 12.
        decimal (optional): The decimal mark of a table. Needed only where all its numbers look like
            1,234, which can be read in two ways.
        sheet (optional): Name of the sheet to read, in a workbook that holds several tables.
        delimiter (optional): The character between the cells of a text table, such as ";". A space
            stands for any run of blanks. By default it is detected.
        column_widths (optional): Width of each column of a fixed-width text table, in characters.
            Needed only where cells are blank or run together.
        header_row (optional): Number of the line or row that holds a table's headings, counted from
            1 as in an editor or a spreadsheet. 0 means that there are no headings. By default the
            header is detected.
        skip_rows (optional): Lines or rows of a table to leave out. A list names them, counted from
            1, as in [2, "10-20"]; -1 is the last. A single number leaves out that many at the top.
        column_names (optional): A name for every column of a table, from left to right, such as
            ["time", "hs (cm)", ""]. The names replace any headings. An empty name leaves its column
            out.
        station (optional): The station to read from a table that has rows of several stations. A
            list joins the rows or the files of those stations into one series.
        select_rows (optional): Read only the rows of a table that have these values in these
            columns, such as { depth = 5 } or { sensor = ["A", "B"] }.
        missing_text (optional): Text that a table writes for a missing value, such as ["***"].
            Empty cells and usual words such as NaN need no key.
        number_flags (optional): What to do with the numbers of a table that end in a quality flag,
            as 1.25M does, such as { M = "remove", T = "keep" }.
        directions (optional): The convention of a direction in the files, such as { wave_direction
            = "to" }. "from" (coming-from) and "to" (going-to) are clockwise from north. "cartesian"
            (going-to) and "cartesian_from" (coming-from) are anticlockwise from east.
        north (optional): Whether a direction on a rotated or projected grid, or the components that
            give it, refer to true north or to the grid's y axis, such as { wind_direction = "grid"
            }. It overrides the files.
        step (in h; optional): Time step of the series, in hours. By default, the shortest step in
            the files.
        region (optional): The sites to use. By default, all sites of the input.
            west (in degree; optional): Western edge of the box, in degrees east. The box runs
                eastwards from it.
            east (in degree; optional): Eastern edge of the box, in degrees east.
            south (in degree; optional): Southern edge of the box, in degrees north.
            north (in degree; optional): Northern edge of the box, in degrees north.
            polygon (optional): Path of a GeoJSON file of polygons. The sites inside them are used.
            points (optional): Named points, such as { alpha = { latitude = 55.5, longitude = 7.8 }
                }, or the path of a GeoJSON file of points. Each point takes the data of the nearest
                sea cell.
                latitude (in degree; required): The latitude, positive north, from -90 to 90.
                longitude (in degree; required): The longitude, positive east, from -180 to 360.
            max_distance (in km; default 100): Largest distance allowed from a point to its sea
                cell, in km.
        quality (optional): The checks that remove faulty values.
            ranges (default 'physical'): The range outside which values are removed. "physical"
                removes impossible values, "c2wind" applies the ranges of C2Wind, and "none" keeps
                all values. A table such as { hs = [0, 20] } sets narrower ranges by variable.
            stuck_hours (in h; optional): Remove values that stay constant for this many hours, as
                those of a stuck sensor do. Give one number, or a table by variable; 0 turns the
                check off. The default is 24 for files that are recognised as a buoy's or a lidar's,
                and 0 for others.
            flags (default True): If true, remove values that the file's own quality flags mark as
                bad, or that lie outside the valid range that it states.
            spikes (default 'warn'): What to do with isolated spikes of wave height, wind, current,
                temperature or water level: "warn" uses them with a warning, "remove" makes them
                gaps, and "keep" uses them without a warning.
            long_zeros (default 'warn'): What to do where Hs is zero for days or longer, as under
                ice: "warn", "remove" or "keep", as for spikes. "ice" keeps the zeros and adds the
                variable ice_bound, which is 1 during them and 0 otherwise, for use in limits.
            stuck_values (default 'warn'): What to do where Hs, a wave period or a wind keeps one
                value for longer than its rounding explains: "warn", "remove" or "keep", as for
                spikes.
        exclude (optional): Periods and direction sectors whose samples are left out.
            start (optional): Start of the period, in UTC, such as "2010-06-30". By default, the
                start of the record.
            end (optional): End of the period, in UTC. "2010" includes all of that year. By default,
                the end of the record.
            sector (in degree; optional): Directions to leave out, in degrees, clockwise from the
                first to the second, such as [350, 20].
            direction (default 'wind_direction'): The direction variable that is compared with the
                sector.
            variables (optional): The variables from which the samples are removed. By default, all
                variables.
        fill_gaps (in h; default 0): Fill gaps of up to this many hours by linear interpolation. 0
            fills none.
    """

def persistence(
    hindcast: xr.Dataset | pd.DataFrame,
    *,
    limits: Mapping[str, Any] | Iterable[Mapping[str, Any]] | Literal['ecn'],
    periods: str | Iterable[str] = ...,
    durations: float | Iterable[float],
    overlapping: bool = ...,
    percentiles: float | Iterable[float] = ...,
    confidence: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the share of the time that lies in weather windows, and how it varies by year.

    A weather window is a run of samples within the limits that lasts at least the duration. A gap
    in the record ends a run. Each year gives the share of the period's valid samples that lie in a
    window, provided that at least 90% of the period's samples are valid in that year. A winter
    (DJF) includes the December of the year before. The standard deviation divides by n - 1, so it
    needs two years, as does the confidence interval of the mean. Downtime is 100% minus the
    share.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        limits (in each variable's unit; required): The weather limits within which work is
            possible. Give a list of sets, such as [{ hs = 1.5, wind_speed = 12 }]; or one table of
            lists, such as { hs = [1, 2] }, for every combination of their values; or "ecn" for
            ECN's 30 pairs of Hs and wind speed. A number is an upper limit. { min = 4, max = 9 }
            gives a lower and an upper limit.
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        periods (default ['months']): The parts of the year for which results are given: any of
            year, DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and months
            for all twelve months.
        overlapping (default True): If true, all of a run counts once the run is as long as the
            duration. If false, only the whole windows count that fit end to end from the run's
            start.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        confidence (default 0.9): The chance that the confidence interval of the mean holds the
            climate's true mean.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.persistence(
        ...     site,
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
    """Tabulate how often two variables occur together, as a scatter table or a rose.

    The bins of a direction are the sectors, which makes the table a rose. A calm has no direction,
    so it is counted separately. Each row of the table also gets the statistics of the columns'
    variable. For Hs against a wave period, the period is fitted to Hs in the highest sea states.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        variable (default 'hs'): The variable of the table's rows.
        against (default 'tp'): The variable of the table's columns.
        bins (in the unit of variable; optional): The bins of the rows. Give the lower edges as a
            list, or as a table with step, last and optionally first. The last bin has no upper
            edge. Common variables have default bins, and a direction has the sectors.
        against_bins (in the unit of against; optional): The bins of the columns. Give the lower
            edges as a list, or as a table with step, last and optionally first. The last bin has no
            upper edge. Common variables have default bins, and a direction has the sectors.
        periods (default ['year']): The parts of the year for which results are given: any of year,
            DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and months for
            all twelve months.
        direction (default False): A direction variable. The table is then also given for each of
            its sectors. With true, it is the direction of the rows' variable, such as
            wave_direction for hs.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        fit_percentile (in %; default 99): In a table of Hs against a wave period, the period is
            fitted to the sea states from this percentile of Hs upwards.
        degree (default 2): The degree of the polynomial in Hs that is fitted to the period.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.scatter(
        ...     site,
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
    """Fit a power law to the wind profile at each time, and tabulate its exponent.

    The tables are by wind speed and by sector. A calm has no exponent. The exponent of the normal
    wind profile is for load calculations. It is the unweighted mean, over the speed bins from 0.2
    to 0.4 times the reference speed, of each bin's mean absolute exponent.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        heights (in m; optional): The heights of the wind speeds to which the shear exponent is
            fitted. By default all heights from 30 to 300 m are used, or every height if fewer than
            two lie there.
        min_heights (default 2): The number of heights that must have a valid speed for a time to be
            fitted.
        variable (optional): The wind speed variable. By default it is the one nearest to
            hub_height, or without hub_height the highest one up to 300 m.
        direction (default True): The wind direction variable that gives the sectors. With true, it
            is the one nearest in height to the wind speed, if there is any. With false, no sectors
            are computed.
        hub_height (in m; optional): The height of the results. By default the wind stays at its own
            height.
        exponent (optional): The shear exponent of the power law that takes the wind to hub_height.
            By default it is fitted at each time.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        bins (in m s-1; default [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0,
            24.0, 26.0, 28.0, 30.0, 32.0, 34.0, 36.0]): The bins of wind speed. Give the lower edges
            as a list, or as a table with step, last and optionally first. The last bin has no upper
            edge.
        min_speed (in m s-1; default 0): A time is used only if the wind exceeds this at every valid
            height.
        reference_speed (in m s-1; default 50): The reference wind speed Vref of the turbine's IEC
            class. The speed bins from 0.2 to 0.4 times Vref give the exponent of the normal wind
            profile.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.shear(
        ...     site,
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
    """Compute each variable's coverage, mean, spread, extremes, percentiles and Weibull fit.

    The statistics are given by period, by direction sector and by calendar year. A direction has a
    circular mean and standard deviation, but no percentiles, minimum or maximum. The Weibull
    distribution is fitted by maximum likelihood to the values above zero.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        variables (optional): The variables to describe. By default they are all series whose names
            are recognised, such as hs and wind_speed.
        periods (default ['year', 'months']): The parts of the year for which results are given: any
            of year, DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and
            months for all twelve months.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        direction (default True): The direction variable that gives the sectors, or a table that
            names one for each variable. With true, each variable takes its own direction, such as
            wave_direction for hs. With false, no sectors are computed.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        annual (default True): Whether to give the statistics of each calendar year as well.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.statistics(
        ...     site,
        ...     variables=['hs', 'wave_direction'],
        ...     direction={'hs': 'wave_direction'},
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """

def to_pyextremes(
    hindcast: xr.Dataset | pd.DataFrame,
    result: xr.Dataset | xr.DataTree | None = ...,
    *,
    site: Mapping[str, Any] | None = ...,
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
    fit: Literal['ml', 'least_squares', 'l_moments', 'bayes'] = ...,
    shape_prior: Mapping[str, Any] | None = ...,
    plotting_position: float = ...,
    min_events: int = ...,
    return_periods: float | Iterable[float] = ...,
    convention: Literal['recurrence', 'annual'] = ...,
    interval: Literal['calibrated', 'percentile', 'profile'] = ...,
    resamples: int = ...,
    confidence: float = ...,
    stored_events: int | None = ...,
) -> Any:
    """Build a ``pyextremes.EVA`` of one site, with the same events as ``extremes`` uses.

    Args:
        hindcast: a Dataset, or a DataFrame with a time index.
        result: a result of ``extremes`` on this hindcast, whose keys are to be used. Select one
            value of each key that it sweeps.
        site: a value for each site dimension, such as ``{"latitude": 54.2, "longitude": 3}``. The
            nearest is taken. A dimension without a coordinate counts from 0.
        **parameters: keys of ``extremes``, which replace the result's.

    pyextremes counts gaps as observed time, which lowers its rate of peaks. Where that matters,
    a warning gives the ``return_period_size`` that undoes it.

    Keyword Args:
        variable (required): The variable whose extremes are wanted.
        tail (default 'upper'): Whether the highest (upper) or the lowest values are the extremes.
        sampling (default 'peaks'): The events to fit: independent peaks over a threshold (peaks),
            or the most extreme value of each year (annual_maxima).
        threshold (in the unit of variable; optional): Fit the peaks beyond this value. Give either
            this or events_per_year.
        events_per_year (in year-1; optional): Choose each site's threshold so that this many peaks
            a year exceed it on average. Without a threshold, the default is 5.
        declustering (default 'storms'): How independent peaks are found. With storms, two peaks
            must be at least separation apart, and between them the series must fall below level
            times the smaller peak. With runs, exceedances that are more than separation apart start
            a new event.
        separation (in h; default 36.0): The shortest time between two independent events.
        level (default 0.7): Two peaks are separate storms only if the series falls below this
            fraction of the smaller peak's height between them.
        heights_from (optional): Whether the height of a peak is measured from zero or from the
            site's median. The default is zero for the upper tail of a magnitude, such as Hs or a
            speed, and the median otherwise.
        first_month (default 1): For annual maxima, the month (1 to 12) in which a year begins.
        min_coverage (default 0.9): A year gives an annual maximum only if this fraction of its
            samples is valid.
        distribution (optional): The distribution of the events. For peaks: gpd (the default),
            exponential, weibull or truncated_weibull. For annual maxima: gev (the default) or
            gumbel.
        fit (default 'ml'): The method of fitting: bayes (a GPD with a prior on its shape,
            recommended for peaks), ml (maximum likelihood), least_squares or l_moments.
        shape_prior (optional): For bayes, the normal prior of the shape, as in { mean = -0.1, std =
            0.15 }. That is the default for high waves and winds; other tails take a mean of 0 and a
            std of 0.25. At a site with mixed_population, the default is 0 and 0.5.
            mean (optional): The expected shape. It is positive for a heavy tail.
            std (optional): The standard deviation of the shape about that mean.
        plotting_position (default 0.44): The constant a in (i - a) / (n + 1 - 2a), the probability
            of non-exceedance that is given to the i-th smallest of n events. Gringorten's is 0.44,
            and Weibull's 0.
        min_events (default 10): A site with fewer events gets no fit, and the status
            too_few_events.
        return_periods (in year; default [1.0, 10.0, 50.0, 100.0]): The return periods of the
            levels.
        convention (default 'recurrence'): What a return period T means. With recurrence, the level
            is exceeded once in T years on average. With annual, it is exceeded in any one year with
            the probability 1 / T.
        interval (default 'calibrated'): The method of the confidence interval: calibrated (a
            bootstrap that keeps its stated coverage), percentile (the plain bootstrap, whose upper
            bound is too low) or profile (the profile likelihood). With bayes, the interval always
            comes from the posterior.
        resamples (default 1000): The number of bootstrap resamples. With 0, no interval is
            computed.
        confidence (default 0.9): The probability that the interval holds the true value.
        stored_events (optional): The most events that are stored for one fit. If there are more,
            all are fitted and the largest are stored. The default is twice the number that is asked
            for, or with a threshold 50 a year and at least 1,000.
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
    """Compute the turbulence intensity by wind speed and sector, and the IEC class of the site.

    The intensity is the standard deviation of the wind speed divided by the mean speed at the hub.
    The turbulence category is the lowest whose normal turbulence model lies above the 90th
    percentile of the intensity in every bin of speed_range. The wind class follows from the mean
    speed alone, so check the class's 50-year wind as well.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        heights (in m; optional): The heights of the wind speeds to which the shear exponent is
            fitted. By default all heights from 30 to 300 m are used, or every height if fewer than
            two lie there.
        min_heights (default 2): The number of heights that must have a valid speed for a time to be
            fitted.
        variable (optional): The wind speed variable. By default it is the one nearest to
            hub_height, or without hub_height the highest one up to 300 m.
        direction (default True): The wind direction variable that gives the sectors. With true, it
            is the one nearest in height to the wind speed, if there is any. With false, no sectors
            are computed.
        hub_height (in m; optional): The height of the results. By default the wind stays at its own
            height.
        exponent (optional): The shear exponent of the power law that takes the wind to hub_height.
            By default it is fitted at each time.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        bins (in m s-1; default [0, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 12.5,
            13.5, 14.5, 15.5, 16.5, 17.5, 18.5, 19.5, 20.5, 21.5, 22.5, 23.5, 24.5, 25.5, 26.5,
            27.5, 28.5, 29.5, 30.5, 31.5, 32.5, 33.5]): The bins of wind speed. Give the lower edges
            as a list, or as a table with step, last and optionally first. The last bin has no upper
            edge.
        boundary_layer_height (in m; optional): For the method model: the height of the boundary
            layer, as a number or a variable such as ERA5's blh. By default it is 0.1 u* / f, where
            u* is the friction velocity and f the Coriolis parameter.
        obukhov_length (in m; optional): For the method model: the Obukhov length, as a number or a
            variable. It is positive in stable air. By default the air is neutral.
        latitude (in degree; optional): For the method model: the latitude that gives the Coriolis
            parameter. By default each site's own latitude is used.
        charnock (default 0.018): For the method model: the Charnock parameter of the sea's
            roughness.
        townsend_b (default 0.6): For the method model: the constant B in Townsend's law, by which
            the variance of the wind speed at height z is u*^2 (B - 1.26 ln(z /
            boundary_layer_height)).
        method (default 'measured'): Where the standard deviation of the wind speed comes from.
            measured reads it from the input. model estimates it from the mean wind, and holds only
            for the open sea.
        std (optional): The variable with the measured standard deviation of the wind speed. By
            default it is the one at the height of the wind speed.
        detrend (optional): Whether to remove sudden rises of the measured turbulence intensity. A
            value above 8% that is over 1.4 times the previous value is replaced by the previous
            value. By default this is done if the time step is at most 30 minutes.
        speed_range (in m s-1; default [7, 25]): The lowest and highest centre of the speed bins
            that decide the turbulence category. Each sector's overall intensity also comes from
            these bins alone.
        min_samples (default 10): The number of samples that a speed bin needs to count towards the
            category.
        iec_class (optional): The IEC class, such as IB, whose normal and extreme turbulence models
            are given for comparison. By default it is the class that is found for the site.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.turbulence(
        ...     site,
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
    confidence: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the wait from a start to the beginning of the first weather window.

    The wait does not include the mission itself. With the method record, every valid sample is a
    start. A start that meets a gap or the record's end before its window is complete is censored,
    and the statistics are those of the Kaplan-Meier distribution. A start belongs to its own
    period, wherever its window lies. The mean wait then comes with a confidence interval, which
    follows from how much the years differ.

    The polynomials give the mean and the standard deviation of the wait for any duration up to the
    longest one, and never decrease.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        limits (in each variable's unit; required): The weather limits within which work is
            possible. Give a list of sets, such as [{ hs = 1.5, wind_speed = 12 }]; or one table of
            lists, such as { hs = [1, 2] }, for every combination of their values; or "ecn" for
            ECN's 30 pairs of Hs and wind speed. A number is an upper limit. { min = 4, max = 9 }
            gives a lower and an upper limit.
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
        periods (default ['year']): The parts of the year for which results are given: any of year,
            DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and months for
            all twelve months.
        fit (default 'ml'): The method of fitting Weibull distributions to the lengths of the
            workable and unworkable intervals: ml (maximum likelihood), or least_squares on the
            tabulated distribution function, as ECN did.
        confidence (default 0.9): The chance that the confidence interval of the mean holds the
            climate's true mean.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.waiting_time(
        ...     site,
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
    """Compute the waiting time in ECN's model of alternating Weibull intervals.

    Args:
        intervals: ``p_low`` over any dimensions, and ``weibull_shape`` and ``weibull_scale``
            (hours) over those and ``state`` (low, high) and ``weighting`` (number, duration).
            The result of ``weather_windows`` will do; its status and warnings are carried on,
            and its ``interval_longest`` shows which missions are extrapolated.
        **parameters: The keys that are listed below.

    Returns:
        The outputs of ``waiting_time``, lazy if ``intervals`` is Dask-backed. Where ``p_low`` is
        1 the wait is zero, whatever the distributions.

    Keyword Args:
        durations (in h; required): The mission durations: how long the weather must stay within the
            limits.
        method (default 'renewal'): renewal solves the model exactly. monte_carlo simulates it, for
            percentiles.
        percentiles (in %; default [10.0, 50.0, 90.0]): The percentiles to give. 90 is the value
            that 90% of cases do not exceed.
        trials (default 10000): The number of waits that the method monte_carlo simulates for each
            case.
        degree (default 3): The degree of the polynomials that give the wait for any duration. With
            only three durations the polynomials are quadratic, and with fewer there are none.
        seed (default 0): The seed of the random numbers of monte_carlo.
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
    """Count the individual waves of a year by height, period and direction, for fatigue.

    Each sample is a sea state that lasts one time step. Its surface is simulated as a Gaussian
    process, from the hindcast's spectrum where there is one and from JONSWAP elsewhere, and cut
    into waves at the zero down-crossings. Counts are per year of valid data. The period of a sea
    state's highest wave is fitted as T_Hmax = a Hmax^b. Without directions, there are no outputs
    by sector.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        variable (default 'hs'): The variable of significant wave heights, such as hs or hs_sea.
        period_variables (optional): The variables of wave periods by their type, as in { t02 = "TM"
            }. By default, tp, t01, t02 and te are looked for, with the same suffix as variable
            (such as _sea). A type that the hindcast lacks is derived from another by the JONSWAP
            spectrum.
        gamma (optional): The peak enhancement factor of the JONSWAP spectrum. By default, each sea
            state has its own, which follows from Tp / sqrt(Hs).
        spectrum (default True): The variable that holds the wave spectra. With true, the hindcast's
            spectra are used if it has any and the key variable is hs. With false, every sea state
            is given a JONSWAP spectrum.
        frequency_units (optional): The unit of the spectrum's frequencies, if the file's is missing
            or wrong.
        spectral_tail (default True): With true, the hindcast's spectra are continued above their
            last frequency, falling as f^-5. With false, they end there.
        direction (default True): The variable of directions by which the waves are put into
            sectors. With true, it is the first that exists of the mean direction, the peak
            direction and the spectrum's own mean direction. With false, there are no sectors.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        height_bins (in m; default {'step': 0.5, 'last': 35}): The bins of individual wave heights.
            Give their lower edges, or a table with a step and the last edge. The first bin begins
            at 0, and the last has no upper edge.
        period_bins (in s; default {'step': 1, 'last': 30}): The bins of individual wave periods.
            Give their lower edges, or a table with a step and the last edge. The first bin begins
            at 0, and the last has no upper edge.
        exponents (default [3, 4, 5]): The slopes m of the S-N curves for which an equivalent wave
            height is given. That height is the mean of H^m, to the power 1 / m.
        method (default 'binned'): How JONSWAP sea states are counted. binned scales one long
            simulation to each Hs and Tp. unbinned simulates every sea state, which takes minutes a
            site. The hindcast's own spectra are always simulated one by one.
        fit_percentile (in %; default 90): The period of a sea state's highest wave (T_Hmax) is
            fitted to the bins of Hmax from the one that holds this percentile upwards.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.wave_by_wave(
        ...     site,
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
        limits (in each variable's unit; required): The weather limits within which work is
            possible. Give a list of sets, such as [{ hs = 1.5, wind_speed = 12 }]; or one table of
            lists, such as { hs = [1, 2] }, for every combination of their values; or "ecn" for
            ECN's 30 pairs of Hs and wind speed. A number is an upper limit. { min = 4, max = 9 }
            gives a lower and an upper limit.
        periods (default ['year']): The parts of the year for which results are given: any of year,
            DJF, MAM, JJA, SON and Jan to Dec. seasons stands for all four seasons, and months for
            all twelve months.
        fit (default 'ml'): The method of fitting Weibull distributions to the lengths of the
            workable and unworkable intervals: ml (maximum likelihood), or least_squares on the
            tabulated distribution function, as ECN did.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.weather_windows(
        ...     site,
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
    power_curve: Mapping[str, Any] | None | str | os.PathLike[str] = ...,
    air_density: float = ...,
    sweep: Mapping[str, Any] | None = ...,
    seed: int = ...,
    references: Mapping[str, xr.Dataset | pd.DataFrame] | None = ...,
) -> xr.Dataset:
    """Compute the distribution of the wind speed, overall and by sector, and a turbine's energy.

    Calms count in the overall results, but lie in no sector. The gross energy comes from applying
    the power curve to every sample of the record, so it does not depend on the Weibull fit.

    Args:
        hindcast: A Dataset, such as `open_hindcast` gives, or a DataFrame with a time index.
        weighting (default 'monthly'): How samples are weighted. With monthly, each calendar month
            counts by its length, however much of it was observed. With none, every sample counts
            the same.
        heights (in m; optional): The heights of the wind speeds to which the shear exponent is
            fitted. By default all heights from 30 to 300 m are used, or every height if fewer than
            two lie there.
        min_heights (default 2): The number of heights that must have a valid speed for a time to be
            fitted.
        variable (optional): The wind speed variable. By default it is the one nearest to
            hub_height, or without hub_height the highest one up to 300 m.
        direction (default True): The wind direction variable that gives the sectors. With true, it
            is the one nearest in height to the wind speed, if there is any. With false, no sectors
            are computed.
        hub_height (in m; optional): The height of the results. By default the wind stays at its own
            height.
        exponent (optional): The shear exponent of the power law that takes the wind to hub_height.
            By default it is fitted at each time.
        sectors (default 12): The number of direction sectors. The first is centred on north.
        bins (in m s-1; default [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0,
            13.0, 14.0, 15.0, 16.0, 17.0, 18.0, 19.0, 20.0, 21.0, 22.0, 23.0, 24.0, 25.0, 26.0,
            27.0, 28.0, 29.0, 30.0, 31.0, 32.0, 33.0, 34.0, 35.0, 36.0, 37.0, 38.0, 39.0, 40.0]):
            The bins of wind speed. Give the lower edges as a list, or as a table with step, last
            and optionally first. The last bin has no upper edge.
        fit (default 'ml'): How the Weibull distribution is fitted. ml is maximum likelihood for the
            speeds above zero. wasp matches the mean cube of all speeds and the share above their
            mean.
        power_curve (optional): The turbine's power curve, for the gross energy. Give nrel_5mw, a
            CSV file with columns of speed and power, or a table with the lists speed and power.
            speed (in m s-1; required): The wind speeds at the hub, in ascending order. See also
                speed_unit.
            power (in kW; required): The electrical power at each of the speeds. See also
                power_unit.
            speed_unit (default 'm/s'): The unit in which the list speed is given.
            power_unit (default 'kW'): The unit in which the list power is given.
        air_density (in kg m-3; default 1.225): The air density at the hub, for the power density
            and the energy. The power curve is taken to hold for 1.225 kg/m3, and is adjusted to
            this density.
        sweep (optional): Lists of values by key. Each swept key becomes a dimension of the result.
        seed (default 0): The seed of any random numbers.
        references (optional): Single series by name, for the kinds that read reference series.

    Returns:
        A Dataset over the hindcast's sites, which is lazy if the hindcast is Dask-backed.
        Its ``status`` says why a value is missing, and its ``warnings`` qualify the values.

    Example:
        >>> import metocean_dist as md
        >>> weather = {'rows': 1, 'columns': 1, 'years': 12, 'step': 3}
        >>> site = md.open_hindcast(synthetic=weather)
        >>> result = md.wind_climate(
        ...     site,
        ...     hub_height=120,
        ...     power_curve='nrel_5mw',
        ...     fit='wasp',
        ... ).compute()
        >>> bool((result['status'] == md.Status.OK).any())
        True
    """
