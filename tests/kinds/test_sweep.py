import inspect
import itertools
import json
from typing import ClassVar

import dask
import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.framework.schema import Schema
from metocean_dist.framework.sweep import parse_analysis
from metocean_dist.hindcast.dimensions.structure import layout_of
from metocean_dist.methods.periods import MakeCalendar
from tests.comparing import assert_same_bits
from tests.sweeps import CALLS, Drawn, Largest, assert_variants_equal_unswept, calls

largest, drawn = md.as_function(Largest), md.as_function(Drawn)
WAITS = {"limits": {"hs": [1, 2]}, "durations": [6, 12, 24]}


@pytest.fixture(autouse=True)
def _no_calls_yet():
    CALLS.clear()


@pytest.mark.parametrize(
    ("function", "table", "sweep"),
    [
        (md.waiting_time, WAITS, {"method": ["record", "renewal"], "fit": ["least_squares", "ml"]}),
        (md.waiting_time, WAITS | {"method": "monte_carlo", "seed": 3}, {"trials": [50, 20]}),
        (md.persistence, WAITS, {"overlapping": [True, False]}),
        (largest, {}, {"count": [2, 5, 3], "tail": ["lower", "upper"], "stride": [1, 7]}),
        (drawn, {"seed": 3}, {"draws": [6, 0, 2]}),
    ],
)
def test_each_variant_has_the_bits_of_its_own_run(basin, function, table, sweep):
    result = function(basin, sweep=sweep, **table)
    assert_variants_equal_unswept(result, function, basin, sweep, **table)
    assert {key: result[key].values.tolist() for key in sweep} == sweep


def test_lazy_input_stays_lazy(basin):
    sweep = {"count": [2, 5], "variable": ["wind_speed", "wind_speed_100m"]}
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed early")):
        lazy = largest(basin.chunk(time=5000, latitude=2), sweep=sweep)
    assert all(array.chunks for array in lazy.data_vars.values())
    assert_same_bits(lazy.compute(), largest(basin, sweep=sweep))


def test_only_the_outputs_of_every_variant_are_given(basin):
    result = md.waiting_time(basin, **WAITS, sweep={"method": ["record", "renewal"]})
    assert set(result.data_vars) == set(md.waiting_time(basin, **WAITS, method="renewal"))
    assert "percentile" not in result.coords
    assert result["method"].dtype == object


def test_values_are_validated_and_taken_once(basin):
    sweep = {"count": range(3, 0, -1), "factor": [2, 2.0, np.float32(0.5), "2"], "tail": "lower"}
    result = largest(basin, count=99, sweep=sweep | {"stride": np.array([4, 2, 4])})
    expected = {"count": [3, 2, 1], "factor": [2.0, 0.5], "tail": ["lower"], "stride": [4, 2]}
    assert json.dumps(json.loads(result.attrs["parameters"])["sweep"]) == json.dumps(expected)
    assert_variants_equal_unswept(result, largest, basin, expected)
    assert result.sizes["rank"] == 3


def test_attributes_hold_for_every_variant(basin):
    result = largest(basin, count=2, sweep={"tail": ["upper", "lower"], "factor": [1, 2]})
    attrs = result["peak_value"].attrs
    assert (attrs["long_name"], attrs["units"], attrs["comment"]) == ("peak value", "m", "in order")
    assert "tail" not in attrs
    assert result["factor"].attrs == {"long_name": "factor", "units": "1"}
    assert largest(basin, sweep={"count": [1, 2]})["peak_value"].long_name == "highs of hs"


def test_the_parameters_are_a_table_that_gives_the_result_again(basin):
    result = largest(basin, count=2, sweep={"tail": ["upper", "lower"]})
    table = json.loads(result.attrs["parameters"])
    assert (table.pop("kind"), table["stride"]) == ("largest", 1)
    assert not {"label", "tail"} & table.keys()
    assert largest(basin, **table).identical(result)


@pytest.mark.parametrize("sweep", [None, {}])
def test_an_empty_sweep_is_none(basin, sweep):
    result = largest(basin, count=2, sweep=sweep)
    assert result.identical(largest(basin, count=2))
    assert "sweep" not in json.loads(result.attrs["parameters"])


def test_variants_with_other_inputs_have_their_own_flags(basin):
    data = basin.isel(latitude=0, longitude=[0, 1]).copy(deep=True)
    data["wind_speed"].loc[{"longitude": data["longitude"][0]}] = np.nan
    data["wind_speed_100m"][{"longitude": 1, "time": 5}] = 999
    sweep = {"variable": ["wind_speed", "wind_speed_100m"]}
    result = largest(data, count=2, sweep=sweep)
    ok, implausible = md.Status.OK, md.WarningFlag.IMPLAUSIBLE_VALUES
    assert result["status"].values.tolist() == [[md.Status.NO_DATA, ok], [ok, ok]]
    assert result["warnings"].values.tolist() == [[0, 0], [0, implausible]]
    assert_variants_equal_unswept(result, largest, data, sweep, count=2)


def test_variants_share_their_preparers_call(basin):
    largest(basin, sweep={"count": [2, 5, 3], "stride": [1, 7], "factor": [1, 2]})
    assert [(each.count, each.stride) for each in calls("prepare")] == [(5, 1), (5, 7)]
    assert len(calls("preparer")) == 2


