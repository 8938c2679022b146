"""The keys that turn a model into contours, and the outputs that need no record."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, cast, get_args

import numpy as np
import xarray as xr
from pydantic import BeforeValidator, Field, model_validator
from scipy.special import ndtri

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.settings import Number, Settings, Whole
from metocean_dist.core.variable_names import is_wave_height
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.kinds.contours.conditional import FAMILIES, Family
from metocean_dist.kinds.contours.marginal import Weibull
from metocean_dist.kinds.contours.model import Model
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.coordinates import count_coordinate, return_period_coordinate
from metocean_dist.methods.extremes.settings import ReturnPeriods
from metocean_dist.methods.keys import bounded_list
from metocean_dist.methods.outputs import in_units_of
from metocean_dist.methods.waves.jonswap import PeriodType, period_ratio

SEARCH_POINTS = 2049

_STEEPEST = 0.1  # of 2 pi Hs / (g T02^2)
_GAMMA = 3.3


def _three(value: Any) -> list[Any]:
    if len(values := bounded_list(value)) != 3:
        raise ValueError(f"a dependence function has 3 coefficients, not {len(values)}. Give 3.")
    return values


Three = Annotated[tuple[Number, Number, Number], BeforeValidator(_three)]


class GivenModel(Settings):
    """The parameters of a model that is not to be fitted."""

    scale: Number = Field(gt=0)
    shape: Number = Field(gt=0)
    location: Number = 0.0
    a: Three
    b: Three

    def of(self, family: Family) -> Model:
        """The model, with this conditional distribution."""
        marginal = Weibull(self.scale, self.shape, self.location)
        return Model(marginal, FAMILIES[family](self.a, self.b))


class ContourSettings(Settings):
    """Which contours of which two variables are wanted."""

    former_keys: ClassVar[Mapping[str, str]] = {
        "points": "curve_points",
        "min_states": "min_samples",
    }

    variable: str = Field(
        "hs", description="The variable with a distribution of its own: Hs, or a wind speed."
    )
    associated: str | None = Field(
        None,
        description=(
            "The variable that depends on it. By default hs with a wind speed, and with Hs the "
            "first of tp, t02, t01 and te that the hindcast has."
        ),
    )
    period_type: PeriodType | None = Field(
        None, description="tp, t01, t02 or te, if associated is a period under another name."
    )
    conditional: Family | None = Field(
        None,
        description=(
            "The distribution of associated: lognormal (the default for a period), "
            "exponentiated_weibull (for Hs) or weibull (for anything else)."
        ),
    )
    method: Literal["iform", "isorm"] = Field(
        "iform",
        description=(
            "iform: the states beyond any one tangent come once in the return period. isorm: all "
            "states outside the contour together do."
        ),
    )
    return_periods: ReturnPeriods = (1.0, 10.0, 50.0, 100.0)
    state_duration: Number | None = Field(
        None,
        ge=1e-3,
        description="Hours of one state. By default the hindcast's step. Nothing is averaged.",
    )
    curve_points: Whole = Field(
        361,
        ge=5,
        le=10_000,
        description="Points of a contour. The last repeats the first. Also called points.",
    )
    model: GivenModel | None = Field(
        None,
        description=(
            "Parameters to use instead of a fit: a table of scale, shape, location, "
            "a = [a0, a1, a2] and b = [b0, b1, b2]."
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
                    f"'{name}' is no magnitude, which these distributions need. Give a wave "
                    "height, a period or a speed."
                )
        if self.period_type and self.period != self.period_type:
            raise ValueError(
                f"'{self.associated}' is no period of the type {self.period_type}. Remove "
                "period_type."
            )
        if self.associated and not (quantity(self.associated) or self.period or self.conditional):
            raise ValueError(
                f"'{self.associated}' is not a known variable. If it is a wave period, give its "
                "period_type; if not, give conditional."
            )
        if self.model and not self.conditional and self.associated and not self.period:
            raise ValueError(
                "the meaning of model's a and b depends on the distribution. Give conditional."
            )
        return self

    @property
    def period(self) -> PeriodType | None:
        """The type of ``associated``, if it is a wave period."""
        if not quantity(self.associated or ""):
            return self.period_type
        stem = (self.associated or "").partition("_")[0]
        return cast(PeriodType, stem) if stem in get_args(PeriodType) else None

    @property
    def family(self) -> Family:
        """The conditional distribution."""
        other: Family = (
            "exponentiated_weibull" if is_wave_height(self.associated or "") else "weibull"
        )
        return self.conditional or ("lognormal" if self.period else other)

    @property
    def steepest(self) -> float | None:
        """The limit of the steepness in the period's own type, if there is a steepness."""
        if self.period is None or (quantity(self.variable) and not is_wave_height(self.variable)):
            return None
        ratio = period_ratio("t02", _GAMMA) / period_ratio(self.period, _GAMMA)
        return float(_STEEPEST * ratio**2)

    def radii(self) -> Floats:
        """The radius of each return period's circle, in standard normal variables."""
        chances = (self.state_duration or np.nan) / (YEAR_HOURS * np.array(self.return_periods))
        if chances.max() >= 0.5:
            raise InputError(
                f"a return period of {min(self.return_periods):g} years is no longer than two "
                f"states of {self.state_duration:g} h. Give return periods in years, and the "
                "state_duration in hours."
            )
        iform = self.method == "iform"
        return np.asarray(-ndtri(chances) if iform else np.sqrt(-2 * np.log(chances)))

    def contour_coordinates(self) -> dict[str, xr.Variable]:
        """The coordinates of the `contour_outputs`."""
        self.radii()  # refuses return periods that are too short
        point = "number of the point, from the largest value of the variable"
        return {
            "return_period": return_period_coordinate(self.return_periods, "of independent states"),
            "vertex": count_coordinate("vertex", self.curve_points, point),
        }

    def contour_outputs(self) -> dict[str, Output]:
        """The outputs of `draw`."""
        x, y = self.variable, self.associated or ""
        line, each = ("return_period", "vertex"), ("return_period",)
        outputs = {
            "contour_variable": in_units_of(x, line, "variable along the contour"),
            "contour_associated": in_units_of(y, line, "associated variable along the contour"),
            "variable_max": in_units_of(x, each, "largest value of the variable on the contour"),
            "associated_at_variable_max": in_units_of(y, each, "associated value at variable_max"),
            "associated_max": in_units_of(y, each, "largest associated value on the contour"),
            "variable_at_associated_max": in_units_of(x, each, "variable at associated_max"),
            "radius": Output(each, "1", "radius of the circle in standard normal variables"),
        }
        if self.steepest:
            meaning = "steepness 2 pi Hs / (g T^2) along the contour"
            outputs["contour_steepness"] = Output(line, "1", meaning)
            meaning = "highest Hs at which the contour is steeper than waves can be, or 0"
            outputs["too_steep_up_to"] = in_units_of(x, each, meaning)
        outputs |= {
            "scale": in_units_of(x, (), "scale of the variable's Weibull distribution"),
            "shape": Output((), "1", "shape of the variable's Weibull distribution"),
            "location": in_units_of(x, (), "location of the variable's Weibull distribution"),
        }
        for letter, which in (("a", "first"), ("b", "second")):
            meaning = f"coefficient of the {which} dependence function, for the variables' units"
            outputs |= {f"{letter}{at}": Output((), "1", meaning) for at in range(3)}
        return outputs

    def contour_notes(self) -> dict[str, str]:
        """Attributes that say what the coefficients mean and what is too steep."""
        formulas = ", ".join(FAMILIES[self.family].formulas)
        model = f"x = {self.variable} is Weibull, y = {self.associated} {self.family}: {formulas}"
        limit = {"steepness_limit": f"{self.steepest:.4f}"} if self.steepest else {}
        return {"joint_model": model} | limit

    def draw(self, model: Model) -> dict[str, Any]:
        """A model's contours, with ``status`` and ``warnings`` for each return period."""
        radii = self.radii()
        # The extremes and the flags come from points of their own, whatever is stored.
        angles = np.linspace(0, 2 * np.pi, SEARCH_POINTS)
        with np.errstate(all="ignore"):
            x, y = model.circles(
                radii, np.arange(self.curve_points) / (self.curve_points - 1) % 1 * 2 * np.pi
            )
            xs, ys = model.circles(radii, angles)
            spread = model.conditional.centre_and_spread(xs)[1]
            steepness, too_steep = _steepness(x, y), _steepness(xs, ys) > (self.steepest or np.inf)
        top = np.arange(len(radii)), ys.argmax(axis=1)
        found = {
            "contour_variable": x,
            "contour_associated": y,
            "variable_max": xs[:, 0],
            "associated_at_variable_max": ys[:, 0],
            "associated_max": ys[top],
            "variable_at_associated_max": xs[top],
            "contour_steepness": steepness,
            "too_steep_up_to": np.where(too_steep, xs, 0).max(axis=1),
        }
        exists = (np.isfinite(xs) & np.isfinite(ys) & (spread > 0)).all(axis=1)
        for values in found.values():
            values[~exists] = np.nan
        impossible: Any = np.zeros(len(xs), bool)
        for name, values in ((self.variable, xs), (self.period or self.associated or "", ys)):
            if known := quantity(name):
                impossible |= values.max(axis=1) > known.highest
        flags = {
            "status": np.where(exists, Status.OK, Status.OUT_OF_RANGE).astype(np.uint8),
            "warnings": flag(impossible & exists, WarningFlag.IMPLAUSIBLE_LEVEL)
            | flag(too_steep.any(axis=1) & exists, WarningFlag.TOO_STEEP),
        }
        return found | {"radius": radii} | model.parameters() | flags


def usual_associated(variable: str, there: Mapping[str, Any]) -> str:
    """The variable of a hindcast that goes with this one."""
    if variable.startswith("wind_speed"):
        return "hs"
    if not is_wave_height(variable):
        raise InputError(f"nothing goes with '{variable}' by default. Give associated.")
    names = [f"{kind}{variable[2:]}" for kind in ("tp", "t02", "t01", "te")]
    if found := [name for name in names if name in there]:
        return found[0]
    raise InputError(
        f"the hindcast has no wave period: none of {', '.join(names)}. Name the second variable, "
        'as in associated = "wind_speed", or associated = "Tz" with period_type = "t02".'
    )


def _steepness(hs: Floats, period: Floats) -> Floats:
    return np.where(hs > 0, 2 * np.pi * hs / (GRAVITY * period**2), 0.0)
