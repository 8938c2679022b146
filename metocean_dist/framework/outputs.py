"""The outputs that an analysis declares, and the block of them that one call fills in."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, status_attrs, warning_attrs
from metocean_dist.core.layout import Arrays

TIME_UNITS = "seconds since 1970-01-01"
"""The units of an output that holds times. Users get such an output as dates, with NaT for NaN."""


@dataclass(frozen=True)
class Output:
    """One variable of a result.

    Attributes:
        dims: The output's dimensions, without those of the sites.
        units: The unit in CF's spelling, such as ``"m s-1"``, or ``"1"`` for a pure number.
        long_name: What the output is, in words that can label an axis.
        dtype: The NumPy type of the values.
        attrs: Further attributes of the variable.
        units_of: The name of an input variable whose unit the output takes in place of ``units``.
    """

    dims: tuple[str, ...]
    units: str | None
    long_name: str
    dtype: str = "float64"
    attrs: Mapping[str, Any] = field(default_factory=dict)
    units_of: str | None = None

    @property
    def fill(self) -> float:
        """The value that stands for a missing one: NaN, or zero for integers."""
        return np.nan if np.dtype(self.dtype).kind == "f" else 0


@dataclass(frozen=True)
class Block:
    """The part of an analysis's results that one call computes.

    Attributes:
        slices: The block's part of each dimension that is listed in ``split_dims``.
        sizes: The block's size along every dimension.
        outputs: The outputs, including ``status`` and ``warnings``.
        seed: The job's seed, from which all random numbers must be derived.
        replicates: The replicates to simulate. It is empty for an analysis without replicates.
    """

    slices: Mapping[str, slice]
    sizes: Mapping[str, int]
    outputs: Mapping[str, Output]
    seed: int
    replicates: range = range(0)

    def allocate(self, sites: int) -> Arrays:
        """Make an array ``(site, *dims)`` for each output.

        Values start as NaN, the status as ``not_computed``, and the warnings as none.
        """
        self.check_room(sites)
        return {
            name: np.full((sites, *(self.sizes[dim] for dim in out.dims)), out.fill, out.dtype)
            for name, out in self.outputs.items()
        }

    def check_room(self, sites: int) -> None:
        """Refuse outputs for so many sites that they are larger than this machine's memory."""
        outputs = [(out, [self.sizes[dim] for dim in out.dims]) for out in self.outputs.values()]
        needed = sites * sum(math.prod(s) * np.dtype(out.dtype).itemsize for out, s in outputs)
        if needed > _machine_bytes():
            longest = max(self.sizes, key=self.sizes.__getitem__, default=None)
            cause = f" ('{longest}' has {self.sizes[longest]:,} values)" if longest else ""
            raise InputError(
                f"the results of {sites:,} site(s) take {needed / 2**30:,.0f} GiB, more than this "
                f"machine's memory{cause}. Give fewer values or sites, or run a job."
            )


@functools.cache
def _machine_bytes() -> int:
    return psutil.virtual_memory().total


def flag_outputs(dims: tuple[str, ...]) -> dict[str, Output]:
    """Declare the outputs ``status`` and ``warnings``, which every analysis has."""
    warnings = np.dtype(WARNING_TYPE).name
    return {
        "warnings": Output(dims, None, "what qualifies the values", warnings, warning_attrs()),
        "status": Output(dims, None, "why a value is missing", "uint8", status_attrs()),
    }


def output_attrs(output: Output) -> dict[str, Any]:
    """Give the CF attributes of an output."""
    attrs = {"long_name": output.long_name, **output.attrs}
    if output.units is not None:
        attrs["units"] = output.units
        attrs.setdefault("ancillary_variables", "status warnings")
    return attrs


def put(out: Arrays, at: Any, found: Mapping[str, Any]) -> None:
    """Write values to the index ``at`` of the outputs of the same names, and ignore the others."""
    for name in found.keys() & out.keys():
        out[name][at] = found[name]
