"""The base case of maintenance on coastDat-2, and synthetic weather beside that record.

Usage: python -m benchmarks.north_sea FILE, which is the hourly series of wind and Hs.
"""

import sys

import numpy as np
import pandas as pd
import xarray as xr

import metocean_dist as md
from benchmarks.maintenance import example
from metocean_dist.methods.simulation.autoregressive import Autoregressive
from metocean_dist.methods.simulation.weather import weather_stream

LAGS, YEARS = (1, 6, 24, 72, 120), 200


def synthetic_like(record: pd.DataFrame, years: int) -> pd.DataFrame:
    """Synthetic years from whole hourly ones. Each 29th of February is a gap."""
    days = record[(record.index.month != 2) | (record.index.day != 29)]
    series = {name: days[name].to_numpy().reshape(-1, 8760) for name in days}
    model = Autoregressive.fit(series, days.index.month.to_numpy()[:8760] - 1)
    assert model
    drawn = {name: own.ravel() for name, own in model.draw(years, weather_stream(0, 0)).items()}
    times = pd.date_range("2001", periods=years * 8784, freq="h")
    times = times[(times.month != 2) | (times.day != 29)][: years * 8760]
    return pd.DataFrame(drawn, times)


def traits(frame: pd.DataFrame) -> pd.Series:
    """What synthetic weather should keep."""
    found = {"correlation of wind and Hs": frame["hs"].corr(frame["wind_speed"])}
    for name, series in frame.items():
        means = series.groupby(frame.index.month).mean()
        found |= {f"{name}: mean of month {month}": mean for month, mean in means.items()}
        found |= {f"{name}: autocorrelation at {lag} h": series.autocorr(lag) for lag in LAGS}
        found[f"{name}: deviation of the years' means"] = (
            series.groupby(frame.index.year).mean().std()
        )
    limits = [{"hs": 1.5, "wind_speed": 12}, {"hs": 1}]
    waits = md.waiting_time(frame, limits=limits, durations=[6, 24, 72])["wait_mean"].squeeze(
        "period"
    )
    return pd.Series(found | {f"wait {case}": wait for case, wait in waits.to_series().items()})


def base_case(record: pd.DataFrame, **changes: object) -> xr.Dataset:
    """With 200 lifetimes."""
    return md.maintenance(record, **example("maintenance") | {"lifetimes": 200} | changes)


def main(path: str) -> None:
    """Print both studies."""
    record = md.open_hindcast(path)[["hs", "wind_speed"]].to_dataframe()
    both = pd.DataFrame(
        {"record": traits(record), "synthetic": traits(synthetic_like(record, YEARS))}
    )
    print(both.assign(percent=100 * (both["synthetic"] / both["record"] - 1)).round(3).to_string())
    crew = example("maintenance")["vessels"]
    variants = {
        "base": {},
        **{weather: {"weather": weather} for weather in ("resampled", "synthetic")},
        "30 technicians": {"technicians": 30},
        "14 technicians": {"technicians": 14},
        "2 teams a vessel": {"vessels": crew | {"crew": crew["crew"] | {"teams": 2}}},
        "5 h of work or none": {"min_work": 5},
        "crew limit 10% lower": {
            "vessels": crew | {"crew": crew["crew"] | {"limits": {"hs": 1.35}}}
        },
        "15 min transfers": {"transfer": 0.25},
        "heavy lift by day": {
            "vessels": crew | {"heavy_lift": crew["heavy_lift"] | {"shift": [7, 19]}}
        },
    }
    lower = {"teams": 2, "limits": {"hs": 1.35}}
    variants["all three"] = {"min_work": 5, "vessels": crew | {"crew": crew["crew"] | lower}}
    for label, changes in variants.items():
        found = base_case(record, **changes)
        shares = [f"{float(found[f'{n}_availability']):.2f}%" for n in ("time", "energy")]
        costs = (found["category_cost"] / 1e6).to_series().round(2).to_dict()
        print(f"{label}: {shares} +- {float(found['time_availability_error']):.2f}, {costs}")
        print(
            f"  total {float(found['cost']) / 1e6:.2f} million; warnings {int(found['warnings'])}"
        )
        if not changes:
            print(
                np.round(found["downtime"].to_pandas(), 0),
                found["task_rate"].to_pandas(),
                found["charter_rate"].to_pandas(),
                sep="\n",
            )


if __name__ == "__main__":
    main(sys.argv[1])
