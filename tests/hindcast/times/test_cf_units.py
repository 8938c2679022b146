import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions


def encoded(numbers, units):
    hs = 1 + np.arange(len(numbers)) / 1000
    return xr.Dataset({"hs": ("time", hs)}, {"time": ("time", numbers, {"units": units})})


def written(folder, reference, suffix=".nc"):
    data, path = encoded(np.arange(4.0), f"hours since {reference}"), folder / f"a{suffix}"
    if suffix == ".nc":
        data.to_netcdf(path)
    else:
        data.to_zarr(path, consolidated=False)
    return path


# How each spelling follows "2017-01-15 06:00:00", and its hours east of Greenwich.
ZONES = {
    **dict.fromkeys(["", "Z", " Z", " UTC", " GMT", " 0:00", " 00:00", " 0", ".0 0", " +0"], 0),
    **dict.fromkeys([" -0:00", "+00:00", " 0000", " UTC+0", " (UTC)", " utc", " UTC 0:00"], 0),
    **dict.fromkeys([" UTC+8", " GMT+8", " UTC+08:00", "+08:00", " +8", " +0800", " 8:00"], 8),
    **dict.fromkeys([" +800", " UTC +8", " (UTC+8)", " +08:00 UTC", "UTC+8", " 8", " HKT"], 8),
    **dict.fromkeys([" -6:00", "-06", " -6", " GMT-6", " -0600", " -600", " CST (UTC-6)"], -6),
    **{" +5:30": 5.5, " UTC+5.5": 5.5, " -3:30": -3.5, " CET": 1, " Europe/Oslo": 1},
}


@pytest.mark.parametrize(("zone", "hours"), ZONES.items())
@pytest.mark.slow
def test_every_spelling_of_a_zone_is_read(tmp_path, zone, hours):
    start = pd.Timestamp("2017-01-15 06:00") - pd.Timedelta(hours=hours)
    found = md.open_hindcast(written(tmp_path, f"2017-01-15 06:00:00{zone}"))
    np.testing.assert_array_equal(found["time"], pd.date_range(start, periods=4, freq="h"))


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize(
    ("reference", "start"),
    [
        ("2017-01-15 UTC+8", "2017-01-14 16:00"),
        ("2017-01-15 +08:00", "2017-01-14 16:00"),
        ("2017-01-15 06:00", "2017-01-15 06:00"),
        ("2017-1-15 6:0:0 0:00", "2017-01-15 06:00"),
        ("2017-01-15T06Z", "2017-01-15 06:00"),
        ("20170115T060000+0100", "2017-01-15 05:00"),
        ("15-Jan-2017 06:00:00 UTC+1", "2017-01-15 05:00"),
    ],
)
def test_a_zone_follows_any_form_of_reference(tmp_path, suffix, reference, start):
    found = md.open_hindcast(written(tmp_path, reference, suffix))
    assert found["time"][0] == np.datetime64(start)


@pytest.mark.parametrize("zone", ["EST", "local time", "+25:00"])
def test_an_ambiguous_zone_asks_for_the_key(tmp_path, zone):
    path = written(tmp_path, f"2017-01-15 06:00:00 {zone}")
    with pytest.raises(md.InputError, match="timezone = "):
        md.open_hindcast(path)
    assert md.open_hindcast(path, timezone="-05:00")["time"][0] == np.datetime64("2017-01-15T11")


def test_the_key_does_not_shift_a_stated_zone_again(tmp_path):
    found = md.open_hindcast(written(tmp_path, "2017-01-15 06:00 UTC+8"), timezone="+08:00")
    assert found["time"][0] == np.datetime64("2017-01-14T22")


@pytest.mark.parametrize("zone", ["UTC+8", "+08:00"])
def test_a_dataset_that_xarray_decoded_gets_the_same_times(zone):
    data = xr.decode_cf(encoded(np.arange(4.0), f"hours since 2017-01-15 06:00:00 {zone}"))
    assert md.open_hindcast(md.open_hindcast(data))["time"][0] == np.datetime64("2017-01-14T22")


@pytest.mark.parametrize(("zone", "corrected"), [("UTC+8", True), ("+08:00", False), ("Z", False)])
def test_only_a_zone_that_was_misread_changes_the_identity(tmp_path, zone, corrected):
    path = written(tmp_path, f"2017-01-15 06:00:00 {zone}")
    identity = open_source(HindcastOptions.parse({"paths": str(path)}), tmp_path).identity()
    assert ("corrections" in identity) == corrected


def in_single_precision(times, unit="days", reference="1900-01-01"):
    numbers = (times - pd.Timestamp(reference)) / pd.Timedelta(1, unit)
    return encoded(numbers.to_numpy().astype("f4"), f"{unit} since {reference}")


@pytest.mark.parametrize(
    ("start", "step", "unit", "reference"),
    [
        ("2021-03-13", "10min", "days", "1900-01-01"),
        ("2021-03-13 00:50", "h", "days", "1900-01-01"),
        ("2021-03-13 01:00", "3h", "days", "1950-01-01"),
        ("2021-03-13", "20min", "hours", "1900-01-01"),
        ("2021-03-13 00:05", "10min", "seconds", "1970-01-01"),
    ],
)
def test_times_in_single_precision_are_recovered(opened, start, step, unit, reference):
    times = pd.date_range(start, periods=200, freq=step)
    data = in_single_precision(times, unit, reference).drop_isel(time=[7, 50, 51])
    for found in (opened(data), md.open_hindcast(xr.decode_cf(data))):
        np.testing.assert_array_equal(found["time"], times)
        np.testing.assert_array_equal(found["hs"].dropna("time"), data["hs"])


def test_files_of_one_time_each_in_single_precision(opened):
    times = pd.date_range("2021-03-13", periods=7, freq="10min")
    data = in_single_precision(times)
    np.testing.assert_array_equal(opened(*(data.isel(time=[i]) for i in range(7)))["time"], times)


def test_times_that_single_precision_has_merged_are_refused(opened):
    data = in_single_precision(pd.date_range("2021-03-13", periods=200, freq="2min"))
    with pytest.raises(md.InputError, match="double precision"):
        opened(data)
