"""The commands ``run`` and ``status``."""

import json
from typing import Annotated

import typer

from metocean_dist.cli.common import (
    AsJson,
    Cluster,
    DeleteFirst,
    Scheduler,
    Store,
    Workers,
    one_message,
    say,
)
from metocean_dist.core.errors import RunError


def run(
    job: Annotated[str, typer.Argument(help="The job file (TOML).")],
    output: Annotated[
        str | None,
        typer.Option(metavar="STORE", help="Write to this store instead of the job's output."),
    ] = None,
    workers: Workers = None,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the job and show its plan. Write nothing.")
    ] = False,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite",
            help="Compute the job's results afresh, and replace the stored ones once the new ones "
            "are complete. Results and an ingested copy that come from other input are deleted.",
        ),
    ] = False,
    delete_first: DeleteFirst = False,
    as_json: AsJson = False,
) -> None:
    """Run a job. If it was interrupted, compute only what is missing."""
    from metocean_dist import runner
    from metocean_dist.cli import text

    with one_message(as_json):
        try:
            outcome = runner.run(
                job,
                output=output,
                workers=workers,
                cluster=cluster,
                scheduler=scheduler,
                dry_run=dry_run,
                overwrite=overwrite,
                delete_first=delete_first,
            )
        except KeyboardInterrupt as interrupt:
            by = f" by {interrupt}" if interrupt.args else ""
            raise RunError(f"the run was interrupted{by}. {runner.RESUME_HINT}") from None
    describe = text.describe_plan if dry_run else text.describe_store
    say(json.dumps(outcome, indent=2) if as_json else describe(outcome))


def status(
    store: Store,
    as_json: AsJson = False,
    verify: Annotated[
        bool,
        typer.Option(
            "--verify",
            help="Check every file, and mark damage for the next run to repair. The exit status "
            "is 1 unless the store is complete and undamaged.",
        ),
    ] = False,
) -> None:
    """Show a store's progress, statuses and warnings."""
    from metocean_dist.cli import text
    from metocean_dist.core.paths import locate
    from metocean_dist.engine.store import ResultStore
    from metocean_dist.report import summary

    with one_message(as_json):
        found = (summary.verify if verify else summary.summarise)(
            ResultStore.existing(locate(store))
        )
    say(json.dumps(found, indent=2) if as_json else text.describe_store(found))
    if verify and not found["complete"]:
        raise typer.Exit(1)
