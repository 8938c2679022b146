import io
import re

import numpy as np
import pytest
from matplotlib import colormaps, image

import metocean_dist as md
from metocean_dist.framework.registry import built_in_kinds
from metocean_dist.report.presentation import presentation_of
from tests.report.made_up import result

FAMILIES = ["gpd", "exponential", "weibull", "truncated_weibull", "gev", "gumbel"]
NO_UNIT = {"Period", "Period of the start", "Month", "Step", "Variable", "Year", "Limits", ""}


@pytest.fixture(scope="module")
def site():
    return md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 12}).squeeze().compute()


def line(figure, label):
    (found,) = [each for each in figure.axes[0].lines if re.search(label, each.get_label())]
    return found.get_xydata().T


@pytest.mark.parametrize("record", built_in_kinds(), ids=lambda record: record.kind)
@pytest.mark.slow
def test_every_kind_has_a_method_main_outputs_and_figures_with_units(record, site):
    results = [md.as_function(record)(site, **table) for table in record.examples[:1]]
    main = presentation_of(record.kind).main_outputs
    assert "own kind" not in presentation_of(record.kind).method
    assert main[0] in results[0]
    figures = md.site_figures(results[0])
    assert figures
    for name, figure in figures.items():
        assert "SYNTHETIC" in figure.get_supxlabel()
        for axes in figure.axes:
            texts = [axes.get_xlabel(), axes.get_ylabel()]
            for text in (part for each in texts for part in each.split(", ") if "(" not in each):
                assert text in NO_UNIT, name
            if axes.name == "polar":
                assert re.fullmatch(r"[\d.]+ ?(%|m)", axes.get_yticklabels()[0].get_text())


@pytest.mark.parametrize("convention", ["recurrence", "annual"])
@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("distribution", FAMILIES)
@pytest.mark.slow
def test_the_curve_passes_through_the_stored_levels(site, distribution, tail, convention):
    keys = {"distribution": distribution, "tail": tail, "convention": convention}
    keys["sampling"] = (
        "annual_maxima" if distribution.startswith("gu") or distribution == "gev" else "peaks"
    )
    found = md.extremes(site, variable="surge", return_periods=[2, 20, 100], resamples=0, **keys)
    periods, levels = line(md.site_figures(found)["extremes/return_levels"], " fit")
    drawn = np.interp(np.log([2, 20, 100]), np.log(periods), levels)
    np.testing.assert_allclose(drawn, found["return_level"], 1e-3)


def test_the_peaks_stand_at_gringortens_positions(site):
    found = md.extremes(site, variable="hs", resamples=0)
    periods, peaks = line(md.site_figures(found)["extremes/return_levels"], "60 peaks")
    assert peaks[0] == site["hs"].max()
    assert periods[[0, -1]] == pytest.approx(60.12 / np.array([0.56, 59.56]) / 5, 1e-3)


def test_a_sweep_of_the_threshold_gives_its_sensitivity(site):
    sweep = {"events_per_year": [5, 2, 3], "distribution": ["gpd", "weibull"]}
    found = md.extremes(site, variable="hs", resamples=0, sweep=sweep)
    figures = md.site_figures(found)
    rates, levels = line(figures["extremes/threshold_sensitivity"], "weibull")
    expected = found["return_level"].sel(
        distribution="weibull", return_period=50, events_per_year=rates
    )
    assert (rates.tolist(), levels.tolist()) == ([2, 3, 5], expected.values.tolist())
    assert "extremes/threshold_diagnostics" in figures
    chosen = md.site_figures(found, at={"distribution": "weibull"})["extremes/return_levels"]
    assert line(chosen, "Weibull fit").size


def test_a_rose_points_to_where_the_wind_comes_from(site):
    steady = site.assign(wind_direction=site["wind_direction"] * 0 + 90)
    axes = md.site_figures(md.wind_climate(steady, variable="wind_speed"))[
        "wind_climate/rose"
    ].axes[0]
    bars = [bar for bar in axes.patches if bar.get_height()]
    assert sum(bar.get_height() for bar in bars) == pytest.approx(100)
    east, north = axes.transData.transform(bars[0].get_center()) - axes.transData.transform((0, 0))
    assert east > 0 == pytest.approx(north, abs=1e-6)


