"""Derived variables and the tables of normal conditions, in jobs."""

import json

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.engine.work import Task, Work, compute_tile
from metocean_dist.framework.registry import built_in_kinds
from metocean_dist.methods.tabulation import TableKeys
from metocean_dist.methods.weighting import FindMonths
from tests.comparing import assert_same_bits, warned
from tests.engine.test_plan import study_of
from tests.jobs import job as job_of
from tests.test_steps import Recorder

BASIN = {"synthetic": {"rows": 3, "columns": 4, "years": 3}}
DERIVED = {
    "wind_speed_120m": {"kind": "power_law"},
    "gusty": {"kind": "scale", "variable": "wind_speed_120m", "factor": 1.1},
}
WAITS = {"kind": "waiting_time", "limits": {"gusty": 12, "hs": 2}, "durations": 6}


def function_of(data, table):
    return getattr(md, table["kind"])(data, **{k: v for k, v in table.items() if k != "kind"})


def test_a_job_and_lazy_input_give_the_functions_bits(run, tmp_path, basin):
    tables = {
        r.kind: {"kind": r.kind, **r.examples[0]}
        for r in built_in_kinds()
        if issubclass(r, TableKeys)
    }
    tables |= {"waits": WAITS, "peaks": {"kind": "extremes", "variable": "gusty", "resamples": 0}}
    tables["swept"] = {
        "kind": "wind_climate",
        "sweep": {"hub_height": [100, 140], "fit": ["ml", "wasp"]},
    }
    run({"hindcast": BASIN, "derived": DERIVED, "analyses": tables, "execution": {"tile_sites": 5}})
    results = md.open_results(tmp_path / "results.zarr")
    data, lazy = (md.derive(each, **DERIVED) for each in (basin, basin.chunk(latitude=2)))
    assert lazy["gusty"].chunks
    for name, table in tables.items():
        expected = function_of(data, table)
        assert_same_bits(results[name].to_dataset().compute(), expected)
        assert_same_bits(function_of(lazy, table).compute(), expected)
    assert json.loads(results["peaks"].attrs["gusty_derived"])["factor"] == 1.1


def test_the_tables_of_a_job_find_the_months_once_for_each_weighting(monkeypatch):
    runs, find = [], FindMonths.run
    monkeypatch.setattr(FindMonths, "run", lambda step, tile: runs.append(step) or find(step, tile))
    monkeypatch.setattr(Recorder, "write", lambda *arguments, **more: None)
    analyses = {
        "table": {"kind": "scatter"},
        "climate": {"kind": "wind_climate", "sweep": {"fit": ["ml", "wasp"]}},
        "plain": {"kind": "shear", "weighting": "none"},
    }
    study = study_of(job_of(basin={"rows": 1, "columns": 1, "years": 1}, analyses=analyses))
    groups = {name: Recorder(schema) for name, schema in study.schemas.items()}
    compute_tile(Work(study, groups), Task(0, {name: [0] for name in groups}))
    assert sorted(step.weighting for step in runs) == ["monthly", "none"]


def test_only_the_derived_variables_that_are_used_decide_a_result(run):
    job = {"hindcast": BASIN, "derived": DERIVED, "analyses": {"waits": WAITS}}
    run(job)
    assert run(job | {"derived": DERIVED | {"other": DERIVED["gusty"]}})["tasks"] == 0
    changed = DERIVED | {"wind_speed_120m": {"kind": "power_law", "exponent": 0.11}}
    with pytest.raises(md.InputError, match=r"derived.wind_speed_120m.exponent was not set"):
        run(job | {"derived": changed})


def test_a_corrected_series_and_a_power_curve_in_a_job_file(run, tmp_path, basin):
    site = basin[["wind_speed", "wind_direction"]].isel(latitude=0, longitude=0, drop=True)
    site.to_dataframe().to_csv(tmp_path / "long.csv")
    measured = 1.25 * site["wind_speed"].sel(time=slice("1992-07", None)).to_series()
    measured.to_csv(tmp_path / "mast.csv", header=["wind_speed_80m"])
    (tmp_path / "curve.csv").write_text("speed,power\n0,0\n100,1000\n")
    (tmp_path / "job.toml").write_text(
        """
        hindcast.paths = "long.csv"
        references.mast.paths = "mast.csv"
        derived.wind_speed_80m = { kind = "long_term_correction", measured = "mast" }
        [analyses.x]
        kind = "wind_climate"
        variable = "wind_speed_80m"
        power_curve = "curve.csv"
        """
    )
    run(tmp_path / "job.toml")
    result = md.open_results(tmp_path / "results.zarr")["x"].to_dataset().compute()
    mean = 1.25 * md.wind_climate(site)["wind_mean"]
    np.testing.assert_allclose([result["wind_mean"], result["capacity_factor"]], mean, 1e-5)
    assert "missing_month" in warned(result)  # of the overlap
    (tmp_path / "curve.csv").write_text("speed,power\n0,0\n100,2000\n")
    measured[1:].to_csv(tmp_path / "mast.csv", header=["wind_speed_80m"])
    with pytest.raises(md.InputError, match=r"changed: mast.csv.*power_curve.power"):
        run(tmp_path / "job.toml")


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("hs", {"kind": "scale", "variable": "tp", "factor": 1}, "has that name already"),
        ("x", {"kind": "powerlaw"}, "Did you mean 'power_law'"),
        ("x", {"kind": "power_law"}, "Give height"),
        ("x", {"kind": "scale", "variable": "x", "factor": 2}, "no variable 'x'"),
        ("x", {"kind": "scale", "variable": "wind_direction", "factor": 2}, "direction"),
        ("wind_speed_90m", {"kind": "scale", "variable": "wind_speed", "factor": 2}, "at 90 m"),
        ("wind_speed_90m", {"kind": "power_law", "variable": "hs"}, "no speed"),
    ],
)
def test_bad_tables(basin, name, table, message):
    with pytest.raises(md.InputError, match=f"derived.{name}: .*{message}"):
        md.derive(basin, **{name: table})
