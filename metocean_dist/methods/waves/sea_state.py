"""The periods of sea states: read where the hindcast has them, and derived where it has not."""

from collections.abc import Mapping
from typing import ClassVar, Self, get_args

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

# The nearest relatives of each type come first.
_SOURCES: dict[PeriodType, tuple[PeriodType, ...]] = {
    "tp": ("tp", "te", "t01", "t02"),
    "te": ("te", "t01", "tp", "t02"),
    "t01": ("t01", "t02", "te", "tp"),
    "t02": ("t02", "t01", "te", "tp"),
}


class PeriodSettings(Settings):
    """The keys of an analysis that needs wave periods of certain types."""

    period_types: ClassVar[tuple[PeriodType, ...]]
    """The types that the analysis needs."""

    variable: str = Field("hs", description="The significant wave height, such as hs or hs_sea.")
    period_variables: dict[PeriodType, str] | None = Field(
        None,
        description=(
            'The variables of periods by their type, as in { t02 = "TM" }. By default, those of '
            "tp, t01, t02 and te that go with variable. A type that is missing is derived."
        ),
    )
    gamma: Number | None = Field(
        None,
        ge=jonswap.LOWEST_GAMMA,
        le=jonswap.HIGHEST_GAMMA,
        description="JONSWAP's peak enhancement. By default it follows from Tp / sqrt(Hs).",
    )

    @model_validator(mode="after")
    def _check_height(self) -> Self:
        if quantity(self.variable) and not self.variable.startswith("hs"):
            raise ValueError(f"'{self.variable}' is no significant wave height. Give one, as hs.")
        return self

    def check_sea_states(self, layout: Layout) -> None:
        """Refuse variables that cannot be the heights and periods of sea states."""
        wanted = [(self.variable, "m", "significant wave height")] if self.variable else []
        for name, unit, what in wanted + [(name, "s", "period") for name in self.period_names]:
            require_series(layout, name)
            require_units(layout, name, unit, what)

    @property
    def partition(self) -> str:
        """The suffix, such as ``_sea``, of the variables that go with ``variable``."""
        return self.variable[2:] if self.variable.startswith("hs_") else ""

    def usual_periods(self, layout: Layout) -> dict[PeriodType, str]:
        """The periods of a hindcast that go with ``variable``."""
        usual = {kind: f"{kind}{self.partition}" for kind in get_args(PeriodType)}
        return {kind: name for kind, name in usual.items() if name in layout.fields}

    def with_periods(self, layout: Layout) -> Self:
        """These settings with just the ``period_variables`` that are to be read of a hindcast."""
        there = self.period_variables or self.usual_periods(layout)
        if not there:
            usual = [f"{kind}{self.partition}" for kind in get_args(PeriodType)]
            raise InputError(
                f"the hindcast has no wave period: none of {', '.join(usual)}. If one is "
                'there under another name, give its type, as in period_variables = { t02 = "Tz" }.'
            )
        used = {_source(kind, there) for kind in self.period_types}
        return self.model_copy(update={"period_variables": {k: there[k] for k in sorted(used)}})

    @property
    def period_names(self) -> tuple[str, ...]:
        """The variables of periods to read."""
        return tuple((self.period_variables or {}).values())

    def period_notes(self) -> dict[str, str]:
        """An attribute that names the derived periods, if there are any."""
        there = self.period_variables or {}
        derived = [kind for kind in self.period_types if kind not in there]
        words = ", ".join(f"{kind} from {there[_source(kind, there)]}" for kind in derived)
        return {"derived_periods": f"{words}, by JONSWAP's ratios"} if derived else {}

    def enhancement(self, hs: Array, tp: Array) -> Floats:
        """The gamma of sea states."""
        return np.full(hs.shape, self.gamma) if self.gamma else jonswap.peak_enhancement(hs, tp)

    def period(self, kind: PeriodType, values: Mapping[str, Array]) -> Floats:
        """The periods of one type, from the values of ``variable`` and the `period_names`."""
        there, hs = self.period_variables or {}, values[self.variable]
        source = _source(kind, there)
        given = np.asarray(values[there[source]], np.float64)
        if source == kind:
            return given
        if self.gamma:
            tp = given / jonswap.period_ratio(source, self.gamma)
        else:
            tp = jonswap.peak_period(hs, given, source)
        return tp * jonswap.period_ratio(kind, self.enhancement(hs, tp))


def _source(kind: PeriodType, there: Mapping[PeriodType, str]) -> PeriodType:
    return next(source for source in _SOURCES[kind] if source in there)
