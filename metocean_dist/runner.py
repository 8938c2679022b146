"""Running a job: from its file, through any ingest, to its result store."""

import contextlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.faults import SUSPECT
from metocean_dist.core.output_overlap import lies_within
from metocean_dist.core.paths import Location, PathLike, local_path, locate
from metocean_dist.core.replacement import Replacement
from metocean_dist.engine.cluster import WorkerChoice, find_workers
from metocean_dist.engine.execute import RESUME_HINT, Update, failing_as_a_run
from metocean_dist.engine.ingesting import Ingest
from metocean_dist.engine.job_files import JOB_FILES, describe_job_files
from metocean_dist.engine.lock import Claim, claim, owners
from metocean_dist.engine.overwriting import Destination
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.signals import unwinding_on_signals
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.verify import mark_losses
from metocean_dist.engine.work import Study
from metocean_dist.framework.derivations import Derivations
from metocean_dist.framework.schema import Schema
from metocean_dist.hindcast.ingest.passes import calls_for_ingest
from metocean_dist.hindcast.ingest.store import IngestStore
from metocean_dist.hindcast.opening import open_source, watch_for_changes
from metocean_dist.hindcast.source import Source
from metocean_dist.job import Execution, Job, read_job
from metocean_dist.job_outputs import (
    check_job_output,
    check_overwrite_flags,
    further_files,
    input_patterns,
)
from metocean_dist.kinds.derived import KINDS
from metocean_dist.report.summary import summarise

__all__ = ["RESUME_HINT", "run"]

_INGEST_HINT = "The stored results are unchanged. Run the same command again to do the rest."


def run(
    job: PathLike | Mapping[str, Any],
    *,
    output: PathLike | Location | None = None,
    workers: int | None = None,
    cluster: PathLike | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    overwrite: bool = False,
    delete_first: bool = False,
    progress: bool = True,
) -> dict[str, Any]:
    """Run a job. Only results that the store does not hold yet are computed.

    Args:
        job: a job file, or its keys as a dictionary. Paths in a dictionary start at the working
            folder.
        output: the result store, a folder or a URL. By default, the job's ``output``.
        workers: how many local processes to start; by default one for each core.
        cluster: a cluster file, whose workers are used instead of local ones.
        scheduler: the address of a Dask scheduler, whose workers are used instead of local ones.
        dry_run: check and plan, but compute and write nothing.
        overwrite: compute the job's analyses afresh. The stored results stay readable until the
            new ones are complete, and are then replaced.
        delete_first: with ``overwrite``, delete the stored results before computing the new ones.
            Use it if the disk has no room for both.
        progress: whether to print progress on standard error.

    Returns:
        What ``metocean-dist run --json`` prints: the plan and, unless this is a dry run, the
        store's summary.

    Raises:
        InputError: before any work, if the job, its input, its output or a worker is unusable, or
            another run is writing to the store.
        RunError: if the work began and did not finish.
        KeyboardInterrupt: on Ctrl-C, and on SIGTERM or SIGHUP if they have no other handler.
    """
    started, monitor = time.monotonic(), Monitor(progress)
    if isinstance(job, Mapping):
        settings, folder = Job.parse(job), Path()
    else:
        settings, folder = read_job(local_path(job)), local_path(job).parent
    execution = settings.execution
    choice = WorkerChoice(Execution.parse({"workers": workers}).workers, cluster, scheduler)
    check_overwrite_flags(overwrite, delete_first)
    if output is None and not settings.output:
        raise InputError('no output is named. Add output = "results.zarr", or give --output.')
    store = ResultStore(locate(settings.output or "", folder) if output is None else locate(output))

    check_job_output(store.path, settings, folder)
    study = _open_study(settings, folder, monitor)
    with unwinding_on_signals(), contextlib.ExitStack() as stack:
        held = None
        if not dry_run:
            if not owners(store.path):  # leave no claim, even for a moment, in others' folders
                store.check_free(study.schemas)
            held = stack.enter_context(claim(store.path, monitor.note))
            store = _take_over(held, monitor)
        identity = study.identity()
        destination = Destination.choose(store, study.schemas, identity, overwrite, delete_first)
        kept = destination.kept
        corrected = store.corrected(kept, study.schemas, identity)
        for note in (store.lacking(kept, study.schemas) | corrected).values():
            monitor.note(note)
        pool = stack.enter_context(find_workers(choice, execution.workers, execution.memory_limit))
        left = [name for name in study.schemas if name not in kept or not kept[name].done().all()]
        source = study.source
        ingest = None
        if names := _variables_to_ingest(study, left, execution):
            copy = _ingest_store(settings, folder, store.path)
            ingest = Ingest(source, names, copy, pool, overwrite, delete_first)
            study = replace(study, source=ingest.result())
        update = Update.prepare(study, identity, destination, pool, execution.tile_sites)
        outline = update.outline()
        outline |= {"ingest": ingest.outline()} if ingest else {}
        destination.check_room(outline["output_bytes"])
        outline |= {"corrected": corrected} if corrected else {}
        if held is None:
            return outline
        for line in (outline["input"], *outline["input_notes"]):
            monitor.note(line)
        job_files = _describe_files(job, settings, folder, store.path)
        update = replace(update, depth=_depth(source), extra_record={JOB_FILES: job_files})
        if ingest:
            with failing_as_a_run(_INGEST_HINT if overwrite else RESUME_HINT):
                ingest.run(monitor)
        update.carry_out(held, _resolved(settings, study), monitor)
        store = ResultStore(store.path)
        summary = summarise(store)
        summary.pop("claimed_by", None)  # by this run
        with failing_as_a_run():
            counts = {name: each.get("input_counts") for name, each in summary["analyses"].items()}
            store.record_counts(counts | study.reference_counts())
            suspect = {name: each.get(SUSPECT) for name, each in summary["analyses"].items()}
            store.record_counts(suspect, SUSPECT)
    if left := [name for name in study.schemas if not summary["analyses"][name]["complete"]]:
        raise RunError(f"chunks of {', '.join(left)} went missing during the run. {RESUME_HINT}")
    return outline | summary | {"seconds": round(time.monotonic() - started, 2)}


