"""cluster/slurm.toml on a real SLURM of one node, changed only in its sizes and its folder."""

import re
import signal
import stat

import psutil
import pytest

from tests.clusters import Gate, assert_same_results, example, need, sandbox, until

pytestmark = pytest.mark.cluster

CONFIGURATION = """
ClusterName=test
SlurmctldHost=node(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=/run/munge/socket
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
NodeName=node NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=compute Nodes=node Default=YES State=UP
PartitionName=closed Nodes=node State=DOWN
"""
SECRET = "not-a-real-secret-key"


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    need("munged", "mungekey", "slurmctld", "slurmd", "sbatch")
    with sandbox(tmp_path_factory.mktemp("slurm")) as box:
        (box.folder / "slurm.conf").write_text(CONFIGURATION)
        box.environment |= {"SLURM_CONF": str(box.folder / "slurm.conf")}
        box.environment |= {"AWS_SECRET_ACCESS_KEY": SECRET}
        box.shell("""
            ip address add 127.0.0.2/8 dev lo
            ip link add ib0 type bridge; ip address add 192.0.2.1/24 dev ib0; ip link set ib0 up
            mkdir /run/munge /run/state /run/spool
            mungekey --keyfile /run/munge/key
            munged --force --key-file /run/munge/key --socket /run/munge/socket \
                --log-file /run/munge/log --pid-file /run/munge/pid --seed-file /run/munge/seed
        """)
        controller = box.start("slurmctld", "-D")
        box.start("slurmd", "-D")
        box.while_running(controller, lambda: "idle" in box.shell("sinfo -h || true"))
        yield box


@pytest.fixture
def submit(slurm, job_file, tmp_path):
    """Starts a run. Afterwards it must have left no batch job and no key behind."""

    runs = []

    def submit(environment=(), **keys):
        sizes = {"jobs": 2, "cores": 1, "memory": "2 GiB", "logs": tmp_path / "shared logs"}
        file = example("slurm", tmp_path, **sizes | keys)
        run = ("metocean-dist", "run", job_file, "--cluster", file)
        runs.append(slurm.start(*run, environment=environment))
        return runs[-1]

    yield submit
    try:
        assert not queued(slurm, "PENDING,RUNNING")
        assert not list(tmp_path.rglob("*.key"))
    finally:
        for run in runs:
            for child in psutil.Process(run.pid).children() if run.poll() is None else ():
                child.kill()
        slurm.run("scancel", "--user", "root")
        until(lambda: not queued(slurm, "PENDING,RUNNING,COMPLETING"))


def queued(slurm, states):
    return slurm.run("squeue", "-h", "-o", "%i", "-t", states).split()


def test_a_job_over_tls_survives_scancel(slurm, submit, tmp_path, local_results):
    gate = Gate(tmp_path / "gate")
    run = submit(environment=gate.environment)
    slurm.while_running(run, lambda: len(gate.begun()) == 2)

    (script,) = tmp_path.glob("shared logs/*/job.sh")
    (keys,) = script.parent.glob("certificates-*")
    assert stat.S_IMODE(keys.stat().st_mode) == 0o700
    listening = slurm.exposed()
    assert [at.split(":")[0] for at in listening] == 5 * ["192.0.2.1"]  # a nanny for each worker
    slurm.speak_tls(listening, keys / "ca.pem")

    address = re.search(r"tls://(\S+)", script.read_text())[1]
    ask = ("metocean-dist", "run", tmp_path / "job.toml", "--dry-run", "--output", "other.zarr")
    slurm.run("metocean-dist", "certificates", "stranger")
    (slurm.folder / "stranger" / "ca.pem").write_bytes((keys / "ca.pem").read_bytes())
    askers = {"plain": slurm.start(*ask, "--scheduler", f"tcp://{address}")}
    for name, folder in {"stranger": slurm.folder / "stranger", "member": keys}.items():
        (tmp_path / name).mkdir()
        file = example("scheduler", tmp_path / name, address=address, certificates=folder)
        askers[name] = slurm.start(*ask, "--cluster", file)
    slurm.finish(askers.pop("member"))
    for asker in askers.values():
        assert "no scheduler answers" in slurm.finish(asker, 2)

    victim = gate.begun()[0]
    slurm.run("scancel", victim.removeprefix("job-"))
    slurm.while_running(run, lambda: len(list(script.parent.glob("*.log"))) == 3)
    gate.open(but=[victim])
    said = slurm.finish(run)
    assert "Traceback" not in said
    assert_same_results(tmp_path / "results.zarr", local_results)
    assert SECRET not in said + "".join(path.read_text() for path in script.parent.iterdir())


def test_workers_retire_and_are_replaced(slurm, submit, tmp_path, local_results):
    gate = Gate(tmp_path / "gate")
    run = submit(environment=gate.environment, jobs=1, cores=2, lifetime="2 s")

    def jobs():
        return sorted({int(name.split("-")[1]) for name in gate.begun()})

    slurm.while_running(run, lambda: len(jobs()) > 1)
    first = jobs()[0]
    gate.open(but=[f"job-{first}-0", f"job-{first}-1"])
    slurm.finish(run)
    (log,) = tmp_path.glob(f"shared logs/*/{first}.log")
    assert "worker-lifetime-reached" in log.read_text()
    assert "JobState=COMPLETED" in slurm.run("scontrol", "show", "job", first)
    assert_same_results(tmp_path / "results.zarr", local_results)


def test_an_adaptive_cluster_grows_and_an_interrupt_cancels_it(slurm, submit, tmp_path):
    gate = Gate(tmp_path / "gate")
    # Two of the three jobs fit on the node, so one is still pending at the end.
    run = submit(environment=gate.environment, jobs=3, min_jobs=1, memory="7 GiB")
    slurm.while_running(run, lambda: len(queued(slurm, "PENDING,RUNNING")) == 3)
    assert until(gate.begun)
    (child,) = psutil.Process(run.pid).children()
    child.send_signal(signal.SIGINT)
    assert "interrupted" in slurm.finish(run, 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"queue": "absent"}, "sbatch said: sbatch: error: invalid partition"),
        ({"queue": "closed", "wait": "5 s"}, r"after 5 s .* PENDING \(PartitionDown\)"),
        ({"python": "/absent/python"}, "ended before a worker joined.*No such file"),
    ],
)
def test_a_run_without_workers_says_why(slurm, submit, tmp_path, keys, words):
    said = slurm.finish(submit(**keys), 1)
    assert re.search(words, said), said
    assert str(tmp_path / "shared logs") in said
    assert "Traceback" not in said
