"""Draw directions.png: each sector's own 100-year Hs, and the optimised set."""

from pathlib import Path

import matplotlib.pyplot as plt

import metocean_dist as md


def draw() -> None:
    """Fit a synthetic site, and save the figure beside this script."""
    site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30, "coast": False})
    rose = md.directional_extremes(site, variable="hs", return_periods=100).squeeze().compute()
    figure, axes = plt.subplots(figsize=(6.4, 3.6), layout="constrained")
    sectors = rose["sector"]
    axes.vlines(sectors, rose["return_level_lower"], rose["return_level_upper"], alpha=0.3, lw=5)
    axes.plot(sectors, rose["return_level"], "C0o", label="own level, with its 90% interval")
    axes.plot(sectors, rose["return_level_optimised"], "C1s-", label="optimised set")
    axes.axhline(rose["omni_return_level"].item(), color="k", ls="--", lw=1, label="all directions")
    axes.set(xlabel="Waves from (degrees)", ylabel="100-year Hs (m)", xticks=sectors)
    axes.legend(loc="lower right")
    figure.savefig(Path(__file__).with_name("directions.png"), dpi=90)


if __name__ == "__main__":
    draw()
