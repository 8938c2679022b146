"""Derived variables: series that are computed for each tile, and that any analysis can read."""

import json
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from metocean_dist.core import layout as shape
from metocean_dist.core.counts import Count, no_counts
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import DERIVED, HEIGHT, Array, Layout
from metocean_dist.core.settings import Settings, distinct
from metocean_dist.core.variable_names import named_height
from metocean_dist.core.variables import quantity
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.schema import check_inputs
from metocean_dist.framework.tile import Tile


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

    def warm_up(self) -> None:
        """Call its kernels once, so that workers find them compiled."""


@dataclass(frozen=True)
class Derivations:
    """Derived variables, each after those that it needs, and the layout that has them too."""

    layout: Layout
    tables: Mapping[str, Derived] = field(default_factory=dict)

    @classmethod
    def bind(
        cls, tables: Mapping[str, Mapping[str, Any]], layout: Layout, known: Iterable[type[Derived]]
    ) -> "Derivations":
        """Validate the tables under ``[derived]`` against a hindcast and its references."""
        bound, kinds = {}, {each.kind: each for each in known}
        for name, table in tables.items():
            where = f"derived.{name}"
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
        for table in self.tables.values():
            table.warm_up()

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
