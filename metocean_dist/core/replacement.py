"""Replacing a store so that either its old or its new contents are whole at every moment.

The new contents are built as a store of their own, in a hidden folder inside the old store. Once
they are whole, they are marked as ready, and from then on readers use them. They are then copied
into place, and the hidden folder is deleted. If the copying is interrupted, the next run repeats
it. No step needs a folder to be renamed, so the same steps work in a bucket.
"""

from dataclasses import dataclass

from metocean_dist.core import storage
from metocean_dist.core.paths import Location

REPLACEMENT = ".replacement"
"""The hidden folder. It has no Zarr metadata of its own, so Zarr readers skip it."""

_READY, _PURPOSE = "ready", "purpose"


@dataclass(frozen=True)
class Replacement:
    """The new contents of the store at ``store``, whether or not they have been begun."""

    store: Location

    @property
    def folder(self) -> Location:
        """The hidden folder inside the store, in which its replacement is written."""
        return self.store / REPLACEMENT

    @property
    def path(self) -> Location:
        """The store that holds the new contents."""
        return self.folder / "new"

    def begin(self, purpose: str) -> None:
        """Discard any earlier attempt, and record a text by which a later run knows this one."""
        self.discard()
        storage.write(self.folder / _PURPOSE, purpose.encode(), durable=True)

    def purpose(self) -> str | None:
        """Return the text that `begin` recorded, or None if no replacement has been begun."""
        content = storage.read(self.folder / _PURPOSE)
        return None if content is None else content.decode(errors="replace")

    def mark_ready(self) -> None:
        """Declare the new contents whole. This one write is the moment of the replacement."""
        storage.write(self.folder / _READY, b"ready", durable=True)

    def is_ready(self) -> bool:
        """Tell whether the new contents are whole, so that the old ones may be partly deleted."""
        return storage.read(self.folder / _READY) == b"ready"

    def discard(self) -> None:
        """Delete the hidden folder, starting with the marks that make readers and runs use it."""
        if not storage.exists(self.folder):
            return
        for mark in (_READY, _PURPOSE):
            storage.delete(self.folder, [mark])
        storage.delete_folder(self.folder)
