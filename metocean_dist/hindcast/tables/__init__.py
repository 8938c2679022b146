"""Readers for tables that hold the time series of one site: text, workbooks and Parquet.

`reading` is the entry point. A table passes through these steps:

1. `delimited`, `workbook` or `parquet` cuts the file into a `Sheet` of columns. For the first two,
   `layout` and `header` find the header, and `rows` finds the data under it.
2. `stations` keeps the chosen rows. `time_columns`, `timestamps`, `dates` and `time_zones` read
   the times. The result is a `Table`.
3. `ndbc`, `nora10`, `metocean_api`, `fugro` and `bodc` add what is known of each maker's files.
4. `numbers` parses the values, `unit_columns` applies units that stand beside them, and
   `column_names` gives each column a name of its own.
"""
