"""Count the statuses and warnings of a group of results, without reading a large group.

The receipt of each chunk holds that chunk's counts. A run adds them up now and then in the group's
file ``tally``, so a summary reads only the tally and the receipts that were written after it.
"""

import base64
import contextlib
import threading
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core import storage
from metocean_dist.core.counts import COUNT_NAMES
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.faults import describe_findings, merge_findings
from metocean_dist.engine import chunks
from metocean_dist.engine.group import TALLY, Chunk, ResultGroup, batches, flag_file

SMALL = 64
"""The flags of a group with no more chunks are simply read, which also shows damage to them."""

FINDINGS = "faults:"
"""What comes after `chunks.INPUT` in the name of the faults that were found in an input."""

_FOUND = chunks.INPUT + FINDINGS
_SECONDS_BETWEEN_TALLIES = 30
_RECEIPTS_AT_ONCE = 256
_CHUNKS_AT_ONCE = 16


def count_flags(group: ResultGroup, done: NDArray[np.bool_], keep: bool = False) -> chunks.Counts:
    """Add up the counts of the chunks that are ``done``. With ``keep``, store them as the tally."""
    names = [name for name in group.record["arrays"] if group.flag_kind(name)]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    counted, before = _read_tally(group, done)
    _add(totals, before)
    for batch in batches(done & ~counted, _RECEIPTS_AT_ONCE):
        for counts in _count(group, names, batch, done.size > SMALL):
            _add(totals, counts)
    result = {}
    for name in names:
        meanings = group.array(name).attrs["flag_meanings"].split()
        result[name] = {word: totals[name][word] for word in meanings if totals[name][word]}
    for name in sorted(name for name in totals if name.startswith(chunks.INPUT)):
        words = totals[name] if name.startswith(_FOUND) else COUNT_NAMES
        result[name] = {word: totals[name][word] for word in words if totals[name][word]}
    if keep and (done & ~counted).any():
        bits = base64.b64encode(np.packbits(done).tobytes()).decode()
        tally = chunks.seal({"token": group.record["token"], "done": bits, "counts": result})
        storage.write_all(group.path, {TALLY: tally}, check=group.check_current)
    return result


@contextlib.contextmanager
def keeping_tallies(groups: Collection[ResultGroup]) -> Iterator[None]:
    """Update the tallies of large groups in the background, and once more after a clean exit."""
    large = [group for group in groups if group.grid.tiles.count * group.grid.blocks.count > SMALL]
    stop = threading.Event()

    def update() -> None:
        for group in large:
            with contextlib.suppress(OSError, InputError, RunError), group.reading():
                count_flags(group, group.done(), keep=True)  # a tally only saves time

    def keep() -> None:
        while not stop.wait(_SECONDS_BETWEEN_TALLIES):
            update()

    thread = threading.Thread(target=keep, name="tallies", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
    thread.join()
    update()


def _add(totals: dict[str, Counter[str]], counts: chunks.Counts) -> None:
    for name, found in counts.items():
        if name.startswith(_FOUND):
            totals[name] = Counter(merge_findings({name: totals[name]}, {name: found})[name])
        else:
            totals[name].update(found)


def take_suspect_values(inputs: chunks.Counts) -> list[str]:
    """Remove the faults from the counts of an analysis's inputs, and describe them."""
    keys = [key for key in inputs if key.startswith(FINDINGS)]
    return describe_findings({key.removeprefix(FINDINGS): inputs.pop(key) for key in keys})


def _read_tally(
    group: ResultGroup, done: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], chunks.Counts]:
    tally = chunks.unseal(storage.read(group.path / TALLY)) if done.size > SMALL else {}
    if tally.get("token") == group.record["token"]:
        bits = np.frombuffer(base64.b64decode(tally["done"]), np.uint8)
        counted = np.unpackbits(bits, count=done.size).astype(bool).reshape(done.shape)
        if not (counted & ~done).any():
            return counted, tally["counts"]
    return np.zeros_like(done), {}


def _count(
    group: ResultGroup, names: list[str], batch: list[Chunk], by_receipt: bool
) -> Iterator[chunks.Counts]:
    if group.record.get("receipts"):
        flags = storage.read_all(group.path, map(flag_file, batch))
        receipts = dict(zip(batch, map(chunks.receipt_in, flags), strict=True))
        for counts in (receipt["counts"] for receipt in receipts.values() if receipt):
            yield {n: own for n, own in counts.items() if by_receipt or n.startswith(chunks.INPUT)}
        batch = [chunk for chunk in batch if not (by_receipt and receipts[chunk])]
    wanted = [(chunk, *each) for chunk in batch for each in group.files(names, *chunk).items()]
    for start in range(0, len(wanted), _CHUNKS_AT_ONCE):
        part = wanted[start : start + _CHUNKS_AT_ONCE]
        contents = storage.read_all(group.path, (file for _, _, file in part))
        for (chunk, name, _), content in zip(part, contents, strict=True):
            array, region = group.array(name), group.region(name, *chunk)
            inside = tuple(slice(side.stop and side.stop - side.start) for side in region)
            yield {name: chunks.count(array.attrs, chunks.decode(array, content)[inside])}
