"""Reading deflated chunks directly gives what the NetCDF library gives."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist.hindcast.formats import netcdf4_chunks

SHAPE = (30, 50, 47)
KEYS = [np.s_[:, :, :], np.s_[3:29:5, 39:41, 20:], np.s_[29:, ::45, 1:2], np.s_[4:9, 7:50:3, ::2]]


def write(path, dtype="f4", rows=SHAPE[0], **encoding):
    with netCDF4.Dataset(path, "w") as file:
        for dim, size in zip(("time", "y", "x"), SHAPE, strict=True):
            file.createDimension(dim, size)
        time = file.createVariable("time", "f8", "time")
        time[:], time.units = np.arange(SHAPE[0]), "hours since 2001-01-01"
        keys = {"zlib": True, "chunksizes": (4, 40, 30), "fill_value": -1} | encoding
        hs = file.createVariable("hs", dtype, ("time", "y", "x"), **keys)
        hs[:rows] = np.random.default_rng(0).uniform(0, 20, (rows, *SHAPE[1:]))
    return path


@pytest.mark.parametrize(
    ("keys", "direct"),
    [
        ({}, True),
        ({"shuffle": False}, True),
        ({"dtype": "i2"}, True),
        ({"dtype": ">f8", "endian": "big"}, True),
        ({"fletcher32": True}, False),
        ({"rows": 11}, False),  # later chunks were never written
    ],
)
def test_any_box_equals_the_librarys(tmp_path, keys, direct):
    path = write(tmp_path / "a.nc", **keys)
    with xr.open_dataset(path, decode_cf=False, cache=False) as raw:
        fast = netcdf4_chunks.with_fast_reads(raw, str(path))
        expected = raw["hs"].to_numpy()
        if direct:
            with h5py.File(path, locking=False) as file:
                whole = tuple(slice(0, size, 1) for size in SHAPE)
                np.testing.assert_array_equal(
                    netcdf4_chunks._inflate(file["hs"], SHAPE, whole), expected
                )
        for key in KEYS:
            np.testing.assert_array_equal(fast["hs"][key], expected[key])


def test_a_damaged_chunk_is_named(tmp_path):
    path = write(tmp_path / "a.nc")
    with h5py.File(path) as file:
        chunk = file["hs"].id.get_chunk_info(3)
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + chunk.size // 2)
        file.write(bytes(8))
    with pytest.raises(md.InputError, match=r"a\.nc cannot be read"):
        md.open_hindcast(path).compute()
