"""The result store: a Zarr v3 folder with one group for each analysis."""

import json
import os
import platform
import warnings
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import zarr

from metocean_dist import __version__
from metocean_dist.analyses.schema import Schema
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import synthetic_mark
from metocean_dist.engine.changes import analysis_changes, input_changes
from metocean_dist.engine.grid import Grid
from metocean_dist.engine.group import (
    METADATA,
    PROGRESS,
    ResultGroup,
    ignoring_foreign_files,
    read_attributes,
)

FORMAT_VERSION = 1

_FORMAT = "metocean_dist_format"
_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "zarr", "dask", "distributed", "numba")


class ResultStore:
    """A folder that is a store of ours, or may become one. Anything else is refused.

    Attributes:
        attrs: the root's attributes; none if there is no store yet.
        groups: our groups by name, whether they are finished or not.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        try:
            self.attrs = read_attributes(self.path)
            folders = sorted(self.path.iterdir()) if _FORMAT in self.attrs else []
            self.groups = {f.name: group for f in folders if (group := ResultGroup.find(f))}
        except OSError as error:
            raise InputError(
                f"{path} cannot be read ({error.strerror}). Check its permissions."
            ) from None
        if self.attrs.get(_FORMAT, 0) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {self.attrs[_FORMAT]}, and this release knows up to "
                f"{FORMAT_VERSION}. Upgrade metocean-dist."
            )

    @classmethod
    def existing(cls, path: Path) -> "ResultStore":
        """A store that a run has written."""
        store = cls(path)
        if _FORMAT not in store.attrs:
            problem = (
                "is not a result store of metocean-dist" if path.exists() else "does not exist"
            )
            raise InputError(f"{path} {problem}. Give the output folder of a job that has run.")
        return store

    def unfinished(self) -> list[str]:
        """The analyses that have chunks missing, or that the last job had no time to create."""
        return self.absent() + [name for name, g in self.groups.items() if not g.done().all()]

    def absent(self) -> list[str]:
        """The analyses of the last job that have no group."""
        named = json.loads(self.attrs.get("job", "{}")).get("analyses", {})
        return [name for name in named if name not in self.groups]

    def reusable(
        self, schemas: Mapping[str, Schema], identity: Mapping[str, Any], overwrite: bool
    ) -> dict[str, ResultGroup]:
        """The groups that stay if these analyses are run, or an error if they must not be run.

        Groups that the job does not name stay too, unless they come from other input.
        """
        self._check_free(schemas)
        kept, changes = {}, []
        for name, group in self.groups.items():
            if not group.is_laid_out:
                continue
            differences = input_changes(group.record["input"], identity)
            if name in schemas:
                differences += analysis_changes(name, group.record, schemas[name])
            if not differences and not (overwrite and name in schemas):
                kept[name] = group
            changes += differences
        if changes and not overwrite:
            listing = "; ".join(dict.fromkeys(changes))
            others = ", ".join(name for name in self.groups if name not in {*kept, *schemas})
            also = f" (which also deletes {others}, made from the old input)" if others else ""
            raise InputError(
                f"{self.path} holds results of a different job: {listing}. Replace them with "
                f"--overwrite{also}, or choose another output."
            )
        return kept

    def lay_out(
        self,
        kept: Mapping[str, ResultGroup],
        new: Mapping[str, tuple[Schema, Grid]],
        identity: Mapping[str, Any],
        job: Mapping[str, Any],
    ) -> None:
        """Delete our groups that are not ``kept``, and create the ``new`` ones."""
        software = {"metocean-dist": __version__, "python": platform.python_version()}
        software |= {library: version(library) for library in _LIBRARIES}
        if new or kept.keys() != self.groups.keys() or self.absent():
            if self.attrs:
                self._write_root()
            for name in self.groups.keys() - kept.keys():
                self.groups.pop(name).delete()
            self.attrs = {k: v for k, v in self.attrs.items() if k != "synthetic" or kept} | {
                _FORMAT: FORMAT_VERSION,
                "Conventions": "CF-1.11",
                "job": json.dumps(job),
                "input": json.dumps(identity),
                "software": json.dumps(software),
                **synthetic_mark(*(schema.attrs() for schema, _ in new.values())),
            }
            self._write_root()
        for name, (schema, grid) in new.items():
            used = ("hindcast", *(f"references.{r}" for r in schema.analysis.inputs().references))
            provenance = {"input": {table: identity[table] for table in used}, "software": software}
            self.groups[name] = ResultGroup.create(self.path / name, schema, grid, provenance)
        if not json.loads((self.path / METADATA).read_bytes()).get("consolidated_metadata"):
            # Tasks change no metadata. Without this, xarray warns whenever it opens the store.
            with ignoring_foreign_files():
                warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
                zarr.consolidate_metadata(self.path)

    def _write_root(self) -> None:
        """Write the root in one step, without the consolidated metadata that is now out of date."""
        if (self.path / METADATA).exists():
            zarr.open_group(self.path, mode="r+", use_consolidated=False).attrs.put(self.attrs)
        else:
            zarr.create_group(self.path, attributes=self.attrs)

    def _check_free(self, schemas: Mapping[str, Schema]) -> None:
        if _FORMAT not in self.attrs and _is_taken(self.path):
            raise InputError(
                f"{self.path} exists and is not a result store of metocean-dist, so it is left "
                "alone, even with --overwrite. Choose a new or empty folder as the output."
            )
        nearest = next(path for path in (self.path, *self.path.parents) if os.path.lexists(path))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"{nearest} is no folder that you may write to. Choose another output."
            )
        for name, schema in schemas.items():
            paths = [self.path / name]
            if name in self.groups:
                others = {*schema.coords, *schema.outputs} - {*self.groups[name].record["arrays"]}
                paths = [self.path / name / array for array in sorted(others)]
            for path in filter(_is_taken, paths):
                raise InputError(
                    f"{path} was not written by metocean-dist, and is in the way of the analysis "
                    f"'{name}'. Move it, or give the analysis another name."
                )


def _is_taken(path: Path) -> bool:
    """Whether anything is there but empty folders and the traces of a run's very first write."""
    if not path.is_dir():
        return os.path.lexists(path)
    return any(
        _is_taken(entry) if entry.name == PROGRESS else not entry.match("zarr.*.partial")
        for entry in path.iterdir()
    )
