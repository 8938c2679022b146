"""The peak memory of a job's worker as the system counts it, which includes compiled code's."""

import ctypes
import gc
import platform
from pathlib import Path

import pytest

import metocean_dist as md
from tests.engine.test_plan import study_of

needs_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="measured on Linux")

_SET_THP_DISABLE = 41  # from linux/prctl.h


def _status(*keys):
    lines = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return [1024 * int(lines[key].split()[0]) for key in keys]


def _start():
    """Give back all free memory, so that using it again counts, and forget the last peak."""
    # Or Linux may refill what is given back here, at any time, to make huge pages of it.
    assert ctypes.CDLL(None).prctl(_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0))) == 0
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return _status("RssAnon")[0]


def _peak():
    """Without the pages of libraries, which the system can drop."""
    highest, mapped, shared = _status("VmHWM", "RssFile", "RssShmem")
    return highest - mapped - shared


def peak_and_estimate(client, job, output):
    """The most that a job adds to a worker with its kernels, and its dry run's memory per task."""
    options = {"output": output, "scheduler": client.scheduler.address, "progress": False}
    estimate = md.run(job, dry_run=True, **options)["memory_per_task_bytes"]
    for schema in study_of(job).schemas.values():
        schema.warm_up()  # or each worker would compile
        client.run(schema.warm_up)
    before = client.run(_start)
    assert md.run(job, **options)["complete"]
    return max(peak - before[worker] for worker, peak in client.run(_peak).items()), estimate
