"""An analysis for every combination of the values in its ``sweep`` table."""

import contextlib
import itertools
import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_origin

import numpy as np

from metocean_dist.analyses.base import Analysis, Inputs
from metocean_dist.analyses.sweep_table import Scalar, as_json, read_sweep, with_values
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import distinct

SWEEP = "sweep"

_MOST_ENTRIES = 10_000_000  # in the lists of all variants, each of which is validated
_WITNESSES = 20  # combinations that are tried to see whether a fault is common to all


@dataclass(frozen=True)
class Sweep:
    """The variants of an analysis. It answers what the engine asks of an `Analysis`.

    Attributes:
        values: the validated values of each swept key, in the table's order.
        variants: an analysis for each combination, the last key changing fastest.
        shared: the other keys, without defaults that differ among the variants.
    """

    values: Mapping[str, Sequence[Scalar]]
    variants: Sequence[Analysis[Any]]
    shared: Mapping[str, Any]

    @property
    def kind(self) -> str:
        """The name in job files."""
        return self.variants[0].kind

    @property
    def revision(self) -> int:
        """The revision of the analysis."""
        return self.variants[0].revision

    @property
    def split_dims(self) -> tuple[str, ...]:
        """The swept keys, and then the analysis's own."""
        return (*self.values, *self.variants[0].split_dims)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values of each key."""
        return tuple(map(len, self.values.values()))

    def for_hindcast(self, layout: Layout) -> "Sweep":
        """The sweep with each variant's defaults filled in from the hindcast."""
        variants = [variant.for_hindcast(layout) for variant in self.variants]
        if all(new is old for new, old in zip(variants, self.variants, strict=True)):
            return self
        first, *others = (variant.model_dump(mode="json") for variant in variants)
        alike = [key for key in self.shared if all(table[key] == first[key] for table in others)]
        return Sweep(self.values, variants, {**self.shared, **{key: first[key] for key in alike}})

    def notes(self) -> dict[str, str]:
        """What any of the variants assumed."""
        each = [variant.notes() for variant in self.variants]
        keys = distinct(tuple(key for one in each for key in one))
        notes = {k: distinct(tuple(one.get(k, "") for one in each)) for k in keys}
        return {
            key: ("in some combinations: " if len(texts) > 1 else "")
            + "; ".join(filter(None, texts))
            for key, texts in notes.items()
        }

    def inputs(self) -> Inputs:
        """What any of the variants reads."""
        return self._inputs

    @cached_property
    def _inputs(self) -> Inputs:
        each = [variant.inputs() for variant in self.variants]
        return Inputs(
            distinct(tuple(name for one in each for name in one.variables)),
            distinct(tuple(name for one in each for name in one.spectra)),
            distinct(tuple(name for one in each for name in one.references)),
        )

    def describe(self, index: int) -> str:
        """One variant's combination in words."""
        position = map(int, np.unravel_index(index, self.shape))
        pairs = zip(self.values.items(), position, strict=True)
        return _in_words({key: values[at] for (key, values), at in pairs})

    def preparers(self) -> list[Analysis[Any]]:
        """For each variant, the one whose ``prepare`` serves it."""
        # Variants with other inputs have data at other sites, so they never share.
        keys = [(v.inputs().names, v.prepare_key()) for v in self.variants]
        alike: dict[Hashable, list[Analysis[Any]]] = {}
        for key, variant in zip(keys, self.variants, strict=True):
            alike.setdefault(key, []).append(variant)
        chosen: dict[Hashable, Analysis[Any]] = {}
        preparers = []
        for key, variant in zip(keys, self.variants, strict=True):
            if key[1] is None or key not in chosen:
                chosen[key] = variant.preparer(alike[key])
            preparers.append(chosen[key])
        return preparers

    def warm_up(self) -> None:
        """Warm up each combination of choices, with the lowest and with the highest numbers."""
        fields = type(self.variants[0]).model_fields
        lowest: list[Iterable[int]] = []
        highest: list[Iterable[int]] = []
        for key, values in self.values.items():
            listed = key in fields and get_origin(fields[key].annotation) is Literal
            choice = listed or any(isinstance(value, str | bool) for value in values)
            lowest.append(range(len(values)) if choice else [int(np.argmin(values))])
            highest.append(range(len(values)) if choice else [int(np.argmax(values))])
        for position in distinct((*itertools.product(*lowest), *itertools.product(*highest))):
            self.variants[np.ravel_multi_index(position, self.shape)].warm_up()


def parse_analysis(
    record: type[Analysis[Any]], table: Mapping[str, Any], where: str
) -> Analysis[Any] | Sweep:
    """Validate a job table without its ``kind``. ``where`` is the table's dotted name."""
    if SWEEP in record.model_fields:
        return record.parse(table, where)
    table = record.with_present_keys(table)
    for key in table:
        if key not in (known := [*record.model_fields, SWEEP]):
            raise InputError(f"{where}: unknown key '{key}'. {suggest(str(key), known)}")
    given = read_sweep(record, record.with_present_keys(table.get(SWEEP)), f"{where}.{SWEEP}")
    rest = {key: value for key, value in table.items() if key != SWEEP and key not in given}
    return _expand(record, rest, given, where) if given else record.parse(rest, where)


