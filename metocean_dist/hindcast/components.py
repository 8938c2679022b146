"""Wind whose two components lie in different files."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Arrays, Window
from metocean_dist.hindcast.recognise import pair_components
from metocean_dist.hindcast.source import Source


class PairedSource(Source):
    """Gives speed and direction from a source that was opened with all components kept apart."""

    def __init__(self, apart: Source) -> None:
        self._apart, self.options, self.site_chunks = apart, apart.options, apart.site_chunks
        theirs = apart.layout.fields
        unpaired = {name: dict(field.attrs) for name, field in theirs.items()}
        self._recipes = pair_components(unpaired, self.options)
        fields = {name: theirs[name] for name in unpaired}
        for name, recipe in self._recipes.items():
            east, north = (column.name for column in recipe.columns)
            if name in fields:
                raise InputError(
                    f"the files give {name} both as it is and as '{east}' and '{north}'. Leave out "
                    f'one of them, or choose the first: variables = {{ {name} = "..." }}.'
                )
            dtype = np.result_type(theirs[east].dtype, theirs[north].dtype)
            fields[name] = replace(theirs[east], dtype=dtype, attrs=recipe.attrs)
        self.layout = replace(apart.layout, fields=fields)

    def identity(self) -> dict[str, Any]:
        return self._apart.identity()

    def overhead(self, names: Iterable[str], sites: int) -> int:
        parts = self._parts(names)
        held = sites * sum(map(self._apart.layout.site_bytes, parts))
        return 2 * held + self._apart.overhead(parts, sites)

    def _read(self, names: list[str], window: Window) -> Arrays:
        parts = self._apart._read(self._parts(names), window)
        return {n: self._recipes[n].apply(parts) if n in self._recipes else parts[n] for n in names}

    def _parts(self, names: Iterable[str]) -> list[str]:
        parts = []
        for name in names:
            recipe = self._recipes.get(name)
            parts += [column.name for column in recipe.columns] if recipe else [name]
        return list(dict.fromkeys(parts))
