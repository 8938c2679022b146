"""The two steps that may come before a job: inspecting a hindcast, and ingesting it."""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.key_docs import takes_keys
from metocean_dist.core.output_overlap import check_output, check_patterns, files_named_in
from metocean_dist.core.paths import PathLike, local_path, locate
from metocean_dist.core.settings import as_list
from metocean_dist.engine.cluster import WorkerChoice, find_workers
from metocean_dist.engine.execute import failing_as_a_run
from metocean_dist.engine.ingesting import Ingest
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.signals import unwinding_on_signals
from metocean_dist.hindcast import inspection
from metocean_dist.hindcast.ingest.store import IngestStore, chunks_of
from metocean_dist.hindcast.opening import open_source, watch_for_changes
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.starting_job import starting_job
from metocean_dist.job import Execution, Job, read_job
from metocean_dist.job_outputs import check_job_output, check_overwrite_flags

Paths = PathLike | Sequence[PathLike]

_RESUME_HINT = "What was finished is kept: ingest again to do the rest."


@takes_keys(HindcastOptions)
def inspect(paths: Paths, *, progress: bool = False, **options: Any) -> dict[str, Any]:
    """Describe how a hindcast is read: its variables, units, coverage and any assumptions.

    Args:
        paths: files, Zarr stores, URLs or patterns; or one job file, whose ``[hindcast]`` is read.
        progress: whether to report on standard error if opening the files takes long.
        **options: further keys of ``[hindcast]``.

    Returns:
        What ``metocean-dist inspect --json`` prints. Its ``job`` is a job file to start from.
    """
    hindcast, folder, _ = _settings(paths, options)
    found = inspection.describe(open_source(hindcast, folder, Monitor(progress).note))
    keys = hindcast.model_dump(mode="json", exclude_defaults=True)
    keys = {"paths": keys.pop("paths")} | keys if "paths" in keys else keys
    return found | {"job": starting_job(keys, found)}


@takes_keys(HindcastOptions)
def ingest(
    paths: Paths,
    output: PathLike,
    *,
    only: Sequence[str] = (),
    workers: int | None = None,
    cluster: PathLike | None = None,
    scheduler: str | None = None,
    memory_limit: str | None = None,
    overwrite: bool = False,
    delete_first: bool = False,
    progress: bool = True,
    **options: Any,
) -> dict[str, Any]:
    """Copy a hindcast into a Zarr store that keeps each site's whole record together.

    Args:
        paths: files, Zarr stores, URLs or patterns; or one job file, whose ``[hindcast]`` is read.
        output: the store to write, a folder or a URL. An interrupted ingest resumes in it.
        only: the variables to ingest, by names such as ``hs``. By default, all.
        workers, cluster, scheduler: which workers to use, as for `run`.
        memory_limit: the memory of one worker, such as ``"2 GiB"``.
        overwrite: replace an ingested store that was made from other input, or that is damaged.
            The old store stays readable until the new one is complete.
        delete_first: with ``overwrite``, delete the old store before writing the new one. Use it
            if the disk has no room for both.
        progress: whether to print progress on standard error.
        **options: further keys of ``[hindcast]``.

    Returns:
        What ``metocean-dist ingest --json`` prints.

    Raises:
        InputError: before any work, if the input or the output is unusable.
        RunError: if the work began and did not finish.
    """
    started, monitor = time.monotonic(), Monitor(progress)
    hindcast, folder, job = _settings(paths, options)
    execution = job.execution if job else Execution()
    check_overwrite_flags(overwrite, delete_first)
    given = Execution.parse({"workers": workers, "memory_limit": memory_limit})
    choice, store = WorkerChoice(given.workers, cluster, scheduler), IngestStore(locate(output))
    store.check_free()
    check_patterns(store.path, hindcast.paths, folder)
    named = files_named_in(hindcast.model_dump(), folder)
    check_output(store.path, [locate(file, folder) for file in named])
    if job:
        check_job_output(store.path, job, folder)
    source = open_source(hindcast, folder, monitor.note)
    watch_for_changes(source)
    repeated = inspection.second_names(source)
    names = as_list(only) or [name for name in source.layout.fields if name not in repeated]
    if unknown := [name for name in names if name not in source.layout.fields]:
        choices = suggest(unknown[0], source.layout.fields)
        raise InputError(f"there is no variable '{unknown[0]}'. {choices}")
    if not overwrite:  # before any cluster is asked for
        store.check_same_input(source.identity())
    for note in source.all_notes(assumptions=False):
        monitor.note(note)
    limit = given.memory_limit or execution.memory_limit
    with unwinding_on_signals(), find_workers(choice, execution.workers, limit) as pool:
        work = Ingest(source, names, store, pool, overwrite, delete_first, verify=overwrite)
        added = work.missing
        with failing_as_a_run(_RESUME_HINT):
            work.run(monitor)
    return {
        "output": str(store.path),
        "variables": work.store.record["whole"],
        "added": added,
        "sites": source.layout.site_count,
        "steps": source.layout.time.size,
        "chunk_sites": chunks_of(source.layout).largest,
        "bytes": storage.total_bytes(store.path),
        "seconds": round(time.monotonic() - started, 2),
    }


def _settings(paths: Paths, options: dict[str, Any]) -> tuple[HindcastOptions, Path, Job | None]:
    """Return the keys of the hindcast, the folder where its paths start, and the job if any."""
    listed = [os.fspath(path) for path in as_list(paths)]
    if not any(path.lower().endswith(".toml") for path in listed):
        return HindcastOptions.parse({"paths": listed, **options}), Path(), None
    if len(listed) > 1:
        raise InputError("a job file is given beside other paths. Give the job file alone.")
    job = read_job(local_path(listed[0]))
    keys = job.hindcast.model_dump(exclude_defaults=True) | options
    return HindcastOptions.parse(keys), local_path(listed[0]).parent, job
