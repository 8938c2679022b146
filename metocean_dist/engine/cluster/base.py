"""The interface that every kind of cluster offers to a run, and helpers that they share."""

import contextlib
import importlib
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Self
from unittest import mock

from distributed import Client

from metocean_dist.core.errors import InputError, RunError

IDLE_WORKER_BYTES = 300 * 2**20
"""What a worker takes before its first task: Python, the libraries and the kernels."""

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 300
ANY_LOOPBACK_PORT = "127.0.0.1:0"

WORKER_OPTIONS = ("--no-dashboard", "--dashboard-address", ANY_LOOPBACK_PORT)
"""A worker serves HTTP even without a dashboard, on every interface unless it is told one."""

log = logging.getLogger("metocean_dist")

_USABLE_SHARE = 0.75  # Dask pauses a worker at 80% of its limit
_SILENT_SECONDS = 30


@dataclass(frozen=True)
class Resources:
    """How many tasks can run at once, and the memory in bytes that each may use."""

    threads: int
    task_bytes: int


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
        """Connect to the workers. No more than ``most`` of them need to be started."""

    def trouble(self) -> str:
        """Explain, in whole sentences, what is known about why workers are missing."""
        return ""

    def _wait_until(self, ready: Callable[[], object], what: str) -> None:
        began, told = time.monotonic(), False
        while not ready():
            waited = time.monotonic() - began
            if waited >= self.wait_seconds:
                raise RunError(
                    f"gave up waiting for {what} after {self.wait_seconds:g} s (the key 'wait' of "
                    f"a cluster file). {self.trouble()}"
                )
            if waited >= _SILENT_SECONDS and not told:
                log.warning(f"Waiting up to {self.wait_seconds:g} s for {what}. {self.trouble()}")
                told = True
            time.sleep(min(0.1 + waited / 20, 2))


class OwnWorkers(Workers):
    """Workers that a run starts and stops. Each has one thread, as NetCDF reads serially."""

    _stack: contextlib.ExitStack | None = None
    _client: Client | None = None
    _count = 0

    @contextlib.contextmanager
    def kept(self) -> Iterator[Self]:
        """Keep started workers alive, so that every `client` inside this context uses them."""
        try:
            with contextlib.ExitStack() as self._stack:
                yield self
        finally:
            self._stack = self._client = None

    @contextlib.contextmanager
    def client(self, most: int) -> Iterator[Client]:
        """Start at most ``most`` workers. An error stops them, so that none keeps writing."""
        count = max(min(self.resources.threads, most), 1)
        with contextlib.nullcontext() if self._stack else self.kept():
            assert self._stack
            try:
                if self._client is None:
                    self._client = self._stack.enter_context(self._started(count))
                    self._count = count
                elif count > self._count:
                    self._grow(count)
                    self._count = count
                yield self._client
            except BaseException:
                self._client = None
                self._stack.close()
                raise

    @abstractmethod
    def _started(self, count: int) -> AbstractContextManager[Client]:
        """Start a cluster of ``count`` workers, and wait until the first has joined."""

    @abstractmethod
    def _grow(self, count: int) -> None:
        """Ask the running cluster for ``count`` workers in all."""


class LinkedClient(Client):
    """A client with an explicit dashboard link. Dask would guess the wrong interface."""

    dashboard_link = ""

    def __init__(self, scheduler: object, link: str, **options: Any) -> None:
        self.dashboard_link = link
        super().__init__(scheduler, set_as_default=False, **options)  # type: ignore[no-untyped-call]


def room(memory_limit: int, threads: int = 1) -> int:
    """Compute the bytes that one task may use on a worker with this memory limit."""
    return max(int(_USABLE_SHARE * memory_limit - IDLE_WORKER_BYTES) // threads, 0)


def least(*limits: int | None) -> int | None:
    """Return the lowest of the limits that are set, or None if none is set."""
    return min(filter(None, limits), default=None)


def workers_of(client: Client) -> list[dict[str, Any]]:
    """Fetch the scheduler's description of each of its workers."""
    return list(client.scheduler_info(n_workers=-1)["workers"].values())


def require(module: str, extra: str, kind: str) -> Any:
    """Import an optional package, and keep it from handling signals.

    On import, dask-jobqueue makes Ctrl-C exit with status 0, or fails outside the main thread.
    """
    try:
        with mock.patch("signal.signal"):
            return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"a cluster of the kind '{kind}' needs a further package. Install it: "
            f"pip install 'metocean-dist[{extra}]'."
        ) from None
