"""Measure the cost of contours, and compare their methods on any files that are named."""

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
    "Hs with Tp, direct": {"method": "direct"},
    "Hs with Tp, direct, ml": {"method": "direct", "fit": "ml"},
    "wind with Hs, direct": {"method": "direct", "variable": "wind_speed"},
}


def measure() -> None:
    """Print the processor time a site, from series in memory, as the best of three rounds."""
    basin = md.open_hindcast(synthetic=BASIN)[["hs", "tp", "wind_speed"]].compute()
    print(f"Contours on 30 hourly years ({describe_machine()})")
    for name, table in TABLES.items():
        seconds = []
        for _ in range(3):
            start = time.process_time()
            md.contours(basin, **table)
            seconds.append(time.process_time() - start)
        print(f"  {name}: {1e3 * min(seconds) / (BASIN['rows'] * BASIN['columns']):.0f} ms a site")


def compare_fits(site: xr.Dataset, variable: str, associated: str) -> None:
    """Print the top of the 50-year IFORM contour by each fit. A star marks poor_fit."""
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


def compare_methods(site: xr.Dataset, variable: str, associated: str) -> None:
    """Print how the 50-year contours by IFORM and by the direct method hold the record."""
    keys = {"variable": variable, "associated": associated, "return_periods": 50}
    names = ["variable_max", "associated_max", "severe_outside_count", "severe_outside_spells"]
    for method in ("iform", "direct"):
        found = md.contours(site, method=method, **keys).squeeze()
        cells = [f"{name} {found[name].item():.3g}" for name in names]
        if "contour_steepness" in found:
            steepest = found["contour_steepness"].where(found["contour_variable"] > 0.5).max()
            cells.append(f"steepest over 0.5 m {steepest.item():.3f}")
        print(f"    {method}: {', '.join(cells)}")


if __name__ == "__main__":
    measure()
    for path in sys.argv[1:]:
        print(path)
        site = md.open_hindcast(path).compute()
        pairs = [("hs", name) for name in ("tp", "t02") if name in site] or [("hs", "wind_speed")]
        pairs += [(name, "hs") for name in ("wind_speed_100m", "wind_speed") if name in site][:1]
        for pair in pairs:
            compare_fits(site, *pair)
            compare_methods(site, *pair)
