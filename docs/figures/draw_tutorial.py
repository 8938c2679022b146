"""Draw the figure of tutorial.md."""

from pathlib import Path

import metocean_dist as md

site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30}).squeeze()
design = md.extremes(site, variable="hs", fit="bayes", return_periods=[1, 10, 50])
figure = md.site_figures(design.compute())["extremes/return_levels"]
figure.savefig(Path(__file__).with_name("tutorial.png"), dpi=90)
