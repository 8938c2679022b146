"""Every benchmark, or those named as arguments, each in a process of its own."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measuring import MET, MISSED

BENCHMARKS = (
    "monte_carlo",
    "reference_sweep",
    "ingest",
    "fault_checks",
    "scaling",
    "extremes",
    "joint",
    "maximum_waves",
    "wave_by_wave",
    "contours",
    "climate",
    "maintenance",
    "kinds",
    "report",
)


@dataclass(frozen=True)
class Outcome:
    """How one benchmark ended."""

    verdicts: list[str]
    seconds: float
    code: int
    crashed: bool

    @property
    def word(self) -> str:
        """ok, MISSED or FAILED. A missed target and an exception both give the exit code 1."""
        missed = any(line.startswith(MISSED) for line in self.verdicts)
        if self.code and (self.crashed or self.code != 1 or not missed):
            return f"FAILED with exit code {self.code}"
        return "MISSED" if missed else "ok"


def run(name: str) -> Outcome:
    """Run a benchmark, and pass on what it prints as that comes."""
    command, start, lines = [sys.executable, "-um", f"benchmarks.{name}"], time.monotonic(), []
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], text=True, **pipes) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            lines.append(line.rstrip())
    verdicts = [line for line in lines if line.startswith((MET, MISSED))]
    crashed = "Traceback (most recent call last):" in lines
    return Outcome(verdicts, time.monotonic() - start, process.returncode, crashed)


def main(names: list[str]) -> bool:
    """Run them all whatever happens to one, sum up, and say whether all went well."""
    outcomes = {}
    for name in names:
        print(f"\n== {name}", flush=True)
        outcomes[name] = run(name)
    print("\n== Summary")
    for name, outcome in outcomes.items():
        print(f"{name}, {outcome.seconds:,.0f} s: {outcome.word}", *outcome.verdicts, sep="\n")
    print(f"In all, {sum(outcome.seconds for outcome in outcomes.values()) / 60:.1f} min")
    return all(outcome.word == "ok" for outcome in outcomes.values())


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:] or list(BENCHMARKS)))
