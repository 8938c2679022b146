"""Draw the figure of wave_by_wave.md."""

from pathlib import Path

import metocean_dist as md

site = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 20, "step": 3}).squeeze()
figure = md.site_figures({"fatigue": md.wave_by_wave(site).compute()})["fatigue/exceedance"]
figure.savefig(Path(__file__).with_name("wave_by_wave.png"), dpi=90)
