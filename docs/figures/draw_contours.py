"""Draw the figure of contours.md."""

from pathlib import Path

import metocean_dist as md

basin = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 20, "step": 3})
site = basin[["hs", "tp"]].squeeze().compute()
found = md.contours(site, method="direct", return_periods=[1, 50])
figure = md.site_figures({"waves": found})["waves/contours"]
figure.axes[0].plot(site["tp"], site["hs"], ",", color="#444444", zorder=0)
figure.savefig(Path(__file__).with_name("contours.png"), dpi=80)
