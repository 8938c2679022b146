"""Every built-in kind at its usual settings, beside a bare read of its own inputs.

The arguments, if any, are the most sites to use, and then the kinds to measure.
"""

import sys
import time
from typing import Any

from distributed import Client

import metocean_dist as md
from benchmarks.basin import BASIN, WORKERS, jobs_and_reads, make_input
from benchmarks.maintenance import example
from benchmarks.measuring import FOLDER, describe_machine, median_seconds, verdict
from metocean_dist.engine.cluster import LocalWorkers
from metocean_dist.framework.registry import built_in_kinds
from metocean_dist.framework.schema import Schema
from metocean_dist.hindcast.in_memory import canonical_with_references

SITES, ROUNDS = 120, 2
_SLOW = ("maximum_waves", "statistics", "misalignment")
FEWER_SITES = dict.fromkeys((*_SLOW, "air", "long_term_correction", "campaign"), 40)
FEWER_SITES |= {"wave_by_wave": 20, "maintenance": 10}
MOST_READS = {"directional_extremes": 4, "monthly_extremes": 4}
_WINDOWS = {"limits": {"hs": [1.5, 2, 2.5], "wind_speed": 12}}
_MISSIONS = _WINDOWS | {"durations": [6, 12, 24, 48]}
KEYS: dict[str, dict[str, Any]] = {
    "weather_windows": _WINDOWS,
    "persistence": _MISSIONS,
    "waiting_time": _MISSIONS,
    "extremes": {"variable": "hs"},
    "directional_extremes": {"variable": "hs"},
    "monthly_extremes": {"variable": "hs"},
    "joint_extremes": {"variable": "hs", "associated": ["wind_speed", "water_level"]},
    "air": {"hub_height": 150},
    "wind_climate": {"power_curve": "nrel_5mw"},
    "long_term_correction": {"measured": "wind_speed_100m", "long_term": "wind_speed"},
    "extreme_wind": {"variable": "wind_speed_100m", "hub_height": 150},
    "campaign": example("campaign"),
    "maintenance": example("maintenance"),
}
"""What a kind needs besides its defaults."""


def inputs_of(kinds: list[str]) -> dict[str, tuple[str, ...]]:
    """The variables that each kind picks, given all that the basin has."""
    *_, layout = canonical_with_references(md.open_hindcast(synthetic=BASIN), {})
    records = {record.kind: record for record in built_in_kinds()}
    analyses = {kind: records[kind].parse(KEYS.get(kind, {})) for kind in kinds}
    return {kind: Schema.bind(a, layout, 0).inputs.names for kind, a in analyses.items()}


def measure(client: Client, kind: str, names: tuple[str, ...], sites: int) -> tuple[float, float]:
    """The workers' processor seconds a site: for the job, and for a bare read."""
    path, table = make_input("time last", sites=sites), {"kind": kind, **KEYS.get(kind, {})}
    # Two whole chunks. Smaller tiles would have the bare read decode a chunk several times.
    contenders = jobs_and_reads(client, path, names, {"job": table}, tile_sites=20)
    del contenders["tuned"]
    seconds = median_seconds(
        contenders, ROUNDS, lambda: sum(client.run(time.process_time).values())
    )
    return seconds["job"] / sites, seconds["bare"] / sites


def main(most: int, kinds: list[str]) -> bool:
    """Measure, print a table from the highest ratio down, and tell whether the targets are met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Every kind: processor time a site on {WORKERS} workers ({describe_machine()})")
    inputs = inputs_of(kinds)
    sites = {kind: min(most, FEWER_SITES.get(kind, most)) for kind in kinds}
    for kind in kinds:
        make_input("time last", inputs[kind], sites[kind])
    with LocalWorkers(WORKERS, None).client(WORKERS) as client:
        seconds = {kind: measure(client, kind, inputs[kind], sites[kind]) for kind in kinds}
    print(f"{'kind':<22}{'sites':>6}{'inputs':>8}{'job, ms':>10}{'read, ms':>10}{'ratio':>8}")
    for kind, (job, read) in sorted(seconds.items(), key=lambda row: row[1][1] / row[1][0]):
        figures = f"{1e3 * job:>10.1f}{1e3 * read:>10.1f}{job / read:>8.1f}"
        print(f"{kind:<22}{sites[kind]:>6}{len(inputs[kind]):>8}{figures}")
    print("The slowest kinds get fewer sites. Reading, computing and writing count; planning not.")
    ratios = {kind: seconds[kind][0] / seconds[kind][1] for kind in MOST_READS if kind in seconds}
    met = [
        verdict(f"{kind} costs at most {MOST_READS[kind]} reads", f"{r:.1f}", r <= MOST_READS[kind])
        for kind, r in ratios.items()
    ]
    return all(met)


if __name__ == "__main__":
    chosen = sys.argv[2:] or [record.kind for record in built_in_kinds()]
    sys.exit(not main(int((sys.argv[1:] or [SITES])[0]), chosen))
