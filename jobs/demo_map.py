"""Sum up the demo's waiting time and draw it as a map: python demo_map.py STORE PICTURE."""

import sys

from matplotlib import colormaps
from matplotlib.figure import Figure

import metocean_dist as md

store, picture = sys.argv[1:]
access = md.open_results(store)["access"]
waits = access["wait_mean"].sel(limit=0, duration=24).compute()
title = (
    f"Mean wait for a 24 h window with Hs up to {waits.hs_max.item():g} m "
    f"and wind up to {waits.wind_speed_max.item():g} m/s"
)

print(f"\n{title}, over the sea cells:")
for period in waits["period"].values:
    hours = waits.sel(period=period)
    print(f"  {period:<5}{hours.min():5.0f} to {hours.max():4.0f} h, median {hours.median():.0f} h")

figure = Figure(figsize=(12, 4.4), layout="constrained")
figure.suptitle(title + (" (SYNTHETIC weather)" if "synthetic" in access.attrs else ""))
panels = {"year": "Whole year", "JJA": "June to August", "DJF": "December to February"}
colours = colormaps["viridis"].with_extremes(bad="lightgrey")
for axes, (period, label) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
    mesh = axes.pcolormesh(waits.longitude, waits.latitude, waits.sel(period=period), cmap=colours)
    axes.set(title=label, xlabel="longitude (°E)")
    figure.colorbar(mesh, label="hours (land is grey)", location="bottom")
figure.axes[0].set_ylabel("latitude (°N)")
figure.savefig(picture, dpi=110)
print(f"Map: {picture}")
