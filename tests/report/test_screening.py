import json
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app
from tests.report.made_up import boxes, result

NAN = np.nan
# Sites on the equator, a degree or 111.195 km apart.
LINE = result(
    0,
    range(7),
    status=[1, 1, 1, 1, 1, 4, 2],
    warnings=[0, 64, 0, 0, 0, 0, 0],
    wave=[8, 9, 10, 11, 12, NAN, NAN],
    wait=[80, 20, 60, 90, 10, 5, NAN],
    wind=[9, 8, 10, 12, 13, 14, NAN],
)
LIMITS = {"wave": {"max": 10}, "wait": {"max": 72}}
WINTER = {"result": "access/wait_mean", "at": {"limit": 0, "duration": 24, "period": "DJF"}}


def numbers(table):
    return table["number"].tolist()


def test_it_counts_what_each_criterion_removes():
    removed = md.screen(LINE, {"criteria": LIMITS}).removed
    assert removed.T.to_dict("list") == {
        "no_data": [1, 0, 6, 1, 1],
        "wave": [3, 1, 3, 3, 2],
        "wait": [1, 0, 2, 2, 1],
    }
    assert list(removed) == ["removed", "lacking", "left", "fail", "alone"]


def test_the_score_by_hand():
    criteria = {
        "wave": {"max": 10},
        "wait": {"prefer": "low"},
        "wind": {"prefer": "high", "weight": 3},
    }
    found = md.screen(LINE, {"criteria": criteria})
    assert numbers(found.shortlist) == [2, 0, 1]
    assert found.shortlist["score"].tolist() == pytest.approx([(1 / 3 + 3) / 4, 1.5 / 4, 1 / 4])
    assert numbers(found.pareto) == [2, 1]
    assert found.shortlist["warnings"]["S3"] == "wave: poor_fit; wait: poor_fit; wind: poor_fit"
    assert found.sites["removed_by"].values.tolist() == ["", "", "", *["wave"] * 3, "no_data"]


def test_a_site_that_lacks_a_value_never_ranks():
    found = md.screen(LINE, {"criteria": {"wind": {"prefer": "high"}, "wave": {}}})
    assert numbers(found.shortlist) == [4, 3, 2, 0, 1]
    assert "Sites that lack wave, and so do not rank: 1 for too_few_events." in found.notes


def test_a_refused_warning_counts_as_missing():
    found = md.screen(LINE, {"criteria": LIMITS, "refuse_warnings": "poor_fit"})
    assert numbers(found.shortlist) == [2]


def test_a_value_in_single_precision_meets_its_limit():
    sites = result(0, [0, 1], wave=np.float32([1.1, 1.10001]))
    assert numbers(md.screen(sites, {"criteria": {"wave": {"max": 1.1}}}).shortlist) == [0]


@pytest.mark.parametrize(("spacing", "taken"), [(111, [5, 4, 3]), (112, [5, 3, 0]), (900, [5])])
def test_spacing(spacing, taken):
    criteria = {"criteria": {"wind": {"prefer": "high"}}, "count": 3, "spacing": spacing}
    assert numbers(md.screen(LINE, criteria).shortlist) == taken


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 4), min_size=1, max_size=25), st.integers(1, 4))
@pytest.mark.slow
def test_the_pareto_front_is_that_of_comparing_every_pair(rows, count):
    costs = np.array(rows)[:, :count]
    sites = result(0, 0, **{f"c{i}": column for i, column in enumerate(costs.T)})
    found = md.screen(sites, {"criteria": {f"c{i}": {"prefer": "low"} for i in range(count)}})
    beaten = [any((b <= a).all() and (b < a).any() for b in costs) for a in costs]
    assert (~found.sites["pareto"].values).tolist() == beaten
    assert found.shortlist["pareto"].iloc[0]


