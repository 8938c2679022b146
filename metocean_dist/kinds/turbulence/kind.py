"""The analysis ``turbulence``."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, StrictBool, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import DERIVED, Array, Layout, describe_step
from metocean_dist.core.settings import Number, Whole, distinct
from metocean_dist.core.variable_names import (
    at_height,
    height_of,
    nearest_wind,
    require_height,
)
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Output
from metocean_dist.kinds.turbulence import iec
from metocean_dist.kinds.turbulence.boundary_layer import BoundaryLayer, warm_up_model
from metocean_dist.methods.bins import EDGES, Axis, Bins, bin_centres, even_edges
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.input_checks import require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.ranked import GROUP_BYTES, Ranked
from metocean_dist.methods.sectors import by_direction
from metocean_dist.methods.tabulation import Site
from metocean_dist.methods.wind.base import WindTable

_JUMP, _TURBULENT = 1.4, 0.08
_UNMODELLED_SHARE = 0.05
_NORMAL_P90 = 1.2815515655446004
_STD, _CLASS = "wind_speed_std", r"(I{1,3})(A\+|A|B|C)"
_LONGEST_STEP = 0.5  # hours: beyond it, a sample says little of the next


def _detrended(intensities: Array) -> Array:
    """An intensity over 8% that is 40% above the one before becomes that one (C2Wind 2024, 4.1)."""
    before = np.append(np.nan, intensities[:-1])
    return np.where(
        (intensities > _JUMP * before) & (intensities > _TURBULENT), before, intensities
    )


class Turbulence(BoundaryLayer, WindTable):
    """Turbulence intensity by wind speed and sector, and the IEC class that the site meets.

    The intensity is the standard deviation of the speed over its mean at the hub. The category is
    the lowest whose normal model lies above the P90 of every bin in speed_range. The wind class
    follows from the mean speed alone: check its 50-year wind as well.
    """

    kind: ClassVar[str] = "turbulence"
    revision: ClassVar[int] = 2
    sample_bytes: ClassVar[int] = 140
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"detrend": True}, {"method": "model"})

    method: Literal["measured", "model"] = Field(
        "measured", description="measured, or model: from the mean wind over the open sea."
    )
    std: Name | None = Field(
        None, description="The speed's standard deviation. By default the one at its height."
    )
    detrend: StrictBool | None = Field(
        None, description="Whether to undo sudden rises. By default, if the step is up to 30 min."
    )
    bins: Bins = Field((0, *even_edges(1.5, 1, 33.5)), description=f"In m/s: {EDGES}")
    speed_range: tuple[Number, Number] = Field(
        (7, 25), description="The bins in m/s that decide the category, and count for a sector."
    )
    min_samples: Whole = Field(10, ge=1, description="A bin needs these to decide the category.")
    iec_class: Annotated[str, Field(pattern=f"^{_CLASS}$")] | None = Field(
        None, description="The class of the IEC models, such as IB. By default the site's."
    )

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        model = ("boundary_layer_height", "obukhov_length", "latitude")
        for key in ("std", "exponent", "heights") if self.method == "model" else model:
            if getattr(self, key) is not None:
                raise ValueError(f"the method {self.method} takes no {key}. Remove one of the two.")
        if not self._in_range.any():
            raise ValueError("no bin has its centre in speed_range. Widen it.")
        return self

    def for_hindcast(self, layout: Layout) -> Self:
        if self.method == "model":
            return self.with_wind(layout, fitted=False).model_copy(update={"detrend": False})
        variable = self.variable
        if not variable and (std := self.std or nearest_wind(layout, self.hub_height, _STD)):
            variable = std.replace("_std", "") if std.startswith(_STD) else None
        filled = self.model_copy(update={"variable": variable}).with_wind(layout)
        name, std = str(filled.variable), self.std
        if not std and name in layout.fields:
            height = height_of(name, layout)
            std = at_height(height or 0, _STD)
            if DERIVED in layout.fields[name].attrs:
                std = nearest_wind(layout, height, _STD)
            if std not in layout.fields:
                raise InputError(
                    f"the hindcast has no standard deviation of '{name}'. Name it in std, or "
                    'for the open sea set method = "model".'
                )
        detrend = layout.time.step_hours <= _LONGEST_STEP if self.detrend is None else self.detrend
        return filled.model_copy(update={"std": std, "detrend": detrend})

    def inputs(self) -> Inputs:
        return Inputs(distinct((*self.wind_names, *self.model_names, *filter(None, [self.std]))))

    def notes(self) -> dict[str, str]:
        if self.method == "measured":
            return self.wind_notes() | {"turbulence": f"{self.std}, taken to hold at the hub"}
        air = "neutral air" if self.obukhov_length is None else "the given stability"
        return {"turbulence": f"modelled for the open sea from {self.variable}, in {air}"}

    def outputs(self) -> dict[str, Output]:
        def code(limits: dict[str, float], meaning: str) -> Output:
            return Output((), None, meaning, "uint8", iec.class_attrs(limits))

        outputs = {
            "wind_mean": Output((), "m s-1", "mean wind speed"),
            "wind_class": code(iec.MEAN_SPEEDS, "lowest IEC class for that mean"),
            "reference_intensity": Output(
                (), "1", "lowest Iref whose normal model covers the site"
            ),
            "turbulence_category": code(iec.INTENSITIES, "lowest IEC category for that Iref"),
            "ntm_intensity": Output(("speed",), "1", "intensity of the class's normal model"),
            "etm_intensity": Output(("speed",), "1", "intensity of the class's extreme model"),
        }
        if self.detrend:
            outputs["detrended_fraction"] = Output(
                (), "1", "share of the samples that were lowered"
            )
        for dims in [("speed",), *([("sector",), ("sector", "speed")] if self.direction else [])]:
            prefix = "_".join(dims)
            meanings = {"mean": "mean", "std": "standard deviation", "p90": "90th percentile"}
            table = {
                f"{prefix}_intensity_{name}": Output(
                    dims, "1", f"{text} of the turbulence intensity"
                )
                for name, text in meanings.items()
            }
            table[f"{prefix}_sample_count"] = Output(dims, "1", "number of samples", "int32")
            outputs |= with_flags(prefix, dims, table, dims == ("sector",))
        return outputs

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        coords = super().coordinates(layout)
        if self.method == "model":
            require_height(str(self.variable), layout)
            self.check_model(layout)
        else:
            require_speed(layout, str(self.std))
            self._check_averaging(layout)
        return coords

    def _check_averaging(self, layout: Layout) -> None:
        stated = layout.fields[str(self.std)].attrs.get("averaging_time")
        if stated == describe_step(layout.time.step) and layout.time.step_hours > _LONGEST_STEP:
            raise InputError(
                f"'{self.std}' is a mean over {stated}, which hides the turbulence's peaks. Read "
                "it at its own step of ten minutes, without the key step."
            )

    def memory(self, layout: Layout) -> Memory:
        groups = len(self.bins) * self.sectors if self.direction else len(self.bins)
        return Memory(per_task=super().memory(layout).per_task + GROUP_BYTES * groups)

    def warm_up(self) -> None:
        super().warm_up()
        if self.method == "model":
            warm_up_model()

    @property
    def _in_range(self) -> Array:
        centres = bin_centres(self.bins)
        return np.asarray((centres >= self.speed_range[0]) & (centres <= self.speed_range[1]))

    def tabulate(self, site: Site) -> Found:
        scatter, faulty, gappy = None, 0, False
        if self.method == "model":
            height = require_height(str(self.variable), site.layout)
            model = self.modelled(site, str(self.variable), (height, self.hub_height or height))
            if model is None:
                statuses = (name for name in self.outputs() if name.endswith("_status"))
                shapes = {"speed": len(self.bins), "sector": self.sectors}
                return {"status": Status.OUT_OF_RANGE} | {
                    name: np.full([shapes[d] for d in name.split("_")[:-1]], Status.OUT_OF_RANGE)
                    for name in statuses
                }
            speeds, deviations, scatter = model.speeds, model.deviations, model.scatter
            faulty = model.implausible
            known = np.isfinite(site[self.variable]).sum()
            gappy = np.isfinite(speeds).sum() < (1 - _UNMODELLED_SHARE) * known
        else:
            (speeds, faulty), deviations = (
                self.hub_speeds(site.__getitem__, site.layout),
                site[self.std],
            )
        moving = np.where(speeds > 0, speeds, np.nan).astype(float)
        raw = deviations / moving
        intensities = _detrended(raw) if self.detrend else raw
        variances = None if scatter is None else np.square(scatter / moving)
        found = self._tables(site, speeds, intensities, variances)
        lost = flag(faulty > 0, WarningFlag.IMPLAUSIBLE_VALUES) | flag(gappy, WarningFlag.MANY_GAPS)
        for name in found.keys() & {"warnings", "sector_warnings"}:
            found[name] = found[name] | lost
        found["detrended_fraction"] = ratio((intensities < raw).sum(), np.isfinite(raw).sum())
        return found | self._classes(site.months.mean(speeds), found)

    def _tables(
        self, site: Site, speeds: Array, intensities: Array, variances: Array | None
    ) -> Found:
        axis, count = Axis(self.bins), self.sectors
        labels = self.sector_labels(site) * axis.size + axis.labels(speeds)
        cells = Cells(site.months, np.isfinite(intensities), labels, (count + 2) * axis.size)
        ranked, within = (
            Ranked(cells, intensities),
            None if variances is None else cells.sums(variances),
        )

        def table(prefix: str, groups: Groups) -> Found:
            each = ranked.summary(groups, percentiles=[90])
            std, p90 = each.std, each.percentiles[:, 0]
            if within is not None:
                std = np.sqrt(std**2 + ratio(groups.total(within), each.weight))
                p90 = each.mean + _NORMAL_P90 * std
            named: Found = {"intensity_mean": each.mean, "intensity_std": std, "intensity_p90": p90}
            named |= {"sample_count": each.count, "status": status_of(each.count)}
            return {f"{prefix}_{name}": values for name, values in named.items()}

        cell = np.arange((count + 2) * axis.size)
        sector, speed = np.divmod(cell, axis.size)
        found = table("speed", cells.groups(speed, axis.size))
        counts = found["speed_sample_count"]
        found["warnings"] = cells.warnings | WARNING_TYPE(
            axis.beyond(100 * ratio(counts, counts.sum()))
        )
        if self.direction:
            weights, warnings = by_direction(
                site.months, cells.counts.reshape(12, count + 2, -1).sum(2)
            )
            of = np.where((sector < count) & self._in_range[speed], sector, -1)
            found |= table("sector", Groups(of, count, weights[:, None]))
            of = np.where(sector < count, cell, -1)
            found |= table("sector_speed", Groups(of, count * axis.size, weights[:, None]))
            found["sector_warnings"] = np.full(count, warnings)
        return found

    def _classes(self, mean: float, found: Found) -> Found:
        counts, centres = found["speed_sample_count"], bin_centres(self.bins)
        deciding = self._in_range & (counts >= self.min_samples)
        classes: Found = {"wind_mean": mean}
        classes["status"] = Status.TOO_FEW_EVENTS if counts.any() else Status.NO_DATA
        mean_speed = reference = np.nan
        if not np.isnan(mean):
            classes["wind_class"], mean_speed = iec.lowest_class(iec.MEAN_SPEEDS, mean)
        if deciding.any():
            needed = (found["speed_intensity_p90"] / iec.normal_intensity(centres, 1))[
                deciding
            ].max()
            classes["turbulence_category"], reference = iec.lowest_class(iec.INTENSITIES, needed)
            classes |= {"reference_intensity": needed, "status": Status.OK}
        if chosen := re.fullmatch(_CLASS, self.iec_class or ""):
            mean_speed, reference = iec.MEAN_SPEEDS[chosen[1]], iec.INTENSITIES[chosen[2]]
        return classes | {
            "ntm_intensity": iec.normal_intensity(centres, reference),
            "etm_intensity": iec.extreme_intensity(centres, reference, mean_speed),
        }
