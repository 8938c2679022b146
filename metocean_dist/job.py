"""The job file."""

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
    """How a job is run. None of it changes a result."""

    workers: Whole | None = Field(
        None, ge=1, description="Local worker processes. By default, one for each core."
    )
    memory_limit: Memory | None = Field(
        None,
        description='The memory of one worker, such as "2 GiB". By default, an equal share.',
    )
    tile_sites: Whole | None = Field(
        None, ge=1, description="The most sites in a task. By default it follows from the memory."
    )
    ingest: Literal["auto", "always", "never"] = Field(
        "auto", description="Whether to transpose the input first. By default, if it holds maps."
    )
    ingest_store: PathText | None = Field(
        None, description="Where that copy is kept. By default, beside the output."
    )


class Job(Settings):
    """A job file's keys. The analyses stay tables until `Job.parsed_analyses` reads them."""

    output: PathText | None = Field(None, description="The result store, a folder.")
    seed: Seed = Field(0, description="The seed of all random numbers of the analyses.")
    hindcast: HindcastOptions = Field(description="The input.")
    references: dict[str, HindcastOptions] = Field(
        {}, description="Further single series by name, for analyses that read them."
    )
    derived: dict[str, dict[str, Any]] = Field(
        {}, description="Further variables by name, each a table with a kind and its keys."
    )
    execution: Execution = Field(Execution(), description="How the job is run.")
    analyses: dict[str, dict[str, Any]] = Field(
        min_length=1, description="Tables with a kind and its keys. Each name becomes a group."
    )

    def parsed_analyses(self, folder: Path = Path()) -> dict[str, Keys | Sweep]:
        """The validated analyses by name. The paths in their tables begin at ``folder``."""
        analyses: dict[str, Keys | Sweep] = {}
        for name, table in self.analyses.items():
            where = f"analyses.{name}"
            if not re.fullmatch(r"[^\W_][\w.-]{0,99}", name) or name == "zarr.json":
                raise InputError(
                    f"{where}: this name cannot be a folder's. Begin with a letter or a digit, "
                    "and use only those, '_', '-' and '.'."
                )
            if name.lower() in map(str.lower, analyses):
                raise InputError(f"{where}: another name differs only in case. Rename one of them.")
            keys = {key: value for key, value in table.items() if key != "kind"}
            record = _kind(table, where)
            analyses[name] = parse_analysis(record, with_files(record, keys, folder, where), where)
        return analyses


def with_files(
    record: type[Keys], table: Mapping[str, Any], folder: Path, where: str
) -> dict[str, Any]:
    """A table with the columns of the files that it names, which thus enter its identity."""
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
