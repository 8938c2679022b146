"""How far a store has come, and how many of its results have each status and warning."""

from collections import Counter
from typing import Any

import numpy as np

from metocean_dist.engine.group import ResultGroup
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
    statuses: Counter[str] = Counter()
    warnings: Counter[str] = Counter()
    with group.reading():
        for chunk in np.argwhere(done).tolist():
            statuses.update(_count(group, "status", chunk))
            warnings.update(_count(group, "warnings", chunk))
        if group.is_laid_out:
            statuses["not_computed"] += group.array("status").size - statuses.total()
    return {
        "kind": group.record["parameters"]["kind"],
        "complete": bool(done.all()),
        "chunks": done.size,
        "chunks_done": int(done.sum()),
        "status": dict(+statuses),
        "warnings": dict(+warnings),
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
