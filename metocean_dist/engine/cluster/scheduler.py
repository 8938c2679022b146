"""Using the workers of a Dask scheduler that is already running."""

import contextlib
import ipaddress
import socket
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from distributed import Client, Security
from distributed.system import MEMORY_LIMIT

from metocean_dist.core.errors import InputError
from metocean_dist.engine.cluster.base import (
    CONNECT_SECONDS,
    FIRST_WORKER_SECONDS,
    Resources,
    Workers,
    least,
    log,
    room,
    workers_of,
)
from metocean_dist.engine.cluster.cluster_file import SchedulerFile
from metocean_dist.engine.cluster.tls import security


class SchedulerWorkers(Workers):
    """The workers of a scheduler. Planning waits for ``fewest``; later ones are used too."""

    def __init__(
        self,
        client: Client,
        memory_limit: int | None,
        wait_seconds: float = FIRST_WORKER_SECONDS,
        fewest: int = 1,
    ) -> None:
        self._client, self.wait_seconds = client, wait_seconds
        workers: list[dict[str, Any]] = []

        def enough() -> bool:
            workers[:] = workers_of(client)
            return len(workers) >= fewest

        self._wait_until(enough, f"the scheduler to have {fewest} worker(s)")
        rooms = [
            room(least(memory_limit, worker["memory_limit"]) or MEMORY_LIMIT, worker["nthreads"])
            for worker in workers
        ]
        self.resources = Resources(sum(worker["nthreads"] for worker in workers), min(rooms))

    @contextlib.contextmanager
    def client(self, most: int) -> Iterator[Client]:
        """Yield the existing connection to the scheduler."""
        yield self._client

    def trouble(self) -> str:
        """Say how to add workers, which a run cannot do for this kind of cluster."""
        return "Start workers with 'dask worker'."


@contextlib.contextmanager
def at_address(address: str, memory_limit: int | None) -> Iterator[Workers]:
    """Connect to the scheduler at an address, with the TLS settings of Dask's configuration."""
    with _connect(address, None) as client:
        yield SchedulerWorkers(client, memory_limit)


@contextlib.contextmanager
def at_scheduler(file: SchedulerFile, memory_limit: int | None) -> Iterator[Workers]:
    """Connect to the scheduler that a cluster file names."""
    address = file.address if "://" in file.address else f"tls://{file.address}"
    keys = security(file.certificates, ("client",)) if file.certificates else None
    with _connect(address, keys) as client:
        yield SchedulerWorkers(client, memory_limit, file.wait, file.workers)


def _connect(address: str, keys: Security | None) -> Client:
    tls = address.startswith("tls://")
    if tls and not keys and not Security().get_tls_config_for_role("client")["cert"]:
        raise InputError(
            f"'{address}' needs a certificate. Name its folder with the key 'certificates' of a "
            "cluster file, or set distributed.comm.tls in Dask's configuration."
        )
    try:
        client = Client(address, timeout=CONNECT_SECONDS, security=keys, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        remedy = ", and the certificates that it uses" if tls else ", such as tcp://127.0.0.1:8786"
        cause = (str(error) or type(error).__name__).splitlines()[0]
        raise InputError(
            f"no scheduler answers at '{address}' ({cause}). Give the address that "
            f"'dask scheduler' prints{remedy}."
        ) from None
    if is_exposed(address):
        log.warning(
            f"Warning: {address} is plain TCP beyond loopback, so whoever reaches it can read the "
            "traffic and run code on the cluster. Use TLS: see 'metocean-dist certificates'."
        )
    return client


def is_exposed(address: str) -> bool:
    """Tell whether an address is unencrypted and reachable from other machines."""
    parts = urlsplit(address if "://" in address else f"tcp://{address}")
    if parts.scheme not in ("tcp", "ws"):
        return False
    try:
        found = socket.getaddrinfo(parts.hostname, None)
    except OSError:
        return True
    return not all(ipaddress.ip_address(entry[4][0]).is_loopback for entry in found)
