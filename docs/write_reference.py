"""Print reference.md, from the records of the job file and of the analyses."""

import inspect
import json
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from metocean_dist.core.flags import MEANINGS, Status, WarningFlag
from metocean_dist.core.settings import Settings
from metocean_dist.framework.analysis import Analysis
from metocean_dist.framework.outputs import TIME_UNITS, Output, flag_outputs
from metocean_dist.framework.registry import built_in_kinds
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
from metocean_dist.kinds.campaign.steps import Step
from metocean_dist.kinds.derived.kind import KINDS
from metocean_dist.kinds.extremes.kind import Extremes
from metocean_dist.kinds.maintenance.farm import Failure, Service
from metocean_dist.kinds.maintenance.vessels import Hull, Vessel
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
| `_status`, `_warnings` | The flags of the outputs whose `ancillary_variables` name them |

Keys give durations in hours, return periods in years, heights in m and distances in km, unless
their names or meanings say otherwise."""
CRITERIA = {
    "The top of a criteria file": Criteria,
    "`[criteria.NAME]`": Criterion,
    "`[representative]`": Representative,
}
PARTS = {
    "campaign": {"Each of `steps`": Step},
    "maintenance": {
        "Each of `failures`": Failure,
        "`service`": Service,
        "Each of `vessels`": Vessel,
        "A vessel's `hull`": Hull,
    },
}


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |".replace("*", r"\*") for line in lines)


def keys(settings: type[Settings], known: Collection[str] = ()) -> str:
    """The keys of a table but for the ``known`` ones, the required ones first."""
    rows = []
    for name, field in sorted(settings.model_fields.items(), key=lambda x: not x[1].is_required()):
        if field.is_required():
            default = "required"
        elif field.default in (None, "", (), {}) or isinstance(field.default, Settings):
            default = ""
        else:
            default = f"`{json.dumps(field.default)}`"
        if name not in known:
            rows.append((f"`{name}`", default, field.description))
    return table(("Key", "Default", "Meaning"), rows)


def unit(output: Output) -> str:
    """An output's unit, in words where it is no fixed one."""
    if output.units_of:
        return "the variable's"
    return "a date" if output.units == TIME_UNITS else output.units or ""


def is_told_by_the_docstring(
    record: type[Analysis[Any]], name: str, names: Collection[str]
) -> bool:
    """Whether this is the error or the percentile that each figure of maintenance has."""
    return (
        record.kind == "maintenance"
        and name.rpartition("_")[0] in names
        and name.endswith(("_error", "_percentile"))
    )


def outputs(record: type[Analysis[Any]]) -> str:
    """The outputs of all of an analysis's examples."""
    found = {}
    for example in record.examples:
        found |= bind(record.parse(example), LAYOUT).outputs
    rows = [
        (f"`{name}`", ", ".join(output.dims), unit(output), output.long_name)
        for name, output in (
            found | flag_outputs(bind(record.parse(example), LAYOUT).flag_dims)
        ).items()
        if not is_told_by_the_docstring(record, name, found)
    ]
    return table(("Output", "Dimensions besides the sites'", "Unit", "Meaning"), rows)


def flags(heading: str, members: Iterable[Status | WarningFlag]) -> str:
    """The codes of the statuses or the bits of the warnings."""
    rows = [(flag.value, f"`{flag.name.lower()}`", MEANINGS[flag.name.lower()]) for flag in members]
    return table((heading, "Name", "Meaning"), rows)


parts = [
    "# Reference",
    "`make reference` writes this page from the code. Every kind of analysis also takes a\n"
    "[`sweep`](running.md#sweeps) table.",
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
for record in built_in_kinds():
    parts += [f"## `{record.kind}`", inspect.getdoc(record)]
    if record.kind in ("directional_extremes", "monthly_extremes", "extreme_wind"):
        parts += ["It takes the keys of `extremes`, and:", keys(record, Extremes.model_fields)]
    else:
        parts += [keys(record)]
    for title, settings in PARTS.get(record.kind, {}).items():
        parts += [f"{title}:", keys(settings)]
    parts += [outputs(record)]
for title, settings in CRITERIA.items():
    parts += [f"## {title}", keys(settings)]
parts += ["## Statuses", flags("Code", Status), "## Warnings", flags("Bit", WarningFlag)]
print("\n\n".join(parts))
