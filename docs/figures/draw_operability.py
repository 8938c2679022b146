"""Draw the figure of operability.md."""

from pathlib import Path

import metocean_dist as md

site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30}).squeeze()
access = md.waiting_time(site, limits={"hs": [1.5, 2, 2.5]}, durations=[6, 12, 24, 48, 72])
figure = md.site_figures({"access": access.compute()})["access/wait_by_limit"]
figure.savefig(Path(__file__).with_name("operability.png"), dpi=90)
