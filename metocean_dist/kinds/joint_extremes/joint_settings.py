"""The keys of ``joint_extremes``."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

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
from metocean_dist.core.settings import Number, Whole, distinct
from metocean_dist.core.variables import is_direction
from metocean_dist.kinds.joint_extremes.combinations import Combination, parse_combinations
from metocean_dist.methods.extremes.settings import FitSettings
from metocean_dist.methods.joint.margins import QUANTILE
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.percentiles import DEFAULT_PERCENTILES, Percentiles

_Names = Annotated[tuple[str, ...], BeforeValidator(bounded_list), AfterValidator(distinct)]
_Hours = Annotated[Number, Field(ge=0, le=744)]
_Averaging = Annotated[
    Annotated[_Hours, Tag("hours")] | Annotated[dict[str, _Hours], Tag("table")],
    Discriminator(lambda value: "table" if isinstance(value, Mapping) else "hours"),
]


class JointSettings(FitSettings):
    """The keys of ``extremes`` for the conditioning variable, and those of the joint model."""

    variable: str = Field(description="The conditioning variable, whose events are taken.")
    associated: _Names = Field(
        min_length=1, description="The variables that are read at the peaks of those events."
    )
    percentiles: Percentiles = DEFAULT_PERCENTILES
    averaging: _Averaging = Field(
        0.0,
        description=(
            "Hours, centred on the peak, over which the associated variables are averaged: one "
            "number, or a table such as { water_level = 3 }."
        ),
    )
    both_tails: _Names | None = Field(
        None,
        description=(
            "The associated variables whose lower tail is fitted too. By default the signed ones, "
            "such as water_level."
        ),
    )
    margin_quantile: Number = Field(
        QUANTILE, gt=0.5, lt=1, description="The share of the events below a margin's upper tail."
    )
    dependence_quantile: Number = Field(
        QUANTILE,
        gt=0.5,
        lt=1,
        description="The dependence is fitted to the events above this share.",
    )
    constrained: bool = Field(True, description="Whether Keef's constraints are applied.")
    combinations: list[Combination] | None = Field(
        None,
        description=(
            "Values whose return period of being exceeded together is wanted, such as "
            "[{ hs = 8, water_level = 1.5 }, { hs = 8, water_level = { below = -1 } }]. Lists in "
            "a table give every combination."
        ),
    )
    trials: Whole = Field(
        100_000, ge=100, le=10_000_000, description="Events simulated for each combination."
    )
    curve_points: Whole = Field(
        41, ge=0, le=1001, description="Points on a curve of constant density: odd, or 0 for none."
    )
    resamples: Whole = Field(
        0, ge=0, le=100_000, description="Resamples of a bootstrap; 0 for no intervals."
    )
    stored_events: Whole | None = Field(
        None, ge=1, description="Room for the events, as in extremes. The largest are kept."
    )

    @field_validator("combinations", mode="before")
    @classmethod
    def _spell_out(cls, value: Any, info: ValidationInfo) -> Any:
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
        return self

    def averaging_of(self, name: str) -> float:
        """The hours over which an associated variable is averaged."""
        return self.averaging.get(name, 0.0) if isinstance(self.averaging, dict) else self.averaging
