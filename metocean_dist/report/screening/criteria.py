"""The keys of a criteria file, which says how sites are screened."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, field_validator, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.core.settings import Number, PathText, Settings, Unit, Whole, as_list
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

AnyCriteria: TypeAlias = PathLike | Mapping[str, Any]
"""The path of a criteria file, or a dictionary with the keys of `Criteria`."""

Files = Annotated[tuple[PathText, ...], BeforeValidator(as_list)]


class Choice(Settings):
    """The selection of one value for each site from the results."""

    result: str | None = Field(
        None,
        description=(
            "The value to read at each site: an analysis and its output, as in "
            '"design_waves/return_level_upper", or "depth" (m), or "port_distance" (km). By '
            "default, it is the name of this table."
        ),
    )
    at: dict[str, Any] = Field(
        {},
        description=(
            'One value for each dimension of that output, as in { duration = 24, period = "DJF" '
            "}. Choose a set of limits by its number, as in limit = 0, or by its value, as in "
            "hs_max = 1.5."
        ),
    )


class Criterion(Choice):
    """One value for each site, which may have limits and may count in the ranking.

    A criterion without limits or a preference is only shown in the tables.
    """

    min: Annotated[Number | None, Unit(of_key="result")] = Field(
        None,
        description=("The lowest acceptable value. A site with a lower value is removed."),
    )
    max: Annotated[Number | None, Unit(of_key="result")] = Field(
        None,
        description=("The highest acceptable value. A site with a higher value is removed."),
    )
    prefer: Literal["low", "high"] | None = Field(
        None,
        description=(
            'Whether "low" or "high" values are better. The criterion then counts in the ranking '
            "and in the Pareto front."
        ),
    )
    weight: Number | None = Field(
        None,
        gt=0,
        description=(
            "The weight of this criterion in the score by which sites are ranked. A criterion "
            "that has prefer but no weight has the weight 1."
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}). Swap them.")
        if self.weight is not None and not (self.prefer or self.safe_side):
            raise ValueError(
                "the criterion has a weight, but does not say which values are better. Add "
                'prefer = "low" or "high".'
            )
        return self

    @property
    def safe_side(self) -> Literal["low", "high"] | None:
        """The direction away from the criterion's limit, or None unless it has exactly one."""
        if (self.min is None) == (self.max is None):
            return None
        return "low" if self.min is None else "high"


class Representative(Settings):
    """The winds by which each area's representative point is chosen, as C2Wind does."""

    areas: Files = Field(
        (),
        description=(
            "GeoJSON files in which each feature is an area that gets a representative point. By "
            "default, the areas of include are used."
        ),
    )
    mean_wind: Choice = Field(
        description=(
            "The output that holds each site's mean wind speed: a table with result and at, as in "
            "a criterion."
        ),
    )
    extreme_wind: Choice = Field(
        description=(
            "The output that holds each site's extreme wind speed, such as the 50-year value: a "
            "table with result and at, as in a criterion."
        ),
    )


class Criteria(Settings):
    """The limits that a site must meet, and how the sites that meet them are ranked."""

    criteria: dict[str, Criterion] = Field(
        {},
        description=(
            "The criteria, each a table with a name of your choice. They remove sites in the "
            "order in which they are written."
        ),
    )
    count: Whole = Field(
        10,
        ge=1,
        description=("The largest number of sites on the shortlist."),
    )
    spacing: Annotated[Number, Unit("km")] = Field(
        0,
        ge=0,
        description=("The smallest distance between two sites on the shortlist."),
    )
    include: Files = Field(
        (),
        description=(
            "GeoJSON files of allowed areas. A site is removed unless it lies in one of them."
        ),
    )
    exclude: Files = Field(
        (),
        description=(
            "GeoJSON files of forbidden areas. A site is removed if it lies in any of them."
        ),
    )
    ports: dict[str, Point] | PathText = Field(
        {},
        description=(
            "The ports for the criterion port_distance, which is the great-circle distance to the "
            "nearest one. Give a latitude and a longitude for each port's name, or a GeoJSON file "
            "of points."
        ),
    )
    refuse_warnings: Annotated[tuple[str, ...], BeforeValidator(as_list)] = Field(
        (),
        description=(
            'The names of warnings, such as "poor_fit". A value with one of them counts as '
            "missing, so its site is removed."
        ),
    )
    representative: Representative | None = Field(
        None,
        description=(
            "Add this table to find a representative point for each area: a site in the top "
            "quarter by both the mean and the extreme wind."
        ),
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
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"'{unknown[0]}' is not a warning. {suggest(unknown[0], known)}")
        return names

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.criteria and not self.representative:
            raise ValueError("there are no criteria. Add a table such as [criteria.design_wave].")
        if reserved := sorted(self.criteria.keys() & {*COLUMNS, *STEPS}):
            raise ValueError(
                f"criteria.{reserved[0]}: the screening's own tables use this name. Rename the "
                "criterion."
            )
        return self

    def preferences(self) -> dict[str, tuple[str, float]]:
        """Give the preferred side and the weight of each criterion that counts in the ranking.

        If no criterion has ``prefer`` or ``weight``, all criteria with exactly one limit count
        equally, and a value further from the limit is better.
        """
        stated = {n: c for n, c in self.criteria.items() if c.prefer or c.weight is not None}
        sides = {name: c.prefer or c.safe_side for name, c in (stated or self.criteria).items()}
        return {n: (side, self.criteria[n].weight or 1.0) for n, side in sides.items() if side}


def read_criteria(criteria: AnyCriteria) -> tuple[Criteria, Path]:
    """Read and validate criteria. Return them with the folder at which their paths begin."""
    if isinstance(criteria, Mapping):
        return Criteria.parse(criteria), Path()
    path = local_path(criteria)
    table = read_toml(path, "criteria")
    if "analyses" in table:
        raise InputError(f"{path} is a job file. Give a criteria file instead.")
    return Criteria.parse(table), path.parent
