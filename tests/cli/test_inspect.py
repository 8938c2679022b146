"""`inspect` and `ingest` on real files, whose figures are read here without the package."""

import json
import tomllib

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_starting_job_recommends_the_bayesian_fit(real_data):
    text = md.inspect(real_data / "series" / "buoy_a.txt")["job"]
    assert tomllib.loads(text)["analyses"]["design"]["fit"] == "bayes"
    assert "# The price:" in text


def test_every_real_file_gives_a_job_that_is_valid(real_data, tmp_path):
    folders = ("era5_waves", "era5_wind", "layouts", "lidar", "mast", "ndbc", "series")
    files = [p for p in sorted(real_data.glob("*/*")) if p.parent.name in folders]
    assert len(files) == 33
    for path in files:
        job = tomllib.loads(md.inspect(path)["job"]) | {"output": tmp_path / "unused.zarr"}
        if "expver" in path.name:
            with pytest.raises(md.InputError, match="one value a month"):
                md.run(job, dry_run=True)
        elif path.name != "norkyst.csv":  # which has neither waves nor wind
            assert md.run(job, dry_run=True)["tasks"], path


def test_inspect_shows_the_period_the_step_and_what_was_done(real_data):
    shown = command("inspect", real_data / "era5_wind" / "*.nc")
    assert shown.exit_code == 0
    assert "1997-01-01 00:00 to 2008-12-31 23:00 UTC, every 1 h" in shown.stdout
    assert "u100, v100" in shown.stdout
    assert "from components" in shown.stdout


def test_the_coverage_of_a_buoy(real_data):
    path = real_data / "series" / "buoy_a.txt"
    found = json.loads(command("inspect", path, "--json").stdout)
    rows = pd.read_csv(path, sep=";")
    assert found["variables"]["hs"]["coverage"] == pytest.approx(len(rows) / found["steps"])
    assert found["variables"]["hs"]["highest"] == rows.iloc[:, 1].max()


def test_the_masts_dead_vanes_are_found(real_data):
    path = real_data / "mast" / "mast.csv"
    vane = pd.read_csv(path)["Dir78mS"]
    found = md.inspect(path)
    assert found["variables"]["wind_direction_78m"]["counts"] == {
        "looks_stuck": (vane[::-1] == vane.iloc[-1]).cumprod().sum()
    }
    assert tomllib.loads(found["job"])["hindcast"]["quality"] == {"stuck_hours": 24}


def test_finos_instruments_share_one_axis_and_its_flags_count(real_data):
    path = real_data / "layouts" / "NO_TS_MO_FINO1_202209.nc"
    with netCDF4.Dataset(path) as file:
        heights, flags = file["VHM0"][:].max(axis=1), file["VHM0_QC"][:].min(axis=1)
    good = heights[(flags < 3).filled(False)].compressed()
    hs = md.open_hindcast(path)["hs"]
    assert set(np.diff(hs["time"])) == {np.timedelta64(30, "m")}
    np.testing.assert_allclose(hs.dropna("time"), good)
    assert json.loads(hs.attrs["removed_and_added"])["flagged"] == heights.count() - len(good) > 0


def test_keys_on_the_command_line(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,height\n2001-01-01,100\n2001-01-02,200\n")
    keys = ("--set", 'variables = { hs = "height" }', "--set", 'units = { hs = "cm" }')
    found = json.loads(command("inspect", path, *keys, "--json").stdout)
    assert found["variables"]["hs"]["highest"] == 2
    (tmp_path / "job.toml").write_text(found["job"])
    assert md.inspect(tmp_path / "job.toml")["variables"] == found["variables"]
    for line, message in (("timezone = UTC", "not TOML"), ("unit = 1", "Did you mean 'units'")):
        refused = command("inspect", path, "--set", line)
        assert (refused.exit_code, message in refused.stderr) == (2, True)


def test_ingest_of_interleaved_downloads(real_data, tmp_path, client):
    paths, output = sorted(real_data.glob("era5_waves/*.nc")), tmp_path / "waves.zarr"
    done = command("ingest", *paths, "--output", output, "--scheduler", client.scheduler.address)
    assert done.exit_code == 0, done.stderr
    theirs = xr.concat([xr.load_dataset(path)["swh"] for path in paths], "valid_time")
    ours = xr.open_zarr(output)["hs"].transpose("time", ...)
    np.testing.assert_array_equal(ours, theirs.sortby("valid_time"))


def test_a_layouts_columns_are_shown_as_the_file_has_them(tmp_path):
    (path := tmp_path / "buoy.txt").write_text(
        "YYYY MM DD hh WD WSPD WVHT\n2005 01 01 00 100 5.0 1.20\n2005 01 01 01 110 6.0 1.30\n"
    )
    found = md.inspect(path)
    assert [each["from"] for each in found["variables"].values()] == [["WD"], ["WSPD"], ["WVHT"]]
    assert "not at 10 m" in str(found["notes"])
    assert "taken as 10 m" not in str(found["notes"])
    placed = md.inspect(path, variables={"wind_speed_4m": "WSPD", "wind_direction_4m": "WD"})
    assert "10 m" not in str(placed["notes"])
