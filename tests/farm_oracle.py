"""A wind farm's life as a queue of events. It shares only rules and draws with the package."""

import hashlib
import heapq
import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

KNOT = 1.852


def split_mix(key, position):
    bits = (key + 0x9E3779B97F4A7C15 * (position + 1)) % 2**64
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB % 2**64
    return bits ^ (bits >> 31)


def failure_ages(seed, name, failure, lifetime, turbine):
    """The hours of operation at which a turbine has the failures of one class."""
    key = int.from_bytes(hashlib.sha256(f"{seed}:failures: {name}".encode()).digest()[:8])
    key, hazard = split_mix(split_mix(key, lifetime), turbine), 0
    for draw in itertools.count():
        hazard -= math.log(((split_mix(key, draw) >> 12) + 0.5) / 2**52)
        yield 8760 * (hazard / failure["rate"]) ** (1 / failure.get("shape", 1))


@dataclass
class Turbine:
    ages: dict
    next_ages: dict = field(default_factory=dict)
    age: float = 0
    up_since: float = 0
    fault: str | None = None
    failed_at: float = 0
    repair_left: float = 0
    service_done: float = 0
    services: int = 0
    busy: bool = False
    run: int = 0  # counts its starts, so that a failure that a stop has put off is ignored
    log: list = field(default_factory=lambda: [(0, None, None)])


