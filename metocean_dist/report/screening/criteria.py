"""The criteria file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.core.settings import Number, PathText, Settings, Whole, as_list
from metocean_dist.core.sphere import Point
from metocean_dist.core.toml import read_toml

COLUMNS = (
    "site",
    "name",
    "rank",
    "latitude",
    "longitude",
    "score",
    "pareto",
    "warnings",
    "misses",
    "number",
)
STEPS = ("no_data", "include", "exclude", "removed_by", "remarks")

Files = Annotated[tuple[PathText, ...], BeforeValidator(as_list)]


class Choice(Settings):
    """One value for each site."""

    result: str | None = Field(
        None,
        description='An output, as in "design_waves/return_level_upper"; or depth (m); or '
        "port_distance (km). By default, the table's own name.",
    )
    at: dict[str, Any] = Field(
        {},
        description='One value of each of its dimensions, as in { duration = 24, period = "DJF" }. '
        "A limit is named by its number, or as in hs_max = 1.5.",
    )


class Criterion(Choice):
    """A value that must lie within limits, or counts in the ranking, or is only shown."""

    min: Number | None = Field(None, description="A site with less is removed.")
    max: Number | None = Field(None, description="A site with more is removed.")
    prefer: Literal["low", "high"] | None = Field(
        None, description="low or high, to count in the ranking and the Pareto front."
    )
    weight: Number | None = Field(
        None, gt=0, description="Its weight in the ranking, 1 by default."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}). Swap them.")
        if self.weight is not None and not (self.prefer or self.safe_side):
            raise ValueError('a weight needs to know what is better. Add prefer = "low" or "high".')
        return self

    @property
    def safe_side(self) -> Literal["low", "high"] | None:
        """The side away from its limit, if it has just one."""
        if (self.min is None) == (self.max is None):
            return None
        return "low" if self.min is None else "high"


class Representative(Settings):
    """The point that stands for each area, after C2Wind."""

    areas: Files = Field(
        (), description="GeoJSON files with one feature an area. By default those of include."
    )
    mean_wind: Choice = Field(description="A table with result and at.")
    extreme_wind: Choice = Field(description="A table with result and at.")


class Criteria(Settings):
    """What makes a site good."""

    criteria: dict[str, Criterion] = Field(
        {}, description="Tables by name. They remove sites in this order."
    )
    count: Whole = Field(10, ge=1, description="The length of the shortlist.")
    spacing: Number = Field(0, ge=0, description="The least distance between its sites, in km.")
    include: Files = Field((), description="GeoJSON files. A site must lie in one of their areas.")
    exclude: Files = Field((), description="GeoJSON files. A site must lie in none of their areas.")
    ports: dict[str, Point] | PathText = Field(
        {},
        description="For port_distance, the great circle to the nearest: latitudes and longitudes "
        "by name, or a GeoJSON file of points.",
    )
    refuse_warnings: Annotated[tuple[str, ...], BeforeValidator(as_list)] = Field(
        (), description="A value with one of these warnings counts as missing."
    )
    representative: Representative | None = Field(
        None, description="To find the point that stands for each area."
    )

    @field_validator("ports", mode="before")
    @classmethod
    def _check_ports(cls, ports: Any) -> Any:
        if isinstance(ports, Mapping):  # for a message that names the port
            return {name: Point.parse(at, str(name)) for name, at in ports.items()}
        if not isinstance(ports, str | Path):
            raise ValueError("give a table of ports by name, or a GeoJSON file.")
        return ports

    @field_validator("refuse_warnings")
    @classmethod
    def _check_warnings(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        known = [name.lower() for name in WarningFlag.__members__]
        for name in set(names) - set(known):
            raise ValueError(f"'{name}' is no warning. {suggest(name, known)}")
        return names

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.criteria and not self.representative:
            raise ValueError("there are no criteria. Add a table such as [criteria.design_wave].")
        for name in self.criteria.keys() & {*COLUMNS, *STEPS}:
            raise ValueError(f"criteria.{name}: the shortlist uses this name. Choose another.")
        return self

    def preferences(self) -> dict[str, tuple[str, float]]:
        """The side and the weight of each criterion that ranks.

        If none says what it prefers, all those with one limit do, by their distance from it.
        """
        stated = {n: c for n, c in self.criteria.items() if c.prefer or c.weight is not None}
        sides = {name: c.prefer or c.safe_side for name, c in (stated or self.criteria).items()}
        return {n: (side, self.criteria[n].weight or 1.0) for n, side in sides.items() if side}


def read_criteria(criteria: PathLike | Mapping[str, Any]) -> tuple[Criteria, Path]:
    """Validated criteria, and the folder at which their paths begin."""
    if isinstance(criteria, Mapping):
        return Criteria.parse(criteria), Path()
    path = local_path(criteria)
    table = read_toml(path, "criteria")
    if "analyses" in table:
        raise InputError(f"{path} is a job. Give a file of criteria.")
    return Criteria.parse(table), path.parent
