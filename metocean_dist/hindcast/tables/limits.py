"""How large a table may be. It is read whole, by every process that uses it."""

from metocean_dist.core.errors import InputError

MOST = {"bytes": 2**30, "rows": 20_000_000, "columns": 5_000, "cells": 200_000_000}


def check_size(**found: int) -> None:
    """Refuse a table with more ``bytes``, ``rows`` or ``columns`` than `MOST` allows."""
    found["cells"] = found.get("rows", 0) * found.get("columns", 0)
    for what, count in found.items():
        if count > MOST[what]:
            raise InputError(
                f"the table has more than {MOST[what]:,} {what}, which is the limit. Split it "
                "into several files, or convert it to NetCDF or Zarr."
            )
