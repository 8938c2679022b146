"""The report, in a browser."""

import os

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.report.html import page as html
from tests.report import browser
from tests.report.made_up import result
from tests.report.products import atlas_of, groups, map_values
from tests.report.test_export import HOSTILE, named_sites


@pytest.fixture(scope="module")
def chromium():
    if not browser.programs():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium and chromedriver")
    with browser.chromium() as opened:
        yield opened


@pytest.fixture
def show(chromium, tmp_path):
    """Opens a report, which must log nothing and ask for nothing but itself."""
    pages, path = [], tmp_path / "report.html"

    def show(results, **options):
        md.write_report(results, path, **options)
        pages.append(browser.Page(chromium, path))
        return pages[-1]

    yield show
    assert pages[-1].console() == []
    assert pages[-1].requests() == [path.as_uri()]


def test_selectors_change_the_map_and_hovering_gives_the_stores_values(show, store):
    page, stored = (
        show(store, criteria={"criteria": {"depth": {"min": 30}}, "count": 2}),
        groups(store),
    )
    assert "SYNTHETIC" in page.find("nav").text
    assert page.hover(4)[0] == "land or no data"
    assert page.hover(3)[0] == "removed by depth"
    page.choose(analysis="access: Waiting time")
    pictures = {page.picture()}
    for name, text in {
        "limit": "Hs ≤ 2.5 m, wind ≤ 12 m/s",
        "duration": "12 h",
        "period": "DJF",
    }.items():
        page.choose(**{name: text})
        pictures.add(page.picture())
    assert len(pictures) == 4
    wait = stored["access"]["wait_mean"].sel(limit=1, duration=12, period="DJF")[1, 2]
    assert page.hover(7) == [f"{wait:.4g} h", "53.500°N 2.500°E"]
    page.choose(limit="Hs ≤ 0.001 m")
    assert page.hover(7)[0] == "no_window"
    assert "failed: no_window" in page.find("#map-key").text
    page.choose(analysis="waves: Extreme values", return_period="1 year")
    page.press("+")
    assert page.hover(7)[0] == f"{stored['waves']['return_level'][0, 1, 2]:.4g} m"
    page.choose(return_period="50 years")
    assert "extrapolated" in page.hover(7)[2]
    loaded = "return [...document.images].map(image => image.naturalWidth > 0)"
    assert page.browser.execute_script(loaded) == [True] * 8


@pytest.mark.parametrize("kind", ["curvilinear", "mesh", "projected"])
@pytest.mark.slow
def test_other_grids(show, kind):
    row, column = np.divmod(np.arange(42.0), 7)
    sites = result(50 + row + 0.3 * column, column - 0.4 * row, wave=np.arange(42) - 20.5)
    if kind != "mesh":
        sites = sites.coarsen(node=7).construct(node=("j", "i"))
        sites.attrs["site_dimensions"] = '["j", "i"]'
    page = show(sites.rename(latitude="y", longitude="x") if kind == "projected" else sites)
    assert [page.hover(site)[0] for site in (0, 17, 41)] == ["-20.5 m", "-3.5 m", "20.5 m"]


def test_names_stay_text(show):
    sites = named_sites()
    sites["wave"].attrs["long_name"] = HOSTILE[4]
    criteria = {"criteria": {HOSTILE[4]: {"result": "wave", "prefer": "high"}}}
    page = show({HOSTILE[4]: sites}, title=HOSTILE[4], criteria=criteria)
    assert page.find("h1").text == HOSTILE[4]
    assert page.hover(4)[1].startswith(HOSTILE[4])
    assert page.browser.execute_script(
        "return [document.images.length, document.scripts.length]"
    ) == [0, 2]


def test_maps_that_do_not_fit_are_thinned_and_say_so(show, monkeypatch, tmp_path):
    monkeypatch.setattr(html, "_ROOM", 400_000)
    random = np.random.default_rng(0)
    sites = result(*random.uniform(50, 55, (2, 10_000)), wave=np.ones(10_000))
    noise = random.lognormal(0, 2, (40, 10_000))
    sites = sites.assign(wave=(("case", "node"), noise, {"units": "m"})).assign_coords(
        case=range(40)
    )
    page = show(sites)
    assert (tmp_path / "report.html").stat().st_size < 400_000
    assert page.find("#map-note").text == ""
    page.choose(case="7")
    assert "of the 10,000 sites" in page.find("#map-note").text
    atlas = atlas_of(tmp_path / "report.html")
    kept, values = map_values(atlas, atlas["groups"][0]["layers"][0]["all"])
    np.testing.assert_allclose(values, noise[:, kept], 5e-4)
    assert any(page.hover(site)[1].startswith("the value at") for site in range(5))
