"""The labels and texts that the kinds with weighted tables of the wind and the sea share."""

import xarray as xr

from metocean_dist.core.flags import MEANINGS
from metocean_dist.report.reading import labels
from metocean_dist.report.reading.selection import parameters

WEIGHTING_METHOD = (
    "With monthly weighting, each calendar month counts by its length, however much of it was "
    "observed."
)

COVERAGE_FLAGS = {
    "no_data": "The site is land, or the period, sector or bin has no valid sample.",
    "missing_month": (
        "A calendar month of the period has no valid sample, so the result stands only for the "
        "other months. No weighting can make up for that. Use a record that covers every month."
    ),
    "uneven_coverage": (
        "A calendar month of the period has under two weeks of valid data, so the result may not "
        'represent the whole period. With weighting = "none", the warning is also given if one '
        "month is covered less than half as often as another. Use a longer record."
    ),
}
"""What the flags about the record's coverage mean in any weighted table."""

SECTOR_GAPS = (
    "Over 5% of the samples have no direction. They count in the overall results, but are left out "
    "of those by sector. Name a direction with fewer gaps, or bridge short gaps with fill_gaps."
)

OPEN_BINS = (
    "Over 0.1% of the samples lie in a bin without an outer edge. They are counted, but may lie "
    "far from that bin's label. Extend the bins."
)

WIND_TABLE_FLAGS = COVERAGE_FLAGS | {
    "many_gaps": SECTOR_GAPS,
    "beyond_bins": OPEN_BINS,
    "implausible_values": (
        f"{MEANINGS['implausible_values']} It is given too if a fitted shear exponent lies beyond "
        "±1 while the wind exceeds 10 m/s. A sensor must then be wrong, and those times became "
        "gaps. Leave that sensor out of heights."
    ),
}
"""What the flags mean in any table of the wind by speed and sector."""


def wind_label(data: xr.Dataset) -> str:
    """Name the wind that a result describes, such as "wind speed at 120 m"."""
    keys = parameters(data)
    if height := keys.get("hub_height"):
        return f"wind speed at {height:g} m"
    return labels.symbol(keys.get("variable") or "wind_speed")
