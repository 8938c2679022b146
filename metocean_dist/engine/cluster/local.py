"""Worker processes on this machine."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster
from distributed.system import MEMORY_LIMIT

from metocean_dist.engine.cluster.base import ANY_LOOPBACK_PORT, OwnWorkers, Resources, room

_LEAVE_INTERRUPTS_TO_THE_RUN = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
_LOCAL_WORKER_BYTES = 2**30


class LocalWorkers(OwnWorkers):
    """Worker processes that listen only on the loopback address."""

    def __init__(self, count: int | None, memory_limit: int | None) -> None:
        affordable = max(MEMORY_LIMIT // (memory_limit or _LOCAL_WORKER_BYTES), 1)
        count = count or min(CPU_COUNT, affordable)
        self._memory_limit = min(memory_limit or MEMORY_LIMIT // count, MEMORY_LIMIT)
        self.resources = Resources(count, room(self._memory_limit))

    @contextlib.contextmanager
    def _started(self, count: int) -> Iterator[Client]:
        with (
            _main_not_imported_again(),
            _environment_restored(),
            LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                memory_limit=self._memory_limit,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=ANY_LOOPBACK_PORT,
                worker_dashboard_address=ANY_LOOPBACK_PORT,
                preload=[_LEAVE_INTERRUPTS_TO_THE_RUN],
                silence_logs=logging.CRITICAL,  # a failed task is reported once, by the run
            ) as self._cluster,
            Client(self._cluster, set_as_default=False) as client,
        ):
            yield client

    def _grow(self, count: int) -> None:
        self._cluster.scale(count)
        self._cluster.sync(self._cluster.__aenter__)  # returns when the new workers run


@contextlib.contextmanager
def _environment_restored() -> Iterator[None]:
    """Remove the variables, such as OMP_NUM_THREADS, that Dask sets here for its workers."""
    added = dask.config.get("distributed.nanny.pre-spawn-environ").keys() - os.environ.keys()
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


@contextlib.contextmanager
def _main_not_imported_again() -> Iterator[None]:
    """Keep new processes from running the user's script, which then needs no ``__main__`` guard.

    multiprocessing leaves a main module alone if it is named like a package's. What tasks need
    of the script reaches the workers pickled by value.
    """
    main = sys.modules["__main__"]
    theirs = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = theirs
