"""A wind series of the hindcast or of a reference, on its own time axis."""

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

SERIES = 'A variable of the hindcast, or of a reference as in "mast:wind_speed_80m" or just "mast".'


@dataclass(frozen=True)
class Place:
    """A variable of the hindcast, or of a ``reference``."""

    reference: str
    name: str

    @classmethod
    def of(cls, text: str) -> "Place":
        """From the spelling of a job file."""
        reference, _, name = text.rpartition(":")
        return cls(reference, name)

    @classmethod
    def found(cls, text: str, layout: Layout, key: str) -> "Place":
        """A wind speed that is there. A reference's bare name stands for its highest."""
        place = cls.of(text)
        if text in layout.references and text not in layout.fields:
            place = cls(text, nearest_wind(layout.references[text], None) or "wind_speed")
        if place.reference and place.reference not in layout.references:
            raise InputError(f"{key}: there is no table [references.{place.reference}]. Add it.")
        if place.name not in place.layout(layout).fields:
            known = [*place.layout(layout).fields, *([] if place.reference else layout.references)]
            raise InputError(f"{key}: there is no '{place}'. {suggest(place.name, known)}")
        require_speed(place.layout(layout), place.name)
        return place

    def __str__(self) -> str:
        return f"{self.reference}:{self.name}" if self.reference else self.name

    def layout(self, hindcast: Layout) -> Layout:
        """The layout in which it lies."""
        return hindcast.references[self.reference] if self.reference else hindcast

    def warnings(self, tile: Tile) -> int:
        """What the values of a reference warn of. Those of the hindcast are surveyed anyway."""
        if not self.reference or not self.name:
            return 0
        values = tile.references[self.reference][self.name]
        own = Tile(self.layout(tile.layout), 1, {self.name: values.to_numpy()})
        counted = warnings_of(stated_counts(values.attrs), values.size)
        return int((counted | own.survey((self.name,))[1])[0])

    def read(self, tile: Tile, site: int) -> "Series":
        """Its values at a site."""
        if not self.reference:
            return Series(tile.time, tile.series[self.name][site].astype(float))
        data = tile.references[self.reference]
        index = data.indexes["time"]
        time = TimeAxis(index[0], index[1] - index[0], len(index))
        return Series(time, data[self.name].to_numpy().ravel().astype(float))


@dataclass(frozen=True)
class Series:
    """Values on their own time axis."""

    time: TimeAxis
    values: Floats

    def on(self, time: TimeAxis, alignment: str = "centre", coverage: float = 0) -> Floats:
        """The means over the steps of an axis that is no finer, where they are well covered."""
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


def require_overlap(one: Place, other: Place, layout: Layout) -> None:
    """Refuse series whose records have no time in common."""
    times = [place.layout(layout).time for place in (one, other)]
    if min(time.end for time in times) - max(time.start for time in times) <= pd.Timedelta(0):
        spans = [f"{time.start:%Y-%m-%d} to {time.end:%Y-%m-%d}" for time in times]
        raise InputError(
            f"'{one}' ({spans[0]}) and '{other}' ({spans[1]}) do not overlap in time. Give a long "
            "series that covers the measurements."
        )
