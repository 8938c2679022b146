import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from tests.jobs import snapshot
from tests.report.made_up import result
from tests.report.products import CHECKS, groups, sheet_tables

HOSTILE = ['=HYPERLINK("x")', "+1", "@a", "../../up", "</script><img src=x>", "$\\frac$ 風\x07"]
SITE = {"latitude": 53.5, "longitude": 1.1}


def named_sites():
    sites = result(range(6), range(6), wave=range(-3, 3))
    sites["wave"].attrs["long_name"] = "=1+1"
    return sites.assign_coords(node=np.array(HOSTILE, object))


def test_a_workbook_has_each_value_under_its_labels(store, tmp_path):
    md.export(store, tmp_path / "a.xlsx", sites={"Alpha": SITE})
    book, stored = openpyxl.load_workbook(tmp_path / "a.xlsx"), groups(store)
    assert book.sheetnames == ["About", "Sites", "access", "waves"]
    assert "SYNTHETIC" in book["access"]["A2"].value
    waits = stored["access"]["wait_mean"].sel(SITE, method="nearest")
    headings, rows = sheet_tables(book["access"])["wait_mean",]
    assert headings[:5] == ["Site", "Duration (h)", "Limits", "year", "DJF"]
    assert rows[4][:3] == ("Alpha", 24, "Hs ≤ 2.5 m, wind ≤ 12 m/s")
    assert rows[4][3:5] == pytest.approx(waits.sel(limit=1, duration=24).values, 1e-15)
    assert rows[5][3:5] == ("no_window", "no_window")
    levels = stored["waves"].sel(SITE, method="nearest").sel(return_period=50)
    headings, rows = next(iter(sheet_tables(book["waves"]).values()))
    assert headings[1:3] == ["Return period (years)", "Return level (m)"]
    assert rows[1][1:4] == pytest.approx(
        (50, levels["return_level"].item(), levels["return_level_lower"].item())
    )
    assert "extrapolated" in rows[1][-1]


def test_a_workbooks_headings_have_room_and_stand_over_their_values(store, tmp_path):
    md.export(store, tmp_path / "a.xlsx", sites={"Alpha": SITE})
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["waves"]
    headings = next(row for row in sheet.iter_rows() if row[0].value == "Site")
    assert headings[3].value == "Return level: lower bound of the interval (m)"
    assert sheet.row_dimensions[headings[3].row].height >= 3 * 15
    for row in (headings, sheet[headings[3].row + 1]):
        assert [cell.alignment.horizontal for cell in row[:3]] == ["left", "left", "right"]


def test_chosen_sites_results_and_cases(store, command, tmp_path):
    choice = [
        "--site",
        "B=55.4,0.3",
        "--site",
        "53.5,1.1",
        "--only",
        "access/wait_mean",
        "--at",
        "period=DJF",
    ]
    for ending in CHECKS:
        done = command("export", store, "--output", tmp_path / f"a.{ending}", *choice)
        assert "B is the site at 55.500°N 0.300°W, 39.4 km away" in done.stdout
    waits = groups(store)["access"]["wait_mean"].sel(period="DJF")
    expected = np.stack([waits[..., 3, 0], waits[..., 1, 1]], axis=-1)
    with xr.open_dataset(tmp_path / "a.nc") as written:
        np.testing.assert_array_equal(written["wait_mean"].squeeze("period"), expected)
        assert written["site"].values.tolist() == ["B", "53.5,1.1"]
        assert written["latitude"].attrs["units"] == "degrees_north"
        assert written["status"].attrs["flag_values"].dtype == written["status"].dtype
    table = pd.read_csv(tmp_path / "a.csv", converters={"value": lambda text: float(text or "nan")})
    np.testing.assert_array_equal(table["value"], np.moveaxis(expected, -1, 0).ravel())
    assert table["status"].tolist() == (["ok"] * 4 + ["no_window"] * 2) * 2
    assert (table["hs_max"][2], table["units"][2], table["remarks"][2]) == (2.5, "h", "SYNTHETIC")
    feature = json.loads((tmp_path / "a.geojson").read_text())["features"][0]
    assert feature["geometry"]["coordinates"] == pytest.approx([-0.3, 55.5])
    assert (
        feature["properties"]["access/wait_mean[limit=2,duration=12,period=DJF]:status"]
        == "no_window"
    )


def test_names_stay_text(tmp_path):
    out = tmp_path / "deep" / "out"
    for ending in CHECKS:
        md.export(
            {"=a/b": named_sites()} if ending == "xlsx" else named_sites(), out / f"a.{ending}"
        )
    for ending in ("csv", "xlsx", "geojson"):
        md.screen(
            named_sites(), {"criteria": {"=x": {"result": "wave"}}}, output=out / f"b.{ending}"
        )
    assert len(snapshot(tmp_path)) == len(list(out.iterdir())) == 7
    for name in "ab":
        table = pd.read_csv(out / f"{name}.csv")
        assert table["site"].tolist() == [f"'{each}" for each in HOSTILE[:3]] + HOSTILE[3:]
        cells = [
            c
            for sheet in openpyxl.load_workbook(out / f"{name}.xlsx")
            for row in sheet
            for c in row
        ]
        assert "f" not in {cell.data_type for cell in cells}
        assert HOSTILE[0] in [cell.value for cell in cells]
    assert table["'=x (m)"].tolist() == list(range(-3, 3))


