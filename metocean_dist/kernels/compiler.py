"""The decorators that compile kernels, and the array types that they take."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Counts = NDArray[np.int32]
Bits = NDArray[np.uint64]
"""One bit a sample, the earliest in the lowest bit, followed by at least one zero bit."""

unsigned: Any = np.uint64
"""An index of this type is not tested for wrapping around, which keeps tight loops tight."""

ONE = np.uint64(1)

_Function = TypeVar("_Function", bound=Callable[..., Any])


@functools.cache
def cache_folder() -> Path | None:
    """Give the folder for compiled kernels, or None if it cannot be written.

    numba notices a change only in a kernel's own file, not in the kernels that it calls, so the
    folder is named after a hash of all kernel sources.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        folder = Path(root or Path.home() / ".cache", "metocean-dist", digest.hexdigest()[:16])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def kernel(function: _Function) -> _Function:
    """Compile on first call, releasing the GIL, with IEEE arithmetic (NaN kept, x / 0 is inf)."""
    return _compile(function, fastmath=False)


def summing_kernel(function: _Function) -> _Function:
    """Compile a `kernel` that may regroup sums and products to use vector registers.

    The grouping follows from the processor and the length, so one platform gives the same bits.
    """
    return _compile(function, fastmath={"reassoc", "contract"})


def borrowing_kernel(function: _Function) -> _Function:
    """Compile a `kernel` that neither makes nor returns an array, without counting references.

    numba counts them with two atomic operations for each array of each call, which in a small
    function that is called often take longer than the work. It is inlined for the same reason.
    """
    return _compile(function, fastmath=False, counting=False)


def _compile(function: _Function, fastmath: bool | set[str], counting: bool = True) -> _Function:
    folder = cache_folder()
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    options |= {"_nrt": counting, "forceinline": not counting}
    # numba reads this global setting while it decorates; other users of numba keep theirs.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)
    try:
        return cast(_Function, numba.njit(cache=folder is not None, **options)(function))
    finally:
        numba.config.CACHE_DIR = theirs
