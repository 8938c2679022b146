"""The cost of contours; and for any files named as arguments, each fit beside ``extremes``."""

import sys
import time

import xarray as xr

import metocean_dist as md
from benchmarks.measuring import describe_machine

BASIN = {"rows": 4, "columns": 5, "years": 30, "coast": False}
TABLES = {
    "Hs with Tp": {},
    "Hs with Tp, ml": {"fit": "ml"},
    "wind with Hs": {"variable": "wind_speed"},
}


def measure() -> None:
    """Processor time a site, from series in memory: the best of five rounds."""
    basin = md.open_hindcast(synthetic=BASIN)[["hs", "tp", "wind_speed"]].compute()
    print(f"Contours on 30 hourly years ({describe_machine()})")
    for name, table in TABLES.items():
        seconds = []
        for _ in range(5):
            start = time.process_time()
            md.contours(basin, **table)
            seconds.append(time.process_time() - start)
        print(f"  {name}: {1e3 * min(seconds) / (BASIN['rows'] * BASIN['columns']):.0f} ms a site")


def compare_fits(site: xr.Dataset, variable: str, associated: str) -> None:
    """The largest value on the 50-year contour by each fit. * marks poor_fit."""
    keys = {"variable": variable, "return_periods": 50}
    peaks = md.extremes(site, **keys).squeeze()
    level, lower, upper = (peaks[f"return_level{end}"].item() for end in ("", "_lower", "_upper"))
    cells = [f"record {site[variable].max().item():.1f}"]
    cells += [f"extremes {level:.1f} ({lower:.1f} to {upper:.1f})"]
    for fit in ("least_squares", "moments", "ml"):
        found = md.contours(site, associated=associated, fit=fit, **keys).squeeze()
        mark = "*" * bool(found["warnings"].item() & md.WarningFlag.POOR_FIT)
        cells.append(f"{fit} {found['variable_max'].item():.1f}{mark}")
    print(f"  {variable} with {associated}: {', '.join(cells)}")


if __name__ == "__main__":
    measure()
    for path in sys.argv[1:]:
        print(path)
        site = md.open_hindcast(path).compute()
        compare_fits(site, "hs", next(n for n in ("tp", "t02", "wind_speed") if n in site))
        for wind in [name for name in ("wind_speed_100m", "wind_speed") if name in site][:1]:
            compare_fits(site, wind, "hs")
