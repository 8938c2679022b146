"""The text that ``inspect`` and ``ingest`` print."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd
from dask.utils import format_bytes

from metocean_dist.core.counts import COUNT_MEANINGS
from metocean_dist.core.faults import SUSPECT
from metocean_dist.core.layout import describe_step

_WIDTH, _NAMED = 100, 30


def describe_hindcast(found: Mapping[str, Any]) -> str:
    """Format the outcome of ``inspect``: a summary, the variables, notes and a job."""
    shape = " x ".join(f"{size:,} {dim}" for dim, size in found["dimensions"].items())
    step = describe_step(pd.Timedelta(hours=found["step_hours"]))
    start, end = (found[key][:16].replace("T", " ") for key in ("start", "end"))
    rows = {
        "Files": ", ".join(f"{number:,} {name}" for name, number in found["formats"].items()),
        "Sites": ", ".join(filter(None, (found["grid"], shape, found["extent"]))),
        "Period": f"{start} to {end} UTC, every {step} ({found['steps']:,} steps)",
    }
    lines = [f"{label:<8}{text}" for label, text in rows.items() if text]
    variables = found["variables"]
    known = {name: each for name, each in variables.items() if each["recognised"]}
    lines += ["", *_table(known)] if known else ["", "No variable is recognised."]
    if others := [name for name in variables if name not in known]:
        more = f" and {len(others) - _NAMED} more" if len(others) > _NAMED else ""
        lines += ["", *_wrapped(f"Under their own names: {'; '.join(others[:_NAMED])}{more}.")]
    notes = [*found["notes"], *_counts(variables)]
    if not found["values_read"]:
        notes.append(
            "The input is too large to read here, so its values were not checked. Coverage is the "
            "share of the time steps that the files have."
        )
    if found["needs_ingest"]:
        notes.append(
            "The files hold one map for each time, so a run first ingests them: it copies them "
            "into a store with the whole record of each site in one piece."
        )
    lines += ["", "Notes"] if notes else []
    lines += [line for note in notes for line in _wrapped(f"- {note}", "  ")]
    if found[SUSPECT]:
        lines += ["", "Suspect values"]
        lines += [line for text in found[SUSPECT] for line in _wrapped(f"- {text}", "  ")]
    return "\n".join([*lines, "", "# A job to start from:", found["job"].rstrip()])


def describe_ingest(outcome: Mapping[str, Any]) -> str:
    """Format the outcome of ``ingest``."""
    state = f"ingested in {outcome['seconds']:.0f} s" if outcome["added"] else "up to date"
    return (
        f"{outcome['output']}: {state}\n{', '.join(outcome['variables'])} at {outcome['sites']:,} "
        f"site(s) and {outcome['steps']:,} times, {format_bytes(outcome['bytes'])}. "
        "Name this store in a job's paths."
    )


def _table(variables: Mapping[str, Any]) -> list[str]:
    rows = [("Variable", "From", "Unit", "Coverage", "Range")]
    for name, each in variables.items():
        coverage = _share(each["coverage"]) if each["series"] and "coverage" in each else "static"
        values = f"{each['lowest']:.4g} to {each['highest']:.4g}" if "lowest" in each else ""
        between = "; " if any("," in column for column in each["from"]) else ", "
        rows.append((name, between.join(each["from"]), each["units"], coverage, values))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _counts(variables: Mapping[str, Any]) -> list[str]:
    counted: dict[str, list[str]] = {}
    for name, each in variables.items():
        for kind, number in each.get("counts", {}).items():
            counted.setdefault(kind, []).append(f"{name} {number:,}")
    return [f"Values {COUNT_MEANINGS[kind]} ({'; '.join(of)})." for kind, of in counted.items()]


def _share(share: float) -> str:
    """Format a share as a percentage, rounded down so that 100% means that there is no gap."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
