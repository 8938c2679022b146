"""Time metocean-stats on one site. This runs in an environment of its own.

Usage: python peer_metocean_stats.py SERIES.npz CASES_AS_JSON
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from metocean_stats.stats.general import weather_window_length_MultipleVariables

with np.load(sys.argv[1]) as arrays:
    frame = pd.DataFrame({name: arrays[name] for name in ("hs", "wind_speed")}, arrays["time"])

results = []
for hs, wind_speed, duration in json.loads(sys.argv[2]):
    start = time.perf_counter()
    days, *_ = weather_window_length_MultipleVariables(
        frame, ["hs", "wind_speed"], [hs, wind_speed], duration, 1
    )
    # Its figure is in days and includes the mission.
    results.append({"seconds": time.perf_counter() - start, "wait": 24 * days - duration})
print(json.dumps(results))
