"""The intervals of mean waits, persistence and campaigns, on records with and without gaps."""

from functools import cache

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.scorecard.scoring import YEARS, Scores, Section, flagged, hindcast, percent
from tests import known_climates

CLIMATES = ("north_sea", "shallow", "long_tail", "cyclone", "southern_ocean", "monsoon")
CASES = ((0.4, 48), (0.7, 12), (0.7, 48))
"""The workable share of the time, and the duration in hours."""

UNITS = 10
_RUNS, _RUN_YEARS = 10, 200
_WINTER = (334 / 365.25, 59 / 365.25)  # the ends of DJF, as shares of the year


def with_gaps(data: xr.Dataset, seed: int = 0) -> xr.Dataset:
    """Lose about a tenth of each record: a season in every fifth year, and 2 days every 6 weeks."""
    hs = data["hs"].transpose("node", "time").to_numpy().copy()
    random, years = np.random.default_rng(seed), hs.shape[1] / known_climates.YEAR
    for record in hs:
        for rate, days in ((0.2, 90), (9, 2)):
            for first in random.integers(0, len(record), random.poisson(rate * years)):
                record[first : first + 1 + int(8 * random.exponential(days))] = np.nan
    return data.assign(hs=(("node", "time"), hs, data["hs"].attrs))


@cache
def truth(climate: str, runs: int = _RUNS) -> dict[tuple[float, int], dict[str, float]]:
    """Measure each case's limit and true means on thousands of years, without the package."""
    series = [known_climates.series(climate, _RUN_YEARS, [987, run])[0] for run in range(runs)]
    series = [np.ravel(hs) for hs in series]
    phase = np.arange(len(series[0])) / known_climates.YEAR % 1
    winter = (phase >= _WINTER[0]) | (phase < _WINTER[1])
    found = {}
    for share, hours in CASES:
        limit, need, means = round(float(np.quantile(series[0], share)), 2), hours // 3, []
        for hs in series:
            waits = known_climates.waits(hs, limit, hours)
            in_window = np.convolve(waits == 0, np.ones(need))[: len(hs)] > 0
            ends = starts = np.arange(0, len(hs) - 10 * known_climates.YEAR, 8)
            for _ in range(UNITS):
                ends = ends + (waits[ends] / 3).astype(int) + need
            wait, campaign = np.nanmean(waits), 3 * np.mean(ends - starts)
            means.append((wait, np.nanmean(waits[winter]), 100 * in_window.mean(), campaign))
        names = ("wait", "winter wait", "persistence", "campaign")
        found[share, hours] = {"limit": limit} | dict(zip(names, np.mean(means, 0), strict=True))
    return found


def estimates(data: xr.Dataset, limit: float, hours: int) -> dict[str, xr.Dataset]:
    """Run the product. Each result has ``mean``, ``lower``, ``upper`` and ``warnings``."""

    def pick(result: xr.Dataset, name: str) -> xr.Dataset:
        names = {name: "mean", f"{name}_lower": "lower", f"{name}_upper": "upper"}
        return result[[*names, "warnings"]].rename(names).squeeze()

    keys = {"limits": [{"hs": limit}], "durations": [hours]}
    waits = md.waiting_time(data, periods=["year", "DJF"], **keys)
    found = {
        "wait": pick(waits.sel(period="year"), "wait_mean"),
        "winter wait": pick(waits.sel(period="DJF"), "wait_mean"),
    }
    found["persistence"] = pick(md.persistence(data, periods="year", **keys), "window_mean")
    steps = [{"name": "work", "duration": hours, "limits": {"hs": limit}}]
    campaign = md.campaign(data, steps=steps, units=UNITS, periods="year")
    found["campaign"] = pick(campaign, "duration_mean")
    return found


def score(records: int, climates: tuple[str, ...] = CLIMATES, runs: int = _RUNS) -> Section:
    """Score the 90% intervals. Each row pools the climates and the `CASES`."""
    section = Section(
        f"Mean waits, persistence and the mean duration of a campaign of {UNITS} jobs, with their "
        f"90% intervals. Each row pools {len(climates)} climates and {len(CASES)} limits and "
        "durations. The records with gaps lack about a tenth of their samples.",
        ("Mean of", "Years", "Gaps", *Scores.HEADINGS, "Coverage by climate, %", "Flagged, %"),
    )
    for years in YEARS:
        for gaps in (False, True):
            pooled: dict[str, dict[str, list[np.ndarray]]] = {}
            for climate in climates:
                data = hindcast(climate, years, records)[["hs"]]
                data = with_gaps(data) if gaps else data
                for (_, hours), true in truth(climate, runs).items():
                    for name, found in estimates(data, true["limit"], hours).items():
                        columns = [found[key] / true[name] for key in ("mean", "lower", "upper")]
                        rows = np.array([*columns, flagged(found["warnings"])])
                        pooled.setdefault(name, {}).setdefault(climate, []).append(rows)
            for name, by_climate in pooled.items():
                each = [np.concatenate(cases, axis=1) for cases in by_climate.values()]
                coverages = [Scores.of(*rows[:3], 1).coverage for rows in each]
                *columns, warned = np.concatenate(each, axis=1)
                scores = Scores.of(*columns, 1)
                spread = f"{min(coverages):.0f} to {max(coverages):.0f}"
                row = (name, years, "yes" if gaps else "no", *scores.cells(), spread)
                section.rows.append((*row, f"{percent(warned):.0f}"))
                if name == "wait" and years == 30:
                    wording = f"mean wait{' with gaps' if gaps else ''}: 85 to 95% from 30 years"
                    met = min(coverages) >= 85 and max(coverages) <= 95
                    section.targets.append((wording, f"{scores.coverage:.0f}% ({spread})", met))
    return section
