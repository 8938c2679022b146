"""An output's values, each with the status and the warnings that apply to it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status, WarningFlag, flag_kind
from metocean_dist.core.layout import Array

PADDED = "event"
"""The dimension of lists of events. A site's list is padded with NaN to the common length."""

_NONE = 255


def outputs(data: xr.Dataset) -> list[str]:
    """List the variables of a result, without its statuses and warnings."""
    return [str(name) for name in data.data_vars if not flag_kind(data.variables[name].attrs)]


def flags_of(data: xr.Dataset, name: str) -> dict[str, str]:
    """Name the variables that hold an output's ``status`` and its ``warnings``."""
    stated = str(data.variables[name].attrs.get("ancillary_variables", "")).split()
    found = [each for each in ("status", "warnings", *stated) if each in data.variables]
    return {kind: each for each in found if (kind := flag_kind(data.variables[each].attrs))}


def with_flags(data: xr.Dataset, names: list[str]) -> xr.Dataset:
    """Select some outputs together with their statuses and warnings."""
    flags = [flag for name in names for flag in flags_of(data, name).values()]
    return data[list(dict.fromkeys([*names, *flags, "warnings", "status"]))]


@dataclass(frozen=True)
class Values:
    """An output's values, statuses and warnings, as arrays of one shape.

    The status is ok exactly where a value is given. The exception is the unused end of a list of
    events, which has no values and the status ok.
    """

    values: Array
    status: Array
    warnings: Array

    @property
    def given(self) -> Array:
        """Whether each value is present."""
        return np.asarray((self.status == Status.OK) & ~_is_missing(self.values))

    def numbers(self) -> Array:
        """Give the values in double precision, with NaN where a value is missing."""
        return np.where(self.given, self.values.astype(float), np.nan)


def read(data: xr.Dataset, name: str, dims: list[str] | None = None) -> Values:
    """Read an output and its flags, with the dimensions in the order of ``dims``.

    If the flags have dimensions that the output lacks, they are merged along those.
    """
    variable = data.variables[name].to_base_variable()
    variable = variable.compute().transpose(*(variable.dims if dims is None else dims))
    values, flags = variable.to_numpy(), flags_of(data, name)

    def flag(kind: str) -> tuple[Array, tuple[int, ...]]:
        own = data.variables[flags[kind]].to_base_variable().compute()
        further = [dim for dim in own.dims if dim not in variable.dims]
        spread = own.set_dims([*further, *variable.dims]).to_numpy()
        return spread, tuple(range(len(further)))

    status, further = flag("status")
    empty = (status == Status.NO_DATA).all(axis=further)
    cause = np.where(status == Status.OK, _NONE, status).min(axis=further)
    missing = _is_missing(values) | (cause == Status.NOT_COMPUTED)
    if values.dtype.kind in "iu":  # whole numbers cannot be NaN, and are 0 where there is none
        missing = missing | (empty & (values == 0))
    warnings, further = flag("warnings")
    return Values(
        values,
        np.where(missing & (cause != _NONE), cause, Status.OK).astype(np.uint8),
        np.broadcast_to(np.bitwise_or.reduce(warnings, axis=further), values.shape),
    )


def classes(data: xr.Dataset, name: str) -> dict[int, str]:
    """Map an output's codes to their class names. An output of plain numbers has none."""
    attrs = data.variables[name].attrs
    codes = np.asarray(attrs.get("flag_values", ())).tolist()
    return dict(zip(codes, str(attrs.get("flag_meanings", "")).split(), strict=False))


def status_name(code: int) -> str:
    """Name a status code. An unknown code from a later release gives ``status_N``."""
    return Status(code).name.lower() if code < len(Status) else f"status_{code}"


def warning_names(bits: int) -> list[str]:
    """List the names of the warnings whose bits are set."""
    known = {int(flag): name.lower() for name, flag in WarningFlag.__members__.items()}
    return [known.get(1 << at, f"warning_{1 << at}") for at in range(63) if int(bits) >> at & 1]


def _is_missing(values: Array) -> Array:
    return np.asarray(np.isnat(values) if values.dtype.kind == "M" else np.isnan(values))
