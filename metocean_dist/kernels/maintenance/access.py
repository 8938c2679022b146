"""When technicians can be at a turbine on each day."""

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, kernel


@kernel
def working_hours(
    workable: NDArray[np.bool_], speeds: Floats, shift: tuple[int, int], distance: float
) -> Floats:
    """Give the arrival and departure ``(day, 2)`` of a trip in the shift's longest window.

    ``workable`` and ``speeds`` in km/h are ``(day, hour)``. Of equal windows the first is taken. If
    there is no time for the trip, the departure does not lie after the arrival.
    """
    hours = np.zeros((len(workable), 2))
    for day in range(len(workable)):
        run = longest = end = 0
        for hour in range(shift[0], shift[1]):
            run = run + 1 if workable[day, hour] else 0
            if run > longest:
                longest, end = run, hour + 1
        window = speeds[day, end - longest : end]
        hours[day, 0] = end - longest + _transit(window, distance)
        hours[day, 1] = end - _transit(window[::-1], distance)
    return hours


@kernel
def _transit(speeds: Floats, distance: float) -> float:
    """Give the hours until the distance is covered, or all of the hours if it is not."""
    for hour in range(len(speeds)):
        if speeds[hour] >= distance:
            return float(hour + (distance / speeds[hour] if distance else 0.0))
        distance -= speeds[hour]
    return float(len(speeds))