def test_without_a_prepare_key_each_variant_names_its_preparer(basin):
    class Searching(Largest):
        def prepare_key(self):
            return None

        def preparer(self, variants):
            return super().preparer([each for each in variants if each.stride == self.stride])

    md.as_function(Searching)(basin, sweep={"count": [2, 5, 3], "stride": [1, 7]})
    assert [(each.count, each.stride) for each in calls("prepare")] == [(5, 1), (5, 7)]


def test_operability_is_prepared_once(basin, monkeypatch):
    tiles, prepare = [], MakeCalendar.run
    monkeypatch.setattr(MakeCalendar, "run", lambda a, t: tiles.append(t) or prepare(a, t))
    md.waiting_time(basin, **WAITS, sweep={"method": ["record", "renewal"], "trials": [5, 6]})
    assert len(tiles) == 1


def test_warming_up_takes_every_choice_but_only_the_outer_numbers(basin):
    sweep = {"count": [5, 1, 9], "tail": ["upper", "lower"], "factor": range(100)}
    Schema.bind(parse_analysis(Largest, {"sweep": sweep}, "x"), layout_of(basin), 0).warm_up()
    found = [(each.tail, each.count, each.factor) for each in calls("warm_up")]
    assert found == [("upper", 1, 0), ("lower", 1, 0), ("upper", 9, 99), ("lower", 9, 99)]


def test_a_field_called_sweep_is_the_analysiss_own(basin):
    class Own(Largest):
        sweep: float = 2.0

    function = md.as_function(Own)
    assert json.loads(function(basin, count=1, sweep=3).attrs["parameters"])["sweep"] == 3
    assert inspect.signature(function).parameters["sweep"].default == 2
    assert inspect.signature(largest).parameters["sweep"].default is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sweep": ["fit"]}, r"time\.sweep: \['fit'\] is not a table"),
        ({"sweeps": {}}, "time: unknown key 'sweeps'. Did you mean 'sweep'"),
        ({"sweep": {"trails": [5]}}, r"time\.sweep: unknown key 'trails'. Did you mean 'trials'"),
        ({"sweep": {"trials": []}}, r"sweep\.trials: this is empty"),
        ({"sweep": {"trials": [5, 1]}}, r"sweep\.trials: 1 is not allowed"),
        ({"sweep": {"trials": [5, True]}}, r"sweep\.trials: true is not a number"),
        ({"sweep": {"trials": [[5, 6]]}}, r"sweep\.trials: \[5, 6\] cannot be swept"),
        ({"sweep": {"trials": np.ones((2, 2))}}, "cannot be swept"),
        ({"sweep": {"trials": {"from": 5}}}, "cannot be swept"),
        ({"sweep": {"trials": itertools.count()}}, "cannot be swept"),
        ({"sweep": {"trials": [None]}}, "None cannot be swept"),
        ({"sweep": {"durations": [6, 12]}}, r"sweep\.durations: .* a dimension already"),
        ({"sweep": {"limits": [{"hs": 1}]}}, r"sweep\.limits: .* a dimension already"),
        ({"sweep": {"trials": range(2, 10**30)}}, "over 10,000 combinations"),
        ({"sweep": {"trials": range(5001), "degree": [2, 3]}}, "over 10,000 combinations"),
        ({"sweep": {"trials": [5, 6]}, "fit": "eye"}, r"^waiting_time\.fit: 'eye' is not allowed"),
        ({"sweep": {"degree": [2, 3]}, "durations": range(1, 6)}, "'power'.*degree = 2 and degree"),
    ],
)
def test_a_bad_sweep_is_refused(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.waiting_time(basin, **WAITS | keys)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"tail": ["upper", "lower"]}, 'sweep: with tail = "lower": the lower tail has no highs'),
        ({"variable": ["hs", "hz"]}, "with variable = \"hz\" in the sweep: .* no variable 'hz'"),
        ({"variable": ["hs", "tp"]}, "units of 'peak_value': 'm' with variable = \"hs\", but 's'"),
    ],
)
def test_a_combination_that_will_not_do_is_named(basin, sweep, message):
    with pytest.raises(md.InputError, match=message):
        largest(basin, count=2, label="highs", sweep=sweep)


def test_variants_must_agree_on_dimensions_and_share_an_output(basin):
    class Shifting(Largest):
        padded_dims: ClassVar[tuple[str, ...]] = ()

        def outputs(self):
            return {f"by_{self.stride}": md.Output(("rank",) * (self.tail == "upper"), "m", "Hs")}

    for sweep, message in [
        ({"count": [1, 2]}, "changes the coordinate 'rank'"),
        ({"tail": ["upper", "lower"]}, "changes the dimensions of 'by_1'"),
        ({"stride": [1, 2]}, "no output in common"),
    ]:
        with pytest.raises(md.InputError, match=message):
            md.as_function(Shifting)(basin, count=1, sweep=sweep)


def test_a_key_may_not_take_a_name_that_is_in_use(basin):
    with pytest.raises(md.InputError, match=r"'weight' becomes a dimension, but the result uses"):
        drawn(basin, draws=2, sweep={"weight": [1]})
    for data in (basin.rename(latitude="count"), basin.assign_coords(count=1)):
        with pytest.raises(md.InputError, match=r"'count' becomes .* Rename it in the hindcast"):
            largest(data, sweep={"count": [1, 2]})
