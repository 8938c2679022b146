"""The progress of a result store, and how many of its results have each status and warning."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from metocean_dist.core import storage
from metocean_dist.core.faults import SUSPECT
from metocean_dist.core.replacement import Replacement
from metocean_dist.engine.chunks import INPUT
from metocean_dist.engine.flag_counts import count_flags, take_suspect_values
from metocean_dist.engine.group import ResultGroup
from metocean_dist.engine.lock import owners
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.verify import Findings, examine, mark


def summarise(store: ResultStore, damage: Mapping[str, Findings] | None = None) -> dict[str, Any]:
    """Summarise a store's progress and flags, as ``metocean-dist status --json`` prints them.

    Chunks that ``damage`` lists count as not done.
    """
    found = damage or {}
    analyses = {n: _summarise(g, found.get(n, Findings())) for n, g in store.groups.items()}
    replacement = Replacement(store.path)
    whole = not store.damaged and not store.absent()
    runs = [str(owner) for owner in owners(store.path).values() if owner.is_alive() is not False]
    return {
        "output": str(store.path),
        "complete": whole and all(each["complete"] for each in analyses.values()),
        "synthetic": "synthetic" in store.attrs,
        "analyses": analyses,
        **({"absent": store.absent()} if store.absent() else {}),
        **({"metadata_damaged": True} if store.damaged else {}),
        **({"unfinished_overwrite": str(replacement.folder)} if replacement.purpose() else {}),
        **({"claimed_by": runs} if runs else {}),
    }


def verify(store: ResultStore) -> dict[str, Any]:
    """Check a store's files, and summarise it as ``status --verify --json`` prints it.

    Damaged chunks are marked for the next run to compute again, if the store can be written.
    """
    found = {name: examine(store, name) for name in store.groups}
    damaged = {name: each for name, each in found.items() if each.chunks or each.template}
    files = {f"{n}/{file}": how for n, each in damaged.items() for file, how in each.files.items()}
    outcome = {
        "damaged": store.damaged or bool(damaged),
        "damaged_chunks": sum(len(each.chunks) for each in found.values()),
        "unchecked_chunks": sum(each.unchecked for each in found.values()),
        "files": ({"zarr.json": "damaged"} if store.damaged else {}) | files,
    }
    try:
        for name, each in damaged.items():
            mark(store.groups[name], each)
    except OSError as error:
        outcome["not_marked"] = f"the store cannot be written {storage.advice(store.path, error)}"
    return summarise(store, found) | {"verified": outcome}


def _summarise(group: ResultGroup, found: Findings) -> dict[str, Any]:
    group = dataclasses.replace(group, damaged=group.damaged or found.template)
    done = group.done()
    for chunk in found.chunks:
        done[chunk] = False
    flags: dict[str, dict[str, int]] = {"status": {}, "warnings": {}}
    further, inputs = {}, {}
    with group.reading():
        readable = group.is_laid_out and not group.damaged
        counted = count_flags(group, done) if readable else {}
        for name, counts in counted.items():
            if name.startswith(INPUT):
                inputs[name.removeprefix(INPUT)] = counts
                continue
            cases = group.array(name).size
            if group.flag_kind(name) == "status" and (rest := cases - sum(counts.values())):
                counts = {"not_computed": counts.pop("not_computed", 0) + rest, **counts}
            if name in flags:
                flags[name] = counts
            else:
                further[name] = {"cases": cases, "counts": counts}
    suspect = take_suspect_values(inputs)
    return {
        "kind": group.record["parameters"]["kind"],
        "complete": bool(done.all()) and not group.damaged,
        "chunks": done.size,
        "chunks_done": int(done.sum()),
        **flags,
        **({"input_counts": inputs} if inputs else {}),
        **({SUSPECT: suspect} if suspect else {}),
        **({"further_flags": further} if further else {}),
        **({"metadata_damaged": True} if group.damaged else {}),
    }
