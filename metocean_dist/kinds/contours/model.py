"""The joint distribution, as a map between sea states and two standard normal variables."""

import math
from dataclasses import dataclass

import numpy as np

from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats, Ints
from metocean_dist.kinds.contours.conditional import Conditional
from metocean_dist.kinds.contours.marginal import Weibull


@dataclass(frozen=True)
class Model:
    """The distribution of the first variable, and that of the second given the first."""

    marginal: Weibull
    conditional: Conditional

    def parameters(self) -> dict[str, float]:
        """The nine parameters, by the names of their outputs."""
        a, b = self.conditional.a, self.conditional.b
        names = ("a0", "a1", "a2", "b0", "b1", "b2")
        return self.marginal._asdict() | dict(zip(names, (*a, *b), strict=True))

    def circles(self, radii: Floats, angles: Floats) -> tuple[Floats, Floats]:
        """Both variables ``(radius, angle)`` along circles. The first is largest at the angle 0."""
        first = self.marginal.value(radii[:, None] * np.cos(angles))
        centre, spread = self.conditional.centre_and_spread(first)
        reduced = self.conditional.reduced(radii[:, None] * np.sin(angles))
        return first, np.exp(centre + spread * reduced)

    def far_states(self, first: Array, second: Array, radius: float) -> tuple[Ints, Floats, Floats]:
        """The places and normal values of all states beyond a radius, and of some others.

        Those in the square inside that circle are left out before the costly step.
        """
        first = first.astype(np.float64)
        centre, spread = self.conditional.centre_and_spread(first)
        reduced = (np.log(second, dtype=np.float64) - centre) / spread
        sides = np.array([-radius, radius]) / math.sqrt(2)
        (left, right), (low, high) = self.marginal.value(sides), self.conditional.reduced(sides)
        far = np.flatnonzero(
            ~((first > left) & (first < right) & (reduced > low) & (reduced < high))
        )
        return far, self.marginal.normal(first[far]), self.conditional.normal(reduced[far])
