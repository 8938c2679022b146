"""Checking that a cluster's scheduler answers, and that its workers can do the job."""

import math
import platform
import time
import uuid
from collections.abc import Callable
from typing import Any

from distributed import Client, Future, KilledWorker

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.paths import Location
from metocean_dist.engine.cluster import LocalWorkers, Workers
from metocean_dist.engine.failures import describe_error
from metocean_dist.engine.lock import check_claims
from metocean_dist.engine.worker_versions import UNFIT, submit_checked

SCHEDULER_SECONDS = 120
"""A scheduler that does not answer for this long is lost."""

SCHEDULER_GONE = "the scheduler is gone or has cancelled the work."

_SECONDS_BETWEEN_CHECKS = 1.0
_SECONDS_TO_SEE_A_FILE = 65  # NFS clients remember a folder's content for up to a minute


class ClusterHealth:
    """The checks of a cluster during one run.

    Each worker is checked once, when it joins, by calling ``probe`` on it. ``probe`` raises if the
    worker cannot do the job. Local workers that the run started itself are not checked.
    """

    def __init__(
        self, client: Client, pool: Workers, probe: Callable[[], object] | None = None
    ) -> None:
        self._client, self._pool, self._probe = client, pool, probe or int
        self._asked: dict[str, Future[Any]] = {}
        self._fit: set[str] = set()
        self._checked_at, self._last_had_workers, self._first_asked = (
            0.0,
            time.monotonic(),
            math.inf,
        )

    def admit(self) -> None:
        """Wait for workers, and check those that have joined. Call it before writing anything.

        Raises:
            InputError: if a worker fails its check.
            RunError: if no worker joins in time.
        """
        if isinstance(self._pool, LocalWorkers):
            return
        self._check_python()
        started = time.monotonic()
        while True:
            self._check_workers(InputError)
            late = time.monotonic() - started > self._pool.wait_seconds
            if self._fit and (late or not self._asked):  # those that are busy are checked later
                return
            if late and time.monotonic() - self._first_asked > self._pool.wait_seconds:
                raise RunError(
                    f"no worker finished its check in {self._pool.wait_seconds:g} s. See whether "
                    "the workers are busy with other work, and look at their logs."
                )
            time.sleep(0.05 if self._asked else 0.5)

    def check(self) -> None:
        """Raise a `RunError` if the run must stop. It is cheap to call this often."""
        if time.monotonic() - self._checked_at >= _SECONDS_BETWEEN_CHECKS:
            self._check_workers(RunError)

    def _check_workers(self, unfit: type[Exception]) -> None:
        check_claims()
        workers = self._ask_scheduler(lambda scheduler: scheduler.ncores_running()).keys()
        self._checked_at = now = time.monotonic()
        if workers:
            self._last_had_workers, self._first_asked = now, min(self._first_asked, now)
        elif now - self._last_had_workers > self._pool.wait_seconds:
            raise RunError(
                f"there has been no worker for {self._pool.wait_seconds:g} s. "
                + self._pool.trouble()
            )
        if isinstance(self._pool, LocalWorkers):
            return
        self._fit &= workers
        for address, future in list(self._asked.items()):
            error = future.exception() if future.status == "error" else None
            if error and not isinstance(error, KilledWorker):
                raise unfit(describe_unfit(f"the worker {address}", error)) from error
            if future.status == "finished":
                self._fit.add(address)
            if future.done() or address not in workers:
                self._asked.pop(address).release()
        for address in workers - self._fit - self._asked.keys():
            key = f"check-{uuid.uuid4().hex}"
            self._asked[address] = submit_checked(
                self._client, self._probe, key=key, workers=[address], priority=1
            )

    def _check_python(self) -> None:
        """Compare Python versions by Dask's own request, as our code could crash another one."""
        found = {"the scheduler": self._ask_scheduler(lambda scheduler: scheduler.versions())}
        question = {"msg": {"op": "versions"}, "on_error": "ignore"}
        answers = self._ask_scheduler(lambda scheduler: scheduler.broadcast(**question))
        found |= {f"the worker {address}": answer for address, answer in answers.items()}
        ours = list(platform.python_version_tuple()[:2])
        for who, answer in found.items():
            if (theirs := answer["host"]["python"].split(".")[:2]) != ours:
                raise InputError(
                    f"{who} has Python {'.'.join(theirs)}, where this run has {'.'.join(ours)}. "
                    "Install the same versions everywhere."
                )

    def _ask_scheduler(self, question: Callable[[Any], Any]) -> Any:
        scheduler = self._client.scheduler
        if self._client.status != "running" or scheduler is None:
            raise RunError(SCHEDULER_GONE)
        try:
            return self._client.sync(question, scheduler, callback_timeout=SCHEDULER_SECONDS)
        except TimeoutError:
            raise RunError(f"the scheduler has not answered for {SCHEDULER_SECONDS} s.") from None
        except (OSError, RuntimeError):
            raise RunError(SCHEDULER_GONE) from None


def describe_unfit(who: str, error: BaseException) -> str:
    """Explain why a worker failed its check."""
    if str(error).startswith(UNFIT):
        return f"{who} {str(error).removeprefix(UNFIT)}."
    return f"{who} cannot do this job: {describe_error(error)}."


def probe(check_readable: Callable[[], None], claim_file: Location) -> None:
    """Check, on a worker, that it can read the input and write the output."""
    try:
        check_readable()
    except (InputError, OSError) as error:
        raise InputError(
            f"it cannot read the input, which it must reach under the same names. It says: {error}"
        ) from None
    check_writable(claim_file)


def check_writable(claim_file: Location) -> None:
    """Check, on a worker, that it sees the store that the run has locked and can write to it."""
    store, deadline = claim_file.parent.parent, time.monotonic() + _SECONDS_TO_SEE_A_FILE
    try:
        while claim_file.name not in storage.children(claim_file.parent):
            if storage.is_remote(store) or time.monotonic() > deadline:
                raise InputError(
                    f"it does not see the output {store}. Put the output where the workers reach "
                    "it under that name: on a shared file system, or in a bucket"
                )
            time.sleep(0.5)
        trial = f"{claim_file.name}.{uuid.uuid4().hex}.trial"
        storage.write(claim_file.parent / trial, b"trial")
        storage.delete(claim_file.parent, [trial])
    except OSError as error:
        raise InputError(f"it cannot write to {store} {storage.advice(store, error)}") from None
