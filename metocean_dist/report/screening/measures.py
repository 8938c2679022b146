"""Reading the value that a criterion names at every site."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metocean_dist.core import sphere
from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, Status, WarningFlag
from metocean_dist.core.layout import Array
from metocean_dist.core.sphere import Point
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.result_reader import Results
from metocean_dist.report.reading.selection import fixed_in_words, one_case
from metocean_dist.report.reading.values import outputs, status_name, with_flags
from metocean_dist.report.screening.criteria import Choice

_UNEXPLAINED = "no stated cause (if the output applies to them, run 'status --verify')"


@dataclass(frozen=True)
class Measure:
    """One criterion's value at every site, with its status and warnings.

    Attributes:
        values: The values ``(site,)``, with NaN where a site lacks one.
        analysis: The analysis that they come from. Depth and port distance have none.
        refused: Whether each value was set to NaN because of ``refuse_warnings``.
    """

    description: str
    unit: str
    values: Array
    status: Array
    warnings: Array
    analysis: str | None = None
    refused: Array | bool = False

    def lacking(self, among: Array) -> dict[str, int]:
        """Count, by cause, the sites of the mask ``among`` that lack the value."""
        missing = among & np.isnan(self.values)
        counts = {"a refused warning": int((missing & self.refused).sum())}
        codes = self.status[missing & ~np.asarray(self.refused)]
        for code, count in zip(*np.unique(codes, return_counts=True), strict=True):
            counts[_UNEXPLAINED if code == Status.OK else status_name(code)] = int(count)
        return {cause: count for cause, count in counts.items() if count}


@dataclass(frozen=True)
class Measurer:
    """A reader of criteria's values. A value with a ``refused`` warning counts as missing."""

    results: Results
    ports: Mapping[str, Point]
    refused: tuple[str, ...]

    def measure(self, choice: Choice, name: str, where: str) -> Measure:
        """Read the values of the criterion ``name``. Error messages begin with ``where``."""
        result = choice.result or name
        is_output = any(result in outputs(data) for data in self.results.analyses.values())
        try:
            if result == "depth" and not is_output:
                return self._depth(choice)
            if result == "port_distance" and (self.ports or not is_output):
                return self._port_distance(choice)
            return self._output(result, choice)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None

    def _output(self, result: str, choice: Choice) -> Measure:
        analysis, output = self.results.find(result)
        data = self.results.analyses[analysis]
        if data.variables[output].dtype.kind == "M":
            raise InputError(
                f"{output} holds dates, which cannot be screened. Name a numeric output."
            )
        case = one_case(data, output, choice.at)
        data = with_flags(data, [output]).isel(case)
        found = self.results.field(data, output)
        bits = sum(int(WarningFlag[name.upper()]) for name in set(self.refused))
        refused = found.given & (found.warnings & bits > 0)
        words = [
            f"{labels.long_name(data, output)} ({analysis})",
            labels.selected(data, case),
            fixed_in_words(self.results.analyses[analysis]),
        ]
        return Measure(
            "; ".join(filter(None, words)),
            labels.unit_of(data, output),
            np.where(refused, np.nan, found.values),
            found.status,
            found.warnings,
            analysis,
            refused,
        )

    def _depth(self, choice: Choice) -> Measure:
        if self.results.depth is None:
            raise InputError(
                "these results have no depth. A store keeps it if the hindcast has a variable "
                "depth without time: add a file of it to the job's paths, and run the job again. "
                "If it changes with time, screen its mean from an analysis of the kind statistics."
            )
        return _of_the_site("water depth", "m", self.results.depth, choice)

    def _port_distance(self, choice: Choice) -> Measure:
        if not self.ports:
            raise InputError(
                "no port is named. Add one, as in "
                "ports.Esbjerg = { latitude = 55.47, longitude = 8.43 }."
            )
        places = self.results.places
        places.require_globe("port_distance")
        chords = np.full(places.count, np.inf)
        for port in self.ports.values():
            vector = sphere.on_sphere(port.latitude, port.longitude)
            chords = np.minimum(chords, np.linalg.norm(places.vectors - vector, axis=1))
        distances = np.where(places.located, sphere.kilometres(chords), np.nan)
        return _of_the_site("great circle to the nearest port", "km", distances, choice)


def _of_the_site(description: str, unit: str, values: Array, choice: Choice) -> Measure:
    if choice.at:
        raise InputError(f"the {description} has one value for each site. Remove 'at'.")
    status = np.where(np.isnan(values), Status.NO_DATA, Status.OK).astype(np.uint8)
    return Measure(description, unit, values, status, np.zeros(len(values), WARNING_TYPE))
