"""Derived variables: series that are computed for each tile, and that any analysis can read."""

import json
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from metocean_dist.core.counts import Count, no_counts
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import AVERAGING, DERIVED, HEIGHT, Array, Field, Layout
from metocean_dist.core.settings import Settings, distinct
from metocean_dist.core.variable_names import height_of, named_height
from metocean_dist.core.variables import quantity
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.schema import check_inputs, with_required_fields
from metocean_dist.framework.tile import Tile


class DerivedKind(Settings):
    """A kind of derived variable. Its fields are the keys of a table under ``[derived]``."""

    kind: ClassVar[str]
    """The kind's name in job files."""

    @abstractmethod
    def bind(self, name: str, layout: Layout) -> "BoundDerived":
        """Describe the derived variable ``name`` for a hindcast with this layout.

        The layout includes the derived variables that the job lists earlier. Raise `InputError`
        if the keys do not suit it. Looking up a variable that it lacks raises one too.
        """


@dataclass(frozen=True)
class DerivedSeries:
    """A derived variable at one site.

    Attributes:
        values: One value for each time of the hindcast, with NaN for a gap.
        impossible: The number of samples that were set to NaN as physically impossible.
        warnings: Warnings for every result that uses the series, besides those of its inputs.
    """

    values: Array
    impossible: int = 0
    warnings: int = 0


@dataclass(frozen=True, kw_only=True)
class BoundDerived:
    """A derived variable that is ready to be computed for one hindcast.

    Attributes:
        keys: The keys, with any defaults that follow from the hindcast filled in. A store records
            those that are not None, and compares them when a job is run again. A key that is
            added to a released kind must therefore have the default None.
        inputs: What is read. The new variable takes the data type of the first input.
        attrs: The new variable's attributes, such as its units. See `inherited_attrs`.
        compute: The function ``compute(tile, site)``, where ``site`` is a row of the tile. It is
            called only for sites at which an input has data.
        warm_up: A function that calls the kernels once, so that workers find them compiled.
    """

    keys: DerivedKind
    inputs: Inputs
    attrs: Mapping[str, Any]
    compute: Callable[[Tile, int], DerivedSeries]
    warm_up: Callable[[], None] | None = None


def inherited_attrs(layout: Layout, name: str) -> dict[str, Any]:
    """Give the units, averaging time, height and synthetic mark that an input passes on."""
    stated = layout.fields[name].attrs
    attrs = {key: stated[key] for key in ("units", AVERAGING, "synthetic") if key in stated}
    return attrs | ({HEIGHT: height} if (height := height_of(name, layout)) else {})


@dataclass(frozen=True)
class Derivations:
    """All derived variables of a job.

    Attributes:
        layout: The hindcast's layout, with the derived variables added.
        tables: The derived variables by name. Each comes after those that it is computed from.
    """

    layout: Layout
    tables: Mapping[str, BoundDerived] = field(default_factory=dict)

    @classmethod
    def bind(
        cls,
        tables: Mapping[str, Mapping[str, Any]],
        layout: Layout,
        known: Iterable[type[DerivedKind]],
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
            given_keys = {key: value for key, value in table.items() if key != "kind"}
            keys = kinds[table["kind"]].parse(given_keys, where)
            try:
                bound[name] = keys.bind(name, with_required_fields(layout))
                added = _new_field(name, bound[name], layout)
            except InputError as error:
                raise InputError(f"{where}: {error}", code=error.code) from None
            layout = replace(layout, fields={**layout.fields, name: added})
        return cls(layout, bound)

    def needed(self, names: Iterable[str]) -> list[str]:
        """List the derived variables that these variables need, in the order of computing."""
        wanted = set(names)
        for name in reversed(list(self.tables)):
            if name in wanted:
                wanted.update(self.tables[name].inputs.names)
        return [name for name in self.tables if name in wanted]

    def read_for(self, inputs: Inputs) -> Inputs:
        """List what must be read from the hindcast and the references to provide these inputs."""
        each = [inputs, *(self.tables[name].inputs for name in self.needed(inputs.names))]
        names = (name for own in each for name in own.variables if name not in self.tables)
        references = (name for own in each for name in own.references)
        return Inputs(distinct(tuple(names)), inputs.spectra, distinct(tuple(references)))

    def identity(self, names: Iterable[str]) -> dict[str, Any]:
        """Give the job tables on which these variables depend, as a store records them."""
        return {f"derived.{name}": _job_table(self.tables[name]) for name in self.needed(names)}

    def memory(self, names: Iterable[str]) -> Memory:
        """Estimate the memory that adding these variables to a tile takes."""
        if not (needed := self.needed(names)):
            return Memory()
        most_inputs = max(len(self.tables[name].inputs.names) for name in needed)
        samples = max(each.time.size for each in (self.layout, *self.layout.references.values()))
        return Memory(sum(map(self.layout.site_bytes, needed)), (140 + 12 * most_inputs) * samples)

    def warm_up(self) -> None:
        """Compile the kernels of all derived variables."""
        for bound in self.tables.values():
            if bound.warm_up:
                bound.warm_up()

    def added_to(self, tile: Tile, names: Iterable[str]) -> Tile:
        """Give a tile that has these variables too. Each carries the warnings of its inputs."""
        series, counts, warnings = dict(tile.series), dict(tile.counts), dict(tile.warnings)
        tile = replace(tile, layout=self.layout, series=series, counts=counts, warnings=warnings)
        for name in self.needed(names):
            bound, dtype = self.tables[name], self.layout.fields[name].dtype
            has_data, warnings[name] = tile.survey(bound.inputs.names)
            series[name] = np.full((tile.size, tile.time.size), np.nan, dtype)
            counts[name] = no_counts(tile.size)
            for site in np.flatnonzero(has_data):
                with np.errstate(invalid="ignore", over="ignore"):
                    found = bound.compute(tile, int(site))
                series[name][site] = found.values
                counts[name][site, Count.IMPOSSIBLE] = found.impossible
                warnings[name][site] |= found.warnings
        return tile


def _job_table(bound: BoundDerived) -> dict[str, Any]:
    return {"kind": bound.keys.kind} | bound.keys.model_dump(mode="json", exclude_none=True)


def _new_field(name: str, bound: BoundDerived, layout: Layout) -> Field:
    """Check the name and the inputs of a derived variable, and make its entry for the layout."""
    if name in layout.fields or name in layout.coords or ":" in name:
        raise InputError(
            "the hindcast has that name already, or the name has a colon. Choose another name."
        )
    check_inputs(bound.inputs, layout)
    attrs = {**bound.attrs, DERIVED: json.dumps(_job_table(bound))}
    if known := quantity(name):
        height = named_height(name)
        if attrs.get("units", known.units) != known.units or attrs.get(HEIGHT, height) != height:
            raise InputError(
                f"that name means the {known.long_name} in {known.units}, but this variable has "
                "another unit or height. Choose another name."
            )
        attrs |= known.attrs
    return Field(True, layout.fields[bound.inputs.names[0]].dtype, attrs)
