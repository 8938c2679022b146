"""How far a store has come, and how many of its results have each status and warning."""

from collections import Counter
from typing import Any

import numpy as np

from metocean_dist.core.flags import flag_kind
from metocean_dist.engine.group import ResultGroup, read_attributes
from metocean_dist.engine.store import ResultStore


def summarise(store: ResultStore) -> dict[str, Any]:
    """What ``metocean-dist status --json`` prints. Only one chunk is in memory at a time."""
    analyses = {name: _summarise(group) for name, group in store.groups.items()}
    return {
        "output": str(store.path),
        "complete": not store.absent() and all(each["complete"] for each in analyses.values()),
        "synthetic": "synthetic" in store.attrs,
        "analyses": analyses,
    }


def _summarise(group: ResultGroup) -> dict[str, Any]:
    done = group.done()
    flags: dict[str, dict[str, int]] = {"status": {}, "warnings": {}}
    further = {}
    with group.reading():
        for name in group.record["arrays"] if group.is_laid_out else ():
            kind = name if name in flags else flag_kind(read_attributes(group.path / name))
            if kind is None:
                continue
            counts: Counter[str] = Counter()
            for chunk in np.argwhere(done).tolist():
                counts.update(_count(group, name, chunk))
            cases = group.array(name).size
            if kind == "status":
                counts["not_computed"] += cases - counts.total()
            if name in flags:
                flags[name] = dict(+counts)
            else:
                further[name] = {"cases": cases, "counts": dict(+counts)}
    return {
        "kind": group.record["parameters"]["kind"],
        "complete": bool(done.all()),
        "chunks": done.size,
        "chunks_done": int(done.sum()),
        **flags,
        **({"further_flags": further} if further else {}),
    }


def _count(group: ResultGroup, name: str, chunk: list[int]) -> dict[str, int]:
    array = group.array(name)
    values = array[group.region(name, *chunk)]
    if "flag_masks" in array.attrs:
        hits = [values & mask for mask in array.attrs["flag_masks"]]
    else:
        hits = [values == code for code in array.attrs["flag_values"]]
    meanings = array.attrs["flag_meanings"].split()
    return {
        meaning: int(np.count_nonzero(hit)) for meaning, hit in zip(meanings, hits, strict=True)
    }
