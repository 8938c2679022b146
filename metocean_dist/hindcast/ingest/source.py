"""Reading a hindcast from its ingested copy."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from metocean_dist.core import storage
from metocean_dist.core.counts import Count
from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Window
from metocean_dist.hindcast.ingest.store import IngestStore, array_names, chunks_of
from metocean_dist.hindcast.source import Reading, Source
from metocean_dist.hindcast.times.slow_reports import interpolate_slow_reports


class IngestedSource(Source):
    """A source that is read from its ingested copy. It gives the same values and counts."""

    def __init__(self, source: Source, store: IngestStore, identity: Mapping[str, Any]) -> None:
        self.layout, self.options, self.notes = (
            source.layout,
            source.options,
            source.all_notes(False),
        )
        self.assumptions = [note for note in source.all_notes() if note not in self.notes]
        self.site_chunks = tuple(chunks_of(source.layout).sides.values())
        self._store, self._identity = store, dict(identity)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_arrays"}

    def identity(self) -> dict[str, Any]:
        return self._identity

    def check_readable(self) -> None:
        if not IngestStore(self._store.path).is_of(self._identity):
            raise InputError(
                f"the ingested hindcast {self._store.path} is not there. Put it where every "
                f"worker reaches it, with execution.ingest_store"
            )

    def overhead(self, names: Iterable[str], sites: int) -> int:
        # Zarr decodes the chunks of a variable at once, and holds each compressed and not.
        largest = max(map(self.layout.site_bytes, names), default=0)
        return 2 * largest * (sites + 2 * chunks_of(self.layout).largest)

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading = Reading({}, {})
        for name in names:
            values, counts = (self._read(array, window) for array in array_names(name))
            reading.values[name] = values.reshape(-1, *self.layout.trailing(name).values())
            reading.counts[name] = counts.reshape(len(reading.values[name]), -1)
            field = self.layout.fields[name]
            # A copy of release 1.0.0 has gaps between the reports of slow variables.
            if field.timed:
                reading.counts[name][:, Count.INTERPOLATED] += interpolate_slow_reports(
                    name, field.attrs, reading.values[name], self.layout.time.step_hours
                )
        return reading

    @cached_property
    def _arrays(self) -> dict[str, Any]:
        return {}

    def _read(self, name: str, window: Window) -> Any:
        path = self._store.path
        try:
            with storage.plain_errors(path):
                array = self._arrays[name] = self._arrays.get(name) or self._store.array(name)
                sides = [*window, *[slice(0, 1)] * (array.ndim - len(window))]
                ranges = [
                    range(s.start // c, -(-s.stop // c))
                    for s, c in zip(sides, array.chunks, strict=True)
                ]
                for at in itertools.product(*ranges):
                    if not storage.exists(path / name / array.metadata.encode_chunk_key(at)):
                        raise ValueError(f"a chunk of {name} is missing")
                return np.asarray(array[(*window, ...)])
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"the ingested hindcast {path} is damaged ({error}). Delete it, and the next run "
                "ingests it again."
            ) from error
