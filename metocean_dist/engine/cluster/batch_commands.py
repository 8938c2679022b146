"""The job script, and the SLURM and PBS commands that submit, list and cancel batch jobs."""

import contextlib
import math
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from metocean_dist.core.errors import RunError
from metocean_dist.engine.cluster.base import WORKER_OPTIONS, log, require
from metocean_dist.engine.cluster.cluster_file import BatchFile
from metocean_dist.engine.cluster.tls import tls_options

_COMMAND_SECONDS = 120


@dataclass(frozen=True)
class System:
    """The commands of one batch system. ``listing`` takes a job name and prints one job a line."""

    job_class: str
    own_id: str
    submit: str
    cancel: str
    listing: tuple[str, ...]
    logging: tuple[str, ...]


SYSTEMS = {
    "slurm": System(
        "slurm.SLURMJob",
        "$SLURM_JOB_ID",
        "sbatch",
        "scancel",
        ("squeue", "--noheader", "--format=%i %T %R", "--name"),
        ('--output="{}/%j.log"',),
    ),
    "pbs": System(
        "pbs.PBSJob", "${PBS_JOBID%%.*}", "qsub", "qdel", ("qselect", "-N"), ('-o "{}/"', "-j oe")
    ),
}


def job_script(file: BatchFile, folder: Path, address: str, keys: Path) -> str:
    """Write the script for a run's batch jobs. The jobs are named after the log ``folder``.

    A job's workers are named ``job-ID``, or ``job-ID-N`` if it has several.
    """
    system = SYSTEMS[file.kind]
    module, name = system.job_class.split(".")
    minutes, seconds = divmod(math.ceil(file.walltime), 60)
    stagger = min(file.walltime - file.retirement, file.retirement) / 5
    options = [
        *WORKER_OPTIONS,
        *tls_options(keys, "worker"),
        *("--lifetime", f"{file.retirement:.1f}s", "--lifetime-stagger", f"{stagger:.1f}s"),
    ]
    job = getattr(require(f"dask_jobqueue.{module}", "jobqueue", file.kind), name)(
        scheduler=shlex.quote(address),
        name=f"job-{system.own_id}",
        job_name=folder.name,
        cores=file.cores,
        processes=file.cores,
        memory=file.memory,
        walltime=f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}",
        queue=file.queue,
        account=file.account,
        interface=file.interface,
        python=shlex.quote(os.path.expanduser(file.python or sys.executable)),
        death_timeout=60,
        job_extra_directives=[*(d.format(folder) for d in system.logging), *file.directives],
        job_script_prologue=[f"cd {shlex.quote(os.getcwd())}", *file.setup],
        worker_extra_args=[shlex.quote(option) for option in options],
    )
    return str(job.job_script())


class Queue:
    """Submits one script, and lists and cancels the jobs that are named after its folder."""

    def __init__(self, system: System, script: Path) -> None:
        self._system, self._script = system, script

    def submit(self) -> str:
        """Submit one batch job, and return its id."""
        said = _call(self._system.submit, str(self._script))
        if not (found := re.search(r"(?m)^(?:Submitted batch job )?(\d+)\b", said)):
            raise RunError(f"{self._system.submit} gave no job number, but: {said.strip()}.")
        return found[1]

    def listed(self) -> dict[str, str]:
        """Fetch the state of each of the run's batch jobs that has not ended, by its id."""
        said = _call(*self._system.listing, self._script.parent.name)
        return {found[1]: found[0] for found in re.finditer(r"(?m)^(\d+).*", said)}

    def cancel(self, jobs: Collection[str]) -> None:
        """Cancel jobs, some of which may have ended already."""
        try:
            if jobs:
                _call(self._system.cancel, *jobs)
        except RunError as error:
            with contextlib.suppress(RunError):
                jobs = self.listed().keys() & set(jobs)
            if jobs:
                log.warning(f"Warning: {error} Cancel these batch jobs yourself: {' '.join(jobs)}")


def _call(*command: str) -> str:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_COMMAND_SECONDS,
            start_new_session=True,  # Ctrl-C must not lose the number of a job just submitted
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RunError(f"{command[0]} failed: {error}.") from None
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split()).rstrip(".")
        raise RunError(f"{command[0]} said: {said}.")
    return done.stdout
