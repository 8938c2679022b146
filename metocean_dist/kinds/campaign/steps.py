"""The steps of a campaign, and when each part of it can end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from metocean_dist.core.layout import Array, TimeAxis
from metocean_dist.core.settings import Number, Settings, Unit
from metocean_dist.kernels.compiler import Counts
from metocean_dist.kernels.maintenance.campaign import pausing_ends, samples_ahead, unbroken_ends
from metocean_dist.kinds.campaign.alpha import Factor
from metocean_dist.methods.limits import Limit, OneLimit
from metocean_dist.methods.workability import meets

_Hour = Annotated[Number, Field(ge=0, le=24)]
_Hours = Annotated[Number, Field(gt=0, le=8760), Unit("h")]


class Step(Settings):
    """One operation, which is done once for each unit."""

    name: str = Field(min_length=1, description="The step's label in the results.")
    duration: _Hours = Field(description="How long the work takes, without waiting.")
    limits: OneLimit = Field(
        {},
        description="The step's weather limits, such as { hs = 1.5 }. Without any, it never waits.",
    )
    window: _Hours | None = Field(
        None,
        description=(
            "How long the weather must stay workable for the step to begin or resume. By default "
            "this is the step's duration, or one time step if the step is pausable."
        ),
    )
    pausable: StrictBool = Field(
        False, description="If true, the work may stop in bad weather and go on later."
    )
    follows: StrictBool = Field(
        False,
        description=(
            "If true, the step must begin as soon as the step before it ends, so the two wait for "
            "one weather window."
        ),
    )
    hours: Annotated[tuple[_Hour, _Hour] | None, Unit("h")] = Field(
        None,
        description=(
            "The hours of the day between which the step may be worked on, on the local clock, "
            "such as [7, 19] or [22, 6]. By default work goes on round the clock."
        ),
    )
    alpha: Factor | None = Field(
        None, description="An alpha factor for this step, in place of the campaign's alpha."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.pausable and (self.window or self.duration) < self.duration:
            raise ValueError(f"'{self.name}' lasts longer than its window. Lengthen window.")
        if self.hours and self.hours[0] == self.hours[1]:
            raise ValueError(
                f"'{self.name}' has no working hours. Leave hours out to work round the clock."
            )
        return self


@dataclass(frozen=True)
class Part:
    """Steps that follow each other without a break, or one that can pause, with their limits."""

    steps: Sequence[Step]
    limits: Sequence[Limit]

    def needs(self, time: TimeAxis) -> list[int]:
        """Give the number of samples that each step's work takes."""
        return [int(time.samples(step.duration)) for step in self.steps]

    def windows(self, time: TimeAxis) -> list[int]:
        """Give the number of workable samples that must lie ahead for each step to begin."""
        hours = (step.window or (0 if step.pausable else step.duration) for step in self.steps)
        return [int(time.samples(each)) for each in hours]

    def overhang(self, time: TimeAxis) -> int:
        """Give the number of samples by which the part's windows can reach past its end."""
        needs = self.needs(time)
        if self.steps[0].pausable:
            return self.windows(time)[0] - 1
        return int((np.cumsum(needs) - needs + self.windows(time)).max()) - sum(needs)

    def fits_its_hours(self, time: TimeAxis) -> bool:
        """Tell whether the working hours leave room for the part in perfect weather."""
        steps = [s.model_copy(update={"duration": 1e-3}) if s.pausable else s for s in self.steps]
        hours = 48 + sum(step.duration + (step.window or 0) for step in steps)
        calm = replace(time, size=int(hours / time.step_hours) + 2 * len(steps))
        return bool(Part(steps, [{}] * len(steps)).ends({}, calm)[0] <= calm.size)

    def ends(self, series: Mapping[str, Array], time: TimeAxis) -> Counts:
        """Give, for each sample at which the part could be ready to begin, when it ends."""
        may_begin, offset = np.ones(time.size, bool), 0
        each = zip(self.steps, self.limits, self.needs(time), self.windows(time), strict=True)
        for step, limit, need, window in each:
            ahead = samples_ahead(meets(series, limit) & _in_hours(step, time))
            if step.pausable:
                return pausing_ends(ahead, window, need)
            fits = ahead[offset : time.size] >= window
            may_begin[: len(fits)] &= fits
            may_begin[len(fits) :], offset = False, offset + need
        return unbroken_ends(may_begin, offset)


def _in_hours(step: Step, time: TimeAxis) -> Array:
    """Find the samples that lie wholly within the step's working hours."""
    if not step.hours:
        return np.ones(time.size, bool)
    first, last = (round(3600 * hour) for hour in step.hours)
    seconds, length = int(time.step.total_seconds()), (last - first) % 86400 or 86400
    clock = int((time.start - time.start.floor("D")).total_seconds())
    since = (clock - first + seconds * np.arange(86400 // seconds)) % 86400
    return np.resize((since + seconds <= length) | (length == 86400), time.size)
