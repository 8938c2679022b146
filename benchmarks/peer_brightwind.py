"""brightwind's figures for its demo mast. This runs in an environment of its own.

Usage: python peer_brightwind.py MAST.csv MERRA2.csv
"""

import contextlib
import json
import sys

import matplotlib

matplotlib.use("Agg")

import brightwind as bw

with contextlib.redirect_stdout(sys.stderr):
    mast, merra = (bw.load_csv(path) for path in sys.argv[1:3])
    speeds, heights = mast[["Spd80mN", "Spd60mN", "Spd40mN"]], [80, 60, 40]
    hub, reference = mast["Spd80mN"], merra["WS50m_m/s"]
    intensity = bw.TI.by_speed(hub, mast["Spd80mNStd"], return_data=True)[1].loc[4:20]
    line = bw.Correl.OrdinaryLeastSquares(reference, hub, averaging_prd="1h")
    line.run()
    last_years = reference["2000-07-01":]
    figures = {
        "mean of monthly means": bw.momm(hub, seasonal_adjustment=True, coverage_threshold=0.01),
        "exponent of the mean speeds": bw.Shear.Average(speeds, heights).alpha,
        "mean exponent": bw.Shear.TimeSeries(speeds, heights).alpha.mean(),
        "mean intensity, 4 to 20 m/s": intensity["Mean_TI"].tolist(),
        "P90 intensity, 4 to 20 m/s": intensity["Rep_TI"].tolist(),
        "slope": line.params["slope"],
        "intercept": line.params["offset"],
        "correlation": line.params["r2"] ** 0.5,
        "long-term mean": line.params["offset"]
        + line.params["slope"] * bw.momm(last_years, seasonal_adjustment=True),
    }
print(json.dumps(figures))
