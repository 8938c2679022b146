"""Reading Parquet files, whose columns are already numbers, times or text."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables import headings
from metocean_dist.hindcast.tables.column_names import with_given_names
from metocean_dist.hindcast.tables.columns import NO_ROWS, Cells, Sheet, check_size
from metocean_dist.hindcast.tables.layout import skipped_rows


def read(content: bytes, options: HindcastOptions) -> Sheet:
    """Read the columns, with pandas' index first. Columns of nested types are left out."""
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
    rows: pd.Index[int] = pd.RangeIndex(1, table.num_rows + 1, name="row")
    if options.skip_rows:
        kept = np.ones(table.num_rows, bool)
        for numbers in skipped_rows(options, table.num_rows):
            kept[numbers.start - 1 : max(numbers.stop - 1, 0)] = False
        table, rows = table.filter(kept), rows[kept]
    if not table.num_rows:
        raise InputError(NO_ROWS)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    columns: list[Cells] = []
    notes = []
    for number, (field, values) in enumerate(zip(table.schema, table.columns, strict=True), 1):
        cells, unnamed = _cells(values), field.name.startswith("__index_level_")
        if cells is None:
            notes.append(f"'{field.name}' holds {field.type}, and is left out")
        elif not (unnamed and cells.dtype.kind == "f"):
            units = (field.metadata or {}).get(b"units", b"").decode(errors="replace")
            heading = "index" if unnamed else headings.tidy(field.name)
            column = headings.column(heading, units, cells.set_axis(rows), number)
            columns.insert(0 if field.name in index else len(columns), column)
    if not columns:
        raise InputError("there is no column of times or numbers. Give a time series.")
    return Sheet(with_given_names(columns, options), notes=tuple(notes))


def _cells(values: Any) -> "pd.Series[Any] | None":
    """Convert a column to floats, times or text. Return None for any other type."""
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
