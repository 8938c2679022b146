"""Workers in SLURM or PBS jobs, with their scheduler in the run's own process."""

import contextlib
import logging
import math
import os
import secrets
import shutil
import socket
import threading
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import psutil
from distributed import Client, Scheduler, SpecCluster

from metocean_dist.core.errors import InputError, RunError, suggest
from metocean_dist.engine.cluster.base import (
    LinkedClient,
    OwnWorkers,
    Resources,
    log,
    require,
    room,
    workers_of,
)
from metocean_dist.engine.cluster.batch_commands import SYSTEMS, Queue, job_script
from metocean_dist.engine.cluster.batch_jobs import Fleet
from metocean_dist.engine.cluster.cluster_file import BatchFile
from metocean_dist.engine.cluster.tls import certificates, security

_TEND_SECONDS = 0.5


class BatchWorkers(OwnWorkers):
    """The workers of up to ``jobs`` batch jobs. A batch job that ends is replaced."""

    def __init__(self, file: BatchFile, memory_limit: int | None) -> None:
        self._file, self._system, self.wait_seconds = file, SYSTEMS[file.kind], file.wait
        require("dask_jobqueue", "jobqueue", file.kind)
        for command in (self._system.submit, self._system.listing[0], self._system.cancel):
            if not shutil.which(command):
                raise InputError(
                    f"the command {command} is not found. Run the job on a machine that can "
                    f"submit to {file.kind.upper()}, such as a login node."
                )
        self._host = _address_of(file.scheduler_interface or file.interface)
        if file.certificates:
            security(file.certificates)
        nearest = next(p for p in (Path(file.logs), *Path(file.logs).parents) if os.path.exists(p))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"logs: {file.logs} cannot be written. Name another shared folder.")
        share = file.memory // file.cores
        self.resources = Resources(file.jobs * file.cores, room(min(share, memory_limit or share)))

    @contextlib.contextmanager
    def _started(self, count: int) -> Iterator[Client]:
        self._grow(count)
        # The name is the jobs' too, and older versions of PBS take 15 characters.
        self._logs = Path(self._file.logs, f"metocean{secrets.token_hex(4)[:7]}")
        self._logs.mkdir(0o700, parents=True)
        with contextlib.ExitStack() as stack:
            keys = stack.enter_context(certificates(self._file.certificates, self._logs))
            self._cluster = stack.enter_context(self._scheduler(keys))
            http = self._cluster.scheduler.http_server
            link = f"http://{http.address}:{http.port}/status"
            client = stack.enter_context(LinkedClient(self._cluster, link))
            script, address = self._logs / "job.sh", self._cluster.scheduler_address
            script.write_text(job_script(self._file, self._logs, address, keys))
            self._fleet = Fleet(Queue(self._system, script), self._retire)

            def joined() -> bool:
                if self._fleet.cannot_start:
                    raise RunError(f"no batch job could start. {self.trouble()}")
                return bool(workers_of(client))

            with self._tended():
                self._wait_until(joined, "a worker")
                yield client

    def _grow(self, count: int) -> None:
        self._most_jobs = math.ceil(count / self._file.cores)

    def trouble(self) -> str:
        """Quote the batch system and the log of a failed job, and say where the logs are."""
        fleet = self._fleet
        told = [fleet.refusal] if fleet.refusal else []
        if states := list(fleet.states.values()):
            told.append(f"In the queue: {'; '.join(states[:3])}{'; ...' * (len(states) > 3)}.")
        if failed := list(fleet.failed):
            told.append(f"{len(failed)} batch job(s) ended before a worker joined.")
            for path in self._logs.glob(f"{failed[-1]}.*"):
                if lines := path.read_text(errors="replace").strip().splitlines():
                    told.append(f"{path.name} ends: {' | '.join(lines[-3:])[-500:].rstrip('.')}.")
        return " ".join([*told, f"The script and the logs are in {self._logs}."])

    def _scheduler(self, keys: Path) -> SpecCluster:
        tls, port = security(keys), self._file.scheduler_port
        options = {
            "host": self._host,
            "port": port,
            "protocol": "tls://",
            "security": tls,
            "dashboard": True,
            "dashboard_address": self._file.dashboard,
        }
        try:
            return SpecCluster(
                scheduler={"cls": Scheduler, "options": options},
                security=tls,
                silence_logs=logging.CRITICAL,
            )
        except RuntimeError as error:
            cause = getattr(error.__cause__, "__cause__", None) or error
            raise RunError(
                f"the scheduler cannot listen on {self._host}:{port} and {self._file.dashboard} "
                f"({cause}). Change the key 'scheduler_port' or 'dashboard'."
            ) from None

    @contextlib.contextmanager
    def _tended(self) -> Iterator[None]:
        stop = threading.Event()

        def tend() -> None:
            try:
                while not stop.is_set():
                    self._fleet.tend(time.monotonic(), *self._cluster.sync(self._load))
                    stop.wait(_TEND_SECONDS)
            except Exception as error:
                log.warning(f"Warning: batch jobs are no longer replaced ({error!r}).")
            stop.wait()
            self._fleet.cancel()

        # The thread cancels the jobs, and is no daemon, so that a second Ctrl-C leaves none behind.
        thread = threading.Thread(target=tend, name="batch jobs")
        try:
            thread.start()
            yield
        finally:
            stop.set()
            thread.join()

    async def _load(self) -> tuple[Counter[str], int]:
        """Count the running tasks of each batch job, and work out how many jobs are needed."""
        scheduler, tasks = self._cluster.scheduler, Counter[str]()
        for worker in scheduler.workers.values():
            tasks[_job_of(worker.name)] += len(worker.processing)
        if self._file.min_jobs is None:
            return tasks, self._most_jobs
        left = tasks.total() + len(scheduler.queued) + len(scheduler.unrunnable)
        wanted = max(math.ceil(left / self._file.cores), self._file.min_jobs)
        return tasks, min(wanted, self._most_jobs)

    def _retire(self, job: str) -> None:
        async def retire() -> None:
            scheduler = self._cluster.scheduler
            theirs = [at for at, w in scheduler.workers.items() if _job_of(w.name) == job]
            if theirs:
                await scheduler.retire_workers(theirs, close_workers=True)

        self._cluster.sync(retire)


def _job_of(worker_name: object) -> str:
    return str(worker_name).removeprefix("job-").partition("-")[0]


def _address_of(interface: str) -> str:
    addresses = {
        name: entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in reversed(entries)
        if entry.family == socket.AF_INET
    }
    if interface not in addresses:
        raise InputError(
            f"this machine has no interface '{interface}' with an IPv4 address. Name the one that "
            f"reaches the nodes as 'interface' or 'scheduler_interface'. "
            f"{suggest(interface, addresses)}"
        )
    return addresses[interface]
