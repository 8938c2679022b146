"""The kind ``extremes``: return levels of one variable."""

from typing import Any, ClassVar

from metocean_dist.core.layout import Layout
from metocean_dist.framework.kind import Bound, Kind
from metocean_dist.methods.extremes.single_fit import SingleFitKeys, bind_single_fit


class Extremes(SingleFitKeys, Kind):
    """Estimate return levels with confidence intervals, from a variable's extreme events.

    A distribution is fitted to independent storm peaks or to annual maxima. Rates are per year of
    valid data, so gaps do not lower them. The shape of the GPD and the GEV is positive for a heavy
    tail. The events are stored with their times, and padded with NaN.

    For peaks, `fit="bayes"` is recommended: its prior on the shape steadies the levels of a short
    record. Its interval is too narrow where the true tail is far shorter or heavier than usual.
    """

    kind: ClassVar[str] = "extremes"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "interval": "percentile"},
        {"variable": "hs", "threshold": 2, "declustering": "runs"},
        {"variable": "wind_speed", "fit": "bayes"},
    )

    def bind(self, layout: Layout) -> Bound:
        return bind_single_fit(self, layout)
