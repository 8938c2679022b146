"""Tending batch jobs, against a queue in memory and against stand-ins for the commands of PBS."""

import os
import subprocess
import sys

import pytest

import metocean_dist as md
from metocean_dist.engine.cluster import Resources, WorkerChoice, find_workers
from metocean_dist.engine.cluster.batch_jobs import Fleet
from tests.clusters import ROOT, assert_same_results, example

PBS = {
    "qsub": 'PBS_JOBID=7.server setsid sh "$1" &> $0.log & echo $! > ${0%/*}/pid; echo 7.server',
    "qselect": "if [ -e ${0%/*}/pid ]; then echo 7.server; fi",
    "qdel": 'test "$*" = 7 && kill -- -$(cat ${0%/*}/pid) && rm ${0%/*}/pid',
}


@pytest.fixture
def pbs(tmp_path, monkeypatch):
    """Makes cluster files for commands that run one job on this machine."""
    if sys.platform != "linux":
        pytest.skip("the stand-ins need Linux")
    for name, script in PBS.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    return lambda **keys: example("pbs", tmp_path, **{"interface": "lo", "logs": "logs"} | keys)


@pytest.mark.slow
def test_a_job_runs_from_the_script_for_pbs(pbs, job_file, tmp_path, local_results, monkeypatch):
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "hush")
    file = pbs(jobs=1, cores=1, memory="2 GiB", queue="long", directives=["-l place=pack"])
    md.run(job_file, cluster=file, progress=False)
    assert_same_results(tmp_path / "results.zarr", local_results)
    assert not (tmp_path / "pid").exists()
    (script,) = tmp_path.glob("logs/*/*")
    lines = script.read_text().splitlines()
    wanted = ("-q long", "-l walltime=04:00:00", "-l place=pack", f"-N {script.parent.name}")
    assert {f"#PBS {directive}" for directive in wanted} <= set(lines)
    assert "--nthreads 1 " in lines[-1]
    assert "hush" not in script.read_text() + (tmp_path / "qsub.log").read_text()


def test_a_dry_run_plans_from_the_file_and_starts_nothing(pbs, job_file, tmp_path):
    assert md.run(job_file, cluster=pbs(), dry_run=True)["workers"] == 8 * 16
    for limit, mebibytes in ((None, 1536 - 300), (2**30, 768 - 300)):
        with find_workers(WorkerChoice(cluster=pbs()), 3, limit) as pool:
            assert pool.resources == Resources(128, mebibytes * 2**20)
    assert not {"logs", "qsub.log", "results.zarr"} & set(os.listdir(tmp_path))


def test_what_cannot_work_is_refused_before_the_store_is_touched(pbs, job_file, tmp_path):
    def refused(words, **keys):
        with pytest.raises(md.InputError, match=words):
            md.run(job_file, cluster=pbs(**keys))

    refused("no interface 'loo'.*Did you mean 'lo'", interface="loo")
    refused(r"ca\.pem cannot be read", certificates="absent")
    refused("logs: .* cannot be written", logs="job.toml/logs")
    (tmp_path / "qselect").unlink()
    refused("qselect is not found")
    assert not (tmp_path / "results.zarr").exists()


def test_a_refusal_is_told_in_the_batch_systems_words(pbs, job_file, tmp_path):
    (tmp_path / "qsub").write_text("#!/bin/sh\necho 'qsub: Unknown queue' >&2; exit 170\n")
    with pytest.raises(md.RunError, match=f"qsub: Unknown queue.* logs are in {tmp_path}/logs"):
        md.run(job_file, cluster=pbs(), progress=False)
    assert not list(tmp_path.rglob("*.key"))


@pytest.mark.slow
def test_a_batch_system_leaves_ctrl_c_alone_in_any_thread(pbs):
    script = """
import concurrent.futures, signal, sys
from metocean_dist.engine.cluster import WorkerChoice, find_workers
def plan():
    with find_workers(WorkerChoice(cluster=sys.argv[1]), None, None):
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
signal.signal(signal.SIGINT, signal.default_int_handler)
concurrent.futures.ThreadPoolExecutor().submit(plan).result() if sys.argv[2:] else plan()
"""
    for where in ([], ["in a thread"]):
        subprocess.run([sys.executable, "-c", script, pbs(), *where], check=True, cwd=ROOT)


class Queue:
    def __init__(self, room=99):
        self.jobs, self.submitted, self.room, self.answers = set(), 0, room, True

    def submit(self):
        if len(self.jobs) >= self.room:
            raise md.RunError("too many jobs.")
        self.submitted += 1
        self.jobs.add(str(self.submitted))
        return str(self.submitted)

    def listed(self):
        if not self.answers:
            raise md.RunError("no answer.")
        return dict.fromkeys(self.jobs, "")

    def cancel(self, jobs):
        self.jobs -= set(jobs)


def fleet_of(count, **options):
    queue, retired = Queue(**options), []
    fleet = Fleet(queue, retired.append)
    fleet.tend(0, {}, count)
    return fleet, queue, retired


def test_a_job_is_replaced_once_it_has_ended_or_long_been_silent():
    fleet, queue, _ = fleet_of(3)
    fleet.tend(1, {"1": 1, "2": 1, "3": 1}, 3)
    queue.jobs.remove("1")
    fleet.tend(10, {"3": 1}, 3)
    assert queue.jobs == {"2", "3", "4"}  # a nanny may be restarting the worker of 2
    fleet.tend(1000, {"3": 1}, 3)
    assert queue.jobs == {"3", "4", "5"}  # 4 may wait in the queue for as long as it takes


def test_a_controller_that_does_not_answer_brings_no_more_jobs():
    fleet, queue, _ = fleet_of(2)
    queue.answers = False
    fleet.tend(1000, {}, 2)
    assert queue.submitted == 2
    fleet.cancel()
    assert not queue.jobs


def test_jobs_that_keep_failing_are_given_up():
    fleet, queue, _ = fleet_of(1)
    for now in range(100, 2000, 100):
        queue.jobs.clear()
        fleet.tend(now, {}, 1)
    assert (queue.submitted, fleet.cannot_start) == (3, True)


def test_a_script_that_has_worked_is_tried_again_slowly():
    fleet, queue, _ = fleet_of(1)
    fleet.tend(1, {"1": 1}, 1)
    for now in range(100, 400):
        queue.jobs.clear()
        fleet.tend(now, {}, 1)
    assert queue.submitted == 1 + 3 + 10  # then one in 30 s


def test_a_limit_on_jobs_is_lived_with():
    fleet, queue, _ = fleet_of(3, room=2)
    assert (fleet.refusal, fleet.cannot_start) == ("too many jobs.", False)
    queue.room = 3
    fleet.tend(100, {}, 3)
    assert (fleet.refusal, len(queue.jobs)) == ("", 3)


def test_pending_jobs_go_first_then_idle_ones_and_never_busy_ones():
    fleet, queue, retired = fleet_of(4)
    tasks = {"1": 0, "2": 2, "3": 1}
    fleet.tend(1, tasks, 4)
    fleet.tend(100, tasks, 3)
    assert queue.jobs == {"1", "2", "3"}
    fleet.tend(101, tasks, 1)
    assert (queue.jobs, retired) == ({"2", "3"}, ["4", "1"])