def test_areas_and_ports(tmp_path):
    criteria = {
        "include": boxes(tmp_path / "in.geojson", lease=(0.5, 4, -1, 1)),
        "exclude": [boxes(tmp_path / "out.geojson", reef=(1.5, 2.5, -1, 1))],
        "ports": {"a": {"latitude": 0, "longitude": 359}, "b": {"latitude": 1, "longitude": 4}},
        "criteria": {"port_distance": {"prefer": "low"}},
    }
    found = md.screen(LINE, criteria)
    assert numbers(found.shortlist) == [4, 3, 1]
    assert found.shortlist["port_distance"].tolist() == pytest.approx(
        [111.195, 157.249, 222.390], abs=1e-3
    )
    assert found.removed["removed"].tolist() == [1, 2, 1, 0]


def test_criteria_that_no_site_meets_give_the_nearest_misses():
    found = md.screen(LINE, {"criteria": {"wave": {"max": 7.5}, "wait": {"max": 50}}, "count": 2})
    assert found.shortlist.empty
    assert found.nearest_misses["misses"].tolist() == [
        "wave 1.5 m over",
        "wave 2.5 m over; wait 10 m over",
    ]
    assert "do NOT meet" in str(found)


def test_an_area_between_the_sites_gives_the_nearest_site(tmp_path):
    area = boxes(tmp_path / "small.geojson", lease=(2.1, 2.2, -0.1, 0.1))
    found = md.screen(LINE, {"criteria": {"wind": {"prefer": "high"}}, "include": area})
    assert found.nearest_misses["misses"].iloc[0] == "11.1 km outside the areas to include"


def test_ranges_and_representative_points_by_hand(tmp_path):
    sites = result(
        0,
        range(12),
        mean=[9.0, 9.1, 9.2, 9.3, 9.4, 9.5, 9.6, 9.9, 8, 9, 10, 11],
        extreme=[40, 44, 41, 40, 41, 42, 43, 39, 44, 43, 42, 41],
    )
    areas = boxes(
        tmp_path / "a.geojson", north=(0, 7, -1, 1), south=(8, 11, -1, 1), far=(50, 51, 0, 1)
    )
    winds = {"mean_wind": {"result": "mean"}, "extreme_wind": {"result": "extreme"}}
    found = md.screen(sites, {"representative": {"areas": areas, **winds}})
    ranges = found.ranges.set_index(["area", "criterion"])["range"]
    assert ranges["north", "mean_wind"] == pytest.approx(100 * 0.9 / 9.375)
    assert ranges["south", "extreme_wind"] == pytest.approx(100 * 3 / 42.5)
    north, south, far = found.to_dict()["representative"]
    assert (north["number"], north["overlap"], north["extreme_wind_max"]) == (6, 1, 44)
    assert (south["number"], south["overlap"], far["sites"]) == (None, 0, 0)
    assert "The area 'south' has no representative point: no site is in the top quarter" in str(
        found
    )


def test_only_the_values_that_are_named_are_read():
    def fail(block):
        raise AssertionError("this was read")

    unread = da.zeros(7).map_blocks(fail, meta=np.zeros(0))
    values = da.concatenate([LINE["wave"].values[None], unread[None]])
    lazy = LINE.assign(wave=(("period", "node"), values), other=("node", unread))
    criteria = {"criteria": {"wave": {"max": 9, "at": {"period": "DJF"}}}}
    found = md.screen(lazy.assign_coords(period=["DJF", "JJA"]), criteria)
    assert numbers(found.shortlist) == [0, 1]


