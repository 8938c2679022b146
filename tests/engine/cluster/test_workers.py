"""Local workers, and those of a scheduler."""

import os

import dask
import psutil
import pytest
from distributed import LocalCluster

import metocean_dist as md
from metocean_dist.engine.cluster import Resources, WorkerChoice, find_workers, scheduler
from metocean_dist.engine.cluster.tls import make_certificates, security
from tests.clusters import example


@pytest.mark.slow
def test_local_workers_start_once_grow_and_end_with_the_run(tmp_path):
    with find_workers(WorkerChoice(cluster=example("local", tmp_path)), 5, None) as pool:
        assert pool.resources == Resources(2, (1536 - 300) * 2**20)
        with pool.client(1) as client:
            (first,) = client.run(os.getpid).values()
        with pool.client(9) as client:
            both = list(client.run(os.getpid).values())
        assert (len(both), first in both) == (2, True)
    assert not any(map(psutil.pid_exists, both))


@pytest.mark.slow
def test_an_error_stops_the_workers_at_once():
    with find_workers(WorkerChoice(workers=1), None, None) as pool:
        with pytest.raises(KeyboardInterrupt), pool.client(1) as client:  # noqa: PT012
            (worker,) = client.run(os.getpid).values()
            raise KeyboardInterrupt
        assert not psutil.pid_exists(worker)


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """The address of a scheduler with TLS and one worker, and the folder of its certificates."""
    folder = tmp_path_factory.mktemp("certificates")
    make_certificates(folder, 1)
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tls://",
        security=security(folder),
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster.scheduler_address, folder


def test_an_address_in_a_file_means_tls(secured, job_file, tmp_path):
    address, folder = secured
    keys = {"address": address.removeprefix("tls://"), "certificates": folder}
    file = example("scheduler", tmp_path, **keys)
    assert md.run(job_file, cluster=file, dry_run=True)["workers"] == 1
    with pytest.raises(md.RunError, match=r"2 worker\(s\) after 0.2 s.*'wait'.*dask worker"):
        md.run(job_file, cluster=example("scheduler", tmp_path, **keys, workers=2, wait="0.2 s"))


def test_an_address_alone_takes_dasks_own_certificates(secured, job_file):
    address, folder = secured
    with pytest.raises(md.InputError, match="needs a certificate"):
        md.run(job_file, scheduler=address, dry_run=True)
    files = {"ca-file": "ca.pem", "client.cert": "client.pem", "client.key": "client.key"}
    with dask.config.set({f"distributed.comm.tls.{k}": str(folder / v) for k, v in files.items()}):
        assert md.run(job_file, scheduler=address, dry_run=True)["workers"] == 1


@pytest.mark.parametrize(
    ("address", "exposed"),
    [
        ("tcp://192.0.2.1:8786", True),
        ("192.0.2.1:8786", True),
        ("tls://192.0.2.1:8786", False),
        ("tcp://127.0.0.2:8786", False),
        ("localhost:8786", False),
        ("tcp://[::1]:8786", False),
    ],
)
def test_plain_tcp_beyond_loopback_is_recognised(address, exposed):
    assert scheduler.is_exposed(address) == exposed


def test_only_an_exposed_scheduler_is_warned_of(client, job_file, caplog, monkeypatch):
    caplog.set_level("WARNING")
    md.run(job_file, scheduler=client.scheduler.address, dry_run=True)
    assert "plain TCP" not in caplog.text
    monkeypatch.setattr(scheduler, "is_exposed", lambda address: True)
    md.run(job_file, scheduler=client.scheduler.address, dry_run=True)
    assert "plain TCP" in caplog.text
