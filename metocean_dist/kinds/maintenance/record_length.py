"""The error to expect of a lifetime's figures from a measurement campaign of a few years."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError, suggest

_USUAL = ("time_availability", "energy", "cost_per_mwh")


def record_length_error(
    result: xr.Dataset | xr.DataTree, figures: Sequence[str] = _USUAL
) -> xr.Dataset:
    """Estimate the error of ``maintenance`` results that rest on n years of weather instead of N.

    Args:
        result: A result of ``maintenance`` that sweeps ``first_year`` over all N years of the
            record, and ``year_count`` over some lengths n and N itself.
        figures: The outputs whose errors are wanted.

    Returns:
        For each figure and each n below N, in percent of the figure from all N years: ``bias``,
        the mean deviation; ``deviation``, its root mean square; ``worst``, its largest size; and
        ``expected_error``, the root mean square error against the true climate. The N years
        include the n, so ``expected_error`` is ``deviation`` divided by sqrt(1 - n / N).
    """
    data = result.to_dataset() if isinstance(result, xr.DataTree) else result
    whole = int(data["year_count"].max()) if "year_count" in data.dims else 0
    if data.sizes.get("first_year") != whole or data.sizes["year_count"] < 2:
        raise InputError(
            "this needs a sweep of first_year over all N years of the record, and of year_count "
            "over some lengths and N itself. Add those to the job."
        )
    figures = [figures] if isinstance(figures, str) else figures
    for name in figures:
        if name not in data:
            raise InputError(f"there is no figure '{name}'. {suggest(name, map(str, data))}")
    values = data[list(figures)].to_array("figure")
    longest = values.sel(year_count=whole, drop=True)
    truth = longest.isel(first_year=0, drop=True)
    if (abs(longest - truth) > 0).any():  # all of a record's years are the same from any first one
        raise InputError(
            f"the record is longer than the sweep's {whole} years. Sweep over all of its years, or "
            "cut it to those with the hindcast's start and end."
        )
    off = 100 * (values.drop_sel(year_count=whole) / truth - 1)
    deviation = (off**2).mean("first_year", skipna=False) ** 0.5
    errors = {
        "bias": off.mean("first_year", skipna=False),
        "deviation": deviation,
        "worst": abs(off).max("first_year", skipna=False),
        "expected_error": deviation / np.sqrt(1 - off["year_count"] / whole),
    }
    return xr.Dataset(
        {n: e.drop_attrs(deep=False).assign_attrs(units="%") for n, e in errors.items()}
    )
