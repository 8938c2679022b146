"""The public interface, one fact a line. Running this adds new lines to the pinned list."""

import dataclasses
import enum
import inspect
import json
import re
import typing
from pathlib import Path

import pydantic
import typer

import metocean_dist as md
from metocean_dist.cli.main import app
from metocean_dist.engine.cluster import cluster_file as cluster
from metocean_dist.framework.kind import Keys
from metocean_dist.framework.registry import built_in_kinds
from metocean_dist.framework.schema import Schema
from metocean_dist.hindcast.opening import open_source
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.job import Job
from metocean_dist.kinds import derived
from metocean_dist.report.screening.criteria import Criteria

PINNED = Path(__file__).parent / "reference" / "interface.txt"
FOR_THE_ENGINE = r"python (Block\.check_room|Tile\.(of|select|counts|warnings))\b"
CORRECTED_DEFAULTS = {
    'analysis directional_extremes.fit = "ml"',
    'analysis monthly_extremes.fit = "ml"',
}
"""Pinned defaults that gave wrong results. Each has a `Correction`, and is still a choice."""


def _text(value):
    return json.dumps(value, default=lambda each: type(each).__name__)


def _arguments(name, function):
    yield f"python {name}()"
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        place = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f" at {at}"
        default = "" if each.default is each.empty else f" = {_text(each.default)}"
        yield from [f"python {name}({each.name}{place}){default}"] * (each.name != "self")


def _members(public):
    """A class's own attributes, and those that it takes from `Keys`."""
    return {**(vars(Keys) if issubclass(public, Keys) else {}), **vars(public)}


def _python():
    kinds = {record.kind for record in built_in_kinds()}
    for name in md.__all__:
        thing = getattr(md, name)
        if name in kinds:  # whose keywords are the keys of its table
            own = inspect.signature(thing).parameters.keys()
            keys = next(record for record in built_in_kinds() if record.kind == name).model_fields
            assert own >= keys.keys()
            common = [key for key in own if key not in {*keys, "references"}]
            yield f"python {name}({', '.join(common)}, KEYS)"
        elif isinstance(thing, enum.EnumType):
            yield from (f"python {name}.{each.name} = {each.value}" for each in thing)
        elif inspect.isclass(thing):
            is_error = issubclass(thing, Exception)
            yield f"python {name}" + f" is a {thing.__base__.__name__}" * is_error
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            yield from (
                f"python {name}.{f.name} at {at}" for at, f in enumerate(fields) if f.name[0] != "_"
            )
            for key, member in _members(thing).items():
                if inspect.isfunction(member) and key[0] != "_" and not key.startswith("model_"):
                    yield from _arguments(f"{name}.{key}", member)
                elif not key.startswith(("_", "model_")):
                    yield f"python {name}.{key}"
        elif callable(thing):
            yield from _arguments(name, thing)
        else:
            yield f"python {name} = {_text(thing)}"


def _within(annotation):
    yield annotation
    for each in typing.get_args(annotation):
        yield from _within(each)


def _keys(where, model):
    yield from (f"{where}.{old} means {new}" for old, new in model.former_keys.items())
    for key, field in model.model_fields.items():
        yield f"{where}.{key}" + ("" if field.is_required() else f" = {_text(field.default)}")
        for part in _within(field.annotation):
            if typing.get_origin(part) is typing.Literal:
                yield from (f"{where}.{key} may be {_text(each)}" for each in typing.get_args(part))
            elif inspect.isclass(part) and issubclass(part, pydantic.BaseModel):
                yield from _keys(f"{where}.{key}", part) if key != "references" else ()


def _outputs():
    layout = open_source(HindcastOptions.parse({"synthetic": {"years": 3}}), Path()).layout
    for record in built_in_kinds():
        for table in record.examples:
            for name, output in Schema.bind(record.parse(table), layout, 0).outputs.items():
                shape = f"{record.kind}/{name}({', '.join(output.dims)})"
                yield f"output {shape} {output.units or ''}".strip()


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        for each in command.params:
            yield f"command {name} {' '.join(each.opts)}" + " required" * each.required


def current():
    """Every fact of the interface as it is now."""
    models = {"job": Job, "criteria": Criteria}
    models |= {f"analysis {record.kind}": record for record in built_in_kinds()}
    models |= {f"derived {record.kind}": record for record in derived.KINDS}
    models |= {f"cluster {kind}": model for kind, model in cluster.KINDS.items()}
    keys = {line for where, model in models.items() for line in _keys(where, model)}
    python = {line for line in _python() if not re.match(FOR_THE_ENGINE, line)}
    return {*python, *_commands(), *_outputs(), *keys}


def pinned():
    """The facts that every release must keep."""
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | current())))
