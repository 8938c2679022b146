"""Weather windows, waiting time and extremes for every cell of a wind and wave hindcast.

These names are the whole public interface. They are imported when first used, so that the command
line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from metocean_dist.analyses.base import TIME_UNITS, Analysis, Block, Inputs, Memory, Output
    from metocean_dist.analyses.contours.from_parameters import contours_from_parameters
    from metocean_dist.analyses.maintenance.record_length import record_length_error
    from metocean_dist.analyses.operability.from_intervals import waiting_time_from_intervals
    from metocean_dist.analyses.registry import register
    from metocean_dist.analyses.schema import flag_outputs
    from metocean_dist.analyses.tile import Tile
    from metocean_dist.analyses.wind.extreme import eurocode_wind, scale_by_ratio, scale_to_height
    from metocean_dist.core.errors import InputError, RunError
    from metocean_dist.core.flags import Status, WarningFlag
    from metocean_dist.functions import (
        air,
        as_function,
        campaign,
        contours,
        derive,
        directional_extremes,
        extreme_wind,
        extremes,
        joint_extremes,
        long_term_correction,
        maintenance,
        maximum_waves,
        misalignment,
        monthly_extremes,
        persistence,
        scatter,
        shear,
        statistics,
        turbulence,
        waiting_time,
        wave_by_wave,
        weather_windows,
        wind_climate,
    )
    from metocean_dist.hindcast.opening import open_hindcast
    from metocean_dist.peers import to_pyextremes
    from metocean_dist.preparing import ingest, inspect
    from metocean_dist.report.products import export, map_figure, screen, site_figures, write_report
    from metocean_dist.report.results import open_results
    from metocean_dist.report.screening.outcome import Screening
    from metocean_dist.runner import run

__all__ = [
    "TIME_UNITS",
    "Analysis",
    "Block",
    "InputError",
    "Inputs",
    "Memory",
    "Output",
    "RunError",
    "Screening",
    "Status",
    "Tile",
    "WarningFlag",
    "air",
    "as_function",
    "campaign",
    "contours",
    "contours_from_parameters",
    "derive",
    "directional_extremes",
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

# Every other public name is in the module `functions`.
_MODULES = {
    **dict.fromkeys(
        ("TIME_UNITS", "Analysis", "Block", "Inputs", "Memory", "Output"), "analyses.base"
    ),
    **dict.fromkeys(("InputError", "RunError"), "core.errors"),
    **dict.fromkeys(("Status", "WarningFlag"), "core.flags"),
    **dict.fromkeys(("ingest", "inspect"), "preparing"),
    **dict.fromkeys(
        ("eurocode_wind", "scale_by_ratio", "scale_to_height"), "analyses.wind.extreme"
    ),
    **dict.fromkeys(
        ("export", "map_figure", "screen", "site_figures", "write_report"), "report.products"
    ),
    "Screening": "report.screening.outcome",
    "flag_outputs": "analyses.schema",
    "Tile": "analyses.tile",
    "contours_from_parameters": "analyses.contours.from_parameters",
    "open_hindcast": "hindcast.opening",
    "open_results": "report.results",
    "record_length_error": "analyses.maintenance.record_length",
    "register": "analyses.registry",
    "run": "runner",
    "to_pyextremes": "peers",
    "waiting_time_from_intervals": "analyses.operability.from_intervals",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES.get(name, 'functions')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
