"""The analysis ``shear``."""

from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Bins, bin_centres, even_edges
from metocean_dist.methods.cells import Cells
from metocean_dist.methods.moments import deviation, ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import by_direction
from metocean_dist.methods.tabulation import Site
from metocean_dist.methods.wind.base import WindTable

_FEW_SAMPLES = 20


class Shear(WindTable):
    """The exponent of a power law through the heights at each time, by wind speed and sector.

    The exponent of the normal wind profile is the plain mean, over the bins from 0.2 to 0.4 times
    the reference speed, of the mean absolute exponent. A calm has no exponent.
    """

    kind: ClassVar[str] = "shear"
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({},)

    bins: Bins = Field(even_edges(0, 2, 36), description=f"In m/s: {EDGES}")
    min_speed: Number = Field(
        0, ge=0, description="Only times with more wind than this at all valid heights count."
    )
    reference_speed: Number = Field(50, gt=0, description="The turbine class's Vref in m/s.")

    def for_hindcast(self, layout: Layout) -> Self:
        remedy = 'Name further ones, as in variables = { wind_speed_80m = "..." }.'
        heights = self.usual_heights(layout, remedy)
        return self.model_copy(update={"heights": heights}).with_wind(layout)

    def outputs(self) -> dict[str, Output]:
        profile = {
            "profile_speed": Output(("height",), "m s-1", "mean wind when all heights are valid"),
            "profile_exponent": Output((), "1", "exponent of those mean speeds"),
        }
        normal = {"normal_profile_exponent": Output((), "1", "exponent of the normal wind profile")}
        outputs = _outputs("", ()) | with_flags("profile", (), profile, warns=True)
        outputs |= with_flags("normal_profile", (), normal, warns=True)
        tables = [("speed",), *([("sector",), ("sector", "speed")] if self.direction else [])]
        for dims in tables:
            prefix = "_".join(dims)
            outputs |= with_flags(prefix, dims, _outputs(f"{prefix}_", dims), dims == ("sector",))
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        coords = super().coordinates(layout)
        if not self._normal_bins.any():
            raise InputError("no bin lies between 0.2 and 0.4 times reference_speed. Add some.")
        heights = {"long_name": "height of the wind", "units": "m"}
        coords["height"] = xr.Variable("height", np.array(self.heights), heights)
        return coords

    @property
    def _normal_bins(self) -> Array:
        share = bin_centres(self.bins) / self.reference_speed
        return np.asarray((share > 0.2 - 1e-9) & (share < 0.4 + 1e-9))

    def tabulate(self, site: Site) -> Found:
        axis, count, months = Axis(self.bins), self.sectors, site.months
        profile, (speeds, _) = (
            self.profile(site.__getitem__),
            self.hub_speeds(site.__getitem__, site.layout),
        )
        exponents, whole = profile.exponents, ~profile.faulty
        valid = np.isfinite(exponents + speeds)
        for name in self.profile_names:
            whole &= site[name] > self.min_speed if self.min_speed else np.isfinite(site[name])
            valid &= ~(site[name] <= self.min_speed)
        # Light winds were observed, so leaving them out is no gap to be made up for.
        observed = Cells(months, ~np.isnan(exponents + speeds))
        labels = self.sector_labels(site)
        cells = Cells(
            months, valid, labels * axis.size + axis.labels(speeds), (count + 2) * axis.size
        )
        powers = (exponents, np.square(exponents), np.abs(exponents))
        sums = np.array([cells.counts, *map(cells.sums, powers)]).reshape(4, 12, count + 2, -1)

        def table(prefix: str, weights: Array, sectors: slice, over: tuple[int, ...]) -> Found:
            own = sums[:, :, sectors]
            totals = np.einsum("m,kmsb->ksb", weights, own).sum(tuple(1 + each for each in over))
            return _statistics(prefix, totals, own[0].sum(axis=0).sum(over))

        weights = observed.weights[:, 0]
        found = table("", weights, slice(None), (0, 1)) | table(
            "speed_", weights, slice(None), (0,)
        )
        counts = found["speed_sample_count"]
        general = flag(profile.faulty.any(), WarningFlag.IMPLAUSIBLE_VALUES)
        few = flag((counts[self._normal_bins] < _FEW_SAMPLES).any(), WarningFlag.FEW_EVENTS)
        normal = found["speed_shear_absolute_mean"][self._normal_bins].mean()
        found |= self._mean_profile(site, whole, int(general)) | {
            "warnings": observed.warnings
            | general
            | axis.beyond(100 * ratio(counts, counts.sum())),
            "normal_profile_exponent": normal,
            "normal_profile_status": Status.TOO_FEW_EVENTS if np.isnan(normal) else Status.OK,
            "normal_profile_warnings": observed.warnings | general | few,
        }
        if self.direction:
            seen = Cells(months, observed.tags < 12, labels, count + 2)
            weights, warnings = by_direction(months, seen.counts)
            found |= table("sector_", weights, slice(count), (1,))
            found |= table("sector_speed_", weights, slice(count), ())
            found["sector_warnings"] = np.full(count, general | warnings)
        return found

    def _mean_profile(self, site: Site, whole: Array, warnings: int) -> Found:
        cells = Cells(site.months, whole)
        means = np.array(
            [ratio(cells.total(site[n]), cells.total())[0] for n in self.profile_names]
        )
        if not (means > 0).all():
            return {"profile_status": Status.NO_DATA}
        exponent = np.polyfit(np.log(self.heights or ()), np.log(means), 1)[0]
        return {
            "profile_speed": means,
            "profile_exponent": exponent,
            "profile_status": Status.OK,
            "profile_warnings": warnings | int(cells.warnings),
        }


def _outputs(prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
    meanings = {
        "mean": "mean of the shear exponent",
        "std": "standard deviation of the shear exponent",
        "absolute_mean": "mean of its absolute value",
        "absolute_std": "standard deviation of its absolute value",
    }
    outputs = {f"{prefix}shear_{name}": Output(dims, "1", text) for name, text in meanings.items()}
    return outputs | {f"{prefix}sample_count": Output(dims, "1", "number of samples", "int32")}


def _statistics(prefix: str, totals: Array, counts: Array) -> Found:
    weight, plain, squares, absolute = totals
    values = [
        *(ratio(plain, weight), deviation(plain, squares, weight)),
        *(ratio(absolute, weight), deviation(absolute, squares, weight), counts),
    ]
    found = dict(zip(_outputs(prefix, ()), values, strict=True))
    return found | {f"{prefix}status": status_of(weight)}
