"""The commands ``inspect`` and ``ingest``."""

import json
import tomllib
from typing import Annotated, Any

import typer

from metocean_dist.cli.common import (
    AsJson,
    Cluster,
    DeleteFirst,
    Scheduler,
    Workers,
    one_message,
    say,
)
from metocean_dist.core.errors import InputError, RunError

_Paths = Annotated[
    list[str],
    typer.Argument(help="The hindcast: files, Zarr stores, URLs or patterns. Or one job file."),
]
_Keys = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="LINE",
        help="Set a key of a job's [hindcast] table, as in --set 'variables = { hs = \"Hsig\" }'. "
        "Can be repeated.",
    ),
]


def inspect(paths: _Paths, lines: _Keys = None, as_json: AsJson = False) -> None:
    """Show how a hindcast is read, and a job to start from."""
    from metocean_dist import inspect_and_ingest
    from metocean_dist.cli import hindcast_text

    with one_message(as_json):
        found = inspect_and_ingest.inspect(paths, progress=True, **_keys(lines))
    say(json.dumps(found, indent=2) if as_json else hindcast_text.describe_hindcast(found))


def ingest(
    paths: _Paths,
    output: Annotated[str, typer.Option(metavar="STORE", help="The Zarr store to write.")],
    lines: _Keys = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="VARIABLE", help="Ingest only this variable. Can be repeated."),
    ] = None,
    workers: Workers = None,
    cluster: Cluster = None,
    scheduler: Scheduler = None,
    memory_limit: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The memory of one worker, such as 2GiB.")
    ] = None,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite",
            help="Replace a store that was ingested from other input, or that is damaged. The old "
            "store stays readable until the new one is complete.",
        ),
    ] = False,
    delete_first: DeleteFirst = False,
    as_json: AsJson = False,
) -> None:
    """Copy a hindcast into a Zarr store that jobs read quickly."""
    from metocean_dist import inspect_and_ingest
    from metocean_dist.cli import hindcast_text

    with one_message(as_json):
        try:
            outcome = inspect_and_ingest.ingest(
                paths,
                output,
                only=[name for names in only or () for name in names.split(",")],
                workers=workers,
                cluster=cluster,
                scheduler=scheduler,
                memory_limit=memory_limit,
                overwrite=overwrite,
                delete_first=delete_first,
                **_keys(lines),
            )
        except KeyboardInterrupt:
            raise RunError("the ingest was interrupted. Run it again to do the rest.") from None
    say(json.dumps(outcome, indent=2) if as_json else hindcast_text.describe_ingest(outcome))


def _keys(lines: list[str] | None) -> dict[str, Any]:
    from metocean_dist.hindcast.options import HindcastOptions

    try:
        keys = tomllib.loads("\n".join(lines or ()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"--set: this is not TOML ({error}). Put the line in single quotes and its text in "
            "double quotes, as in --set 'timezone = \"Europe/Oslo\"'."
        ) from None
    if "paths" in keys:
        raise InputError("--set: paths are the command's arguments. Give them there.")
    HindcastOptions.parse(keys, "--set")
    return keys
