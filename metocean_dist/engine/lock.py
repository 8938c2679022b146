"""The lock that lets only one run at a time write to a store.

A run *claims* a store by writing a file of its own into the store's folder ``.claims``. It holds
the store once it sees no other file there. Of two runs that start together, at least one sees the
other, so this needs neither file locks nor conditional writes, and works on every operating system
and in buckets. The holder rewrites its file as a heartbeat. Other runs time the changes with their
own clock, so the clocks of different machines need not agree.
"""

import contextlib
import datetime
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import psutil

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.paths import Location

CLAIMS = ".claims"
"""The folder of the claims in a store. A store that holds only this folder counts as empty."""

BEAT_SECONDS = 5.0
SILENT_SECONDS = 60.0
"""A run on another machine is dead once its heartbeat has stood still for this long."""

_POLL_SECONDS = 0.2
_held: ContextVar[tuple["Claim", ...]] = ContextVar("claims", default=())


@dataclass(frozen=True)
class Owner:
    """The run that a claim's file describes. ``beat`` is 0 until the run holds the store."""

    host: str = "an unknown host"
    pid: int = 0
    since: str = "an unknown time"
    machine: str = ""
    born: float = 0.0
    beat: int = 0

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}, since {self.since}"

    def is_alive(self) -> bool | None:
        """Tell whether the run's process exists, or return None if this machine cannot tell."""
        if self.machine != _machine():
            return None
        try:
            process = psutil.Process(self.pid)
            return process.status() != psutil.STATUS_ZOMBIE and abs(_born(process) - self.born) < 2
        except psutil.NoSuchProcess:
            return False
        except psutil.Error:
            return None


class Claim:
    """One run's lock on a store.

    Attributes:
        file: the claim's own file.
        inherited: whether the store was taken over from a run that had died.
    """

    def __init__(self, path: Location) -> None:
        self.path, self.file = path, path / CLAIMS / f"{uuid.uuid4().hex}.json"
        now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
        born = _born(psutil.Process())
        self._owner = Owner(socket.gethostname(), os.getpid(), now, _machine(), born)
        self._dead_claims: set[str] = set()
        self._lost: str | None = None
        self._lock = threading.Lock()

    @property
    def inherited(self) -> bool:
        return bool(self._dead_claims)

    def check(self) -> None:
        """Raise a `RunError` if this run has lost the store. Call it before deleting files."""
        self._beat()
        self._raise_if_lost()

    def _raise_if_lost(self) -> None:
        if self._lost:
            raise RunError(f"this run has lost its claim on {self.path}, which {self._lost}.")

    def _write(self, durable: bool = False) -> None:
        storage.write(self.file, json.dumps(asdict(self._owner)).encode(), durable)

    def _acquire(self, note: Callable[[str], None]) -> None:
        seen: dict[str, tuple[Owner, float]] = {}
        asking = False
        while True:
            others = {k: v for k, v in owners(self.path).items() if k != self.file.name}
            if asking and not others:
                break
            for name, other in list(others.items()):
                if (alive := other.is_alive()) is None and name not in seen:
                    note(
                        f"{self.path} is claimed by {other}. Waiting up to {SILENT_SECONDS:g} s "
                        "to see whether that run is alive."
                    )
                first, since = seen.setdefault(name, (other, time.monotonic()))
                silent = time.monotonic() - since > SILENT_SECONDS
                if other != first or (alive and (other.beat or silent)):
                    raise InputError(
                        f"{self.path} is in use by another run ({other}). Wait for that run or "
                        "stop it, or choose another output."
                    )
                if alive is False or silent:
                    storage.delete(self.file.parent, [name])
                    self._dead_claims.add(name)
                    note(f"Taking over from a run that has died ({others.pop(name)}).")
            if not others and not asking:
                self._ask()
                asking = True
                continue
            if asking and any(name < self.file.name for name in others):
                storage.delete(self.file.parent, [self.file.name])  # the later name gives way
                asking = False
            time.sleep(_POLL_SECONDS)
        self._owner = replace(self._owner, beat=1)
        self._write(durable=True)

    def _ask(self) -> None:
        try:
            self._write()
        except FileNotFoundError:  # a run that left may just have removed the empty folder
            self._write()

    def _beat(self) -> None:
        with self._lock:
            if self._lost:
                return
            found = owners(self.path)
            ours = found.pop(self.file.name, None)
            competing = [other for name, other in found.items() if name not in self._dead_claims]
            if holder := next((other for other in competing if other.beat), None):
                self._lost = f"another run has taken over ({holder})"
            elif ours is None:
                self._lost = "was removed, or taken over by another run"
            else:
                self._owner = replace(self._owner, beat=self._owner.beat + 1)
                self._write()

    def _keep(self, stop: threading.Event) -> None:
        while not stop.wait(BEAT_SECONDS):
            with contextlib.suppress(OSError):  # if it lasts, the tasks fail too and say why
                self._beat()


@contextlib.contextmanager
def claim(path: Location, note: Callable[[str], None] = lambda text: None) -> Iterator[Claim]:
    """Lock a store for this run. Folders created for the lock are removed if they stay empty.

    ``note`` is called with a message if the run has to wait. If the lock is lost later,
    `schedule.run_all` stops by itself.

    Raises:
        InputError: if another run holds the store, or the store cannot be written.
    """
    held, stop = Claim(path := storage.absolute(path)), threading.Event()
    folders = () if storage.is_remote(path) else (path, *path.parents)
    created = [folder for folder in folders if not storage.exists(folder)]
    heart = threading.Thread(target=held._keep, args=(stop,), name="claim", daemon=True)
    token = _held.set((*_held.get(), held))
    try:
        try:
            held._acquire(note)
        except OSError as error:
            raise InputError(f"{path} cannot be written {storage.advice(path, error)}") from None
        heart.start()
        yield held
    finally:
        _held.reset(token)
        stop.set()
        if heart.is_alive():
            heart.join()
        with contextlib.suppress(OSError):
            ours = tuple(name.removesuffix("json") for name in (held.file.name, *held._dead_claims))
            left = storage.children(held.file.parent)
            storage.delete(held.file.parent, [name for name in left if name.startswith(ours)])
            if not storage.is_remote(path):
                for folder in (held.file.parent, *created):
                    os.rmdir(str(folder))


def check_claims() -> None:
    """Raise a `RunError` if a heartbeat has found that one of the caller's claims is lost."""
    for held in _held.get():
        held._raise_if_lost()


def owners(path: Location) -> dict[str, Owner]:
    """List the runs, alive or dead, that hold or ask for a store, by the names of their files."""
    names = [name for name in storage.children(path / CLAIMS) if name.endswith(".json")]
    found = {}
    for name, content in zip(names, storage.read_all(path / CLAIMS, names), strict=True):
        if content is not None:
            try:
                keys = json.loads(content)
                found[name] = Owner(**{k: keys[k] for k in asdict(Owner())})
            except (ValueError, LookupError, TypeError):  # as a power loss may leave it
                found[name] = Owner()
    return found


def _machine() -> str:
    """Identify the machine or container, within which process ids are unique."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return f"{socket.gethostname()} {uuid.getnode():x}"


def _born(process: psutil.Process) -> float:
    """Return a process's start in s, which tells it from a later process with the same id.

    On Linux it counts from the boot, so that setting the clock does not change it.
    """
    return process.create_time() - (psutil.boot_time() if psutil.LINUX else 0)
