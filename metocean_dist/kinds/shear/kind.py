"""The kind ``shear``: the exponent of the wind profile, by wind speed and sector."""

from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number, Unit
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import Axis, bin_centres, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.moments import deviation, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import sector_weights
from metocean_dist.methods.tabulation import Site, table_memory, table_steps, tabulate_sites
from metocean_dist.methods.wind.hub_wind import (
    SpeedBins,
    WindTableKeys,
    choose_wind,
    hub_speeds,
    warm_up_wind_tables,
    wind_coordinates,
    wind_notes,
    wind_sectors,
    wind_table_bytes,
    wind_variables,
)
from metocean_dist.methods.wind.profile import choose_heights, fit_profile, profile_variables

_FEW_SAMPLES = 20  # in a speed bin of the normal wind profile


class Shear(WindTableKeys):
    """Fit a power law to the wind profile at each time, and tabulate its exponent.

    The tables are by wind speed and by sector. A calm has no exponent. The exponent of the normal
    wind profile is for load calculations. It is the unweighted mean, over the speed bins from 0.2
    to 0.4 times the reference speed, of each bin's mean absolute exponent.
    """

    kind: ClassVar[str] = "shear"
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({},)

    bins: SpeedBins = even_edges(0, 2, 36)
    min_speed: Annotated[Number, Unit("m s-1")] = Field(
        0, ge=0, description="A time is used only if the wind exceeds this at every valid height."
    )
    reference_speed: Annotated[Number, Unit("m s-1")] = Field(
        50,
        gt=0,
        description=(
            "The reference wind speed Vref of the turbine's IEC class. The speed bins from 0.2 to "
            "0.4 times Vref give the exponent of the normal wind profile."
        ),
    )

    def bind(self, layout: Layout) -> Bound:
        remedy = 'Name further heights, as in variables = { wind_speed_80m = "..." }.'
        heights = choose_heights(self, layout, remedy)
        keys = choose_wind(self.model_copy(update={"heights": heights}), layout)
        if not _normal_profile_bins(keys).any():
            raise InputError(
                "no bin has its centre between 0.2 and 0.4 times reference_speed. Add such bins."
            )
        attrs = {"long_name": "height of the wind", "units": "m"}
        height = xr.Variable("height", np.array(heights), attrs)
        return Bound(
            keys=keys,
            inputs=Inputs(wind_variables(keys)),
            coords=wind_coordinates(keys) | {"height": height},
            outputs=_outputs(keys),
            notes=wind_notes(keys),
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=table_memory(layout, table_bytes=wind_table_bytes(keys, layout)),
            warm_up=warm_up_wind_tables,
        )


def _normal_profile_bins(keys: Shear) -> Array:
    """Mark the speed bins whose centres lie from 0.2 to 0.4 times the reference speed."""
    share = bin_centres(keys.bins) / keys.reference_speed
    return np.asarray((share > 0.2 - 1e-9) & (share < 0.4 + 1e-9))


def _outputs(keys: Shear) -> dict[str, Output]:
    profile = {
        "profile_speed": Output(("height",), "m s-1", "mean wind when all heights are valid"),
        "profile_exponent": Output((), "1", "shear exponent of the mean wind profile"),
    }
    normal = {"normal_profile_exponent": Output((), "1", "exponent of the normal wind profile")}
    outputs = _exponent_outputs("", ()) | with_flags("profile", (), profile, warns=True)
    outputs |= with_flags("normal_profile", (), normal, warns=True)
    for dims in [("speed",), *([("sector",), ("sector", "speed")] if keys.direction else [])]:
        prefix = "_".join(dims)
        table = _exponent_outputs(f"{prefix}_", dims)
        outputs |= with_flags(prefix, dims, table, warns=dims == ("sector",))
    return outputs


