"""Contours of a model that is already known, such as a published one."""

from dataclasses import replace
from typing import Any, Literal

import xarray as xr
from pydantic import Field

from metocean_dist.core.key_docs import takes_keys
from metocean_dist.core.settings import Number
from metocean_dist.core.variables import quantity
from metocean_dist.framework.outputs import flag_outputs, output_attrs
from metocean_dist.kinds.contours import iform
from metocean_dist.kinds.contours.curves import curve_coordinates
from metocean_dist.kinds.contours.keys import ContourKeys, GivenModel, conditional_family


class _FromParameters(ContourKeys):
    method: Literal["iform", "isorm"] = "iform"
    associated: str
    state_duration: Number = Field(ge=1e-3)
    model: GivenModel


@takes_keys(_FromParameters)
def contours_from_parameters(**parameters: Any) -> xr.Dataset:
    """Draw the IFORM or ISORM contours of a given joint distribution, without a hindcast.

    Args:
        **parameters: ``model`` (``scale``, ``shape``, ``location``, ``a`` and ``b``),
            ``associated`` and ``state_duration`` (hours), and optionally ``variable``,
            ``period_type``, ``conditional``, ``method``, ``return_periods`` and
            ``curve_points``, all as for ``contours``.

    Returns:
        Those outputs of ``contours`` that need no record.
    """
    keys = _FromParameters.parse(parameters)
    found = iform.draw_contours(keys, iform.given_model(keys.model, conditional_family(keys)))
    coords = curve_coordinates(keys, "of independent states")
    variables = {}
    for name, output in (iform.model_outputs(keys) | flag_outputs(("return_period",))).items():
        if known := quantity(output.units_of or ""):
            output = replace(output, units=known.units)
        variables[name] = xr.Variable(output.dims, found[name], output_attrs(output))
    attrs = {"kind": "contours", "parameters": keys.model_dump_json()}
    return xr.Dataset(variables, coords, attrs | iform.model_notes(keys))
