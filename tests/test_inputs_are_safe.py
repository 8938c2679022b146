"""No command changes its input, however the paths are spelt."""

import contextlib
import json
import os
import shutil
import tarfile
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app
from metocean_dist.core.output_overlap import check_output, check_patterns
from metocean_dist.core.paths import locate
from metocean_dist.core.patterns import expand
from tests.buckets import new_bucket
from tests.grids import regular
from tests.jobs import snapshot

LOT = "Lot [3] å"
JOB = """
output = "results.zarr"
hindcast = { paths = ["maps/*.nc"], region = { points = "points.geojson" } }
references.buoy.paths = ["buoy.csv"]
analyses.wind = { kind = "wind_climate", power_curve = "curve.csv" }
"""
CRITERIA = 'ports = "ports.geojson"\ncriteria.port_distance = { max = 900 }'
POINT = {"type": "Point", "coordinates": [1, 54]}
POINTS = {"type": "Feature", "properties": {"name": "A"}, "geometry": POINT}


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def lot(client, tmp_path_factory):
    """A project folder with a job, all kinds of input, an ingested store and results."""
    root = tmp_path_factory.mktemp("paths")
    lot = root / LOT
    (lot / "maps").mkdir(parents=True)
    data = regular([54, 55], range(3))
    data["wind_speed"] = data["hs"].assign_attrs(units="m/s")
    data.to_netcdf(lot / "maps/waves.nc")
    data["hs"][:, 0, 0].to_pandas().rename("hs").to_csv(lot / "buoy.csv")
    (lot / "curve.csv").write_text("wind_speed [m/s],power [MW]\n3,0\n12,8\n25,8\n")
    for name in ("points", "ports", "sites"):
        content = {"type": "FeatureCollection", "features": [POINTS]}
        (lot / f"{name}.geojson").write_text(json.dumps(content))
    (lot / "job.toml").write_text(JOB)
    (lot / "criteria.toml").write_text(CRITERIA)
    keys = {"scheduler": client.scheduler.address, "progress": False}
    md.ingest(lot / "maps/*.nc", lot / "a.zarr", **keys)
    md.run(lot / "job.toml", **keys)
    (root / "link").symlink_to(lot)
    (root / LOT.upper()).symlink_to(lot)  # as a file system that ignores letter case behaves
    (root / "deep").symlink_to(lot / "maps")
    for folder in ("soft", "hard"):
        (root / folder / "maps").mkdir(parents=True)
    for path in [*lot.glob("*.*"), lot / "maps/waves.nc"]:
        (root / "soft" / path.relative_to(lot)).symlink_to(path)
        (os.link if path.is_file() else os.symlink)(path, root / "hard" / path.relative_to(lot))
    for name in ("job", "criteria"):
        os.link(lot / f"{name}.toml", lot / f"{name}.csv")
    return lot


@st.composite
def spellings(draw):
    """A function that spells the path of something in the project folder."""
    way = draw(
        st.sampled_from(
            [LOT, LOT.upper(), "link", "soft", "hard", "deep/..", f"./{LOT}/maps/..", f"{LOT}/."]
        )
    )
    form = draw(st.sampled_from(["relative", "absolute", "home", "url", "host"]))

    def spell(root, name):
        if not (root / way / name.partition("/")[0]).exists():
            return str(root / LOT / name)
        url = (root / way / name).as_uri().replace("%2A", "*")
        return {
            "relative": f"{way}/{name}",
            "absolute": f"{root}/{way}/{name}",
            "home": f"~/{way}/{name}",
            "url": url,
            "host": url.replace("file://", "FILE://localhost"),
        }[form]

    return spell


JOB_INPUTS = ["maps/waves.nc", "buoy.csv", "curve.csv", "points.geojson", "job.csv"]
OWN_INPUTS = ["ports.geojson", "criteria.csv", "results.zarr/wind/a.csv"]
CLASHES = [
    *(("ingest", read, "a.zarr") for read in ("a.zarr", "*.zarr", "[a].zarr")),
    ("ingest", "a.zarr", "a.zarr/inner.zarr"),
    ("ingest", "maps/waves.nc", "maps/waves.nc"),
    ("ingest", "job.toml", "curve.csv"),
    *(("run", "job.toml", name) for name in JOB_INPUTS[:4]),
    *(("export", "results.zarr", name) for name in [*JOB_INPUTS, *OWN_INPUTS, "sites.geojson"]),
    *(("screen", "results.zarr", name) for name in [*JOB_INPUTS[1:], *OWN_INPUTS]),
    ("report", "results.zarr", "results.zarr/a.html"),
]


