import json
import os
import socket
import subprocess
import sys
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

import metocean_dist as md
from metocean_dist.core import storage
from metocean_dist.core.paths import locate
from metocean_dist.engine import lock
from metocean_dist.engine.lock import CLAIMS, claim, owners
from tests.buckets import new_bucket

DIE_HOLDING = """
import os, sys
from metocean_dist.core.paths import locate
from metocean_dist.engine.lock import claim
with claim(locate(sys.argv[1])):
    os._exit(0)
"""


@pytest.fixture(scope="module")
def bucket():
    with new_bucket() as url:
        yield url


@pytest.fixture(params=["folder", "bucket"])
def place(request, tmp_path, bucket):
    return locate(f"{bucket}/{uuid.uuid4().hex}" if request.param == "bucket" else tmp_path / "a/b")


@pytest.fixture
def far_apart(monkeypatch):
    """Every run seems to be on a machine of its own."""
    monkeypatch.setattr(lock, "_machine", lambda: uuid.uuid4().hex)
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.05)


def test_a_second_run_is_refused_and_nothing_is_left(place, tmp_path):
    who = rf"process {os.getpid()} on {socket.gethostname()}, since \d{{4}}-.* UTC"
    with claim(place) as first:
        with pytest.raises(md.InputError, match=f"in use by another run .{who}"), claim(place):
            pass
        first.check()
    assert not storage.exists(place)
    assert not list(tmp_path.iterdir())


def test_a_run_elsewhere_is_known_by_its_heartbeat(place, far_apart):
    with claim(place), pytest.raises(md.InputError, match="in use"), claim(place):
        pass


def test_a_dead_run_on_this_machine_is_not_waited_for(place):
    subprocess.run([sys.executable, "-c", DIE_HOLDING, str(place)], check=True)
    notes = []
    with claim(place, notes.append) as held:
        assert held.inherited
        assert list(owners(place)) == [held.file.name]
    assert [note.split()[0] for note in notes] == ["Taking"]


def test_a_process_that_got_a_dead_runs_number_is_not_that_run(place):
    with claim(place) as first:
        keys = json.loads(storage.read(first.file))
    storage.write(first.file, json.dumps(keys | {"born": keys["born"] - 100}).encode())
    with claim(place) as second:
        assert second.inherited


@pytest.mark.slow
def test_a_silent_run_is_waited_out_and_stops_when_it_wakes(place, far_apart, monkeypatch):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 1000)
    monkeypatch.setattr(lock, "SILENT_SECONDS", 0.3)
    notes = []
    with claim(place) as asleep, claim(place, notes.append) as second:
        assert "Waiting up to 0.3 s" in notes[0]
        with pytest.raises(md.RunError, match=r"lost its claim.*another run has taken over"):
            asleep.check()
        second.check()
        assert list(owners(place)) == [second.file.name]


def test_an_unreadable_claim_is_waited_out(place, monkeypatch):
    monkeypatch.setattr(lock, "SILENT_SECONDS", 0.3)
    storage.write(place / CLAIMS / "0.json", b"")
    with claim(place) as held:
        assert held.inherited


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.slow
def test_one_of_the_runs_that_start_together_wins(place, apart, request, monkeypatch):
    if apart:
        request.getfixturevalue("far_apart")
    asked, decided = threading.Barrier(3, timeout=60), threading.Barrier(3, timeout=60)
    ask, first = lock.Claim._ask, set()

    def ask_together(self):
        meet = asked.wait if self not in first else lambda: None
        first.add(self)
        meet(), ask(self), meet()

    def start(_):
        try:
            with claim(place):
                decided.wait()
                return "held"
        except md.InputError:
            decided.wait()
            return "refused"

    monkeypatch.setattr(lock.Claim, "_ask", ask_together)
    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(start, range(3))) == ["held", "refused", "refused"]


def test_a_bucket_that_does_not_exist_is_named(bucket):
    with pytest.raises(md.InputError, match="Check the bucket"), claim(locate(f"{bucket}x/a")):
        pass
