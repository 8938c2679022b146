"""How long a classic NetCDF file should be. The library reads zeros for what a file lacks."""

import math
from typing import BinaryIO

MAGIC = (b"CDF\1", b"CDF\2", b"CDF\5")

_ITEM_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))  # by type code


def _padded(size: int) -> int:
    return size + -size % 4


def promised_bytes(file: BinaryIO) -> int:
    """Where the last value ends, according to a header that the library has accepted."""
    version = file.read(4)[3]

    def number(width: int = 8 if version == 5 else 4) -> int:
        return int.from_bytes(file.read(width), signed=True)

    def entries() -> range:
        number(4)  # the list's tag
        return range(number())

    def skip(item_bytes: int = 1) -> None:
        file.seek(_padded(item_bytes * number()), 1)

    def skip_attributes() -> None:
        for _ in entries():
            skip()
            skip(_ITEM_BYTES[number(4)])

    records, lengths = number(), []
    for _ in entries():
        skip()
        lengths.append(number())  # zero for the record dimension
    skip_attributes()
    ends, in_records = [0], []
    for _ in entries():
        skip()
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _ITEM_BYTES[number(4)] * math.prod(filter(None, shape))
        number()  # the stated size, which overflows for large variables
        end = number(4 if version == 1 else 8) + size
        if 0 in shape:
            in_records.append((end, size))
        else:
            ends.append(end)
    stride = sum(_padded(size) if len(in_records) > 1 else size for _, size in in_records)
    return max(ends + [end + (records - 1) * stride for end, _ in in_records if records > 0])
