"""Draw the figure of the page on normal conditions."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import metocean_dist as md


def draw() -> Figure:
    """Show the monthly statistics of Hs beside the scatter table of Hs and Tp."""
    site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 6}).squeeze().compute()
    monthly = md.statistics(site, variables="hs", periods="months", percentiles=[10, 90]).squeeze()
    table = md.scatter(site, variable="hs", against="tp")["frequency"].sel(period="year")

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    months = [str(name)[:3].title() for name in monthly["period"].values]
    low, high = monthly["value_percentile"].transpose("percentile", "period").values
    left.fill_between(months, low, high, alpha=0.25, linewidth=0, label="10th to 90th percentile")
    left.plot(months, monthly["value_mean"], "o-", label="mean")
    left.set(ylabel="Hs (m)", ylim=(0, None), title="Statistics by month")
    left.tick_params(axis="x", labelsize=8)
    left.legend(frameon=False, loc="upper center")

    shown = table.where(table > 0).dropna("variable_bin", how="all")
    shown = shown.dropna("against_bin", how="all")
    shares = np.asarray(shown.transpose("variable_bin", "against_bin"))
    mesh = right.pcolormesh(shown["against_bin"], shown["variable_bin"], shares, norm="log")
    right.set(xlabel="Tp (s)", ylabel="Hs (m)", title="Scatter table")
    figure.colorbar(mesh, label="Share of the time (%)")
    return figure


if __name__ == "__main__":
    draw().savefig(Path(__file__).with_name("normal_conditions.png"), dpi=90)
