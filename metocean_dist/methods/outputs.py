"""Helpers for declaring the outputs of a kind and giving them a status."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Array
from metocean_dist.framework.outputs import Output, flag_outputs

Found = dict[str, Any]
"""The results of one site by output name. Names that the kind does not declare are ignored."""


def with_flags(
    prefix: str, dims: tuple[str, ...], outputs: Mapping[str, Output], warns: bool = False
) -> dict[str, Output]:
    """Give some outputs a status of their own, ``<prefix>_status``, with the dimensions ``dims``.

    If ``warns`` is set, they get ``<prefix>_warnings`` too. Otherwise the analysis's ``warnings``
    apply to them. Returns the outputs together with the new flags.
    """
    flags = {f"{prefix}_{name}": out for name, out in flag_outputs(dims).items()}
    warnings = f"{prefix}_warnings"
    if not warns:
        del flags[warnings]
        warnings = "warnings"
    names = {"ancillary_variables": f"{prefix}_status {warnings}"}
    return {n: replace(out, attrs=names | dict(out.attrs)) for n, out in outputs.items()} | flags


def in_units_of(name: str, dims: tuple[str, ...], meaning: str) -> Output:
    """Declare an output in the unit of the input ``name``, with ``meaning`` as its long name."""
    return Output(dims, None, meaning, attrs={"variable": name}, units_of=name)


def status_of(counts: Array | float) -> NDArray[np.uint8]:
    """Give the status ``ok`` where the count of samples is positive, and ``no_data`` elsewhere."""
    return np.where(np.greater(counts, 0), Status.OK, Status.NO_DATA).astype(np.uint8)
