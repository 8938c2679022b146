"""Turbulence at sea where none was measured (C2Wind 2024, appendix C)."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number, Settings
from metocean_dist.core.variable_names import place_name
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.kernels.wind.boundary_layer import boundary_layer
from metocean_dist.methods.input_checks import require_series, require_units
from metocean_dist.methods.keys import Name
from metocean_dist.methods.tabulation import Site

_TOWNSEND_A, _BACKGROUND = 1.26, 0.2  # equations C-6 and C-7
_SPREAD, _BACKGROUND_SPREAD = 0.3, 0.125  # equation C-8
_STABLE = 0.03 / 10  # 1 / L, above which a model's boundary layer is halved
_EARTH_ROTATION, _TROPICS = 7.2921e-5, 5
_HEAT = 1.225 * 1005 * 288 / (0.4 * GRAVITY)  # rho cp T / (kappa g): times u*^3 / L, a flux in W/m2
_HEAT_FLUXES = (-200, 1500)  # W/m2 from the sea to the air
_STEEPEST, _GALE = 0.4, 20  # the largest shear exponent up to a wind of over so many m/s
_ABSURD_SHARE = 0.01


@dataclass(frozen=True)
class Modelled:
    """The wind at the hub, the mean of its standard deviation, and the scatter about that.

    It is ``implausible`` if the given stability cannot hold in such winds.
    """

    speeds: Floats
    deviations: Floats
    scatter: Floats
    implausible: bool


class BoundaryLayer(Settings):
    """The keys of the turbulence model."""

    boundary_layer_height: Name | Number | None = Field(
        None,
        description="Model: a variable, such as blh, or a height in m. By default 0.1 u* / f.",
    )
    obukhov_length: Name | Number | None = Field(
        None, description="Model: a variable, or a length in m. By default the air is neutral."
    )
    latitude: Number | None = Field(
        None, ge=-90, le=90, description="Model: in degrees. By default each site's."
    )
    charnock: Number = Field(0.018, gt=0, le=0.1, description="Model: the Charnock parameter.")
    townsend_b: Number = Field(0.6, ge=0, le=5, description="Model: the B of Townsend's law.")

    @property
    def model_names(self) -> tuple[str, ...]:
        """The variables that the model reads besides the wind."""
        keys = (self.boundary_layer_height, self.obukhov_length)
        return tuple(key for key in keys if isinstance(key, str))

    def check_model(self, layout: Layout) -> None:
        """Refuse what the model cannot use."""
        for name in self.model_names:
            require_series(layout, name)
            require_units(layout, name, "m", "length")
        top = self.boundary_layer_height
        if self.obukhov_length == 0 or (isinstance(top, float) and top <= 0):
            raise InputError("give a boundary_layer_height above 0, and no obukhov_length of 0.")
        if self.latitude is None and place_name(layout, "latitude") is None:
            raise InputError("the sites have no latitude, which the model needs. Give latitude.")

    def modelled(self, site: Site, name: str, heights: tuple[float, float]) -> Modelled | None:
        """From a wind at the first height to the second; None too near the equator."""
        latitude = self.latitude
        if latitude is None:
            latitude = float(site.tile.coords[str(place_name(site.layout, "latitude"))][site.index])
        if not abs(latitude) >= _TROPICS:
            return None
        speeds = site[name].astype(float)

        def series(key: str | float | None, default: float) -> Floats:
            return (
                site[key].astype(float)
                if isinstance(key, str)
                else np.full_like(speeds, key or default)
            )

        with np.errstate(divide="ignore"):
            stabilities, tops = (
                1 / series(self.obukhov_length, np.inf),
                series(self.boundary_layer_height, 0),
            )
            if isinstance(self.boundary_layer_height, str):
                tops = np.where(tops > 0, tops, np.nan) / np.where(stabilities > _STABLE, 2, 1)
            coriolis = 2 * _EARTH_ROTATION * abs(math.sin(math.radians(latitude)))
            friction, tops, at_hub = boundary_layer(
                speeds, tops, stabilities, heights, coriolis, self.charnock
            )
            ratios = np.maximum(self.townsend_b - _TOWNSEND_A * np.log(heights[1] / tops), 0)
        deviations = np.sqrt(ratios * friction**2 + _BACKGROUND**2)
        scatter = np.hypot(_SPREAD * friction, _BACKGROUND_SPREAD)
        heat = -_HEAT * friction**3 * stabilities
        absurd = (heat < _HEAT_FLUXES[0]) | (heat > _HEAT_FLUXES[1])
        steepest = max(heights[1] / heights[0], 1) ** _STEEPEST
        absurd |= (stabilities > 0) & (at_hub > np.maximum(steepest * speeds, _GALE))
        implausible = absurd.sum() > _ABSURD_SHARE * np.isfinite(at_hub).sum()
        return Modelled(at_hub, deviations, scatter, bool(implausible))


def warm_up_model() -> None:
    """Compile the model."""
    boundary_layer(np.ones(1), np.zeros(1), np.zeros(1), (10.0, 10.0), 1e-4, 0.018)
