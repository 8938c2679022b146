"""The result store: a Zarr v3 folder with one group for each analysis."""

import contextlib
import json
import os
import platform
import re
import warnings
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import xarray as xr
import zarr

from metocean_dist import __version__
from metocean_dist.core import storage
from metocean_dist.core.counts import COUNTED
from metocean_dist.core.errors import InputError
from metocean_dist.core.faults import SUSPECT
from metocean_dist.core.flags import WarningFlag
from metocean_dist.core.layout import synthetic_mark
from metocean_dist.core.paths import Location
from metocean_dist.core.replacement import REPLACEMENT, Replacement
from metocean_dist.engine.changes import (
    analysis_changes,
    input_changes,
    input_corrections,
    result_corrections,
)
from metocean_dist.engine.chunks import Grid
from metocean_dist.engine.depth import DEPTH, depth_changes, stored_depth
from metocean_dist.engine.group import MALFORMED, ResultGroup, ignoring_foreign_files
from metocean_dist.engine.lock import CLAIMS
from metocean_dist.engine.template import METADATA, PROGRESS, parse, root_file, warning_count
from metocean_dist.framework.schema import Schema

FORMAT_VERSION = 1

_FORMAT = "metocean_dist_format"
_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "zarr", "dask", "distributed", "numba")
_TRACE = re.compile(rf"{re.escape(CLAIMS)}|{re.escape(REPLACEMENT)}|zarr\..*\.partial")


