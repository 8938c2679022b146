"""The summary of a planned run, which ``--dry-run`` prints."""

from typing import Any

from metocean_dist.core.layout import describe_step
from metocean_dist.engine.plan import Plan
from metocean_dist.engine.work import Study


def _describe_input(study: Study) -> str:
    """Describe the hindcast's sites, period and time step in one line."""
    layout = study.source.layout
    return (
        f"{'Synthetic basin' if 'synthetic' in layout.attrs else 'Hindcast'}: "
        f"{layout.site_count:,} site(s), {layout.time.start:%Y-%m-%d} to "
        f"{layout.time.end:%Y-%m-%d}, every {describe_step(layout.time.step)}"
    )


def outline(study: Study, plan: Plan, threads: int) -> dict[str, Any]:
    """Summarise a plan's input, tasks, memory and output size."""
    sites = study.source.layout.site_count
    opening = sum(source.opening_bytes() for source in (study.source, *study.references.values()))
    return {
        "input": _describe_input(study),
        "input_notes": study.source.all_notes(assumptions=False),
        "sites": sites,
        "tile_sites": max((grid.tiles.largest for grid in plan.grids.values()), default=0),
        "tasks": len(plan.tasks),
        "workers": threads,
        "memory_per_task_bytes": plan.task_bytes + (opening if plan.grids else 0),
        "output_bytes": sites * sum(schema.site_bytes() for schema in study.schemas.values()),
    }
