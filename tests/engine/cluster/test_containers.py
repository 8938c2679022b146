"""The files of docker/. Their commands run in network namespaces, in place of containers."""

import re
import shlex
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.clusters import ROOT, Gate, assert_same_results, command_path, sandbox, until

COMPOSE = ROOT / "docker" / "compose.yaml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
HOSTS = {name: f"192.0.2.{n}" for n, name in enumerate(("scheduler", "job", "one", "two"), 1)}


def instructions(word):
    return re.findall(rf"(?m)^{word} (.*)", DOCKERFILE)


def test_the_compose_file_follows_the_schema_and_publishes_nothing():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, COMPOSE], check=True)
    for service in SERVICES.values():
        assert not {"ports", "network_mode", "privileged"} & service.keys()
        assert (COMPOSE.parent / service["build"]["context"]).resolve() == ROOT
        assert (ROOT / service["build"]["dockerfile"]).read_text() == DOCKERFILE


def test_the_image_has_its_files_a_user_and_a_command():
    let_in = (ROOT / "docker" / "Dockerfile.dockerignore").read_text().split()
    for words in map(str.split, instructions("COPY")):
        for source in words[:-1] if not words[0].startswith("--from") else ():
            assert (ROOT / source).exists()
            assert f"!{source}" in let_in
    assert int(instructions("USER")[-1].split(":")[0]) > 0  # Kubernetes can check only a number
    command = yaml.safe_load(instructions("CMD")[-1])
    subprocess.run(command, env={"PATH": command_path()}, check=True, capture_output=True)


def test_the_image_gets_every_file_that_the_build_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    copied = {word for words in instructions("COPY") for word in words.split()}
    assert {project["readme"], *project["license-files"]} <= copied


def test_all_that_the_image_installs_is_pinned():
    (extras,) = re.findall(r'pip install .*-c constraints.txt "\.\[(.*)\]"', DOCKERFILE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    optional = [r for extra in extras.split(",") for r in project["optional-dependencies"][extra]]
    waiting, needed = [*map(Requirement, project["dependencies"] + optional)], set()
    while waiting:
        one = waiting.pop()
        for extra in ("", *one.extras):
            if (key := (canonicalize_name(one.name), extra)) not in needed:
                needed.add(key)
                further = map(Requirement, metadata.requires(one.name) or ())
                waiting += [
                    r for r in further if not r.marker or r.marker.evaluate({"extra": extra})
                ]
    pinned = re.findall(r"(?m)^(\S+)==", (ROOT / "constraints.txt").read_text())
    assert {name for name, _ in needed} - set(map(canonicalize_name, pinned)) == set()


@pytest.mark.cluster
def test_a_job_across_namespaces_ends_when_a_worker_is_cut_off(tmp_path, job_file, local_results):
    def outside(text):
        return re.sub(r"/work\b|/etc/metocean-dist", str(tmp_path), text)

    def on(host):
        return "ip", "netns", "exec", host

    def start(host, service, *more, environment=()):
        words = map(outside, shlex.split(SERVICES[service]["command"]))
        return box.start(*on(host), *words, *more, environment=environment)

    (tmp_path / "cluster.toml").write_text(outside((COMPOSE.parent / "cluster.toml").read_text()))
    gate = Gate(tmp_path / "gate")
    with sandbox(tmp_path, "".join(f"{at} {name}\n" for name, at in HOSTS.items())) as box:
        box.shell("ip link add switch type bridge; ip link set switch up")
        for name, address in HOSTS.items():
            box.shell(f"""
                ip netns add {name}
                ip link add to-{name} type veth peer name eth0 netns {name}
                ip link set to-{name} master switch up
                ip -n {name} address add {address}/24 dev eth0
                ip -n {name} link set eth0 up; ip -n {name} link set lo up
            """)
        box.finish(start("job", "certificates"))
        scheduler = start("scheduler", "scheduler")
        healthy = [*on("scheduler"), *SERVICES["scheduler"]["healthcheck"]["test"][1:]]
        box.while_running(scheduler, lambda: box.start(*healthy).wait(60) == 0)
        for name in ("one", "two"):
            start(name, "worker", "--name", name, environment=gate.environment)
        job = start("job", "job")
        box.while_running(job, lambda: gate.begun() == ["one", "two"])

        for name, count in {"scheduler": 1, "job": 0, "one": 2, "two": 2}.items():
            listening = box.exposed(*on(name))
            assert [at.split(":")[0] for at in listening] == count * [HOSTS[name]]
            box.speak_tls(listening, tmp_path / "certificates" / "ca.pem", *on("job"))

        # Its packets just vanish. It stays held, or it would write through the shared disk.
        box.run("ip", "link", "set", "to-two", "nomaster")
        gate.open(but=["two"])
        assert "Warning" not in box.finish(job)
        assert until(lambda: re.search("Remove worker.*name: two", scheduler.log.read_text()))
    assert_same_results(tmp_path / "results.zarr", local_results)
