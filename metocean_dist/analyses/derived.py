"""Derived variables: series that are computed for each tile, and that any analysis can read."""

import json
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from metocean_dist.analyses.base import Inputs, Memory
from metocean_dist.analyses.companions import height_of, named_height, nearest_wind, require_height
from metocean_dist.analyses.input_checks import require_linear_series, require_speed
from metocean_dist.analyses.schema import check_inputs
from metocean_dist.analyses.sectors import sector_of
from metocean_dist.analyses.tabulation import Name
from metocean_dist.analyses.tile import Tile
from metocean_dist.analyses.wind.correlation import REGRESSIONS, SERIES, Correlation, Place, Series
from metocean_dist.analyses.wind.profile import Exponent, Height, ProfileSettings, warm_up_profile
from metocean_dist.core import layout as shape
from metocean_dist.core.counts import Count, no_counts
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import AVERAGING, DERIVED, HEIGHT, Array, Layout, describe_step
from metocean_dist.core.settings import Number, Settings, distinct
from metocean_dist.core.variables import quantity


@dataclass(frozen=True)
class Computed:
    """One site's values, how many were removed as impossible, and the warnings that they carry."""

    values: Array
    impossible: int = 0
    warnings: int = 0


class Derived(Settings):
    """One kind of derived variable. Its fields are the keys of its table."""

    kind: ClassVar[str]

    def for_hindcast(self, name: str, layout: Layout) -> Self:
        """This table with the defaults that follow from its name and from the hindcast."""
        return self

    @abstractmethod
    def inputs(self) -> Inputs:
        """What it is computed from, beginning with the variable whose type it takes."""

    @abstractmethod
    def attrs(self, layout: Layout) -> dict[str, Any]:
        """Its attributes. This refuses inputs that will not do."""

    @abstractmethod
    def compute(self, tile: Tile, site: int) -> Computed:
        """Its values at one site."""


class PowerLaw(ProfileSettings, Derived):
    """A wind speed at another height."""

    kind: ClassVar[str] = "power_law"

    variable: Name | None = Field(None, description="The wind speed. By default the nearest.")
    height: Height | None = Field(None, description="The new height in m. By default the name's.")
    exponent: Exponent | None = Field(
        None, description="The shear exponent. By default it is fitted at each time."
    )

    def for_hindcast(self, name: str, layout: Layout) -> Self:
        if not (height := self.height or named_height(name)):
            raise InputError("its height is unknown. Give height, or a name like wind_speed_150m.")
        heights = None
        if self.exponent is None:
            heights = self.usual_heights(layout, "Give an exponent, such as 0.11.")
        variable = self.variable or nearest_wind(layout, height) or "wind_speed"
        return self.model_copy(update={"variable": variable, "height": height, "heights": heights})

    def inputs(self) -> Inputs:
        return Inputs(distinct((str(self.variable), *self.profile_names)))

    def attrs(self, layout: Layout) -> dict[str, Any]:
        require_speed(layout, str(self.variable))
        require_height(str(self.variable), layout)
        return _inherited(layout, str(self.variable)) | {HEIGHT: self.height}

    def compute(self, tile: Tile, site: int) -> Computed:
        name = str(self.variable)
        ratio = (self.height or 0) / require_height(name, tile.layout)
        return Computed(
            *self.extrapolated(lambda n: tile.series[n][site], name, ratio, self.exponent)
        )


class Scale(Derived):
    """A variable times a factor."""

    kind: ClassVar[str] = "scale"

    variable: Name = Field(description="The variable.")
    factor: Number = Field(gt=0, description="What it is multiplied by.")
    averaging_time: Name | None = Field(
        None, description='That of the product, such as "10 min". By default the variable\'s.'
    )

    def inputs(self) -> Inputs:
        return Inputs((self.variable,))

    def attrs(self, layout: Layout) -> dict[str, Any]:
        require_linear_series(layout, self.variable)
        stated = {AVERAGING: self.averaging_time} if self.averaging_time else {}
        return _inherited(layout, self.variable) | stated

    def compute(self, tile: Tile, site: int) -> Computed:
        return Computed(self.factor * tile.series[self.variable][site])


class Corrected(Correlation, Derived):
    """The wind at a measurement, predicted for the hindcast's times from a long series."""

    kind: ClassVar[str] = "long_term_correction"

    long_term: Name | None = Field(
        None, description=f"The long series; by default the hindcast's highest wind. {SERIES}"
    )
    direction: str | None = Field(None, description="Its direction. By default the nearest.")
    regression: Literal["variance_ratio", "linear_regression"] = Field(
        "variance_ratio", description="variance_ratio, or linear_regression, which lowers extremes."
    )

    def for_hindcast(self, name: str, layout: Layout) -> Self:
        text = self.long_term or nearest_wind(layout, None) or "wind_speed"
        place, placed = Place.found(text, layout, "long_term"), self.placed(layout)
        if not Place.of(str(placed["measured"])).reference:
            raise InputError(
                "the corrected series has the hindcast's times. Make the long series the hindcast, "
                "and the measurements a table under [references]."
            )
        if not self.origin and (layout.site_count > 1 or place.reference):
            raise InputError(
                "every site would get the wind of the measurement. Take one site with a region and "
                "its own series as long_term, or give origin to scale by each site's speed-up."
            )
        if place.layout(layout).time.step != layout.time.step:
            raise InputError(
                f"'{place}' has another step than the hindcast. Give both the same step."
            )
        direction = self.direction_of(place, self.direction, layout)
        return self.model_copy(update=placed | {"long_term": str(place), "direction": direction})

    def inputs(self) -> Inputs:
        return self.reading([(str(self.long_term), str(self.direction))])

    def attrs(self, layout: Layout) -> dict[str, Any]:
        measured = Place.of(self.measured)
        step = max(layout.time.step, measured.layout(layout).time.step)
        return _inherited(measured.layout(layout), measured.name) | {AVERAGING: describe_step(step)}

    def compute(self, tile: Tile, site: int) -> Computed:
        fit = self.correlate(tile, site, str(self.long_term), str(self.direction))
        if fit.lines is None:
            return Computed(np.full(tile.time.size, np.nan))
        raw = fit.lines.predict(REGRESSIONS.index(self.regression), fit.speeds.values, fit.sectors)
        speeds = Series(fit.speeds.time, self.speed_up(tile, site) * np.maximum(raw, 0))
        return Computed(speeds.on(tile.time), warnings=fit.warnings)


