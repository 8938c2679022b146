"""The analysis ``wave_by_wave``."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Arrays, Layout, TimeAxis
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.kind import Inputs, Memory
from metocean_dist.framework.outputs import Block, Output, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.wave_by_wave.binned import LIBRARY_BYTES, add_binned, warm_up_binning
from metocean_dist.kinds.wave_by_wave.fatigue_settings import FatigueSettings
from metocean_dist.kinds.wave_by_wave.fatigue_states import SPECTRA_AT_ONCE, SeaStates
from metocean_dist.kinds.wave_by_wave.spectra import SHORTEST_PEAK
from metocean_dist.kinds.wave_by_wave.tally import Tally
from metocean_dist.methods.bins import bin_coordinates
from metocean_dist.methods.coordinates import key_units
from metocean_dist.methods.periods import Calendar
from metocean_dist.methods.sectors import sector_coordinate, sector_of
from metocean_dist.methods.waves import simulation

_CLASS_STATES, _FIT_CLASSES = 10, 3  # the fewest
_LONG_WAVES = 0.001
_CELL = ("wave_height", "wave_period")


class WaveByWave(FatigueSettings, Analysis[Tile]):
    """The yearly number of individual waves by height, period and direction, for fatigue.

    Each sample is a sea state that lasts one step. Its surface is simulated as a Gaussian process,
    from the hindcast's spectrum where there is one and from JONSWAP elsewhere, and cut into waves
    at the zero down-crossings. Counts are per year of valid data. The period of a sea state's
    highest wave is fitted as T_Hmax = a Hmax^b. Without directions, nothing is given by sector.
    """

    kind: ClassVar[str] = "wave_by_wave"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"sectors": 8, "gamma": 3.3},)

    def for_hindcast(self, layout: Layout) -> Self:
        return self.with_inputs(layout)

    def inputs(self) -> Inputs:
        return Inputs(self.series_names, (self.spectrum,) if isinstance(self.spectrum, str) else ())

    def outputs(self) -> dict[str, Output]:
        yearly, by_height = "year-1", ("wave_height",)
        equivalent = "mean of H^m to the power 1 / m, free of the bins"
        by_sector = {
            "wave_count": Output(("sector", *_CELL), yearly, "waves a year in the sector"),
            "undirected_wave_count": Output(_CELL, yearly, "waves a year without a direction"),
            "equivalent_height": Output(
                ("sector", "exponent"), "m", f"the sector's {equivalent}; 0 without waves"
            ),
        }
        return (by_sector if self.direction else {}) | {
            "omni_wave_count": Output(_CELL, yearly, "waves a year, with a direction or without"),
            "omni_equivalent_height": Output(("exponent",), "m", equivalent),
            "waves_per_year": Output((), yearly, "all waves a year"),
            "hmax_count": Output(by_height, yearly, "sea states a year with their Hmax in the bin"),
            "hmax_mean": Output(by_height, "m", "mean Hmax in the bin; NaN if it is empty"),
            "t_hmax_mean": Output(by_height, "s", "mean T_Hmax in the bin; NaN if it is empty"),
            "t_hmax_scale": Output((), "s", "a of T_Hmax = a (Hmax / 1 m)^b"),
            "t_hmax_exponent": Output((), "1", "b of T_Hmax = a (Hmax / 1 m)^b"),
            "fit_lowest_hmax": Output((), "m", "lowest mean Hmax in the fit"),
            "fit_highest_hmax": Output((), "m", "highest mean Hmax in the fit"),
            "record_years": Output((), "year", "valid data, calms included"),
            "calm_fraction": Output((), "1", "share of the valid samples without waves"),
            "spectral_fraction": Output((), "1", "share of the valid samples with a spectrum"),
        }

    def coordinates(self, layout: Layout) -> dict[str, xr.Variable]:
        self.check(layout)
        attrs = {"long_name": "power m of the wave height", "units": "1"}
        coords = {"exponent": xr.Variable("exponent", np.array(self.exponents), attrs)}
        coords |= bin_coordinates("wave_height", self.height_bins, "m")
        coords |= bin_coordinates("wave_period", self.period_bins, "s")
        if self.direction:
            coords["sector"] = sector_coordinate(self.sectors, self._direction_words)
        return coords

    @property
    def _direction_words(self) -> str:
        own = self.direction == self.spectrum
        return f"the mean direction (from) of {self.spectrum}" if own else str(self.direction)

    def notes(self) -> dict[str, str]:
        sources = []
        if self.spectrum:
            tail = "continued as f^-5" if self.spectral_tail else "zero"
            sources.append(f"{self.spectrum}, {tail} above its last frequency")
        if self.period_names:
            gamma = f"{self.gamma:g}" if self.gamma else "from Tp / sqrt(Hs)"
            names = " and ".join((self.variable, *self.period_names))
            sources.append(f"JONSWAP of {names} with gamma {gamma}, {self.method}")
        none = "none is used, so the tables are omnidirectional"
        return (self.period_notes() if self.period_names else {}) | {
            "spectra": "; where that is missing, ".join(sources),
            "directions": self._direction_words if self.direction else none,
        }

    def key_attrs(self, key: str, layout: Layout) -> dict[str, Any]:
        return key_units(key)

    def memory(self, layout: Layout) -> Memory:
        heights, periods = len(self.height_bins), len(self.period_bins)
        need = 200 * layout.time.size + 8 * 3 * (self.sectors + 1) * heights * periods
        if self.period_names and self.method == "binned":
            # A node of Tp has at most 800 of Hs.
            node = 800 * (5 * heights + (self.sectors + 1) * (len(self.exponents) + 4))
            need += LIBRARY_BYTES + 8 * (node + 5 * 513 * periods)
        if self.spectrum or self.method == "unbinned":
            finest = SHORTEST_PEAK / simulation.STEPS_A_PEAK_PERIOD
            samples = simulation.sample_count(layout.time.step.total_seconds(), finest)
            need += samples * simulation.SAMPLE_BYTES
        if self.spectrum:
            values = math.prod(layout.fields[str(self.spectrum)].extra.values())
            need += 8 * SPECTRA_AT_ONCE * (3 * values + 4 * len(self.bands(layout).edges))
        return Memory(per_task=need)

    def prepare_key(self) -> Hashable:
        return ()

    def preparer(self, variants: Sequence[Self]) -> Self:
        return variants[0]

    def warm_up(self) -> None:
        simulation.simulate(simulation.jonswap_spectrum(1, 1, 1), 10, np.uint64(0), 0)
        warm_up_binning()
        for dtype in (np.float32, np.float64):
            sector_of(np.zeros(1, dtype), 1)

    def prepare(self, tile: Tile) -> Tile:
        return tile

    def compute(self, prepared: Tile, block: Block) -> Arrays:
        out, calendar = block.allocate(prepared.size), Calendar(prepared.time, ["year"])
        bands = self.bands(prepared.layout) if self.spectrum else None
        for site in range(prepared.size):
            values = {name: prepared.series[name][site] for name in self.inputs().names}
            with np.errstate(invalid="ignore", over="ignore"):  # infinities get a status
                states = SeaStates(self, bands, values)
            put(out, site, self._site(states, prepared.time, calendar, block.seed))
        return out

    def _site(
        self, states: SeaStates, time: TimeAxis, calendar: Calendar, seed: int
    ) -> dict[str, Any]:
        if not states.possible():
            return {"status": Status.OUT_OF_RANGE}
        warnings = states.warnings(bool(self.direction))
        if not (valid := np.flatnonzero(states.valid)).size:
            return {"status": Status.NO_DATA, "warnings": warnings}
        monthly = calendar.counts(states.valid)
        years = calendar.years(monthly)[0]
        tally = self._count(states, time.step.total_seconds(), seed)
        omni, totals = tally.counts.sum(axis=0), tally.counts.sum(axis=(1, 2))
        beyond = omni[-1].sum() >= 1 or omni[:, -1].sum() > _LONG_WAVES * omni.sum()
        means = tally.maxima[1:] / np.where(tally.maxima[0] > 0, tally.maxima[0], np.nan)

        def equivalent(powers: Floats, waves: Floats) -> Floats:
            return np.asarray((powers / np.where(waves > 0, waves, 1)) ** (1 / tally.exponents))

        return _fit(tally.maxima[0], means, self.fit_percentile) | {
            "wave_count": tally.counts[:-1] / years,
            "undirected_wave_count": tally.counts[-1] / years,
            "equivalent_height": equivalent(tally.powers, totals[:, None])[:-1],
            "omni_wave_count": omni / years,
            "omni_equivalent_height": equivalent(tally.powers.sum(axis=0), totals.sum()),
            "waves_per_year": totals.sum() / years,
            "hmax_count": tally.maxima[0] / years,
            "hmax_mean": means[0],
            "t_hmax_mean": means[1],
            "record_years": years,
            "calm_fraction": states.calm.sum() / len(valid),
            "spectral_fraction": np.count_nonzero(states.hm0 >= 0) / len(valid),
            "warnings": warnings
            | flag(beyond, WarningFlag.BEYOND_BINS)
            | flag(calendar.uneven(monthly)[0], WarningFlag.UNEVEN_COVERAGE),
        }

    def _count(self, states: SeaStates, duration: float, seed: int) -> Tally:
        tally = Tally(self.height_bins, self.period_bins, self.exponents, self.sectors)
        sectors, key = sector_of(states.directions, self.sectors), stream_key(seed, "sea state")
        for sample, spectrum in states.spectra():
            tally.add(simulation.simulate(spectrum, duration, key, sample), sectors[sample])
        samples = np.flatnonzero(states.parametric)
        hs, tp = states.hs[samples], states.tp[samples]
        gamma = self.enhancement(hs, tp)
        if self.method == "binned":
            add_binned(tally, hs, tp, gamma, sectors[samples], duration, seed)
            return tally
        for at, sample in enumerate(samples.tolist()):
            spectrum = simulation.jonswap_spectrum(hs[at], tp[at], gamma[at])
            tally.add(simulation.simulate(spectrum, duration, key, sample), sectors[sample])
        return tally


def _fit(states: Floats, means: Floats, percentile: float) -> dict[str, Any]:
    """Least squares on the logarithms of the bins' mean Hmax and T_Hmax, each bin counting once."""
    used = (states >= _CLASS_STATES) & (states.cumsum() >= percentile / 100 * states.sum())
    if used.sum() < _FIT_CLASSES:
        return {"status": Status.TOO_FEW_EVENTS}
    heights, periods = means[:, used]
    exponent, offset = np.polyfit(np.log(heights), np.log(periods), 1)
    return {
        "t_hmax_scale": math.exp(offset),
        "t_hmax_exponent": exponent,
        "fit_lowest_hmax": heights[0],
        "fit_highest_hmax": heights[-1],
        "status": Status.OK,
    }
