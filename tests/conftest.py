import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import metocean_dist as md
from metocean_dist.cli.main import app
from metocean_dist.engine.cluster import LocalWorkers

pytest.register_assert_rewrite("tests.comparing")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 100)),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow tests")


def pytest_collection_modifyitems(config, items):
    """The quick tier starts no workers or browser, reads no real files, and has no slow test."""
    if config.getoption("--quick"):
        heavy = {"client", "browser", "real_data"}
        slow = {i for i in items if i.get_closest_marker("slow") or heavy & {*i.fixturenames}}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return folder


@pytest.fixture(scope="session")
def coastdat(real_data):
    """The coastDat-2 series, read without the package."""
    path = real_data / "series" / "coastdat2_north_sea.txt"
    frame = pd.read_csv(path, sep=";", header=0, names=["time", "wind_speed", "hs"])
    return frame.set_index(pd.to_datetime(frame.pop("time"), format="%Y-%m-%d-%H"))


@pytest.fixture(scope="session")
def basin():
    return md.open_hindcast(synthetic={"rows": 3, "columns": 4, "years": 3}).compute()


@pytest.fixture(scope="session")
def client():
    """Two worker processes on loopback."""
    with LocalWorkers(2, None).client(2) as client:
        yield client


@pytest.fixture
def run(client, tmp_path):
    """Runs a job, given as a dictionary, on the shared workers and into ``tmp_path``."""

    def run(job, output="results.zarr", **options):
        scheduler = client.scheduler.address
        return md.run(job, output=tmp_path / output, scheduler=scheduler, progress=False, **options)

    return run


@pytest.fixture
def command():
    """Runs ``metocean-dist`` in this process. A traceback fails the test."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
