"""Shear, turbulence and the long-term mean of brightwind's demo mast, beside brightwind's own.

Usage: python -m benchmarks.mast FOLDER, which holds mast.csv and merra2.csv.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import metocean_dist as md
from benchmarks.measuring import peer_python

BRIGHTWIND = "brightwind==2.7.0"


def our_figures(folder: Path) -> dict[str, Any]:
    """Compute as brightwind does: no detrending, weights only for means, and wind over 3 m/s."""
    mast, merra = (md.open_hindcast(folder / name).compute() for name in ("mast.csv", "merra2.csv"))
    shear = md.shear(mast, min_speed=3, weighting="none")
    turbulence = md.turbulence(mast, detrend=False, weighting="none").sel(speed=slice(4, 20))
    keys = {"measured": "mast", "long_term": "wind_speed_50m", "sectors": 1, "alignment": "start"}
    corrected = md.long_term_correction(merra, references={"mast": mast}, **keys)
    line = corrected.sel(regression="linear_regression").squeeze()
    figures = {
        "mean of monthly means": line["measured_mean"],
        "exponent of the mean speeds": shear["profile_exponent"],
        "mean exponent": shear["shear_mean"],
        "mean intensity, 4 to 20 m/s": turbulence["speed_intensity_mean"],
        "P90 intensity, 4 to 20 m/s": turbulence["speed_intensity_p90"],
        **{name: line[name] for name in ("slope", "intercept", "correlation")},
        "long-term mean": line["long_term_mean"],
    }
    return {name: values.to_numpy() for name, values in figures.items()}


def main(folder: Path) -> None:
    """Print our figures beside brightwind's, with their largest difference."""
    script = Path(__file__).with_name("peer_brightwind.py")
    command = [peer_python(BRIGHTWIND), script, folder / "mast.csv", folder / "merra2.csv"]
    theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    for name, ours in our_figures(folder).items():
        off = 100 * np.abs(ours / theirs[name] - 1).max()
        print(f"{name}: within {off:.2g}%\n  {ours.round(6)}\n  {np.round(theirs[name], 6)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
