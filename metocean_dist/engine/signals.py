"""Stopping a run cleanly when the process is asked to end."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType

_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")  # Windows has no SIGHUP, and only it has Ctrl-Break


class Terminated(KeyboardInterrupt):
    """A signal asked the process to end. Its argument is the signal's name."""


@contextlib.contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Treat SIGTERM, SIGHUP and Ctrl-Break like Ctrl-C, so that workers and locks are released.

    A signal is left alone if the system lacks it, if it is ignored (as under ``nohup``), or if it
    already has a handler.
    """
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    unwinding = False

    def unwind(number: int, frame: FrameType | None) -> None:
        nonlocal unwinding
        if not unwinding:  # `timeout` and batch systems signal the process and then its group
            unwinding = True
            raise Terminated(signal.Signals(number).name)

    for number in numbers:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
