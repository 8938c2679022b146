"""The Dask graph of a plan, submitted a little at a time so that its size is bounded."""

import functools
import itertools
import pickle
import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import cloudpickle
from distributed import Client, Future, as_completed

from metocean_dist.core.errors import InputError, RunError
from metocean_dist.engine.allocator import KEPT_BYTES, call_reusing_memory
from metocean_dist.engine.cluster import Workers
from metocean_dist.engine.plan import Plan
from metocean_dist.engine.work import (
    Task,
    Work,
    combine_replicates,
    compute_replicates,
    compute_tile,
)

_TASKS_A_THREAD = 8
_FEWEST_SUBMITTED = 256  # enough for workers that join later


Item = TypeVar("Item")


def run_tasks(
    client: Client, work: Work, plan: Plan, pool: Workers, advance: Callable[[], None]
) -> None:
    """Run every task of a plan."""
    reuse = pool.resources.task_bytes - plan.task_bytes >= KEPT_BYTES

    def describe(task: Task) -> str:
        sites = (f"{dim} {s.start} to {s.stop - 1}" for dim, s in work.sites(task).items())
        return ", ".join((*task.blocks, *sites))

    submit = functools.partial(_submit, client, reuse=reuse)
    run_all(client, work, plan.tasks, submit, describe, pool, advance)


def run_all(
    client: Client,
    common: object,
    tasks: Sequence[Item],
    submit: "Callable[[Future[Any], Item, str], Future[Any]]",
    describe: Callable[[Item], str],
    pool: Workers,
    advance: Callable[[], None],
) -> None:
    """Run every task, calling ``advance`` after each. One that fails does not stop the others.

    ``common`` goes to each worker once. ``submit`` takes its future, a task and a unique token.
    """
    run = uuid.uuid4().hex
    # A task, unlike scattered data, is done again if the workers that hold its result are lost.
    shared = client.submit(pickle.loads, cloudpickle.dumps(common), key=f"job-{run}")
    waiting = enumerate(tasks)
    running: dict[Future[Any], Item] = {}
    finished = as_completed(loop=client.loop)

    def submit_next(count: int) -> None:
        for number, task in itertools.islice(waiting, count):
            future = submit(shared, task, f"{run}{number:08x}")
            running[future] = task
            finished.add(future)

    failures, first = 0, None
    submit_next(max(_TASKS_A_THREAD * pool.resources.threads, _FEWEST_SUBMITTED))
    for future in finished:
        task = running.pop(future)
        if future.cancelled():
            raise RunError("the scheduler is gone or has cancelled the work.")
        if error := future.exception():
            failures, first = failures + 1, first or (task, error)
        advance()
        submit_next(1)
    if first:
        task, error = first
        cause = (
            str(error)
            if isinstance(error, InputError | RunError)
            else f"{type(error).__name__}: {error}"
        )
        raise RunError(
            f"{failures} of {len(tasks)} tasks failed. The first ({describe(task)}) "
            f"said: {cause.rstrip('.')}."
        ) from error


def _submit(
    client: Client, work: "Future[Work]", task: Task, token: str, reuse: bool
) -> "Future[Any]":
    submit = functools.partial(client.submit, call_reusing_memory) if reuse else client.submit
    if task.shares == 1:
        return submit(compute_tile, work, task, key=f"tile-{token}")
    shares = [
        submit(compute_replicates, work, task, share, key=f"replicates-{token}{share:04x}")
        for share in range(task.shares)
    ]
    return client.submit(combine_replicates, work, task, *shares, key=f"combine-{token}")
