"""The chunk grid of a result: tiles of sites times blocks of parameters."""

from dataclasses import dataclass

from metocean_dist.core.cuts import Cut


@dataclass(frozen=True)
class Grid:
    """A chunk is one tile and one block. The grid is fixed when a result's group is created."""

    tiles: Cut
    blocks: Cut
