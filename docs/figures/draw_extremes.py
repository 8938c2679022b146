"""Draw extremes.png: return levels from ten years, by maximum likelihood and by bayes."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import metocean_dist as md


def draw() -> None:
    """Fit a synthetic site, and save the figure beside this script."""
    basin = {"rows": 1, "columns": 1, "years": 10, "coast": False}
    site, periods = md.open_hindcast(synthetic=basin)[["hs"]], np.geomspace(0.25, 200, 30)
    figure, axes = plt.subplots(figsize=(6.4, 3.6), layout="constrained")
    for fit, colour in (("ml", "C1"), ("bayes", "C0")):
        found = (
            md.extremes(site, variable="hs", fit=fit, return_periods=periods).squeeze().compute()
        )
        axes.semilogx(periods, found["return_level"], colour, label=f"{fit}, with its 90% interval")
        bounds = found["return_level_lower"], found["return_level_upper"]
        axes.fill_between(periods, *bounds, color=colour, alpha=0.2, linewidth=0)
    peaks = np.sort(found["event_value"].dropna("event"))[::-1]
    seen = found["record_years"].item() / (np.arange(len(peaks)) + 0.56)
    axes.plot(seen, peaks, "k.", markersize=4, label="storm peaks")
    axes.set(xlabel="Return period (years)", ylabel="Hs (m)")
    axes.legend(loc="upper left")
    figure.savefig(Path(__file__).with_name("extremes.png"), dpi=90)


if __name__ == "__main__":
    draw()
