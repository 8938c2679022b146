"""The time of a fatigue table for one site in memory, binned and sea state by sea state."""

from functools import partial

import numpy as np
import xarray as xr

import metocean_dist as md
from benchmarks.measuring import describe_machine, median_seconds, verdict
from metocean_dist.methods.waves import jonswap

YEARS, SHORT = 30, 1000  # the slow methods take that many hours, and are scaled up


def with_spectra(site: xr.Dataset) -> xr.Dataset:
    """Add JONSWAP spectra at 30 frequencies, as a wave model stores them."""
    frequency = xr.Variable("frequency", 0.035 * 1.1 ** np.arange(30), {"units": "Hz"})
    shape = jonswap.shape(np.outer(site["tp"], frequency), 3.3)
    variance = (site["hs"].to_numpy() / 4) ** 2 / np.trapezoid(shape, frequency.to_numpy())
    spectra = xr.Variable(("time", "frequency"), shape * variance[:, None], {"units": "m2 Hz-1"})
    return site.assign(ef=spectra).assign_coords(frequency=frequency)


def main() -> bool:
    """Measure, print, and say whether the target is met."""
    basin = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": YEARS, "coast": False})
    site = basin[["hs", "tp", "wave_direction"]].squeeze().compute()
    short = site.isel(time=slice(SHORT))
    contenders = {
        "binned": partial(md.wave_by_wave, site),
        "unbinned": partial(md.wave_by_wave, short, method="unbinned"),
        "spectra": partial(md.wave_by_wave, with_spectra(short)),
    }
    seeds = iter(range(2))
    (first,) = median_seconds({"": lambda: md.wave_by_wave(short, seed=next(seeds))}, 1).values()
    seconds = median_seconds(contenders, 3)
    binned = seconds.pop("binned")
    print(f"Wave by wave: {YEARS} hourly years ({describe_machine()})")
    print(f"  the unit seas, once for each process and seed: {first:.1f} s")
    for name, taken in seconds.items():
        print(f"  {name}: {taken * site.sizes['time'] / SHORT:.0f} s a site, from {SHORT:,} hours")
    return verdict("binned, seconds a site", f"{binned:.2f} s", binned < 10)


if __name__ == "__main__":
    raise SystemExit(not main())
