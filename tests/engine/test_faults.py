"""Real processes are stopped, and the store ends with the bits of an undisturbed run."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import metocean_dist as md
from metocean_dist.engine import ingesting
from metocean_dist.engine.store import ResultStore
from metocean_dist.report.summary import verify
from tests import grids
from tests.jobs import snapshot
from tests.traps import BASIN, EARLY_CALLS, assert_undisturbed, until

pytestmark = pytest.mark.faults

ROOT = Path(__file__).parents[2]
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
COMMAND = """
import signal, tests.traps
from metocean_dist.cli.main import app
from metocean_dist.engine import cluster_health, lock
signal.signal(signal.SIGINT, signal.default_int_handler)
{}
app()
"""
HOLDING_AN_INGEST = """
from metocean_dist.engine import ingesting
from metocean_dist.hindcast.ingest import store
ingesting.choose_budget, store._CHUNK_BYTES = lambda *args: 5000, 2000
submit = ingesting._submit
ingesting._submit = lambda client, step, *rest: submit(
    client, tests.traps.trapped({folder!r}, step) if step.__name__ == {step!r} else step, *rest
)
"""
WITHOUT_THE_PACKAGE = "import sys\nsys.modules['metocean_dist'] = None"


class Scene:
    """A job file, its store, and the processes that a test starts."""

    def __init__(self, folder, traps):
        self.folder, self.traps, self.store = folder, traps, folder / "results.zarr"
        self.processes = []
        basin = ", ".join(f"{key} = {json.dumps(value)}" for key, value in BASIN.items())
        (folder / "job.toml").write_text(
            f"output = 'results.zarr'\nhindcast.synthetic = {{ {basin} }}\n"
            "execution.tile_sites = 1\n"
            f"analyses.x = {{ kind = 'trapped', folder = '{traps.folder}' }}"
        )

    def start(self, *words):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                list(map(str, words)),
                stdout=file,
                stderr=file,
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": str(ROOT)},
                start_new_session=True,
            )
        process.said = log.read_text
        self.processes.append(process)
        return process

    def run(self, *options, setup="", within=()):
        program = (*within, sys.executable, "-c", COMMAND.format(setup))
        return self.start(*program, "run", "job.toml", *(options or ("--workers", 1)))

    def scheduler(self):
        program = (sys.executable, "-m", "distributed.cli.dask_scheduler", *LOOPBACK)
        process = self.start(*program, "--port", 0, "--no-dashboard")
        process.address = until(lambda: re.search(r"Scheduler at: +(\S+)\n", process.said()))[1]
        return process

    def worker(self, scheduler, *options):
        program = (sys.executable, "-m", "distributed.cli.dask_worker", scheduler.address)
        return self.start(*program, *LOOPBACK, "--nthreads", 1, "--no-nanny", *options)

    def held(self, *options, **keys):
        """A run that has finished something, and is held in a task."""
        self.traps.set("hold", "late")
        process = self.run(*options, **keys)

        def is_held():
            assert process.poll() is None, process.said()
            return len(self.traps.calls()) > EARLY_CALLS

        until(is_held)
        return process

    def done(self):
        return ResultStore(self.store).groups["x"].done()[:, 0]

    def assert_resumes(self, run):
        """The store says that it is unfinished, and the next run does just what is missing."""
        with pytest.warns(UserWarning, match="not finished"):
            md.open_results(self.store)
        missing = int((~self.done()).sum())
        assert 0 < missing < 8
        self.traps.clear()
        assert run(self.traps.job)["tasks"] == missing
        assert verify(ResultStore(self.store))["complete"]
        assert not (self.store / ".claims").exists()
        assert_undisturbed(self.store)


@pytest.fixture
def scene(tmp_path, traps):
    yield (scene := Scene(tmp_path, traps))
    for process in scene.processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def assert_ends(process, status, message):
    assert process.wait(240) == status, process.said()
    assert re.search(message, process.said()), process.said()


def is_gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("name", "send"),
    [("SIGINT", os.killpg), ("SIGTERM", os.kill), ("SIGTERM", os.killpg), ("SIGKILL", os.kill)],
)
def test_a_signal_leaves_no_worker_and_a_store_that_resumes(scene, run, name, send):
    process = scene.held()
    with pytest.raises(md.InputError, match=f"in use by another run .process {process.pid} on"):
        run(scene.traps.job)
    children = psutil.Process(process.pid).children(recursive=True)
    send(process.pid, signal.Signals[name])
    if name == "SIGKILL":
        process.wait()
    else:
        assert_ends(process, 1, "the run was interrupted")
        assert "Traceback" not in process.said()
        assert not (scene.store / ".claims").exists()
    until(lambda: all(map(is_gone, children)))
    scene.assert_resumes(run)


def test_a_lost_worker_costs_only_its_task(scene):
    scene.traps.set("kill once", 4)
    assert_ends(scene.run(), 0, "complete")
    assert scene.traps.sites().count(4) == 2
    assert len(scene.traps.sites()) <= 10  # the task before it may not have been reported yet
    assert_undisturbed(scene.store)


def test_a_task_that_kills_its_workers_fails_alone(scene, run, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    scene.traps.set("kill", 4)
    assert_ends(scene.run(), 1, r"1 of 8 tasks failed.*longitude 4 to 4.*its worker died")
    assert scene.done().tolist() == [site != 4 for site in range(8)]
    scene.assert_resumes(run)


@pytest.mark.parametrize(
    ("victim", "name", "message"),
    [
        ("scheduler", "SIGKILL", "the scheduler is gone"),
        ("scheduler", "SIGSTOP", "the scheduler has not answered for 8 s"),
        ("worker", "SIGKILL", "there has been no worker for 2 s"),
    ],
)
def test_a_run_stops_when_its_cluster_is_lost(scene, run, victim, name, message):
    scheduler = scene.scheduler()
    cluster = {"scheduler": scheduler, "worker": scene.worker(scheduler)}
    impatient = (
        "cluster_health.SCHEDULER_SECONDS = 8\nHealth = cluster_health.ClusterHealth\n"
        "admit = Health.admit\n"
        "Health.admit = lambda w: (admit(w), setattr(w._pool, 'wait_seconds', 2))"
    )
    process = scene.held("--scheduler", scheduler.address, setup=impatient)
    cluster[victim].send_signal(signal.Signals[name])
    assert_ends(process, 1, message)
    cluster["worker"].kill()
    cluster["worker"].wait()
    scene.assert_resumes(run)


def test_a_worker_without_the_package_is_named_whenever_it_joins(scene, run):
    scheduler = scene.scheduler()
    fit = scene.worker(scheduler)
    process = scene.held("--scheduler", scheduler.address)
    scene.worker(scheduler, "--preload", WITHOUT_THE_PACKAGE)
    assert_ends(process, 1, "worker.* cannot import metocean-dist")
    fit.kill()
    with pytest.raises(md.InputError, match=r"worker tcp://\S+ cannot import metocean-dist"):
        md.run(scene.traps.job, output=scene.folder / "new", scheduler=scheduler.address)
    assert not (scene.folder / "new").exists()
    scene.assert_resumes(run)


def test_a_frozen_run_is_taken_over_and_stops_when_it_wakes(scene, run, monkeypatch):
    process = scene.held(setup="lock._machine = lambda: 'elsewhere'")
    os.killpg(process.pid, signal.SIGSTOP)
    monkeypatch.setattr("metocean_dist.engine.lock.SILENT_SECONDS", 1)
    scene.traps.clear()
    run(scene.traps.job | {"seed": 1}, overwrite=True)
    os.killpg(process.pid, signal.SIGCONT)
    assert_ends(process, 1, "lost its claim|was replaced")
    assert verify(ResultStore(scene.store))["complete"]
    assert_undisturbed(scene.store)


def test_a_full_disk_leaves_a_store_that_resumes(scene, run):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("this needs a mount namespace")
    scene.store.mkdir()
    script = (
        'mount -t tmpfs -o size=200k none results.zarr && "$@"; status=$?; '
        "cp -r results.zarr kept; exit $status"
    )
    process = scene.run(within=("unshare", "-rm", "sh", "-c", script, "sh"))
    assert_ends(process, 1, "no room left to write.*No space left")
    assert "Traceback" not in process.said()
    shutil.copytree(scene.folder / "kept", scene.store, dirs_exist_ok=True)
    assert not list(scene.store.rglob("*.partial"))
    scene.assert_resumes(run)


@pytest.mark.parametrize("step", ["stage", "assemble"])
def test_a_killed_ingest_resumes_to_the_same_bits(scene, client, monkeypatch, step):
    truth = grids.regular(
        range(50, 56), range(8), times=pd.date_range("2001", periods=240, freq="h")
    )
    maps, copy, whole = (scene.folder / name for name in ("maps.nc", "copy.zarr", "whole.zarr"))
    truth.to_netcdf(maps, encoding={"hs": {"zlib": True, "chunksizes": (1, 6, 8)}})
    scene.traps.set("hold", 2)
    setup = HOLDING_AN_INGEST.format(folder=str(scene.traps.folder), step=step)
    words = ("ingest", maps, "--output", copy, "--workers", 1)
    process = scene.start(sys.executable, "-c", COMMAND.format(setup), *words)
    until(lambda: 2 in scene.traps.sites() or process.poll() is not None)
    assert process.poll() is None, process.said()
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    until(lambda: all(map(is_gone, children)))
    with pytest.raises(md.InputError, match="not finished"):
        md.open_hindcast(copy)

    def ingest(output):
        steps.clear()
        md.ingest(maps, output, scheduler=client.scheduler.address, progress=False)
        files = {path.relative_to(output): state[0] for path, state in snapshot(output).items()}
        return steps.count(step), files | {Path("zarr.json"): json.loads(files[Path("zarr.json")])}

    steps, submit = [], ingesting._submit
    monkeypatch.setattr(ingesting, "_submit", lambda *a: steps.append(a[1].__name__) or submit(*a))
    monkeypatch.setattr(ingesting, "choose_budget", lambda *args: 5000)
    monkeypatch.setattr("metocean_dist.hindcast.ingest.store._CHUNK_BYTES", 2000)
    (left, resumed), (tasks, undisturbed) = ingest(copy), ingest(whole)
    assert 0 < left == tasks - 2
    assert resumed == undisturbed
    found = md.open_hindcast(copy)["hs"].transpose(*truth["hs"].dims)
    np.testing.assert_array_equal(found, truth["hs"])
