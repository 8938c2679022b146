"""The results and sites that an export holds, and the check of its size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array
from metocean_dist.report.reading.named_sites import Site
from metocean_dist.report.reading.result_reader import Results, site_size
from metocean_dist.report.reading.values import outputs
from metocean_dist.report.screening.screening_result import Screening

ADVICE = (
    "Choose sites with --site or --criteria, results with --only or --at, or write NetCDF (.nc), "
    "which has no such limit."
)


@dataclass(frozen=True)
class Scope:
    """The results to export, at the ``chosen`` sites, or else at all sites with data."""

    results: Results
    chosen: Sequence[Site] | None = None
    screening: Screening | None = None

    @cached_property
    def numbers(self) -> Array:
        """The numbers of the sites, in the order in which they are written."""
        if self.chosen is None:
            return np.flatnonzero(self.results.sea)
        return np.array([site.number for site in self.chosen], int)

    @cached_property
    def names(self) -> list[str]:
        """The names of the sites."""
        if self.chosen is None:
            return self.results.places.names(self.numbers)
        return [site.name for site in self.chosen]

    @cached_property
    def columns(self) -> dict[str, Any]:
        """The names and coordinates of the sites, as the columns of a table."""
        return {"site": np.array(self.names, object), **self.results.places.columns(self.numbers)}

    @property
    def remarks(self) -> list[str]:
        """The notices, if they apply, that the input was synthetic or the store is unfinished."""
        marks = {"SYNTHETIC": self.results.synthetic, "NOT FINISHED": self.results.unfinished}
        return [f"{word}: {text}" for word, text in marks.items() if text]

    @property
    def size(self) -> int:
        """The number of values in the export."""
        each = sum(site_size(data, outputs(data)) for data in self.results.analyses.values())
        return each * len(self.numbers)

    def check_size(self, most: int, what: str) -> None:
        """Refuse an export of over ``most`` values. ``what`` names the format in the error."""
        if self.size > most:
            raise InputError(
                f"these results have {self.size:,} values at {len(self.numbers):,} site(s), and "
                f"{what} is limited to {most:,}. {ADVICE}"
            )

    def parts(self, data: xr.Dataset) -> Iterator[tuple[slice, xr.Dataset]]:
        """Load an analysis in batches of bounded size, each with its slice of the sites."""
        if self.chosen is not None:
            yield slice(None), self.results.at_sites(data, self.numbers)
            return
        start = 0
        for numbers, batch in self.results.batches(data, self.results.sea):
            yield slice(start, start + len(numbers)), batch
            start += len(numbers)

    def whole(self, data: xr.Dataset) -> xr.Dataset:
        """Load an analysis at all exported sites."""
        parts = [part for _, part in self.parts(data)]
        if not parts:
            raise InputError(
                "no site has any data. Check the hindcast with 'metocean-dist inspect'."
            )
        joined = {n: xr.Variable.concat([p.variables[n] for p in parts], "site") for n in parts[0]}
        return xr.Dataset(joined, parts[0].coords, parts[0].attrs)
