"""Draw the figure of the page on the wind."""

from pathlib import Path

from matplotlib.figure import Figure
from scipy.stats import weibull_min

import metocean_dist as md


def draw() -> Figure:
    """Show the distribution of the wind speed at the hub beside its turbulence intensity."""
    site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 6}).squeeze().compute()
    climate = md.wind_climate(site, hub_height=140).sel(speed=slice(0, 30))
    turbulence = md.turbulence(site, hub_height=140).sel(speed=slice(3, 25))

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    speeds, label = climate["speed"].values, "Wind speed at 140 m (m/s)"
    fit = weibull_min(float(climate["weibull_shape"]), scale=float(climate["weibull_scale"]))
    left.bar(speeds, climate["speed_frequency"], 0.9, alpha=0.5, label="record")
    left.plot(speeds, 100 * fit.pdf(speeds), color="black", label="Weibull fit")
    left.set(xlabel=label, ylabel="Share of the time (% per m/s)", title="Wind climate")
    left.legend(frameon=False)

    for name, style, text in (
        ("ntm_intensity", "k--", "IEC normal model of the site's category"),
        ("speed_intensity_p90", ".-", "90th percentile"),
        ("speed_intensity_mean", ".-", "mean"),
    ):
        right.plot(turbulence["speed"], 100 * turbulence[name], style, label=text)
    right.set(xlabel=label, ylabel="Turbulence intensity (%)", ylim=(0, None), title="Turbulence")
    right.legend(frameon=False)
    return figure


if __name__ == "__main__":
    draw().savefig(Path(__file__).with_name("wind.png"), dpi=90)
