"""A cluster of the Dask operator, reached through a forwarded port.

dask-kubernetes' own ``KubeCluster`` speaks only plain TCP, so its resource is made directly.
"""

import contextlib
import secrets
from collections.abc import Iterator
from typing import Any

from distributed import Client
from distributed.utils import open_port

from metocean_dist.core.errors import RunError
from metocean_dist.engine.cluster import manifests
from metocean_dist.engine.cluster.base import (
    LinkedClient,
    OwnWorkers,
    Resources,
    log,
    require,
    room,
    workers_of,
)
from metocean_dist.engine.cluster.cluster_file import KubernetesFile
from metocean_dist.engine.cluster.tls import certificates, security

_CONNECT_SECONDS = 60


class KubernetesWorkers(OwnWorkers):
    """Pods of one worker each, which Kubernetes replaces if they are lost."""

    def __init__(self, file: KubernetesFile, memory_limit: int | None) -> None:
        self._file, self.wait_seconds = file, file.wait
        self._kr8s = require("kr8s", "kubernetes", file.kind)
        self._objects = require("kr8s.objects", "kubernetes", file.kind)
        if file.certificates:
            security(file.certificates)
        limit = min(file.memory, memory_limit or file.memory)
        self.resources = Resources(file.workers, room(limit))

    @contextlib.contextmanager
    def _started(self, count: int) -> Iterator[Client]:
        self._name = name = f"metocean-{secrets.token_hex(4)}"
        with contextlib.ExitStack() as stack:
            keys = stack.enter_context(certificates(self._file.certificates))
            with _asking("reach Kubernetes", "Check the kubeconfig and the key 'context'."):
                self._api = self._kr8s.api(context=self._file.context)
                self._namespace = self._file.namespace or self._api.namespace
            place = {"api": self._api, "namespace": self._namespace}
            kind = self._objects.new_class("DaskCluster", manifests.API_VERSION, asyncio=False)
            with _asking(
                f"create a DaskCluster in the namespace {self._namespace}",
                "Check that the Dask operator is installed, and that you may use it.",
            ):
                self._cluster = kind(manifests.dask_cluster(self._file, name, count), **place)
                stack.callback(self._delete)
                self._cluster.create()
                secret = manifests.secret(name, self._cluster.metadata.uid, keys)
                self._objects.Secret(secret, **place).create()
            self._wait_until(self._scheduler, "the scheduler's pod")
            with _asking("connect to the scheduler's pod", "You need the right to forward ports."):
                pod = self._scheduler()
                port, dashboard = (
                    stack.enter_context(pod.portforward(remote, open_port("127.0.0.1")))
                    for remote in (manifests.PORT, manifests.DASHBOARD_PORT)
                )
                client = LinkedClient(
                    f"tls://127.0.0.1:{port}",
                    f"http://127.0.0.1:{dashboard}/status",
                    security=security(keys),
                    timeout=_CONNECT_SECONDS,
                )
            stack.enter_context(client)
            self._wait_until(lambda: workers_of(client), "a worker")
            yield client

    def _grow(self, count: int) -> None:
        with _asking("add workers", "You need the right to patch a DaskCluster."):
            self._cluster.patch({"spec": {"worker": {"replicas": count}}})

    def trouble(self) -> str:
        """Report the reasons that Kubernetes gives for pods that are not running."""
        try:
            pods = self._pods()
        except RunError as error:
            return f"It {error}"
        if not pods:
            return f"{self._name} has no pods. Check the Dask operator and the namespace's quota."
        reasons = dict.fromkeys(reason for pod in pods for reason in _reasons(pod.raw))
        return f"The pods of {self._name} report: {'; '.join(list(reasons)[:3]) or 'no fault'}."

    def _pods(self, **labels: str) -> list[Any]:
        selector = {f"dask.org/{k}": v for k, v in {"cluster-name": self._name, **labels}.items()}
        with _asking("list the pods", "You need the right to do so."):
            return list(self._api.get("pods", namespace=self._namespace, label_selector=selector))

    def _scheduler(self) -> Any:
        for pod in self._pods(component="scheduler"):
            conditions = pod.raw.get("status", {}).get("conditions", ())
            if any((c["type"], c["status"]) == ("Ready", "True") for c in conditions):
                return pod
        return None

    def _delete(self) -> None:
        try:
            self._cluster.delete(propagation_policy="Background")
        except Exception as error:
            if "uid" in self._cluster.metadata and not isinstance(error, self._kr8s.NotFoundError):
                log.warning(
                    f"Warning: the cluster is still there ({error}). Delete it: "
                    f"kubectl delete daskcluster {self._name} --namespace {self._namespace}"
                )


@contextlib.contextmanager
def _asking(what: str, remedy: str) -> Iterator[None]:
    """Turn kr8s's raw HTTP, TLS, YAML and credential errors into a `RunError` with a remedy."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise RunError(f"failed to {what} ({cause}). {remedy}") from None


def _reasons(pod: dict[str, Any]) -> Iterator[str]:
    status = pod.get("status", {})
    unplaced = [c for c in status.get("conditions", ()) if c["type"] == "PodScheduled"]
    states = [state for c in status.get("containerStatuses", ()) for state in c["state"].values()]
    for each in (*unplaced, *states):
        if each.get("reason"):
            yield f"{each['reason']}: {each.get('message', '')}".rstrip(": .")
