"""Running an analysis on a made-up site, which compiles the kernels that it calls."""

from collections.abc import Mapping

import pandas as pd

from metocean_dist.core.layout import Array, Field, Layout, TimeAxis
from metocean_dist.framework.evaluate import Evaluation
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.tile import Tile


def run_on_sample(keys: Keys, step_hours: float, series: Mapping[str, Array]) -> None:
    """Run an analysis on made-up series ``(1, time)`` of one site, and drop the result."""
    size = next(iter(series.values())).shape[1]
    time = TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(hours=step_hours), size)
    fields = {name: Field(True, values.dtype, {}) for name, values in series.items()}
    layout = Layout(time, {}, fields, {}, {})
    schema = Schema.bind(keys, layout, seed=0)
    Evaluation(schema, Tile(layout, 1, series)).result(schema.block())
