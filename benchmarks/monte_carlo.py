"""Monte Carlo trials a second on one core, beside a vectorised NumPy version."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import metocean_dist as md
from benchmarks.measuring import describe_machine, median_seconds

TRIALS, CASES = 10_000, 200
P_LOW = 0.713
# ECN's distributions for the year, Hs 1.5 m and wind 12 m/s: (low, high) x (number, duration).
SHAPE = np.array([[0.58015, 1.1261], [0.75167, 1.1726]])
SCALE = np.array([[42.204, 246.01], [20.88, 69.683]])
SWEEPS = ([25], [3, 6, 9, 12, 18, 24, 36, 48, 72, 96])


def numpy_waits(durations: list[int], generator: np.random.Generator) -> NDArray[np.float64]:
    """Waits ``(duration, trial)``. All unfinished trials take a step at once, for all durations."""

    def draw(state: int, weighting: int, count: int) -> NDArray[np.float64]:
        exponentials = generator.standard_exponential(count)
        return SCALE[state, weighting] * exponentials ** (1 / SHAPE[state, weighting])

    starts_low = generator.random(TRIALS) < P_LOW
    lows = int(starts_low.sum())
    clock, low = np.zeros(TRIALS), np.empty(TRIALS)
    low[starts_low] = generator.random(lows) * draw(0, 1, lows)
    clock[~starts_low] = generator.random(TRIALS - lows) * draw(1, 1, TRIALS - lows)
    low[~starts_low] = draw(0, 0, TRIALS - lows)
    waits = np.empty((len(durations), TRIALS))
    trials, longest = np.arange(TRIALS), np.zeros(TRIALS)
    while len(trials):
        for row, duration in zip(waits, durations, strict=True):
            served = (low > duration) & (longest <= duration)
            row[trials[served]] = clock[served]
        longest = np.maximum(longest, low)
        left = longest <= durations[-1]
        trials, longest = trials[left], longest[left]
        clock = clock[left] + low[left] + draw(1, 0, len(trials))
        low = draw(0, 0, len(trials))
    return waits


def with_numpy(durations: list[int]) -> NDArray[np.float64]:
    """The same statistics as the product gives; returns the last case's means."""
    generator = np.random.default_rng(0)
    for _ in range(CASES):
        waits = np.sort(numpy_waits(durations, generator), axis=1)  # for the percentiles
        means, _ = waits.mean(axis=1), waits.std(axis=1, ddof=1)
    return means


def with_kernels(durations: list[int]) -> NDArray[np.float64]:
    """The product's function; returns the last case's means."""
    dims = ("state", "weighting")
    intervals = xr.Dataset(
        {
            "p_low": ("case", np.full(CASES, P_LOW)),
            "weibull_shape": (dims, SHAPE),
            "weibull_scale": (dims, SCALE),
        },
        {"state": ["low", "high"], "weighting": ["number", "duration"]},
    )
    waits = md.waiting_time_from_intervals(
        intervals, durations=durations, method="monte_carlo", trials=TRIALS
    )
    return waits["wait_mean"].isel(case=-1).to_numpy()


def main() -> None:
    """Measure and print."""
    print(f"Monte Carlo: {CASES} cases of {TRIALS:,} trials ({describe_machine()})")
    for durations in SWEEPS:
        contenders = {
            "kernels": lambda durations=durations: with_kernels(durations),
            "numpy": lambda durations=durations: with_numpy(durations),
        }
        rates = {
            name: CASES * TRIALS / s / 1e6 for name, s in median_seconds(contenders, 5).items()
        }
        print(
            f"  {len(durations)} duration(s): {rates['kernels']:.1f} million trials a second, "
            f"NumPy {rates['numpy']:.1f} million ({rates['kernels'] / rates['numpy']:.1f} times); "
            f"mean wait for {durations[-1]} h: {with_kernels(durations)[-1]:.1f} h and "
            f"{with_numpy(durations)[-1]:.1f} h"
        )


if __name__ == "__main__":
    main()
