"""The text that ``run`` and ``status`` print."""

from collections.abc import Mapping
from typing import Any

from dask.utils import format_bytes

from metocean_dist.core.counts import COUNT_MEANINGS
from metocean_dist.core.faults import SUSPECT
from metocean_dist.report.presentation import explain_flags
from metocean_dist.report.reading.labels import percent


def describe_plan(plan: Mapping[str, Any]) -> str:
    """Format the plan of a dry run."""
    rows = {
        "Sites": f"{plan['sites']:,}, up to {plan['tile_sites']:,} in a task",
        "Tasks": f"{plan['tasks']:,}, on {plan['workers']:,} worker(s)",
        "Memory per task": f"up to {format_bytes(plan['memory_per_task_bytes'])}",
        "Output size": f"{format_bytes(plan['output_bytes'])} before compression",
        "Output": plan["output"],
    }
    if ingest := plan.get("ingest"):
        todo = f"{', '.join(ingest['variables'])}, up to {format_bytes(ingest['disk_bytes'])}, into"
        rows["Ingest"] = f"{todo if ingest['variables'] else 'done, in'} {ingest['store']}"
    if plan["deleted"]:
        rows["Would delete"] = ", ".join(plan["deleted"])
    if not plan["tasks"]:
        rows |= {"Sites": f"{plan['sites']:,}", "Tasks": "none: the store holds all the results"}
    lines = (f"{label:<17}{value}" for label, value in rows.items())
    return "\n".join([plan["input"], *plan["input_notes"], *lines])


def describe_store(summary: Mapping[str, Any]) -> str:
    """Format a store's progress, and the share of cases that has each status and warning."""
    state = "complete" if summary["complete"] else "NOT FINISHED. Run its job again to do the rest."
    verified = summary.get("verified", {})
    lines = [f"{summary['output']}: {'DAMAGED' if verified.get('damaged') else state}"]
    lines += _describe_verification(verified) if verified else []
    lines += [f"Claimed by a run: {run}." for run in summary.get("claimed_by", ())]
    if folder := summary.get("unfinished_overwrite"):
        lines.append(
            "A run with --overwrite has not finished. Run its job again, without --overwrite, to "
            f"finish it. Its new results are in {folder}."
        )
    if absent := summary.get("absent"):
        lines.append(f"Not begun: {', '.join(absent)}.")
    if summary.get("metadata_damaged"):
        lines.append("The store's own metadata is damaged.")
    if summary["synthetic"]:
        lines.append("SYNTHETIC: made-up weather that describes no real place.")
    seen: dict[str, tuple[str, set[str]]] = {}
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
        for kind, found in analysis.get("further_flags", {}).items():
            if found["counts"] != analysis["status"]:  # or it would only repeat that line
                flags[kind] = found
        for kind, found in flags.items():
            counts = found["counts"]
            shares = [f"{flag} {percent(n / found['cases'])}" for flag, n in counts.items()]
            lines.append(f"  {kind + ':':<9} {', '.join(shares) or 'none'}")
            seen.setdefault(name, (analysis["kind"], set()))[1].update(counts.keys() - {"ok"})
        for variable, counts in analysis.get("input_counts", {}).items():
            listing = "; ".join(f"{n:,} {COUNT_MEANINGS[kind]}" for kind, n in counts.items())
            lines.append(f"  values of {variable}: {listing}")
        lines += [f"  suspect values: {sentence}" for sentence in analysis.get(SUSPECT, ())]
    if explained := explain_flags(seen):
        lines += ["", *(f"{flag}: {text}" for flag, texts in explained.items() for text in texts)]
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
