"""Faults that need no process to be stopped. Those that do are in ``test_faults``."""

import sys

import pytest

import metocean_dist as md
from metocean_dist.core import storage
from metocean_dist.engine import failures, lock, schedule
from metocean_dist.engine.cluster import LocalWorkers
from metocean_dist.engine.work import Study
from metocean_dist.engine.worker_versions import submit_checked
from tests.jobs import job, snapshot
from tests.traps import LONGITUDES, assert_undisturbed


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(schedule, "PAUSES", (0, 0))


def test_tasks_are_tried_again_where_that_can_help_and_reported(run, traps, tmp_path):
    traps.set("timeout once", 1)
    traps.set("timeout", 3)
    traps.set("divide", 6)
    with pytest.raises(md.RunError, match="2 of 8 tasks failed") as caught:
        run(traps.job)
    assert traps.sites() == [0, 1, 1, 2, 3, 3, 3, 4, 5, 6, 7]
    lines = str(caught.value).splitlines()
    for site, cause in ((3, "TimeoutError"), (6, "ZeroDivisionError")):
        assert any(f"longitude {LONGITUDES[site]:g} (" in line and cause in line for line in lines)
    traps.clear()
    run(traps.job)
    assert traps.sites() == [3, 6]
    assert_undisturbed(tmp_path / "results.zarr")


def test_the_report_of_failures_is_bounded(run, traps, monkeypatch):
    monkeypatch.setattr(failures, "TASKS_NAMED", 3)
    traps.set("divide", *range(8))
    with pytest.raises(md.RunError, match=r"8 of 8 tasks failed:(\n.*nothing.){3}\n  And 5 more"):
        run(traps.job)


def test_a_full_disk_stops_the_run_at_once(run, traps, monkeypatch):
    monkeypatch.setattr(schedule, "_FEWEST_SUBMITTED", 1)
    monkeypatch.setattr(schedule, "_TASKS_A_THREAD", 0)
    traps.set("full", 2)
    with pytest.raises(md.RunError, match=r"no room left.*run the job again"):
        run(traps.job)
    assert traps.sites() == [0, 1, 2]


def test_the_scheduler_holds_a_bounded_number_of_tasks(client, monkeypatch):
    monkeypatch.setattr(schedule, "_FEWEST_SUBMITTED", 20)
    held = []

    def submit(shared, task, token):
        return submit_checked(client, max, shared, task, key=f"bounded-{token}")

    def advance():
        held.append(sum(key.startswith("bounded") for key in list(client.futures)))

    schedule.run_all(client, 0, range(200), submit, str, LocalWorkers(2, None), advance)
    assert len(held) == 200
    assert 2 < max(held) <= 40  # the client forgets a task a moment after it is released


def test_a_store_in_use_is_refused_but_can_be_looked_at(run, traps, tmp_path):
    run(traps.job)
    with lock.claim(store := tmp_path / "results.zarr"):
        with pytest.raises(md.InputError, match="in use by another run"):
            run(traps.job, overwrite=True)
        assert run(traps.job, dry_run=True)["tasks"] == 0
        assert_undisturbed(store)


def test_a_run_that_loses_its_claim_stops(run, traps, tmp_path, monkeypatch):
    def lose_it(*args):
        folder = tmp_path / "results.zarr" / lock.CLAIMS
        storage.delete(folder, storage.children(folder))
        return submit(*args, reuse=False)

    submit = schedule._submit
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.05)
    monkeypatch.setattr(schedule, "_submit", lambda *args, reuse: lose_it(*args))
    traps.set("hold", 7)
    with pytest.raises(md.RunError, match="lost its claim"):
        run(traps.job)
    traps.clear()


@pytest.mark.parametrize(
    ("module", "name", "message"),
    [
        ("numpy", "__version__", "has numpy 0.0, where this run has"),
        ("metocean_dist", "__version__", "has metocean-dist 0.0, where this run has"),
        ("metocean_dist", "_digest", "whose code has the digest 0.0"),
    ],
)
def test_a_worker_with_other_software_is_refused_before_anything_is_deleted(
    run, client, traps, tmp_path, module, name, message
):
    def put(value):
        old = getattr(sys.modules[module], name)
        setattr(sys.modules[module], name, value)
        return old

    run(traps.job)
    before, address = snapshot(tmp_path), max(client.nthreads())
    old = client.run(put, "0.0", workers=[address])[address]
    try:
        with pytest.raises(md.InputError, match=f"the worker {address} .*{message}"):
            run(traps.job, overwrite=True)
        with pytest.raises(RuntimeError, match=message):  # as if it had joined later
            submit_checked(client, int, workers=[address], pure=False).result()
    finally:
        client.run(put, old, workers=[address])
    assert snapshot(tmp_path) == before


def test_workers_that_cannot_read_the_input_are_refused(run, tmp_path, basin, monkeypatch):
    basin[["hs", "wind_speed"]].to_netcdf(file := tmp_path / "waves.nc")
    take = lock.Claim._acquire
    monkeypatch.setattr(Study, "identity", lambda study: {"hindcast": {}})
    monkeypatch.setattr(lock.Claim, "_acquire", lambda *args: (take(*args), file.unlink()))
    with pytest.raises(md.InputError, match=r"worker .* cannot read the input.*waves\.nc"):
        run(job("uptime", hindcast={"paths": [file]}))
    assert not list(tmp_path.iterdir())
