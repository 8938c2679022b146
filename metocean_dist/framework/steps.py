"""Which preparation steps a task runs, and the results that it keeps for later analyses.

Steps that one run can serve form a *family*, such as searches for the storms of hs above different
thresholds. See `PreparationStep.family`.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from metocean_dist.core.layout import Layout
from metocean_dist.framework.tile import PreparationStep

Group = frozenset[Hashable]
"""The families of one variant's steps. Variants with equal groups need the same results."""


def group_of(steps: Iterable[PreparationStep[Any]]) -> Group:
    """Give the `PreparationStep.family` of each of a variant's preparation steps."""
    return frozenset(step.family() for step in steps)


def covering(steps: Iterable[PreparationStep[Any]]) -> dict[Hashable, PreparationStep[Any]]:
    """Find, for each family of steps, the one step whose result serves all of its members."""
    widest: dict[Hashable, PreparationStep[Any]] = {}
    for step in steps:
        family = step.family()
        widest[family] = widest[family].cover(step) if family in widest else step
    return widest


@dataclass(frozen=True)
class NeededSteps:
    """The steps of one analysis: the `covering` step of each family, and the variants' groups."""

    widest: Mapping[Hashable, PreparationStep[Any]]
    groups: frozenset[Group]


class SharedSteps:
    """The steps of the analyses that run on one tile, one analysis after another.

    A family of steps is shared if several analyses need it, or variants of one analysis that
    differ in their other steps. Its result is kept until the last of those analyses is done.
    """

    def __init__(self, analyses: Sequence[NeededSteps]) -> None:
        self._widest = covering(step for each in analyses for step in each.widest.values())
        uses = Counter(family for each in analyses for group in each.groups for family in group)
        self._last_user = {
            family: position
            for position, each in enumerate(analyses)
            for family in each.widest
            if uses[family] > 1
        }
        self._results: dict[Hashable, dict[Hashable, Any]] = {}

    def serving(self, step: PreparationStep[Any]) -> PreparationStep[Any]:
        """Give the widest step of this step's family, which is run in its place."""
        return self._widest.get(step.family(), step).cover(step)

    def results_for(self, step: PreparationStep[Any]) -> dict[Hashable, Any] | None:
        """Give the place where this step's result is kept, or None if the step is not shared."""
        if (family := step.family()) not in self._last_user:
            return None
        return self._results.setdefault(family, {})

    def release(self, position: int) -> None:
        """Drop the results that no analysis after the one at this position needs."""
        for family, last in self._last_user.items():
            if last == position:
                self._results.pop(family, None)

    def site_bytes(self, layout: Layout) -> int:
        """Give the bytes that the kept results of all shared steps take for one site."""
        return sum(self._widest[family].site_bytes(layout) for family in self._last_user)
