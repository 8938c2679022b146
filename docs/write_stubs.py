"""Print metocean_dist/__init__.pyi, which gives editors and mypy the keys of each function."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Collection
from typing import Any

from pydantic import BaseModel

import metocean_dist as md
from metocean_dist.core.key_docs import input_type
from metocean_dist.framework.registry import BUILT_IN, find_kind
from metocean_dist.framework.sweep_table import holds_lists

HEAD = """\
# `make generated` writes this file from the keys of each function. Do not edit it.

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import xarray as xr

from metocean_dist.core.paths import PathLike
from metocean_dist.inspect_and_ingest import Paths
"""
HINDCAST = "xr.Dataset | pd.DataFrame"


def keywords(
    model: type[BaseModel], optional: Callable[[str], bool], skip: Collection[str]
) -> list[str]:
    """Write the keyword parameter of each key, and of each earlier name of a key."""
    former = getattr(model, "former_keys", {})
    parameters = []
    for name, key in ({key: key for key in model.model_fields} | former).items():
        if name not in skip and key in model.model_fields:
            field = model.model_fields[key]
            required = field.is_required() and not optional(key) and key not in former.values()
            parameters.append(f"{name}: {input_type(field)}" + ("" if required else " = ..."))
    return parameters


def definition(function: Callable[..., Any], parameters: list[str], returns: str) -> str:
    """Write a function's stub, with the docstring that editors show."""
    text = str(inspect.getdoc(function)).replace("\\", "\\\\").replace('"""', "'''")
    body = textwrap.indent(f'"""{text}\n"""', "    ")
    listed = "".join(f"    {parameter},\n" for parameter in parameters)
    return f"def {function.__name__}(\n{listed}) -> {returns}:\n{body}\n"


def kind_stub(name: str) -> str:
    """Write the stub of a kind's function."""
    kind = find_kind(name)
    # A required key with a single value may be given in the sweep instead.
    own = keywords(kind, lambda key: not holds_lists(kind.model_fields[key].annotation), ())
    common = [
        "sweep: Mapping[str, Any] | None = ...",
        "seed: int = ...",
        f"references: Mapping[str, {HINDCAST}] | None = ...",
    ]
    return definition(
        getattr(md, name), [f"hindcast: {HINDCAST}", "*", *own, *common], "xr.Dataset"
    )


def keyed_stub(function: Any) -> str:
    """Write the stub of a function whose ``**keywords`` are declared with ``takes_keys``."""
    (source,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(source, ast.FunctionDef)
    assert source.returns is not None
    signature = inspect.signature(function).parameters

    def written(argument: ast.arg) -> str:
        required = signature[argument.arg].default is inspect.Parameter.empty
        return ast.unparse(argument) + ("" if required else " = ...")

    parameters = [*map(written, source.args.args), "*", *map(written, source.args.kwonlyargs)]
    parameters += keywords(function.keys, lambda key: True, signature)
    return definition(function, parameters, ast.unparse(source.returns))


def main() -> None:
    """Print the stub of every public name."""
    imports, stubs = [], []
    for name in md.__all__:
        if name in BUILT_IN:
            stubs.append(kind_stub(name))
        elif inspect.isfunction(public := getattr(md, name)) and hasattr(public, "keys"):
            stubs.append(keyed_stub(public))
        else:
            imports.append(f"from metocean_dist.{md._MODULES[name]} import {name} as {name}")
    names = "".join(f'    "{name}",\n' for name in md.__all__)
    parts = [HEAD + "\n".join(sorted(imports)) + "\n", f"__version__: str\n__all__ = [\n{names}]\n"]
    print("\n".join([*parts, *stubs]), end="")


if __name__ == "__main__":
    main()
