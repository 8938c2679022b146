"""The command ``metocean-dist``. Each subcommand imports what it needs, so that help is quick."""

from typing import Annotated

import typer

from metocean_dist import __version__
from metocean_dist.cli import clusters, hindcasts, jobs, results

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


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
    """Weather windows, waiting time and extremes for every cell of a wind and wave hindcast.

    The exit status is 0 when done, 2 for a bad job or input, and 1 for a run that failed.
    """


for _command in (
    hindcasts.inspect,
    hindcasts.ingest,
    jobs.run,
    jobs.status,
    results.screen,
    results.report,
    results.export,
    clusters.certificates,
):
    app.command()(_command)
