"""Power curves."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metocean_dist.core.layout import Array
from metocean_dist.core.settings import Number, Settings
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.wind.power import power_at
from metocean_dist.methods.keys import bounded_list

_Column = Annotated[tuple[Annotated[Number, Field(ge=0)], ...], BeforeValidator(bounded_list)]

# Jonkman et al. (2009), NREL/TP-500-38060.
_NREL_5MW = {
    "speed": (3, 4, 5, 6, 7, 8, 9, 10, 11, 11.4, 25),
    "power": (40.5, 177.7, 403.9, 737.6, 1187.2, 1771.2, 2518.6, 3448.4, 4562.5, 5000, 5000),
}
_KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_RATED = (100, 100_000)  # kW
_LOWEST_CUT_OUT, _HIGHEST_CUT_OUT = 15, 34  # m/s
_LATE_RISE, _LATEST_RISE = 14.5, 17  # m/s, at 90% of the rated power

STANDARD_DENSITY = 1.225
"""Of the air for which a curve is given, in kg/m3."""


class PowerCurve(Settings):
    """Power in kW at speeds in m/s. It is linear between them, and zero outside."""

    speed: _Column
    power: _Column

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        """Take the columns of a table by their headings, in place of keys."""
        if isinstance(table, str):
            if table.lower() != "nrel_5mw":
                raise ValueError(f"'{table}' is no power curve. Give nrel_5mw, or a CSV file.")
            return _NREL_5MW
        if not isinstance(table, Mapping) or set(table) == {"speed", "power"}:
            return table
        speed = _heading(table, r"speed|^(wind|ws|u|v)\b|m/s", "speed")
        power = _heading(table, r"^(?!.*(coef|norm|%))(.*power|p\b|.*\b[km]w\b)", "power")
        if re.search(r"(?i)\b(kn|kts?|knots?|mph|km/?h|kph|ft)\b", speed.replace("_", " ")):
            raise ValueError(f"'{speed}' is not in m/s. Convert it.")
        unit = re.search(r"(?i)\b([km] ?)?w\b", power.replace("_", " "))
        factor = _KILOWATTS[unit[0].lower().replace(" ", "")] if unit else 1
        return {"speed": table[speed], "power": [factor * each for each in table[power]]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.speed) != len(self.power) or len(self.speed) < 2:
            raise ValueError("give as many powers as speeds, and at least two.")
        for before, after in zip(self.speed, self.speed[1:], strict=False):
            if after <= before:
                raise ValueError(f"the speed {after:g} follows {before:g}. Let the speeds ascend.")
        if not _RATED[0] <= self.rated <= _RATED[1]:
            raise ValueError(
                f"the highest power is {self.rated:g} kW, which is no wind turbine's. Give kW, or "
                "state the unit in the file's heading, as in 'power (MW)'."
            )
        for before, after in zip(self.power, self.power[1:], strict=False):
            if 0 < after < before / 100:
                raise ValueError(
                    f"the power falls from {before:g} to {after:g} kW. Write the numbers without "
                    "a mark between the thousands."
                )
        if self.speed[-1] < _LOWEST_CUT_OUT and self.power[-1] > 0:
            raise ValueError(
                f"the curve ends at {self.speed[-1]:g} m/s, so stronger wind would give nothing. "
                "Add the cut-out speed with its power, or end with a power of 0."
            )
        nearly_rated = self._speed_at(0.9 * self.rated)
        cut_out = max(speed for speed, power in zip(self.speed, self.power, strict=True) if power)
        shaped = len(self.speed) > 2  # a straight line has no rated speed to judge by
        if shaped and nearly_rated > (_LATE_RISE if cut_out > _HIGHEST_CUT_OUT else _LATEST_RISE):
            raise ValueError(
                f"the curve reaches 90% of its highest power only at {nearly_rated:.3g}, where "
                "turbines do by 14 m/s. Its speeds may be in knots or km/h. Convert them to m/s."
            )
        return self

    @property
    def rated(self) -> float:
        """The highest power."""
        return max(self.power)

    def at(self, speeds: Array, density: float = STANDARD_DENSITY) -> Floats:
        """The power at some speeds, in air of a density in kg/m3."""
        knots = np.array(self.speed, float) / (density / STANDARD_DENSITY) ** (1 / 3)
        return power_at(speeds.ravel(), knots, np.array(self.power, float)).reshape(speeds.shape)

    def _speed_at(self, power: float) -> float:
        """Where the curve first reaches a power that is at most the rated one."""
        end = next(at for at, own in enumerate(self.power) if own >= power) + 1
        rise = slice(max(end - 2, 0), end)
        return float(np.interp(power, self.power[rise], self.speed[rise]))


def _heading(table: Mapping[Any, Any], pattern: str, what: str) -> str:
    found = [key for key in table if re.search(pattern, str(key).lower().replace("_", " "))]
    if len(found) != 1:
        raise ValueError(
            f"{'several' if found else 'none'} of {', '.join(map(repr, table))} could be the "
            f"{what}. Keep one column 'speed (m/s)' and one 'power (kW)'."
        )
    return str(found[0])