class Life:
    """``farm`` has the job's keys, and ``weather`` hourly arrays for the whole life."""

    def __init__(self, farm, weather, power, seed, lifetime):
        self.farm, self.weather, self.power = farm, weather, power
        self.events, self.order, self.end = [], itertools.count(), 8760 * farm["years"]
        self.done, self.hire, self.work, self.charters = Counter(), Counter(), Counter(), Counter()
        self.services_due, self.free, self.hired = 0, 0, {}
        self.turbines = [
            Turbine(
                {n: failure_ages(seed, n, f, lifetime, at) for n, f in farm["failures"].items()}
            )
            for at in range(farm["turbines"])
        ]
        for turbine in self.turbines:
            turbine.next_ages = {name: next(ages) for name, ages in turbine.ages.items()}
            self.start(0, turbine)
        vessels = farm["vessels"]
        for day in range(365 * farm["years"]):
            self.at(24 * day, self.new_day, rank=1)
            for name in sorted(vessels, key=lambda n: ("charter_days" not in vessels[n], n)):
                self.at(
                    24 * day + vessels[name].get("shift", farm["shift"])[0],
                    self.shift,
                    name,
                    rank=1,
                )
        while self.events and self.events[0][0] <= self.end:
            now, _, _, action, arguments = heapq.heappop(self.events)
            action(now, *arguments)

    def at(self, time, action, *arguments, rank=0):
        heapq.heappush(self.events, (time, rank, next(self.order), action, arguments))

    def start(self, now, turbine):
        turbine.up_since, turbine.fault, turbine.busy = now, None, False
        turbine.run += 1
        turbine.log.append((now, None, None))
        self.at(self.next_failure(turbine), self.fail, turbine, turbine.run)

    def next_failure(self, turbine):
        return turbine.up_since + min(turbine.next_ages.values()) - turbine.age

    def stop(self, now, turbine, task, cause):
        turbine.age += now - turbine.up_since
        turbine.run += 1
        turbine.log.append((now, task, cause))

    def fail(self, now, turbine, run):
        if run == turbine.run:
            turbine.fault, turbine.failed_at = (
                min(turbine.next_ages, key=turbine.next_ages.get),
                now,
            )
            turbine.repair_left = self.farm["failures"][turbine.fault]["hours"]
            self.stop(now, turbine, turbine.fault, "shift")

    def new_day(self, now):
        self.free = self.farm["technicians"]
        self.services_due += now % 8760 == 24 * 90  # the first of April

    def shift(self, now, name):
        farm, vessel, day = self.farm, self.farm["vessels"][name], int(now // 24)
        failed = [
            t for t in self.turbines if t.fault and farm["failures"][t.fault]["vessel"] == name
        ]
        queue = sorted(failed, key=lambda turbine: turbine.failed_at)
        if farm["service"]["vessel"] == name:
            idle = [t for t in self.turbines if not t.fault and not t.busy]
            queue += sorted(
                (t for t in idle if t.services < self.services_due), key=lambda t: t.services
            )
        hired = True
        if "charter_days" in vessel:
            if queue and day >= self.hired.get(name, range(0)).stop:
                first = day + vessel["mobilisation_days"]
                self.hired[name] = range(first, first + vessel["charter_days"])
                self.charters[name] += vessel["number"]
            hired = day in self.hired.get(name, ())
        self.hire[name] += hired * vessel["number"]
        hours, boats = self.hours_on_site(vessel, day), [[] for _ in range(vessel["number"])]
        for turbine in queue:
            crew = (farm["failures"][turbine.fault] if turbine.fault else farm["service"])[
                "technicians"
            ]
            roomy = [
                b for b in boats if len(b) < vessel["teams"] and sum(b) + crew <= vessel["seats"]
            ]
            cause = "mobilisation" if not hired else "weather" if not hours else "resources"
            goes = cause == "resources" and roomy and crew <= self.free
            if turbine.fault:
                turbine.log.append((now, turbine.fault, "shift" if goes else cause))
            elif goes and self.next_failure(turbine) < hours[0]:
                continue
            if goes:
                roomy[0].append(crew)
                self.free, turbine.busy = self.free - crew, True
                self.at(hours[0], self.repair if turbine.fault else self.serve, turbine, hours[1])
        self.work[name] += sum(map(bool, boats))

    def hours_on_site(self, vessel, day):
        def workable(hour):
            return all(self.weather[n][hour] <= limit for n, limit in vessel["limits"].items())

        def transit(hours):
            left, time = 0 if vessel.get("offshore") else self.farm["distance"], 0
            for hour in hours if left else ():
                table = vessel.get("speed_table") or {"hs": [0], "speed": [vessel["speed"]]}
                speed = KNOT * np.interp(self.weather["hs"][hour], table["hs"], table["speed"])
                time, left = time + min(left / speed, 1), max(left - speed, 0)
            return time + self.farm["transfer"]

        hours = range(*(24 * day + hour for hour in vessel.get("shift", self.farm["shift"])))
        runs = [list(run) for calm, run in itertools.groupby(hours, workable) if calm]
        if window := max(runs, key=len, default=None):
            first, last = window[0] + transit(window), window[-1] + 1 - transit(window[::-1])
            return (first, last) if last - first >= 1 else None
        return None

    def repair(self, now, turbine, last):
        hours = min(turbine.repair_left, last - now)
        turbine.repair_left -= hours
        turbine.log += [(now, turbine.fault, "work"), (now + hours, turbine.fault, "shift")]
        if turbine.repair_left < 1e-6:
            self.done[turbine.fault] += 1
            turbine.next_ages[turbine.fault] = next(turbine.ages[turbine.fault])
            self.at(now + hours, self.start, turbine)

    def serve(self, now, turbine, last):
        hours = min(self.farm["service"]["hours"] - turbine.service_done, last - now)
        self.stop(now, turbine, "service", "work")
        turbine.service_done += hours
        if turbine.service_done > self.farm["service"]["hours"] - 1e-6:
            turbine.services, turbine.service_done = turbine.services + 1, 0
            self.done["service"] += 1
        self.at(now + hours, self.start, turbine)

    def stops(self):
        """Every stretch of downtime: its start, end, task and cause."""
        for turbine in self.turbines:
            for (start, task, cause), (end, *_) in itertools.pairwise([*turbine.log, (self.end,)]):
                if task:
                    yield start, end, task, cause

    def lost_energy(self):
        made = np.append(0, self.power.cumsum())
        ends = np.interp([stop[:2] for stop in self.stops()], np.arange(len(made)), made)
        return np.diff(ends).sum()

    def downtime_in(self, first, last):
        return sum(max(min(end, last) - max(start, first), 0) for start, end, *_ in self.stops())
