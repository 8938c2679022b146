"""The examples run, and the reference is that of the code."""

import re
import runpy
import shlex
import subprocess
import sys
import tomllib
import zlib
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.job import Job
from metocean_dist.report.screening.criteria import Criteria

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_reference_is_up_to_date(capsys):
    runpy.run_path(ROOT / "docs" / "write_reference.py")
    assert capsys.readouterr().out == (ROOT / "docs" / "reference.md").read_text()


def test_the_readmes_job_and_the_pages_examples(tmp_path, monkeypatch, basin, run):
    (job,) = blocks("README.md", "toml")
    assert len(job.splitlines()) == 10
    assert tomllib.loads(job) == tomllib.loads((ROOT / "jobs" / "era5.toml").read_text())
    monkeypatch.chdir(tmp_path)
    Path("job.toml").write_text(job)
    Path("era5").mkdir()
    era5 = basin[["hs", "wind_speed"]].rename(hs="swh", wind_speed="u10", time="valid_time")
    era5.assign(v10=0 * era5["u10"]).to_netcdf("era5/all.nc")
    run("job.toml", output="access.zarr")
    names = {}
    for page in ("README.md", "docs/running.md", "docs/operability.md"):
        for block in blocks(page, "python"):
            exec(block, names)
    assert names["winter"].notnull().any()
    assert names["sound"].notnull().any()
    assert names["waits"]["wait_mean"].round(2).values.tolist() == [17.94, 32.68, 67.92]


def test_the_tutorial_screening_and_reports(tmp_path, monkeypatch, command, client):
    """Each block in turn: a job is saved under the name in its first line, and the rest is run."""
    monkeypatch.chdir(tmp_path)
    basin = md.open_hindcast(synthetic={"rows": 3, "columns": 3, "years": 6, "step": 3})
    era5 = basin[["hs", "wind_speed"]].rename(hs="swh", wind_speed="u10", time="valid_time")
    Path("era5").mkdir()
    era5.assign(v10=0 * era5["u10"]).to_netcdf("era5/all.nc")
    basin["hs"][:, 0, 0].to_series().to_csv("site.csv")
    for page in ("tutorial", "screening", "reports"):
        text = (ROOT / "docs" / f"{page}.md").read_text()
        for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
            if language == "python":
                exec(block, {})
            elif language == "toml" and block.startswith("# "):
                Path(block.split()[1]).write_text(block)
            elif language == "toml":
                Criteria.parse(tomllib.loads(block))
            for _, *words in map(shlex.split, block.splitlines()) if language == "sh" else ():
                workers = ["--scheduler", client.scheduler.address] * (words[0] == "run")
                done = command(*words, *workers)
                assert done.exit_code == 0, done.stderr
    written = {path.name for path in tmp_path.iterdir()}
    assert {"shortlist.xlsx", "site.html", "detail.html", "winter.png", "alpha.xlsx"} <= written
    assert "Threshold sensitivity" in Path("detail.html").read_text()


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "CONTRIBUTING.md"],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere_and_jobs_have_known_keys(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
        ]
    for table in map(tomllib.loads, blocks(page, "toml")):
        if {"hindcast", "analyses", "derived"} & table.keys():
            rest = {"hindcast": {"paths": ["a.nc"]}, "analyses": {"a": {"kind": "statistics"}}}
            assert Job.parse(rest | table).parsed_analyses()


@pytest.mark.slow
def test_the_examples_of_extremes():
    names = {}
    for block in blocks("docs/extremes.md", "python") + blocks("docs/directions.md", "python"):
        exec(block, names)
    assert (names["design"]["status"] == md.Status.OK).all()
    assert names["study"]["return_level"].shape == (4, 2)
    assert len(names["eva"].extremes) == 100
    assert names["rose"]["return_level_optimised"].notnull().all()


@pytest.mark.slow
def test_the_examples_of_normal_conditions_and_wind():
    names = {}
    for block in blocks("docs/normal_conditions.md", "python") + blocks("docs/wind.md", "python"):
        exec(block, names)
    assert float(names["rose"].sum()) == pytest.approx(100)
    assert names["lifts"]["status"] == md.Status.OK
    derived = tomllib.loads(blocks("docs/wind.md", "toml")[0])["derived"]
    assert md.derive(names["site"], **derived)["wind_design"].attrs["averaging_time"] == "10 min"


def test_the_examples_of_campaigns_and_maintenance():
    names = {}
    for block in blocks("docs/campaigns.md", "python") + blocks("docs/maintenance.md", "python"):
        exec(block, names)
    assert names["days_from_may"] > 30 * 15 / 24
    assert names["availability"][0] < names["availability"][1]


@pytest.mark.slow
def test_a_users_script_adds_an_analysis(tmp_path):
    script = blocks("docs/architecture.md", "python")[-1]
    (tmp_path / "script.py").write_text(script)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    hs = md.open_hindcast(synthetic={"rows": 4, "columns": 4, "years": 2})["hs"]
    share = md.open_results(tmp_path / "rough.zarr")["rough"]["share"]
    assert share.equals((hs > 2.5).mean("time").where(hs.notnull().any("time")))


@pytest.mark.slow
def test_the_page_on_architecture_adds_a_kind(tmp_path):
    """Its blocks are saved under the names in their first lines, and its script is run."""
    *files, step, _ = blocks("docs/architecture.md", "python")
    (tmp_path / "exceedance").mkdir()
    (tmp_path / "exceedance" / "__init__.py").touch()
    for block in files:
        (tmp_path / block.split()[1]).write_text(block)
    subprocess.run([sys.executable, "study.py"], cwd=tmp_path, check=True)
    basin = md.open_hindcast(synthetic={"rows": 4, "columns": 4, "years": 2})
    hs = basin["hs"].compute()
    share = md.open_results(tmp_path / "rough.zarr")["rough"]["share"].sel(level=2, drop=True)
    expected = 100 * (hs > 2).mean("time").where(hs.notnull().any("time"))
    xr.testing.assert_allclose(share, expected)
    page = (tmp_path / "rough.html").read_text()
    assert "The valid samples above each level are counted" in page
    assert "Time above each level" in page

    # In this process the kind is unknown, as it is to whoever is only sent the store.
    md.write_report(tmp_path / "rough.zarr", tmp_path / "plain.html", sites="54,3")
    plain = (tmp_path / "plain.html").read_text()
    assert "share of the time above the level" in plain.lower()
    assert "Time above each level" not in plain

    names = {"__name__": __name__}
    exec(step, names)
    tile = md.Tile(None, 1, {"hs": np.array([[3.0, 1.0]])})
    assert tile.prepared(names["SortedValues"]("hs")).tolist() == [[1, 3]]


def test_the_released_example_with_hooks_stands_unchanged():
    """The digest is that of the example in release 1.0.0, which users have copied."""
    example = blocks("docs/architecture.md", "python")[-1]
    assert zlib.crc32(example.encode()) == 1731249441
