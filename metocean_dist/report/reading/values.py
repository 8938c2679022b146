"""An output's values, each with the status and the warnings that apply to it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status, WarningFlag, flag_kind
from metocean_dist.core.layout import Array

PADDED = "event"
"""The dimension that is filled up with NaN."""

_NONE = 255


def outputs(data: xr.Dataset) -> list[str]:
    """The variables of a result that are no flags."""
    return [str(name) for name in data.data_vars if not flag_kind(data.variables[name].attrs)]


def flags_of(data: xr.Dataset, name: str) -> dict[str, str]:
    """The variables that hold an output's ``status`` and ``warnings``."""
    stated = str(data.variables[name].attrs.get("ancillary_variables", "")).split()
    found = [each for each in ("status", "warnings", *stated) if each in data.variables]
    return {kind: each for each in found if (kind := flag_kind(data.variables[each].attrs))}


def with_flags(data: xr.Dataset, names: list[str]) -> xr.Dataset:
    """Some outputs, and the flags that go with them."""
    flags = [flag for name in names for flag in flags_of(data, name).values()]
    return data[list(dict.fromkeys([*names, *flags, "warnings", "status"]))]


@dataclass(frozen=True)
class Values:
    """Arrays of one shape. ``status`` is ok where, and only where, a value is given.

    The exception is padding, which is missing and ok.
    """

    values: Array
    status: Array
    warnings: Array

    @property
    def given(self) -> Array:
        """Where there is a value."""
        return np.asarray((self.status == Status.OK) & ~_is_missing(self.values))

    def numbers(self) -> Array:
        """The values in double precision, with NaN where there is none."""
        return np.where(self.given, self.values.astype(float), np.nan)


def read(data: xr.Dataset, name: str, dims: list[str] | None = None) -> Values:
    """An output with its dimensions in this order. Flags are merged along any further ones."""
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
    """The names of an output's codes, if it holds classes."""
    attrs = data.variables[name].attrs
    codes = np.asarray(attrs.get("flag_values", ())).tolist()
    return dict(zip(codes, str(attrs.get("flag_meanings", "")).split(), strict=False))


def status_name(code: int) -> str:
    """A status by its name. A later release may have more."""
    return Status(code).name.lower() if code < len(Status) else f"status_{code}"


def warning_names(bits: int) -> list[str]:
    """The warnings of some bits."""
    known = {int(flag): name.lower() for name, flag in WarningFlag.__members__.items()}
    return [known.get(1 << at, f"warning_{1 << at}") for at in range(63) if int(bits) >> at & 1]


def _is_missing(values: Array) -> Array:
    return np.asarray(np.isnat(values) if values.dtype.kind == "M" else np.isnan(values))
