"""The options, the printing and the error handling that all commands share."""

import contextlib
import json
import sys
from collections.abc import Iterator
from typing import Annotated

import typer

from metocean_dist.core.errors import InputError, RunError

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON on standard output.")]
Store = Annotated[str, typer.Argument(help="The result store, a folder or a URL.")]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="The number of local worker processes. By default, one for each core."
    ),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="FILE", help="Use the cluster that a TOML file describes.")
]
DeleteFirst = Annotated[
    bool,
    typer.Option(
        "--delete-first",
        help="With --overwrite: delete the old contents before writing the new. Use it if the disk "
        "has no room for both.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the workers of a Dask scheduler.")
]


@contextlib.contextmanager
def one_message(as_json: bool) -> Iterator[None]:
    """Report an error as one message and an exit status, in place of a traceback."""
    try:
        yield
    except (InputError, RunError, OSError, UnicodeEncodeError) as error:
        text = _describe(error)
        say(f"Error: {text}", to_stderr=True)
        if as_json:
            say(json.dumps({"error": text}))
        raise typer.Exit(1 if isinstance(error, RunError) else 2) from None


def say(text: str, to_stderr: bool = False) -> None:
    """Print text, replacing any letter that the console's encoding lacks, as on Windows."""
    encoding = (sys.stderr if to_stderr else sys.stdout).encoding or "utf-8"
    if not "≤≥".encode(encoding, "ignore"):
        text = text.replace("≤", "<=").replace("≥", ">=")
    typer.echo(text.encode(encoding, "replace").decode(encoding), err=to_stderr)


def _describe(error: Exception) -> str:
    """Word an error, also one from the system, such as a file name that is too long."""
    if isinstance(error, UnicodeEncodeError):
        text = ascii(error.object[max(error.start - 20, 0) : error.end + 20])
        return f"the text {text} holds bytes that are not letters. Set the terminal to UTF-8."
    if not isinstance(error, OSError):
        return str(error)
    from metocean_dist.core.storage import redact

    cause = redact(error.strerror or str(error)).rstrip(".")
    name = error.filename or "a file"
    return f"{name} cannot be used ({cause}). Check the path and its permissions."
