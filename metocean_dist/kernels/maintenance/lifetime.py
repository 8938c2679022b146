"""One life of a wind farm, shift by shift. Times are hours from its start; a year has 365 days."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metocean_dist.kernels.compiler import Floats, Ints, borrowing_kernel, kernel
from metocean_dist.kernels.random import draw_bits, draw_uniform

MOBILISATION, WEATHER, RESOURCES, SHIFT, WORK = range(5)
"""The causes of downtime."""

_RUNNING = -1
_SHORT_RUN = 16


class Farm(NamedTuple):
    """The farm, its tasks and its types of vessel.

    The service is the last task, and has no ``rates``, ``shapes`` or ``keys``. Vessels are served
    in their ``order``, and those that are always there have no ``charter_days``.
    """

    turbines: int
    technicians: int
    service_day: int
    rates: Floats
    shapes: Floats
    keys: NDArray[np.uint64]
    hours: Floats
    crews: Ints
    vessels: Ints
    order: Ints
    numbers: Ints
    seats: Ints
    teams: Ints
    shift_starts: Ints
    mobilisation_days: Ints
    charter_days: Ints


class Days(NamedTuple):
    """Days of weather.

    Attributes:
        access: ``(day, vessel, 2)``, the hours between which there can be work, or two zeros.
        energy: ``(day, 25)``, what one turbine could have made by each full hour.
        months: ``(365,)``, of the days of a year.
    """

    access: Floats
    energy: Floats
    months: Ints


class Ledger(NamedTuple):
    """Sums over a life and all turbines.

    Attributes:
        downtime: ``(task, cause)``.
        monthly: ``(year, month)``, the downtime.
        totals: the hours in operation, the energy lost, and the services that fell due.
        done: ``(task,)``.
        vessel_days: ``(3, vessel)``, the days on hire, the days at work, and the charters.
    """

    downtime: Floats
    monthly: Floats
    totals: Floats
    done: Floats
    vessel_days: Floats


class _Turbines(NamedTuple):
    """A running turbine is up ``since`` a time. A failed one is down ``since`` the last booking."""

    task: Ints
    cause: Ints
    since: Floats
    failure: Floats
    age: Floats
    work_left: Floats
    service_left: Floats
    services: Ints
    hazards: Floats
    failure_ages: Floats
    draws: Ints


@kernel
def simulate(farm: Farm, weather: Days, days: Ints, lifetime: int) -> Ledger:
    """Simulate one lifetime on the weather of these ``days``. ``lifetime`` picks its failures."""
    kinds, types = len(farm.rates), len(farm.numbers)
    ledger = Ledger(
        np.zeros((kinds + 1, WORK + 1)),
        np.zeros((len(days) // 365, 12)),
        np.zeros(3),
        np.zeros(kinds + 1),
        np.zeros((3, types)),
    )
    state = _new_turbines(farm, lifetime)
    queue = np.empty(2 * farm.turbines, np.int64)
    room = np.empty((3, max(farm.numbers.max(), kinds + 1)), np.int64)
    _live(ledger, weather, days, farm, state, lifetime, queue, room, np.full(types, -(2**40)))
    ledger.totals[0] = state.age.sum()
    return ledger


@borrowing_kernel
def _live(
    ledger: Ledger,
    weather: Days,
    days: Ints,
    farm: Farm,
    state: _Turbines,
    lifetime: int,
    queue: Ints,
    room: Ints,
    arrival: Ints,
) -> None:
    """Simulate each day in turn.

    ``arrival`` is the first day of each type of vessel's last charter. The rows of ``room`` are
    each vessel's free seats, its free teams, and for each task the first vessel that may have room.
    """
    count, kinds, due = farm.turbines, len(farm.rates), 0
    for day in range(len(days)):
        due += day % 365 == farm.service_day
        free = farm.technicians
        for vessel in farm.order:
            now, charter = 24.0 * day + farm.shift_starts[vessel], farm.charter_days[vessel]
            waiting = _queue(farm, state, vessel, now, due, queue)
            if charter and waiting and day >= arrival[vessel] + charter:
                arrival[vessel] = day + farm.mobilisation_days[vessel]
                ledger.vessel_days[2, vessel] += farm.numbers[vessel]
            hired = not charter or arrival[vessel] <= day < arrival[vessel] + charter
            ledger.vessel_days[0, vessel] += hired * farm.numbers[vessel]
            if not waiting:
                continue
            first = 24.0 * day + weather.access[days[day], vessel, 0]
            last = 24.0 * day + weather.access[days[day], vessel, 1]
            cause = MOBILISATION if not hired else RESOURCES if last > first else WEATHER
            room[0, :], room[1, :], room[2, :] = farm.seats[vessel], farm.teams[vessel], 0
            for place in range(waiting):
                turbine = queue[place]
                task = kinds if state.task[turbine] == _RUNNING else state.task[turbine]
                if task < kinds:
                    _wait(ledger, weather, days, state, turbine, now, cause)
                if cause != RESOURCES or farm.crews[task] > free:
                    continue
                if task == kinds and state.failure[turbine] < first:
                    continue
                if _board(room, farm.numbers[vessel], farm.crews[task], task):
                    free -= farm.crews[task]
                    _work(ledger, weather, days, farm, state, turbine, first, last, lifetime)
            for boat in range(farm.numbers[vessel]):
                ledger.vessel_days[1, vessel] += room[1, boat] < farm.teams[vessel]
    end = 24.0 * len(days)
    for turbine in range(count):
        if state.task[turbine] == _RUNNING and state.failure[turbine] < end:
            _fail(farm, state, turbine)
        if state.task[turbine] == _RUNNING:
            state.age[turbine] += end - state.since[turbine]
        else:
            _wait(ledger, weather, days, state, turbine, end, SHIFT)
    ledger.totals[2] = due * count


@kernel
def _new_turbines(farm: Farm, lifetime: int) -> _Turbines:
    count, shape = farm.turbines, (farm.turbines, len(farm.rates))
    state = _Turbines(
        np.full(count, _RUNNING),
        np.full(count, SHIFT),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
        np.full(count, farm.hours[-1]),
        np.zeros(count, np.int64),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape, np.int64),
    )
    for turbine in range(count):
        for task in range(shape[1]):
            _draw(farm, state, turbine, task, lifetime)
        state.failure[turbine] = state.failure_ages[turbine].min()
    return state


@borrowing_kernel
def _draw(farm: Farm, state: _Turbines, turbine: int, task: int, lifetime: int) -> None:
    """Draw the age, in hours of operation, at which a turbine next has this class of failure."""
    key = draw_bits(draw_bits(farm.keys[task], lifetime), turbine)
    state.hazards[turbine, task] -= math.log(draw_uniform(key, state.draws[turbine, task]))
    state.draws[turbine, task] += 1
    years = (state.hazards[turbine, task] / farm.rates[task]) ** (1 / farm.shapes[task])
    state.failure_ages[turbine, task] = 8760 * years


@borrowing_kernel
def _fail(farm: Farm, state: _Turbines, turbine: int) -> None:
    task = state.failure_ages[turbine].argmin()
    state.task[turbine], state.cause[turbine] = task, SHIFT
    state.age[turbine] += state.failure[turbine] - state.since[turbine]
    state.since[turbine], state.work_left[turbine] = state.failure[turbine], farm.hours[task]


@borrowing_kernel
def _queue(farm: Farm, state: _Turbines, vessel: int, now: float, due: int, queue: Ints) -> int:
    """List a vessel's work: failures from the oldest, then services from the most overdue.

    The list goes into the first half of ``queue``. The second half is room for sorting.
    """
    task, failure, services, count = state.task, state.failure, state.services, 0
    for turbine in range(farm.turbines):
        if failure[turbine] <= now:
            if task[turbine] == _RUNNING:
                _fail(farm, state, turbine)
            if farm.vessels[task[turbine]] == vessel:
                queue[count], count = turbine, count + 1
    failed = count
    if failed > 1:
        _sort_by(failure, queue, 0, failed)
    if farm.vessels[-1] != vessel:
        return count
    for turbine in range(farm.turbines):
        if services[turbine] < due and task[turbine] == _RUNNING and state.since[turbine] <= now:
            queue[count], count = turbine, count + 1
    if count > failed + 1:
        _sort_by(services, queue, failed, count)
    return count


@borrowing_kernel
def _sort_by(keys: Floats | Ints, queue: Ints, first: int, stop: int) -> None:
    """Sort the turbines ``queue[first:stop]`` by their keys, keeping the order of equal ones.

    It is a merge sort, so that a backlog of n turbines costs n log n. Short runs are sorted by
    insertion, which is quicker for them.
    """
    for start in range(first, stop, _SHORT_RUN):
        for index in range(start + 1, min(start + _SHORT_RUN, stop)):
            turbine, at = queue[index], index
            while at > start and keys[queue[at - 1]] > keys[turbine]:
                queue[at], at = queue[at - 1], at - 1
            queue[at] = turbine
    spare, width = len(queue) // 2, _SHORT_RUN
    while width < stop - first:
        for start in range(first, stop - width, 2 * width):
            middle, end = start + width, min(start + 2 * width, stop)
            if keys[queue[middle - 1]] <= keys[queue[middle]]:
                continue
            for index in range(width):
                queue[spare + index] = queue[start + index]
            left, right, at = spare, middle, start
            while left < spare + width:
                if right < end and keys[queue[right]] < keys[queue[left]]:
                    queue[at], right = queue[right], right + 1
                else:
                    queue[at], left = queue[left], left + 1
                at += 1
        width *= 2


@borrowing_kernel
def _board(room: Ints, boats: int, crew: int, task: int) -> bool:
    """Put a team on the first vessel that has the seats and can serve one more turbine.

    Room only shrinks during a shift, so each task's search goes on where its last one ended.
    """
    boat = room[2, task]
    while boat < boats and (room[0, boat] < crew or room[1, boat] == 0):
        boat += 1
    room[2, task] = boat
    if boat == boats:
        return False
    room[0, boat] -= crew
    room[1, boat] -= 1
    return True


@borrowing_kernel
def _work(
    ledger: Ledger,
    weather: Days,
    days: Ints,
    farm: Farm,
    state: _Turbines,
    turbine: int,
    first: float,
    last: float,
    lifetime: int,
) -> None:
    """Book a team's day at a turbine: a repair, or a service if the turbine is running."""
    is_service = state.task[turbine] == _RUNNING
    task = len(farm.rates) if is_service else state.task[turbine]
    left = state.service_left if is_service else state.work_left
    done = left[turbine] <= last - first + 1e-6
    end = min(first + left[turbine], last)
    left[turbine] -= end - first
    ledger.done[task] += done
    if is_service:
        state.age[turbine] += first - state.since[turbine]
        state.failure[turbine] += end - first
        state.since[turbine] = end
        _book(ledger, weather, days, task, WORK, first, end)
        if done:
            state.services[turbine] += 1
            left[turbine] = farm.hours[task]
        return
    state.cause[turbine] = SHIFT
    _wait(ledger, weather, days, state, turbine, first, WORK)
    _wait(ledger, weather, days, state, turbine, end, SHIFT)
    if done:
        _draw(farm, state, turbine, task, lifetime)
        state.task[turbine] = _RUNNING
        state.failure[turbine] = end + max(
            state.failure_ages[turbine].min() - state.age[turbine], 0
        )


@borrowing_kernel
def _wait(
    ledger: Ledger, weather: Days, days: Ints, state: _Turbines, turbine: int, to: float, cause: int
) -> None:
    """Book a failed turbine's downtime until ``to``, and set the ``cause`` of what follows."""
    _book(
        ledger, weather, days, state.task[turbine], state.cause[turbine], state.since[turbine], to
    )
    state.since[turbine], state.cause[turbine] = to, cause


@borrowing_kernel
def _book(
    ledger: Ledger, weather: Days, days: Ints, task: int, cause: int, start: float, end: float
) -> None:
    ledger.downtime[task, cause] += end - start
    while start < end:
        day = int(start) // 24
        stop, energy = min(end, 24.0 * (day + 1)), weather.energy[days[day]]
        ledger.monthly[day // 365, weather.months[day % 365]] += stop - start
        ledger.totals[1] += _made_by(energy, stop - 24 * day) - _made_by(energy, start - 24 * day)
        start = stop


@borrowing_kernel
def _made_by(energy: Floats, time: float) -> float:
    hour = min(int(time), 23)
    return float(energy[hour] + (time - hour) * (energy[hour + 1] - energy[hour]))
