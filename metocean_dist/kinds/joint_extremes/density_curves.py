"""Curves of constant joint density, each with its tip at a return level."""

import math
from typing import Any

import numpy as np

from metocean_dist.core.flags import Status
from metocean_dist.core.variable_names import is_never_negative
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.extremes import families
from metocean_dist.kernels.joint.density import density_edges
from metocean_dist.kinds.joint_extremes.site_model import SiteModel


def density_curves(model: SiteModel, hazards: Floats) -> dict[str, Any]:
    """Compute the curves through the levels at these hazards, and their ``curve_status``.

    A curve runs from the model's lowest level along its lower branch to the tip, and back along
    the upper one. The density is that of ``model.tail`` times the smoothed density of the values
    that the residuals give at each level.
    """
    tail, points = model.tail, model.settings.curve_points
    shape = (len(model.associated), len(hazards))
    levels, values = np.full((len(hazards), points), np.nan), np.full((*shape, points), np.nan)
    densities, status = np.full(shape, np.nan), np.full(shape, Status.OK, np.uint8)
    for period in np.flatnonzero(~np.isnan(hazards)):
        # From the tip down, and closest near the tip, where the curve bends most.
        steps = np.linspace(0, 1, points // 2 + 1) ** 2
        own = hazards[period] - (hazards[period] - model.least_hazard) * steps
        adjusted, x = model.levels(own), model.covariates(own)
        levels[period] = model.settings.sign * np.concatenate([adjusted[:0:-1], adjusted])
        excesses = tail.levels(own) - tail.origin
        logs = [families.hazard_and_density(tail.family, tail.fit, v)[1] for v in excesses]
        factors = np.exp(logs)
        for at, name in enumerate(model.associated):
            if fit := model.fits.get(name):
                density, lower, upper = density_edges(fit.values(x, fit.ordered), factors)
                if np.isnan(lower + upper).any():
                    status[at, period] = Status.OUT_OF_RANGE
                    continue
                floor = 0.0 if is_never_negative(name) else -math.inf
                values[at, period] = np.maximum(np.concatenate([lower[:0:-1], upper]), floor)
                densities[at, period] = density
    found = {"curve_level": levels, "curve_value": values, "curve_density": densities}
    return found | {"curve_status": status}
