"""The tables of normal conditions over a basin, beside a bare read of their five variables."""

import sys

from benchmarks.basin import SITES, WORKERS, make_input, time_jobs
from benchmarks.measuring import FOLDER, describe_machine, verdict
from metocean_dist.engine.cluster import LocalWorkers

VARIABLES = ["hs", "tp", "wave_direction", "wind_speed", "wind_direction"]
ANALYSES = {
    "statistics": {"kind": "statistics", "variables": VARIABLES},
    "scatter": {"kind": "scatter", "periods": ["year", "months"], "direction": True},
    "wind": {"kind": "wind_climate", "power_curve": "nrel_5mw"},
}


def main() -> bool:
    """Measure, print, and say whether the target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Normal conditions: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    path = make_input("time last", VARIABLES)
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        seconds = time_jobs(client, path, VARIABLES, {"job": ANALYSES})
    ours, read, tuned = (seconds[name] for name in ("job", "bare", "tuned"))
    print(f"statistics, scatter and wind_climate: {1e3 * ours:.1f} ms a site and core")
    print(f"  a read reusing memory too: {ours / tuned:.2f} times {1e3 * tuned:.1f} ms")
    ratio = f"{ours / read:.2f} times {1e3 * read:.1f} ms"
    return verdict("at most 4 times a bare read", ratio, ours <= 4 * read)


if __name__ == "__main__":
    sys.exit(not main())
