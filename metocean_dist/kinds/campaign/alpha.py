"""Alpha factors, which lower a limit for the uncertainty of the forecast."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.settings import Number, Settings, Unit
from metocean_dist.methods.keys import bounded_list

Factor = Annotated[Number, Field(gt=0, le=1)]

_Column = Annotated[tuple[Annotated[Number, Field(gt=0)], ...], BeforeValidator(bounded_list)]
_COLUMNS = {
    "duration": ("a time in hours", r"in|h|hrs?|hours?"),
    "limit": ("an Hs in m", r"in|of|hs|m|met(er|re)s?"),
    "alpha": ("a factor of Hs", r"of|hs|factor|1"),
}
_FORECAST = r"hs(_sea|_swell)?|wind_speed(_[\d.]+m)?"


class AlphaTable(Settings):
    """Rows of a planned time in hours, an operational limit, and their factor."""

    duration: Annotated[_Column, Unit("h")] = Field(
        min_length=1, description="The planned time of the operation in each row."
    )
    limit: _Column = Field(description="The operational limit in each row, in the variable's unit.")
    alpha: Annotated[tuple[Factor, ...], BeforeValidator(bounded_list)] = Field(
        description="The alpha factor in each row, above 0 and up to 1."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.duration) == len(self.limit) == len(self.alpha):
            raise ValueError("give duration, limit and alpha the same number of rows.")
        if len(set(zip(self.duration, self.limit, strict=True))) < len(self.alpha):
            raise ValueError("two rows have the same duration and limit. Remove one of them.")
        return self

    def at(self, hours: float, limit: float) -> float:
        """Look up a factor in the rows of the next longer duration.

        The factor is interpolated linearly between the limits, and is constant above the highest.
        """
        row = min((each for each in self.duration if each >= hours), default=None)
        rows = zip(self.duration, self.limit, self.alpha, strict=True)
        limits, factors = np.array(sorted(r[1:] for r in rows if r[0] == row) or [(np.inf, 0)]).T
        if limit < limits[0]:
            raise ValueError(
                f"the table of alpha does not reach to {hours:g} h at a limit of {limit:g}. Extend "
                "it, or give that step an alpha of its own."
            )
        return float(np.interp(limit, limits, factors))


class _One(Settings):
    alpha: Factor


def _factor(value: Any, where: str = "") -> float:
    """Validate one factor. pydantic's own error would name the members of the union."""
    try:
        return _One.parse({"alpha": value}).alpha
    except InputError:
        raise ValueError(
            f"{where}{value!r} is not an alpha factor. Give a number above 0 and up to 1, or a "
            "table or a CSV file with the columns duration, limit and alpha."
        ) from None


def _words(heading: Any) -> list[str]:
    return re.findall(r"[^\W_]+(?:/\w+)?|%", str(heading).lower())


def _table_of_hs(columns: Mapping[Any, Any]) -> dict[str, Any]:
    """Find each column by its heading's first word, and refuse other units or variables."""
    table = {}
    for name, (meaning, known) in _COLUMNS.items():
        found = [heading for heading in columns if _words(heading)[:1] == [name]]
        if len(found) != 1:
            raise ValueError(
                f"{'several' if found else 'none'} of {', '.join(map(repr, columns))} could be "
                f"the {name}. Keep one column each of 'duration (h)', 'limit (m)' and 'alpha'."
            )
        if not all(re.fullmatch(known, word) for word in _words(found[0])[1:]):
            raise ValueError(
                f"'{found[0]}' may not be {meaning}. Convert it if need be, and call it '{name}'. "
                "The table of another variable goes under that variable's name in the job."
            )
        table[name] = bounded_list(columns[found[0]])
        for row, cell in enumerate(table[name], 1):
            if isinstance(cell, float) and not np.isfinite(cell):
                raise ValueError(f"row {row} has no number under '{found[0]}'. Add one.")
    return table


def _by_variable(value: Any) -> Any:
    """Validate any form of alpha. A table that names no variable, as from a file, is for Hs."""
    if not isinstance(value, Mapping):
        return _factor(value)
    if any(np.ndim(own) for own in value.values()):
        return {"hs": AlphaTable.parse(_table_of_hs(value))}
    return {
        name: AlphaTable.parse(own, str(name))
        if isinstance(own, Mapping | AlphaTable)
        else _factor(own, f"{name}: ")
        for name, own in value.items()
    }


Alpha = Annotated[Factor | dict[str, Factor | AlphaTable], BeforeValidator(_by_variable)]


def is_forecast(name: str) -> bool:
    """Tell whether a single factor lowers a variable's limit, as it does for Hs and wind speed."""
    return bool(re.fullmatch(_FORECAST, name))


def alpha_for(alpha: Alpha | None, name: str, hours: float, limit: float) -> float:
    """Give the factor of a variable's upper limit, for work that is planned to take ``hours``."""
    if not isinstance(alpha, Mapping):
        return alpha if alpha and is_forecast(name) else 1.0
    own = alpha.get(name, 1.0)
    return own.at(hours, limit) if isinstance(own, AlphaTable) else own
