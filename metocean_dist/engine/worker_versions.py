"""Calling a function on a worker only if the worker has the same software as the run.

Only local functions and bytes are sent from here. They are pickled by value, so a worker or a
scheduler that lacks this package can still receive them, and the worker can report what it lacks.
"""

import functools
from collections.abc import Callable
from typing import Any

import cloudpickle
from distributed import Client, Future

UNFIT = "unfit worker: "
"""How the message of the RuntimeError begins that a worker with other software raises."""


def submit_checked(
    client: Client, function: Callable[..., Any], *args: Any, **options: Any
) -> "Future[Any]":
    """Submit a call as ``client.submit`` does. A worker with other versions refuses it."""
    futures = [arg for arg in args if isinstance(arg, Future)]
    places = [at for at, arg in enumerate(args) if isinstance(arg, Future)]
    call = (function, places, [None if at in places else arg for at, arg in enumerate(args)])
    future: Future[Any] = client.submit(_guard(), cloudpickle.dumps(call), *futures, **options)
    return future


@functools.cache
def _guard() -> Callable[..., Any]:
    unfit = UNFIT

    def software() -> dict[str, str]:
        """Return the loaded versions of what affects results, and a digest of our code."""
        import hashlib
        import importlib
        import pathlib

        found: dict[str, str] = {}
        for name in ("metocean_dist", "numpy", "scipy", "numba", "llvmlite", "pandas", "xarray"):
            try:
                module = importlib.import_module(name)
            except ImportError:
                return found | {name.replace("_", "-"): ""}
            found[name.replace("_", "-")] = module.__version__
        package = importlib.import_module("metocean_dist")
        if "_digest" not in vars(package):
            files = sorted(pathlib.Path(package.__path__[0]).rglob("*.py"), key=lambda f: f.parts)
            code = b"".join(file.read_bytes().replace(b"\r", b"") for file in files)
            vars(package)["_digest"] = hashlib.sha256(code).hexdigest()[:8]
        return found | {"a metocean-dist whose code has the digest": vars(package)["_digest"]}

    ours = software()

    def guard(call: bytes, *results: Any) -> Any:
        import pickle

        for name, version in software().items():
            if not version:
                raise RuntimeError(
                    f"{unfit}cannot import {name}. Install {name} {ours[name]} there"
                )
            if version != ours[name]:
                raise RuntimeError(
                    f"{unfit}has {name} {version}, where this run has {ours[name]}. Install the "
                    "same versions everywhere, and start the workers again"
                )
        function, places, args = pickle.loads(call)
        for at, result in zip(places, results, strict=True):
            args[at] = result
        return function(*args)

    return guard
