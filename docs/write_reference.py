"""Print reference.md, from the keys of job files and the outputs of the kinds."""

import inspect
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from pydantic import BaseModel

from metocean_dist.core.flags import INPUT_CAUSES, MEANINGS, Status, WarningFlag
from metocean_dist.core.key_docs import default_of, nested_tables, unit_text
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.outputs import TIME_UNITS, Output, flag_outputs
from metocean_dist.framework.registry import built_in_kinds, find_kind
from metocean_dist.framework.schema import bind
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import (
    Exclusion,
    HindcastOptions,
    QualityOptions,
    RegionOptions,
    SyntheticOptions,
)
from metocean_dist.job import Execution, Job
from metocean_dist.kinds.derived import KINDS
from metocean_dist.report.presentation import presentation_of
from metocean_dist.report.screening.criteria import Criteria, Criterion, Representative

LAYOUT = open_source(HindcastOptions.parse({"synthetic": {}}), Path()).layout
TABLES = {
    "The top of a job file": Job,
    "`[hindcast]` and `[references.NAME]`": HindcastOptions,
    "`[hindcast.region]`": RegionOptions,
    "`[hindcast.quality]`": QualityOptions,
    "`[[hindcast.exclude]]`": Exclusion,
    "`[hindcast.synthetic]`": SyntheticOptions,
    "`[execution]`": Execution,
}
CONVENTIONS = """\
## Names and units

| In a name | Means |
| --- | --- |
| `_mean`, `_std`, `_min`, `_max`, `_percentile` | A statistic. Percentiles are in percent. |
| `_lower`, `_upper` | The ends of an interval, a range or a bin |
| `_error` | A standard error, unless its meaning says otherwise |
| `_count`, `_rate` | A number of things, and a number a year |
| `_fraction`, `_frequency` | A share from 0 to 1, as in keys, and one in percent |
| `omni_`, `sector_`, `speed_`, `annual_` | Overall, and by sector, speed or year |
| `_status`, `_warnings` | The flags of the outputs whose `ancillary_variables` name them |"""
CRITERIA = {
    "The top of a criteria file": Criteria,
    "`[criteria.NAME]`": Criterion,
    "`[representative]`": Representative,
}


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write a Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |".replace("*", r"\*") for line in lines)


def keys(model: type[BaseModel], skip: Collection[str] = ()) -> str:
    """Tabulate the keys of a table, with the required ones first."""
    rows = []
    for name, field in sorted(model.model_fields.items(), key=lambda x: not x[1].is_required()):
        default = "" if default_of(field) is None else f"`{json.dumps(default_of(field))}`"
        if name not in skip:
            default = "required" if field.is_required() else default
            rows.append((f"`{name}`", unit_text(field), default, field.description))
    return table(("Key", "Unit", "Default", "Meaning"), rows)


def inner_keys(model: type[BaseModel], skip: Collection[str] = (), path: str = "") -> Iterator[str]:
    """Tabulate the keys of the tables that a table holds."""
    for name, field in model.model_fields.items():
        if name in skip:
            continue
        for inner in nested_tables(field):
            yield from (f"The keys in `{path}{name}`:", keys(inner))
            yield from inner_keys(inner, (), f"{path}{name}.")


def keys_of_extremes(kind: type[Keys]) -> set[str]:
    """Find the keys that a kind shares unchanged with ``extremes``, if it has all of them."""
    theirs, own = find_kind("extremes").model_fields, kind.model_fields
    if kind.kind == "extremes" or not theirs.keys() <= own.keys():
        return set()
    return {
        name
        for name, field in theirs.items()
        if (own[name].description, own[name].default) == (field.description, field.default)
    }


def unit(output: Output) -> str:
    """Give an output's unit, in words where it is no fixed one."""
    if output.units_of:
        return "the variable's"
    return "a date" if output.units == TIME_UNITS else output.units or ""


def is_told_by_the_docstring(kind: type[Keys], name: str, names: Collection[str]) -> bool:
    """Tell whether this is the error or the percentile that each figure of maintenance has."""
    return (
        kind.kind == "maintenance"
        and name.rpartition("_")[0] in names
        and name.endswith(("_error", "_percentile"))
    )


def outputs(kind: type[Keys]) -> str:
    """Tabulate the outputs of all of a kind's examples."""
    bounds = [bind(kind.parse(example), LAYOUT) for example in kind.examples]
    found = {name: output for bound in bounds for name, output in bound.outputs.items()}
    rows = [
        (f"`{name}`", ", ".join(output.dims), unit(output), output.long_name)
        for name, output in (found | flag_outputs(bounds[0].flag_dims)).items()
        if not is_told_by_the_docstring(kind, name, found)
    ]
    return table(("Output", "Dimensions besides the sites'", "Unit", "Meaning"), rows)


def own_flags(kind: type[Keys], told: dict[str, str]) -> str:
    """Tabulate what the flags mean in one kind. ``told`` has the first kind with each text."""
    rows = []
    for name, text in presentation_of(kind.kind).flags.items():
        first = told.setdefault(f"{name}: {text}", kind.kind)
        rows.append((f"`{name}`", text if first == kind.kind else f"As in [`{first}`](#{first})."))
    return table(("Status or warning", "Meaning in this kind"), rows) if rows else ""


def flags(heading: str, members: Iterable[Status | WarningFlag]) -> str:
    """Tabulate the codes of the statuses or the bits of the warnings."""
    names = {str(flag.name).lower(): flag.value for flag in members}
    rows = [
        (value, f"`{name}`", f"{MEANINGS[name]} {INPUT_CAUSES.get(name, '')}".strip())
        for name, value in names.items()
    ]
    return table((heading, "Name", "Meaning"), rows)


parts = [
    "# Reference",
    "Which keys does a job take, and what do its outputs and flags mean? `make generated` writes\n"
    "this page from the code. Every kind of analysis also takes a [`sweep`](running.md#sweeps).",
    CONVENTIONS,
]
for title, settings in TABLES.items():
    parts += [f"## {title}", keys(settings)]
for derived in KINDS:
    parts += [
        f"## `[derived.NAME]` of kind `{derived.kind}`",
        inspect.getdoc(derived),
        keys(derived),
    ]
told: dict[str, str] = {}
for kind in built_in_kinds():
    parts += [f"## `{kind.kind}`", inspect.getdoc(kind)]
    if shared := keys_of_extremes(kind):
        parts.append("It takes the keys of [`extremes`](#extremes), with these added or changed:")
    parts += [keys(kind, shared), *inner_keys(kind, shared), outputs(kind), own_flags(kind, told)]
for title, settings in CRITERIA.items():
    parts += [f"## {title}", keys(settings)]
parts += ["## Statuses", flags("Code", Status), "## Warnings", flags("Bit", WarningFlag)]
print("\n\n".join(filter(None, parts)))
