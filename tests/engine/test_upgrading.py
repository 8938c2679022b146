"""Resuming a group from the release that removed only listed codes from its input."""

import dataclasses

import pytest

import metocean_dist as md
from metocean_dist.engine.group import ResultGroup
from metocean_dist.engine.store import ResultStore
from tests.comparing import assert_same_bits
from tests.grids import regular

KEYS = {"limits": [{"hs": 9}], "durations": [2]}


@pytest.fixture
def begin(run, tmp_path, monkeypatch):
    """Lays out a job as that release did, for four sites of which the third has a bad value."""

    def without_receipts(group, schema):
        record = {key: value for key, value in group.record.items() if key != "receipts"}
        write_template(dataclasses.replace(group, record=record), schema)
        raise KeyboardInterrupt

    def begin(value, **keys):
        data = regular([54], range(4))
        data["hs"][5, 0, 2] = value
        data.to_netcdf(tmp_path / "waves.nc")
        job = {
            "hindcast": {"paths": [tmp_path / "waves.nc"], **keys},
            "execution": {"tile_sites": 1},
            "analyses": {"x": {"kind": "waiting_time", **KEYS}},
        }
        with monkeypatch.context() as patch:
            patch.setattr(ResultGroup, "write_template", without_receipts)
            with pytest.raises(KeyboardInterrupt):
                run(job)
        return job

    write_template = ResultGroup.write_template
    return begin


@pytest.mark.parametrize(("value", "kind"), [(-999, "missing_code"), (70, "impossible")])
def test_it_is_refused_if_values_that_it_used_are_now_removed(run, begin, tmp_path, value, kind):
    job = begin(value)
    with pytest.raises(
        md.RunError, match=f"earlier release began 'x'.*{kind}.*--overwrite"
    ) as error:
        run(job)
    assert "without --overwrite" not in str(error.value)
    assert not ResultStore(tmp_path / "results.zarr").groups["x"].done()[2].any()
    assert run(job, overwrite=True)["analyses"]["x"]["input_counts"] == {"hs": {kind: 1}}


def test_it_goes_on_if_only_listed_codes_are_removed_and_gaps_filled(run, begin, tmp_path):
    job = begin(-999, missing_values=[-999], fill_gaps=1)
    assert run(job)["complete"]
    assert "receipts" not in ResultStore(tmp_path / "results.zarr").groups["x"].record
    expected = md.waiting_time(md.open_hindcast(**job["hindcast"]).compute(), **KEYS)
    assert_same_bits(md.open_results(tmp_path / "results.zarr")["x"].to_dataset(), expected)
