"""Tables of one site: text, workbooks and Parquet. `reading` chooses the format and the layout."""
