"""The kind ``turbulence``: turbulence intensity, and the IEC class that a site needs."""

import re
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag, flag
from metocean_dist.core.layout import AVERAGING, DERIVED, Array, Layout, describe_step
from metocean_dist.core.settings import Number, Unit, Whole, distinct
from metocean_dist.core.variable_names import at_height, height_of, nearest_wind, require_height
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Output
from metocean_dist.kinds.turbulence import iec
from metocean_dist.kinds.turbulence.boundary_layer import (
    BoundaryLayerKeys,
    check_model,
    model_variables,
    model_wind,
    warm_up_model,
)
from metocean_dist.methods.bins import Axis, bin_centres, even_edges
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.group_statistics import GROUP_BYTES, ClassifiedSamples
from metocean_dist.methods.input_checks import require_speed
from metocean_dist.methods.keys import Name
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import sector_weights
from metocean_dist.methods.tabulation import Site, table_memory, table_steps, tabulate_sites
from metocean_dist.methods.wind import hub_wind
from metocean_dist.methods.wind.hub_wind import SpeedBins, WindTableKeys

_SUDDEN_RISE, _LOWEST_DETRENDED = 1.4, 0.08  # a ratio of successive intensities, and an intensity
_UNMODELLED_SHARE = 0.05  # if the model fails for more of the winds, there are many gaps
_NORMAL_P90 = 1.2815515655446004  # the 90th percentile of the standard normal distribution
_STD_STEM, _IEC_CLASS = "wind_speed_std", r"(I{1,3})(A\+|A|B|C)"
_LONGEST_STEP = 0.5  # hours; with a longer step, one sample says little about the next


class Turbulence(BoundaryLayerKeys, WindTableKeys):
    """Compute the turbulence intensity by wind speed and sector, and the IEC class of the site.

    The intensity is the standard deviation of the wind speed divided by the mean speed at the hub.
    The turbulence category is the lowest whose normal turbulence model lies above the 90th
    percentile of the intensity in every bin of speed_range. The wind class follows from the mean
    speed alone, so check the class's 50-year wind as well.
    """

    kind: ClassVar[str] = "turbulence"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"detrend": True}, {"method": "model"})

    method: Literal["measured", "model"] = Field(
        "measured",
        description=(
            "Where the standard deviation of the wind speed comes from. measured reads it from the "
            "input. model estimates it from the mean wind, and holds only for the open sea."
        ),
    )
    std: Name | None = Field(
        None,
        description=(
            "The variable with the measured standard deviation of the wind speed. By default it is "
            "the one at the height of the wind speed."
        ),
    )
    detrend: StrictBool | None = Field(
        None,
        description=(
            "Whether to remove sudden rises of the measured turbulence intensity. A value above 8% "
            "that is over 1.4 times the previous value is replaced by the previous value. By "
            "default this is done if the time step is at most 30 minutes."
        ),
    )
    bins: SpeedBins = (0, *even_edges(1.5, 1, 33.5))
    speed_range: Annotated[tuple[Number, Number], Unit("m s-1")] = Field(
        (7, 25),
        description=(
            "The lowest and highest centre of the speed bins that decide the turbulence category. "
            "Each sector's overall intensity also comes from these bins alone."
        ),
    )
    min_samples: Whole = Field(
        10,
        ge=1,
        description="The number of samples that a speed bin needs to count towards the category.",
    )
    iec_class: Annotated[str, Field(pattern=f"^{_IEC_CLASS}$")] | None = Field(
        None,
        description=(
            "The IEC class, such as IB, whose normal and extreme turbulence models are given for "
            "comparison. By default it is the class that is found for the site."
        ),
    )

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        of_model = ("boundary_layer_height", "obukhov_length", "latitude")
        for key in ("std", "exponent", "heights") if self.method == "model" else of_model:
            if getattr(self, key) is not None:
                raise ValueError(
                    f"the method {self.method} takes no {key}. Remove {key}, or change the method."
                )
        if not _bins_in_range(self).any():
            raise ValueError("no bin has its centre in speed_range. Widen the range.")
        return self

    def bind(self, layout: Layout) -> Bound:
        choose = _choose_for_model if self.method == "model" else _choose_measurements
        keys = choose(self, layout)
        measured = [keys.std] if keys.std else []
        names = (*hub_wind.wind_variables(keys), *model_variables(keys), *measured)
        groups = len(keys.bins) * (keys.sectors if keys.direction else 1)
        table_bytes = hub_wind.wind_table_bytes(keys, layout) + GROUP_BYTES * groups
        return Bound(
            keys=keys,
            inputs=Inputs(distinct(names)),
            coords=hub_wind.wind_coordinates(keys),
            outputs=_outputs(keys),
            notes=_notes(keys),
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=table_memory(layout, 140, table_bytes),
            warm_up=partial(_warm_up, keys),
        )


