"""How the reference sweep scales with workers and sites, and what a whole basin would cost.

An argument, such as 100, stands in for the 1,000 sites of the smaller job, for a quick try.
"""

import math
import multiprocessing
import shutil
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from distributed import get_task_stream

import metocean_dist as md
from benchmarks.basin import BASIN, SITES, VARIABLES, make_input
from benchmarks.measuring import FOLDER, describe_machine, verdict
from benchmarks.reference_sweep import SWEEP, peak_bytes
from metocean_dist.engine.cluster import LocalWorkers

WHOLE = BASIN | {"rows": 550, "columns": 600}
WHOLE_SITES = WHOLE["rows"] * WHOLE["columns"]
CORES = (100, 1000)
STORAGE_BYTES_A_SECOND = 5e9  # an assumption: what a cluster's file system gives one job
ROUNDS = 5
OUTPUT = FOLDER / "scaling.zarr"

Result = TypeVar("Result")


@dataclass(frozen=True)
class Cost:
    """What a job took, in seconds and bytes.

    Attributes:
        before: until the first task began: checking, planning and laying out the store.
        after: from the end of the last task: the summary.
        busy: the tasks' own durations, added up.
        working: the workers' processor time.
        scheduler: the scheduler's processor time.
        client: that of the rest of the process that runs the job.
    """

    sites: int
    tasks: int
    seconds: float
    before: float
    after: float
    busy: float
    working: float
    scheduler: float
    client: float
    worker_peak: int
    client_peak: int
    written: int


