"""A read-only Zarr store that lets a function inspect each file as it is read.

Zarr takes a missing chunk for one that holds only the fill value. Checking on reading catches such
losses without making a large store slow to open.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from typing import Any

from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import WrapperStore

from metocean_dist.core import storage
from metocean_dist.core.paths import Location
from metocean_dist.core.replacement import REPLACEMENT

Content = bytes | memoryview | None
"""The bytes of a file, or None if the file does not exist."""

Check = Callable[[str, Content], Content]
"""Takes a file's name in the store and its content. It raises, or returns the content to use."""


class CheckedStore(WrapperStore[Any]):
    """The store at ``path``. The ``check`` must be picklable, and must not call Zarr itself."""

    def __init__(self, path: Location, check: Check) -> None:
        super().__init__(storage.zarr_store(path, read_only=True))
        self._check, self._is_remote = check, storage.is_remote(path)

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        """List a folder, without the folders of a run at work, which Zarr would warn about."""
        async for name in self._store.list_dir(prefix):
            if name not in (REPLACEMENT, ".claims"):
                yield name

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        """Read a file, and pass it through the check."""
        buffer: Buffer | None = await self._store.get(key, prototype, byte_range)
        content = None if buffer is None else buffer.as_numpy_array().data
        if self._is_remote:
            checked = await asyncio.to_thread(self._check, key, content)
        else:
            checked = self._check(key, content)
        if checked is content:
            return buffer
        return None if checked is None else prototype.buffer.from_bytes(bytes(checked))
