"""The kind ``wind_climate``: the distribution of the wind speed, and a turbine's gross energy."""

from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field
from scipy.special import gamma, gammaln

from metocean_dist.core.flags import WARNING_TYPE, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import FileKey, Number, Unit
from metocean_dist.framework.kind import Bound, Inputs
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import Axis, even_edges
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.group_statistics import ClassifiedSamples, Weibull, weibull_with_status
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.sectors import sector_groups, sector_weights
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
from metocean_dist.methods.wind.power import STANDARD_DENSITY, PowerCurve

_MEAN_TOLERANCE, _POWER_TOLERANCE = 0.05, 0.1  # a Weibull that is further off is a poor fit


class WindClimate(WindTableKeys):
    """Compute the distribution of the wind speed, overall and by sector, and a turbine's energy.

    Calms count in the overall results, but lie in no sector. The gross energy comes from applying
    the power curve to every sample of the record, so it does not depend on the Weibull fit.
    """

    kind: ClassVar[str] = "wind_climate"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"hub_height": 120, "power_curve": "nrel_5mw", "fit": "wasp"},
        {"variable": "wind_speed"},
    )

    fit: Literal["ml", "wasp"] = Field(
        "ml",
        description=(
            "How the Weibull distribution is fitted. ml is maximum likelihood for the speeds above "
            "zero. wasp matches the mean cube of all speeds and the share above their mean."
        ),
    )
    bins: SpeedBins = even_edges(0, 1, 40)
    power_curve: Annotated[PowerCurve | None, FileKey()] = Field(
        None,
        description=(
            "The turbine's power curve, for the gross energy. Give nrel_5mw, a CSV file with "
            "columns of speed and power, or a table with the lists speed and power."
        ),
    )
    air_density: Annotated[Number, Unit("kg m-3")] = Field(
        STANDARD_DENSITY,
        ge=0.7,
        le=1.6,
        description=(
            "The air density at the hub, for the power density and the energy. The power curve is "
            "taken to hold for 1.225 kg/m3, and is adjusted to this density."
        ),
    )

    def bind(self, layout: Layout) -> Bound:
        keys = choose_wind(self, layout)
        return Bound(
            keys=keys,
            inputs=Inputs(wind_variables(keys)),
            coords=wind_coordinates(keys),
            outputs=_outputs(keys),
            notes=wind_notes(keys),
            steps=table_steps(keys),
            compute=partial(tabulate_sites, _tabulate, keys),
            memory=table_memory(layout, table_bytes=wind_table_bytes(keys, layout)),
            warm_up=partial(_warm_up, keys),
        )


def _outputs(keys: WindClimate) -> dict[str, Output]:
    outputs = _climate_outputs(keys, "", ()) | {
        "calm_frequency": Output((), "%", "share of the time without wind"),
        "speed_frequency": Output(("speed",), "%", "share of the time"),
    }
    if keys.power_curve:
        outputs["capacity_factor"] = Output((), "%", "gross capacity factor")
    if keys.direction:
        dims = ("sector",)
        by_sector = _climate_outputs(keys, "sector_", dims) | {
            "sector_frequency": Output(dims, "%", "share of the time"),
            "sector_speed_frequency": Output((*dims, "speed"), "%", "share of all the time"),
        }
        outputs |= with_flags("sector", dims, by_sector, warns=True)
    return outputs