def _depth(source: Source) -> xr.Variable | None:
    """Read the hindcast's water depth, if it has one that does not change with time."""
    layout = source.layout
    if "depth" not in layout.fields or layout.trailing("depth"):
        return None
    values = source.read(["depth"], tuple(slice(0, size) for size in layout.sites.values()))
    return xr.Variable(tuple(layout.sites), values["depth"].reshape([*layout.sites.values()]))


def _take_over(held: Claim, monitor: Monitor) -> ResultStore:
    """Clear up after an interrupted run, and read the store now that no other run can change it."""
    with failing_as_a_run():
        ResultStore(held.path).finish_replacement()
        paths = (held.path, Replacement(held.path).path) if held.inherited else ()
        if sum(mark_losses(ResultStore(path)) for path in paths):
            monitor.note("Some of that run's last files are incomplete, and are written again.")
    return ResultStore(held.path)


def _variables_to_ingest(study: Study, analyses: Sequence[str], execution: Execution) -> list[str]:
    """List the variables that must be ingested before these analyses can run."""
    names = study.variables(analyses)
    if execution.ingest == "auto":
        return names if calls_for_ingest(study.source, names) else []
    return names if execution.ingest == "always" else []


def _ingest_store(job: Job, folder: Path, output: Location) -> IngestStore:
    """Open the place of the run's ingested copy of the hindcast."""
    if job.execution.ingest_store:
        path = locate(job.execution.ingest_store, folder)
    else:
        path = output.with_name(f"{output.name.removesuffix('.zarr')}.hindcast.zarr")
    check_job_output(path, job, folder)
    if lies_within(output, path) or any(lies_within(path, output / name) for name in job.analyses):
        raise InputError("execution.ingest_store overlaps the output. Give it a place of its own.")
    return IngestStore(path)


def _describe_files(
    given: PathLike | Mapping[str, Any], job: Job, folder: Path, output: Location
) -> dict[str, Any]:
    """Describe all files of a job for its store, including the job file if one was ``given``."""
    own = [] if isinstance(given, Mapping) else [local_path(given).name]
    return describe_job_files(
        input_patterns(job), [*own, *further_files(job, folder)], folder, output
    )


def _open_study(job: Job, folder: Path, monitor: Monitor) -> Study:
    """Read the metadata of a job's input, and bind the analyses to it."""
    analyses = job.parsed_analyses(folder)
    source = open_source(job.hindcast, folder, monitor.note)
    references = {name: open_source(options, folder) for name, options in job.references.items()}
    for each in (source, *references.values()):
        watch_for_changes(each)
    layout = source.layout.with_references({name: own.layout for name, own in references.items()})
    derived = Derivations.bind(job.derived, layout, KINDS)
    schemas = {}
    for name, analysis in analyses.items():
        try:
            schemas[name] = Schema.bind(analysis, derived.layout, job.seed)
        except InputError as error:
            raise InputError(f"analyses.{name}: {error}") from None
    return Study(source, references, schemas, derived)


def _resolved(job: Job, study: Study) -> dict[str, Any]:
    """Return the job with all defaults filled in, and without keys that change no result."""
    table = job.model_dump(mode="json", exclude={"output", "execution"}, exclude_none=True)
    derived = study.derived.identity(job.derived).values()
    table["derived"] = dict(zip(job.derived, derived, strict=True))
    return table | {"analyses": {name: s.parameters() for name, s in study.schemas.items()}}
