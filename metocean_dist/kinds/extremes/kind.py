"""The analysis ``extremes``."""

from typing import Any, ClassVar

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Arrays
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.extremes.base import Searched, TailAnalysis
from metocean_dist.methods.extremes.diagnostics import diagnose, diagnostic_outputs
from metocean_dist.methods.extremes.events import Pool, Record, select_events
from metocean_dist.methods.extremes.tail import Tail
from metocean_dist.methods.periods import Calendar


class Extremes(TailAnalysis):
    """Return levels with their intervals, from a distribution fitted to a series's extreme events.

    Rates are per year of valid data, so gaps do not lower them. The shape of the GPD and the GEV
    is positive for a heavy tail. The events are stored with their times, and padded with NaN.
    """

    kind: ClassVar[str] = "extremes"
    flag_dims: ClassVar[tuple[str, ...]] = ("return_period",)
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "interval": "percentile"},
        {"variable": "hs", "threshold": 2, "declustering": "runs"},
        {"variable": "wind_speed"},
    )

    def outputs(self) -> dict[str, Output]:
        return self.fit_outputs(()) | ({} if self.annual else diagnostic_outputs(self.variable))

    def search(self, tile: Tile) -> list[list[Pool]]:
        calendar = Calendar(tile.time, ["year"])
        return [
            [Record(values, self, tile.time, calendar).pool(self.events_per_year)]
            for values in tile.series[self.variable]
        ]

    def compute(self, prepared: Searched, block: Block) -> Arrays:
        (time, pools), room = prepared, block.sizes["event"]
        out = block.allocate(len(pools))
        for site, (pool,) in enumerate(pools):
            events = select_events(pool, self, self.events_per_year)
            tail = Tail(events, self)
            put(out, site, self.describe_events(events, time, room))
            put(out, site, self.describe_tail(tail, block.seed, room))
            if not self.annual and tail.status in (Status.OK, Status.ABSURD_SHAPE):
                put(out, site, diagnose(events))
        return out
