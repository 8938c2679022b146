"""The keys of a cluster file, and reading one."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.paths import local_path
from metocean_dist.core.settings import PathText, Settings, Whole, as_list
from metocean_dist.core.toml import Memory, read_toml

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_CREDENTIALS = (
    *("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"),
    *("FSSPEC_S3_KEY", "FSSPEC_S3_SECRET", "FSSPEC_S3_TOKEN"),
)
# A name that is given a literal value. One that is read from a file, as by $(cat ...), is fine.
_ASSIGNED = re.compile(rf"(?i)({'|'.join(_CREDENTIALS)})(=|': )[\\\"']*[^\s$`\\\"']")


def _seconds(value: Any) -> float:
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)", str(value)):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    if amount := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(s|min|h|d)\s*", str(value)):
        return float(amount[1]) * _SECONDS[amount[2]]
    raise ValueError(
        f'{value!r} is not a length of time. Write it like "90 s", "30 min", "4 h" or "04:00:00".'
    )


def _word(text: str) -> str:
    if not re.fullmatch(r"[\w.,:/@+-]+", text):
        raise ValueError(f"{text!r} is not a name. Give one word, without spaces.")
    return text


def _host_and_port(text: str) -> str:
    if not (found := re.fullmatch(r"[\w.-]+:(\d+)", text)) or int(found[1]) > 65535:
        raise ValueError(f'{text!r} is not a host and a port. Give both, as in "127.0.0.1:8787".')
    return text


_WAIT = "How long a run waits while it has no worker, before it fails."
_Seconds = Annotated[float, Field(gt=0), BeforeValidator(_seconds)]
_Count = Annotated[Whole, Field(ge=1)]
_Word = Annotated[str, AfterValidator(_word)]
_Lines = Annotated[tuple[str, ...], BeforeValidator(as_list)]


class _File(Settings):
    wait: _Seconds = Field(cast(Any, "5 min"), description=_WAIT)


class _Secured(_File):
    certificates: PathText | None = Field(
        None, description="The folder of TLS certificates that `metocean-dist certificates` wrote."
    )


class LocalFile(_File):
    """Worker processes on this machine."""

    kind: Literal["local"]
    workers: _Count | None = Field(None, description="The number of worker processes.")
    memory: Memory | None = Field(None, description="The memory of one worker.")


class SchedulerFile(_Secured):
    """A scheduler that is already running."""

    kind: Literal["scheduler"]
    address: str = Field(
        min_length=1, description="The scheduler's address. HOST:PORT means tls://HOST:PORT."
    )
    workers: _Count = Field(1, description="How many workers to wait for before planning.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.certificates and "://" in self.address and not self.address.startswith("tls://"):
            raise ValueError(
                "certificates are named, but the address would not use them. Begin it with tls://."
            )
        return self


class BatchFile(_Secured):
    """Workers in the jobs of a batch system, and their scheduler in the run's own process."""

    kind: Literal["slurm", "pbs"]
    jobs: _Count = Field(description="The largest number of batch jobs at one time.")
    min_jobs: _Count | None = Field(
        None,
        description="If set, batch jobs are ended as the work runs out, down to this number.",
    )
    cores: _Count = Field(description="The number of cores in one batch job. Each runs one worker.")
    memory: Memory = Field(description="The memory of one batch job.")
    walltime: _Seconds = Field(description="The time limit of one batch job.")
    lifetime: _Seconds | None = Field(
        None,
        description="How long a worker runs. By default, until just before walltime.",
    )
    interface: _Word = Field(description="The network interface on which workers listen.")
    scheduler_interface: _Word | None = Field(
        None,
        description="This machine's network interface, if its name differs from the nodes'.",
    )
    scheduler_port: Whole = Field(
        0, ge=0, le=65535, description="The scheduler's port. By default, any free port."
    )
    dashboard: Annotated[str, AfterValidator(_host_and_port)] = Field(
        "127.0.0.1:0", description="The host and port of Dask's dashboard."
    )
    queue: _Word | None = Field(None, description="The SLURM partition or PBS queue of the jobs.")
    account: _Word | None = Field(None, description="The account that pays for the batch jobs.")
    directives: _Lines = Field((), description="Further options for the batch system.")
    setup: _Lines = Field((), description="Shell commands that run before the workers.")
    python: PathText | None = Field(
        None, description="The Python that runs the workers. By default, the run's own."
    )
    logs: PathText = Field(
        "~/metocean-logs", description="The folder for job scripts and logs. All nodes must see it."
    )
    wait: _Seconds = Field(cast(Any, "1 h"), description=_WAIT)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.min_jobs or 0) > self.jobs:
            raise ValueError("min_jobs is above jobs, which is the largest number. Lower it.")
        if (self.lifetime or 0) >= self.walltime:
            raise ValueError("lifetime must end before walltime. Shorten it, or leave it out.")
        return self

    @property
    def retirement(self) -> float:
        """The time in seconds after which a worker stops, so that it ends before its batch job."""
        return self.lifetime or self.walltime - min(300, self.walltime / 5)


