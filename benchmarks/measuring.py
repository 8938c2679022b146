"""What the benchmarks share: a folder, a clock and a way to report."""

import os
import platform
import statistics
import subprocess
import time
import venv
from collections.abc import Callable, Mapping
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "build" / "benchmarks"
MET, MISSED = "  met     ", "  MISSED  "
"""How the line of a `verdict` begins."""


def describe_machine() -> str:
    """The processor, its cores and the Python."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def median_seconds(
    contenders: Mapping[str, Callable[[], object]],
    rounds: int,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """Time the contenders in turn, so that a drift hits all alike. One round warms them up."""
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, call in contenders.items():
            start = clock()
            call()
            seconds[name].append(clock() - start)
    return {name: statistics.median(values[1:]) for name, values in seconds.items()}


def peer_python(requirement: str) -> Path:
    """The interpreter of an environment that holds this package and nothing of ours."""
    python = FOLDER / requirement.partition("=")[0] / "bin" / "python"
    if not python.exists():
        venv.create(python.parents[1], with_pip=True)
    install = [python, "-m", "pip", "install", "-q", requirement]
    subprocess.run(install, check=True, capture_output=True)
    return python


def verdict(label: str, figure: str, met: bool) -> bool:
    """Print a figure beside its target."""
    print(f"{MET if met else MISSED}{label}: {figure}")
    return met
