"""A turbine's power curve: reading it in any usual unit, checking it, and evaluating it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings, Unit
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.wind.power import power_at
from metocean_dist.methods.keys import bounded_list

STANDARD_DENSITY = 1.225
"""The air density for which a power curve is given, in kg/m3."""

_Column = Annotated[tuple[Annotated[Number, Field(ge=0)], ...], BeforeValidator(bounded_list)]

# Jonkman et al. (2009), NREL/TP-500-38060.
_NREL_5MW = {
    "speed": (3, 4, 5, 6, 7, 8, 9, 10, 11, 11.4, 25),
    "power": (40.5, 177.7, 403.9, 737.6, 1187.2, 1771.2, 2518.6, 3448.4, 4562.5, 5000, 5000),
}

# Each unit's factor to m/s or to kW, and a pattern of the ways in which headings spell it.
_Units = Mapping[str, tuple[float, str]]
_SPEED_UNITS: _Units = {
    "m/s": (1.0, r"m ?/ ?s(ec)?|m ?s ?\^?-1|mps"),
    "knots": (1852 / 3600, r"kn|kts?|knots?"),
    "km/h": (1 / 3.6, r"km ?[/p]? ?h(r|our)?|kph|(km|kilomet(er|re)s?) per hour"),
    "mph": (0.44704, r"mph|mi(les?)? ?(/|per)? ?h(r|our)?"),
    "ft/s": (0.3048, r"(ft|feet) ?(/|per)? ?s(ec(ond)?)?|fps"),
}
_POWER_UNITS: _Units = {
    "kW": (1.0, r"k ?w|kilowatts?"),
    "MW": (1e3, r"m ?w|megawatts?"),
    "W": (1e-3, r"(?<!\b[km] )w|watts?"),
}
_SPEED_HEADING = r"speed|^(wind|ws|u|v)\b|m/s"
_POWER_HEADING = r"^(?!.*(coef|norm|%))(.*power|p\b|.*\b[km]w\b)"

_RATED_POWERS = (100, 100_000)  # kW
_LOWEST_CUT_OUT = 14.9  # 15 m/s, less the rounding of a curve that is given in another unit


class PowerCurve(Settings):
    """A turbine's power against the wind speed. It is linear between the points, and zero outside.

    A CSV file states its units in the headings, as in "speed (knots)" and "power (MW)". Results
    record the curve in m/s and kW.
    """

    speed: Annotated[_Column, Unit("m s-1")] = Field(
        description="The wind speeds at the hub, in ascending order. See also speed_unit."
    )
    power: Annotated[_Column, Unit("kW")] = Field(
        description="The electrical power at each of the speeds. See also power_unit."
    )
    speed_unit: Literal["m/s", "knots", "km/h", "mph", "ft/s"] = Field(
        "m/s", exclude=True, description="The unit in which the list speed is given."
    )
    power_unit: Literal["kW", "MW", "W"] = Field(
        "kW", exclude=True, description="The unit in which the list power is given."
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        """Pick the two columns by their headings, and convert them to m/s and kW.

        This replaces the check of `Settings`, since a file may have any further columns.
        """
        if isinstance(table, str):
            if table.lower() != "nrel_5mw":
                raise ValueError(f"'{table}' is no power curve. Give nrel_5mw, or a CSV file.")
            return _NREL_5MW
        if not isinstance(table, Mapping):
            return table
        return {
            "speed": _read_column(table, "speed", _SPEED_HEADING, _SPEED_UNITS),
            "power": _read_column(table, "power", _POWER_HEADING, _POWER_UNITS),
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.speed) != len(self.power) or len(self.speed) < 2:
            raise ValueError("give as many powers as speeds, and at least two.")
        for before, after in zip(self.speed, self.speed[1:], strict=False):
            if after <= before:
                raise ValueError(
                    f"the speed {after:g} follows {before:g}. List the speeds in ascending order."
                )
        _check_power_unit(self.rated)
        for before, after in zip(self.power, self.power[1:], strict=False):
            if 0 < after < before / 100:
                raise ValueError(
                    f"the power falls from {before:g} to {after:g} kW. Write the numbers without "
                    "a mark between the thousands."
                )
        if self.speed[-1] < _LOWEST_CUT_OUT and self.power[-1] > 0:
            raise ValueError(
                f"the curve ends at {self.speed[-1]:.3g} m/s, so stronger wind would give nothing. "
                "Add the cut-out speed with its power, or end with a power of 0."
            )
        _check_speed_unit(self.speed, self.power)
        return self

    @property
    def rated(self) -> float:
        """The highest power, in kW."""
        return max(self.power)

    def at(self, speeds: Array, density: float = STANDARD_DENSITY) -> Floats:
        """Give the power in kW at wind speeds in m/s, in air of this density in kg/m3."""
        points = np.array(self.speed, float) / (density / STANDARD_DENSITY) ** (1 / 3)
        return power_at(speeds.ravel(), points, np.array(self.power, float)).reshape(speeds.shape)


def _read_column(table: Mapping[Any, Any], what: str, pattern: str, units: _Units) -> Any:
    """Find the column of the speed or of the power, and convert it from its stated unit."""
    headings = [key for key in table if key not in ("speed_unit", "power_unit")]
    for key in headings:
        if "unit" in str(key).lower() and isinstance(table[key], str):
            raise ValueError(f"unknown key '{key}'. State units in speed_unit and power_unit.")
    found = [key for key in headings if re.search(pattern, str(key).lower().replace("_", " "))]
    if len(found) != 1:
        raise ValueError(
            f"{'several' if found else 'none'} of {', '.join(map(repr, headings))} could be the "
            f"{what}. Keep one column 'speed (m/s)' and one 'power (kW)'."
        )
    stated = _units_in(str(found[0]), units)
    if len(stated) > 1:  # one of them may belong to the turbine's name, as in "IEA 15 MW (kW)"
        stated = _units_in(re.sub(r"(?i)\d[ _][km]w", "", str(found[0])), units) or stated
    if (key := table.get(f"{what}_unit")) is not None:
        if not (by_key := _units_in(str(key), units)):
            raise ValueError(f"{key!r} is no known {what}_unit. Give one of {', '.join(units)}.")
        stated |= by_key
    if len(stated) > 1:
        raise ValueError(
            f"'{found[0]}' is stated to be in {' and in '.join(sorted(stated))}. State one unit."
        )
    factor = units[stated.pop()][0] if stated else 1
    return [_converted(each, factor) for each in bounded_list(table[found[0]])]


def _converted(value: Any, factor: float) -> Any:
    """Multiply a number by a factor. Anything else is left for the field's validation to refuse."""
    try:
        return value if isinstance(value, bool | np.bool_) else factor * float(value)
    except (TypeError, ValueError):
        return value


