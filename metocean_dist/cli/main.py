"""The command ``metocean-dist``. Each subcommand imports what it needs, so that help is quick."""

import contextlib
import json
from collections.abc import Iterator
from typing import Annotated

import typer

from metocean_dist import __version__
from metocean_dist.core.errors import InputError, RunError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_Json = Annotated[bool, typer.Option("--json", help="Print JSON on standard output.")]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"metocean-dist {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Weather windows and waiting time for every cell of a wind and wave hindcast.

    The exit status is 0 when done, 2 for a bad job or input, and 1 for a run that failed.
    """


@app.command()
def run(
    job: Annotated[str, typer.Argument(help="The job file (TOML).")],
    output: Annotated[
        str | None, typer.Option(metavar="STORE", help="The result store, in place of the job's.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local workers. By default, one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use the workers of a Dask scheduler.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the job and show its plan. Write nothing.")
    ] = False,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite", help="Replace the job's stored results, and delete any from other input."
        ),
    ] = False,
    as_json: _Json = False,
) -> None:
    """Run a job, or what is missing of it."""
    from metocean_dist import runner
    from metocean_dist.cli import text

    with _one_message(as_json):
        try:
            outcome = runner.run(
                job,
                output=output,
                workers=workers,
                scheduler=scheduler,
                dry_run=dry_run,
                overwrite=overwrite,
            )
        except KeyboardInterrupt:
            raise RunError(f"the run was interrupted. {runner.RESUME_HINT}") from None
    describe = text.describe_plan if dry_run else text.describe_store
    typer.echo(json.dumps(outcome, indent=2) if as_json else describe(outcome))


@app.command()
def status(
    store: Annotated[str, typer.Argument(help="The result store.")], as_json: _Json = False
) -> None:
    """Show a store's progress, statuses and warnings."""
    from metocean_dist.cli import text
    from metocean_dist.core.paths import local_path
    from metocean_dist.engine.store import ResultStore
    from metocean_dist.report.summary import summarise

    with _one_message(as_json):
        summary = summarise(ResultStore.existing(local_path(store)))
    typer.echo(json.dumps(summary, indent=2) if as_json else text.describe_store(summary))


@contextlib.contextmanager
def _one_message(as_json: bool) -> Iterator[None]:
    try:
        yield
    except (InputError, RunError) as error:
        typer.echo(f"Error: {error}", err=True)
        if as_json:
            typer.echo(json.dumps({"error": str(error)}))
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
