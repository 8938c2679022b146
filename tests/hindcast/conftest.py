import pytest
import xarray as xr

import metocean_dist as md
from tests.engine.test_ingest import in_process


@pytest.fixture
def opened(tmp_path):
    """Writes Datasets as NetCDF files, and opens them as one hindcast."""

    def opened(*parts, **options):
        paths = [tmp_path / f"{number}.nc" for number in range(len(parts))]
        for part, path in zip(parts, paths, strict=True):
            part.to_netcdf(path)
        return md.open_hindcast(paths, **options).compute()

    return opened


@pytest.fixture(params=["file", "ingested", "Dataset", "Dask"])
def by_every_route(request, tmp_path):
    """Read a Dataset by one route, and check that reading the result again changes nothing."""

    def read(data, **keys):
        if request.param in ("Dataset", "Dask"):
            given = data.chunk(time=1) if request.param == "Dask" else data
            found = md.open_hindcast(given, **keys)
        else:
            data.to_netcdf(path := tmp_path / "input.nc")
            if request.param == "ingested":
                in_process(path, tmp_path / "copy.zarr", 10**6, **keys)
                path, keys = tmp_path / "copy.zarr", {}
            found = md.open_hindcast(path, **keys)
        found = found.compute()
        xr.testing.assert_equal(md.open_hindcast(found)[list(found)], found)
        return found

    return read
