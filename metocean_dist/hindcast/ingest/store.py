"""An ingested hindcast: a Zarr v3 store with the whole record of a few sites in each chunk.

Beside each variable lies an array that counts the values that were removed from it and added to it.
A record in the root says which input the store was made from, and which variables are complete.
"""

import json
import re
import warnings
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from metocean_dist.core import storage
from metocean_dist.core.corrections import CORRECTIONS, corrected_since
from metocean_dist.core.counts import COUNT_NAMES
from metocean_dist.core.cuts import Cut, cut_to
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout, Window, window_shape
from metocean_dist.core.paths import Location
from metocean_dist.core.replacement import Replacement
from metocean_dist.hindcast.formats.zarr_checks import INGEST_RECORD, input_store
from metocean_dist.hindcast.joining.input_file import COUNTS_OF, UNFINISHED
from metocean_dist.hindcast.source import Reading, Source

WORK = ".work"
"""The folder of an unfinished store that holds the staged pieces and the marks of progress."""

_METADATA = "zarr.json"
_REVISION = 2  # raised when the same files and keys give other values or counts
_CHUNK_BYTES = 2**23
_CODECS = (BloscCodec(cname="lz4", clevel=5, shuffle="shuffle"), Crc32cCodec())


class IngestStore:
    """A folder or URL that holds an ingested hindcast, or that is free to hold one.

    Attributes:
        record: the store's ``input``, its complete variables (``whole``), all of its ``arrays``,
            the ``checksums`` of its coordinates, and the memory ``budget`` of its tasks. It is
            empty if there is no store yet.
    """

    def __init__(self, path: Location) -> None:
        self.path = storage.absolute(path)
        try:
            root = json.loads(storage.read(self.path / _METADATA) or "{}")
            self._attrs: dict[str, Any] = dict(root["attributes"])
            self.record: dict[str, Any] = dict(json.loads(self._attrs.get(INGEST_RECORD, "{}")))
        except OSError as error:
            raise InputError(f"{path} cannot be read {storage.advice(path, error)}") from None
        except (ValueError, LookupError, TypeError):
            self._attrs, self.record = {}, {}

    def check_free(self) -> None:
        """Refuse a location that holds anything but an ingested hindcast."""
        names = [name for name in storage.children(self.path) if not name.endswith(".partial")]
        names = [name for name in names if not storage.is_clutter(name)]
        is_file = not storage.is_remote(self.path) and self.path.is_file()
        if not self.record and (is_file or set(names) - {".claims"}):
            raise InputError(
                f"{self.path} exists and is no ingested hindcast, so it is left alone. Choose a "
                "new or empty folder."
            )

    def is_of(self, identity: Mapping[str, Any]) -> bool:
        """Tell whether the store was made from the input that has this identity."""
        return bool(self.record.get("input") == {"revision": _REVISION, **identity})

    def check_same_input(self, identity: Mapping[str, Any]) -> None:
        """Refuse a store that was made from other input, which may no longer exist."""
        if self.replacement().is_of(identity):  # an earlier --overwrite was interrupted
            return
        made_from = self.record.get("input")
        if not made_from:
            return
        apart = {"revision": None, CORRECTIONS: None}
        if {**made_from, **apart} != {**identity, **apart}:
            raise InputError(
                f"{self.path} was ingested from other files or with other keys. Replace it with "
                "--overwrite, delete it, or ingest elsewhere (in a job: execution.ingest_store)."
            )
        if corrected := corrected_since(made_from, identity):
            raise InputError(
                f"{self.path} holds values that were misread: this version corrects the reading of "
                f"its input ({', '.join(corrected)}). Ingest it again with --overwrite."
            )

    def replacement(self) -> "IngestStore":
        """Open the store in which ``--overwrite`` builds this store's new contents."""
        return IngestStore(Replacement(self.path).path)

    def finish_replacement(self) -> None:
        """Copy a replacement that is ready into place. After an interruption, call this again."""
        replacement = Replacement(self.path)
        if not replacement.is_ready():
            return
        new = self.replacement()
        arrays = list(dict.fromkeys([*self.record.get("arrays", ()), *new.record["arrays"]]))
        self._write(input=None, whole=[], arrays=arrays)
        for name in (*arrays, WORK):
            self.delete(name)
        files = [name for name, _ in storage.files(new.path) if name != _METADATA]
        storage.copy(new.path, self.path, files)
        storage.write(self.path / _METADATA, storage.read(new.path / _METADATA) or b"", True)
        replacement.discard()
        self._attrs, self.record = new._attrs, new.record

    def forget_input(self) -> None:
        """Have `begin` delete what the store holds, even if it is of the same input."""
        if self.record:
            self.record["input"] = None

    def is_damaged(self) -> bool:
        """Read every chunk of a finished store, and tell whether any is missing or corrupt."""
        try:
            with storage.plain_errors(self.path, ValueError, RuntimeError):
                files = input_store(self.path)
                for name in self.record["arrays"]:
                    array = zarr.open_array(files, path=name, mode="r", zarr_format=3)
                    for index in np.ndindex(array.cdata_shape):
                        array.blocks[index]
        except (FileNotFoundError, ValueError, RuntimeError):
            return True
        return False

    def missing(self, names: Iterable[str], identity: Mapping[str, Any]) -> list[str]:
        """List those of these variables that have yet to be ingested."""
        whole = self.record["whole"] if self.is_of(identity) else ()
        return [name for name in names if name not in whole]

    def begin(self, source: Source, identity: Mapping[str, Any], budget: int) -> None:
        """Mark the store as unfinished, and delete whatever it holds of other input."""
        if self.is_of(identity) and self.record["laid_out"]:
            self._write(budget=min(self.record["budget"], budget))
            return
        if self.record:
            self._write(input=None, whole=[])
            for name in (*self.record["arrays"], WORK):
                self.delete(name)
        layout = source.layout
        coords = {
            "time": layout.time.index(),
            **layout.coords,
            "count": np.array(COUNT_NAMES, object),
        }
        notes = {"ingest_notes": " ".join(source.all_notes())}
        self._attrs, self.record = _plain({**layout.attrs, **notes}), {}
        fresh = {"revision": _REVISION, **identity}
        self._write(input=fresh, whole=[], arrays=list(coords), budget=budget, laid_out=False)
        with storage.plain_errors(self.path), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Object at .* is not recognized")
            store = storage.zarr_store(self.path)
            xr.Dataset(coords=coords, attrs=self._attrs).to_zarr(
                store, mode="a", consolidated=False
            )
        self._attrs = IngestStore(self.path)._attrs  # xarray has listed the further coordinates
        names = [f"{name}/{file}" for name in coords for file, _ in storage.files(self.path / name)]
        names = [name for name in names if not name.endswith(_METADATA)]
        contents = storage.read_all(self.path, names)
        checksums = {n: zlib.crc32(c or b"") for n, c in zip(names, contents, strict=True)}
        self._write(laid_out=True, checksums=checksums)

    def create(self, layout: Layout, names: Sequence[str], bands: Cut) -> None:
        """Create empty arrays for variables that will be written in these bands of sites."""
        arrays = [each for name in names for each in array_names(name)]
        self._write(arrays=list(dict.fromkeys([*self.record["arrays"], *arrays])))
        for name in names:
            field, (values, counts) = layout.fields[name], array_names(name)
            sides = chunks_of(layout).sides if field.timed else bands.sides
            sizes = {**layout.sites, **layout.trailing(name)}
            self._create(values, sizes, sides, field.dtype, np.nan, _plain(field.attrs))
            attrs = {COUNTS_OF: values, "long_name": f"values of {name} removed and added"}
            # A store of an earlier release has fewer kinds of count, and needs no others.
            kinds = self.array("count").shape[0]
            self._create(counts, {**layout.sites, "count": kinds}, bands.sides, "int32", 0, attrs)

    def write(self, reading: Reading, window: Window) -> None:
        """Store the variables of a band."""
        shape = window_shape(window)
        with storage.plain_errors(self.path):
            for name, values in reading.values.items():
                for array, part in zip(
                    array_names(name), (values, reading.counts[name]), strict=True
                ):
                    # Land is written too, so that a chunk that is not there is known to be lost.
                    target = self.array(array, "r+").with_config({"write_empty_chunks": True})
                    trailing = target.shape[len(shape) :]
                    stored = part[:, *map(slice, trailing)]
                    target[(*window, ...)] = stored.reshape(*shape, *trailing)

    def add_whole(self, names: Sequence[str]) -> None:
        """Record that these variables are complete."""
        self._write(whole=[*self.record["whole"], *names])

    def finish(self) -> None:
        """Delete temporary files and incomplete variables, and mark the store as finished."""
        whole = {array for name in self.record["whole"] for array in array_names(name)}
        begun = {
            array for array in self.record["arrays"] if f"{array}_counts" in self.record["arrays"]
        }
        abandoned = [each for name in begun - whole for each in array_names(name)]
        for name in (*abandoned, WORK):
            self.delete(name)
        self._write(finished=True, arrays=[a for a in self.record["arrays"] if a not in abandoned])
        with storage.plain_errors(self.path), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Object at .* is not recognized")
            warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
            zarr.consolidate_metadata(storage.zarr_store(self.path))

    @property
    def is_finished(self) -> bool:
        """Whether the store exists, and no ingest into it is running or was interrupted."""
        return bool(self.record) and UNFINISHED not in self._attrs

    def delete(self, name: str) -> None:
        """Delete a folder of the store."""
        storage.delete_folder(self.path / name)

    def array(self, name: str, mode: Any = "r") -> Any:
        """Open one of the store's Zarr arrays."""
        store = storage.zarr_store(self.path / name, read_only=mode == "r")
        return zarr.open_array(store, mode=mode, zarr_format=3)

    def _create(
        self,
        name: str,
        sizes: Mapping[str, int],
        sides: Mapping[str, int],
        dtype: Any,
        fill: float,
        attrs: dict[str, Any],
    ) -> None:
        self.delete(name)
        with storage.plain_errors(self.path):
            zarr.create_array(
                storage.zarr_store(self.path / name),
                shape=tuple(sizes.values()),
                chunks=tuple(sides.get(dim, size) for dim, size in sizes.items()),
                dtype=dtype,
                fill_value=fill,
                compressors=_CODECS,
                dimension_names=tuple(sizes),
                attributes=attrs,
            )

    def _write(self, finished: bool = False, **changes: Any) -> None:
        self.record |= changes
        self._attrs = {key: value for key, value in self._attrs.items() if key != UNFINISHED}
        self._attrs |= {INGEST_RECORD: json.dumps(self.record)} | (
            {} if finished else {UNFINISHED: 1}
        )
        root = {"zarr_format": 3, "node_type": "group", "attributes": self._attrs}
        storage.write(self.path / _METADATA, json.dumps(root, indent=2).encode(), durable=True)


def chunks_of(layout: Layout) -> Cut:
    """Cut the sites into the groups that share a chunk in an ingested store."""
    return cut_to(layout.sites, max(_CHUNK_BYTES // max(map(layout.site_bytes, layout.fields)), 1))


def array_names(name: str) -> tuple[str, str]:
    """Return the names of the arrays that hold a variable's values and its counts."""
    plain = re.sub(r"[/\\]|^\.", "_", name)
    return plain, f"{plain}_counts"


def _plain(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Convert attributes to JSON types, dropping those that describe how a file is stored."""
    kept = {
        str(k): v for k, v in attrs.items() if k not in ("coordinates", "_FillValue", INGEST_RECORD)
    }
    text = json.dumps(kept, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v))
    return dict(json.loads(text, parse_constant=str))
