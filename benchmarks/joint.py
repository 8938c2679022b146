"""Joint extremes over a basin, beside a bare read of their three variables."""

import sys

from benchmarks.basin import SITES, WORKERS, make_input, time_jobs
from benchmarks.measuring import FOLDER, describe_machine, verdict
from metocean_dist.engine.cluster import LocalWorkers

ASSOCIATED = ["wind_speed", "water_level"]
DEFAULTS = {"kind": "joint_extremes", "variable": "hs", "associated": ASSOCIATED}
COMBINATION = {"hs": 6, "wind_speed": 22, "water_level": 0.5}
TABLES = {
    "defaults": DEFAULTS,
    "a 3 h average and a combination": DEFAULTS | {"averaging": 3, "combinations": [COMBINATION]},
    "a power law": DEFAULTS | {"associated": ["wind_speed"], "dependence": "power_law"},
}


def main() -> bool:
    """Measure, print, and tell whether every target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Joint extremes: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    path, met = make_input("time last", ASSOCIATED), []
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        seconds = time_jobs(client, path, ["hs", *ASSOCIATED], TABLES)
    read, tuned = seconds.pop("bare"), seconds.pop("tuned")
    for name, ours in seconds.items():
        print(f"{name}: {1e3 * ours:.1f} ms a site and core")
        ratio = f"{ours / read:.2f} times {1e3 * read:.1f} ms"
        met.append(verdict("at most 5 times a bare read", ratio, ours <= 5 * read))
        print(f"  a read reusing memory too: {ours / tuned:.2f} times {1e3 * tuned:.1f} ms")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
