"""Running a job, from its file to its store."""

import contextlib
import os
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from metocean_dist.analyses.schema import Schema
from metocean_dist.core.errors import InputError, RunError
from metocean_dist.core.paths import PathLike, local_path
from metocean_dist.engine.cluster import Choice, Workers, find_workers
from metocean_dist.engine.plan import Plan, Remainder, make_plan
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.schedule import run_tasks
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.work import Study, Work
from metocean_dist.hindcast.formats import is_zarr
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.times import describe_step
from metocean_dist.job import Execution, Job, read_job
from metocean_dist.report.summary import summarise

RESUME_HINT = "What was finished is kept: run the job again, without --overwrite, to do the rest."


def run(
    job: PathLike | Mapping[str, Any],
    *,
    output: PathLike | None = None,
    workers: int | None = None,
    cluster: PathLike | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    overwrite: bool = False,
    progress: bool = True,
) -> dict[str, Any]:
    """Compute what is missing of a job's results.

    Args:
        job: a job file, or its keys as a dictionary, whose paths begin at the working folder.
        output: the result store, in place of the job's.
        workers: how many local processes to start; by default one for each core.
        cluster: a cluster file, to use the workers that it describes instead.
        scheduler: the address of a Dask scheduler, to use its workers instead.
        dry_run: check and plan, but compute and write nothing.
        overwrite: compute the job's analyses afresh, replacing any stored results.
        progress: whether to tell of the run on standard error.

    Returns:
        What ``metocean-dist run --json`` prints: the plan and, unless this is a dry run, the
        store's summary.

    Raises:
        InputError: before any work, if the job, its input or its output will not do.
        RunError: if the work began and did not finish.
    """
    started, monitor = time.monotonic(), Monitor(progress)
    if isinstance(job, Mapping):
        settings, folder = Job.parse(job), Path()
    else:
        settings, folder = read_job(local_path(job)), local_path(job).parent
    execution = settings.execution
    choice = Choice(Execution.parse({"workers": workers}).workers, cluster, scheduler)
    if not output and not settings.output:
        raise InputError('no output is named. Add output = "results.zarr", or give --output.')
    store = ResultStore(
        local_path(output) if output else folder / local_path(settings.output or "")
    )

    _check_apart(settings, folder, store.path)
    study = _look_over(settings, folder)
    identity = study.identity()
    kept = store.reusable(study.schemas, identity, overwrite)
    begun = {n: Remainder(g.grid, ~g.done()) for n, g in kept.items() if n in study.schemas}
    with find_workers(choice, execution.workers, execution.memory_limit) as pool:
        plan = make_plan(study, begun, pool.resources, execution.tile_sites)
        deleted = [name for name in store.groups if name not in kept]
        outline = _outline(study, plan, store, pool.resources.threads) | {"deleted": deleted}
        if dry_run:
            return outline
        monitor.note(_describe_input(study))
        if deleted:
            monitor.note(f"Deleting the stored results of: {', '.join(deleted)}")
        new = {n: (study.schemas[n], grid) for n, grid in plan.grids.items() if n not in kept}
        with _failing_as_a_run():
            store.lay_out(kept, new, identity, _resolved(settings, study))
            if plan.tasks:
                _execute(plan, Work(study, store.groups), pool, monitor)
            else:
                monitor.note("Nothing to do: the store holds all of these results.")
    return outline | summarise(store) | {"seconds": round(time.monotonic() - started, 2)}


def _check_apart(job: Job, folder: Path, output: Path) -> None:
    for options in (job.hindcast, *job.references.values()):
        for pattern in options.paths:
            absolute = os.path.abspath(folder / local_path(pattern))
            target = Path(os.path.abspath(output))
            if any(p.match(absolute) for p in (target, *filter(is_zarr, target.parents))):
                raise InputError(
                    f"the output {output} would be part of the input '{pattern}'. Put it elsewhere."
                )


def _look_over(job: Job, folder: Path) -> Study:
    analyses = job.parsed_analyses()
    source = open_source(job.hindcast, folder)
    references = {name: open_source(options, folder) for name, options in job.references.items()}
    for name, reference in references.items():
        if (sites := reference.layout.site_count) > 1:
            raise InputError(f"references.{name}: this has {sites:,} sites. Give a single series.")
    schemas = {}
    for name, analysis in analyses.items():
        try:
            schemas[name] = Schema.bind(analysis, source.layout, job.seed, references)
        except InputError as error:
            raise InputError(f"analyses.{name}: {error}") from None
    return Study(source, references, schemas)


def _execute(plan: Plan, work: Work, pool: Workers, monitor: Monitor) -> None:
    monitor.note("Loading the kernels. The first run compiles them, which takes a moment.")
    for name in plan.grids:
        work.study.schemas[name].analysis.warm_up()
    with pool.client(plan.calls) as client:
        monitor.note(f"Dashboard: {client.dashboard_link}")
        with monitor.bar(len(plan.tasks)) as advance:
            run_tasks(client, work, plan, pool, advance)


@contextlib.contextmanager
def _failing_as_a_run() -> Iterator[None]:
    try:
        yield
    except (RunError, OSError) as error:
        cause = error.__cause__ if isinstance(error, RunError) else error
        raise RunError(f"{str(error).rstrip('.')}. {RESUME_HINT}") from cause


def _resolved(job: Job, study: Study) -> dict[str, Any]:
    """The job with every default filled in, and without what has no bearing on the results."""
    table = job.model_dump(mode="json", exclude={"output", "execution"}, exclude_none=True)
    return table | {"analyses": {name: s.parameters() for name, s in study.schemas.items()}}


def _describe_input(study: Study) -> str:
    layout = study.source.layout
    return (
        f"{'Synthetic basin' if 'synthetic' in layout.attrs else 'Hindcast'}: "
        f"{layout.site_count:,} site(s), {layout.time.start:%Y-%m-%d} to "
        f"{layout.time.end:%Y-%m-%d}, every {describe_step(layout.time.step)}"
    )


def _outline(study: Study, plan: Plan, store: ResultStore, threads: int) -> dict[str, Any]:
    sites = study.source.layout.site_count
    return {
        "output": str(store.path),
        "input": _describe_input(study),
        "sites": sites,
        "tile_sites": max((grid.tiles.largest for grid in plan.grids.values()), default=0),
        "tasks": len(plan.tasks),
        "workers": threads,
        "memory_per_task_bytes": plan.task_bytes,
        "output_bytes": sites * sum(schema.site_bytes() for schema in study.schemas.values()),
    }