def _choose_for_model(keys: Turbulence, layout: Layout) -> Turbulence:
    """Fill in and check the inputs of the method ``model``."""
    keys = hub_wind.choose_wind(keys, layout, power_law=False)
    require_height(str(keys.variable), layout)
    check_model(keys, layout)
    return keys.model_copy(update={"detrend": False})


def _choose_measurements(keys: Turbulence, layout: Layout) -> Turbulence:
    """Fill in and check a wind speed and the standard deviation that was measured with it."""
    variable = keys.variable
    if not variable and (std := keys.std or nearest_wind(layout, keys.hub_height, _STD_STEM)):
        variable = std.replace("_std", "") if std.startswith(_STD_STEM) else None
    keys = hub_wind.choose_wind(keys.model_copy(update={"variable": variable}), layout)
    std = keys.std or _default_std(str(keys.variable), layout)
    require_speed(layout, std)
    averaging = layout.fields[std].attrs.get(AVERAGING)
    short_step = layout.time.step_hours <= _LONGEST_STEP
    if averaging == describe_step(layout.time.step) and not short_step:
        raise InputError(
            f"'{std}' is a mean over {averaging}, which hides the turbulence's peaks. Remove the "
            "hindcast's key step, so that it is read at its own step of ten minutes."
        )
    detrend = short_step if keys.detrend is None else keys.detrend
    return keys.model_copy(update={"std": std, "detrend": detrend})


def _default_std(speed: str, layout: Layout) -> str:
    """Name the standard deviation at a wind speed's height, or the nearest for a derived speed."""
    height = height_of(speed, layout)
    std: str | None = at_height(height or 0, _STD_STEM)
    if DERIVED in layout.fields[speed].attrs:
        std = nearest_wind(layout, height, _STD_STEM)
    if std is None or std not in layout.fields:
        raise InputError(
            f"the hindcast has no standard deviation of '{speed}'. Name it in std, or for the open "
            'sea set method = "model".'
        )
    return std


def _bins_in_range(keys: Turbulence) -> Array:
    """Mark the speed bins whose centres lie in ``speed_range``."""
    centres = bin_centres(keys.bins)
    return np.asarray((centres >= keys.speed_range[0]) & (centres <= keys.speed_range[1]))


def _notes(keys: Turbulence) -> dict[str, str]:
    if keys.method == "measured":
        return hub_wind.wind_notes(keys) | {"turbulence": f"{keys.std}, taken to hold at the hub"}
    air = "neutral air" if keys.obukhov_length is None else "the given stability"
    return {"turbulence": f"modelled for the open sea from {keys.variable}, in {air}"}


def _outputs(keys: Turbulence) -> dict[str, Output]:
    def coded(limits: dict[str, float], meaning: str) -> Output:
        return Output((), None, meaning, "uint8", iec.class_attrs(limits))

    outputs = {
        "wind_mean": Output((), "m s-1", "mean wind speed"),
        "wind_class": coded(iec.MEAN_SPEEDS, "lowest IEC wind class for the mean speed"),
        "reference_intensity": Output((), "1", "lowest Iref whose normal model covers the site"),
        "turbulence_category": coded(iec.INTENSITIES, "lowest IEC turbulence category"),
        "ntm_intensity": Output(("speed",), "1", "intensity of the IEC normal turbulence model"),
        "etm_intensity": Output(("speed",), "1", "intensity of the IEC extreme turbulence model"),
    }
    if keys.detrend:
        outputs["detrended_fraction"] = Output((), "1", "share of samples lowered by detrending")
    meanings = {"mean": "mean", "std": "standard deviation", "p90": "90th percentile"}
    for dims in [("speed",), *([("sector",), ("sector", "speed")] if keys.direction else [])]:
        prefix = "_".join(dims)
        table = {
            f"{prefix}_intensity_{name}": Output(dims, "1", f"{text} of the turbulence intensity")
            for name, text in meanings.items()
        }
        table[f"{prefix}_sample_count"] = Output(dims, "1", "number of samples", "int32")
        outputs |= with_flags(prefix, dims, table, warns=dims == ("sector",))
    return outputs


def _warm_up(keys: Turbulence) -> None:
    hub_wind.warm_up_wind_tables()
    if keys.method == "model":
        warm_up_model()


def _tabulate(keys: Turbulence, site: Site) -> Found:
    scatter, gappy = None, False
    if keys.method == "model":
        height = require_height(str(keys.variable), site.layout)
        model = model_wind(keys, site, str(keys.variable), height, keys.hub_height or height)
        if model is None:
            return _out_of_range(keys)
        speeds, deviations, scatter = model.speeds, model.deviations, model.scatter
        implausible, observed = model.implausible, np.isfinite(site[keys.variable]).sum()
        gappy = np.isfinite(speeds).sum() < (1 - _UNMODELLED_SHARE) * observed
    else:
        speeds, faulty = hub_wind.hub_speeds(keys, site)
        deviations, implausible = site[keys.std], faulty > 0
    without_calms = np.where(speeds > 0, speeds, np.nan).astype(float)
    raw = deviations / without_calms
    intensities = _detrend(raw) if keys.detrend else raw
    variances = None if scatter is None else np.square(scatter / without_calms)
    found = _intensity_tables(keys, site, speeds, intensities, variances)
    warned = flag(implausible, WarningFlag.IMPLAUSIBLE_VALUES) | flag(gappy, WarningFlag.MANY_GAPS)
    for name in found.keys() & {"warnings", "sector_warnings"}:
        found[name] = found[name] | warned
    found["detrended_fraction"] = ratio((intensities < raw).sum(), np.isfinite(raw).sum())
    return found | _classify(keys, site.months.mean(speeds), found)


