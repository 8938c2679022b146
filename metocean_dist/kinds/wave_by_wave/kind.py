"""The kind ``wave_by_wave``: the yearly number of waves by height, period and direction."""

import math
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import xarray as xr
from pydantic import Field

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status, WarningFlag, flag
from metocean_dist.core.layout import Layout
from metocean_dist.core.settings import Number, Unit, distinct
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory, each_site
from metocean_dist.framework.outputs import Block, Output
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kernels.random import stream_key
from metocean_dist.kinds.wave_by_wave.counting import (
    UNIT_SEA_BYTES,
    WaveCounts,
    add_binned,
    warm_up_binning,
)
from metocean_dist.kinds.wave_by_wave.sea_states import SPECTRA_AT_ONCE, SeaStates
from metocean_dist.kinds.wave_by_wave.spectra import (
    SHORTEST_PEAK,
    Bands,
    FrequencyUnits,
    find_spectrum,
)
from metocean_dist.methods.bins import Bins, bin_coordinates
from metocean_dist.methods.input_checks import require_direction
from metocean_dist.methods.keys import Choice, Listed
from metocean_dist.methods.outputs import Found
from metocean_dist.methods.periods import MakeCalendar
from metocean_dist.methods.sectors import Sectors, sector_coordinate, sector_of
from metocean_dist.methods.waves import simulation
from metocean_dist.methods.waves.jonswap import PeriodType
from metocean_dist.methods.waves.wave_periods import (
    SeaStateKeys,
    WavePeriods,
    available_periods,
    check_sea_states,
    partition_suffix,
    periods_to_read,
)

_CALENDAR = MakeCalendar(("year",))
_FEWEST_STATES, _FEWEST_BINS = 10, 3  # in a bin of Hmax, and in the fit of its period
_LONG_WAVES = 0.001  # the share of the waves that may lie in the open last bin of periods
_CELL = ("wave_height", "wave_period")
# In a mixed sea Tp is the swell's, and a JONSWAP spectrum with that period has too few waves.
_PREFERRED_PERIODS: tuple[PeriodType, ...] = ("t02", "t01", "te", "tp")
_BINS = (
    "Give their lower edges, or a table with a step and the last edge. The first bin begins at 0, "
    "and the last has no upper edge."
)


