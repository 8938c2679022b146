"""The keys of ``joint_extremes``."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from metocean_dist.core.errors import suggest
from metocean_dist.core.settings import Number, Unit, Whole, distinct
from metocean_dist.core.variable_names import (
    WAVE_PERIOD,
    is_never_negative,
    is_wave_height,
    named_height,
)
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.kinds.joint_extremes.combinations import Combination, parse_combinations
from metocean_dist.methods.extremes.settings import (
    EventRate,
    TailSettings,
    wants_maxima,
    with_default,
)
from metocean_dist.methods.joint.margins import QUANTILE
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.percentiles import DEFAULT_PERCENTILES, Percentiles

DEPENDENCE_RATES = {"heffernan_tawn": 20.0, "power_law": 10.0}
"""The events a year to which each model is fitted, unless the job chooses the events itself."""

_Names = Annotated[tuple[str, ...], BeforeValidator(bounded_list), AfterValidator(distinct)]
_Hours = Annotated[Number, Field(ge=0, le=744)]
_Averaging = Annotated[
    Annotated[_Hours, Tag("hours")] | Annotated[dict[str, _Hours], Tag("table")],
    Discriminator(lambda value: "table" if isinstance(value, Mapping) else "hours"),
    Unit("h"),
]


class JointSettings(TailSettings):
    """The keys of ``extremes`` for the conditioning variable, and those of the joint model."""

    variable: str = Field(
        description="The conditioning variable: the one whose events and return levels are found."
    )
    associated: _Names = Field(
        min_length=1,
        description="The variables whose values at the return levels of variable are wanted.",
    )
    dependence: Literal["heffernan_tawn", "power_law"] = Field(
        "heffernan_tawn",
        description=(
            "The model of the associated variables. heffernan_tawn suits any variable. power_law "
            "needs positive variables, and is meant for wave periods and wind speeds given Hs."
        ),
    )
    dependence_events_per_year: EventRate | None = Field(
        None,
        description=(
            "The number of peaks a year from which the joint model is built. It does not affect "
            "the return levels. The default is 20 for heffernan_tawn and 10 for power_law. If "
            "threshold or events_per_year is given, or for annual maxima, the default is to use "
            "the events of the return levels."
        ),
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES
    averaging: _Averaging = Field(
        0.0,
        description=(
            "The time, centred on each peak, over which the associated variables are averaged. "
            "Give one number, or a table such as { water_level = 3 }."
        ),
    )
    both_tails: _Names | None = Field(
        None,
        description=(
            "For heffernan_tawn, the associated variables whose distribution gets a GPD in its "
            "lower tail too. The default is those that can be negative, such as water_level."
        ),
    )
    margin_quantile: Number = Field(
        QUANTILE,
        gt=0.5,
        lt=1,
        description=(
            "For heffernan_tawn, the quantile above which a variable's distribution over the "
            "events is a fitted GPD. Below it, the distribution is empirical."
        ),
    )
    dependence_quantile: Number = Field(
        QUANTILE,
        gt=0.5,
        lt=1,
        description=(
            "For heffernan_tawn, the dependence is fitted to the events in which the conditioning "
            "variable lies above this quantile."
        ),
    )
    constrained: bool = Field(
        True,
        description=(
            "For heffernan_tawn, whether to apply Keef's constraints, which keep the model "
            "between full negative and full positive dependence."
        ),
    )
    combinations: list[Combination] | None = Field(
        None,
        description=(
            "Sets of values for which to compute the return period of exceeding all of them in "
            "one event, such as [{ hs = 8, water_level = 1.5 }, { hs = 8, water_level = "
            "{ below = -1 } }]. A list in a table gives one combination for each of its values."
        ),
    )
    trials: Whole = Field(
        100_000,
        ge=100,
        le=10_000_000,
        description="The number of events that are simulated for each joint return period.",
    )
    curve_points: Whole = Field(
        41,
        ge=0,
        le=1001,
        description=(
            "The number of points on each curve of constant density. It must be odd, or 0 to "
            "leave the curves out."
        ),
    )
    resamples: Whole = Field(
        0,
        ge=0,
        le=100_000,
        description="The number of bootstrap resamples. With 0, no intervals are computed.",
    )

    @model_validator(mode="before")
    @classmethod
    def _default_dependence_rate(cls, table: Any) -> Any:
        # This runs before the base class fills in events_per_year.
        if not isinstance(table, Mapping) or wants_maxima(table):
            return table
        if any(table.get(key) is not None for key in ("threshold", "events_per_year")):
            return table
        rate = DEPENDENCE_RATES.get(str(table.get("dependence", "heffernan_tawn")))
        return with_default(table, "dependence_events_per_year", rate)

    @field_validator("combinations", mode="before")
    @classmethod
    def _parse_combinations(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None or "variable" not in info.data:
            return None
        sign = -1 if info.data.get("tail") == "lower" else 1
        return parse_combinations(value, info.data["variable"], sign) or None

    @model_validator(mode="after")
    def _check_joint(self) -> Self:
        for name in self.associated:
            if is_direction(name):
                raise ValueError(
                    f"'{name}' is a direction, which has no high or low values. Remove it from "
                    "associated, and use directional_extremes for extremes by direction."
                )
        if self.variable in self.associated:
            raise ValueError(
                f"'{self.variable}' is the conditioning variable. Remove it from associated."
            )
        named = {
            "averaging": list(self.averaging) if isinstance(self.averaging, dict) else [],
            "both_tails": list(self.both_tails or ()),
            "combinations": [n for c in self.combinations or () for n in c if n != self.variable],
        }
        for key, names in named.items():
            if unknown := [name for name in names if name not in self.associated]:
                raise ValueError(
                    f"{key} names '{unknown[0]}', which is not in associated. "
                    f"{suggest(unknown[0], self.associated)}"
                )
        if self.curve_points and (self.curve_points < 3 or self.curve_points % 2 == 0):
            raise ValueError(
                "curve_points must be odd and at least 3. Give 41, or 0 for no curves."
            )
        if self.resamples and self.interval == "profile":
            raise ValueError(
                "the profile interval is for the return level alone. Remove interval, or resamples."
            )
        if self.dependence_events_per_year is not None and self.annual:
            raise ValueError(
                "dependence_events_per_year has no meaning for annual maxima. Remove it, or set "
                'sampling = "peaks".'
            )
        return self

    @model_validator(mode="after")
    def _check_power_law(self) -> Self:
        if not self.power_law:
            return self
        remedy = 'Use dependence = "heffernan_tawn"'
        if self.tail == "lower":
            raise ValueError(f"a power law describes the upper tail only. {remedy}.")
        for name in (self.variable, *self.associated):
            if quantity(name) and not is_never_negative(name):
                raise ValueError(
                    f"'{name}' is a signed variable, or has no natural zero, and a power law "
                    f"needs a positive magnitude such as a period or a speed. {remedy} for it."
                )
        return self

    @property
    def power_law(self) -> bool:
        """Whether the dependence is a power law."""
        return self.dependence == "power_law"


def averaging_hours(settings: JointSettings, name: str) -> float:
    """Give the hours over which an associated variable is averaged."""
    averaging = settings.averaging
    return averaging.get(name, 0.0) if isinstance(averaging, dict) else averaging


def grows_with_waves(settings: JointSettings, name: str) -> bool:
    """Tell whether an associated variable is a wave period or a wind speed, given high waves."""
    period_or_wind = bool(re.fullmatch(WAVE_PERIOD, name)) or named_height(name) is not None
    return period_or_wind and is_wave_height(settings.variable) and settings.tail == "upper"
