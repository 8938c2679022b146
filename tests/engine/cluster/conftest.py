import pytest

import metocean_dist as md
from tests.clusters import JOB, write_toml


@pytest.fixture(scope="session")
def local_results(tmp_path_factory):
    """The store of an undisturbed run on one local worker."""
    store = tmp_path_factory.mktemp("local") / "results.zarr"
    md.run(JOB | {"execution": {}}, output=store, workers=1, progress=False)
    return store


@pytest.fixture
def job_file(tmp_path):
    return write_toml(tmp_path / "job.toml", JOB | {"output": "results.zarr"})