def _exponent_outputs(prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
    meanings = {
        "mean": "mean of the shear exponent",
        "std": "standard deviation of the shear exponent",
        "absolute_mean": "mean of the absolute shear exponent",
        "absolute_std": "standard deviation of the absolute shear exponent",
    }
    outputs = {f"{prefix}shear_{name}": Output(dims, "1", text) for name, text in meanings.items()}
    return outputs | {f"{prefix}sample_count": Output(dims, "1", "number of samples", "int32")}


def _tabulate(keys: Shear, site: Site) -> Found:
    axis, sectors, months = Axis(keys.bins), keys.sectors, site.months
    profile = fit_profile(keys, site.__getitem__)
    speeds, _ = hub_speeds(keys, site)
    exponents, complete = profile.exponents, ~profile.faulty
    valid = np.isfinite(exponents + speeds)
    for name in profile_variables(keys):
        complete &= site[name] > keys.min_speed if keys.min_speed else np.isfinite(site[name])
        valid &= ~(site[name] <= keys.min_speed)
    # The weights count the light winds too: they were observed, so leaving them out is no gap.
    observed = Cells(months, ~np.isnan(exponents + speeds))
    labels = wind_sectors(keys, site)
    cells = Cells(
        months, valid, labels * axis.size + axis.labels(speeds), (sectors + 2) * axis.size
    )
    terms = (exponents, np.square(exponents), np.abs(exponents))
    sums = np.array([cells.counts, *map(cells.sums, terms)]).reshape(4, 12, sectors + 2, -1)

    weights = observed.weights[:, 0]
    found = _exponent_table("", sums, weights, (0, 1))
    found |= _exponent_table("speed_", sums, weights, (0,))
    counts, normal_bins = found["speed_sample_count"], _normal_profile_bins(keys)
    implausible = flag(profile.faulty.any(), WarningFlag.IMPLAUSIBLE_VALUES)
    few = flag((counts[normal_bins] < _FEW_SAMPLES).any(), WarningFlag.FEW_EVENTS)
    beyond = axis.beyond(100 * ratio(counts, counts.sum()))
    normal = found["speed_shear_absolute_mean"][normal_bins].mean()
    found |= _mean_profile(keys, site, complete, int(implausible)) | {
        "warnings": observed.warnings | implausible | beyond,
        "normal_profile_exponent": normal,
        "normal_profile_status": Status.TOO_FEW_EVENTS if np.isnan(normal) else Status.OK,
        "normal_profile_warnings": observed.warnings | implausible | few,
    }
    if keys.direction:
        by_sector = Cells(months, observed.tags < 12, labels, sectors + 2)
        weights, warnings = sector_weights(months, by_sector.counts)
        found |= _exponent_table("sector_", sums[:, :, :sectors], weights, (1,))
        found |= _exponent_table("sector_speed_", sums[:, :, :sectors], weights, ())
        found["sector_warnings"] = np.full(sectors, implausible | warnings)
    return found


def _exponent_table(prefix: str, sums: Array, weights: Array, merged: tuple[int, ...]) -> Found:
    """Compute the statistics of the exponent for one table.

    Args:
        prefix: The start of the outputs' names.
        sums: The sums of 1, the exponent, its square and its absolute value, with the shape
            ``(4, month, sector, speed)``.
        weights: The weight of one sample in each calendar month.
        merged: The axes that the table does not have: 0 for the sector and 1 for the speed.
    """
    totals = np.einsum("m,kmsb->ksb", weights, sums).sum(tuple(1 + axis for axis in merged))
    weight, signed, squares, absolute = totals
    values = [
        ratio(signed, weight),
        deviation(signed, squares, weight),
        ratio(absolute, weight),
        deviation(absolute, squares, weight),
        sums[0].sum(axis=0).sum(merged),
    ]
    found = dict(zip(_exponent_outputs(prefix, ()), values, strict=True))
    return found | {f"{prefix}status": status_of(weight)}


def _mean_profile(keys: Shear, site: Site, complete: Array, warnings: int) -> Found:
    """Average each height's speed over the times with a ``complete`` profile, and fit the means."""
    cells = Cells(site.months, complete)
    names = profile_variables(keys)
    means = np.array([ratio(cells.total(site[name]), cells.total())[0] for name in names])
    if not (means > 0).all():
        return {"profile_status": Status.NO_DATA}
    return {
        "profile_speed": means,
        "profile_exponent": np.polyfit(np.log(keys.heights or ()), np.log(means), 1)[0],
        "profile_status": Status.OK,
        "profile_warnings": warnings | int(cells.warnings),
    }
