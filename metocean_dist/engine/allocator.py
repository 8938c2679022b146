"""Letting a task reuse the memory that it frees.

Dask starts its workers with ``MALLOC_TRIM_THRESHOLD_``, which makes glibc return every large
buffer to the system at once. Fetching fresh pages for the next one then takes about as long as
decoding the input. The setting is lifted while our tasks run, and put back for whatever else the
worker does.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Callable
from typing import Any

KEPT_BYTES = 384 * 2**20
"""The room that a worker needs beside a task, since each reading thread keeps its own buffers."""

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h
_GLIBC_DEFAULT = 2**17

_lock = threading.Lock()
_tasks = 0


def call_reusing_memory(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function while glibc keeps freed buffers for reuse.

    On macOS and Windows, and without Dask's setting, this is a plain call.
    """
    trim, mmap = (os.environ.get(f"MALLOC_{name}_THRESHOLD_", "") for name in ("TRIM", "MMAP"))
    if mmap or not trim.isdecimal() or platform.libc_ver()[0] != "glibc":
        return function(*arguments)
    global _tasks
    with _lock:
        _tasks += 1
        _set_thresholds(2**27, 2**25)
    try:
        return function(*arguments)
    finally:
        with _lock:
            _tasks -= 1
            if not _tasks:
                _set_thresholds(int(trim), _GLIBC_DEFAULT)


def _set_thresholds(trim: int, mmap: int) -> None:
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(_TRIM_THRESHOLD, trim)
    mallopt(_MMAP_THRESHOLD, mmap)
