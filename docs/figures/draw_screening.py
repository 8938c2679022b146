"""Draw the figure of screening.md."""

from pathlib import Path

import metocean_dist as md

basin = md.open_hindcast(synthetic={"rows": 8, "columns": 10, "years": 6, "step": 3})
results = {
    "access": md.waiting_time(basin, limits={"hs": 2.5}, durations=24, periods="DJF").compute()
}
criteria = {
    "count": 3,
    "spacing": 50,
    "ports": {"Harbour": {"latitude": 53.0, "longitude": 4.6}},
    "criteria": {
        "winter_wait": {"result": "wait_mean", "max": 72, "prefer": "low", "weight": 2},
        "port_distance": {"prefer": "low"},
    },
}
figure = md.map_figure(results, "wait_mean", sites=md.screen(results, criteria).points)
figure.savefig(Path(__file__).with_name("screening.png"), dpi=80)
