"""Planning an ingest, and running its tasks on the workers."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from dask.utils import format_bytes
from distributed import Client, Future

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Window
from metocean_dist.core.replacement import Replacement
from metocean_dist.engine.allocator import call_reusing_memory
from metocean_dist.engine.cluster import Workers
from metocean_dist.engine.cluster_health import ClusterHealth, probe
from metocean_dist.engine.failures import FatalRunError
from metocean_dist.engine.lock import claim
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.schedule import run_all
from metocean_dist.engine.worker_versions import submit_checked
from metocean_dist.hindcast.ingest.passes import Batch, Pieces, batches, choose_budget
from metocean_dist.hindcast.ingest.source import IngestedSource
from metocean_dist.hindcast.ingest.store import WORK, IngestStore
from metocean_dist.hindcast.source import Reading, Source


class Ingest:
    """The remaining work of ingesting some variables, checked against memory and disk.

    A store that was made from other input is replaced only with ``overwrite``. It stays readable
    until the new one is complete, unless ``delete_first`` is given. With ``verify``, a store of the
    same input is read in full, and is replaced if it is damaged.

    Attributes:
        missing: the variables that the store lacks.
        disk_bytes: the most that the rest adds to the disk, before compression.
    """

    def __init__(
        self,
        source: Source,
        names: Sequence[str],
        store: IngestStore,
        pool: Workers,
        overwrite: bool = False,
        delete_first: bool = False,
        verify: bool = False,
    ) -> None:
        self._source, self._names, self.store, self._pool = source, names, store, pool
        self._identity, self._overwrite = source.identity(), overwrite
        self._delete_first = delete_first
        self._damaged = False
        if verify and store.is_finished and store.is_of(self._identity) and store.is_damaged():
            self._damaged, self._names = True, list(dict.fromkeys([*store.record["whole"], *names]))
        self._plan()

    def outline(self) -> dict[str, Any]:
        """Summarise the ingest for ``--dry-run``."""
        return {
            "store": str(self.store.path),
            "variables": self.missing,
            "disk_bytes": self.disk_bytes,
        }

    def result(self) -> Source:
        """Return the source that reads the hindcast from the store, once the ingest has run."""
        return _Copy(self._source, self.store, self._identity)

    def run(self, monitor: Monitor) -> None:
        """Run the ingest. An interruption loses only the tasks that were running."""
        replacement = Replacement(self.store.path)
        if replacement.is_ready():
            with claim(self.store.path, monitor.note):
                self.store = IngestStore(self.store.path)
                self.store.finish_replacement()
            self._damaged = False
            self._plan()
        if not self.missing and self._target is self.store and self.store.is_finished:
            monitor.note(f"The ingested hindcast {self.store.path} is up to date.")
            return
        with (
            claim(self.store.path, monitor.note) as held,
            self._pool.client(self._pool.resources.threads) as client,
        ):
            if self._stored_records() != self._planned_for:  # another run has worked on it since
                self.store = IngestStore(self.store.path)
                self.store.finish_replacement()
                self._plan()
            monitor.note(
                f"Ingesting {', '.join(self.missing)} into {self.store.path}, where each site's "
                f"record lies in one piece. This takes up to {format_bytes(self.disk_bytes)}."
            )
            check = functools.partial(probe, self._source.check_readable, held.file)
            health = ClusterHealth(client, self._pool, check)
            health.admit()
            target = self._target
            if target is self.store:
                replacement.discard()
            target.begin(self._source, self._identity, self._budget)
            folders = {batch.folder.name for batch in self._batches}
            for name in set(storage.children(target.path / WORK)) - folders:
                target.delete(f"{WORK}/{name}")
            for batch in self._batches:
                self._run_batch(client, health, batch, monitor)
                held.check()
                batch.end()
            target.finish()
            if target is not self.store:
                held.check()
                replacement.mark_ready()
                self.store.finish_replacement()

    def _plan(self) -> None:
        source, store, room = self._source, self.store, self._pool.resources.task_bytes
        store.check_free()
        self._planned_for = self._stored_records()
        if not self._overwrite:
            store.check_same_input(self._identity)
        store = self._target = self._choose_target()
        self.missing = store.missing(self._names, self._identity)
        self._budget, resumed = max(choose_budget(source, room), 1), store.is_of(self._identity)
        if resumed:
            self._budget = min(self._budget, store.record["budget"])
        self._batches = [
            Batch(source, b, store, self._budget) for b in batches(source, self.missing)
        ]
        if (needed := max((batch.task_bytes() for batch in self._batches), default=0)) > room:
            raise InputError(
                f"ingesting needs {format_bytes(needed)} for a task, since a stored chunk is "
                f"decoded whole, but a worker has room for {format_bytes(room)}. Give the workers "
                "more memory (execution.memory_limit, or fewer workers)."
            )
        kept = staged = 0
        for batch in self._batches:
            size = source.layout.site_count * sum(map(source.layout.site_bytes, batch.names))
            kept += size * len(batch.bands_left()) // batch.bands.count if resumed else size
            staged = max(staged, sum(p.size for task in batch.pieces_left() for _, p in task))
        self.disk_bytes = kept + staged
        if self._batches:
            self._check_disk(resumed)

    def _stored_records(self) -> list[dict[str, Any]]:
        return [IngestStore(self.store.path).record, self.store.replacement().record]

    def _choose_target(self) -> IngestStore:
        """Return the store to write to: the output itself, or a replacement if it holds data."""
        store = self.store
        if Replacement(store.path).is_ready():
            return store.replacement()
        if store.is_of(self._identity) and not self._damaged:
            return store
        if store.record.get("whole") and not self._delete_first:
            return store.replacement()
        store.forget_input()
        return store

    def _check_disk(self, resumed: bool) -> None:
        path, free = self.store.path, storage.free_bytes(self.store.path)
        if self.disk_bytes > free and not resumed:
            free += storage.total_bytes(self._target.path)
        if self.disk_bytes <= free:
            return
        way_on = ""
        if self._target is not self.store:
            way_on = (
                " The old store is kept until the new one is complete; add --delete-first to "
                "delete it beforehand."
            )
        raise InputError(
            f"ingesting into {path} needs up to {format_bytes(self.disk_bytes)} of disk, and "
            f"{format_bytes(int(free))} are free. Make room, ingest to another disk (in a job: "
            f"execution.ingest_store), or take a smaller region or period.{way_on}"
        )

    def _run_batch(
        self, client: Client, health: ClusterHealth, batch: Batch, monitor: Monitor
    ) -> None:
        def each(
            step: Callable[..., None], tasks: Sequence[Any], what: Callable[[Any], str]
        ) -> None:
            submit = functools.partial(_submit, client, step)
            with monitor.bar(len(tasks)) as advance:
                run_all(client, batch, tasks, submit, what, self._pool, advance, health=health)

        def files(pieces: Pieces) -> str:
            return f"decoding {', '.join(dict.fromkeys(piece.column for _, piece in pieces))}"

        def sites(band: int) -> str:
            sides = batch.bands.slices(band).items()
            return ", ".join([*batch.names, *(f"{d} {s.start} to {s.stop - 1}" for d, s in sides)])

        batch.begin()
        bands, names = batch.bands_left(), ", ".join(batch.names)
        if bands and (pieces := batch.pieces_left()):
            monitor.note(f"Ingest: decoding {names}")
            each(Batch.stage, pieces, files)
        if bands:
            monitor.note(f"Ingest: writing {names}")
            each(Batch.assemble, bands, sites)


class _Copy(IngestedSource):
    """A run's ingested copy. It is read without a lock, so each read checks it is not replaced."""

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        try:
            return super().counted(names, window)
        finally:  # Afterwards, since the record changes before any chunk does.
            if not IngestStore(self._store.path).is_of(self._identity):
                raise FatalRunError(
                    f"the ingested hindcast {self._store.path} was removed or replaced during the "
                    "run. Give jobs with different input an execution.ingest_store each, and run "
                    "this one again. What was finished is kept."
                )


def _submit(
    client: Client, step: Callable[..., None], batch: "Future[Batch]", task: Any, token: str
) -> "Future[Any]":
    return submit_checked(client, call_reusing_memory, step, batch, task, key=f"ingest-{token}")
