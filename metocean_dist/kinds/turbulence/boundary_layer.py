"""A model of the turbulence at sea, for sites without measurements (C2Wind 2024, appendix C)."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number, Settings, Unit
from metocean_dist.core.variable_names import place_name
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.kernels.wind.boundary_layer import boundary_layer
from metocean_dist.methods.input_checks import require_series, require_units
from metocean_dist.methods.keys import Name
from metocean_dist.methods.tabulation import Site

_TOWNSEND_A, _BACKGROUND = 1.26, 0.2  # equations C-6 and C-7
_SPREAD, _BACKGROUND_SPREAD = 0.3, 0.125  # equation C-8
_STABLE = 0.03 / 10  # where 1 / L exceeds this, a weather model's boundary layer height is halved
_EARTH_ROTATION = 7.2921e-5  # rad/s
_LOWEST_LATITUDE = 5  # degrees; the profile needs a Coriolis force

# The limits beyond which a given stability is implausible.
_HEAT = 1.225 * 1005 * 288 / (0.4 * GRAVITY)  # rho cp T / (kappa g); times u*^3 / L, it gives W/m2
_HEAT_FLUXES = (-200, 1500)  # W/m2 from the sea to the air
_LARGEST_EXPONENT, _GALE = 0.4, 20  # no larger shear exponent gives a hub wind above this, in m/s
_IMPLAUSIBLE_SHARE = 0.01


class BoundaryLayerKeys(Settings):
    """The keys of the turbulence model."""

    boundary_layer_height: Annotated[Name | Number | None, Unit("m")] = Field(
        None,
        description=(
            "For the method model: the height of the boundary layer, as a number or a variable "
            "such as ERA5's blh. By default it is 0.1 u* / f, where u* is the friction velocity "
            "and f the Coriolis parameter."
        ),
    )
    obukhov_length: Annotated[Name | Number | None, Unit("m")] = Field(
        None,
        description=(
            "For the method model: the Obukhov length, as a number or a variable. It is positive "
            "in stable air. By default the air is neutral."
        ),
    )
    latitude: Annotated[Number | None, Unit("degree")] = Field(
        None,
        ge=-90,
        le=90,
        description=(
            "For the method model: the latitude that gives the Coriolis parameter. By default "
            "each site's own latitude is used."
        ),
    )
    charnock: Number = Field(
        0.018,
        gt=0,
        le=0.1,
        description="For the method model: the Charnock parameter of the sea's roughness.",
    )
    townsend_b: Number = Field(
        0.6,
        ge=0,
        le=5,
        description=(
            "For the method model: the constant B in Townsend's law, by which the variance of the "
            "wind speed at height z is u*^2 (B - 1.26 ln(z / boundary_layer_height))."
        ),
    )


@dataclass(frozen=True)
class ModelledWind:
    """What the model gives for each time, in m/s.

    Attributes:
        speeds: The mean wind speed at the hub.
        deviations: The expected standard deviation of that speed.
        scatter: The standard deviation of single 10-minute deviations about the expected one.
        implausible: Whether the given stability cannot occur with over 1% of these winds.
    """

    speeds: Floats
    deviations: Floats
    scatter: Floats
    implausible: bool


def model_variables(keys: BoundaryLayerKeys) -> tuple[str, ...]:
    """Name the variables that the model reads besides the wind."""
    given = (keys.boundary_layer_height, keys.obukhov_length)
    return tuple(value for value in given if isinstance(value, str))


def check_model(keys: BoundaryLayerKeys, layout: Layout) -> None:
    """Refuse keys and variables that the model cannot use."""
    for name in model_variables(keys):
        require_series(layout, name)
        require_units(layout, name, "m", "length")
    if isinstance(keys.boundary_layer_height, float) and keys.boundary_layer_height <= 0:
        raise InputError("give a boundary_layer_height above 0 m, or leave the key out.")
    if keys.obukhov_length == 0:
        raise InputError("obukhov_length cannot be 0. For neutral air, leave the key out.")
    if keys.latitude is None and place_name(layout, "latitude") is None:
        raise InputError("the sites have no latitude, which the model needs. Give latitude.")


def model_wind(
    keys: BoundaryLayerKeys, site: Site, name: str, height: float, hub_height: float
) -> ModelledWind | None:
    """Model the wind at the hub from the speed ``name``. Give None within 5° of the equator."""
    latitude = keys.latitude
    if latitude is None:
        latitude = float(site.tile.coords[str(place_name(site.layout, "latitude"))][site.index])
    if not abs(latitude) >= _LOWEST_LATITUDE:
        return None
    speeds = site[name].astype(float)

    def series(value: str | float | None, default: float) -> Floats:
        if isinstance(value, str):
            return site[value].astype(float)
        return np.full_like(speeds, value or default)

    with np.errstate(divide="ignore"):
        stabilities = 1 / series(keys.obukhov_length, np.inf)
        tops = series(keys.boundary_layer_height, 0)
        if isinstance(keys.boundary_layer_height, str):
            tops = np.where(tops > 0, tops, np.nan) / np.where(stabilities > _STABLE, 2, 1)
        coriolis = 2 * _EARTH_ROTATION * abs(math.sin(math.radians(latitude)))
        friction, tops, at_hub = boundary_layer(
            speeds, tops, stabilities, (height, hub_height), coriolis, keys.charnock
        )
        ratios = np.maximum(keys.townsend_b - _TOWNSEND_A * np.log(hub_height / tops), 0)
    deviations = np.sqrt(ratios * friction**2 + _BACKGROUND**2)
    scatter = np.hypot(_SPREAD * friction, _BACKGROUND_SPREAD)

    heat_flux = -_HEAT * friction**3 * stabilities
    unreal = (heat_flux < _HEAT_FLUXES[0]) | (heat_flux > _HEAT_FLUXES[1])
    largest_ratio = max(hub_height / height, 1) ** _LARGEST_EXPONENT
    unreal |= (stabilities > 0) & (at_hub > np.maximum(largest_ratio * speeds, _GALE))
    implausible = unreal.sum() > _IMPLAUSIBLE_SHARE * np.isfinite(at_hub).sum()
    return ModelledWind(at_hub, deviations, scatter, bool(implausible))


def warm_up_model() -> None:
    """Compile the kernel of the model."""
    boundary_layer(np.ones(1), np.zeros(1), np.zeros(1), (10.0, 10.0), 1e-4, 0.018)
