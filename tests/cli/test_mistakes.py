"""A mistake at the command line gives one message and exit status 2, never a traceback."""

import pytest

import metocean_dist as md
from tests.jobs import job, snapshot

JOB = """
output = "new.zarr"
hindcast.synthetic = { rows = 1, columns = 1, years = 1 }
analyses.x = { kind = "statistics" }
"""
UNUSABLE = ["", "binary.toml/x.csv", "x" * 300 + ".csv", "file://host/x.csv", "nowhere://x.csv"]
UNREADABLE = [*UNUSABLE, "folder.toml", "binary.toml", "nested.toml", "loop", "odd.zarr"]
EXPORT = ["export", "results.zarr", "--output", "a.csv"]
MISTAKES = [
    *(["inspect", path] for path in UNREADABLE),
    *(["run", path] for path in UNREADABLE),
    *(["status", path] for path in UNREADABLE),
    *(["run", "job.toml", "--cluster", path, "--dry-run"] for path in UNREADABLE),
    *(["screen", "results.zarr", "--criteria", path] for path in UNREADABLE),
    *(["run", "job.toml", "--output", path] for path in [*UNUSABLE, "odd.zarr"]),
    *(["ingest", "job.toml", "--output", path] for path in [*UNUSABLE, "odd.zarr"]),
    *(["export", "results.zarr", "--output", path] for path in UNUSABLE),
    *(["certificates", path] for path in UNUSABLE),
    *([*EXPORT, "--site", site] for site in ["", "91,0", "nan,nan", "9" * 5000, "nested.geojson"]),
    *([*EXPORT, "--at", at] for at in ["", "=1", "limit=x", "limit=nan", "duration=1e999"]),
    [*EXPORT, "--site", "Troms\udcf8=54,1"],  # typed in a Latin-1 terminal
    ["inspect", "job.toml", "--set", "a = " + "[" * 3000],
    ["ingest", "job.toml", "--output", "new.zarr", "--memory-limit", "9" * 400 + "GB"],
]


@pytest.fixture(scope="module")
def folder(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mistakes")
    address = client.scheduler.address
    md.run(job("uptime"), output=folder / "results.zarr", scheduler=address, progress=False)
    (folder / "job.toml").write_text(JOB)
    (folder / "binary.toml").write_bytes(bytes(range(256)))
    (folder / "nested.toml").write_text("a = " + "[" * 3000)
    (folder / "nested.geojson").write_text("[" * 100_000)
    (folder / "loop").symlink_to("loop")
    for name in ("folder.toml", "odd.zarr"):
        (folder / name).mkdir()
    attributes = '{"metocean_dist_format": "x", "metocean_dist_ingest": "{"}'
    (folder / "odd.zarr/zarr.json").write_text(f'{{"attributes": {attributes}}}')
    return folder


@pytest.mark.parametrize("words", MISTAKES, ids=lambda words: ascii([w[:20] for w in words]))
def test_a_mistake_gives_a_message_and_changes_nothing(folder, command, monkeypatch, words):
    monkeypatch.chdir(folder)
    before = snapshot(folder)
    done = command(*words)
    assert (done.exit_code, done.stderr.startswith("Error: ")) == (2, True), done.stderr
    assert snapshot(folder) == before
