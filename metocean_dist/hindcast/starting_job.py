"""Write the job file that ``inspect`` offers as a starting point."""

import json
from collections.abc import Mapping
from typing import Any

from metocean_dist.core.variables import quantity

_SPARSE = 0.6
_BAYES = (
    "# Recommended: a prior on the shape of the tail steadies the levels from a short record.",
    "# The price: if the true tail is much shorter or heavier than usual, as in shallow water or",
    "# with rare cyclones, the level is pulled towards the usual and its interval is too narrow.",
    '# Compare it with the default, fit = "ml".',
    'fit = "bayes"',
)


def starting_job(keys: Mapping[str, Any], found: Mapping[str, Any]) -> str:
    """Write a job with these ``keys`` of ``[hindcast]``, and analyses that suit the variables.

    ``found`` is the description of the hindcast that `inspection.describe` returns.
    """
    series = {n: v for n, v in found["variables"].items() if v["series"] and v.get("coverage", 1)}
    lines = ['output = "results.zarr"', "", "[hindcast]"]
    lines += [f"{key} = {_toml(value)}" for key, value in keys.items()]
    if any("looks_stuck" in each.get("counts", {}) for each in series.values()):
        line = "quality = { stuck_hours = 24 }  # a sensor looks stuck"
        lines.append(f"# {line}" if "quality" in keys else line)
    winds = [n for n in series if n.startswith("wind_speed") and "std" not in n and quantity(n)]
    limits: dict[str, float] = {"hs": 1.5} if "hs" in series else {}
    limits |= {min(winds, key=_height): 12} if winds else {}
    if not limits:
        return "\n".join(
            [*lines, "# Name the waves or the wind:", '# variables = { hs = "..." }', ""]
        )
    if found["step_hours"] < 1 and any(_is_sparse(series[n], found["steps"]) for n in limits):
        lines.append("# step = 1  # for a variable that only some of the rows have")
    durations = [hours for hours in (12, 24, 48) if hours >= found["step_hours"]]
    lines += ["", "[analyses.access]", 'kind = "waiting_time"', f"limits = [{_toml(limits)}]"]
    lines += [f"durations = {durations or [found['step_hours']]}", 'periods = ["year", "seasons"]']
    if found["steps"] * found["step_hours"] >= 5 * 8760:
        lines += [
            "",
            "[analyses.design]",
            'kind = "extremes"',
            f'variable = "{next(iter(limits))}"',
            *_BAYES,
        ]
    return "\n".join([*lines, ""])


def _is_sparse(variable: Mapping[str, Any], steps: int) -> bool:
    """Return whether the files have a value of a variable at only some of the time steps."""
    interpolated = variable.get("counts", {}).get("interpolated", 0)
    share = interpolated / (steps * max(variable.get("sites_with_data", 1), 1))
    return bool(variable.get("coverage", 1) - share < _SPARSE)


def _height(name: str) -> float:
    return float(name.removeprefix("wind_speed").strip("_m") or 10)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (key if key.isidentifier() else json.dumps(key) for key in map(str, value))
        pairs = (f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
