"""Files that each hold one variable, which only the file's name gives: Hs.csv beside Tp.csv.

Such files have the same column headings, which name sites or say nothing, as "value" does.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import xarray as xr

from metocean_dist.core.errors import InputError, first_few
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.names import canonical_name, company_of, meaning
from metocean_dist.hindcast.variables.sensors import split_unit

_DATE = re.compile(r"(?<![A-Za-z\d])(?:19|20)\d\d(?:[-_]?\d\d){0,2}(?![A-Za-z\d])")
# These words change what a name means, so a name is never recognised without them.
_QUALIFIER = re.compile(
    r"(?i)max\w*|min\w*|std\w*|sd|err\w*|diff\w*|bias|anom\w*|swell\d*|sea|wind\w*|p\d+|[\d.]+m?"
)


@dataclass(frozen=True)
class VariableFile:
    """The variable that a file holds, and the ``stations`` of its columns if there are several."""

    name: str
    columns: tuple[str, ...]
    stations: tuple[str, ...]

    @property
    def note(self) -> str:
        """What `inspect` says about this reading."""
        sites = ", and their columns are taken as stations" if self.stations else ""
        return f"The files are named after their variables{sites}"

    def arrange(self, data: xr.Dataset) -> xr.Dataset:
        """Return the file's columns as one variable."""
        first = data.variables[self.columns[0]]
        attrs = {key: value for key, value in first.attrs.items() if key != "header"}
        rest = data.drop_vars(self.columns)
        if not self.stations:
            renamed = first.copy(deep=False)
            renamed.attrs = attrs
            return rest.assign({self.name: renamed})
        if len({data[column].attrs.get("units") for column in self.columns}) > 1:
            raise InputError("its columns state different units. Give them all the same unit.")
        values = np.full((len(self.stations), data.sizes["time"]), np.nan)
        for column in self.columns:
            values[self.stations.index(column)] = data[column].to_numpy()
        stations = {"station": np.array(self.stations, object)}
        variable = xr.Variable(("station", "time"), values, attrs)
        return rest.assign({self.name: variable}).assign_coords(stations)


def variable_files(
    paths: Sequence[PurePath],
    columns: Sequence[Sequence[str]],
    has_sites: bool,
    options: HindcastOptions,
) -> list[VariableFile] | None:
    """Return what each file holds, or None if the names of the files do not tell.

    ``columns`` has the series of each file, of which none is recognised. The names of the files,
    or else of their folders, must give two or more variables, and at least one known one.
    """
    headings = tuple(dict.fromkeys(column for own in columns for column in own))
    if has_sites and len(headings) > 1:
        return None
    for labels in ([path.name for path in paths], [path.parent.name for path in paths]):
        names = _variable_names(labels, options)
        if len(set(names)) > 1 and any(_is_known(name, names, options) for name in names):
            stations = headings if len(headings) > 1 else ()
            pairs = zip(names, columns, strict=True)
            return [VariableFile(name, tuple(own), stations) for name, own in pairs]
    return None


def unnamed_variables_advice(paths: Sequence[PurePath]) -> str:
    """Return the remedy for files that may each hold a variable whose name is not recognised."""
    names = list(dict.fromkeys(_without_dates(path.name) for path in paths))
    if len(names) < 2:
        return ""
    return (
        f" If each file holds one variable ({first_few(names)}), say which by the file's name, as "
        'in variables = { hs = "..." }.'
    )


def _without_dates(label: str) -> str:
    stem = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", label)
    return _DATE.sub("", stem).strip(" _-.")


def _variable_names(labels: Sequence[str], options: HindcastOptions) -> list[str]:
    """Drop dates from the labels, and the words that all share if that makes a known name."""
    names = [_without_dates(label) for label in labels]
    words = [re.split(r"[-_ ]+", name) for name in names]
    shared = {
        word
        for word in set(words[0]).intersection(*words)
        if not _QUALIFIER.fullmatch(word) and not split_unit(f"name_{word}")[1]
    }
    shorter = ["_".join(word for word in own if word not in shared) for own in words]
    return [
        short
        if not _is_known(name, names, options) and _is_known(short, shorter, options)
        else name
        for name, short in zip(names, shorter, strict=True)
    ]


def _is_known(name: str, others: Sequence[str], options: HindcastOptions) -> bool:
    chosen = (name == own or name in np.ravel(own).tolist() for own in options.variables.values())
    return bool(any(chosen) or canonical_name(name) or meaning(name, {}, company_of(set(others))))
