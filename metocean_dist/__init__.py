"""Weather windows, waiting time and extremes for every cell of a wind and wave hindcast.

The names in ``__all__`` are the whole public interface. Each is imported when it is first used, so
that the command line starts quickly. ``__init__.pyi`` has their signatures for editors and mypy;
``make generated`` writes it.
"""

import importlib
from typing import Any

from metocean_dist.framework.registry import BUILT_IN, find_kind

__version__ = "1.0.0"

# Each built-in kind is a public function too, under the kind's name.
_NAMES_BY_MODULE = {
    "checking": ("check_kind",),
    "core.errors": ("InputError", "RunError"),
    "core.flags": ("Status", "WarningFlag"),
    "core.layout": ("Layout",),
    "core.settings": ("FileKey", "Unit"),
    "framework.analysis": ("Analysis",),
    "framework.kind": ("Bound", "Correction", "Inputs", "Kind", "Memory", "each_site"),
    "framework.outputs": ("TIME_UNITS", "Block", "Output", "flag_outputs"),
    "framework.registry": ("register",),
    "framework.tile": ("PreparationStep", "Tile"),
    "functions": ("as_function", "derive"),
    "hindcast.opening": ("open_hindcast",),
    "kinds.contours.from_parameters": ("contours_from_parameters",),
    "methods.extremes.wind_scaling": ("eurocode_wind", "scale_by_ratio", "scale_to_height"),
    "kinds.maintenance.record_length": ("record_length_error",),
    "kinds.waiting_time.from_intervals": ("waiting_time_from_intervals",),
    "pyextremes_bridge": ("to_pyextremes",),
    "inspect_and_ingest": ("ingest", "inspect"),
    "report.figures.chart": ("chart",),
    "report.presentation": ("Presentation",),
    "report.products": ("export", "map_figure", "screen", "site_figures", "write_report"),
    "report.results": ("open_results",),
    "report.screening.screening_result": ("Screening",),
    "runner": ("run",),
}
_MODULES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

__all__ = sorted([*_MODULES, *BUILT_IN])


def __getattr__(name: str) -> Any:
    if name in BUILT_IN:
        found = __getattr__("as_function")(find_kind(name))
        found.__module__ = __name__  # where pickle looks for it
    elif name in _MODULES:
        found = getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
    else:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
