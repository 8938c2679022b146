import json
import os
import re
import signal
import socket
import subprocess
import sys
import time

import pytest

import metocean_dist as md
from metocean_dist.engine.cluster import scheduler
from tests import plugins  # noqa: F401  (registers the kind "fragile")
from tests.comparing import assert_same_bits
from tests.jobs import snapshot

JOB = """
output = "out.zarr"
[hindcast]
synthetic = { rows = 3, columns = 4, years = 2 }
[analyses.access]
kind = "waiting_time"
limits = [{ hs = 1.5 }, { hs = 0.01 }]
durations = [6]
"""
SYNTHETIC = "synthetic = { rows = 3, columns = 4, years = 2 }"
PROGRAM = [sys.executable, "-m", "metocean_dist"]


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.toml").write_text(JOB)
    return tmp_path / "job.toml"


@pytest.mark.slow
def test_run_starts_its_own_cluster_and_status_agrees(job, command):
    done = subprocess.run([*PROGRAM, "run", job, "--json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"Dashboard: http://127\.0\.0\.1:\d+/status", done.stderr)
    assert re.search(r"\d+/\d+ tasks, .* remaining", done.stderr)
    land = int(md.open_hindcast(synthetic={"rows": 3, "columns": 4})["depth"].isnull().sum())
    counts = {"ok": 12 - land, "no_data": 2 * land, "no_window": 12 - land}
    assert json.loads(done.stdout)["analyses"]["access"]["status"] == counts
    status = json.loads(command("status", job.parent / "out.zarr", "--json").stdout)
    assert status.items() <= json.loads(done.stdout).items()
    text = command("status", job.parent / "out.zarr").stdout
    assert all(
        word in text for word in ("complete", "SYNTHETIC", "no_window: The weather never stays")
    )


def test_a_dry_run_writes_nothing_and_foretells_the_run(job, command, client):
    text = command("run", job, "--dry-run").stdout
    assert all(word in text for word in ("Sites", "Tasks", "Memory per task", "Output size"))
    on_workers = ("run", job, "--json", "--scheduler", client.scheduler.address)
    plan = json.loads(command(*on_workers, "--dry-run").stdout)
    assert list(job.parent.iterdir()) == [job]
    assert plan.items() <= json.loads(command(*on_workers).stdout).items()
    result = md.open_results(job.parent / "out.zarr")["access"]
    assert plan["output_bytes"] == sum(array.nbytes for array in result.data_vars.values())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("durations", "durtions", "unknown key 'durtions'. Did you mean 'durations'?"),
        ("[hindcast]", "[hindcats]", "Did you mean 'hindcast'?"),
        ("rows", "row", "hindcast.synthetic: unknown key 'row'"),
        ("waiting_time", "waiting-time", "Did you mean 'waiting_time'?"),
        ('kind = "waiting_time"', "", "the key 'kind' is missing"),
        ("hs = 1.5", "wind_sped = 9", "no variable 'wind_sped'. Did you mean 'wind_speed'?"),
        ("hs = 1.5", "hs = { min = 2, max = 1 }", "above its max"),
        ("hs = 1.5", "hs = nan", "not a limit"),
        ("[6]", "[-6]", "-6 is not a duration. Give a positive number"),
        ("[6]", "[]", "empty"),
        ("[6]", "[6", "not valid TOML"),
        ("[6]", '[6]\nperiods = ["winter"]', "'winter' is not a period"),
        ("analyses.access", 'analyses."../up"', "cannot be a folder's"),
        ('output = "out.zarr"', "", "no output is named"),
        ('"out.zarr"', '"."', "is not a result store"),
        ('"out.zarr"', '"job.toml/out"', "not a folder that you may write to"),
        ('"out.zarr"', '"x"\n[execution]\nmemory_limit = "100 MB"', "more memory"),
        (SYNTHETIC, 'paths = ["*.zarr"]', "would be part of the input"),
        (SYNTHETIC, "", "no input is named"),
        (SYNTHETIC, 'paths = ["none/*.nc"]', "no file matches"),
        (SYNTHETIC, 'paths = ["broken.nc"]', "broken.nc cannot be read"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(job, command, old, new, message):
    job.write_text(JOB.replace(old, new))
    (job.parent / "broken.nc").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(99))
    before = snapshot(job.parent)
    result = command("run", job, "--overwrite")
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert message in line
    assert snapshot(job.parent) == before


def test_bad_arguments(job, command, monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        for words, message in [
            (["run", job.parent / "none.toml"], "cannot be read"),
            (["run", job, "--workers", 0], "workers: 0 is not allowed"),
            (["run", job, "--workers", 2, "--scheduler", address], "Choose one"),
            (["run", job, "--scheduler", address], "no scheduler answers"),
            (["status", job.parent], "not a result store"),
        ]:
            result = command(*words, "--json")
            assert result.exit_code == 2
            assert message in json.loads(result.stdout)["error"]
    assert list(job.parent.iterdir()) == [job]


def test_a_failed_run_has_status_1_and_does_not_pass_for_finished(job, command, client):
    job.write_text(f"{JOB}[analyses.x]\nkind = 'fragile'\ntrap = '{job}'")
    result = command("run", job, "--scheduler", client.scheduler.address)
    assert result.exit_code == 1
    assert "tasks failed" in result.stderr
    text = command("status", job.parent / "out.zarr").stdout
    assert all(word in text for word in ("NOT FINISHED", "not_computed"))


def test_an_interrupted_run_resumes_to_the_same_bits(job, command, client):
    basin = {"rows": 10, "columns": 20, "years": 2}
    job.write_text(
        JOB.replace("rows = 3, columns = 4", "rows = 10, columns = 20")
        + "[execution]\ntile_sites = 1"
    )
    store = job.parent / "out.zarr"
    with subprocess.Popen(
        [*PROGRAM, "run", job, "--workers", "1"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (store / "access/progress/done/c").exists() and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)  # as Ctrl-C does: the workers get it too
        said = process.communicate()[1]
    assert process.returncode == 1
    assert "interrupted" in said
    assert "Traceback" not in said
    resumed = command("run", job, "--json", "--scheduler", client.scheduler.address)
    assert 0 < json.loads(resumed.stdout)["tasks"] < 200
    limits = [{"hs": 1.5}, {"hs": 0.01}]
    expected = md.waiting_time(md.open_hindcast(synthetic=basin), limits=limits, durations=[6])
    assert_same_bits(md.open_results(store)["access"].to_dataset().compute(), expected.compute())


def test_help_imports_no_numerical_library():
    code = "import sys, metocean_dist.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