@settings(phases=[Phase.generate])  # a failing command line is short enough as it is
@given(st.sampled_from(CLASHES), spellings(), spellings())
def test_no_command_writes_over_its_input(lot, clash, spell_input, spell_output):
    (verb, read, written), root = clash, lot.parent
    words = [verb, spell_input(root, read), "--output", spell_output(root, written), "--overwrite"]
    if verb in ("export", "screen", "report"):
        words += ["--criteria", spell_input(root, "criteria.toml")]
    if verb == "export":
        words += ["--site", spell_input(root, "sites.geojson")]
    before = snapshot(lot)
    with contextlib.chdir(root), pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(root))
        done = invoke(*words)
    assert done.exit_code == 2, words
    assert done.stderr.startswith("Error: the output") or "so it is left alone" in done.stderr
    assert snapshot(lot) == before


def test_an_input_inside_the_output_is_refused(lot, run, tmp_path):
    store = shutil.copytree(lot / "a.zarr", tmp_path / "b.zarr")
    inner = shutil.copy(lot / "maps/waves.nc", store / "hs")
    (tmp_path / "waves.nc").symlink_to(inner)
    linked = shutil.copytree(lot / "a.zarr", tmp_path / "c.zarr", ignore=lambda *_: ["hs"])
    (linked / "hs").symlink_to(store / "hs")
    for path in (inner, tmp_path / "waves.nc", linked):
        with pytest.raises(md.InputError, match="contains the input"):
            md.ingest(path, store, overwrite=True)
    plan = {
        "hindcast": {"paths": [store]},
        "execution": {"ingest": "always", "ingest_store": store.as_uri()},
        "analyses": {"a": {"kind": "statistics"}},
    }
    with pytest.raises(md.InputError, match="part of the input"):
        run(plan, overwrite=True)


def test_inputs_stay_safe_in_python_and_after_the_project_has_moved(lot, tmp_path):
    moved = shutil.copytree(lot, tmp_path / "moved")
    tree = md.open_results(moved / "results.zarr")
    for results in (moved / "results.zarr", tree, tree["wind"].to_dataset()):
        with pytest.raises(md.InputError, match="would replace the job's input"):
            md.export(results, moved / "curve.csv", overwrite=True)
    namesake = tmp_path / "curve.csv"
    namesake.write_text("another file of the same name")
    assert md.export(tree, namesake, overwrite=True)["bytes"] > 100


@pytest.mark.slow
def test_the_input_of_a_released_store_is_known_by_its_name(tmp_path):
    with tarfile.open(Path(__file__).parent / "reference/store_format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with pytest.raises(md.InputError, match="has the name of an input"):
        md.export(tmp_path / "results.zarr", tmp_path / "basin.nc", overwrite=True)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("Lot [3]/*.nc", ["Lot [3]/a.nc", "Lot [3]/hs [m] 1.nc"]),
        ("Lot [3]/b.nc", []),
        ("Lot [3]/hs [m] *.nc", ["Lot [3]/hs [m] 1.nc"]),
        ("Lot [34]/*.nc", ["Lot 3/b.nc"]),
        ("*/[ab].nc", ["Lot 3/b.nc", "Lot [3]/a.nc"]),
        ("**/Old [1]/*.nc", ["Lot [3]/Old [1]/c.nc"]),
        ("Lot [3]/**/[ac].nc", ["Lot [3]/Old [1]/c.nc", "Lot [3]/a.nc"]),
    ],
)
def test_a_name_that_exists_is_not_a_pattern(tmp_path, pattern, names):
    folder = tmp_path / "Jobs [*]"
    for name in ("Lot [3]/a.nc", "Lot [3]/hs [m] 1.nc", "Lot [3]/Old [1]/c.nc", "Lot 3/b.nc"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    for found in (expand(pattern, folder), expand(f"{folder}/{pattern}", Path())):
        assert sorted(path.relative_to(folder).as_posix() for path in found) == names


@pytest.mark.slow
def test_urls_are_compared_whatever_their_spelling():
    with new_bucket() as bucket:
        for name in ("Lot [3]/a.zarr/zarr.json", "Lot 3/b.zarr/zarr.json"):
            locate(f"{bucket}/{name}").write_bytes(b"{}")
        store = f"{bucket}/Lot [3]/a.zarr"
        assert list(map(str, expand(f"{bucket}/Lot [3]/*.zarr", Path()))) == [store]
        for output in (
            f"{store}/",
            store.replace("s3:", "s3a:"),
            f"{store}/x",
            f"{bucket}/Lot [3]",
        ):
            for pattern in (store, f"{bucket}/Lot [3]/*.zarr"):
                with pytest.raises(md.InputError, match="the output"):
                    check_patterns(locate(output), [pattern], Path())
        check_output(locate(f"{store}2"), [locate(store)])
