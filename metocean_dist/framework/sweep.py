"""An analysis for every combination of the values in its ``sweep`` table."""

import contextlib
import itertools
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin

import numpy as np

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.settings import Settings, distinct
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.sweep_table import Scalar, as_json, read_sweep, with_values

SWEEP = "sweep"

_MOST_ENTRIES = 10_000_000  # in the lists of all variants, each of which is validated
_WITNESSES = 20  # combinations that are tried to see whether a fault is common to all


@dataclass(frozen=True)
class Sweep:
    """The variants of an analysis: its keys for every combination of the swept values.

    Attributes:
        values: The validated values of each swept key, in the table's order.
        variants: The keys of each combination. The last swept key changes fastest.
        shared: The keys that are not swept, without defaults that differ among the variants.
    """

    values: Mapping[str, Sequence[Scalar]]
    variants: Sequence[Keys]
    shared: Mapping[str, Any]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values of each key."""
        return tuple(map(len, self.values.values()))

    def with_variants(self, variants: Sequence[Keys]) -> "Sweep":
        """Replace the variants by ones whose defaults have been filled in from a hindcast."""
        if all(new is old for new, old in zip(variants, self.variants, strict=True)):
            return self
        first, *others = (variant.model_dump(mode="json") for variant in variants)
        alike = [key for key in self.shared if all(table[key] == first[key] for table in others)]
        return Sweep(self.values, variants, {**self.shared, **{key: first[key] for key in alike}})

    def describe(self, index: int) -> str:
        """Put the swept values of one variant into words."""
        position = map(int, np.unravel_index(index, self.shape))
        pairs = zip(self.values.items(), position, strict=True)
        return _in_words({key: values[at] for (key, values), at in pairs})

    def outermost(self) -> list[int]:
        """Pick the variants that between them call every kernel of the sweep.

        They are each combination of the swept choices, once with the lowest of the swept numbers
        and once with the highest.
        """
        fields = type(self.variants[0]).model_fields
        lowest: list[Iterable[int]] = []
        highest: list[Iterable[int]] = []
        for key, values in self.values.items():
            listed = key in fields and get_origin(fields[key].annotation) is Literal
            choice = listed or any(isinstance(value, str | bool) for value in values)
            lowest.append(range(len(values)) if choice else [int(np.argmin(values))])
            highest.append(range(len(values)) if choice else [int(np.argmax(values))])
        positions = distinct((*itertools.product(*lowest), *itertools.product(*highest)))
        return [int(np.ravel_multi_index(position, self.shape)) for position in positions]


def parse_analysis(record: type[Keys], table: Mapping[str, Any], where: str) -> Keys | Sweep:
    """Validate a job table without its ``kind``. ``where`` is the table's dotted name."""
    if SWEEP in record.model_fields:
        return record.parse(table, where)
    table = record.with_present_keys(table)
    for key in table:
        if key not in (known := [*record.model_fields, SWEEP]):
            raise InputError(f"{where}: unknown key '{key}'. {suggest(str(key), known)}")
    given = read_sweep(record, record.with_present_keys(table.get(SWEEP)), f"{where}.{SWEEP}")
    rest = {key: value for key, value in table.items() if key != SWEEP and key not in given}
    for root in (key.partition(".")[0] for key in given if "." in key):
        if rest.get(root) is None and _is_optional_table(record.model_fields[root].annotation):
            rest[root] = {}  # so that shape_prior.mean can be swept without a shape_prior
    return _expand(record, rest, given, where) if given else record.parse(rest, where)


def _is_optional_table(annotation: Any) -> bool:
    """Tell whether a key takes either nothing or one table of settings."""
    members = [member for member in get_args(annotation) if member is not NoneType]
    single = get_origin(annotation) is UnionType and len(members) == 1
    return single and isinstance(members[0], type) and issubclass(members[0], Settings)


def table_of(analysis: Keys | Sweep) -> dict[str, Any]:
    """Give the job table of an analysis, with the defaults filled in."""
    if isinstance(analysis, Sweep):
        return {**analysis.shared, SWEEP: {key: list(v) for key, v in analysis.values.items()}}
    return analysis.model_dump(mode="json")


def _expand(
    record: type[Keys],
    rest: Mapping[str, Any],
    given: Mapping[str, Sequence[Scalar]],
    where: str,
) -> Sweep:
    combinations = [dict(zip(given, c, strict=True)) for c in itertools.product(*given.values())]
    variants: list[Keys] = []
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
            raise _locate_fault(error, record, rest, combination, combinations, where) from None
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
    """Label a swept value as it was validated, or as given if that depends on the other keys."""
    first = validated[0]
    if isinstance(first, list | dict):
        raise InputError(f"{where}: this key holds more than one value. Give it outside the sweep.")
    return first if isinstance(first, Scalar) and all(v == first for v in validated) else given


def _locate_fault(
    error: InputError,
    record: type[Keys],
    rest: Mapping[str, Any],
    combination: Mapping[str, Scalar],
    combinations: Sequence[Mapping[str, Scalar]],
    where: str,
) -> InputError:
    """Say whether a swept key, the rest of the table or the combination made a variant invalid."""
    message, fault = str(error), str(error).removeprefix(where)
    if any(error.key[: key.count(".") + 1] == tuple(key.split(".")) for key in combination):
        return InputError(f"{where}.{SWEEP}{fault}", code=error.code, key=(SWEEP, *error.key))
    places = np.unique(np.linspace(0, len(combinations) - 1, _WITNESSES).round().astype(int))
    if all(_fault(record, with_values(rest, combinations[at]), where) == message for at in places):
        return error
    return InputError(f"{where}.{SWEEP}: with {_in_words(combination)}: {fault.lstrip('.: ')}")


def _fault(record: type[Keys], table: Mapping[str, Any], where: str) -> str | None:
    try:
        record.parse(table, where)
    except InputError as error:
        return str(error)
    return None


def _in_words(combination: Mapping[str, Scalar]) -> str:
    return ", ".join(f"{key} = {json.dumps(value)}" for key, value in combination.items())