def afresh(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in a new process, whose peak memory is then its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def job(hindcast: dict[str, Any], **execution: Any) -> dict[str, Any]:
    """The reference sweep on any input."""
    keys = {"hindcast": hindcast, "execution": execution, "analyses": {"access": SWEEP}}
    return {"output": OUTPUT, **keys}


def synthetic(sites: int, **keys: Any) -> dict[str, Any]:
    """The benchmarks' basin with more or fewer rows, made as it is read."""
    return {"synthetic": BASIN | {"rows": math.ceil(sites / BASIN["columns"])} | keys}


def stored_basin(sites: int) -> Path:
    """The benchmarks' basin on disk, or for a quick try one of another size in the same chunks."""
    if sites == SITES:
        return make_input("time last")
    basin = md.open_hindcast(**synthetic(sites))[VARIABLES].transpose(..., "time")
    path = FOLDER / "scaling-input.zarr"
    basin.chunk(time=-1, latitude=1, longitude=10).to_zarr(path, mode="w", consolidated=False)
    return path


def folder_bytes(folder: Path) -> int:
    """The size of all files below a folder."""
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def measure(table: dict[str, Any], workers: int) -> Cost:
    """Run a job on workers that have started and have loaded their kernels."""
    with LocalWorkers(workers, None).client(workers) as client:

        def run(table: dict[str, Any]) -> dict[str, Any]:
            return md.run(table, scheduler=client.scheduler.address, progress=False)

        def clocks() -> list[float]:
            # A local scheduler is a thread of this process.
            scheduler = client.run_on_scheduler(time.thread_time)
            working = sum(client.run(time.process_time).values())
            return [working, scheduler, time.process_time() - scheduler]

        shutil.rmtree(OUTPUT, ignore_errors=True)
        run(job(synthetic(1, years=1)))
        shutil.rmtree(OUTPUT)
        with get_task_stream(client) as stream:
            first, start = clocks(), time.time()
            outcome = run(table)
            end, last = time.time(), clocks()
        spans = [
            span
            for task in stream.data
            for span in task["startstops"]
            if span["action"] == "compute" and span["start"] > start and "tile" in str(task["key"])
        ]
        return Cost(
            outcome["sites"],
            outcome["tasks"],
            end - start,
            min(span["start"] for span in spans) - start,
            end - max(span["stop"] for span in spans),
            sum(span["stop"] - span["start"] for span in spans),
            *(now - then for now, then in zip(last, first, strict=True)),
            max(client.run(peak_bytes).values()),
            peak_bytes(),
            folder_bytes(OUTPUT),
        )


def plan(cores: int) -> tuple[dict[str, Any], int]:
    """The dry run of the whole basin for workers of 2 GiB, and this process's peak memory."""
    table = job({"synthetic": WHOLE}, memory_limit="2 GiB")
    shutil.rmtree(OUTPUT, ignore_errors=True)
    return md.run(table, workers=cores, dry_run=True), peak_bytes()


def describe(label: str, cost: Cost) -> None:
    """Print one job's times."""
    print(
        f"{label}: {cost.seconds:.1f} s for {cost.tasks:,} tasks of {cost.busy / cost.tasks:.2f} s;"
        f" {1e3 * cost.working / cost.sites:.1f} ms of processor time a site",
        flush=True,
    )


def compare(small: int) -> tuple[list[bool], Cost]:
    """Two workers against one, and ten times the sites. The larger job's cost comes with them."""

    def timed(sites: int, workers: int) -> Cost:
        cost = afresh(measure, job(synthetic(sites)), workers)
        describe(f"{cost.sites:,} synthetic sites, {workers} worker(s)", cost)
        return cost

    gains, smaller = [], []
    for turn in range(ROUNDS):
        # The smaller job is 13 tasks, which two workers cannot share evenly.
        gains.append(timed(2 * small, 1).seconds / timed(2 * small, 2).seconds)
        smaller.append(timed(small, 2))
        if turn == ROUNDS // 2:  # among the others, so that a drift hits all alike
            large = timed(10 * smaller[0].sites, 2)
    two = sorted(smaller, key=lambda cost: cost.seconds)[ROUNDS // 2]
    gain = statistics.median(gains)
    print(f"Two workers over one: {min(gains):.2f} to {max(gains):.2f}")
    growth = large.seconds / two.seconds
    met = [
        verdict("two workers give at least 1.8 times one", f"{gain:.2f} times", gain >= 1.8),
        verdict("ten times the sites in at most 11 times as long", f"{growth:.1f}", growth <= 11),
    ]
    for who in ("worker", "client"):
        few, many = (getattr(cost, f"{who}_peak") for cost in (two, large))
        figure = f"{many / 2**20:.0f} against {few / 2**20:.0f} MiB"
        met.append(verdict(f"a {who}'s peak within 20%", figure, abs(many / few - 1) <= 0.2))
    return met, large


def project(plans: dict[int, dict[str, Any]], large: Cost, small: int) -> None:
    """Measure the sweep on the stored basin and a job of tiny tasks, and scale them up."""
    path = stored_basin(small)
    stored = afresh(measure, job({"paths": [path]}), 2)
    # With long tasks, the scheduler's heartbeats would pass for the cost of a task.
    tiny = afresh(measure, job(synthetic(small, years=1), tile_sites=1), 2)
    describe(f"{stored.sites:,} stored sites, 2 workers", stored)
    read = sum(folder_bytes(path / name) for name in VARIABLES) / stored.sites
    written, site = stored.written / stored.sites, stored.working / stored.sites
    scheduler, client = tiny.scheduler / tiny.tasks, tiny.client / tiny.tasks
    print(f"  a site: {read / 1e3:,.0f} kB read, {written / 1e3:.1f} kB written")
    print(f"  a task: {1e3 * scheduler:.1f} ms of the scheduler, {1e3 * client:.1f} of the client")
    summary = large.after / large.tasks
    print(f"  {large.before:.2f} s to lay out, {1e3 * summary:.1f} ms a task to summarise")

    volume = WHOLE_SITES * (read + written)
    print(
        f"PROJECTION for {WHOLE_SITES:,} sites: {WHOLE_SITES * site / 3600:.1f} core hours, "
        f"{WHOLE_SITES * read / 1e9:.0f} GB read and {WHOLE_SITES * written / 1e9:.0f} GB written"
    )
    for cores, outline in plans.items():
        tasks = outline["tasks"]
        computing = math.ceil(tasks / cores) * outline["tile_sites"] * site
        at_once = {
            "computing": computing,
            "scheduling": tasks * (scheduler + client),
            f"storage at {STORAGE_BYTES_A_SECOND / 1e9:g} GB/s": volume / STORAGE_BYTES_A_SECOND,
        }
        serial = large.before + tasks * summary
        parts = at_once | {"laying out and summarising": serial}
        print(
            f"  {cores:,} cores, {tasks:,} tasks: {max(at_once.values()) + serial:.0f} s, limited "
            f"first by {max(parts, key=parts.__getitem__)}\n"
            f"    {', '.join(f'{part} {seconds:.0f} s' for part, seconds in parts.items())}\n"
            f"    storage would need {volume / computing / 1e9:.0f} GB/s to keep the cores busy"
        )


def main(small: int = SITES) -> bool:
    """Measure, print, and say whether every target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Scaling of the reference sweep, {BASIN['years']} hourly years ({describe_machine()})")
    met, large = compare(small)
    plans = {}
    for cores in (2, *CORES):
        start = time.perf_counter()
        plans[cores], peak = afresh(plan, cores)
        seconds = time.perf_counter() - start
        label = f"{WHOLE_SITES:,} sites planned for {cores:,} workers in under 10 s and 1 GiB"
        figure = f"{seconds:.1f} s with the imports, {peak / 2**20:.0f} MiB"
        met.append(verdict(label, figure, seconds < 10 and peak < 2**30))
    project({cores: plans[cores] for cores in CORES}, large, small)
    shutil.rmtree(OUTPUT)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
