"""Cluster files, and the certificates that they name."""

import json
import ssl
import stat
import sys
import tomllib

import pytest
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app
from metocean_dist.engine.cluster import WorkerChoice, find_workers
from metocean_dist.engine.cluster.cluster_file import KINDS, read_cluster
from metocean_dist.engine.cluster.tls import make_certificates, security
from tests.clusters import ROOT, example


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_kind_has_an_example_that_any_editor_may_save(kind, encoding, tmp_path):
    text = (ROOT / "cluster" / f"{kind}.toml").read_text()
    (tmp_path / "a.toml").write_text(text, encoding=encoding)
    assert read_cluster(tmp_path / "a.toml").kind == kind == tomllib.loads(text)["kind"]


def test_the_manual_has_every_key():
    manual = (ROOT / "docs" / "clusters.md").read_text()
    keys = {key for model in KINDS.values() for key in model.model_fields}
    assert {key for key in keys if f"`{key}`" not in manual} == set()


def test_times_and_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path.parent)
    path = example("slurm", tmp_path, logs="here", wait="1.5 min", walltime="36:00:30")
    file = read_cluster(path.relative_to(tmp_path.parent))
    assert (file.wait, file.walltime, file.retirement) == (90, 129_630, 129_330)
    assert file.logs == str(tmp_path / "here")


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("slurm", {"kind": None}, "'kind' is missing"),
        ("slurm", {"kind": "SLURM"}, "Did you mean 'slurm'"),
        ("slurm", {"wall_time": "1 h"}, "Did you mean 'walltime'"),
        ("slurm", {"interface": None}, "'interface' is missing"),
        ("slurm", {"walltime": 60}, "walltime: 60 is not a length of time"),
        ("slurm", {"walltime": "30:00"}, "not a length of time"),
        ("slurm", {"wait": "0 s"}, "wait: .*greater than 0"),
        ("slurm", {"lifetime": "4 h"}, "before walltime"),
        ("slurm", {"memory": 32}, "not an amount of memory"),
        ("slurm", {"dashboard": ":8787"}, "not a host and a port"),
        ("slurm", {"queue": "a\nb"}, "one word"),
        ("pbs", {"min_jobs": 9}, "above jobs"),
        ("local", {"workers": 0}, "workers: 0"),
        ("scheduler", {"address": "tcp://127.0.0.1:1"}, "would not use them"),
        ("kubernetes", {"volumes": {"data": "claim"}}, "not a full path"),
    ],
)
def test_a_bad_file_is_refused(kind, keys, words, tmp_path):
    with pytest.raises(md.InputError, match=f"cluster.toml: .*{words}"):
        read_cluster(example(kind, tmp_path, **keys))


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("slurm", {"setup": ["export AWS_SECRET_ACCESS_KEY=hush"]}),
        ("slurm", {"setup": ["export AWS_SESSION_TOKEN='hush'", 'echo "it"']}),
        ("pbs", {"directives": ['-v AWS_ACCESS_KEY_ID="hush"']}),
        ("kubernetes", {"environment": {"AWS_SECRET_ACCESS_KEY": "hush"}}),
    ],
)
def test_credentials_are_refused_and_not_repeated(kind, keys, tmp_path):
    with pytest.raises(md.InputError, match="would be written") as refusal:
        read_cluster(example(kind, tmp_path, **keys))
    assert "hush" not in str(refusal.value)


def test_a_job_may_read_credentials_from_a_file(tmp_path):
    line = 'export AWS_SECRET_ACCESS_KEY="$(cat ~/key)"'
    assert read_cluster(example("slurm", tmp_path, setup=line)).setup == (line,)


@pytest.mark.parametrize(
    ("kind", "module", "extra"),
    [("pbs", "dask_jobqueue", "jobqueue"), ("kubernetes", "kr8s", "kubernetes")],
)
def test_a_missing_extra_gives_its_command(kind, module, extra, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(md.InputError, match=rf"pip install 'metocean-dist\[{extra}\]'"):
        find_workers(WorkerChoice(cluster=example(kind, tmp_path)), None, None).__enter__()


def test_the_command_makes_private_keys_and_overwrites_nothing(tmp_path):
    command = ["certificates", str(tmp_path / "keys"), "--json"]
    names = json.loads(CliRunner().invoke(app, command).stdout)["files"]
    assert sorted(names) == sorted(path.name for path in (tmp_path / "keys").iterdir())
    private = [p for p in (tmp_path / "keys").iterdir() if b"PRIVATE" in p.read_bytes()]
    assert [stat.S_IMODE(path.stat().st_mode) for path in private] == 3 * [0o600]

    (tmp_path / "keys" / "ca.pem").unlink()
    before = {path: path.read_bytes() for path in (tmp_path / "keys").iterdir()}
    again = CliRunner().invoke(app, command)
    assert (again.exit_code, "never overwritten" in again.output) == (2, True)
    assert before == {path: path.read_bytes() for path in (tmp_path / "keys").iterdir()}


def test_the_certificates_pass_openssls_strict_checks(tmp_path):
    make_certificates(tmp_path, 1)
    keys, there, back = security(tmp_path), ssl.MemoryBIO(), ssl.MemoryBIO()
    client = keys.get_connection_args("worker")["ssl_context"]
    server = keys.get_listen_args("scheduler")["ssl_context"]
    for context in (client, server):
        context.verify_flags |= ssl.VERIFY_X509_STRICT  # the default from Python 3.13
    ends = client.wrap_bio(back, there), server.wrap_bio(there, back, server_side=True)
    for end in ends:
        with pytest.raises(ssl.SSLWantReadError):
            end.do_handshake()
    for end in ends:
        end.do_handshake()
    assert ends[1].getpeercert()["subject"] == ((("commonName", "metocean-dist worker"),),)


def test_unsound_certificates_are_named(tmp_path):
    make_certificates(tmp_path / "old", -1)
    with pytest.raises(md.InputError, match="expired on"):
        security(tmp_path / "old")
    make_certificates(tmp_path, 1)
    (tmp_path / "worker.key").replace(tmp_path / "client.key")
    with pytest.raises(md.InputError, match=r"worker\.key cannot be read"):
        security(tmp_path)
    with pytest.raises(md.InputError, match="do not belong together"):
        security(tmp_path, ("client",))
