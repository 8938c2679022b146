"""The kinds of analysis that a job can name."""

from importlib.metadata import entry_points
from typing import Any, TypeVar

from metocean_dist.analyses.base import Analysis
from metocean_dist.analyses.climate.air import Air
from metocean_dist.analyses.climate.misalignment import Misalignment
from metocean_dist.analyses.climate.scatter import Scatter
from metocean_dist.analyses.climate.statistics import Statistics
from metocean_dist.analyses.contours.analysis import Contours
from metocean_dist.analyses.extremes.directional import DirectionalExtremes
from metocean_dist.analyses.extremes.monthly import MonthlyExtremes
from metocean_dist.analyses.extremes.overall import Extremes
from metocean_dist.analyses.joint.joint_extremes import JointExtremes
from metocean_dist.analyses.maintenance.campaign import Campaign
from metocean_dist.analyses.maintenance.lifetimes import Maintenance
from metocean_dist.analyses.operability.persistence import Persistence
from metocean_dist.analyses.operability.waiting_time import WaitingTime
from metocean_dist.analyses.operability.weather_windows import WeatherWindows
from metocean_dist.analyses.waves.maximum import MaximumWaves
from metocean_dist.analyses.waves.wave_by_wave import WaveByWave
from metocean_dist.analyses.wind.climate import WindClimate
from metocean_dist.analyses.wind.extreme import ExtremeWind
from metocean_dist.analyses.wind.long_term import LongTermCorrection
from metocean_dist.analyses.wind.shear import Shear
from metocean_dist.analyses.wind.turbulence import Turbulence
from metocean_dist.core.errors import InputError, suggest

BUILT_IN: tuple[type[Analysis[Any]], ...] = (
    WeatherWindows,
    Persistence,
    WaitingTime,
    Extremes,
    DirectionalExtremes,
    MonthlyExtremes,
    JointExtremes,
    MaximumWaves,
    WaveByWave,
    Contours,
    Statistics,
    Scatter,
    Misalignment,
    Air,
    WindClimate,
    Shear,
    Turbulence,
    LongTermCorrection,
    ExtremeWind,
    Campaign,
    Maintenance,
)

_KINDS = {record.kind: record for record in BUILT_IN}
_Record = TypeVar("_Record", bound=type[Analysis[Any]])


def register(record: _Record) -> _Record:
    """Let the jobs that this process runs name an analysis by its ``kind``. Also a decorator."""
    if any(record.kind == own.kind and record is not own for own in BUILT_IN):
        raise InputError(f"the kind '{record.kind}' is built in. Give your analysis another kind.")
    _KINDS[record.kind] = record
    return record


def find_kind(kind: str) -> type[Analysis[Any]]:
    """The analysis of this kind: built in, registered, or offered by an installed package."""
    if kind in _KINDS:
        return _KINDS[kind]
    offered = entry_points(group="metocean_dist.analyses")
    if kind not in offered.names:
        raise InputError(f"unknown kind '{kind}'. {suggest(kind, [*_KINDS, *offered.names])}")
    record: type[Analysis[Any]] = offered[kind].load()
    return record
