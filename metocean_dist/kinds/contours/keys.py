"""The keys that ``contours`` and `contours_from_parameters` share, and what follows from them."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, cast, get_args

from pydantic import BeforeValidator, Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, Settings, Unit, Whole
from metocean_dist.core.variable_names import is_wave_height
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.kinds.contours.joint_model import Family
from metocean_dist.methods.extremes.settings import ReturnPeriods
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.waves.jonswap import PeriodType, period_ratio

_STEEPEST_T02 = 0.1  # the highest possible 2 pi Hs / (g T02^2)
_GAMMA = 3.3  # of the JONSWAP spectrum that converts this limit to other types of period


def _three_values(value: Any) -> list[Any]:
    if len(values := bounded_list(value)) != 3:
        raise ValueError(f"a dependence function has 3 coefficients, not {len(values)}. Give 3.")
    return values


Coefficients = Annotated[tuple[Number, Number, Number], BeforeValidator(_three_values)]


class GivenModel(Settings):
    """The parameters of a joint distribution that is used in place of a fit."""

    scale: Annotated[Number, Unit(of_key="variable")] = Field(
        gt=0, description="The scale of the Weibull distribution of variable."
    )
    shape: Number = Field(gt=0, description="The shape of the Weibull distribution of variable.")
    location: Annotated[Number, Unit(of_key="variable")] = Field(
        0.0, description="The location (lower end) of the Weibull distribution of variable."
    )
    a: Coefficients = Field(
        description=(
            "The coefficients [a0, a1, a2] of a0 + a1 x^a2, where x is variable. This is the mean "
            "of the logarithm of associated (lognormal), its scale (weibull) or its median "
            "(exponentiated_weibull)."
        )
    )
    b: Coefficients = Field(
        description=(
            "The coefficients [b0, b1, b2] of the spread of associated, where x is variable. For "
            "lognormal, the standard deviation of its logarithm is b0 + b1 exp(b2 x). For the "
            "Weibull distributions, the shape is b0 + b1 x^b2."
        )
    )


class ContourKeys(Settings):
    """The keys that say which contours of which two variables are wanted."""

    former_keys: ClassVar[Mapping[str, str]] = {
        "points": "curve_points",
        "min_states": "min_samples",
    }

    variable: str = Field(
        "hs", description="The main variable: a significant wave height or a wind speed."
    )
    associated: str | None = Field(
        None,
        description=(
            "The second variable. With a wind speed, the default is hs. With Hs, it is the first "
            "of tp, t02, t01 and te that the hindcast has."
        ),
    )
    period_type: PeriodType | None = Field(
        None,
        description=(
            "The type of wave period that associated is, if its name is not one of the usual ones."
        ),
    )
    conditional: Family | None = Field(
        None,
        description=(
            "For iform and isorm, the distribution of associated at a given value of variable. The "
            "default is lognormal for a period, exponentiated_weibull for Hs, and else weibull."
        ),
    )
    method: Literal["iform", "isorm", "direct"] = Field(
        "iform",
        description=(
            "How the contour is found. direct (recommended) fits storm peaks, so that storms cross "
            "any one tangent of the contour once in the return period, and gives a band of "
            "uncertainty. iform and isorm fit a joint distribution to all sea states. With iform, "
            "the sea states beyond any one tangent occur once in the return period. With isorm, "
            "all sea states outside the contour together do."
        ),
    )
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    state_duration: Annotated[Number | None, Unit("h")] = Field(
        None,
        ge=1e-3,
        description=(
            "For iform and isorm, the duration of one sea state, which turns a return period into "
            "a probability. The default is the hindcast's time step. The series is not averaged."
        ),
    )
    curve_points: Whole = Field(
        361,
        ge=5,
        le=10_000,
        description=(
            "The number of points that are stored along each contour. The last point repeats the "
            "first. This key may also be written as points."
        ),
    )
    model: GivenModel | None = Field(
        None,
        description=(
            "For iform and isorm, the parameters of a joint distribution to use in place of a fit: "
            "a table with scale, shape, location, a = [a0, a1, a2] and b = [b0, b1, b2]."
        ),
    )

    @model_validator(mode="after")
    def _check_variables(self) -> Self:
        if self.variable == self.associated:
            raise ValueError(f"variable and associated are both '{self.variable}'. Change one.")
        for name in (self.variable, self.associated or ""):
            known = quantity(name)
            if is_direction(name) or (known and known.lowest < -1):
                raise ValueError(
                    f"'{name}' is a direction or can be negative, and a contour needs two "
                    "magnitudes. Give a wave height, a period or a speed."
                )
        period = period_type_of(self)
        if self.period_type and period != self.period_type:
            raise ValueError(
                f"'{self.associated}' is not a period of the type {self.period_type}. Remove "
                "period_type."
            )
        if self.method == "direct":
            return self
        if self.associated and not (quantity(self.associated) or period or self.conditional):
            raise ValueError(
                f"'{self.associated}' is not a known variable. If it is a wave period, give its "
                "period_type; if not, give conditional."
            )
        if self.model and not self.conditional and self.associated and not period:
            raise ValueError(
                "the meaning of model's a and b depends on the distribution. Give conditional."
            )
        return self


def period_type_of(keys: ContourKeys) -> PeriodType | None:
    """Tell which type of wave period ``associated`` is, or None if it is not a period."""
    if not quantity(keys.associated or ""):
        return keys.period_type
    stem = (keys.associated or "").partition("_")[0]
    return cast(PeriodType, stem) if stem in get_args(PeriodType) else None


def conditional_family(keys: ContourKeys) -> Family:
    """Name the distribution of ``associated``: the given one, or else the usual one."""
    if keys.conditional:
        return keys.conditional
    if period_type_of(keys):
        return "lognormal"
    return "exponentiated_weibull" if is_wave_height(keys.associated or "") else "weibull"


def steepness_limit(keys: ContourKeys) -> float | None:
    """Give the highest possible 2 pi Hs / (g T^2), or None unless the pair is Hs with a period."""
    period = period_type_of(keys)
    if period is None or (quantity(keys.variable) and not is_wave_height(keys.variable)):
        return None
    ratio = period_ratio("t02", _GAMMA) / period_ratio(period, _GAMMA)
    return float(_STEEPEST_T02 * ratio**2)


def default_associated(variable: str, available: Collection[str]) -> str:
    """Choose the second variable of a contour from those that a hindcast has."""
    if variable.startswith("wind_speed"):
        return "hs"
    if not is_wave_height(variable):
        raise InputError(f"'{variable}' has no default second variable. Give associated.")
    names = [f"{kind}{variable[2:]}" for kind in ("tp", "t02", "t01", "te")]
    if found := [name for name in names if name in available]:
        return found[0]
    raise InputError(
        f"the hindcast has no wave period: none of {', '.join(names)}. Name the second variable, "
        'as in associated = "wind_speed", or associated = "Tz" with period_type = "t02".'
    )
