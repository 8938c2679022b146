"""Wind series that come from the hindcast or from a reference, each on its own time axis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from metocean_dist.core.counts import stated_counts, warnings_of
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Layout, TimeAxis
from metocean_dist.core.variable_names import nearest_wind
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.input_checks import require_speed

HOW_TO_NAME = (
    'Name a variable of the hindcast, or one of a reference as in "mast:wind_speed_80m". The '
    'reference\'s name alone, "mast", means its highest wind speed up to 300 m.'
)
"""The end of the description of every key that names such a series."""


@dataclass(frozen=True)
class Series:
    """Values with their own time axis."""

    time: TimeAxis
    values: Floats

    def averaged_to(self, time: TimeAxis, alignment: str = "centre", coverage: float = 0) -> Floats:
        """Average the values over the steps of another time axis, whose step is no shorter.

        ``alignment`` says whether the times of that axis mark the centre, start or end of their
        steps. A mean is NaN unless the share ``coverage`` of its samples is valid.
        """
        if time == self.time:
            return self.values
        valid, step = np.flatnonzero(np.isfinite(self.values)), time.step.value
        since = (self.time.start - time.start).value + valid * self.time.step.value
        slots = (since + {"start": 0, "centre": step // 2, "end": step - 1}[alignment]) // step
        inside = (slots >= 0) & (slots < time.size)
        counts = np.bincount(slots[inside], minlength=time.size)
        sums = np.bincount(slots[inside], self.values[valid[inside]], time.size)
        needed = max(coverage * (step // self.time.step.value) * (1 - 1e-9), 1)
        return np.asarray(sums / np.where(counts >= needed, counts, np.nan))


@dataclass(frozen=True)
class SeriesName:
    """The name of a series, which a job writes as ``variable`` or ``reference:variable``.

    Attributes:
        reference: The name of a table under ``[references]``. It is empty for the hindcast.
        variable: The name of the variable.
    """

    reference: str
    variable: str

    @classmethod
    def parse(cls, text: str) -> "SeriesName":
        """Split the name as a job writes it."""
        reference, _, variable = text.rpartition(":")
        return cls(reference, variable)

    def __str__(self) -> str:
        return f"{self.reference}:{self.variable}" if self.reference else self.variable

    def layout(self, hindcast: Layout) -> Layout:
        """Give the layout of the reference or hindcast that holds the series."""
        return hindcast.references[self.reference] if self.reference else hindcast

    def warnings(self, tile: Tile) -> int:
        """Give the input warnings of a reference's series. The framework adds the hindcast's."""
        if not self.reference or not self.variable:
            return 0
        values = tile.references[self.reference][self.variable]
        own = Tile(self.layout(tile.layout), 1, {self.variable: values.to_numpy()})
        counted = warnings_of(stated_counts(values.attrs), values.size)
        return int((counted | own.survey((self.variable,))[1])[0])

    def read(self, tile: Tile, site: int) -> Series:
        """Read the series for one site of a tile. A reference is the same for every site."""
        if not self.reference:
            return Series(tile.time, tile.series[self.variable][site].astype(float))
        data = tile.references[self.reference]
        index = data.indexes["time"]
        time = TimeAxis(index[0], index[1] - index[0], len(index))
        return Series(time, data[self.variable].to_numpy().ravel().astype(float))


def find_wind_speed(text: str, layout: Layout, key: str) -> SeriesName:
    """Find the wind speed that ``text`` names, or raise an error about the job's ``key``."""
    name = SeriesName.parse(text)
    if text in layout.references and text not in layout.fields:
        name = SeriesName(text, nearest_wind(layout.references[text], None) or "wind_speed")
    if name.reference and name.reference not in layout.references:
        raise InputError(f"{key}: there is no table [references.{name.reference}]. Add it.")
    if name.variable not in name.layout(layout).fields:
        known = [*name.layout(layout).fields, *([] if name.reference else layout.references)]
        raise InputError(f"{key}: there is no '{name}'. {suggest(name.variable, known)}")
    require_speed(name.layout(layout), name.variable)
    return name


def require_overlap(one: SeriesName, other: SeriesName, layout: Layout) -> None:
    """Refuse two series whose records have no time in common."""
    times = [name.layout(layout).time for name in (one, other)]
    if min(time.end for time in times) - max(time.start for time in times) <= pd.Timedelta(0):
        spans = [f"{time.start:%Y-%m-%d} to {time.end:%Y-%m-%d}" for time in times]
        raise InputError(
            f"'{one}' ({spans[0]}) and '{other}' ({spans[1]}) do not overlap in time. Give a "
            "long-term series that covers the measurements."
        )
