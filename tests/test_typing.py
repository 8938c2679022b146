"""Editors, mypy and help() see the keys of the public functions."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import mypy.api
import pytest

import metocean_dist as md
from metocean_dist.core.key_docs import nested_tables
from metocean_dist.framework.registry import BUILT_IN, built_in_kinds

ROOT = Path(__file__).parents[1]
RIGHT = [
    'md.extremes(data, variable="hs", fit="ml")["return_level"]',
    'md.extremes(data, variable="hs", return_periods=np.array([1, 50]), seed=2)',
    'md.extremes(data, sweep={"variable": ["hs", "tp"]}, return_periods=50)',
    'md.waiting_time(data, limits="ecn", durations=range(1, 9), periods="seasons")',
    'md.open_hindcast("era5/*.nc", start="2001", fill_gaps=3, region={"bounds": [1, 2, 3, 4]})',
    'md.run("job.toml", overwrite=True)["complete"]',
    'md.screen("a.zarr", criteria={"criteria": {"depth": {"max": 50}}}).shortlist.index',
    'md.export("a.zarr", "a.csv", criteria="best.toml", sites=[(54.2, 3.1)])["sites"] + 1',
]
WRONG = {
    'md.extremes(data, variable="hs", retrun_periods=[1])': "retrun_periods",
    'md.extremes(data, variable="hs", fit="nonsense")': '"fit"',
    'md.extremez(data, variable="hs")': "extremez",
    'md.persistence(data, limits="ecn")': '"durations"',
    'md.persistence(data, limits="ecn", durations=[6], overlapping="no")': '"overlapping"',
    'md.open_hindcast("a.nc", fill_gap=3)': "fill_gap",
    'md.screen("a.zarr", criteria=3)': '"criteria"',
    'md.screen("a.zarr", "best.toml").short_list': "short_list",
    'md.export("a.zarr", "a.csv")["site"]': '"site"',
}


def test_the_stubs_are_up_to_date(capsys):
    runpy.run_path(ROOT / "docs" / "write_stubs.py", run_name="__main__")
    stubs = (ROOT / "metocean_dist" / "__init__.pyi").read_text()
    assert capsys.readouterr().out == stubs, "run: make generated"


@pytest.mark.slow
def test_mypy_accepts_right_calls_and_objects_to_wrong_ones(tmp_path, monkeypatch):
    examples = [
        f"md.{kind.kind}(data, {', '.join(f'{key}={value!r}' for key, value in table.items())})"
        for kind in built_in_kinds()
        for table in kind.examples
    ]
    head = ["import numpy as np", "import metocean_dist as md", "data = md.open_hindcast()"]
    lines = [*head, *RIGHT, *examples, *WRONG]
    (tmp_path / "calls.py").write_text("\n".join(lines))
    monkeypatch.chdir(ROOT)  # for the settings, and for the cache that `make lint` has filled
    printed = mypy.api.run([str(tmp_path / "calls.py")])[0]
    found = {
        lines[int(n) - 1]: text for n, text in re.findall(r"calls.py:(\d+): error(.*)", printed)
    }
    assert found.keys() == WRONG.keys(), printed
    assert all(word in found[call] for call, word in WRONG.items()), printed


def _keys(model):
    for name, field in model.model_fields.items():
        yield name, field
        for table in nested_tables(field):
            yield from _keys(table)


@pytest.mark.parametrize("kind", built_in_kinds(), ids=lambda kind: kind.kind)
def test_help_describes_every_key(kind):
    text = " ".join(getattr(md, kind.kind).__doc__.split())
    for name, field in _keys(kind):
        assert field.description, name
        assert re.search(rf" {name} \([^:]*(required|optional|default)", text), name


def test_help_gives_units_and_defaults():
    assert "separation (in h; default 36.0): " in md.extremes.__doc__
    assert "threshold (in the unit of variable; optional): " in md.extremes.__doc__
    assert "durations (in h; required): " in md.waiting_time_from_intervals.__doc__
    assert "fill_gaps (in h; " in md.open_hindcast.__doc__


@pytest.mark.parametrize("name", [n for n in md.__all__ if inspect.isfunction(getattr(md, n))])
@pytest.mark.slow
def test_the_example_in_the_help_runs(name):
    function = getattr(md, name)
    test = doctest.DocTestParser().get_doctest(function.__doc__, {name: function}, name, "", 0)
    assert test.examples or name not in BUILT_IN
    assert doctest.DocTestRunner().run(test).failed == 0
