"""Declaring outputs, and filling them in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.framework.outputs import Output, flag_outputs

Found = dict[str, Any]
"""Outputs of one site. Those that the analysis does not give are ignored."""


def with_flags(
    prefix: str, dims: tuple[str, ...], outputs: Mapping[str, Output], warns: bool = False
) -> dict[str, Output]:
    """Outputs with a status of their own, and if they ``warn`` with warnings of their own."""
    flags = {
        f"{prefix}_{n}": out for n, out in flag_outputs(dims).items() if warns or n == "status"
    }
    names = {"ancillary_variables": f"{prefix}_status {f'{prefix}_' * warns}warnings"}
    return {n: replace(out, attrs=names | dict(out.attrs)) for n, out in outputs.items()} | flags


def in_units_of(name: str, dims: tuple[str, ...], meaning: str) -> Output:
    """An output in the units of an input, which its attribute ``variable`` names."""
    return Output(dims, None, meaning, attrs={"variable": name}, units_of=name)


def status_of(counts: Array | float) -> NDArray[np.uint8]:
    """``ok`` where there are samples."""
    return np.where(np.greater(counts, 0), Status.OK, Status.NO_DATA).astype(np.uint8)
