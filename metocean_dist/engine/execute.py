"""Bringing a store up to date with a study: what stays, what is left to do, and doing it."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from metocean_dist.core import storage
from metocean_dist.core.errors import RunError
from metocean_dist.engine.claim import Claim
from metocean_dist.engine.cluster import Workers
from metocean_dist.engine.failures import Hopeless
from metocean_dist.engine.flag_counts import keeping_tallies
from metocean_dist.engine.group import ResultGroup
from metocean_dist.engine.outline import outline
from metocean_dist.engine.plan import Plan, Remainder, make_plan
from metocean_dist.engine.progress import Monitor
from metocean_dist.engine.schedule import run_tasks
from metocean_dist.engine.store import ResultStore
from metocean_dist.engine.watch import Watch, probe
from metocean_dist.engine.work import Study, Work

RESUME_HINT = "What was finished is kept: run the job again, without --overwrite, to do the rest."


@dataclass(frozen=True)
class Update:
    """A study, the groups of a store that it leaves in place, and a plan for the rest."""

    study: Study
    identity: Mapping[str, Any]
    store: ResultStore
    kept: Mapping[str, ResultGroup]
    plan: Plan
    pool: Workers
    depth: xr.Variable | None = None

    @classmethod
    def prepare(
        cls,
        study: Study,
        identity: Mapping[str, Any],
        store: ResultStore,
        kept: Mapping[str, ResultGroup],
        pool: Workers,
        tile_sites: int | None,
    ) -> "Update":
        """Plan it. Nothing is written."""
        begun = {n: Remainder(g.grid, ~g.done()) for n, g in kept.items() if n in study.schemas}
        plan = make_plan(study, begun, pool.resources, tile_sites)
        return cls(study, identity, store, kept, plan, pool)

    def outline(self) -> dict[str, Any]:
        """What ``--dry-run`` prints."""
        work = outline(self.study, self.plan, self.pool.resources.threads)
        return {"output": str(self.store.path), **work, "deleted": self._deleted()}

    def carry_out(self, held: Claim, job: Mapping[str, Any], monitor: Monitor) -> None:
        """Check the workers, and only then change the store. ``job`` is recorded in it."""
        study, plan = self.study, self.plan
        if not plan.tasks:
            with failing_as_a_run():
                self._lay_out(held, job, monitor)
            monitor.note("Nothing to compute: the store holds all of these results.")
            return
        monitor.note("Loading the kernels. The first run compiles them, which takes a moment.")
        for name in plan.grids:
            study.schemas[name].warm_up()
        study.derived.warm_up()
        with failing_as_a_run(), self.pool.client(plan.calls) as client:
            monitor.note(f"Dashboard: {client.dashboard_link}")
            watch = Watch(
                client, self.pool, functools.partial(probe, study.check_readable, held.file)
            )
            watch.admit()
            self._lay_out(held, job, monitor)
            work = Work(study, self.store.groups)
            tallies = keeping_tallies([work.groups[name] for name in plan.grids])
            with tallies, monitor.bar(len(plan.tasks)) as advance:
                run_tasks(client, work, plan, self.pool, advance, watch)
            held.check()

    def _deleted(self) -> list[str]:
        return [name for name in self.store.groups if name not in self.kept]

    def _lay_out(self, held: Claim, job: Mapping[str, Any], monitor: Monitor) -> None:
        schemas, kept = self.study.schemas, self.kept
        held.check()
        if deleted := self._deleted():
            monitor.note(f"Deleting the stored results of: {', '.join(deleted)}")
        if mended := self.store.mend({name: schemas[name] for name in schemas if name in kept}):
            monitor.note(f"Repaired the metadata and coordinates of: {', '.join(mended)}")
        new = {n: (schemas[n], grid) for n, grid in self.plan.grids.items() if n not in kept}
        used = {name: self.study.tables_of(name) for name in new}
        self.store.lay_out(kept, new, self.identity, job, self.study.notes(), used, self.depth)


@contextlib.contextmanager
def failing_as_a_run(hint: str = RESUME_HINT) -> Iterator[None]:
    """Turn a failure into a `RunError` that says how to go on."""
    try:
        yield
    except Hopeless:
        raise
    except (RunError, OSError) as error:
        text = storage.redact(str(error))
        if isinstance(error, OSError) and storage.is_full(error):
            text = f"there is no room left to write ({text}). Make room."
        text = text if text.endswith("\n") else f"{text.rstrip('.')}. "
        cause = error.__cause__ if isinstance(error, RunError) else error
        raise RunError(text + hint) from cause
