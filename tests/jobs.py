"""Jobs that several tests run."""

BASIN = {"rows": 3, "columns": 4, "years": 3}
LIMITS = {"hs": [0.01, 1, 1.5, 99], "wind_speed": [8, 99]}
ANALYSES = {
    "record": {
        "kind": "waiting_time",
        "limits": LIMITS,
        "durations": [6, 12.5, 48],
        "periods": ["year", "DJF"],
    },
    "simulated": {
        "kind": "waiting_time",
        "limits": LIMITS,
        "durations": [6, 24],
        "method": "monte_carlo",
        "trials": 300,
    },
    "windows": {"kind": "weather_windows", "limits": LIMITS, "fit": "least_squares"},
    "uptime": {"kind": "persistence", "limits": LIMITS, "durations": [12]},
}


def job(*names, basin=BASIN, analyses=None, **keys):
    """A job on the synthetic basin, with the named ones of `ANALYSES` or with all."""
    analyses = analyses or {name: dict(ANALYSES[name]) for name in names or ANALYSES}
    return {"seed": 7, "hindcast": {"synthetic": basin}, "analyses": analyses, **keys}


def snapshot(folder):
    """Every file below a folder, with its content and its time."""
    files = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}