def _climate_outputs(keys: WindClimate, prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
    """Declare the outputs that are given both overall and by sector."""
    outputs = {
        "wind_mean": Output(dims, "m s-1", "mean wind speed"),
        "weibull_scale": Output(dims, "m s-1", "Weibull scale"),
        "weibull_shape": Output(dims, "1", "Weibull shape"),
        "power_density": Output(dims, "W m-2", "mean wind power density"),
    }
    if keys.power_curve:
        outputs["gross_energy"] = Output(dims, "MWh year-1", "energy without wakes or losses")
    return {prefix + name: output for name, output in outputs.items()}


def _warm_up(keys: WindClimate) -> None:
    warm_up_wind_tables()
    if keys.power_curve:
        keys.power_curve.at(np.ones(1))


def _tabulate(keys: WindClimate, site: Site) -> Found:
    (speeds, faulty), sectors, axis = hub_speeds(keys, site), keys.sectors, Axis(keys.bins)
    valid, labels = np.isfinite(speeds), wind_sectors(keys, site, speeds)
    cells = Cells(site.months, valid, labels, sectors + 2)
    samples = ClassifiedSamples(cells, speeds)
    doubles = speeds.astype(float)
    cubes = cells.sums(doubles * doubles * doubles)
    energy = np.zeros_like(cubes)
    if keys.power_curve:
        energy = cells.sums(keys.power_curve.at(doubles, keys.air_density)) * (YEAR_HOURS / 1000)
    binned = Cells(
        site.months, valid, labels * axis.size + axis.labels(speeds), (sectors + 2) * axis.size
    )
    describe = partial(_describe_groups, keys, speeds, samples, cells, cubes)

    found = describe(cells.groups())
    weight = cells.total().sum()
    frequency = 100 * ratio(binned.total().reshape(sectors + 2, -1).sum(axis=0), weight)
    gross = ratio((cells.weights * energy).sum(), weight)
    implausible = flag(faulty > 0, WarningFlag.IMPLAUSIBLE_VALUES)
    found["warnings"] |= implausible | cells.warnings | WARNING_TYPE(axis.beyond(frequency))
    found |= {
        "speed_frequency": frequency,
        "calm_frequency": 100 * ratio(cells.total()[sectors], weight),
        "gross_energy": gross,
    }
    if keys.power_curve:
        found["capacity_factor"] = 1e5 * gross / (YEAR_HOURS * keys.power_curve.rated)
    if keys.direction:
        weights, warnings = sector_weights(site.months, cells.counts)
        groups = Groups(sector_groups(sectors), sectors, weights[:, None])
        weight = weights @ cells.counts[:, :-1].sum(axis=1)
        counts = binned.counts.reshape(12, sectors + 2, axis.size)
        table = 100 * ratio(np.einsum("m,msb->sb", weights, counts[:, :sectors]), weight)
        by_sector: Found = describe(groups) | {
            "frequency": table.sum(axis=1),
            "speed_frequency": table,
            "gross_energy": ratio(groups.total(energy), weight),
        }
        by_sector["warnings"] |= implausible | WARNING_TYPE(warnings)
        found |= {f"sector_{name}": values for name, values in by_sector.items()}
    return found


def _describe_groups(
    keys: WindClimate,
    speeds: Array,
    samples: ClassifiedSamples,
    cells: Cells,
    cubes: Array,
    groups: Groups,
) -> Found:
    """Compute each group's mean, Weibull fit and power density. ``cubes`` are sums by cell."""
    summary = samples.summary(groups, fit=keys.fit == "ml")
    mean_cube, weibull = ratio(groups.total(cubes), summary.weight), summary.weibull
    if keys.fit == "wasp":
        means = np.append(summary.mean, 0)[groups.of_cells(cells.counts.shape)]
        above = speeds > np.append(means, 0)[cells.tags]
        share_above = ratio(groups.total(cells.sums(above.astype(float))), summary.weight)
        weibull = _wasp_fit(summary.mean, mean_cube, share_above, summary.count)
    fitted_mean, fitted_cube = (weibull.scale**n * gamma(1 + n / weibull.shape) for n in (1, 3))
    poor = np.abs(fitted_mean - summary.mean) > _MEAN_TOLERANCE * summary.mean
    poor |= np.abs(fitted_cube - mean_cube) > _POWER_TOLERANCE * mean_cube
    return {
        "wind_mean": summary.mean,
        "weibull_scale": weibull.scale,
        "weibull_shape": weibull.shape,
        "power_density": 0.5 * keys.air_density * mean_cube,
        "status": earliest(status_of(summary.count), weibull.status),
        "warnings": flag(poor, WarningFlag.POOR_FIT),
    }


def _wasp_fit(mean: Array, mean_cube: Array, share_above: Array, count: Array) -> Weibull:
    """Find the Weibull that has this mean cube and this share above the record's mean speed."""
    with np.errstate(all="ignore"):
        wanted, excess = np.log(-np.log(share_above)), np.log(mean) - np.log(mean_cube) / 3

        def residual(shape: Array) -> Array:  # it falls as the shape grows, so bisection works
            return np.asarray(shape * (excess + gammaln(1 + 3 / shape) / 3) - wanted)

        low, high = np.full(len(mean), 0.1), np.full(len(mean), 100.0)
        bracketed = (residual(low) > 0) & (residual(high) < 0)
        for _ in range(45):
            shape = np.sqrt(low * high)
            higher = residual(shape) > 0
            low, high = np.where(higher, shape, low), np.where(higher, high, shape)
        scale = np.cbrt(mean_cube / gamma(1 + 3 / shape))
    all_equal = ~(excess < -1e-9)
    shape = np.where(all_equal, 0, np.where(bracketed, shape, np.nan))
    return weibull_with_status(shape, scale, count)
