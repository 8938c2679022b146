"""An analysis with scripted faults, and the job that runs it on eight sites, one to a task."""

import os
import signal
import time
from pathlib import Path
from typing import ClassVar

import numpy as np
import xarray as xr

import metocean_dist as md
from tests.comparing import assert_same_bits

BASIN = {"rows": 1, "columns": 8, "years": 1, "coast": False}
LONGITUDES = md.open_hindcast(synthetic=BASIN)["longitude"].values.tolist()
EARLY_CALLS = 4
"""The trap "late" takes every call after these, whichever sites Dask has chosen to do first."""


@md.register
class Trapped(md.Analysis):
    """The first samples of Hs. A file in ``folder``, named after a site, says what goes wrong."""

    kind: ClassVar[str] = "trapped"

    folder: str = ""

    def inputs(self):
        return md.Inputs(("hs",))

    def outputs(self):
        return {"first": md.Output(("sample",), "m", "Hs")}

    def coordinates(self, layout):
        return {"sample": xr.Variable("sample", np.arange(8000))}

    def prepare(self, tile):
        if self.folder:
            _spring(Path(self.folder), LONGITUDES.index(tile.coords["longitude"][0]))
        return tile.series["hs"]

    def compute(self, hs, block):
        out = block.allocate(len(hs))
        out["first"][:], out["status"][:] = hs[:, :8000], md.Status.OK
        return out


def _spring(folder, site):
    with (folder / "calls").open("a") as calls:
        calls.write(f"{site} {os.getpid()}\n")
    trap, late = folder / str(site), folder / "late"
    if late.exists() and len((folder / "calls").read_text().splitlines()) > EARLY_CALLS:
        trap = late
    fault = trap.read_text() if trap.exists() else ""
    if fault.endswith("once"):
        trap.unlink()
    if fault.startswith("hold"):
        until(lambda: not trap.exists())
    elif fault.startswith("kill"):
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault.startswith("timeout"):
        raise TimeoutError("the file server is slow")
    elif fault.startswith("divide"):
        raise ZeroDivisionError("by nothing")
    elif fault.startswith("full"):
        raise OSError(28, "No space left on device")


def trapped(folder, function):
    """A function whose calls count as the sites 0, 1, 2 and so on, with their faults."""

    def call(*args):
        calls = Path(folder, "calls")
        _spring(Path(folder), len(calls.read_text().splitlines()) if calls.exists() else 0)
        return function(*args)

    return call


def until(condition):
    """Wait for something that must come."""
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never came"
        time.sleep(0.05)
    return found


class Traps:
    """The folder of a `Trapped` analysis."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.job = {
            "hindcast": {"synthetic": BASIN},
            "execution": {"tile_sites": 1},
            "analyses": {"x": {"kind": "trapped", "folder": str(folder)}},
        }

    def set(self, fault, *sites):
        for site in sites:
            (self.folder / str(site)).write_text(fault)

    def clear(self):
        for file in self.folder.iterdir():
            file.unlink()

    def calls(self):
        """The site and the process of each try so far."""
        file = self.folder / "calls"
        lines = file.read_text().splitlines() if file.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def sites(self):
        return sorted(site for site, _ in self.calls())


def assert_undisturbed(store):
    """Hold a store to the Python function, which knows no tasks, workers or stores."""
    expected = md.as_function(Trapped)(md.open_hindcast(synthetic=BASIN).compute())
    assert_same_bits(md.open_results(store)["x"].to_dataset().compute(), expected)
