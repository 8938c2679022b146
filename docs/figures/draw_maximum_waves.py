"""Draw the figure of maximum_waves.md."""

from pathlib import Path

import metocean_dist as md

site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30, "step": 3}).squeeze()
found = md.maximum_waves(site, fit="bayes", resamples=1000).compute()
figure = md.site_figures({"waves": found})["waves/maximum_waves"]
figure.savefig(Path(__file__).with_name("maximum_waves.png"), dpi=90)
