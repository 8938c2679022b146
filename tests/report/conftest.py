import shutil

import pytest

import metocean_dist as md
from metocean_dist.engine.group import flag_file

JOB = {
    "hindcast": {"synthetic": {"rows": 4, "columns": 5, "years": 4}},
    "execution": {"tile_sites": 5},
    "analyses": {
        "access": {
            "kind": "waiting_time",
            "limits": [{"hs": 1.5}, {"hs": 2.5, "wind_speed": 12}, {"hs": 0.001}],
            "durations": [12, 24],
            "periods": ["year", "DJF"],
        },
        "waves": {"kind": "extremes", "variable": "hs", "return_periods": [1, 50], "resamples": 50},
    },
}


@pytest.fixture(scope="session")
def store(client, tmp_path_factory):
    """Tests must leave it as it is."""
    path = tmp_path_factory.mktemp("report") / "results.zarr"
    md.run(JOB, output=path, scheduler=client.scheduler.address, progress=False)
    return path


@pytest.fixture
def unfinished(store, tmp_path):
    """That store, had its run ended before the first row of sites of ``access``."""
    path = shutil.copytree(store, tmp_path / "unfinished.zarr")
    (path / "access" / flag_file((0, 0))).unlink()
    for chunk in (path / "access").glob("*/c/**/0/0"):
        if chunk.is_file():
            chunk.unlink()
    return path
