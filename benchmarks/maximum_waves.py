"""The highest waves over a basin, beside a bare read of their input."""

import sys

from benchmarks.basin import SITES, WORKERS, make_input, time_jobs
from benchmarks.measuring import FOLDER, describe_machine, verdict
from metocean_dist.engine.cluster import LocalWorkers

FURTHER = ["t01", "t02", "water_level", "depth"]


def main() -> bool:
    """Measure, print, and say whether the target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Maximum waves: {SITES:,} sites, {WORKERS} workers ({describe_machine()})")
    path = make_input("time last", FURTHER)
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        seconds = time_jobs(client, path, ["hs", *FURTHER], {"ours": {"kind": "maximum_waves"}})
    ours, read, tuned = (seconds[name] for name in ("ours", "bare", "tuned"))
    print(f"height, crest and crest above the datum: {1e3 * ours:.1f} ms a site and core")
    ratio = f"{ours / read:.2f} times {1e3 * read:.1f} ms"
    met = verdict("at most 5 times a bare read", ratio, ours <= 5 * read)
    print(f"  a read reusing memory too: {ours / tuned:.2f} times {1e3 * tuned:.1f} ms")
    return met


if __name__ == "__main__":
    sys.exit(not main())
