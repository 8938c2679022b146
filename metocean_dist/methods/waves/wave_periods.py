"""The wave periods of sea states: read from the hindcast, or derived from another type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, get_args

import numpy as np
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Settings
from metocean_dist.core.variables import quantity
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.input_checks import require_series, require_units
from metocean_dist.methods.waves import jonswap
from metocean_dist.methods.waves.jonswap import PeriodType

# For each type of period, the types from which it is best derived, in order.
_SOURCES: dict[PeriodType, tuple[PeriodType, ...]] = {
    "tp": ("tp", "te", "t01", "t02"),
    "te": ("te", "t01", "tp", "t02"),
    "t01": ("t01", "t02", "te", "tp"),
    "t02": ("t02", "t01", "te", "tp"),
}


class SeaStateKeys(Settings):
    """The keys that say which variables give the height and the periods of the sea states."""

    variable: str = Field(
        "hs", description="The variable of significant wave heights, such as hs or hs_sea."
    )
    period_variables: dict[PeriodType, str] | None = Field(
        None,
        description=(
            'The variables of wave periods by their type, as in { t02 = "TM" }. By default, tp, '
            "t01, t02 and te are looked for, with the same suffix as variable (such as _sea). A "
            "type that the hindcast lacks is derived from another by the JONSWAP spectrum."
        ),
    )
    gamma: Number | None = Field(
        None,
        ge=jonswap.LOWEST_GAMMA,
        le=jonswap.HIGHEST_GAMMA,
        description=(
            "The peak enhancement factor of the JONSWAP spectrum. By default, each sea state has "
            "its own, which follows from Tp / sqrt(Hs)."
        ),
    )

    @model_validator(mode="after")
    def _check_height(self) -> Self:
        if quantity(self.variable) and not self.variable.startswith("hs"):
            raise ValueError(
                f"'{self.variable}' is not a significant wave height. Give one, such as hs."
            )
        return self


def partition_suffix(variable: str) -> str:
    """Give the suffix, such as ``_sea``, of the variables that belong to a wave height."""
    return variable[2:] if variable.startswith("hs_") else ""


def available_periods(variable: str, layout: Layout) -> dict[PeriodType, str]:
    """Find the periods in a hindcast that belong to a wave height, by their usual names."""
    usual = {kind: f"{kind}{partition_suffix(variable)}" for kind in get_args(PeriodType)}
    return {kind: name for kind, name in usual.items() if name in layout.fields}


def periods_to_read(
    variable: str,
    given: Mapping[PeriodType, str] | None,
    needed: Sequence[PeriodType],
    layout: Layout,
) -> dict[PeriodType, str]:
    """Choose the variables from which the ``needed`` types of period are read or derived."""
    available = given or available_periods(variable, layout)
    if not available:
        usual = [f"{kind}{partition_suffix(variable)}" for kind in get_args(PeriodType)]
        raise InputError(
            f"the hindcast has no wave period: none of {', '.join(usual)}. If one is "
            'there under another name, give its type, as in period_variables = { t02 = "Tz" }.'
        )
    return {kind: available[kind] for kind in sorted({_source(k, available) for k in needed})}


def check_sea_states(keys: SeaStateKeys, layout: Layout) -> None:
    """Refuse variables that cannot be the heights and periods of sea states."""
    wanted = [(keys.variable, "m", "significant wave height")] if keys.variable else []
    wanted += [(name, "s", "period") for name in (keys.period_variables or {}).values()]
    for name, unit, what in wanted:
        require_series(layout, name)
        require_units(layout, name, unit, what)


@dataclass(frozen=True)
class WavePeriods:
    """The variables of periods that are read, and the gamma by which other types are derived.

    Attributes:
        variables: Pairs of a type of period and the name of its variable.
        gamma: The peak enhancement of JONSWAP, or None if it follows from Tp / sqrt(Hs).
    """

    variables: tuple[tuple[PeriodType, str], ...]
    gamma: float | None

    @classmethod
    def of(cls, keys: SeaStateKeys) -> Self:
        """Take them from keys whose ``period_variables`` have been filled in."""
        return cls(tuple((keys.period_variables or {}).items()), keys.gamma)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables to read."""
        return tuple(name for _, name in self.variables)

    def notes(self, needed: Sequence[PeriodType]) -> dict[str, str]:
        """Make the attribute that lists the derived ones among these types, if there are any."""
        read = dict(self.variables)
        derived = [f"{k} from {read[_source(k, read)]}" for k in needed if k not in read]
        return {"derived_periods": f"{', '.join(derived)}, by JONSWAP's ratios"} if derived else {}

    def gammas(self, hs: Array, tp: Array) -> Floats:
        """Give the peak enhancement of sea states, from Hs in m and Tp in s."""
        return np.full(hs.shape, self.gamma) if self.gamma else jonswap.peak_enhancement(hs, tp)

    def peak_period(self, hs: Array, period: Floats, kind: PeriodType) -> Floats:
        """Derive Tp from periods of another type."""
        if self.gamma:
            return period / jonswap.period_ratio(kind, self.gamma)
        return jonswap.peak_period(hs, period, kind)

    def period(self, kind: PeriodType, hs: Array, series: Mapping[str, Array]) -> Floats:
        """Read or derive the periods of one type. ``series`` has the values of the `names`."""
        read = dict(self.variables)
        source = _source(kind, read)
        given = np.asarray(series[read[source]], np.float64)
        if source == kind:
            return given
        tp = self.peak_period(hs, given, source)
        return tp * jonswap.period_ratio(kind, self.gammas(hs, tp))


def _source(kind: PeriodType, available: Mapping[PeriodType, str]) -> PeriodType:
    return next(source for source in _SOURCES[kind] if source in available)
