"""Alpha factors, which lower a limit for the uncertainty of the forecast."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metocean_dist.analyses.lists import bounded_list
from metocean_dist.core.settings import Number, Settings

Factor = Annotated[Number, Field(gt=0, le=1)]

_Column = Annotated[tuple[Annotated[Number, Field(gt=0)], ...], BeforeValidator(bounded_list)]
_COLUMNS = ("duration", "limit", "alpha")
_FORECAST = r"hs(_sea|_swell)?|wind_speed(_[\d.]+m)?"


class AlphaTable(Settings):
    """Rows of a planned time in hours, an operational limit, and their factor."""

    duration: _Column = Field(min_length=1)
    limit: _Column
    alpha: Annotated[tuple[Factor, ...], BeforeValidator(bounded_list)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.duration) == len(self.limit) == len(self.alpha):
            raise ValueError("give duration, limit and alpha the same number of rows.")
        if len(set(zip(self.duration, self.limit, strict=True))) < len(self.alpha):
            raise ValueError("two rows have the same duration and limit. Remove one of them.")
        return self

    def at(self, hours: float, limit: float) -> float:
        """From the next longer duration, linear between its limits, and constant above them."""
        row = min((each for each in self.duration if each >= hours), default=None)
        rows = zip(self.duration, self.limit, self.alpha, strict=True)
        limits, factors = np.array(sorted(r[1:] for r in rows if r[0] == row) or [(np.inf, 0)]).T
        if limit < limits[0]:
            raise ValueError(
                f"the table of alpha does not reach to {hours:g} h at a limit of {limit:g}. Extend "
                "it, or give that step an alpha of its own."
            )
        return float(np.interp(limit, limits, factors))


def _by_variable(value: Any) -> Any:
    """A bare table, as from a file, is that of Hs."""
    if not isinstance(value, Mapping):
        return value
    columns = {re.split(r"[\W_]", str(key).lower())[0]: own for key, own in value.items()}
    if set(columns) & set(_COLUMNS):
        value = {"hs": columns}
    return {
        name: AlphaTable.parse(own, str(name)) if isinstance(own, Mapping) else own
        for name, own in value.items()
    }


Alpha = Annotated[Factor | dict[str, Factor | AlphaTable], BeforeValidator(_by_variable)]


def alpha_for(alpha: Alpha | None, name: str, hours: float, limit: float) -> float:
    """The factor of a variable's upper limit, for work that is planned to last so long."""
    if not isinstance(alpha, Mapping):
        return alpha if alpha and re.fullmatch(_FORECAST, name) else 1.0
    own = alpha.get(name, 1.0)
    return own.at(hours, limit) if isinstance(own, AlphaTable) else own
