"""The Dask graph of a plan, submitted a little at a time so that its size is bounded."""

import functools
import itertools
import pickle
import uuid
from collections.abc import Callable
from typing import Any

import cloudpickle
from distributed import Client, Future, as_completed

from metocean_dist.core.errors import InputError, RunError
from metocean_dist.engine.allocator import KEPT_BYTES, call_reusing_memory
from metocean_dist.engine.cluster import Resources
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


def run_tasks(
    client: Client, work: Work, plan: Plan, resources: Resources, advance: Callable[[], None]
) -> None:
    """Run every task, calling ``advance`` after each. One that fails does not stop the others."""
    run, tasks = uuid.uuid4().hex, plan.tasks
    reuse = resources.task_bytes - plan.task_bytes >= KEPT_BYTES
    # A task, unlike scattered data, is done again if the workers that hold its result are lost.
    shared = client.submit(pickle.loads, cloudpickle.dumps(work), key=f"job-{run}")
    waiting = enumerate(tasks)
    running: dict[Future[Any], Task] = {}
    finished = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for number, task in itertools.islice(waiting, count):
            future = _submit(client, shared, task, f"{run}{number:08x}", reuse)
            running[future] = task
            finished.add(future)

    failures, first = 0, None
    submit(max(_TASKS_A_THREAD * resources.threads, _FEWEST_SUBMITTED))
    for future in finished:
        task = running.pop(future)
        if future.cancelled():
            raise RunError("the scheduler is gone or has cancelled the work.")
        if error := future.exception():
            failures, first = failures + 1, first or (task, error)
        advance()
        submit(1)
    if first:
        task, error = first
        cause = (
            str(error)
            if isinstance(error, InputError | RunError)
            else f"{type(error).__name__}: {error}"
        )
        sites = "".join(f", {dim} {s.start} to {s.stop - 1}" for dim, s in work.sites(task).items())
        raise RunError(
            f"{failures} of {len(tasks)} tasks failed. The first ({', '.join(task.blocks)}{sites}) "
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
