"""Bringing a result store up to date: planning the missing chunks, and computing them."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from metocean_dist.core import storage
from metocean_dist.core.errors import RunError
from metocean_dist.core.faults import warm_up_screening
from metocean_dist.core.replacement import Replacement
from metocean_dist.engine.cluster import Workers
from metocean_dist.engine.cluster_health import ClusterHealth, probe
from metocean_dist.engine.dry_run import outline
from metocean_dist.engine.failures import FatalRunError
from metocean_dist.engine.flag_counts import keeping_tallies
from metocean_dist.engine.lock import Claim
from metocean_dist.engine.overwriting import OVERWRITE_HINT, Destination
from metocean_dist.engine.plan import Plan, Remainder, make_plan
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.schedule import run_tasks
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.work import Study, Work

RESUME_HINT = "What was finished is kept: run the job again, without --overwrite, to do the rest."


@dataclass(frozen=True)
class Update:
    """A study, where its results go, and the plan of the tasks that are left."""

    study: Study
    identity: Mapping[str, Any]
    destination: Destination
    plan: Plan
    pool: Workers
    depth: xr.Variable | None = None
    extra_record: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def prepare(
        cls,
        study: Study,
        identity: Mapping[str, Any],
        destination: Destination,
        pool: Workers,
        tile_sites: int | None,
    ) -> "Update":
        """Plan the tasks, without writing anything."""
        kept = destination.kept
        begun = {n: Remainder(g.grid, ~g.done()) for n, g in kept.items() if n in study.schemas}
        plan = make_plan(study, begun, pool.resources, tile_sites)
        return cls(study, identity, destination, plan, pool)

    @property
    def resume_hint(self) -> str:
        """What the user should do if the run fails."""
        return RESUME_HINT if self.destination.purpose is None else OVERWRITE_HINT

    def outline(self) -> dict[str, Any]:
        """Return what ``--dry-run`` prints."""
        work = outline(self.study, self.plan, self.pool.resources.threads)
        destination = self.destination
        return {"output": str(destination.store.path), **work, "deleted": destination.replaced}

    def carry_out(self, held: Claim, job: Mapping[str, Any], monitor: Monitor) -> None:
        """Compute the results. The store is changed only after the workers pass their check.

        ``job`` is the job's keys, which are recorded in the store.
        """
        self._compute(held, job, monitor)
        if self.destination.purpose is None:
            return
        replacement = Replacement(held.path)
        with failing_as_a_run(OVERWRITE_HINT):
            held.check()
            if unfinished := ResultStore(replacement.path).unfinished():
                raise RunError(f"chunks of {', '.join(unfinished)} went missing during the run.")
            replacement.mark_ready()
        with failing_as_a_run():
            ResultStore(held.path).finish_replacement()

    def _compute(self, held: Claim, job: Mapping[str, Any], monitor: Monitor) -> None:
        study, plan = self.study, self.plan
        if not plan.tasks:
            with failing_as_a_run(self.resume_hint):
                self._lay_out(held, job, monitor)
            monitor.note("Nothing to compute: the store holds all of these results.")
            return
        monitor.note("Loading the kernels. The first run compiles them, which takes a moment.")
        for name in plan.grids:
            study.schemas[name].warm_up()
        study.derived.warm_up()
        warm_up_screening(study.derived.layout)
        with failing_as_a_run(self.resume_hint), self.pool.client(plan.calls) as client:
            monitor.note(f"Dashboard: {client.dashboard_link}")
            health = ClusterHealth(
                client, self.pool, functools.partial(probe, study.check_readable, held.file)
            )
            health.admit()
            work = Work(study, self._lay_out(held, job, monitor).groups)
            tallies = keeping_tallies([work.groups[name] for name in plan.grids])
            with tallies, monitor.bar(len(plan.tasks)) as advance:
                run_tasks(client, work, plan, self.pool, advance, health)
            held.check()

    def _lay_out(self, held: Claim, job: Mapping[str, Any], monitor: Monitor) -> ResultStore:
        """Create the groups that the tasks write to, and return their store."""
        schemas, kept = self.study.schemas, self.destination.kept
        held.check()
        store, replaced = self.destination.open(), ", ".join(self.destination.replaced)
        if self.destination.purpose is not None:
            monitor.note(f"The stored results of {replaced} stay until the new ones are complete.")
        elif replaced:
            monitor.note(f"Deleting the stored results of: {replaced}")
        if repaired := store.repair_metadata({n: schemas[n] for n in schemas if n in kept}):
            monitor.note(f"Repaired the metadata and coordinates of: {', '.join(repaired)}")
        new = {n: (schemas[n], grid) for n, grid in self.plan.grids.items() if n not in kept}
        used = {name: self.study.tables_of(name) for name in new}
        notes = self.study.notes()
        store.lay_out(kept, new, self.identity, job, notes, used, self.depth, self.extra_record)
        return store


@contextlib.contextmanager
def failing_as_a_run(hint: str = RESUME_HINT) -> Iterator[None]:
    """Turn an `OSError` or a `RunError` into a `RunError` that ends with the ``hint``."""
    try:
        yield
    except FatalRunError:
        raise
    except (RunError, OSError) as error:
        text = storage.redact(str(error))
        if isinstance(error, OSError) and storage.is_full(error):
            text = f"there is no room left to write ({text}). Make room."
        text = text if text.endswith("\n") else f"{text.rstrip('.')}. "
        cause = error.__cause__ if isinstance(error, RunError) else error
        raise RunError(text + hint) from cause
