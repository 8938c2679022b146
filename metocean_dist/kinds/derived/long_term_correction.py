"""The derived kind ``long_term_correction``: a measured wind, extended to the whole hindcast."""

from functools import partial
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import AVERAGING, Layout, describe_step
from metocean_dist.core.variable_names import nearest_wind
from metocean_dist.framework.derivations import (
    BoundDerived,
    DerivedKind,
    DerivedSeries,
    inherited_attrs,
)
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.keys import Name
from metocean_dist.methods.sectors import sector_of
from metocean_dist.methods.wind.correlation import (
    REGRESSIONS,
    CorrelationKeys,
    choose_direction,
    correlate,
    correlation_inputs,
    find_measurement,
    speed_up,
)
from metocean_dist.methods.wind.series import HOW_TO_NAME, Series, SeriesName, find_wind_speed


class LongTermCorrected(CorrelationKeys, DerivedKind):
    """Predict the wind at a measurement for all times of the hindcast, from a long-term series."""

    kind: ClassVar[str] = "long_term_correction"

    long_term: Name | None = Field(
        None,
        description=(
            "The long-term wind speed. By default it is the hindcast's highest up to 300 m. "
            f"{HOW_TO_NAME}"
        ),
    )
    direction: str | None = Field(
        None,
        description=(
            "The wind direction of the long-term series, which gives the sectors. By default it is "
            "the direction whose height is nearest to that of the long-term wind speed."
        ),
    )
    regression: Literal["variance_ratio", "linear_regression"] = Field(
        "variance_ratio",
        description=(
            "How each sector's line is fitted. variance_ratio keeps the spread of the measured "
            "speeds. linear_regression narrows it, and so lowers the extremes."
        ),
    )

    def bind(self, name: str, layout: Layout) -> BoundDerived:
        text = self.long_term or nearest_wind(layout, None) or "wind_speed"
        long_term = find_wind_speed(text, layout, "long_term")
        filled = find_measurement(self, layout)
        measured = SeriesName.parse(str(filled["measured"]))
        if not measured.reference:
            raise InputError(
                "the corrected series has the hindcast's times, so the measurements cannot be the "
                "hindcast. Make the long-term series the hindcast, and the measurements a table "
                "under [references]."
            )
        if not self.origin and (layout.site_count > 1 or long_term.reference):
            raise InputError(
                "every site would get the wind of the measurement. Either select one site with a "
                "region and use its own wind as long_term, or give origin to scale each site by "
                "its speed-up."
            )
        if long_term.layout(layout).time.step != layout.time.step:
            raise InputError(
                f"'{long_term}' has another step than the hindcast. Give both the same time step."
            )
        direction = choose_direction(self, long_term, self.direction, layout)
        filled |= {"long_term": str(long_term), "direction": direction}
        keys, of_measured = self.model_copy(update=filled), measured.layout(layout)
        averaging = describe_step(max(layout.time.step, of_measured.time.step))
        return BoundDerived(
            keys=keys,
            inputs=correlation_inputs(keys, [(str(long_term), direction)]),
            attrs=inherited_attrs(of_measured, measured.variable) | {AVERAGING: averaging},
            compute=partial(_compute, keys),
            warm_up=_warm_up,
        )


def _compute(keys: LongTermCorrected, tile: Tile, site: int) -> DerivedSeries:
    fit = correlate(keys, tile, site, str(keys.long_term), str(keys.direction))
    if fit.lines is None:
        return DerivedSeries(np.full(tile.time.size, np.nan))
    raw = fit.lines.predict(REGRESSIONS.index(keys.regression), fit.speeds.values, fit.sectors)
    speeds = Series(fit.speeds.time, speed_up(keys, tile, site) * np.maximum(raw, 0))
    return DerivedSeries(speeds.averaged_to(tile.time), warnings=fit.warnings)


def _warm_up() -> None:
    sector_of(np.zeros(1), 1)
