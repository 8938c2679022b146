"""The kinds of derived variables."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import AVERAGING, HEIGHT, Layout, describe_step
from metocean_dist.core.settings import Number, distinct
from metocean_dist.core.variable_names import (
    height_of,
    named_height,
    nearest_wind,
    require_height,
)
from metocean_dist.framework.derivations import Computed, Derived
from metocean_dist.framework.kind import Inputs
from metocean_dist.framework.tile import Tile
from metocean_dist.methods.input_checks import require_linear_series, require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.sectors import sector_of
from metocean_dist.methods.wind.correlation import REGRESSIONS, Correlation
from metocean_dist.methods.wind.profile import Exponent, Height, ProfileSettings, warm_up_profile
from metocean_dist.methods.wind.series import SERIES, Place, Series


class PowerLaw(ProfileSettings, Derived):
    """A wind speed at another height."""

    kind: ClassVar[str] = "power_law"

    variable: Name | None = Field(None, description="The wind speed. By default the nearest.")
    height: Height | None = Field(None, description="The new height in m. By default the name's.")
    exponent: Exponent | None = Field(
        None, description="The shear exponent. By default it is fitted at each time."
    )

    def for_hindcast(self, name: str, layout: Layout) -> Self:
        if not (height := self.height or named_height(name)):
            raise InputError("its height is unknown. Give height, or a name like wind_speed_150m.")
        heights = None
        if self.exponent is None:
            heights = self.usual_heights(layout, "Give an exponent, such as 0.11.")
        variable = self.variable or nearest_wind(layout, height) or "wind_speed"
        return self.model_copy(update={"variable": variable, "height": height, "heights": heights})

    def inputs(self) -> Inputs:
        return Inputs(distinct((str(self.variable), *self.profile_names)))

    def attrs(self, layout: Layout) -> dict[str, Any]:
        require_speed(layout, str(self.variable))
        require_height(str(self.variable), layout)
        return _inherited(layout, str(self.variable)) | {HEIGHT: self.height}

    def warm_up(self) -> None:
        warm_up_profile()

    def compute(self, tile: Tile, site: int) -> Computed:
        name = str(self.variable)
        ratio = (self.height or 0) / require_height(name, tile.layout)
        return Computed(
            *self.extrapolated(lambda n: tile.series[n][site], name, ratio, self.exponent)
        )


class Scale(Derived):
    """A variable times a factor."""

    kind: ClassVar[str] = "scale"

    variable: Name = Field(description="The variable.")
    factor: Number = Field(gt=0, description="What it is multiplied by.")
    averaging_time: Name | None = Field(
        None, description='That of the product, such as "10 min". By default the variable\'s.'
    )

    def inputs(self) -> Inputs:
        return Inputs((self.variable,))

    def attrs(self, layout: Layout) -> dict[str, Any]:
        require_linear_series(layout, self.variable)
        stated = {AVERAGING: self.averaging_time} if self.averaging_time else {}
        return _inherited(layout, self.variable) | stated

    def compute(self, tile: Tile, site: int) -> Computed:
        return Computed(self.factor * tile.series[self.variable][site])


class Corrected(Correlation, Derived):
    """The wind at a measurement, predicted for the hindcast's times from a long series."""

    kind: ClassVar[str] = "long_term_correction"

    long_term: Name | None = Field(
        None, description=f"The long series; by default the hindcast's highest wind. {SERIES}"
    )
    direction: str | None = Field(None, description="Its direction. By default the nearest.")
    regression: Literal["variance_ratio", "linear_regression"] = Field(
        "variance_ratio", description="variance_ratio, or linear_regression, which lowers extremes."
    )

    def for_hindcast(self, name: str, layout: Layout) -> Self:
        text = self.long_term or nearest_wind(layout, None) or "wind_speed"
        place, placed = Place.found(text, layout, "long_term"), self.placed(layout)
        if not Place.of(str(placed["measured"])).reference:
            raise InputError(
                "the corrected series has the hindcast's times. Make the long series the hindcast, "
                "and the measurements a table under [references]."
            )
        if not self.origin and (layout.site_count > 1 or place.reference):
            raise InputError(
                "every site would get the wind of the measurement. Take one site with a region and "
                "its own series as long_term, or give origin to scale by each site's speed-up."
            )
        if place.layout(layout).time.step != layout.time.step:
            raise InputError(
                f"'{place}' has another step than the hindcast. Give both the same step."
            )
        direction = self.direction_of(place, self.direction, layout)
        return self.model_copy(update=placed | {"long_term": str(place), "direction": direction})

    def inputs(self) -> Inputs:
        return self.reading([(str(self.long_term), str(self.direction))])

    def attrs(self, layout: Layout) -> dict[str, Any]:
        measured = Place.of(self.measured)
        step = max(layout.time.step, measured.layout(layout).time.step)
        return _inherited(measured.layout(layout), measured.name) | {AVERAGING: describe_step(step)}

    def warm_up(self) -> None:
        sector_of(np.zeros(1), 1)

    def compute(self, tile: Tile, site: int) -> Computed:
        fit = self.correlate(tile, site, str(self.long_term), str(self.direction))
        if fit.lines is None:
            return Computed(np.full(tile.time.size, np.nan))
        raw = fit.lines.predict(REGRESSIONS.index(self.regression), fit.speeds.values, fit.sectors)
        speeds = Series(fit.speeds.time, self.speed_up(tile, site) * np.maximum(raw, 0))
        return Computed(speeds.on(tile.time), warnings=fit.warnings)


KINDS: tuple[type[Derived], ...] = (PowerLaw, Scale, Corrected)


def _inherited(layout: Layout, name: str) -> dict[str, Any]:
    theirs = layout.fields[name].attrs
    attrs = {key: theirs[key] for key in ("units", AVERAGING, "synthetic") if key in theirs}
    return attrs | ({HEIGHT: height} if (height := height_of(name, layout)) else {})
