"""What the tests of clusters share: the examples, waiting, and machines made of namespaces."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest

import metocean_dist as md
from tests import jobs
from tests.comparing import assert_same_bits

ROOT = Path(__file__).parents[1]
JOB = jobs.job("record", "windows", execution={"tile_sites": 1})

# The first process of a sandbox. It reaps orphans, and its end is that of all the others.
_INIT = "import signal, sys; signal.signal(signal.SIGCHLD, signal.SIG_IGN); print(); input()"

# Loaded by workers: a task says that it has begun, and waits while its worker is held. A worker
# whose lifetime is over retires in such a task, however slowly the machine gets that far.
_GATE = """
import asyncio, pathlib, time
from distributed import Worker, get_worker
from metocean_dist.engine.work import Work

gate = pathlib.Path(FOLDER)
if "read" not in globals():  # Dask imports this, and then reloads it
    read, retire = Work.read, Worker.close_gracefully

def held(work, task):
    name = get_worker().name
    (gate / f"{name}.begun").touch()
    while not (gate / "open").exists() or (gate / f"{name}.held").exists():
        time.sleep(0.05)
    return read(work, task)

async def retire_while_held(worker, **options):
    while not (gate / f"{worker.name}.begun").exists():
        await asyncio.sleep(0.05)
    if not (gate / "open").exists():
        await retire(worker, **options)

Work.read, Worker.close_gracefully = held, retire_while_held
"""


def write_toml(path, table):
    def text(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(k)} = {text(v)}" for k, v in value.items()) + "}"
        return json.dumps(os.fspath(value) if isinstance(value, Path) else value)

    path.write_text("".join(f"{k} = {text(v)}\n" for k, v in table.items() if v is not None))
    return path


def example(name, folder, **changes):
    """A copy of an example of cluster/ with some keys changed, or left out if they are None."""
    table = tomllib.loads((ROOT / "cluster" / f"{name}.toml").read_text())
    return write_toml(folder / "cluster.toml", table | changes)


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "the condition was never met"
        time.sleep(0.1)
    return found


def assert_same_results(store, expected):
    one, other = md.open_results(store), md.open_results(expected)
    for name in JOB["analyses"]:
        assert (other[name]["status"] == md.Status.OK).any()
        assert_same_bits(one[name].to_dataset(), other[name].to_dataset())


def need(*commands):
    lacking = [command for command in commands if not shutil.which(command)]
    if not lacking and subprocess.run(["unshare", "--net", "--mount", "true"]).returncode:
        lacking = ["root"]
    if lacking:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(lacking)}")


def command_path():
    """A PATH with this environment's ``python``, ``dask`` and ``metocean-dist``."""
    return os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


class Gate:
    """Holds the tasks of the workers that have its ``environment``."""

    def __init__(self, folder):
        folder.mkdir()
        (folder / "gate.py").write_text(f"FOLDER = {str(folder)!r}{_GATE}")
        self._folder = folder
        self.environment = {"DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(folder / "gate.py")])}

    def begun(self):
        return sorted(path.stem for path in self._folder.glob("*.begun"))

    def open(self, but=()):
        for name in but:
            (self._folder / f"{name}.held").touch()
        (self._folder / "open").touch()


class Sandbox:
    """A network, processes, a host name and a /run of its own, with no way out."""

    def __init__(self, folder, init):
        self.folder, self.environment = folder, {"PATH": command_path(), "PYTHONPATH": str(ROOT)}
        self._enter = ["nsenter", "-t", str(init), "-n", "-p", "-m", "-u", f"--wdns={folder}"]
        self._enter += ["env", "--default-signal=INT"]  # a shell's background jobs ignore it
        self.started = []

    def start(self, *words, environment=()):
        """A process, whose output is in the file at its attribute ``log``."""
        log = self.folder / f"process-{len(self.started)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*self._enter, *map(str, words)],
                env=os.environ | self.environment | dict(environment),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        process.log = log
        self.started.append(process)
        return process

    def finish(self, process, status=0):
        assert process.wait(180) == status, process.log.read_text()
        return process.log.read_text()

    def run(self, *words, status=0):
        return self.finish(self.start(*words), status)

    def shell(self, script):
        return self.run("sh", "-ec", script)

    def while_running(self, process, condition):
        def met():
            assert process.poll() is None, process.log.read_text()
            return condition()

        return until(met)

    def exposed(self, *prefix):
        """The addresses beyond loopback at which something listens."""
        lines = self.run(*prefix, "ss", "-Hltn").splitlines()
        return [at for line in lines if not (at := line.split()[3]).startswith("127.")]

    def speak_tls(self, addresses, authority, *prefix):
        """Fails unless each address proves itself with a certificate of this authority."""
        script = (
            "import socket, ssl, sys\n"
            "context = ssl.create_default_context(cafile=sys.argv[1])\n"
            "context.check_hostname = False\n"
            "for at in sys.argv[2:]:\n"
            "    context.wrap_socket(socket.create_connection(at.split(':'), 30)).close()\n"
        )
        self.run(*prefix, "python", "-c", script, authority, *addresses)


@contextlib.contextmanager
def sandbox(folder, hosts=""):
    need("unshare", "nsenter", "ip", "ss", "mount")
    (folder / "hosts").write_text(f"127.0.0.1 localhost node\n{hosts}")
    spaces = ["--net", "--pid", "--uts", "--mount-proc", "--kill-child"]
    with subprocess.Popen(
        ["unshare", *spaces, sys.executable, "-uc", _INIT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as holder:
        assert holder.stdout.readline()
        box = Sandbox(
            folder, int(Path(f"/proc/{holder.pid}/task/{holder.pid}/children").read_text())
        )
        try:
            box.run("python", "-c", "import socket; socket.sethostname('node')")
            box.shell("mount -t tmpfs none /run; mount --bind hosts /etc/hosts; ip link set lo up")
            yield box
        finally:
            holder.communicate(b"\n")
            for process in box.started:
                process.wait(30)
