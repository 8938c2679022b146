"""The commands that run a job and look at its store."""

import json
from typing import Annotated

import typer

from metocean_dist.cli.common import AsJson, Cluster, Scheduler, Workers, one_message
from metocean_dist.core.errors import RunError


def run(
    job: Annotated[str, typer.Argument(help="The job file (TOML).")],
    output: Annotated[
        str | None, typer.Option(metavar="STORE", help="The result store, in place of the job's.")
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
            "--overwrite", help="Replace the job's stored results, and delete any from other input."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run a job, or what is missing of it."""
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
            )
        except KeyboardInterrupt:
            raise RunError(f"the run was interrupted. {runner.RESUME_HINT}") from None
    describe = text.describe_plan if dry_run else text.describe_store
    typer.echo(json.dumps(outcome, indent=2) if as_json else describe(outcome))


def status(
    store: Annotated[str, typer.Argument(help="The result store.")], as_json: AsJson = False
) -> None:
    """Show a store's progress, statuses and warnings."""
    from metocean_dist.cli import text
    from metocean_dist.core.paths import local_path
    from metocean_dist.engine.store import ResultStore
    from metocean_dist.report.summary import summarise

    with one_message(as_json):
        summary = summarise(ResultStore.existing(local_path(store)))
    typer.echo(json.dumps(summary, indent=2) if as_json else text.describe_store(summary))
