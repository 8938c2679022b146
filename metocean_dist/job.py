"""The keys of a job file, and reading one."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.key_metadata import file_keys
from metocean_dist.core.paths import locate
from metocean_dist.core.settings import PathText, Seed, Settings, Whole
from metocean_dist.core.toml import Memory, read_toml
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.registry import BUILT_IN, find_kind
from metocean_dist.framework.sweep import Sweep, parse_analysis
from metocean_dist.framework.sweep_table import names_file
from metocean_dist.hindcast.options import HindcastOptions


class Execution(Settings):
    """The settings for running a job. None of them changes a result."""

    workers: Whole | None = Field(
        None,
        ge=1,
        description=(
            "The number of worker processes on this machine. By default, there is one for each "
            "core."
        ),
    )
    memory_limit: Memory | None = Field(
        None,
        description=(
            'The memory that one worker may use, such as "2 GiB". By default, the workers share '
            "the machine's memory equally."
        ),
    )
    tile_sites: Whole | None = Field(
        None,
        ge=1,
        description=(
            "The largest number of sites that one task reads and analyses. By default, it is "
            "chosen to fit a worker's memory."
        ),
    )
    ingest: Literal["auto", "always", "never"] = Field(
        "auto",
        description=(
            "Whether to copy the hindcast first into a store of time series by site, which is "
            'faster to read. With "auto", the copy is made if the files are stored as one map for '
            "each time step."
        ),
    )
    ingest_store: PathText | None = Field(
        None,
        description=(
            "The folder for the copy of the hindcast that ingest makes. By default, it lies "
            "beside the output."
        ),
    )


class Job(Settings):
    """The keys of a job file. `Job.parsed_analyses` validates the tables of the analyses."""

    output: PathText | None = Field(
        None,
        description=('The result store to write, which is a folder such as "results.zarr".'),
    )
    seed: Seed = Field(
        0,
        description=(
            "The seed of the random numbers in all analyses. The same seed gives the same results."
        ),
    )
    hindcast: HindcastOptions = Field(
        description=("The hindcast to analyse: its files, and how to read them."),
    )
    references: dict[str, HindcastOptions] = Field(
        {},
        description=(
            "Further time series of one site each, such as a buoy's measurements, for the "
            "analyses that use them. Each has a name of your choice and the same keys as "
            "hindcast."
        ),
    )
    derived: dict[str, dict[str, Any]] = Field(
        {},
        description=(
            "Variables to compute from the hindcast, such as the wind at hub height. Each is a "
            "table, named after the new variable, with a kind and that kind's keys."
        ),
    )
    execution: Execution = Field(
        Execution(),
        description=(
            "The workers, the memory and the size of tasks. None of these changes a result."
        ),
    )
    analyses: dict[str, dict[str, Any]] = Field(
        min_length=1,
        description=(
            "The analyses to run. Each is a table with a kind and that kind's keys. Its name, "
            "which you choose, becomes the name of its group in the result store."
        ),
    )

    def parsed_analyses(self, folder: Path = Path()) -> dict[str, Keys | Sweep]:
        """Validate the analyses and return them by name. Their paths begin at ``folder``."""
        analyses: dict[str, Keys | Sweep] = {}
        for name, table in self.analyses.items():
            where = f"analyses.{name}"
            if not re.fullmatch(r"[^\W_][\w.-]{0,99}", name) or name == "zarr.json":
                raise InputError(
                    f"{where}: this name cannot be a folder's name in the result store. Begin it "
                    "with a letter or a digit, and use at most 100 letters, digits, '_', '-' and "
                    "'.'."
                )
            if name.lower() in map(str.lower, analyses):
                raise InputError(
                    f"{where}: the name of another analysis differs only in case, which some file "
                    "systems ignore. Rename one of them."
                )
            keys = {key: value for key, value in table.items() if key != "kind"}
            record = _kind(table, where)
            analyses[name] = parse_analysis(record, with_files(record, keys, folder, where), where)
        return analyses


def with_files(
    record: type[Keys], table: Mapping[str, Any], folder: Path, where: str
) -> dict[str, Any]:
    """Replace each file name in an analysis's table with the columns of that file.

    The file's content thus becomes part of the analysis's settings, so a changed file is noticed.
    """
    filled = dict(table)
    for key in file_keys(record):
        value: Any = table.get(key)
        if names_file(value):
            from metocean_dist.hindcast.tables.lookup import read_lookup  # which imports pyarrow

            try:
                filled[key] = read_lookup(locate(value, folder))
            except InputError as error:
                raise InputError(f"{where}.{key}: {error}") from None
    return filled


def _kind(table: Mapping[str, Any], where: str) -> type[Keys]:
    if "kind" not in table:
        choices = suggest("", BUILT_IN)
        raise InputError(f"{where}: the key 'kind' is missing. Add it. {choices}")
    try:
        return find_kind(str(table["kind"]))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def read_job(path: Path) -> Job:
    """Read and validate a job file. Nothing in it is evaluated."""
    return Job.parse(read_toml(path, "job"))
