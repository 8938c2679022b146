"""Submitting tasks to Dask a few at a time, so that the scheduler's memory stays bounded."""

import collections
import contextlib
import functools
import heapq
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import cloudpickle
from distributed import Client, Future, KilledWorker

from metocean_dist.core import storage
from metocean_dist.core.errors import RunError
from metocean_dist.engine.allocator import KEPT_BYTES, call_reusing_memory
from metocean_dist.engine.cluster import Workers
from metocean_dist.engine.cluster_health import SCHEDULER_GONE, ClusterHealth, describe_unfit
from metocean_dist.engine.failures import (
    PAUSES,
    Failures,
    FatalRunError,
    describe_error,
    is_worth_retrying,
)
from metocean_dist.engine.plan import Plan
from metocean_dist.engine.work import (
    Task,
    Work,
    combine_replicates,
    compute_replicates,
    compute_tile,
)
from metocean_dist.engine.worker_versions import UNFIT, submit_checked

_TASKS_A_THREAD = 8
_FEWEST_SUBMITTED = 256  # enough for workers that join later


Item = TypeVar("Item")


def run_tasks(
    client: Client,
    work: Work,
    plan: Plan,
    pool: Workers,
    advance: Callable[[], None],
    health: ClusterHealth | None = None,
) -> None:
    """Run every task of a plan."""
    reuse = pool.resources.task_bytes - plan.task_bytes >= KEPT_BYTES
    submit = functools.partial(_submit, client, reuse=reuse)
    run_all(client, work, plan.tasks, submit, work.describe, pool, advance, health=health)


def run_all(
    client: Client,
    common: object,
    tasks: Sequence[Item],
    submit: "Callable[[Future[Any], Item, str], Future[Any]]",
    describe: Callable[[Item], str],
    pool: Workers,
    advance: Callable[[], None],
    *,
    health: ClusterHealth | None = None,
) -> None:
    """Run every task, and call ``advance`` after each. A failed task does not stop the others.

    ``common`` is sent to each worker once. ``submit`` takes the future of ``common``, a task and a
    unique token, and should call `submit_checked`. A task may run several times, even twice at
    once. ``health`` is what admitted the workers; without it, only their versions are checked.

    Raises:
        RunError: if tasks keep failing, the disk is full, the lock or the scheduler is lost, a
            worker fails its check, there has been no worker for ``pool.wait_seconds``, or a task
            raises `FatalRunError`.
    """
    health = health or ClusterHealth(client, pool)
    window = max(_TASKS_A_THREAD * pool.resources.threads, _FEWEST_SUBMITTED)
    flow = _Flow(client, common, tasks, submit, window)
    failures = Failures()
    try:
        while flow.fill():
            for number, error in flow.settled():
                if error:
                    failures.add(describe(tasks[number]), error)
                advance()
            health.check()
    except RunError as error:
        if not failures.count or isinstance(error, FatalRunError):
            raise
        raise RunError(f"{error} Until then, {failures.describe(len(tasks))}") from error
    finally:
        flow.release()
    if failures.count:
        raise RunError(failures.describe(len(tasks))) from failures.first


class _Flow(Generic[Item]):
    """The state of the tasks: not yet submitted, running, or waiting for another try."""

    def __init__(
        self,
        client: Client,
        common: object,
        tasks: Sequence[Item],
        submit: "Callable[[Future[Any], Item, str], Future[Any]]",
        window: int,
    ) -> None:
        self._client, self._tasks, self._submit, self._window = client, tasks, submit, window
        self._common = cloudpickle.dumps(common)
        self._shared: Future[Any] | None = None
        self._fresh = iter(range(len(tasks)))
        self._running: dict[Future[Any], tuple[int, int]] = {}  # the number, and earlier tries
        self._paused: list[tuple[float, int, int]] = []
        self._suspects: collections.deque[int] = collections.deque()
        self._alone = False
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def fill(self) -> bool:
        """Submit tasks until the window is full. Return False once no task is left."""
        while self._paused and self._paused[0][0] <= time.monotonic():
            self._start(*heapq.heappop(self._paused)[1:])
        while len(self._running) + len(self._paused) < self._window:
            if (number := next(self._fresh, None)) is None:
                break
            self._start(number, 0)
        if self._suspects and not self._running and not self._paused:
            self._alone = True
            self._start(self._suspects.popleft(), 0)
        return bool(self._running or self._paused)

    def settled(self) -> list[tuple[int, BaseException | None]]:
        """Wait briefly for a task to succeed or finally fail. Return its number and error."""
        try:
            future = self._finished.get(timeout=0.2)
        except queue.Empty:
            return []
        number, tries = self._running.pop(future)
        if future.cancelled():
            raise RunError(SCHEDULER_GONE)
        # A result that was lost with its worker is no error: the task has written its files.
        error = future.exception() if future.status == "error" else None
        future.release()
        if error is None:
            return [(number, None)]
        self._stop_if_fatal(error)
        if isinstance(error, KilledWorker):
            if not self._alone:  # Dask also blames the tasks that only waited on the worker
                self._suspects.append(number)
                return []
        elif is_worth_retrying(error) and tries < len(PAUSES):
            heapq.heappush(self._paused, (time.monotonic() + PAUSES[tries], number, tries + 1))
            return []
        return [(number, error)]

    def release(self) -> None:
        """Release all futures, which the traceback of an error would otherwise keep alive."""
        for future in (*self._running, *filter(None, [self._shared])):
            with contextlib.suppress(Exception):
                future.release()

    def _start(self, number: int, tries: int) -> None:
        if self._client.status != "running":
            raise RunError(SCHEDULER_GONE)
        if self._shared is None or self._shared.status == "error":
            # A task, unlike scattered data, is done again if the workers that hold it are lost.
            key = f"job-{uuid.uuid4().hex}"
            self._shared = submit_checked(self._client, pickle.loads, self._common, key=key)
        future = self._submit(self._shared, self._tasks[number], uuid.uuid4().hex)
        self._running[future] = number, tries
        future.add_done_callback(self._finished.put)

    def _stop_if_fatal(self, error: BaseException) -> None:
        if isinstance(error, FatalRunError):
            raise error
        if storage.is_full(error):
            raise RunError(
                f"there is no room left to write ({describe_error(error)}). Make room."
            ) from error
        if str(error).startswith(UNFIT):
            raise RunError(describe_unfit("a worker", error)) from error
        shared = self._shared
        if shared and shared.status == "error" and not isinstance(error, KilledWorker):
            raise RunError(describe_unfit("a worker", error)) from error


def _submit(
    client: Client, work: "Future[Work]", task: Task, token: str, reuse: bool
) -> "Future[Any]":
    checked = functools.partial(submit_checked, client)
    submit = functools.partial(checked, call_reusing_memory) if reuse else checked
    if task.shares == 1:
        return submit(compute_tile, work, task, key=f"tile-{token}")
    shares = [
        submit(compute_replicates, work, task, share, key=f"replicates-{token}{share:04x}")
        for share in range(task.shares)
    ]
    return checked(combine_replicates, work, task, *shares, key=f"combine-{token}")
