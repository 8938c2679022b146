"""Running an analysis on a made-up site, which compiles the kernels that it calls."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from metocean_dist.analyses.base import Analysis
from metocean_dist.analyses.evaluate import Evaluation
from metocean_dist.analyses.schema import Schema
from metocean_dist.analyses.tile import Tile
from metocean_dist.core.layout import Array, Field, Layout, TimeAxis


def rehearse(analysis: Analysis[Any], step_hours: float, series: Mapping[str, Array]) -> None:
    """Evaluate an analysis on series ``(1, time)``, and drop the result."""
    size = next(iter(series.values())).shape[1]
    time = TimeAxis(pd.Timestamp(2000, 1, 1), pd.Timedelta(hours=step_hours), size)
    fields = {name: Field(True, values.dtype, {}) for name, values in series.items()}
    layout = Layout(time, {}, fields, {}, {})
    schema = Schema.bind(analysis, layout, seed=0)
    Evaluation(schema, Tile(layout, 1, series)).result(schema.block())
