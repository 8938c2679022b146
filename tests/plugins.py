"""Analyses as a user would add them, to try parts of the interface that no built-in one uses."""

from pathlib import Path
from typing import ClassVar

import numpy as np
import xarray as xr

import metocean_dist as md


@md.register
class Resampled(md.Analysis):
    """The mean Hs of resampled records, relative to the depth and to a reference series."""

    kind: ClassVar[str] = "resampled"

    def inputs(self):
        return md.Inputs(("hs", "depth"), references=("buoy",))

    def outputs(self):
        return {"ratio": md.Output((), "1", "ratio"), "north": md.Output((), "degree", "latitude")}

    def replicate_blocks(self):
        return [range(first, first + 4) for first in range(0, 20, 4)]

    def prepare(self, tile):
        return tile

    def compute(self, tile, block):
        scale = tile.static["depth"] * tile.references["buoy"]["hs"].mean().item()
        draws = [
            np.random.default_rng([block.seed, n]).integers(tile.time.size)
            for n in block.replicates
        ]
        return {
            "draws": tile.series["hs"][:, draws] / scale[:, None],
            "north": tile.coords["latitude"],
        }

    def combine(self, parts, block):
        draws = np.concatenate([part["draws"] for part in parts], axis=1)
        assert draws.shape[1] == 20
        out = block.allocate(len(draws))
        out["ratio"][:], out["north"][:] = draws.cumsum(axis=1)[:, -1] / 20, parts[0]["north"]
        out["status"][:] = md.Status.OK
        return out


@md.register
class Fragile(md.Analysis):
    """Multiples of the largest Hs. It fails in the north while the file ``trap`` exists."""

    kind: ClassVar[str] = "fragile"
    flag_dims: ClassVar[tuple[str, ...]] = ("factor",)
    split_dims: ClassVar[tuple[str, ...]] = ("factor",)

    trap: str = ""

    def inputs(self):
        return md.Inputs(("hs",))

    def outputs(self):
        return {"largest": md.Output((), "m", "Hs"), "scaled": md.Output(("factor",), "m", "Hs")}

    def coordinates(self, layout):
        return {"factor": xr.Variable("factor", np.arange(5))}

    def prepare(self, tile):
        if Path(self.trap).is_file() and tile.coords["latitude"].max() > 55:
            raise ZeroDivisionError("trapped")
        return tile.series["hs"].max(axis=1)

    def compute(self, largest, block):
        out = block.allocate(len(largest))
        out["largest"][:] = largest
        out["scaled"][:] = np.outer(largest, np.arange(5)[block.slices["factor"]])
        out["status"][:] = md.Status.OK
        return out
