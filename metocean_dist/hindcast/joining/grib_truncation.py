"""Look for signs that a GRIB file was cut off between two messages.

A GRIB file does not state its length, so these signs give notes, and never errors.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from metocean_dist.core.errors import first_few
from metocean_dist.hindcast.joining.input_file import InputFile
from metocean_dist.hindcast.times.placement import Rows

_REMEDY = "If that is not as ordered, a download was cut short: repeat it."


def early_endings(
    input_files: Sequence[InputFile], rows: Mapping[str, Mapping[int, Rows]]
) -> list[str]:
    """Return notes on the files whose variables end at different times, or that a gap follows.

    ``rows`` has the rows of each series in each file, by the file's number.
    """
    uneven = [f"{m.path} ({first_few(m.ends_early)})" for m in input_files if m.ends_early]
    notes = [f"Variables end before the others in {first_few(uneven)}."] if uneven else []
    if any(input_file.format == "GRIB" for input_file in input_files):
        files = sorted({file for by_file in rows.values() for file in _before_a_gap(by_file)})
        if names := [
            str(input_files[file].path) for file in files if input_files[file].format == "GRIB"
        ]:
            notes.append(f"A gap follows {first_few(names)}, from within a month.")
    return [f"{note} {_REMEDY}" for note in notes]


def _before_a_gap(by_file: Mapping[int, Rows]) -> list[int]:
    """Find the files after which a series pauses for longer than anywhere within them.

    A pause that begins with a new month does not count: whole months may be left out on purpose.
    """
    every, found = np.unique(np.concatenate([rows.times for rows in by_file.values()])), []
    for file, rows in by_file.items():
        own = np.unique(rows.times)
        if len(own) > 1 and own[-1] < every[-1]:
            due = own[-1] + np.diff(own).max()
            same_month = pd.Timestamp(due).month == pd.Timestamp(own[-1]).month
            if same_month and every[np.searchsorted(every, own[-1], "right")] > due:
                found.append(file)
    return found
