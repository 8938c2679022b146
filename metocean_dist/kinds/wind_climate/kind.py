"""The analysis ``wind_climate``."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field
from scipy.special import gamma

from metocean_dist.core.flags import WARNING_TYPE, WarningFlag, earliest, flag
from metocean_dist.core.layout import Array, Layout
from metocean_dist.core.settings import Number
from metocean_dist.framework.outputs import Output
from metocean_dist.methods.bins import EDGES, Axis, Bins, even_edges
from metocean_dist.methods.cells import Cells, Groups
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.moments import ratio
from metocean_dist.methods.outputs import Found, status_of, with_flags
from metocean_dist.methods.ranked import Ranked
from metocean_dist.methods.sectors import by_direction, sector_groups
from metocean_dist.methods.tabulation import Site
from metocean_dist.methods.weibull import wasp_fit
from metocean_dist.methods.wind.base import WindTable
from metocean_dist.methods.wind.power import STANDARD_DENSITY, PowerCurve

_MEAN_OFF, _CUBE_OFF = 0.05, 0.1


class WindClimate(WindTable):
    """The distribution of the wind at a height, overall and by sector, and a turbine's energy.

    A calm is in no sector. Maximum likelihood fits the speeds above zero; the WAsP fit keeps the
    mean cube and the share above the mean of all. The energy is that of the record, not of the fit.
    """

    kind: ClassVar[str] = "wind_climate"
    file_keys: ClassVar[tuple[str, ...]] = ("power_curve",)
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"hub_height": 120, "power_curve": "nrel_5mw", "fit": "wasp"},
        {"variable": "wind_speed"},
    )

    fit: Literal["ml", "wasp"] = Field("ml", description="ml (maximum likelihood) or wasp.")
    bins: Bins = Field(even_edges(0, 1, 40), description=f"In m/s: {EDGES}")
    power_curve: PowerCurve | None = Field(
        None,
        description=(
            "nrel_5mw; a CSV file with columns of speed and power; or a table with the lists "
            "speed (m/s) and power (kW)."
        ),
    )
    air_density: Number = Field(
        STANDARD_DENSITY,
        ge=0.7,
        le=1.6,
        description="In kg/m3, for the power density. The power curve is taken to be for 1.225.",
    )

    def for_hindcast(self, layout: Layout) -> Self:
        return self.with_wind(layout)

    def outputs(self) -> dict[str, Output]:
        outputs = self._of_group("", ()) | {
            "calm_frequency": Output((), "%", "share of the time without wind"),
            "speed_frequency": Output(("speed",), "%", "share of the time"),
        }
        if self.power_curve:
            outputs["capacity_factor"] = Output((), "%", "gross energy over that at rated power")
        if self.direction:
            dims = ("sector",)
            shares = {
                "sector_frequency": Output(dims, "%", "share of the time"),
                "sector_speed_frequency": Output((*dims, "speed"), "%", "share of all the time"),
            }
            outputs |= with_flags("sector", dims, self._of_group("sector_", dims) | shares, True)
        return outputs

    def _of_group(self, prefix: str, dims: tuple[str, ...]) -> dict[str, Output]:
        outputs = {
            "wind_mean": Output(dims, "m s-1", "mean wind speed"),
            "weibull_scale": Output(dims, "m s-1", "Weibull scale"),
            "weibull_shape": Output(dims, "1", "Weibull shape"),
            "power_density": Output(dims, "W m-2", "mean power of the wind"),
        }
        if self.power_curve:
            outputs["gross_energy"] = Output(dims, "MWh year-1", "energy without wakes or losses")
        return {prefix + name: output for name, output in outputs.items()}

    def warm_up(self) -> None:
        super().warm_up()
        if self.power_curve:
            self.power_curve.at(np.ones(1))

    def tabulate(self, site: Site) -> Found:
        (speeds, faulty), count = self.hub_speeds(site.__getitem__, site.layout), self.sectors
        valid, labels = np.isfinite(speeds), self.sector_labels(site, speeds)
        cells, axis = Cells(site.months, valid, labels, count + 2), Axis(self.bins)
        ranked = Ranked(cells, speeds)
        exact = speeds.astype(float)
        cubes = cells.sums(exact * exact * exact)
        energy = np.zeros_like(cubes)
        if self.power_curve:
            power = self.power_curve.at(exact, self.air_density)
            energy = cells.sums(power) * (YEAR_HOURS / 1000)
        binned = Cells(
            site.months, valid, labels * axis.size + axis.labels(speeds), (count + 2) * axis.size
        )
        counts = binned.counts.reshape(12, count + 2, axis.size)

        found = self._describe(speeds, ranked, cells, cells.groups(), cubes)
        time = cells.total().sum()
        frequency = 100 * ratio(binned.total().reshape(count + 2, -1).sum(axis=0), time)
        gross = ratio((cells.weights * energy).sum(), time)
        general = flag(faulty > 0, WarningFlag.IMPLAUSIBLE_VALUES)
        found["warnings"] |= general | cells.warnings | WARNING_TYPE(axis.beyond(frequency))
        found |= {
            "speed_frequency": frequency,
            "calm_frequency": 100 * ratio(cells.total()[count], time),
            "gross_energy": gross,
        }
        if self.power_curve:
            found["capacity_factor"] = 1e5 * gross / (YEAR_HOURS * self.power_curve.rated)
        if self.direction:
            weights, warnings = by_direction(site.months, cells.counts)
            groups = Groups(sector_groups(count), count, weights[:, None])
            time = weights @ cells.counts[:, :-1].sum(axis=1)
            table = 100 * ratio(np.einsum("m,msb->sb", weights, counts[:, :count]), time)
            by_sector: Found = self._describe(speeds, ranked, cells, groups, cubes) | {
                "frequency": table.sum(axis=1),
                "speed_frequency": table,
                "gross_energy": ratio(groups.total(energy), time),
            }
            by_sector["warnings"] |= general | WARNING_TYPE(warnings)
            found |= {f"sector_{name}": values for name, values in by_sector.items()}
        return found

    def _describe(
        self, speeds: Array, ranked: Ranked, cells: Cells, groups: Groups, cubes: Array
    ) -> Found:
        summary = ranked.summary(groups, fit=self.fit == "ml")
        cube, weibull = ratio(groups.total(cubes), summary.weight), summary.weibull
        if self.fit == "wasp":
            means = np.append(summary.mean, 0)[groups.places(cells.counts.shape)]
            above = speeds > np.append(means, 0)[cells.tags]
            share = ratio(groups.total(cells.sums(above.astype(float))), summary.weight)
            weibull = wasp_fit(summary.mean, cube, share, summary.count)
        fitted_mean, fitted_cube = (weibull.scale**n * gamma(1 + n / weibull.shape) for n in (1, 3))
        poor = np.abs(fitted_mean - summary.mean) > _MEAN_OFF * summary.mean
        poor |= np.abs(fitted_cube - cube) > _CUBE_OFF * cube
        return {
            "wind_mean": summary.mean,
            "weibull_scale": weibull.scale,
            "weibull_shape": weibull.shape,
            "power_density": 0.5 * self.air_density * cube,
            "status": earliest(status_of(summary.count), weibull.status),
            "warnings": flag(poor, WarningFlag.POOR_FIT),
        }