def test_a_site_without_values_has_no_figures(site):
    nothing = md.waiting_time(site, limits=[{"hs": 0.0001}], durations=[12])
    assert md.site_figures(nothing) == {}


def colour_at(figure, x, y):
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=figure.dpi)
    pixels = image.imread(io.BytesIO(picture.getvalue()))
    column, row = figure.axes[0].transData.transform((x, y))
    return pixels[len(pixels) - 1 - int(row), int(column), :3]


@pytest.mark.parametrize("kind", ["regular", "curvilinear", "mesh", "across 180"])
@pytest.mark.slow
def test_a_map_has_each_value_in_its_place(kind):
    row, column = np.divmod(np.arange(30.0), 6)
    north, east = 50 + row, column + (177 if kind == "across 180" else 0)
    if kind == "curvilinear":
        north, east = north + 0.3 * column, east - 0.4 * row
    values, status = np.arange(30.0), np.ones(30)
    values[[7, 8]], status[[7, 8]] = np.nan, [md.Status.NO_DATA, md.Status.TOO_FEW_EVENTS]
    sites = result(north, (east + 180) % 360 - 180, status, wave=values)
    if kind != "mesh":
        sites = sites.coarsen(node=6).construct(node=("y", "x"))
        sites.attrs["site_dimensions"] = '["y", "x"]'
    figure = md.map_figure(sites, "wave")
    expected = {7: [0.812] * 3, 8: [0.835, 0.369, 0], 22: colormaps["viridis"](22 / 29)[:3]}
    for at, colour in expected.items():
        assert colour_at(figure, east[at], north[at]) == pytest.approx(colour, abs=0.01)
    assert [t.get_text() for t in figure.axes[0].get_legend().texts][1] == "failed: too_few_events"


def test_a_map_marks_warnings_and_has_no_scale_without_values():
    sites = result(range(3), range(3), warnings=[0, 64, 0], wave=[1, 2, 3])
    dots = md.map_figure(sites, "wave").axes[0].collections[-1]
    assert dots.get_offsets().tolist() == [[1, 1]]
    failed = result(range(3), range(3), [md.Status.TOO_FEW_EVENTS] * 3, wave=[np.nan] * 3)
    assert len(md.map_figure(failed, "wave").axes) == 1


def test_a_map_of_classes_has_a_colour_for_each():
    sites = result(range(3), range(3), grade=[1, 1, 1])
    sites["grade"].attrs |= {"flag_values": [0, 1, 2], "flag_meanings": "low middle high"}
    drawn = md.map_figure(sites, "grade").axes[0].collections[-1]
    assert (drawn.get_clim(), drawn.get_cmap().N) == ((-0.5, 2.5), 3)


def test_directions_never_look_like_land_and_their_spread_is_no_direction():
    sites = result(range(3), range(3), mean=[0, 90, 180], misalignment_absolute_mean=[5, 6, 7])
    for name in ("mean", "misalignment_absolute_mean"):
        sites[name].attrs["units"] = "degree"
    drawn = md.map_figure(sites, "mean").axes[0].collections[-1]
    colours = drawn.to_rgba(np.arange(361))[:, :3]
    assert np.abs(colours - 0.812).max(axis=1).min() > 0.1
    spread = md.map_figure(sites, "misalignment_absolute_mean").axes[0].collections[-1]
    assert spread.get_clim() == (5, 7)


def test_figures_that_sum_over_a_dimension_need_all_of_it(site):
    found = md.wind_climate(site, variable="wind_speed")
    with pytest.raises(md.InputError, match="need every sector"):
        md.site_figures(found, at={"sector": 90})


def test_a_duration_without_a_wait_stays_on_the_axis(site):
    found = md.waiting_time(site, limits=[{"hs": 1.0}], durations=[6, 4000])
    assert found["wait_mean"].sel(duration=4000).isnull().all()
    assert md.site_figures(found)["waiting_time/wait"].axes[0].get_xlim()[1] > 4000
