"""The workers of a run: on this machine, in a batch system, on Kubernetes, or at a scheduler."""

import contextlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from metocean_dist.core.errors import InputError
from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.engine.cluster.base import IDLE_WORKER_BYTES, Resources, Workers, least
from metocean_dist.engine.cluster.batch import BatchWorkers
from metocean_dist.engine.cluster.cluster_file import (
    BatchFile,
    KubernetesFile,
    SchedulerFile,
    read_cluster,
)
from metocean_dist.engine.cluster.kubernetes import KubernetesWorkers
from metocean_dist.engine.cluster.local import LocalWorkers
from metocean_dist.engine.cluster.scheduler import SchedulerWorkers, at_address, at_scheduler

__all__ = [
    "IDLE_WORKER_BYTES",
    "LocalWorkers",
    "Resources",
    "SchedulerWorkers",
    "WorkerChoice",
    "Workers",
    "find_workers",
]


@dataclass(frozen=True)
class WorkerChoice:
    """Where the user wants a run: on local workers, on a cluster, or at a scheduler."""

    workers: int | None = None
    cluster: PathLike | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        names = {"workers": "workers", "cluster": "a cluster", "scheduler": "a scheduler"}
        given = [name for key, name in names.items() if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"both {given[0]} and {given[1]} are given. Choose one of them.")


@contextlib.contextmanager
def find_workers(
    choice: WorkerChoice, count: int | None, memory_limit: int | None
) -> Iterator[Workers]:
    """Find out which workers a run can have. None is started until a client is requested.

    ``count`` is the job's own number of local workers. It applies if ``choice`` is empty.
    """
    with _chosen(choice, count, memory_limit) as workers:
        yield workers


def _chosen(
    choice: WorkerChoice, count: int | None, memory_limit: int | None
) -> AbstractContextManager[Workers]:
    if choice.scheduler is not None:
        return at_address(choice.scheduler, memory_limit)
    if choice.cluster is None:
        return LocalWorkers(choice.workers or count, memory_limit).kept()
    file = read_cluster(local_path(choice.cluster))
    if isinstance(file, SchedulerFile):
        return at_scheduler(file, memory_limit)
    if isinstance(file, BatchFile):
        return BatchWorkers(file, memory_limit).kept()
    if isinstance(file, KubernetesFile):
        return KubernetesWorkers(file, memory_limit).kept()
    workers = LocalWorkers(file.workers or count, least(file.memory, memory_limit))
    workers.wait_seconds = file.wait
    return workers.kept()