def _out_of_range(keys: Turbulence) -> Found:
    """Set every status of a site at which the model does not hold."""
    shapes = {
        "status": (),
        "speed_status": (len(keys.bins),),
        "sector_status": (keys.sectors,),
        "sector_speed_status": (keys.sectors, len(keys.bins)),
    }
    return {name: np.full(shape, Status.OUT_OF_RANGE) for name, shape in shapes.items()}


def _detrend(intensities: Array) -> Array:
    """Replace each sudden rise of the intensity by the value before (C2Wind 2024, section 4.1)."""
    before = np.append(np.nan, intensities[:-1])
    sudden = (intensities > _SUDDEN_RISE * before) & (intensities > _LOWEST_DETRENDED)
    return np.where(sudden, before, intensities)


def _intensity_tables(
    keys: Turbulence, site: Site, speeds: Array, intensities: Array, variances: Array | None
) -> Found:
    """Tabulate the intensities by speed, by sector, and by both.

    Modelled intensities are expected values, and ``variances`` is the scatter about each. It is
    added to the variance within a bin, and the P90 is then that of a normal distribution.
    """
    axis, sectors = Axis(keys.bins), keys.sectors
    labels = hub_wind.wind_sectors(keys, site) * axis.size + axis.labels(speeds)
    cells = Cells(site.months, np.isfinite(intensities), labels, (sectors + 2) * axis.size)
    samples = ClassifiedSamples(cells, intensities)
    variance_sums = None if variances is None else cells.sums(variances)

    def table(prefix: str, groups: Groups) -> Found:
        each = samples.summary(groups, percentiles=[90])
        std, p90 = each.std, each.percentiles[:, 0]
        if variance_sums is not None:
            std = np.sqrt(std**2 + ratio(groups.total(variance_sums), each.weight))
            p90 = each.mean + _NORMAL_P90 * std
        named: Found = {"intensity_mean": each.mean, "intensity_std": std, "intensity_p90": p90}
        named |= {"sample_count": each.count, "status": status_of(each.count)}
        return {f"{prefix}_{name}": values for name, values in named.items()}

    label = np.arange((sectors + 2) * axis.size)
    sector, speed = np.divmod(label, axis.size)
    found = table("speed", cells.groups(speed, axis.size))
    counts = found["speed_sample_count"]
    beyond = axis.beyond(100 * ratio(counts, counts.sum()))
    found["warnings"] = cells.warnings | WARNING_TYPE(beyond)
    if keys.direction:
        by_sector = cells.counts.reshape(12, sectors + 2, -1).sum(axis=2)
        weights, warnings = sector_weights(site.months, by_sector)
        group = np.where((sector < sectors) & _bins_in_range(keys)[speed], sector, -1)
        found |= table("sector", Groups(group, sectors, weights[:, None]))
        group = np.where(sector < sectors, label, -1)
        found |= table("sector_speed", Groups(group, sectors * axis.size, weights[:, None]))
        found["sector_warnings"] = np.full(sectors, warnings)
    return found


def _classify(keys: Turbulence, site_mean: float, tables: Found) -> Found:
    """Find the site's IEC wind class and turbulence category, and their turbulence models."""
    counts, centres = tables["speed_sample_count"], bin_centres(keys.bins)
    deciding = _bins_in_range(keys) & (counts >= keys.min_samples)
    found: Found = {"wind_mean": site_mean}
    found["status"] = Status.TOO_FEW_EVENTS if counts.any() else Status.NO_DATA
    class_mean = reference = np.nan
    if not np.isnan(site_mean):
        found["wind_class"], class_mean = iec.lowest_class(iec.MEAN_SPEEDS, site_mean)
    if deciding.any():
        needed = (tables["speed_intensity_p90"] / iec.normal_intensity(centres, 1))[deciding].max()
        found["turbulence_category"], reference = iec.lowest_class(iec.INTENSITIES, needed)
        found |= {"reference_intensity": needed, "status": Status.OK}
    if chosen := re.fullmatch(_IEC_CLASS, keys.iec_class or ""):
        class_mean, reference = iec.MEAN_SPEEDS[chosen[1]], iec.INTENSITIES[chosen[2]]
    return found | {
        "ntm_intensity": iec.normal_intensity(centres, reference),
        "etm_intensity": iec.extreme_intensity(centres, reference, class_mean),
    }