KINDS: tuple[type[Derived], ...] = (PowerLaw, Scale, Corrected)


@dataclass(frozen=True)
class Derivations:
    """Derived variables, each after those that it needs, and the layout that has them too."""

    layout: Layout
    tables: Mapping[str, Derived] = field(default_factory=dict)

    @classmethod
    def bind(cls, tables: Mapping[str, Mapping[str, Any]], layout: Layout) -> "Derivations":
        """Validate the tables under ``[derived]`` against a hindcast and its references."""
        bound = {}
        for name, table in tables.items():
            kinds, where = {each.kind: each for each in KINDS}, f"derived.{name}"
            if not isinstance(table, Mapping) or table.get("kind") not in list(kinds):
                given = str(table.get("kind", "")) if isinstance(table, Mapping) else ""
                raise InputError(
                    f"{where}: give a table with a known kind. {suggest(given, kinds)}"
                )
            parsed = kinds[table["kind"]].parse(
                {k: v for k, v in table.items() if k != "kind"}, where
            )
            try:
                bound[name] = parsed.for_hindcast(name, layout)
                layout = replace(
                    layout, fields={**layout.fields, name: _field(name, bound[name], layout)}
                )
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
        return cls(layout, bound)

    def needed(self, names: Iterable[str]) -> list[str]:
        """The derived variables that it takes to give these variables, in their order."""
        wanted = set(names)
        for name in reversed(list(self.tables)):
            wanted.update(self.tables[name].inputs().names if name in wanted else ())
        return [name for name in self.tables if name in wanted]

    def read_for(self, inputs: Inputs) -> Inputs:
        """What is read of the hindcast and the references to give these inputs."""
        each = [inputs, *(self.tables[name].inputs() for name in self.needed(inputs.names))]
        names = (name for own in each for name in own.variables if name not in self.tables)
        references = (name for own in each for name in own.references)
        return Inputs(distinct(tuple(names)), inputs.spectra, distinct(tuple(references)))

    def identity(self, names: Iterable[str]) -> dict[str, Any]:
        """The tables that decide these variables, as JSON."""
        return {f"derived.{name}": _table(self.tables[name]) for name in self.needed(names)}

    def memory(self, names: Iterable[str]) -> Memory:
        """What it takes to add these variables to a tile."""
        needed, layouts = self.needed(names), (self.layout, *self.layout.references.values())
        widest = max((len(self.tables[name].inputs().names) for name in needed), default=0)
        working = (140 + 12 * widest) * max(each.time.size for each in layouts) * bool(needed)
        return Memory(sum(map(self.layout.site_bytes, needed)), working)

    def warm_up(self) -> None:
        """Compile their kernels."""
        if self.tables:
            warm_up_profile()
            sector_of(np.zeros(1), 1)

    def added_to(self, tile: Tile, names: Iterable[str]) -> Tile:
        """A tile that has these variables too. Each carries the warnings of its inputs."""
        series, counts, warnings = dict(tile.series), dict(tile.counts), dict(tile.warnings)
        tile = replace(tile, layout=self.layout, series=series, counts=counts, warnings=warnings)
        for name in self.needed(names):
            table, dtype = self.tables[name], self.layout.fields[name].dtype
            has_data, warnings[name] = tile.survey(table.inputs().names)
            series[name] = np.full((tile.size, tile.time.size), np.nan, dtype)
            counts[name] = no_counts(tile.size)
            for site in np.flatnonzero(has_data):
                with np.errstate(invalid="ignore", over="ignore"):
                    found = table.compute(tile, int(site))
                series[name][site], counts[name][site, Count.IMPOSSIBLE] = (
                    found.values,
                    found.impossible,
                )
                warnings[name][site] |= found.warnings
        return tile


def _table(derived: Derived) -> dict[str, Any]:
    return {"kind": derived.kind} | derived.model_dump(mode="json", exclude_none=True)


def _inherited(layout: Layout, name: str) -> dict[str, Any]:
    theirs = layout.fields[name].attrs
    attrs = {key: theirs[key] for key in ("units", AVERAGING, "synthetic") if key in theirs}
    return attrs | ({HEIGHT: height} if (height := height_of(name, layout)) else {})


def _field(name: str, derived: Derived, layout: Layout) -> shape.Field:
    if name in layout.fields or name in layout.coords or ":" in name:
        raise InputError("the hindcast has that name already, or it has a colon. Choose another.")
    check_inputs(derived.inputs(), layout)
    attrs = derived.attrs(layout) | {DERIVED: json.dumps(_table(derived))}
    if known := quantity(name):
        height = named_height(name)
        if attrs.get("units", known.units) != known.units or attrs.get(HEIGHT, height) != height:
            raise InputError(
                f"that name means the {known.long_name} in {known.units}, which this is not. "
                "Choose another."
            )
        attrs |= known.attrs
    return shape.Field(True, layout.fields[derived.inputs().names[0]].dtype, attrs)
