"""Keeping as many batch jobs in the queue as a run needs.

Dask's own clusters do not replace a batch job that has several workers, or that ends before its
worker joins. They also only log a refusal by the batch system.
"""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from metocean_dist.core.errors import RunError
from metocean_dist.engine.cluster.batch_commands import Queue

_MOST_FAILED_STARTS = 3
_SOON_SECONDS = 3
_RARELY_SECONDS = 30  # a batch system is shared, and is asked little
_SILENT_SECONDS = 120
_IDLE_SECONDS = 30
_SUBMITTED_AT_ONCE = 10


@dataclass
class _Job:
    busy_at: float
    seen_at: float | None = None


class Fleet:
    """The batch jobs of one run.

    Attributes:
        refusal: the batch system's message, if it refused the latest job.
        failed: the jobs that ended before their worker joined, since a worker last joined.
        states: the state that the batch system last reported for each job.
    """

    def __init__(self, queue: Queue, retire: Callable[[str], None]) -> None:
        self._queue, self._retire = queue, retire
        self._jobs: dict[str, _Job] = {}
        self._listed_at = self._refused_at = -math.inf
        self._proven = False
        self.refusal = ""
        self.failed: list[str] = []
        self.states: dict[str, str] = {}

    @property
    def cannot_start(self) -> bool:
        """Whether no job is left, and new ones are refused or keep failing."""
        return not self._jobs and bool(self.refusal or len(self.failed) >= _MOST_FAILED_STARTS)

    def tend(self, now: float, tasks: Mapping[str, int], wanted: int) -> None:
        """Submit or cancel batch jobs to approach the ``wanted`` number.

        ``tasks`` holds the number of running tasks for each batch job that has workers.
        """
        for number, job in self._jobs.items():
            if number in tasks:
                if job.seen_at is None:
                    job.busy_at, self.failed = now, []
                job.seen_at = now
                job.busy_at = now if tasks[number] else job.busy_at
        self._forget_ended(now, {n: job for n, job in self._jobs.items() if n not in tasks})
        self._shed(now, wanted)
        self._proven = self._proven or bool(tasks)
        if self._proven or len(self.failed) < _MOST_FAILED_STARTS:
            self._submit(now, wanted)

    def cancel(self) -> None:
        """Cancel all of the run's batch jobs, also any whose id was never received."""
        jobs = set(self._jobs)
        with contextlib.suppress(RunError):
            jobs |= self._queue.listed().keys()
        self._queue.cancel(sorted(jobs))
        self._jobs = {}

    def _forget_ended(self, now: float, absent: Mapping[str, _Job]) -> None:
        # A job is most likely to end just after it was submitted or lost its workers.
        fresh = any(now - (job.seen_at or job.busy_at) < _RARELY_SECONDS for job in absent.values())
        if not absent or now - self._listed_at < (_SOON_SECONDS if fresh else _RARELY_SECONDS):
            return
        self._listed_at = now
        try:
            self.states = self._queue.listed()
        except RunError:
            return  # a controller that does not answer says nothing of its jobs
        for number, job in absent.items():
            if number not in self.states:
                del self._jobs[number]
                if job.seen_at is None:
                    self.failed.append(number)
            elif job.seen_at is not None and now - job.seen_at > _SILENT_SECONDS:
                self._drop(number)

    def _shed(self, now: float, wanted: int) -> None:
        idle = [n for n, job in self._jobs.items() if now - job.busy_at > _IDLE_SECONDS]
        idle.sort(key=lambda number: self._jobs[number].seen_at is not None)
        for number in idle[: max(len(self._jobs) - wanted, 0)]:
            self._retire(number)
            self._drop(number)

    def _drop(self, number: str) -> None:
        self._queue.cancel([number])
        del self._jobs[number]

    def _submit(self, now: float, wanted: int) -> None:
        if now - self._refused_at < _RARELY_SECONDS:
            return
        for _ in range(min(wanted - len(self._jobs), _SUBMITTED_AT_ONCE)):
            try:
                self._jobs[self._queue.submit()] = _Job(now)
            except RunError as error:
                self.refusal, self._refused_at = str(error), now
                return
            self.refusal = ""
            if len(self.failed) >= _MOST_FAILED_STARTS:  # the script has worked, so go on, slowly
                self._refused_at = now
                return
