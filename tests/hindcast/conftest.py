import pytest

import metocean_dist as md


@pytest.fixture
def opened(tmp_path):
    """Writes Datasets as NetCDF files, and opens them as one hindcast."""

    def opened(*parts, **options):
        paths = [tmp_path / f"{number}.nc" for number in range(len(parts))]
        for part, path in zip(parts, paths, strict=True):
            part.to_netcdf(path)
        return md.open_hindcast(paths, **options).compute()

    return opened
