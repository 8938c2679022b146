"""Plans and summaries as text."""

from collections.abc import Mapping
from typing import Any

from dask.utils import format_bytes

from metocean_dist.core.flags import MEANINGS


def describe_plan(plan: Mapping[str, Any]) -> str:
    """The outcome of a dry run."""
    rows = {
        "Sites": f"{plan['sites']:,}, up to {plan['tile_sites']:,} in a task",
        "Tasks": f"{plan['tasks']:,}, on {plan['workers']:,} worker(s)",
        "Memory per task": f"up to {format_bytes(plan['memory_per_task_bytes'])}",
        "Output size": f"{format_bytes(plan['output_bytes'])} before compression",
        "Output": plan["output"],
    }
    if plan["deleted"]:
        rows["Would delete"] = ", ".join(plan["deleted"])
    if not plan["tasks"]:
        rows |= {"Sites": f"{plan['sites']:,}", "Tasks": "none: the store holds all the results"}
    return "\n".join([plan["input"], *(f"{label:<17}{value}" for label, value in rows.items())])


def describe_store(summary: Mapping[str, Any]) -> str:
    """A store's progress, with the share of each analysis's cases that has each flag."""
    state = "complete" if summary["complete"] else "NOT FINISHED. Run its job again to do the rest."
    verified = summary.get("verified", {})
    lines = [f"{summary['output']}: {'DAMAGED' if verified.get('damaged') else state}"]
    lines += _describe_verification(verified) if verified else []
    lines += [f"Claimed by a run: {run}." for run in summary.get("claimed_by", ())]
    if absent := summary.get("absent"):
        lines.append(f"Not begun: {', '.join(absent)}.")
    if summary.get("metadata_damaged"):
        lines.append("The store's own metadata is damaged.")
    if summary["synthetic"]:
        lines.append("SYNTHETIC: made-up weather that describes no real place.")
    seen: dict[str, int] = {}
    for name, analysis in summary["analyses"].items():
        cases = sum(analysis["status"].values())
        chunks = f"{analysis['chunks_done']:,} of {analysis['chunks']:,} chunks done"
        if analysis.get("metadata_damaged"):
            lines.append(
                f"\n{name} ({analysis['kind']}): damaged metadata or coordinates, {chunks}"
            )
            continue
        lines.append(f"\n{name} ({analysis['kind']}): {cases:,} cases, {chunks}")
        flags = {
            kind: {"cases": cases, "counts": analysis[kind]} for kind in ("status", "warnings")
        }
        for kind, found in (flags | analysis.get("further_flags", {})).items():
            counts = found["counts"]
            shares = [f"{flag} {_percent(n / found['cases'])}" for flag, n in counts.items()]
            lines.append(f"  {kind + ':':<9} {', '.join(shares) or 'none'}")
            seen |= counts
    if explained := [f"{f}: {MEANINGS[f]}" for f in MEANINGS if f in seen and f != "ok"]:
        lines += ["", *explained]
    return "\n".join(lines)


def _describe_verification(found: Mapping[str, Any]) -> list[str]:
    lines = [f"  {how}: {file}" for file, how in found["files"].items()]
    if not found["damaged"]:
        lines.append("Verified: no damage found.")
    else:
        if found["damaged_chunks"]:
            lines.append(f"{found['damaged_chunks']:,} chunk(s) must be computed again.")
        if why := found.get("not_marked"):
            lines.append(f"Nothing is marked for repair: {why} Then verify again.")
        else:
            lines.append("Run the job again, without --overwrite, to repair the damage.")
    if unchecked := found["unchecked_chunks"]:
        lines.append(
            f"{unchecked:,} chunk(s) were written without checksums. Their files were decoded, "
            "but a lost file of values or warnings would not show."
        )
    return lines


def _percent(share: float) -> str:
    """A share that never rounds to none or to all."""
    return "<0.1%" if share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"
