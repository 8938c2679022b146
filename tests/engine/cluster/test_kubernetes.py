"""The manifests against the operator's schema, and runs against a mock of the API."""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from metocean_dist.engine.cluster import manifests
from metocean_dist.engine.cluster.cluster_file import read_cluster
from tests.clusters import assert_same_results, example
from tests.mock_kubernetes import MockKubernetes


def strict(schema):
    """Kubernetes drops unknown fields silently, so here they are errors."""
    if not isinstance(schema, dict):
        return schema
    closed = {"additionalProperties": False} if isinstance(schema.get("properties"), dict) else {}
    return closed | {key: strict(value) for key, value in schema.items()}


def test_the_manifest_follows_the_operators_schema(tmp_path):
    package = Path(importlib.util.find_spec("dask_kubernetes").origin).parent
    (path,) = package.glob("operator/deployment/helm/*/crds/daskcluster.yaml")
    definition = yaml.load(path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]
    (version,) = definition["versions"]
    schema = version["schema"]["openAPIV3Schema"]["properties"]["spec"]
    validator = jsonschema.Draft4Validator(strict(schema))
    every_key = {
        "volumes": {"/data": "one", "/again": "one", "/results": "two"},
        "environment": {"AWS_ENDPOINT_URL": "http://127.0.0.1:1"},
        "service_account": "reader",
        "node_selector": {"pool": "compute"},
    }
    for keys in ({}, every_key):
        file = read_cluster(example("kubernetes", tmp_path, **keys))
        cluster = manifests.dask_cluster(file, "name", 3)
        validator.validate(cluster["spec"])
    assert cluster["apiVersion"] == f"{definition['group']}/{version['name']}"
    assert cluster["kind"] == definition["names"]["kind"]

    pod = cluster["spec"]["worker"]["spec"]
    claims = {
        v["name"]: v.get("persistentVolumeClaim", {}).get("claimName") for v in pod["volumes"]
    }
    mounts = pod["containers"][0]["volumeMounts"][1:]
    assert {m["mountPath"]: claims[m["name"]] for m in mounts} == every_key["volumes"]
    pod["containers"][0]["misspelt"] = 1
    assert not validator.is_valid(cluster["spec"])


@pytest.fixture
def mock(tmp_path):
    """The mock, whose ``python`` runs in a process of its own, since kr8s keeps its connections."""
    (tmp_path / "api").mkdir()
    api = MockKubernetes(tmp_path / "api")
    with api.serving() as kubeconfig:
        environment = os.environ | {"KUBECONFIG": str(kubeconfig), "AWS_SECRET_ACCESS_KEY": "hush"}
        api.python = lambda *words: subprocess.run(
            [sys.executable, *words], env=environment, capture_output=True, text=True, timeout=180
        )
        yield api


SCRIPT = """
import sys
import metocean_dist as md
from metocean_dist import runner
from metocean_dist.engine.cluster import WorkerChoice, find_workers
from contextlib import nullcontext

job, cluster = sys.argv[1:]
md.run(job, cluster=cluster, dry_run=True)
with find_workers(WorkerChoice(cluster=cluster), None, None) as pool:
    with pool.client(1) as client:
        assert client.scheduler.address.startswith("tls://")
    runner.find_workers = lambda *arguments: nullcontext(pool)  # the run is the second to ask
    md.run(job, progress=False)
"""


@pytest.mark.slow
def test_a_job_runs_on_the_pods_commands(mock, job_file, tmp_path, local_results):
    done = mock.python("-c", SCRIPT, job_file, example("kubernetes", tmp_path, workers=2))
    assert (done.returncode, done.stderr) == (0, "")
    assert_same_results(tmp_path / "results.zarr", local_results)
    cluster, secret = mock.received["DaskCluster"], mock.received["Secret"]
    assert mock.deleted == [cluster["metadata"]["name"]]
    assert cluster["spec"]["worker"]["replicas"] == 2
    assert secret["metadata"]["ownerReferences"][0]["uid"] == "the-uid"
    assert "client.key" not in secret["data"]
    assert "hush" not in json.dumps(mock.received)


@pytest.mark.parametrize(
    ("fault", "words"),
    [("no operator", "could not find the requested resource"), ("no image", "ImagePull")],
)
@pytest.mark.slow
def test_a_cluster_that_does_not_start_says_why(mock, job_file, tmp_path, fault, words):
    mock.fault, file = fault, example("kubernetes", tmp_path, wait="0.3 s")
    done = mock.python("-m", "metocean_dist", "run", job_file, "--cluster", file)
    assert done.returncode == 1
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert len(mock.deleted) == 1  # asked even after a failure, whose answer may have been lost
