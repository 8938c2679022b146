"""Draw joint.png: the wind speed that goes with extreme Hs, by both models of dependence."""

from pathlib import Path

import matplotlib.pyplot as plt

import metocean_dist as md


def draw() -> None:
    """Fit a synthetic site, and save the figure beside this script."""
    basin = {"rows": 1, "columns": 1, "years": 30, "coast": False}
    site = md.open_hindcast(synthetic=basin)[["hs", "wind_speed"]].squeeze().compute()
    keys = {"variable": "hs", "associated": "wind_speed", "return_periods": [0.25, 1, 10, 100]}
    figure, axes = plt.subplots(figsize=(6.4, 3.6), layout="constrained")
    for model, style in (("heffernan_tawn", "C0o-"), ("power_law", "C1s--")):
        found = md.joint_extremes(site, dependence=model, **keys).squeeze()
        lines = axes.plot(found["return_level"], found["associated_value"], style, markersize=4)
        lines[0].set_label(f"{model}: 10, 50 and 90%")
    axes.plot(found["event_value"], found["event_associated"], "k.", markersize=3, label="storms")
    top = axes.secondary_xaxis("top")
    top.set_xticks(found["return_level"].values, [f"{t:g}" for t in keys["return_periods"]])
    top.set_xlabel("Return period (years)")
    axes.set(xlabel="Hs at the storm's peak (m)", ylabel="Wind speed (m/s)")
    axes.legend()
    figure.savefig(Path(__file__).with_name("joint.png"), dpi=90)


if __name__ == "__main__":
    draw()
