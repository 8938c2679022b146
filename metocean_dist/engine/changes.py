"""What differs between a stored result and the job that is about to run, in words."""

import json
from collections.abc import Mapping
from typing import Any

from metocean_dist.core.corrections import CORRECTIONS, corrected_since
from metocean_dist.core.errors import InputError, first_few
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import SWEEP, Sweep, parse_analysis, table_of

_LONGEST_VALUE = 60


def input_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """The differences in the tables of input that both identities have."""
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
    """The differences between a group's record and an analysis."""
    analysis, table = schema.kind, dict(record["parameters"])
    if (kind := table.pop("kind")) != analysis.kind:
        return [f"analyses.{name}.kind was {kind} and is now {analysis.kind}"]
    try:
        changes = _table_changes(f"analyses.{name}", table, schema)
    except InputError:
        return [f"the stored parameters of '{name}' are not valid in this version"]
    if record["seed"] != schema.seed:
        changes.append(f"seed was {record['seed']} and is now {schema.seed}")
    if record["revision"] != analysis.revision:
        changes.append(f"this version computes {kind} differently")
    if not changes and (lacking := sorted(schema.outputs.keys() - set(record["arrays"]))):
        changes.append(f"this version's {kind} has the output {lacking[0]}")
    elif not changes and (lacking := sorted(schema.sizes.keys() - set(record["arrays"]))):
        changes.append(f"this version's {kind} has the dimension {lacking[0]}")
    return changes


def _table_changes(where: str, stored: Mapping[str, Any], schema: Schema) -> list[str]:
    new = table_of(schema.analysis)
    if json.dumps(stored) == json.dumps(new):
        return []
    # This fills in the defaults of keys that are newer than the store.
    before = parse_analysis(schema.kind, stored, where)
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
