"""The command that makes a cluster's certificates."""

import json
from typing import Annotated

import typer

from metocean_dist.cli.common import AsJson, one_message, say


def certificates(
    folder: Annotated[
        str, typer.Argument(help="The folder to write them to. No file is overwritten.")
    ],
    days: Annotated[
        int,
        typer.Option(metavar="N", min=1, max=36500, help="The number of days that they are valid."),
    ] = 365,
    as_json: AsJson = False,
) -> None:
    """Create the TLS certificates that secure a cluster."""
    from metocean_dist.core.paths import local_path
    from metocean_dist.engine.cluster.tls import make_certificates

    with one_message(as_json):
        place = local_path(folder).absolute()
        names = make_certificates(place, days)
    say(
        json.dumps({"folder": str(place), "files": names, "days": days}, indent=2)
        if as_json
        else f"Wrote {', '.join(names)}, valid for {days} day(s).\n"
        "Whoever holds one of the keys can run code on the cluster. In a cluster file, write:\n"
        f"certificates = {json.dumps(str(place), ensure_ascii=False)}"
    )
