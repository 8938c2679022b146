"""What the tests of tables share."""

import pandas as pd


def frame_of(table):
    """A table as a DataFrame, in UTC and in the order of its rows."""
    times = table.times.tz_convert(None) if table.times.tz else table.times
    values = {column.name: column.cells.to_numpy() for column in table.columns}
    return pd.DataFrame(values, times.as_unit("s").rename(None))


def times_of(table):
    return [str(time) for time in frame_of(table).index]
