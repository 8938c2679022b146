"""A lifetime of the base case beside WOMBAT's, and the cost of a campaign."""

import json
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

import metocean_dist as md
from benchmarks.measuring import FOLDER, describe_machine, median_seconds, peer_python, verdict

WOMBAT, LIFETIMES = "wombat==0.13.5", 100


def example(job: str) -> dict[str, Any]:
    """The keys of an example job's analysis, without its sweep."""
    text = (Path(__file__).parents[1] / "jobs" / f"{job}.toml").read_text()
    (table,) = tomllib.loads(text)["analyses"].values()
    return {key: value for key, value in table.items() if key not in ("kind", "sweep")}


def main() -> bool:
    """Measure, print, and say whether the target is met."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    print(f"Maintenance and campaigns, on one core ({describe_machine()})")
    basin = md.open_hindcast(synthetic={"rows": 1, "columns": 1, "years": 30})
    site = basin[["hs", "wind_speed", "wind_speed_100m"]].compute()
    keys = example("maintenance") | {"lifetimes": LIFETIMES}
    contenders = {
        weather: partial(md.maintenance, site, weather=weather, **keys)
        for weather in ("record", "synthetic")
    }
    seconds = median_seconds(
        contenders | {"campaign": partial(md.campaign, site, **example("campaign"))}, 3
    )
    print(
        f"The example campaign from every day of 30 years: {1e3 * seconds.pop('campaign'):.0f} ms"
    )
    command = [peer_python(WOMBAT), Path(__file__).with_name("peer_wombat.py"), FOLDER / "library"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    theirs = json.loads(output.splitlines()[-1])
    print(f"{WOMBAT}: {theirs}")
    for weather, own in seconds.items():
        times = theirs["seconds"] * LIFETIMES / own
        print(
            f"weather {weather}: {1e3 * own / LIFETIMES:.2f} ms a lifetime, {times:,.0f} times less"
        )
    times = theirs["seconds"] * LIFETIMES / seconds["record"]
    return verdict("at least 2,000 times faster than WOMBAT", f"{times:,.0f} times", times >= 2000)


if __name__ == "__main__":
    sys.exit(not main())