class ResultStore:
    """A folder or URL that holds results, or that is free to hold them.

    Attributes:
        attrs: the root's attributes, which are empty if there is no store yet.
        copies: the root's consolidated metadata, by the path of each node.
        groups: the groups that metocean-dist wrote, by name, finished or not.
        named: the names of the analyses of the last job, in its order.
        damaged: whether the root's own metadata is lost.
        incoming: the new results of an overwrite that are whole but not yet copied into place.
            The other attributes then describe the store as it will be afterwards.
    """

    def __init__(self, path: Location) -> None:
        self.path = storage.absolute(path)
        try:
            self._read()
            self._read_replacement()
        except OSError as error:
            raise InputError(f"{path} cannot be read {storage.advice(path, error)}") from None
        if self.attrs.get(_FORMAT, 0) not in range(FORMAT_VERSION + 1):
            raise InputError(
                f"{path} has format version {self.attrs[_FORMAT]}, and this release knows up to "
                f"{FORMAT_VERSION}. Upgrade metocean-dist."
            )

    def _read(self) -> None:
        content = storage.read(self.path / METADATA)
        root = parse(content)
        self.attrs: dict[str, Any] = root.get("attributes", {})
        self.copies: dict[str, Any] = (root.get("consolidated_metadata") or {}).get("metadata", {})
        self.groups: dict[str, ResultGroup] = {}
        names = [name for name in storage.children(self.path) if not _TRACE.fullmatch(name)]
        names = [name for name in names if name != DEPTH and not storage.is_clutter(name)]
        if root and _FORMAT not in self.attrs:  # another program's Zarr store
            names = []
        for name in names:
            if group := ResultGroup.find(self.path / name, self.copies):
                self.groups[name] = group
            elif content is None:  # without a root, only a folder of nothing but groups is ours
                self.groups = {}
                break
        self.damaged = bool(self.groups) and not root
        try:
            self.named = list(json.loads(self.attrs.get("job", "{}")).get("analyses", {}))
        except (ValueError, TypeError, AttributeError):
            self.named, self.damaged = [], _FORMAT in self.attrs
        if self.damaged:
            self.attrs = {_FORMAT: FORMAT_VERSION} | self.attrs

    def _read_replacement(self) -> None:
        self.incoming: ResultStore | None = None
        self._outgoing: list[ResultGroup] = []
        replacement = Replacement(self.path)
        if not replacement.is_ready():
            return
        new = self.incoming = ResultStore(replacement.path)
        identity = json.loads(new.attrs.get("input", "{}"))
        for name, group in list(self.groups.items()):
            outdated = input_changes(group.record["input"], identity)
            if name in new.groups or outdated or not group.is_laid_out:
                self._outgoing.append(self.groups.pop(name))
        self.attrs = self._lasting_attrs(any_kept=bool(self.groups)) | new.attrs
        self.groups |= new.groups
        self.named, self.damaged, self.copies = new.named, new.damaged, {}

    def finish_replacement(self) -> None:
        """Copy the ``incoming`` results into place. After an interruption, call this again."""
        if not (new := self.incoming):
            return
        self._write_root()
        for group in self._outgoing:
            group.delete()
        for name, group in new.groups.items():
            self.groups[name] = group.copy_to(self.path / name)
        self._write_depth(stored_depth(new.path))
        self._consolidate()
        Replacement(self.path).discard()
        self.incoming, self._outgoing = None, []

    @classmethod
    def existing(cls, path: Location) -> "ResultStore":
        """Open a store that a run has written, and refuse any other path."""
        store = cls(path)
        if _FORMAT not in store.attrs:
            problem = "does not exist"
            if storage.children(path) == [CLAIMS]:
                problem = "has no results yet"
            elif storage.exists(path):
                problem = "is not a result store of metocean-dist"
            raise InputError(f"{path} {problem}. Give the output folder of a job that has run.")
        return store

    def unfinished(self) -> list[str]:
        """List the analyses that lack chunks, are marked as damaged, or are not begun."""
        groups = self.groups.items()
        return self.absent() + [n for n, g in groups if g.damaged or not g.done().all()]

    def absent(self) -> list[str]:
        """List the analyses of the last job that have no group yet."""
        return [name for name in self.named if name not in self.groups]

    def reusable(
        self, schemas: Mapping[str, Schema], identity: Mapping[str, Any], overwrite: bool
    ) -> dict[str, ResultGroup]:
        """Return the groups that stay in the store when these analyses are run.

        Groups that the job does not name stay too, unless they were computed from other input.

        Raises:
            InputError: if a group would be replaced and ``overwrite`` is False.
        """
        self.check_free(schemas)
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
        for name, note in self.corrected(kept, schemas, identity).items():
            if name in schemas and (kept[name].damaged or not kept[name].done().all()):
                raise InputError(f"{self.path} cannot be resumed. {note}", code="corrected")
        return kept

    @staticmethod
    def corrected(
        groups: Mapping[str, ResultGroup],
        schemas: Mapping[str, Schema],
        identity: Mapping[str, Any],
    ) -> dict[str, str]:
        """Return a warning for each group whose input or numbers have since been corrected."""
        warnings = {}
        for name, group in groups.items():
            causes = result_corrections(group.record, schemas[name]) if name in schemas else []
            if misread := input_corrections(group.record["input"], identity):
                causes.append(f"Their input was misread ({', '.join(misread)}).")
            if causes:
                warnings[name] = (
                    f"The stored results of '{name}' come from an earlier version, and this "
                    f"version corrects them. {' '.join(causes)} Compute them again with "
                    "--overwrite."
                )
        return warnings

    @staticmethod
    def lacking(groups: Mapping[str, ResultGroup], schemas: Mapping[str, Schema]) -> dict[str, str]:
        """Return a note for each group that lacks outputs or warnings which this version gives."""
        notes = {}
        for name in filter(schemas.__contains__, groups):
            record = groups[name].record
            missing = [key for key in schemas[name].outputs if key not in record["arrays"]]
            if warning_count(record) < len(WarningFlag):
                missing.append("newer warnings")
            if missing:
                notes[name] = (
                    f"The stored results of '{name}' come from an earlier version, and are kept. "
                    f"To add {', '.join(missing)}, compute them again with --overwrite."
                )
        return notes

    def repair_metadata(self, schemas: Mapping[str, Schema]) -> list[str]:
        """Rewrite the metadata and coordinates of damaged groups, and list those groups."""
        names = [name for name in schemas if self.groups[name].damaged]
        for name in names:
            self.groups[name] = self.groups[name].write_template(schemas[name])
        if self.damaged:
            self.attrs |= synthetic_mark(*(schema.attrs() for schema in schemas.values()))
        elif names:
            self._write_root()
        return names

    def lay_out(
        self,
        kept: Mapping[str, ResultGroup],
        new: Mapping[str, tuple[Schema, Grid]],
        identity: Mapping[str, Any],
        job: Mapping[str, Any],
        notes: Mapping[str, Sequence[str]],
        used: Mapping[str, Sequence[str]],
        depth: xr.Variable | None,
        extra_record: Mapping[str, Any],
    ) -> None:
        """Delete the groups that are not ``kept``, and create the ``new`` ones.

        ``used`` names the tables of the ``identity`` that each new group depends on.
        ``extra_record`` is added to the record of each new group.
        """
        software = {"metocean-dist": __version__, "python": platform.python_version()}
        software |= {library: version(library) for library in _LIBRARIES}
        if new or kept.keys() != self.groups.keys() or self.absent() or self.damaged:
            if self.attrs and not self.damaged:
                self._write_root()
            for name in self.groups.keys() - kept.keys():
                self.groups.pop(name).delete()
            self.attrs = self._lasting_attrs(any_kept=bool(kept)) | {
                _FORMAT: FORMAT_VERSION,
                "Conventions": "CF-1.11",
                "job": json.dumps(job),
                "input": json.dumps(identity),
                "input_notes": json.dumps(notes),
                "software": json.dumps(software),
                **synthetic_mark(*(schema.attrs() for schema, _ in new.values())),
            }
            self._write_root()
            self.named, self.damaged = list(job.get("analyses", {})), False
        self._write_depth(depth)
        for name, (schema, grid) in new.items():
            provenance = {"input": {t: identity[t] for t in used[name]}, "software": software}
            provenance |= extra_record
            self.groups[name] = ResultGroup.create(self.path / name, schema, grid, provenance)
        if not self.copies:
            self._consolidate()

    def record_counts(self, counts: Mapping[str, Any], attribute: str = COUNTED) -> None:
        """Store in the root how many input values were removed and added, by analysis.

        Under another ``attribute``, keep other facts about each analysis's input.
        """
        found = {name: own for name, own in counts.items() if own}
        if found != json.loads(self.attrs.get(attribute, "{}")):
            self.attrs[attribute] = json.dumps(found)
            self._write_root()
            self._consolidate()

    def _lasting_attrs(self, any_kept: bool) -> dict[str, Any]:
        """Return the root's attributes that still hold after groups have been replaced."""
        outdated = {COUNTED, SUSPECT} if any_kept else {COUNTED, SUSPECT, "synthetic"}
        return {key: value for key, value in self.attrs.items() if key not in outdated}

    def _write_depth(self, depth: xr.Variable | None) -> None:
        if files := depth_changes(self.path, depth):
            self._write_root()
            storage.write_all(self.path / DEPTH, files)
            storage.prune(self.path / DEPTH)

    def _consolidate(self) -> None:
        """Copy all metadata into the root. Without that, xarray warns on opening the store."""
        # Damage in a group that this job does not name must not stop the job.
        with contextlib.suppress(*MALFORMED), ignoring_foreign_files():
            warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
            with storage.plain_errors(self.path, *MALFORMED):
                zarr.consolidate_metadata(storage.zarr_store(self.path))

    def _write_root(self) -> None:
        """Write the root atomically, dropping its outdated consolidated metadata."""
        storage.write(self.path / METADATA, root_file(self.attrs), durable=True)
        self.copies = {}

    def check_free(self, schemas: Mapping[str, Schema]) -> None:
        """Refuse a location that cannot be written, or where a user's files are in the way."""
        if _FORMAT not in self.attrs and _is_taken(self.path):
            raise InputError(
                f"{self.path} exists and is not a result store of metocean-dist, so it is left "
                "alone, even with --overwrite. Choose a new or empty folder as the output."
            )
        if not storage.is_remote(self.path):
            local = Path(str(self.path))
            nearest = next(path for path in (local, *local.parents) if os.path.lexists(path))
            if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
                raise InputError(
                    f"{nearest} is not a folder that you may write to. Choose another output."
                )
        for name, schema in schemas.items():
            paths = [self.path / name]
            if name in self.groups:
                others = {*schema.coords, *schema.outputs} - {*self.groups[name].record["arrays"]}
                paths = [self.path / name / array for array in sorted(others)]
            if taken := next(filter(_is_taken, paths), None):
                raise InputError(
                    f"{taken} was not written by metocean-dist, and is in the way of the analysis "
                    f"'{name}'. Move it, or give the analysis another name."
                )


def _is_taken(path: Location) -> bool:
    """Tell whether a path holds anything but empty folders and a run's temporary files."""
    if not (names := storage.children(path)):
        if storage.is_remote(path):
            return path.parent != path and bool(storage.read(path))
        return storage.exists(path) and not path.is_dir()
    names = [name for name in names if not storage.is_clutter(name)]
    return any(_is_taken(path / n) if n == PROGRESS else not _TRACE.fullmatch(n) for n in names)
