"""The outputs and checks that all contours have, whichever method draws them."""

import numpy as np
import xarray as xr
from scipy.special import pdtrik

from metocean_dist.core.layout import Array
from metocean_dist.core.variables import quantity
from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kernels.constants import GRAVITY
from metocean_dist.kinds.contours.keys import ContourKeys, period_type_of, steepness_limit
from metocean_dist.methods.coordinates import count_coordinate, return_period_coordinate
from metocean_dist.methods.outputs import in_units_of

SPELL_SEPARATION = 36.0
"""Severe sea states that are more than this many hours apart belong to different spells."""

BY_PERIOD, ALONG_CONTOUR = ("return_period",), ("return_period", "vertex")


def curve_coordinates(keys: ContourKeys, counted: str) -> dict[str, xr.Variable]:
    """Make the coordinates of a contour whose return period is ``counted`` as this text says."""
    point = "number of the point, from the largest value of the variable"
    return {
        "return_period": return_period_coordinate(keys.return_periods, counted),
        "vertex": count_coordinate("vertex", keys.curve_points, point),
    }


def curve_outputs(keys: ContourKeys) -> dict[str, Output]:
    """Declare the points of the contours, their largest values and their steepness."""
    x, y = keys.variable, keys.associated or ""
    outputs = {
        "contour_variable": in_units_of(x, ALONG_CONTOUR, "main variable along the contour"),
        "contour_associated": in_units_of(
            y, ALONG_CONTOUR, "associated variable along the contour"
        ),
        "variable_max": in_units_of(x, BY_PERIOD, "largest main variable on the contour"),
        "associated_at_variable_max": in_units_of(
            y, BY_PERIOD, "associated value where the main variable is largest"
        ),
        "associated_max": in_units_of(y, BY_PERIOD, "largest associated value on the contour"),
        "variable_at_associated_max": in_units_of(
            x, BY_PERIOD, "main variable where the associated value is largest"
        ),
    }
    if steepness_limit(keys):
        meaning = "steepness 2 pi Hs / (g T^2) along the contour"
        outputs["contour_steepness"] = Output(ALONG_CONTOUR, "1", meaning)
        meaning = "highest Hs at which the contour is steeper than waves can be, or 0"
        outputs["too_steep_up_to"] = in_units_of(x, BY_PERIOD, meaning)
    return outputs


def record_outputs(keys: ContourKeys) -> dict[str, Output]:
    """Declare what the record holds, and how much of it lies outside each contour."""
    x, y = keys.variable, keys.associated or ""
    severe = "observed sea states outside the contour with either variable above its median"
    return {
        "outside_count": Output(BY_PERIOD, "1", "observed sea states outside the contour", "int32"),
        "severe_outside_count": Output(BY_PERIOD, "1", severe, "int32"),
        "severe_outside_spells": Output(
            BY_PERIOD, "1", "spells of severe sea states outside the contour, 36 h apart", "int32"
        ),
        "sample_count": Output((), "1", "number of samples with both variables", "int32"),
        "record_years": Output((), "year", "length of the valid record"),
        "record_variable_max": in_units_of(x, (), "largest observed value of the main variable"),
        "record_associated_max": in_units_of(y, (), "largest observed associated value"),
    }


def steepness(hs: Array, period: Array) -> Floats:
    """Compute 2 pi Hs / (g T^2) from Hs in m and periods in s. A calm has the steepness 0."""
    return np.where(hs > 0, 2 * np.pi * hs / (GRAVITY * period**2), 0.0)


def has_impossible_values(keys: ContourKeys, main: Floats, associated: Floats) -> Array:
    """Tell which contours ``(return_period, point)`` pass the physical limit of a variable."""
    impossible = np.zeros(len(main), bool)
    second = period_type_of(keys) or keys.associated or ""
    for name, values in ((keys.variable, main), (second, associated)):
        if known := quantity(name):
            impossible |= values.max(axis=1) > known.highest
    return impossible


def count_spells(samples: Ints, separation: int) -> int:
    """Count the groups of ascending samples that lie more than ``separation`` samples apart."""
    return int(np.count_nonzero(np.diff(samples, prepend=-separation - 1) > separation))


def poisson_limit(expected: Floats) -> Floats:
    """Give the 99th percentile of Poisson counts with these means, but at least 1."""
    return np.asarray(np.fmax(np.ceil(pdtrik(0.99, expected)), 1))
