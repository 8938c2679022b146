"""What the commands share: options, and one message in place of a traceback."""

import contextlib
import json
from collections.abc import Iterator
from typing import Annotated

import typer

from metocean_dist.core.errors import InputError, RunError

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON on standard output.")]
Store = Annotated[str, typer.Argument(help="The result store, a folder or a URL.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local workers. By default, one for each core.")
]
Cluster = Annotated[
    str | None, typer.Option(metavar="FILE", help="Use the cluster that a TOML file describes.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the workers of a Dask scheduler.")
]


@contextlib.contextmanager
def one_message(as_json: bool) -> Iterator[None]:
    """Turn an error into its message and its exit status."""
    try:
        yield
    except (InputError, RunError) as error:
        typer.echo(f"Error: {error}", err=True)
        if as_json:
            typer.echo(json.dumps({"error": str(error)}))
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
