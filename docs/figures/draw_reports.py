"""Draw the figure of reports.md."""

from pathlib import Path

import metocean_dist as md

site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 20}).squeeze()
access = md.waiting_time(site, limits={"hs": 2.5}, durations=[6, 12, 24, 48], periods="seasons")
figure = md.site_figures(access.compute())["waiting_time/wait_by_period"]
figure.savefig(Path(__file__).with_name("reports.png"), dpi=90)