def _units_in(text: str, units: _Units) -> set[str]:
    """Find the units that a heading such as "Wind speed [kts]" or "powerMW" states."""
    words = re.sub(r"(?i)(speed|power)", r" \1 ", text).lower().replace("_", " ")
    return {name for name, (_, spelt) in units.items() if re.search(rf"\b({spelt})\b", words)}


def _check_power_unit(rated: float) -> None:
    """Refuse a highest power that no turbine has in kW, and name a unit in which it is usual."""
    lowest, highest = _RATED_POWERS
    if lowest <= rated <= highest:
        return
    remedy = "Check the powers and their unit."
    for unit, (factor, _) in _POWER_UNITS.items():
        if lowest <= factor * rated <= highest:
            remedy = (
                f"If the powers are in {unit}, which makes it {factor * rated:g} kW, head the "
                f"file's column 'power ({unit})', or add power_unit = \"{unit}\" to the table."
            )
    raise ValueError(
        f"the highest power is {rated:g} kW, which is no wind turbine's: it must lie between "
        f"{lowest} kW and {highest // 1000} MW. {remedy}"
    )


@dataclass(frozen=True)
class _OperatingSpeeds:
    """The speeds by which a curve's unit is judged.

    Attributes:
        start: Where the power reaches 5% of the highest, just above the cut-in speed.
        nearly_rated: Where it reaches 90%. It is NaN for a curve of two points, a straight line.
        cut_out: The last speed with any power.
    """

    start: float
    nearly_rated: float
    cut_out: float

    @classmethod
    def of(cls, speeds: Sequence[float], powers: Sequence[float]) -> Self:
        """Read the speeds off a curve."""
        cut_out = max(speed for speed, power in zip(speeds, powers, strict=True) if power)
        if len(speeds) == 2:
            return cls(speeds[0], np.nan, cut_out)

        def first_reaching(share: float) -> float:
            wanted = share * max(powers)
            end = next(at for at, power in enumerate(powers) if power >= wanted) + 1
            rise = slice(max(end - 2, 0), end)
            return float(np.interp(wanted, powers[rise], speeds[rise]))

        return cls(first_reaching(0.05), first_reaching(0.9), cut_out)

    def are_too_high(self) -> bool:
        """Tell whether no turbine has these speeds in m/s.

        Each of them alone may be high: a stall-regulated turbine reaches its rated power late, one
        with storm control cuts out late, and an old one starts late. But in knots, the closest
        other unit, all three are nearly doubled.
        """
        start, rated, cut_out = self.start, self.nearly_rated, self.cut_out
        return (
            rated > 17
            or (rated > 14.5 and cut_out > 34.5)
            or (rated > 13.5 and start > 6.5)
            or (rated > 13.5 and start > 5.5 and cut_out > 30)
            or (np.isnan(rated) and start > 4.5 and cut_out > 32)
        )

    def __str__(self) -> str:
        rated = ""
        if not np.isnan(self.nearly_rated):
            rated = f", reaches 90% of its highest power at {self.nearly_rated:.3g}"
        return f"starts at {self.start:.3g}{rated} and cuts out at {self.cut_out:.3g}"


def _check_speed_unit(speeds: Sequence[float], powers: Sequence[float]) -> None:
    """Refuse speeds that no turbine has in m/s, and say what they would be in other units."""
    given = _OperatingSpeeds.of(speeds, powers)
    if not given.are_too_high():
        return
    readings = []
    for unit, (factor, _) in _SPEED_UNITS.items():
        converted = _OperatingSpeeds.of([factor * speed for speed in speeds], powers)
        too_low = converted.nearly_rated < 6.5 or converted.cut_out < _LOWEST_CUT_OUT
        if not too_low and not converted.are_too_high():
            readings.append(f"In {unit}, it {converted} m/s. ")
    raise ValueError(
        f"in m/s the curve {given}, which is too high for a wind turbine. Its speeds may be in "
        f"knots or km/h, or another unit. {''.join(readings)}Look up the unit, and state it as in "
        "the heading 'speed (knots)' of a file, or as in speed_unit = \"knots\" in a table."
    )