def table_of(analysis: Analysis[Any] | Sweep) -> dict[str, Any]:
    """The table that `parse_analysis` turns into this, with the defaults filled in."""
    if isinstance(analysis, Sweep):
        return {**analysis.shared, SWEEP: {key: list(v) for key, v in analysis.values.items()}}
    return analysis.model_dump(mode="json")


def _expand(
    record: type[Analysis[Any]],
    rest: Mapping[str, Any],
    given: Mapping[str, Sequence[Scalar]],
    where: str,
) -> Sweep:
    combinations = [dict(zip(given, c, strict=True)) for c in itertools.product(*given.values())]
    variants: list[Analysis[Any]] = []
    validated: dict[str, list[Any]] = {key: [] for key in given}
    shared: dict[str, Any] = {}
    for combination in combinations:
        try:
            filled = with_values(rest, combination)
        except InputError as error:
            raise InputError(f"{where}.{SWEEP}: {error}") from None
        try:
            variant = record.parse(filled, where)
        except InputError as error:
            raise _blame(str(error), record, rest, combination, combinations, where) from None
        table = variant.model_dump(mode="json")
        _check_size(table, len(combinations), where)
        for key in given:
            validated[key].append(combination[key] if "." in key else table.pop(key, None))
        shared = {k: v for k, v in shared.items() if table[k] == v} if variants else table
        if variants:  # thousands of variants need not each hold a copy of a long list
            same = {key: getattr(variants[0], key) for key in rest if key in shared}
            variant = variant.model_copy(update=same)
        variants.append(variant)
    nested = {key.partition(".")[0] for key in given if "." in key}
    shared = {key: value for key, value in shared.items() if key not in nested}
    # As validated, a table does not depend on its spelling, nor on values that the sweep replaces.
    with contextlib.suppress(InputError):  # unless that has lost the path of a swept key
        first = variants[0].model_dump(mode="json")
        with_values(first, {key: value for key, value in combinations[0].items() if "." in key})
        shared |= {key: first[key] for key in rest if key in nested}
    shared |= {key: as_json(value) for key, value in rest.items() if key not in shared}

    index = np.arange(len(variants)).reshape([len(values) for values in given.values()])
    values, kept = {}, []
    for axis, key in enumerate(given):
        firsts: dict[Scalar, int] = {}
        for at, value in enumerate(given[key]):
            found = [validated[key][variant] for variant in np.ravel(index.take(at, axis))]
            firsts.setdefault(_label(value, found, f"{where}.{SWEEP}.{key}"), at)
        values[key] = list(firsts)
        kept.append(list(firsts.values()))
    return Sweep(values, [variants[at] for at in index[np.ix_(*kept)].flat], shared)


def _check_size(table: Mapping[str, Any], variants: int, where: str) -> None:
    for key, value in table.items():
        if isinstance(value, list) and len(value) * variants > _MOST_ENTRIES:
            raise InputError(
                f"{where}.{SWEEP}: {variants:,} combinations, each with {len(value):,} of "
                f"'{key}', are over {_MOST_ENTRIES:,} cases. Give fewer values."
            )


def _label(given: Scalar, validated: Sequence[Any], where: str) -> Scalar:
    """A value as validated, or as given if the other keys have a say in that."""
    first = validated[0]
    if isinstance(first, list | dict):
        raise InputError(f"{where}: this key holds more than one value. Give it outside the sweep.")
    return first if isinstance(first, Scalar) and all(v == first for v in validated) else given


def _blame(
    message: str,
    record: type[Analysis[Any]],
    rest: Mapping[str, Any],
    combination: Mapping[str, Scalar],
    combinations: Sequence[Mapping[str, Scalar]],
    where: str,
) -> InputError:
    """Lay a variant's fault on a swept key, on the rest of the table, or on the combination."""
    fault = message.removeprefix(where)
    if fault.startswith(tuple(f".{key}{end}" for key in combination for end in ":.")):
        return InputError(f"{where}.{SWEEP}{fault}")
    places = np.unique(np.linspace(0, len(combinations) - 1, _WITNESSES).round().astype(int))
    if all(_fault(record, with_values(rest, combinations[at]), where) == message for at in places):
        return InputError(message)
    return InputError(f"{where}.{SWEEP}: with {_in_words(combination)}: {fault.lstrip('.: ')}")


def _fault(record: type[Analysis[Any]], table: Mapping[str, Any], where: str) -> str | None:
    try:
        record.parse(table, where)
    except InputError as error:
        return str(error)
    return None


def _in_words(combination: Mapping[str, Scalar]) -> str:
    return ", ".join(f"{key} = {json.dumps(value)}" for key, value in combination.items())
