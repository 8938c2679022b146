"""What differs between a stored result and the job that is about to run, in words."""

import contextlib
import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any

from metocean_dist.core.corrections import CORRECTIONS, corrected_since
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.framework.kind import Correction, Kind
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import SWEEP, Sweep, parse_analysis, table_of

_LONGEST_VALUE = 60


def input_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """List the differences in the tables of input that both identities have."""
    changes = []
    for table in filter(new.__contains__, old):
        before, after = dict(old[table]), dict(new[table])
        before[CORRECTIONS] = after[CORRECTIONS] = None  # see input_corrections
        changes += _file_changes(before.pop("files", {}), after.pop("files", {}))
        changes += _differences(table, before, after)
    return changes


def input_corrections(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Name the corrections to the reading of the input that a stored result was made without."""
    tables = filter(new.__contains__, old)
    return sorted({name for table in tables for name in corrected_since(old[table], new[table])})


def analysis_changes(name: str, record: Mapping[str, Any], schema: Schema) -> list[str]:
    """List the differences between the job that made a group and this analysis.

    A correction of the kind's numbers is no such difference: see `result_corrections`.
    """
    kind, table = schema.kind, dict(record["parameters"])
    if (stored := table.pop("kind")) != kind.kind:
        return [f"analyses.{name}.kind was {stored} and is now {kind.kind}"]
    corrections = _corrections_since(record, schema)
    try:
        changes = _table_changes(f"analyses.{name}", table, schema)
    except InputError:
        return [f"the stored parameters of '{name}' are not valid in this version"]
    if changes and _differs_only_in_former_defaults(table, corrections, schema):
        changes = []
    if record["seed"] != schema.seed:
        changes.append(f"seed was {record['seed']} and is now {schema.seed}")
    explained = {correction.revision for correction in corrections}
    later = range(record["revision"] + 1, kind.revision + 1)
    if record["revision"] > kind.revision or not explained.issuperset(later):
        changes.append(f"this version computes {kind.kind} differently")
    return changes


def result_corrections(record: Mapping[str, Any], schema: Schema) -> list[str]:
    """Describe the corrections that have changed this analysis's numbers since it was stored."""
    return [
        correction.text
        for correction in _corrections_since(record, schema)
        if any(correction.affects(variant.bound.keys) for variant in schema.variants)
    ]


def _corrections_since(record: Mapping[str, Any], schema: Schema) -> list[Correction]:
    known = schema.kind.corrections if issubclass(schema.kind, Kind) else ()
    return [correction for correction in known if correction.revision > record["revision"]]


def _differs_only_in_former_defaults(
    stored: Mapping[str, Any], corrections: Sequence[Correction], schema: Schema
) -> bool:
    """Tell whether today's job is the stored one, given that some defaults have changed.

    A store records every default as if the job had stated it. Any key that holds a former default
    may therefore have been left out of the job, and would take today's default.
    """
    former = {k: v for correction in corrections for k, v in correction.former_defaults.items()}
    keys = [key for key, value in former.items() if key in stored and stored[key] == value]
    for count in range(len(keys), 0, -1):
        for left_out in itertools.combinations(keys, count):
            table = {key: value for key, value in stored.items() if key not in left_out}
            with contextlib.suppress(InputError):
                if not _table_changes("", table, schema):
                    return True
    return False


def _table_changes(where: str, stored: Mapping[str, Any], schema: Schema) -> list[str]:
    new = table_of(schema.analysis)
    if json.dumps(stored) == json.dumps(new):
        return []
    # Parsing and binding fill in the defaults of keys that are newer than the store.
    before = parse_analysis(schema.kind, stored, where)
    with contextlib.suppress(InputError):  # the stored keys may be for another hindcast
        before = Schema.bind(before, schema.layout, schema.seed).analysis
    old, swept = table_of(before), tuple(before.values) if isinstance(before, Sweep) else ()
    for key in (*swept, *schema.swept):  # a key that enters or leaves the sweep is named once
        old[key] = new[key] = None
    changes = _differences(where, old, new)
    if swept != schema.swept and set(swept) == set(schema.swept):
        changes.append(f"{where}.{SWEEP} had its keys in the order {', '.join(swept)}")
    return changes


def _differences(where: str, old: Any, new: Any) -> list[str]:
    if old == new:
        return []
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        pairs = ((f"{where}.{key}", old.get(key), new.get(key)) for key in {**old, **new})
        return [change for pair in pairs for change in _differences(*pair)]
    before, after = ("not set" if value is None else json.dumps(value) for value in (old, new))
    if max(len(before), len(after)) > _LONGEST_VALUE:
        return [f"{where} has changed"]
    return [f"{where} was {before} and is now {after}"]


def _file_changes(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    by_change = {
        "changed": [name for name in new if name in old and old[name] != new[name]],
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
    }
    return [f"input {change}: {first_few(names)}" for change, names in by_change.items() if names]