class KubernetesFile(_Secured):
    """A scheduler and workers in pods, made by the Dask operator."""

    kind: Literal["kubernetes"]
    image: _Word = Field(description="A container image with the same version of metocean-dist.")
    workers: _Count = Field(description="The number of worker pods. Each has one core.")
    memory: Memory = Field(description="The memory of one worker.")
    scheduler_memory: Memory = Field(cast(Any, "2 GiB"), description="The memory of the scheduler.")
    context: _Word | None = Field(
        None, description="The kubeconfig context that selects the cluster."
    )
    namespace: _Word | None = Field(
        None, description="The namespace of the pods. By default, that of the context."
    )
    volumes: dict[str, _Word] = Field(
        {}, description="The volume claim to mount at each folder of the workers."
    )
    secrets: _Lines = Field(
        (),
        description="The Secrets whose entries become the workers' environment variables.",
    )
    environment: dict[str, str] = Field(
        {}, description="Further environment variables of the workers."
    )
    service_account: _Word | None = Field(
        None, description="The Kubernetes service account under which the workers run."
    )
    node_selector: dict[str, str] = Field(
        {}, description="The labels that a node must have to run a worker."
    )
    wait: _Seconds = Field(cast(Any, "10 min"), description=_WAIT)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for folder in self.volumes:
            if not folder.startswith("/"):
                raise ValueError(f"volumes: '{folder}' is not a full path. Begin it with /.")
        return self


ClusterFile = LocalFile | SchedulerFile | BatchFile | KubernetesFile
KINDS: dict[str, type[ClusterFile]] = {
    "local": LocalFile,
    "scheduler": SchedulerFile,
    "slurm": BatchFile,
    "pbs": BatchFile,
    "kubernetes": KubernetesFile,
}


def read_cluster(path: Path) -> ClusterFile:
    """Read and validate a cluster file. Its folders, relative to the file, are made absolute."""
    table = read_toml(path, "cluster")
    try:
        _refuse_credentials(repr(table))
        if "kind" not in table:
            raise InputError(f"the key 'kind' is missing. Add it. {suggest('', KINDS)}")
        if (kind := str(table["kind"])) not in KINDS:
            raise InputError(f"unknown kind '{kind}'. {suggest(kind, KINDS)}")
        file = KINDS[kind].parse(table)
        folders = {
            key: os.path.abspath(path.parent / local_path(folder))
            for key in ("certificates", "logs")
            if (folder := getattr(file, key, None))
        }
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return file.model_copy(update=folders)


def _refuse_credentials(text: str) -> None:
    if found := _ASSIGNED.search(text):
        raise InputError(
            f"this gives {found[1]} a value, which would be written into a batch script or a "
            "manifest. Remove it, and keep it in ~/.aws/credentials or, on Kubernetes, in a "
            "Secret that the key 'secrets' names."
        )