def test_a_store_its_tree_and_a_function_agree_with_plain_xarray(store):
    upper = {"result": "waves/return_level_upper", "at": {"return_period": 50}, "max": 25}
    criteria = {
        "criteria": {"wait": WINTER | {"prefer": "low"}, "hs50": upper, "depth": {"min": 30}}
    }
    basin = md.open_hindcast(synthetic={"rows": 4, "columns": 5, "years": 4})
    waits = xr.open_zarr(store, group="access")["wait_mean"].sel(WINTER["at"])
    bound = xr.open_zarr(store, group="waves")["return_level_upper"].sel(return_period=50)
    left = waits.where((bound <= 25) & (basin["depth"] >= 30)).to_series().dropna().sort_values()
    assert 2 < len(left) < 15
    for results in (store, md.open_results(store)):
        found = md.screen(results, criteria).shortlist
        assert found["wait"].tolist() == left.tolist()[:10]
        assert (
            list(zip(found["latitude"], found["longitude"], strict=True)) == list(left.index)[:10]
        )
    direct = md.waiting_time(basin, limits=[{"hs": 1.5}], durations=[24], periods=["DJF"])
    found = md.screen(direct, {"criteria": {"wait_mean": {"prefer": "low"}}})
    assert found.shortlist["wait_mean"].iloc[0] == waits.min()


@pytest.mark.parametrize(
    "limit", [{"limit": 1}, {"hs_max": 2.5}, {"limit": {"hs": 2.5, "wind_speed": 12}}]
)
def test_a_limit_by_its_number_or_its_values(store, limit):
    at = {"duration": 24, "period": "DJF"} | limit
    found = md.screen(store, {"criteria": {"wait_mean": {"at": at}}})
    expected = xr.open_zarr(store, group="access")["wait_mean"].sel(
        limit=1, duration=24, period="DJF"
    )
    np.testing.assert_array_equal(found.sites["wait_mean"], expected)


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        ({"result": "acess/wait_mean"}, "no analysis 'acess'. Did you mean 'access'"),
        ({"result": "access.wait_mean"}, "Did you mean 'access/wait_mean'"),
        ({"result": "wait_mean"}, r"3 values along 'limit'.*0 \(Hs ≤ 1.5 m\)"),
        (
            {"result": "return_level", "at": {"return_period": 100}},
            "not computed. Choose from: 1, 50",
        ),
        (
            {"result": "event_count", "at": {"return_period": 50}},
            "does not depend on return_period",
        ),
        ({"result": "wait_mean", "at": {"hs_max": 1.5, "wind_speed_max": 12}}, "no limit has all"),
        ({"result": "port_distance"}, "no port is named"),
        ({"result": "depth", "min": 5, "max": 1}, "above max"),
        ({"result": "depth", "weight": 2}, "Add prefer"),
        ({"result": "depth", "maximum": 2}, "Did you mean 'max'"),
    ],
)
def test_bad_criteria(store, criterion, message):
    with pytest.raises(md.InputError, match=f"^criteria.x.*{message}"):
        md.screen(store, {"criteria": {"x": criterion}})


def test_what_the_results_lack_is_named():
    with pytest.raises(md.InputError, match="have no depth"):
        md.screen(LINE, {"criteria": {"depth": {"max": 50}}})
    with pytest.raises(md.InputError, match="spacing needs the sites' latitude"):
        md.screen(LINE.drop_vars("latitude"), {"criteria": LIMITS, "spacing": 5})


def test_an_unfinished_store_says_so_and_its_gaps_do_not_rank(unfinished):
    with pytest.warns(UserWarning, match="not finished"):
        found = md.screen(
            unfinished, {"criteria": {"wait": WINTER | {"prefer": "low"}}, "count": 20}
        )
    assert min(numbers(found.shortlist)) >= 5
    assert not found.to_dict()["complete"]
    assert re.search("NOT FINISHED.*\n.*5 for not_computed", str(found))


def test_the_shortlist_is_the_points_of_a_second_job(store, run, command, tmp_path):
    (tmp_path / "best.toml").write_text("count = 3\n[criteria.depth]\nprefer = 'high'\n")
    points = tmp_path / "best.geojson"
    done = command(
        "screen", store, "--criteria", tmp_path / "best.toml", "--output", points, "--json"
    )
    listed = pd.DataFrame(json.loads(done.stdout)["shortlist"])
    hindcast = {"synthetic": {"rows": 4, "columns": 5, "years": 4}, "region": {"points": points}}
    run({"hindcast": hindcast, "analyses": {"contours": {"kind": "contours"}}})
    detail = md.open_results(tmp_path / "results.zarr")
    assert detail["contours"]["point"].values.tolist() == ["S1", "S2", "S3"]
    assert detail["depth"].values.tolist() == listed["depth"].tolist()
    assert (detail["contours"]["distance"] < 1e-6).all()
    assert list(md.site_figures(detail, "S2")) == ["contours/contours"]
    assert (
        md.screen(store, tmp_path / "best.toml").points["S1"]["latitude"] == listed["latitude"][0]
    )


