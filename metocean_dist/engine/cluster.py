"""The workers of a run: a local cluster of its own, or a scheduler that is already there."""

import contextlib
import logging
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib.machinery import ModuleSpec

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster
from distributed.system import MEMORY_LIMIT

from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.paths import PathLike

IDLE_WORKER_BYTES = 300 * 2**20
"""What a worker takes before its first task: Python, the libraries and the kernels."""

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 300

_LEAVE_INTERRUPTS_TO_THE_RUN = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
_USABLE_SHARE = 0.75  # Dask pauses a worker at 80% of its limit
_LOCAL_WORKER_BYTES = 2**30


@dataclass(frozen=True)
class Resources:
    """How many tasks run at once, and the memory that each may take."""

    threads: int
    task_bytes: int


@dataclass(frozen=True)
class Choice:
    """Where the user asks for a run: on so many local workers, a cluster, or a scheduler."""

    workers: int | None = None
    cluster: PathLike | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        names = {"workers": "workers", "cluster": "a cluster", "scheduler": "a scheduler"}
        given = [name for key, name in names.items() if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"both {given[0]} and {given[1]} are given. Choose one of them.")


class Workers(ABC):
    """The workers of a run.

    Attributes:
        resources: what a plan may count on.
        wait_seconds: how long a run waits while it has no worker.
    """

    resources: Resources
    wait_seconds: float = FIRST_WORKER_SECONDS

    @abstractmethod
    def client(self, most: int) -> AbstractContextManager[Client]:
        """A connection to the workers, of which no more than ``most`` need be started."""


def _room(memory_limit: int, threads: int) -> int:
    return max(int(_USABLE_SHARE * memory_limit - IDLE_WORKER_BYTES) // threads, 0)


class LocalWorkers(Workers):
    """Processes of one thread each, since the NetCDF library cannot read in threads."""

    def __init__(self, count: int | None, memory_limit: int | None) -> None:
        affordable = max(MEMORY_LIMIT // (memory_limit or _LOCAL_WORKER_BYTES), 1)
        count = count or min(CPU_COUNT, affordable)
        self._memory_limit = min(memory_limit or MEMORY_LIMIT // count, MEMORY_LIMIT)
        self.resources = Resources(count, _room(self._memory_limit, 1))

    @contextlib.contextmanager
    def client(self, most: int) -> Iterator[Client]:
        """Start at most this many of the workers, listening on loopback alone."""
        with (
            _main_not_imported_again(),
            _environment_restored(),
            LocalCluster(
                n_workers=min(self.resources.threads, most),
                threads_per_worker=1,
                memory_limit=self._memory_limit,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                preload=[_LEAVE_INTERRUPTS_TO_THE_RUN],
                silence_logs=logging.CRITICAL,  # a failed task is reported once, by the run
            ) as cluster,
            Client(cluster, set_as_default=False) as client,
        ):
            yield client


class SchedulerWorkers(Workers):
    """The workers that a scheduler has now. Any that join later are used too."""

    def __init__(self, client: Client, memory_limit: int | None) -> None:
        self._client = client
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise RunError(
                f"the scheduler got no worker in {FIRST_WORKER_SECONDS} s. Start some with "
                "'dask worker', and run the job again."
            ) from None
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        rooms = []
        for worker in workers:
            limits = filter(None, (memory_limit, worker["memory_limit"]))
            rooms.append(_room(min(limits, default=MEMORY_LIMIT), worker["nthreads"]))
        self.resources = Resources(sum(worker["nthreads"] for worker in workers), min(rooms))

    @contextlib.contextmanager
    def client(self, most: int) -> Iterator[Client]:
        """The connection to the scheduler."""
        yield self._client


@contextlib.contextmanager
def find_workers(choice: Choice, count: int | None, memory_limit: int | None) -> Iterator[Workers]:
    """Learn what a run has to work with. No process is started yet.

    ``count`` is the job's own number of local workers, which counts if nothing else is chosen.
    """
    if (scheduler := choice.scheduler) is None:
        yield LocalWorkers(choice.workers or count, memory_limit)
        return
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no scheduler answers at '{scheduler}' ({str(error).splitlines()[0]}). Give the "
            "address that 'dask scheduler' prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        yield SchedulerWorkers(client, memory_limit)


@contextlib.contextmanager
def _environment_restored() -> Iterator[None]:
    """Dask passes settings such as OMP_NUM_THREADS=1 to new workers through our own environment."""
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
