"""What differs on Windows and macOS, simulated on the system that runs the tests."""

import ast
import ctypes
import io
import os
import platform
import signal
import sys
from pathlib import Path

import pytest

import metocean_dist as md
from metocean_dist.cli.common import say
from metocean_dist.core import storage
from metocean_dist.core.output_overlap import check_output
from metocean_dist.core.paths import is_url
from metocean_dist.engine.allocator import call_reusing_memory
from metocean_dist.engine.lock import claim
from metocean_dist.engine.signals import unwinding_on_signals
from metocean_dist.engine.store import ResultStore
from metocean_dist.hindcast.ingest.store import IngestStore
from metocean_dist.report import files

UNIX_ONLY = {"fcntl", "resource", "pwd", "grp", "termios", "posix"}
UNIX_ONLY |= {f"os.{n}" for n in ("sysconf", "fork", "killpg", "statvfs", "sched_getaffinity")}
UNIX_ONLY |= {f"signal.{name}" for name in ("SIGKILL", "SIGHUP", "SIGALRM", "SIGUSR1", "alarm")}


@pytest.mark.slow
def test_the_package_names_nothing_that_only_unix_has():
    used = set()
    for file in Path(md.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                used |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                used |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                used.add(f"{node.value.id}.{node.attr}")
    assert "os.fsync" in used
    assert not used & UNIX_ONLY


def test_ctrl_break_stops_a_run_where_there_is_no_sighup(monkeypatch):
    monkeypatch.delattr(signal, "SIGHUP")
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR2, raising=False)
    with pytest.raises(KeyboardInterrupt), unwinding_on_signals():
        signal.getsignal(signal.SIGBREAK)(signal.SIGBREAK, None)
    assert signal.getsignal(signal.SIGBREAK) == signal.SIG_DFL


def test_the_allocator_is_left_alone_without_glibc(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    monkeypatch.setattr(platform, "libc_ver", lambda: ("", ""))
    monkeypatch.delattr(ctypes, "CDLL")
    assert call_reusing_memory(max, 1, 2) == 2


def test_the_lock_works_without_proc(tmp_path, monkeypatch):
    def absent(path):
        raise FileNotFoundError(path)

    monkeypatch.setattr(os, "readlink", absent)
    with claim(tmp_path), pytest.raises(md.InputError, match="in use"):
        claim(tmp_path).__enter__()


@pytest.fixture
def windows(monkeypatch):
    """Lets the given number of renames fail, as when another program has the file open."""

    def rename(source, target):
        if busy:
            raise busy.pop()
        os.replace(source, target)

    busy = []
    monkeypatch.setattr(storage, "_WINDOWS", True)
    monkeypatch.setattr(storage, "_BUSY_PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", rename)
    return lambda times: busy.extend([PermissionError(13, "Access is denied")] * times)


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, windows):
    windows(3)
    storage.write(tmp_path / "a", b"new")
    assert storage.read(tmp_path / "a") == b"new"
    assert storage.read(tmp_path) is None


def test_a_workbook_that_stays_open_is_kept(tmp_path, windows):
    (path := tmp_path / "a.xlsx").write_text("old")
    windows(4)
    with pytest.raises(md.InputError, match="Close any program"), files.writing(path) as partial:
        partial.write_text("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_files_are_compared_by_name_on_a_drive_without_file_ids(tmp_path, monkeypatch):
    def without_id(path, **keys):
        status = stat(path, **keys)
        return os.stat_result((status[0], 0, *status[2:]))

    for name in ("a.nc", "b.nc"):
        (tmp_path / name).touch()
    stat = os.stat
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", without_id)
        patch.setattr(os.path, "normcase", str.lower)
        check_output(tmp_path / "b.nc", [tmp_path / "a.nc"])
        with pytest.raises(md.InputError, match="would replace"):
            check_output(tmp_path / "A.NC", [tmp_path / "a.nc"])


@pytest.mark.parametrize("path", ["C://data/a.nc", r"C:\data\a.nc", r"\\server\share\a.nc"])
def test_a_drive_is_not_a_url(path):
    assert not is_url(path)


def test_a_folder_that_was_only_looked_at_counts_as_empty(tmp_path):
    (tmp_path / ".DS_Store").write_bytes(b"Finder")
    ResultStore(tmp_path).check_free({})
    IngestStore(tmp_path).check_free()
    (tmp_path / "notes.txt").touch()
    with pytest.raises(md.InputError, match="left alone"):
        ResultStore(tmp_path).check_free({})


def test_letters_that_a_code_page_lacks_are_replaced(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    say("Łeba, Tromsø: Hs ≤ 2")
    assert console.buffer.getvalue().decode("cp1252").strip() == "?eba, Tromsø: Hs <= 2"