def test_longitudes_of_geojson_run_from_minus_180_to_180(tmp_path):
    md.export(result(0, [179.5, 350.0], wave=[1, 2]), tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [f["geometry"]["coordinates"][0] for f in features] == [179.5, -10]


@pytest.mark.parametrize(
    ("ending", "values", "message"),
    [
        ("xlsx", 3_000, "3,000,000 values"),
        ("xlsx", 1_100, "a sheet has 1,048,576"),
        ("geojson", 6_000, "6,000,000 values"),
        ("csv", 300_000, "300,000,000 values"),
    ],
)
def test_too_much_for_a_format_is_refused(tmp_path, ending, values, message):
    sites = result(0, np.linspace(0, 9, 1000), wave=np.ones(1000))
    sites["many"] = ("start", "node"), np.broadcast_to(1.0, (values - 1, 1000))
    with pytest.raises(md.InputError, match=f"{message}.*--site.*NetCDF"):
        md.export(sites, tmp_path / f"a.{ending}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", [*CHECKS, "html"])
def test_only_an_earlier_product_is_replaced(tmp_path, ending):
    path, write = tmp_path / f"a.{ending}", md.write_report if ending == "html" else md.export
    sites = result(0, [0], wave=[1])
    path.write_text("somebody's own")
    with pytest.raises(md.InputError, match="--overwrite"):
        write(sites, path)
    assert path.read_text() == "somebody's own"
    write(sites, path, overwrite=True)
    assert write(sites, path)["bytes"] == path.stat().st_size > 100


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--output", "a.xls"], "Did you mean '.xlsx'"),
        (["--output", "a.csv", "--site", "1.1,53.5"], "the latitude comes first"),
        (["--output", "a.csv", "--site", "Alpha"], "'Alpha' is not a site"),
        (["--output", "a.csv", "--only", "wave"], "Did you mean 'waves'"),
        (["--output", "a.csv", "--at", "period=JJA"], "Choose from: year, DJF"),
        (["--output", "a.csv", "--at", "season=DJF"], "no 'season' to choose from"),
    ],
)
def test_bad_arguments(store, command, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    done = command("export", store, *words)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


def test_nothing_is_written_into_the_store(store):
    with pytest.raises(md.InputError, match="inside the store"):
        md.export(store, store / "access" / "a.csv")


def test_every_product_of_an_unfinished_store_says_so(unfinished, command, tmp_path):
    for ending in (*CHECKS, "html"):
        verb = "report" if ending == "html" else "export"
        done = command(verb, unfinished, "--output", tmp_path / f"a.{ending}")
        assert "NOT FINISHED: unfinished.zarr is not finished (access)" in done.stdout
    for ending in ("csv", "geojson", "html"):
        text = (tmp_path / f"a.{ending}").read_text()
        assert "NOT FINISHED" in text
        assert "not_computed" in text
    assert "NOT FINISHED" in openpyxl.load_workbook(tmp_path / "a.xlsx")["About"]["A2"].value
    with xr.open_dataset(tmp_path / "a.nc") as written:
        assert "NOT FINISHED" in written.attrs["comment"]


def test_only_an_output_that_names_a_coordinate_of_units_takes_its_unit(tmp_path):
    sites = result(0, range(2), level=[1, 2], density=[3, 4]).expand_dims(associated=["tp"])
    sites = sites.assign_coords(associated_units=("associated", ["s"]))
    sites["level"].attrs = {"long_name": "level, in associated_units"}
    sites["density"].attrs = {"long_name": "density, per unit of both variables"}
    md.export(sites, tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv", keep_default_na=False)
    assert dict(zip(table["output"], table["units"], strict=True)) == {"level": "s", "density": ""}


def test_a_jobs_point_says_how_far_it_moved(tmp_path):
    sites = result([50, 51], [1, 2], wave=[1, 2]).assign_coords(
        distance=("node", [0, 37.0], {"units": "km"}), point_latitude=("node", [50, 51.3])
    )
    md.write_report(sites, tmp_path / "a.html")
    assert "37.0 km from the position" in (tmp_path / "a.html").read_text(encoding="utf-8")
    md.export(sites, tmp_path / "a.xlsx")
    headings = [cell.value for cell in openpyxl.load_workbook(tmp_path / "a.xlsx")["Sites"][2]]
    assert headings[1:4] == ["Latitude (°N)", "Longitude (°E)", "Distance (km)"]


def test_the_shortlists_headings_have_units(tmp_path):
    criteria = {"criteria": {"height": {"result": "wave"}}}
    found = md.screen(named_sites(), criteria, output=tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    assert table["height (m)"].tolist() == found.shortlist["height"].tolist()
    assert {"latitude", "longitude"} <= set(table)
