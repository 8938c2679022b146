"""Parquet files, whose columns have types."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.tables import headings
from metocean_dist.hindcast.tables.columns import Cells, Sheet, check_size
from metocean_dist.hindcast.tables.rows import NO_ROWS


def read(content: bytes) -> Sheet:
    """The columns, with an index of times first. Nested ones are left out."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        about = file.metadata
        unpacked = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        check_size(bytes=unpacked, rows=about.num_rows, columns=about.num_columns)
        table = file.read(use_threads=False)
    except (pa.ArrowException, OSError):
        raise InputError(
            "the Parquet file is cut short or damaged. Download or export it again."
        ) from None
    if not table.num_rows:
        raise InputError(NO_ROWS)
    rows = pd.RangeIndex(1, table.num_rows + 1, name="row")
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns: list[Cells] = []
    notes = []
    for field, values in zip(table.schema, table.columns, strict=True):
        cells, unnamed = _cells(values), field.name.startswith("__index_level_")
        if cells is None:
            notes.append(f"'{field.name}' holds {field.type}: left out")
        elif not (unnamed and cells.dtype.kind == "f"):
            units = (field.metadata or {}).get(b"units", b"").decode(errors="replace")
            heading = "index" if unnamed else headings.tidy(field.name)
            column = headings.column(heading, units, cells.set_axis(rows))
            columns.insert(0 if field.name in index else len(columns), column)
    if not columns:
        raise InputError("there is no column of times or numbers. Give a time series.")
    return Sheet(columns, notes=tuple(notes))


def _cells(values: Any) -> "pd.Series[Any] | None":
    """A column as floats, times or text."""
    kind = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
    values = values.cast(kind)
    if pa.types.is_date(kind):
        values = values.cast(pa.timestamp("s"))
    elif pa.types.is_floating(kind) and kind.bit_width <= 32:
        return pd.Series(np.array(values.cast(pa.float32())))
    elif any(
        is_a(kind) for is_a in (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean)
    ):
        return pd.Series(np.array(values.cast(pa.float64(), safe=False)))
    elif pa.types.is_decimal(kind):
        return pd.Series(np.array(values.cast(pa.string()).cast(pa.float64())))
    elif pa.types.is_nested(kind) or pa.types.is_duration(kind) or "binary" in str(kind):
        return None
    elif not pa.types.is_timestamp(kind):
        text: pd.Series[str] = values.cast(pa.large_string()).fill_null("").to_pandas()
        return text.str.strip()
    return pd.Series(values.to_pandas())
