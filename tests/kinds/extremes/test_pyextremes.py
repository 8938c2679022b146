"""Real series against pyextremes, and handing a site over to it."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
from pyextremes import EVA

import metocean_dist as md
from tests import event_oracles as oracles
from tests.jobs import job

PERIODS = [2, 10, 50, 100]
SIDE = {"upper": "high", "lower": "low"}
MINIMA = {"sampling": "annual_maxima", "tail": "lower"}
SEA = {"latitude": 1, "longitude": 1}


@pytest.fixture(scope="module")
def records(real_data, coastdat):
    """The series, read without the package."""
    folder = real_data / "series"
    columns = {"year": 0, "month": 1, "day": 2, "hour": 3, "air_pressure": 4}
    columns |= {"air_temperature": 5, "wind_speed": 8, "hs": 16}
    layout = {"sep": r"\s+", "skiprows": 4, "usecols": columns.values(), "names": list(columns)}
    nora10 = pd.read_csv(folder / "nora10.txt", **layout)
    nora10.index = pd.to_datetime(nora10[["year", "month", "day", "hour"]])
    nora3 = pd.read_csv(folder / "nora3_north_sea.csv", comment="#", index_col=0, parse_dates=True)
    nora3 = nora3.rename(columns={"wind_speed_10m": "wind_speed"})
    buoy = pd.read_csv(folder / "buoy_a.txt", sep=";", header=0, names=["time", "hs", "t02"])
    buoy.index = pd.to_datetime(buoy.pop("time"), format="%Y-%m-%d-%H")
    return {"coastdat2": coastdat, "nora10": nora10, "nora3": nora3, "buoy": buoy}


def extremes(series, **keys):
    keys = {"resamples": 0, "return_periods": PERIODS} | keys
    return md.extremes(series.to_frame(), variable=series.name, **keys)


def assert_same_events(result, eva):
    events = result[["event_time", "event_value"]].to_dataframe().dropna()
    assert events["event_time"].tolist() == eva.extremes.index.tolist()
    assert events["event_value"].tolist() == eva.extremes.tolist()


def assert_same_levels(result, eva, distribution, **options):
    eva.fit_model(distribution=distribution)
    expected = eva.get_return_value(result["return_period"].values, **options)[0]
    np.testing.assert_allclose(result["return_level"], expected, rtol=0.002, equal_nan=False)


@pytest.mark.parametrize(
    ("record", "variable", "tail", "threshold"),
    [
        ("coastdat2", "hs", "upper", 5),
        ("coastdat2", "wind_speed", "upper", 20),
        ("nora10", "hs", "upper", 7),
        ("nora10", "wind_speed", "upper", 21),
        ("nora10", "air_pressure", "lower", 970),
        ("nora10", "air_temperature", "lower", -1),
        ("nora3", "hs", "upper", 3.5),
        ("nora3", "wind_speed", "upper", 19),
        ("nora3", "tp", "lower", 3),
    ],
)
@pytest.mark.parametrize("separation", [36, 120])
def test_runs_give_its_peaks_and_levels(records, record, variable, tail, threshold, separation):
    series = records[record][variable]
    eva = EVA(series)
    eva.get_extremes("POT", SIDE[tail], threshold=threshold, r=f"{separation}h")
    keys = {"tail": tail, "threshold": threshold, "separation": separation, "declustering": "runs"}
    for ours, theirs in {"gpd": "genpareto", "exponential": "expon"}.items():
        result = extremes(series, distribution=ours, **keys)
        assert_same_events(result, eva)
        assert_same_levels(result, eva, theirs)


@pytest.mark.parametrize(
    ("record", "variable", "tail"),
    [
        ("coastdat2", "hs", "upper"),
        ("coastdat2", "wind_speed", "upper"),
        ("nora10", "hs", "upper"),
        ("nora10", "air_temperature", "lower"),
        ("nora3", "hs", "upper"),
    ],
)
def test_annual_maxima_give_its_maxima_and_levels(records, record, variable, tail):
    # Its blocks are mean years from the first sample, so their edges drift. Few storms are in July.
    series = records[record][variable]
    series = series[
        f"{series.index[0].year}-07" : f"{(series.index[-1] - pd.DateOffset(months=6)).year}-06"
    ]
    eva = EVA(series)
    eva.get_extremes("BM", SIDE[tail], min_last_block=0.9)
    keys = {"sampling": "annual_maxima", "first_month": 7, "convention": "annual", "tail": tail}
    for ours, theirs in {"gev": "genextreme", "gumbel": "gumbel_r"}.items():
        result = extremes(series, distribution=ours, **keys)
        assert_same_events(result, eva)
        assert_same_levels(result, eva, theirs)


def test_our_gev_is_the_likelier_where_the_two_differ(records):
    """pyextremes stops far short of the maximum likelihood on these minima."""
    series = records["nora10"]["air_pressure"]
    result = extremes(series, **MINIMA)
    eva = md.to_pyextremes(series.to_frame(), result)
    eva.fit_model(distribution="genextreme")
    assert result["log_likelihood"] > eva.loglikelihood - 1e-6


@pytest.mark.parametrize("events", [{"threshold": 7}, {"events_per_year": 5}])
@pytest.mark.parametrize("declustering", ["storms", "runs"])
@pytest.mark.parametrize(
    "distribution", ["gpd", "exponential", "weibull", "truncated_weibull", "gev", "gumbel"]
)
def test_rounded_values_fit_with_every_distribution(records, events, declustering, distribution):
    series = records["nora10"]["hs"]
    assert (series == 7).any()
    keys = {"declustering": declustering, "distribution": distribution, "resamples": 40}
    for dtype in ("f4", "f8"):
        result = extremes(series.astype(dtype), **events, **keys)
        assert (result["status"] == md.Status.OK).all()
        assert result["event_value"].min() - result["event_threshold"] > 0.049
        assert np.isfinite(result[["log_likelihood", "anderson_darling"]].to_array()).all()
        assert (np.diff(result["return_level"], prepend=result["event_threshold"]) > 0).all()


def test_gaps_do_not_lower_the_rate(records):
    series = records["buoy"]["hs"]
    years = len(series) / (24 * 365.2425)
    assert years < 0.95 * (series.index[-1] - series.index[0]) / oracles.YEAR
    eva = EVA(series)
    eva.get_extremes("POT", threshold=4, r="36h")
    result = extremes(series, threshold=4, declustering="runs")
    assert_same_events(result, eva)
    assert result["record_years"] == pytest.approx(years, rel=1e-12)
    assert result["event_rate"] == pytest.approx(len(eva.extremes) / years, rel=1e-12)
    assert extremes(series)["event_count"] == round(5 * years)


@pytest.mark.parametrize("padded", [False, True])
def test_the_remedy_for_gaps_restores_our_levels(records, padded):
    series = records["buoy"]["hs"]
    if padded:
        series = series.reindex(pd.date_range("1990", "2008", freq="h"))
    result = extremes(series, distribution="exponential")
    with pytest.warns(UserWarning, match="gaps as observed") as caught:
        eva = md.to_pyextremes(series.to_frame(), result)
    (size,) = re.findall(r'return_period_size="(.+?)"', str(caught[0].message))
    assert_same_events(result, eva)
    assert_same_levels(result, eva, "expon", return_period_size=size)
    assert (eva.get_return_value(PERIODS)[0] < 0.998 * result["return_level"]).all()


@pytest.mark.parametrize(
    ("variable", "keys", "distribution"),
    [
        ("hs", {}, "genpareto"),
        ("hs", {"threshold": 7, "declustering": "runs", "separation": 0}, "genpareto"),
        ("air_pressure", {"tail": "lower", "events_per_year": 3}, "genpareto"),
        ("hs", {"sampling": "annual_maxima", "first_month": 7}, "genextreme"),
        ("air_pressure", MINIMA | {"distribution": "gumbel"}, "gumbel_r"),
    ],
)
def test_keys_or_a_result_load_our_events(records, variable, keys, distribution):
    series = records["nora10"][variable]
    result = extremes(series, convention="annual" if "sampling" in keys else "recurrence", **keys)
    assert_same_events(result, md.to_pyextremes(series.to_frame(), variable=variable, **keys))
    eva = md.to_pyextremes(series.to_frame(), result)
    assert_same_events(result, eva)
    assert eva.data.tolist() == series.tolist()
    assert_same_levels(result, eva, distribution)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"events_per_year": 3}, {"threshold": 3}),
        ({"threshold": 3}, {"events_per_year": 3}),
        ({"threshold": 3}, {"sampling": "annual_maxima"}),
        ({"sampling": "annual_maxima"}, {"sampling": "peaks"}),
        ({"sweep": {"threshold": [3, 4]}}, {"threshold": 3.5}),
    ],
)
def test_keys_replace_the_results(basin, old, new):
    site = basin.isel(SEA)
    eva = md.to_pyextremes(site, md.extremes(site, variable="hs", resamples=0, **old), **new)
    assert_same_events(md.extremes(site, variable="hs", resamples=0, **new), eva)


def test_a_site_of_a_stored_sweep(run, tmp_path, basin):
    sweep = {"events_per_year": [4, 9], "declustering": ["storms", "runs"]}
    table = {"kind": "extremes", "variable": "hs", "resamples": 0, "separation": 90}
    run(job(analyses={"plain": table, "swept": table | {"sweep": sweep}}))
    results = md.open_results(tmp_path / "results.zarr")
    near = {dim: float(basin[dim][at]) + 0.01 for dim, at in SEA.items()}
    for result in (results["plain"], results["swept"].sel(events_per_year=9, declustering="runs")):
        eva = md.to_pyextremes(basin.chunk(), result, site=near)
        assert_same_events(result.to_dataset().isel(SEA), eva)
        assert eva.data.tolist() == basin["hs"].isel(SEA).values.tolist()
    with pytest.raises(md.InputError, match="sweeps 'declustering'"):
        md.to_pyextremes(basin, results["swept"].sel(events_per_year=9), site=near)
    with pytest.raises(md.InputError, match="not one of the kind extremes"):
        md.to_pyextremes(basin, results, site=near)


def test_sites_by_number_or_name(basin):
    nodes = basin[["hs"]].isel(latitude=1, drop=True).drop_vars("longitude")
    nodes = nodes.rename(longitude="node")
    for data, label in [(nodes, 1), (nodes.assign_coords(node=list("abcd")), "b")]:
        eva = md.to_pyextremes(data, variable="hs", site={"node": label})
        assert eva.data.tolist() == basin["hs"].isel(SEA).values.tolist()


@pytest.mark.parametrize(
    ("site", "keys", "message"),
    [
        ({"latitude": None}, {}, "many sites.*latitude"),
        ({"lattitude": 54}, {}, "not a site dimension.*'latitude'"),
        ({"latitude": 5}, {}, "latitude 5 is outside"),
        ({"latitude": np.nan}, {}, "latitude"),
        ({"latitude": "54N"}, {}, "latitude"),
        ({}, {"threshold": 99}, "no events.*Lower the threshold"),
        ({}, {"threshold": -1, "tail": "lower"}, "no events.*(?i:raise)"),
        ({}, {"sampling": "annual_maxima", "variable": "thin"}, "no events(?!.*threshold)"),
        ({}, {"variable": "land"}, "It is land"),
        ({}, {"variable": "hz"}, "'hz'"),
        ({}, {"treshold": 3}, "threshold"),
    ],
)
def test_errors(basin, site, keys, message):
    hs = basin["hs"]
    data = basin[["hs"]].assign(land=hs * np.nan, thin=hs.where(hs["time"].dt.month < 7))
    site = {dim: float(basin[dim][at]) for dim, at in SEA.items()} | site
    site = {dim: value for dim, value in site.items() if value is not None}
    with pytest.raises(md.InputError, match=message):
        md.to_pyextremes(data, site=site, **{"variable": "hs"} | keys)


def test_a_result_of_another_record_or_kind(basin):
    site = basin.isel(SEA)
    result = md.extremes(site, variable="hs", resamples=0)
    for other in (site.isel(time=slice(1, None)), site.isel(time=slice(None, None, 3))):
        with pytest.raises(md.InputError, match="another span or step"):
            md.to_pyextremes(other, result)
    with pytest.raises(md.InputError, match="not one of the kind extremes"):
        md.to_pyextremes(site, md.monthly_extremes(site, variable="hs", resamples=0))


def test_without_pyextremes(basin, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyextremes", None)
    with pytest.raises(ImportError, match="pip install pyextremes"):
        md.to_pyextremes(basin.isel(SEA), variable="hs")
