"""How each kind of analysis is shown: its title, method, main outputs, figures and flags.

A kind's `Presentation` lies in the module ``present`` beside its module ``kind``. That module is
imported only when results are shown, so workers never load it.
"""

import importlib
import importlib.util
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field

import xarray as xr

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import INPUT_CAUSES, MEANINGS
from metocean_dist.framework.registry import find_kind
from metocean_dist.report.figures.chart import Exhibit
from metocean_dist.report.reading.labels import capital
from metocean_dist.report.reading.values import outputs

_MOST_MAIN_OUTPUTS = 8


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """What reports, exports and the command line say about one kind of analysis.

    Attributes:
        title: The heading of the analysis.
        method: A paragraph on how the numbers are computed, for the reader of a report.
        main_outputs: The outputs that a reader looks for first. They are mapped and tabulated.
            By default they are the first eight.
        figures: A function that yields the figures for the results at one site. See `chart`.
        whole_dims: Dimensions along which the figures sum, rank or fit, so that figures of a
            part of one would mislead.
        swept_outputs: How many of the main outputs are drawn against the keys of a sweep.
        flags: For each status and warning that the kind sets, by its name in lower case: what it
            means in this analysis, and what the user can do about it.
    """

    title: str
    method: str
    main_outputs: tuple[str, ...] = ()
    figures: Callable[[xr.Dataset], Iterable[Exhibit]] = lambda data: ()
    whole_dims: tuple[str, ...] = ()
    swept_outputs: int = 1
    flags: Mapping[str, str] = field(default_factory=dict)

    def explain(self, flag: str) -> str:
        """Say what a status or a warning means in this kind of analysis."""
        own = self.flags.get(flag) or MEANINGS[flag]
        return f"{own} {INPUT_CAUSES[flag]}" if flag in INPUT_CAUSES else own


def presentation_of(kind: str) -> Presentation:
    """Load a kind's presentation. A kind without one, or whose code is absent, gets a plain one."""
    try:
        package, _, module = find_kind(kind).__module__.rpartition(".")
    except (InputError, ImportError):
        package = module = ""
    if package and module == "kind" and importlib.util.find_spec(f"{package}.present"):
        found: Presentation = importlib.import_module(f"{package}.present").PRESENTATION
        return found
    return Presentation(
        title=capital(kind.replace("_", " ")), method="A user's own kind of analysis."
    )


def presentation_for(data: xr.Dataset) -> Presentation:
    """Load the presentation of the kind that computed these results."""
    return presentation_of(str(data.attrs.get("kind")))


def main_outputs(data: xr.Dataset) -> list[str]:
    """List the outputs of a result that a reader looks for first."""
    named = [name for name in presentation_for(data).main_outputs if name in data]
    return named or outputs(data)[:_MOST_MAIN_OUTPUTS]


def explain_flags(analyses: Mapping[str, tuple[str, Collection[str]]]) -> dict[str, list[str]]:
    """Explain the flags that occur, given each analysis's kind and flags by the analysis's name.

    A flag that means different things in different analyses gets a paragraph for each meaning.
    """
    explained = {}
    for flag in MEANINGS:
        users: dict[str, list[str]] = {}
        for name, (kind, flags) in analyses.items():
            if flag in flags:
                users.setdefault(presentation_of(kind).explain(flag), []).append(name)
        if len(users) == 1:
            explained[flag] = list(users)
        elif users:
            explained[flag] = [f"In {', '.join(names)}: {text}" for text, names in users.items()]
    return explained