def test_a_value_that_is_missing_without_a_status_is_not_laid_to_a_warning():
    sites = result(0, range(3), status=[1, 1, 1], warnings=[0, 64, 0], wave=[1, 2, NAN])
    refused = md.WarningFlag(64).name.lower()
    found = md.screen(sites, {"criteria": {"wave": {"max": 9}}, "refuse_warnings": refused})
    assert "1 for a refused warning, 1 for no stated cause" in found.notes[0]


def test_a_site_that_is_not_computed_does_not_rank_by_its_position_alone():
    sites = result(0, range(3), status=[md.Status.NOT_COMPUTED, 1, 1], wave=[NAN, 1, 2])
    ports = {"Home": {"latitude": 0, "longitude": 0}}
    found = md.screen(sites, {"ports": ports, "criteria": {"port_distance": {"prefer": "low"}}})
    assert numbers(found.shortlist) == [1, 2]


def test_sites_without_a_position_are_neither_spaced_nor_near_an_area(tmp_path):
    sites = result([50, NAN, 52, 53], [1, 2, NAN, 4], wave=[1, 2, 3, 4])
    criteria = {"criteria": {"wave": {"max": 9}}}
    assert list(md.screen(sites, criteria).points) == ["S1", "S4"]
    spaced = md.screen(sites, criteria | {"spacing": 10})
    assert numbers(spaced.shortlist) == [0, 3]
    assert "2 site(s) have no position, and so cannot be shortlisted." in spaced.notes
    everywhere = str(boxes(tmp_path / "all.geojson", all=(0, 9, 40, 60)))
    assert numbers(md.screen(sites, criteria | {"exclude": everywhere}).nearest_misses) == [0, 3]


def test_a_criterion_does_not_lend_its_unit_to_the_representative_point():
    sites = result(0, range(4), wave=range(4), wind=range(4))
    sites["wind"].attrs["units"] = "m s-1"
    winds = {"mean_wind": {"result": "wind"}, "extreme_wind": {"result": "wind"}}
    criteria = {"mean_wind": {"result": "wave"}, "overlap": {"result": "wave"}}
    text = repr(md.screen(sites, {"criteria": criteria, "representative": winds}))
    headings = text.partition("Representative points")[2]
    assert "mean_wind (m/s)" in headings
    assert "(m)" not in headings


def test_the_sites_keep_the_warnings_of_the_criteria():
    found = md.screen(LINE, {"criteria": LIMITS})
    assert found.sites["warnings"].values.tolist() == [0, 64, 0, 0, 0, 0, 0]


def test_the_map_of_the_score_shows_warnings(tmp_path):
    md.write_report(LINE, tmp_path / "a.html", criteria={"criteria": LIMITS})
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    atlas = json.loads(re.search(r'id="atlas">(.*?)</script>', page)[1])
    meanings = atlas["groups"][0]["layers"][0]["all"]["meanings"]
    assert {"kind": "warned", "text": md.WarningFlag(64).name.lower()} in meanings
    assert {"kind": "removed", "text": "removed by wait"} in meanings


def test_the_command_prints_in_a_code_page(store, tmp_path):
    criteria = tmp_path / "criteria.toml"
    criteria.write_text(
        '[criteria.wait_mean]\nat = { limit = 0, duration = 24, period = "DJF" }\nprefer = "low"'
    )
    done = CliRunner(charset="cp1252").invoke(app, ["screen", str(store), f"--criteria={criteria}"])
    assert done.exit_code == 0
    assert "Hs <= 1.5 m" in done.stdout
