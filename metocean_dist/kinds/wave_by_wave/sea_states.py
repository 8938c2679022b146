"""Sorting a site's samples into calms, sea states with a spectrum, JONSWAP seas and gaps."""

from collections.abc import Iterator

import numpy as np

from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array
from metocean_dist.kernels.compiler import Floats
from metocean_dist.kinds.wave_by_wave.spectra import SHORTEST_PEAK, Bands
from metocean_dist.methods.waves import simulation

_CALM = 0.01  # m: an Hs this near to zero has no waves, and needs no period or direction
_SLIGHT = 0.25  # m: up to this Hs, a period of zero says that there are no waves
_HIGHEST_HS, _LONGEST_PEAK = 30, 60  # m and s: a larger value is a code, or is in other units
_INCOMPLETE = 0.01  # the share of the sea states that may lack a period or a direction
_DISAGREEMENT = 0.1  # the relative root mean square difference allowed between Hm0 and Hs

SPECTRA_AT_ONCE = 256
"""The number of spectra that are integrated at a time, which bounds the memory."""


class SeaStates:
    """One site's samples, and which of them are ``calm``, ``spectral`` or ``parametric`` (JONSWAP).

    A sample that is none of the three is a gap.

    Args:
        hs: The significant wave heights in m, or NaN throughout if there are only spectra.
        tp: The peak periods in s, likewise.
        directions: The directions in degrees, or None to take the mean directions of the spectra.
        spectra: The hindcast's spectra ``(time, ...)`` with their bands, if it has any.
    """

    def __init__(
        self, hs: Floats, tp: Floats, directions: Array | None, spectra: tuple[Array, Bands] | None
    ) -> None:
        self.hs, self.tp, self._spectra = hs, tp, spectra
        self.hm0, self.damaged = np.full(len(hs), np.nan), np.zeros(len(hs), bool)
        from_spectra = directions is None
        if directions is None:
            directions = np.full(len(hs), np.nan)
        for piece, values, bands in self._pieces():
            self.hm0[piece] = 4 * np.sqrt(bands.variances(values).sum(axis=1))
            some = ~np.isnan(values.reshape(len(values), -1)).all(axis=1)
            self.damaged[piece] = some & np.isnan(self.hm0[piece])
            if from_spectra:
                directions[piece] = bands.mean_directions(values)
        self.directions = np.where(np.abs(directions) <= 720, directions, np.nan)
        self.height = np.where(np.isnan(self.hm0), self.hs, self.hm0)
        self.calm, self.spectral = np.abs(self.height) <= _CALM, self.hm0 > _CALM
        self.calm |= (np.abs(self.tp) < SHORTEST_PEAK) & (self.hs <= _SLIGHT) & np.isnan(self.hm0)
        self.parametric = np.isnan(self.hm0) & (self.hs > _CALM) & (self.tp >= SHORTEST_PEAK)
        self.valid = self.calm | self.spectral | self.parametric

    def _pieces(self) -> Iterator[tuple[slice, Array, Bands]]:
        if self._spectra is not None:
            values, bands = self._spectra
            for start in range(0, len(values), SPECTRA_AT_ONCE):
                piece = slice(start, start + SPECTRA_AT_ONCE)
                yield piece, values[piece], bands

    def spectra(self) -> Iterator[tuple[int, simulation.Spectrum]]:
        """Yield the position and the spectrum of each ``spectral`` sample."""
        for piece, spectra, bands in self._pieces():
            variances = bands.variances(spectra)
            for at in np.flatnonzero(self.spectral[piece]).tolist():
                yield piece.start + at, bands.spectrum(variances[at])

    def possible(self) -> bool:
        """Tell whether all heights and periods that would be used are physically possible."""
        impossible = (self.height < -_CALM) | (self.height > _HIGHEST_HS)
        return not (impossible | (self.parametric & (self.tp > _LONGEST_PEAK))).any()

    def warnings(self, directed: bool) -> int:
        """Warn if sea states lack a period or a needed direction, or if Hm0 differs from Hs."""
        rough = (self.height > _CALM) & ~self.calm
        lacking = rough & (~self.valid | (directed & np.isnan(self.directions))) | self.damaged
        weights = np.where(rough, self.height, 0) ** 4
        incomplete = lacking.sum() > _INCOMPLETE * rough.sum()
        incomplete |= weights[lacking].sum() > _INCOMPLETE * weights.sum()
        both = (self.hm0 >= 0) & (self.hs >= 0) & (self.hs <= _HIGHEST_HS)
        hs, hm0 = self.hs[both], self.hm0[both]
        differ = ((hm0 - hs) ** 2).sum() > _DISAGREEMENT**2 * (hs**2).sum()
        return int(
            flag(incomplete, WarningFlag.INCOMPLETE_SEA_STATES)
            | flag(differ, WarningFlag.SPECTRA_DISAGREE)
        )
