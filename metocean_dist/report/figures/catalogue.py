"""What a report shows of each kind of analysis. A kind that is not listed gets maps and tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.report.figures import climate, extremes, maintenance, operability, wind
from metocean_dist.report.figures.chart import Exhibit
from metocean_dist.report.figures.return_levels import return_levels
from metocean_dist.report.figures.sweeps import sensitivity
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import fixed, swept_dims, usual_case
from metocean_dist.report.reading.values import outputs


@dataclass(frozen=True)
class Display:
    """A kind's ``main`` outputs, and its figures for one site.

    The first ``plotted`` of the main outputs are drawn against the keys of a sweep.
    """

    main: str = ""
    figures: Callable[[xr.Dataset], Iterator[Exhibit]] = lambda data: iter(())
    plotted: int = 1


# Figures sum, rank or fit along these.
_DRAWN_WHOLE = (
    *("event", "vertex", "sector", "speed", "variable_bin", "against_bin"),
    *("wave_height", "wave_period"),
)
_DRAWN = (
    *("limit", "duration", "period", "month", "percentile", "return_period", "variable"),
    *("associated", "quantity", "part", "step", "task", "cause", "category", "reference"),
    *("reference_period", "misalignment"),
)

_LEVELS = "return_level return_level_lower return_level_upper"
_FIT = "event_count event_threshold record_years location scale shape"
_SUBSETS = f"{_LEVELS} return_level_optimised {_LEVELS.replace('return', 'omni_return')}"

_DISPLAYS = {
    "weather_windows": Display("p_low interval_mean", operability.weather_windows),
    "persistence": Display("window_mean", operability.persistence),
    "waiting_time": Display("wait_mean", operability.waiting_time),
    "extremes": Display(f"{_LEVELS} {_FIT}", return_levels),
    "directional_extremes": Display(_SUBSETS, extremes.directional),
    "monthly_extremes": Display(_SUBSETS, extremes.monthly),
    "joint_extremes": Display("associated_value return_level joint_return_period", extremes.joint),
    "maximum_waves": Display(
        f"{_LEVELS} period_iec_lower period_iec_upper", extremes.maximum_waves
    ),
    "wave_by_wave": Display("omni_equivalent_height waves_per_year", extremes.wave_by_wave),
    "contours": Display(
        "variable_max associated_at_variable_max associated_max variable_at_associated_max",
        extremes.contours,
    ),
    "statistics": Display("value_mean value_max coverage", climate.statistics),
    "scatter": Display("sample_count calm_frequency", climate.scatter, 0),
    "misalignment": Display("misalignment_absolute_mean misalignment_mean", climate.misalignment),
    "air": Display(
        "density_mean temperature_mean temperature_min temperature_max pressure_mean humidity_mean "
        "design_temperature normal_temperature extreme_temperature",
        climate.air,
    ),
    "wind_climate": Display(
        "wind_mean weibull_scale weibull_shape power_density gross_energy capacity_factor "
        "sector_frequency sector_wind_mean sector_weibull_scale sector_weibull_shape",
        wind.climate,
    ),
    "shear": Display("shear_mean shear_std normal_profile_exponent", wind.shear),
    "turbulence": Display(
        "reference_intensity turbulence_category wind_class wind_mean", wind.turbulence
    ),
    "long_term_correction": Display(
        "long_term_mean measured_mean correlation overlap", wind.long_term
    ),
    "extreme_wind": Display(
        f"design_speed design_speed_lower design_speed_upper return_level eurocode_speed {_FIT}",
        return_levels,
    ),
    "campaign": Display("duration_mean duration_percentile net_duration", maintenance.campaign),
    "maintenance": Display(
        "time_availability cost energy_availability energy cost_per_mwh lost_revenue",
        maintenance.maintenance,
        2,
    ),
}


def display_of(data: xr.Dataset) -> Display:
    """How an analysis is shown."""
    return _DISPLAYS.get(str(data.attrs.get("kind")), Display())


def main_outputs(data: xr.Dataset) -> list[str]:
    """The outputs that a reader looks for first."""
    return [name for name in display_of(data).main.split() if name in data] or outputs(data)[:8]


def check_drawable(name: str, whole: xr.Dataset, shown: xr.Dataset) -> None:
    """Refuse an analysis that has lost so much that its figures would fail, or would mislead."""
    for dim in _DRAWN_WHOLE:
        if shown.sizes.get(dim) != whole.sizes.get(dim):
            raise InputError(
                f"the figures of '{name}' need every {dim}. Leave it out of 'at', or export."
            )
    for dim in fixed(shown).keys() & {*_DRAWN_WHOLE, *_DRAWN}:
        raise InputError(
            f"'{name}' has lost its dimension '{dim}', which figures need. Give the result without "
            "sel or squeeze, and choose with 'at'."
        )


def base_case(data: xr.Dataset) -> tuple[xr.Dataset, str]:
    """An analysis at the first value of each swept key, and those values in words."""
    case = usual_case(data, swept_dims(data))
    return data.isel(case), labels.selected(data.isel(case), case)


def exhibits(data: xr.Dataset) -> Iterator[tuple[Exhibit, str]]:
    """An analysis's charts and shaded tables at one site, each with the swept values it is of."""
    display, (base, words) = display_of(data), base_case(data)
    for exhibit in display.figures(base):
        yield exhibit, words
    for exhibit in sensitivity(data, main_outputs(data)[: display.plotted]):
        yield exhibit, ""