class WaveByWave(Kind, SeaStateKeys):
    """Count the individual waves of a year by height, period and direction, for fatigue.

    Each sample is a sea state that lasts one time step. Its surface is simulated as a Gaussian
    process, from the hindcast's spectrum where there is one and from JONSWAP elsewhere, and cut
    into waves at the zero down-crossings. Counts are per year of valid data. The period of a sea
    state's highest wave is fitted as T_Hmax = a Hmax^b. Without directions, there are no outputs
    by sector.
    """

    kind: ClassVar[str] = "wave_by_wave"
    revision: ClassVar[int] = 2
    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"sectors": 8, "gamma": 3.3},)

    spectrum: Choice = Field(
        True,
        description=(
            "The variable that holds the wave spectra. With true, the hindcast's spectra are used "
            "if it has any and the key variable is hs. With false, every sea state is given a "
            "JONSWAP spectrum."
        ),
    )
    frequency_units: FrequencyUnits | None = Field(
        None,
        description="The unit of the spectrum's frequencies, if the file's is missing or wrong.",
    )
    spectral_tail: bool = Field(
        True,
        description=(
            "With true, the hindcast's spectra are continued above their last frequency, falling "
            "as f^-5. With false, they end there."
        ),
    )
    direction: Choice = Field(
        True,
        description=(
            "The variable of directions by which the waves are put into sectors. With true, it is "
            "the first that exists of the mean direction, the peak direction and the spectrum's "
            "own mean direction. With false, there are no sectors."
        ),
    )
    sectors: Sectors = 12
    height_bins: Annotated[Bins, Unit("m")] = Field(
        {"step": 0.5, "last": 35},  # type: ignore[arg-type]
        description=f"The bins of individual wave heights. {_BINS}",
    )
    period_bins: Annotated[Bins, Unit("s")] = Field(
        {"step": 1, "last": 30},  # type: ignore[arg-type]
        description=f"The bins of individual wave periods. {_BINS}",
    )
    exponents: Annotated[
        Listed[Annotated[Number, Field(ge=1, le=10)]],
        Field(
            description=(
                "The slopes m of the S-N curves for which an equivalent wave height is given. That "
                "height is the mean of H^m, to the power 1 / m."
            )
        ),
    ] = (3, 4, 5)
    method: Literal["binned", "unbinned"] = Field(
        "binned",
        description=(
            "How JONSWAP sea states are counted. binned scales one long simulation to each Hs and "
            "Tp. unbinned simulates every sea state, which takes minutes a site. The hindcast's "
            "own spectra are always simulated one by one."
        ),
    )
    fit_percentile: Annotated[Number, Unit("%")] = Field(
        90,
        ge=0,
        lt=100,
        description=(
            "The period of a sea state's highest wave (T_Hmax) is fitted to the bins of Hmax from "
            "the one that holds this percentile upwards."
        ),
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _with_direction(_with_sea_states(self, layout), layout)
        _check_series(keys, layout)
        bands = _bands(keys, layout) if keys.spectrum else None
        if bands and _uses_spectral_direction(keys) and bands.bearings is None:
            raise InputError(
                f"'{keys.spectrum}' has no directions whose standard_name says from or to. Add "
                "that, name a variable of directions, or give direction = false."
            )
        return Bound(
            keys=keys,
            inputs=_inputs(keys),
            coords=_coordinates(keys),
            outputs=_outputs(keys),
            steps=(_CALENDAR,),
            compute=each_site(partial(_describe_site, keys, bands)),
            memory=Memory(per_task=_working_bytes(keys, bands, layout)),
            notes=_notes(keys),
            warm_up=_warm_up,
        )


def _with_sea_states(keys: WaveByWave, layout: Layout) -> WaveByWave:
    """Fill in the spectrum and the period that are read.

    An empty ``variable`` or ``period_variables`` then says that there are spectra alone.
    """
    spectrum = keys.spectrum
    if spectrum is True:
        # A spectrum holds the whole sea, and so does not stand for a partition.
        spectrum = (keys.variable == "hs" and find_spectrum(layout)) or False
    available = available_periods(keys.variable, layout)
    changes: dict[str, Any] = {"spectrum": spectrum, "period_variables": {}}
    if spectrum and keys.variable in ("hs", "") and keys.variable not in layout.fields:
        changes["variable"] = ""
    elif not spectrum or keys.period_variables or available:
        best = next(({k: available[k]} for k in _PREFERRED_PERIODS if k in available), None)
        chosen = keys.period_variables or best
        changes["period_variables"] = periods_to_read(keys.variable, chosen, ("tp",), layout)
    return keys.model_copy(update=changes)


def _with_direction(keys: WaveByWave, layout: Layout) -> WaveByWave:
    """Replace ``direction = true`` by the name of a variable, or by false if there is none."""
    if keys.direction is not True:
        return keys
    suffix = partition_suffix(keys.variable)
    usual = (f"wave_direction{suffix}", f"peak_direction{suffix}")
    direction: str | bool = next((name for name in usual if name in layout.fields), False)
    if not direction and keys.spectrum in layout.fields:
        direction = keys.spectrum if _bands(keys, layout).bearings is not None else False
    return keys.model_copy(update={"direction": direction})


def _bands(keys: WaveByWave, layout: Layout) -> Bands:
    return Bands.of(layout, str(keys.spectrum), keys.frequency_units, keys.spectral_tail)


def _uses_spectral_direction(keys: WaveByWave) -> bool:
    return bool(keys.direction) and keys.direction == keys.spectrum


def _check_series(keys: WaveByWave, layout: Layout) -> None:
    """Refuse a hindcast whose time step or variables cannot be those of sea states."""
    if not 1 / 6 <= (hours := layout.time.step_hours) <= 24:
        raise InputError(
            f"each sample is taken as one sea state, so the step must be from 10 minutes to a "
            f"day, not {hours:.3g} h. Give a hindcast with such a step."
        )
    check_sea_states(keys, layout)
    if isinstance(keys.direction, str) and not _uses_spectral_direction(keys):
        require_direction(layout, keys.direction)


def _inputs(keys: WaveByWave) -> Inputs:
    direction = False if _uses_spectral_direction(keys) else keys.direction
    names = (keys.variable, *WavePeriods.of(keys).names, direction)
    series = distinct(tuple(name for name in names if name and isinstance(name, str)))
    return Inputs(series, (keys.spectrum,) if isinstance(keys.spectrum, str) else ())


def _outputs(keys: WaveByWave) -> dict[str, Output]:
    yearly, by_height = "year-1", ("wave_height",)
    equivalent = "equivalent wave height (mean of H^m)^(1 / m)"
    law = "in T_Hmax = a (Hmax / 1 m)^b, the period of a sea state's highest wave"
    by_sector = {
        "wave_count": Output(("sector", *_CELL), yearly, "waves a year in the sector"),
        "undirected_wave_count": Output(_CELL, yearly, "waves a year without a direction"),
        "equivalent_height": Output(
            ("sector", "exponent"), "m", f"{equivalent} in the sector, or 0 without waves"
        ),
    }
    return (by_sector if keys.direction else {}) | {
        "omni_wave_count": Output(_CELL, yearly, "waves a year from all directions"),
        "omni_equivalent_height": Output(("exponent",), "m", equivalent),
        "waves_per_year": Output((), yearly, "all waves a year"),
        "hmax_count": Output(by_height, yearly, "sea states a year with their Hmax in the bin"),
        "hmax_mean": Output(by_height, "m", "mean Hmax in the bin, or NaN if it is empty"),
        "t_hmax_mean": Output(by_height, "s", "mean period of Hmax in the bin, or NaN if empty"),
        "t_hmax_scale": Output((), "s", f"a {law}"),
        "t_hmax_exponent": Output((), "1", f"b {law}"),
        "fit_lowest_hmax": Output((), "m", "lowest mean Hmax to which T_Hmax was fitted"),
        "fit_highest_hmax": Output((), "m", "highest mean Hmax to which T_Hmax was fitted"),
        "record_years": Output((), "year", "length of the valid record, including calms"),
        "calm_fraction": Output((), "1", "share of the valid samples without waves"),
        "spectral_fraction": Output((), "1", "share of the valid samples with a spectrum"),
    }


def _coordinates(keys: WaveByWave) -> dict[str, xr.Variable]:
    attrs = {"long_name": "power m of the wave height", "units": "1"}
    coords = {"exponent": xr.Variable("exponent", np.array(keys.exponents), attrs)}
    coords |= bin_coordinates("wave_height", keys.height_bins, "m")
    coords |= bin_coordinates("wave_period", keys.period_bins, "s")
    if keys.direction:
        coords["sector"] = sector_coordinate(keys.sectors, _direction_source(keys))
    return coords


def _direction_source(keys: WaveByWave) -> str:
    if _uses_spectral_direction(keys):
        return f"the mean direction (from) of {keys.spectrum}"
    return str(keys.direction or "none is used, so the tables are omnidirectional")


def _notes(keys: WaveByWave) -> dict[str, str]:
    periods, sources, notes = WavePeriods.of(keys), [], {}
    if keys.spectrum:
        tail = "continued as f^-5" if keys.spectral_tail else "zero"
        sources.append(f"{keys.spectrum}, {tail} above its last frequency")
    if periods.names:
        gamma = f"{keys.gamma:g}" if keys.gamma else "from Tp / sqrt(Hs)"
        names = " and ".join((keys.variable, *periods.names))
        sources.append(f"JONSWAP of {names} with gamma {gamma}, {keys.method}")
        notes = periods.notes(("tp",))
    return notes | {
        "spectra": "; where that is missing, ".join(sources),
        "directions": _direction_source(keys),
    }


def _working_bytes(keys: WaveByWave, bands: Bands | None, layout: Layout) -> int:
    heights, periods = len(keys.height_bins), len(keys.period_bins)
    need = 200 * layout.time.size + 8 * 3 * (keys.sectors + 1) * heights * periods
    if keys.period_variables and keys.method == "binned":
        # A node of Tp has at most 800 nodes of Hs.
        node = 800 * (5 * heights + (keys.sectors + 1) * (len(keys.exponents) + 4))
        need += UNIT_SEA_BYTES + 8 * (node + 5 * 513 * periods)
    if bands or keys.method == "unbinned":
        finest = SHORTEST_PEAK / simulation.STEPS_A_PEAK_PERIOD
        samples = simulation.sample_count(layout.time.step.total_seconds(), finest)
        need += samples * simulation.SAMPLE_BYTES
    if bands:
        values = math.prod(layout.fields[str(keys.spectrum)].extra.values())
        need += 8 * SPECTRA_AT_ONCE * (3 * values + 4 * len(bands.edges))
    return need


def _warm_up() -> None:
    simulation.simulate(simulation.jonswap_spectrum(1, 1, 1), 10, np.uint64(0), 0)
    warm_up_binning()
    for dtype in (np.float32, np.float64):
        sector_of(np.zeros(1, dtype), 1)


def _sea_states(keys: WaveByWave, bands: Bands | None, tile: Tile, site: int) -> SeaStates:
    series = {name: tile.series[name][site] for name in _inputs(keys).names}
    periods, missing = WavePeriods.of(keys), np.full(tile.time.size, np.nan)
    hs = series.get(keys.variable, missing)
    with np.errstate(invalid="ignore", over="ignore"):  # infinities get a status
        return SeaStates(
            np.asarray(hs, np.float64),
            periods.period("tp", hs, series) if periods.names else missing,
            None if _uses_spectral_direction(keys) else series.get(str(keys.direction), missing),
            (series[str(keys.spectrum)], bands) if bands else None,
        )


def _describe_site(
    keys: WaveByWave, bands: Bands | None, tile: Tile, site: int, block: Block
) -> Found:
    states, calendar = _sea_states(keys, bands, tile, site), tile.prepared(_CALENDAR)
    if not states.possible():
        return {"status": Status.OUT_OF_RANGE}
    warnings = states.warnings(bool(keys.direction))
    if not (valid := np.flatnonzero(states.valid)).size:
        return {"status": Status.NO_DATA, "warnings": warnings}
    monthly = calendar.counts(states.valid)
    years = calendar.years(monthly)[0]
    totals = _count_waves(keys, states, tile.time.step.total_seconds(), block.seed)
    omni, by_sector = totals.counts.sum(axis=0), totals.counts.sum(axis=(1, 2))
    beyond = omni[-1].sum() >= 1 or omni[:, -1].sum() > _LONG_WAVES * omni.sum()
    means = totals.maxima[1:] / np.where(totals.maxima[0] > 0, totals.maxima[0], np.nan)

    def equivalent(powers: Floats, waves: Floats) -> Floats:
        return np.asarray((powers / np.where(waves > 0, waves, 1)) ** (1 / totals.exponents))

    return _fit_period_of_hmax(totals.maxima[0], means, keys.fit_percentile) | {
        "wave_count": totals.counts[:-1] / years,
        "undirected_wave_count": totals.counts[-1] / years,
        "equivalent_height": equivalent(totals.powers, by_sector[:, None])[:-1],
        "omni_wave_count": omni / years,
        "omni_equivalent_height": equivalent(totals.powers.sum(axis=0), by_sector.sum()),
        "waves_per_year": by_sector.sum() / years,
        "hmax_count": totals.maxima[0] / years,
        "hmax_mean": means[0],
        "t_hmax_mean": means[1],
        "record_years": years,
        "calm_fraction": states.calm.sum() / len(valid),
        "spectral_fraction": np.count_nonzero(states.hm0 >= 0) / len(valid),
        "warnings": warnings
        | flag(beyond, WarningFlag.BEYOND_BINS)
        | flag(calendar.uneven(monthly)[0], WarningFlag.UNEVEN_COVERAGE),
    }


def _count_waves(keys: WaveByWave, states: SeaStates, duration: float, seed: int) -> WaveCounts:
    totals = WaveCounts(keys.height_bins, keys.period_bins, keys.exponents, keys.sectors)
    sectors, key = sector_of(states.directions, keys.sectors), stream_key(seed, "sea state")
    for sample, spectrum in states.spectra():
        totals.add(simulation.simulate(spectrum, duration, key, sample), sectors[sample])
    samples = np.flatnonzero(states.parametric)
    hs, tp = states.hs[samples], states.tp[samples]
    gamma = WavePeriods.of(keys).gammas(hs, tp)
    if keys.method == "binned":
        add_binned(totals, hs, tp, gamma, sectors[samples], duration, seed)
        return totals
    for at, sample in enumerate(samples.tolist()):
        spectrum = simulation.jonswap_spectrum(hs[at], tp[at], gamma[at])
        totals.add(simulation.simulate(spectrum, duration, key, sample), sectors[sample])
    return totals


def _fit_period_of_hmax(states: Floats, means: Floats, percentile: float) -> dict[str, Any]:
    """Fit a line to the logarithms of the bins' mean Hmax and T_Hmax, all with equal weight."""
    used = (states >= _FEWEST_STATES) & (states.cumsum() >= percentile / 100 * states.sum())
    if used.sum() < _FEWEST_BINS:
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
