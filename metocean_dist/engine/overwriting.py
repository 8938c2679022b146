"""Where a run writes, so that ``--overwrite`` keeps the old results until the new ones are done."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dask.utils import format_bytes

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.replacement import Replacement
from metocean_dist.engine.group import ResultGroup
from metocean_dist.engine.store import ResultStore
from metocean_dist.framework.schema import Schema

OVERWRITE_HINT = (
    "The old results are unchanged, and what was finished of the new ones is kept: run the job "
    "again, without --overwrite, to do the rest. If there is no room for both, run it with "
    "--overwrite --delete-first."
)


@dataclass(frozen=True)
class Destination:
    """What a job keeps of its store, and whether it builds a replacement for the rest.

    Attributes:
        store: the job's output.
        kept: the groups that the run continues or leaves alone. For a replacement, these are the
            groups that an earlier, interrupted run began in it.
        replaced: the names of the output's groups that the run deletes.
        purpose: what identifies the replacement, or None if the run writes straight to the output.
        restart: whether to discard what an earlier run left of a replacement.
    """

    store: ResultStore
    kept: Mapping[str, ResultGroup]
    replaced: list[str]
    purpose: str | None = None
    restart: bool = False

    @classmethod
    def choose(
        cls,
        store: ResultStore,
        schemas: Mapping[str, Schema],
        identity: Mapping[str, Any],
        overwrite: bool,
        delete_first: bool,
    ) -> "Destination":
        """Decide where a job writes, without writing anything.

        A job that was interrupted while it overwrote the store continues without ``overwrite``.

        Raises:
            InputError: if the store holds other results and ``overwrite`` was not given.
        """
        replacement = Replacement(store.path)
        if overwrite or replacement.purpose() is not None:
            untouched = store.reusable(schemas, identity, overwrite=True)
            old = {name: group for name, group in store.groups.items() if name not in untouched}
            purpose = _purpose(schemas, identity, old)
            if overwrite and not delete_first and any(g.done().any() for g in old.values()):
                return cls(store, {}, list(old), purpose, restart=True)
            if overwrite:
                return cls(store, untouched, list(old), restart=True)
            if replacement.purpose() == purpose:
                begun = ResultStore(replacement.path).reusable(schemas, identity, overwrite=False)
                return cls(store, begun, list(old), purpose)
        kept = store.reusable(schemas, identity, overwrite=False)
        return cls(store, kept, [name for name in store.groups if name not in kept])

    def check_room(self, new_bytes: int) -> None:
        """Refuse to begin a replacement of up to ``new_bytes`` that may not fit on the disk."""
        if self.purpose is None or not self.restart:
            return
        free = storage.free_bytes(self.store.path)
        free += storage.total_bytes(Replacement(self.store.path).folder)
        if new_bytes > free:
            raise InputError(
                f"there may be no room for both the old and the new results in {self.store.path}: "
                f"the new ones take up to {format_bytes(new_bytes)}, and {format_bytes(int(free))} "
                "are free. Nothing was changed. Make room, choose another output, or add "
                "--delete-first to delete the old results before the new ones are computed."
            )

    def open(self) -> ResultStore:
        """Return the store that the tasks write to, after discarding an abandoned replacement."""
        replacement = Replacement(self.store.path)
        if self.purpose is None:
            if self.restart:
                replacement.discard()
            return self.store
        if self.restart:
            replacement.begin(self.purpose)
        return ResultStore(replacement.path)


def _purpose(
    schemas: Mapping[str, Schema], identity: Mapping[str, Any], old: Mapping[str, ResultGroup]
) -> str:
    """Hash what ``--overwrite`` allowed: that this very job replaces these very groups."""
    analyses = {
        name: [schema.parameters(), schema.seed, schema.kind.revision]
        for name, schema in schemas.items()
    }
    tokens = sorted(group.record["token"] for group in old.values())
    text = json.dumps([analyses, identity, tokens], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
