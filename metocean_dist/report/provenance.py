"""The texts that say where results come from and how they were computed."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from metocean_dist.core.counts import COUNT_MEANINGS, COUNTED
from metocean_dist.core.layout import AVERAGING, DERIVED, SITE_DIMS
from metocean_dist.report.files import GENERATOR
from metocean_dist.report.presentation import presentation_for
from metocean_dist.report.reading.labels import capital, symbol
from metocean_dist.report.reading.result_reader import Results
from metocean_dist.report.reading.selection import fixed_in_words, flatten

_FILES_NAMED = 6
_VALUES_NAMED = 40
_SHOWN_ELSEWHERE = {"Conventions", "kind", "parameters", "synthetic", "source", SITE_DIMS}


def record(data: xr.Dataset) -> str:
    """Describe the first day, the last day and the time step of an analysis's input."""
    start, end = (str(data.attrs[f"time_coverage_{side}"])[:10] for side in ("start", "end"))
    hours = data.attrs["time_step_hours"]
    return f"{start} to {end}, every {f'{hours:g} h' if hours >= 1 else f'{60 * hours:.3g} min'}"


def of_store(results: Results) -> dict[str, str]:
    """List, by heading, a store's input files, the notes on reading them, and the software."""
    facts = {"Store": results.path.name} if results.path else {}
    facts["Record"] = "; ".join(dict.fromkeys(map(record, results.analyses.values())))
    facts["Sites"] = f"{results.sea.sum():,} with data, of {results.places.count:,}"
    notes = results.stated("input_notes")
    for name, identity in results.stated("input").items():
        keys = dict(identity)
        files = list(keys.pop("files", {}))
        more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
        parts = [
            ", ".join(files[:_FILES_NAMED]) + more,
            *(f"{k} = {_text(v)}" for k, v in flatten(keys).items()),
        ]
        facts[f"Input: {name}"] = "; ".join(filter(None, parts))
        if name in notes:
            facts[f"Notes on reading: {name}"] = " ".join(
                f"{note.rstrip('.')}." for note in notes[name]
            )
    for name, counts in results.stated(COUNTED).items():
        if name.startswith("references."):
            for variable, own in counts.items():
                facts[f"Values of {variable} in {name}"] = _counts(own)
    if software := results.stated("software"):
        facts["Computed with"] = ", ".join(
            f"{name} {version}" for name, version in software.items()
        )
    return facts | {"Written by": GENERATOR}


def of_analysis(data: xr.Dataset) -> dict[str, str]:
    """List, by heading, an analysis's method, assumptions and settings."""
    settings = "; ".join(f"{key} = {text}" for key, text in parameters_of(data).items())
    return {"Method": presentation_for(data).method, **assumptions(data), "Settings": settings}


def assumptions(data: xr.Dataset) -> dict[str, str]:
    """List, by heading, what an analysis assumed about its input, and the values removed."""
    facts = {"Record": record(data)}
    if selection := fixed_in_words(data):
        facts["Values"] = selection
    for key, value in data.attrs.items():
        if key.endswith(f"_{COUNTED}"):
            facts[f"Values of {symbol(key.removesuffix(f'_{COUNTED}'))}"] = _counts(
                json.loads(value)
            )
        elif key.endswith(f"_{AVERAGING}"):
            facts[f"Averaging time of {symbol(key.removesuffix(f'_{AVERAGING}'))}"] = str(value)
        elif key.endswith(f"_{DERIVED}"):
            facts[f"Derived: {key.removesuffix(f'_{DERIVED}')}"] = _text(json.loads(value))
        elif key not in _SHOWN_ELSEWHERE and not key.startswith("time_"):
            facts[capital(key.replace("_", " "))] = str(value)
    return facts


def parameters_of(data: xr.Dataset) -> dict[str, str]:
    """Give an analysis's settings as text, by dotted keys such as ``shape_prior.mean``."""
    table = flatten(json.loads(data.attrs.get("parameters", "{}")))
    return {key: _text(value) for key, value in table.items() if value is not None}


def _counts(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{n:,} {COUNT_MEANINGS.get(kind, kind)}" for kind, n in counts.items())


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{key} = {_text(own)}" for key, own in flatten(value).items() if own is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        more = f", and {len(value) - _VALUES_NAMED} more" if len(value) > _VALUES_NAMED else ""
        return f"[{', '.join(map(_text, value[:_VALUES_NAMED]))}{more}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
