"""The Kubernetes resources of a run: a DaskCluster, and a Secret with its certificates."""

import base64
import os
from pathlib import Path
from typing import Any

from metocean_dist.engine.cluster.base import WORKER_OPTIONS
from metocean_dist.engine.cluster.cluster_file import KubernetesFile
from metocean_dist.engine.cluster.tls import tls_options

API_VERSION = "kubernetes.dask.org/v1"
PORT, DASHBOARD_PORT = 8786, 8787

_KEYS = Path("/etc/metocean-dist/certificates")
_LABELS = {"app.kubernetes.io/managed-by": "metocean-dist"}


def dask_cluster(file: KubernetesFile, name: str, workers: int) -> dict[str, Any]:
    """Build the manifest of a DaskCluster whose open ports all use TLS."""
    service = {
        "type": "ClusterIP",
        "selector": {"dask.org/cluster-name": name, "dask.org/component": "scheduler"},
        "ports": [{"name": "tcp-comm", "protocol": "TCP", "port": PORT, "targetPort": "tcp-comm"}],
    }
    return {
        "apiVersion": API_VERSION,
        "kind": "DaskCluster",
        "metadata": {"name": name, "labels": _LABELS},
        "spec": {
            "scheduler": {"spec": _scheduler(file, name), "service": service},
            "worker": {"replicas": workers, "spec": _worker(file, name)},
        },
    }


def secret(name: str, owner_uid: str, keys: Path) -> dict[str, Any]:
    """Build the Secret with the pods' certificates. It is deleted with the cluster that owns it."""
    files = ("ca.pem", "scheduler.pem", "scheduler.key", "worker.pem", "worker.key")
    owner = {"apiVersion": API_VERSION, "kind": "DaskCluster", "name": name, "uid": owner_uid}
    return {
        "apiVersion": "v1",
        "kind": "Secret",
        "metadata": {"name": name, "labels": _LABELS, "ownerReferences": [owner]},
        "data": {file: base64.b64encode((keys / file).read_bytes()).decode() for file in files},
    }


def _scheduler(file: KubernetesFile, name: str) -> dict[str, Any]:
    # Workers arrive at the pod's address, and the client's forwarded port at its loopback.
    options = ["--host", "0.0.0.0", "--port", str(PORT)]
    options += ["--dashboard-address", f"127.0.0.1:{DASHBOARD_PORT}"]
    pod = _pod(file, name, "scheduler", options, file.scheduler_memory)
    pod["containers"][0] |= {
        "ports": [{"name": "tcp-comm", "containerPort": PORT, "protocol": "TCP"}],
        "readinessProbe": {"tcpSocket": {"port": "tcp-comm"}, "periodSeconds": 5},
    }
    return pod


def _worker(file: KubernetesFile, name: str) -> dict[str, Any]:
    options = [f"tls://{name}-scheduler:{PORT}", "--name", "$(DASK_WORKER_NAME)", *WORKER_OPTIONS]
    options += ["--nworkers", "1", "--nthreads", "1", "--memory-limit", str(file.memory)]
    options += ["--host", "$(POD_IP)"]  # or it listens on every interface
    pod = _pod(file, name, "worker", options, file.memory)
    (container,) = pod["containers"]
    container["env"] = [{"name": key, "value": value} for key, value in file.environment.items()]
    own_address = {"fieldRef": {"fieldPath": "status.podIP"}}
    container["env"].append({"name": "POD_IP", "valueFrom": own_address})
    container["envFrom"] = [{"secretRef": {"name": each}} for each in file.secrets]
    volumes = {claim: f"data-{number}" for number, claim in enumerate(file.volumes.values())}
    for claim, volume in volumes.items():
        pod["volumes"].append({"name": volume, "persistentVolumeClaim": {"claimName": claim}})
    for folder, claim in file.volumes.items():
        container["volumeMounts"].append({"name": volumes[claim], "mountPath": folder})
    if file.volumes and hasattr(os, "getuid") and os.getuid():  # both write one store
        pod["securityContext"] |= {"runAsUser": os.getuid(), "runAsGroup": os.getgid()}
    if file.service_account:
        pod["serviceAccountName"] = file.service_account
    return pod | {"nodeSelector": file.node_selector}


def _pod(
    file: KubernetesFile, name: str, role: str, options: list[str], memory: int
) -> dict[str, Any]:
    container = {
        "name": role,
        "image": file.image,
        "command": ["dask", role, *options, *tls_options(_KEYS, role)],
        "resources": {
            "requests": {"cpu": "1", "memory": str(memory)},
            "limits": {"memory": str(memory)},
        },
        "volumeMounts": [{"name": "certificates", "mountPath": _KEYS.as_posix(), "readOnly": True}],
        "securityContext": {"allowPrivilegeEscalation": False, "capabilities": {"drop": ["ALL"]}},
    }
    return {
        "containers": [container],
        "volumes": [{"name": "certificates", "secret": {"secretName": name}}],
        "securityContext": {"runAsNonRoot": True, "seccompProfile": {"type": "RuntimeDefault"}},
        "automountServiceAccountToken": False,
    }
