"""One site's sea states for ``wave_by_wave``: calm, with a spectrum, parametric or missing."""

from collections.abc import Iterator

import numpy as np

from metocean_dist.core.flags import WarningFlag, flag
from metocean_dist.core.layout import Array, Arrays
from metocean_dist.kinds.wave_by_wave.fatigue_settings import FatigueSettings
from metocean_dist.kinds.wave_by_wave.spectra import SHORTEST_PEAK, Bands
from metocean_dist.methods.waves import simulation

_CALM = 0.01  # m: an Hs this near to zero has no waves, and needs no period or direction
_SLIGHT = 0.25  # m: up to this Hs, a period of zero says that there are no waves
_HIGHEST_HS, _LONGEST_PEAK = 30, 60  # beyond which a value is a code, or in other units
_INCOMPLETE, _DISAGREEMENT = 0.01, 0.1
SPECTRA_AT_ONCE = 256


class SeaStates:
    """One site's samples, and which of them are calm, ``spectral`` or ``parametric``.

    A sample that is none of the three is a gap.
    """

    def __init__(self, settings: FatigueSettings, bands: Bands | None, values: Arrays) -> None:
        self._bands, self._spectra = bands, values.get(str(settings.spectrum))
        nothing = np.full(len(next(iter(values.values()))), np.nan)
        self.hs = np.asarray(values.get(settings.variable, nothing), np.float64)
        self.tp = settings.period("tp", values) if settings.period_names else nothing
        self.hm0, self.damaged = nothing.copy(), np.zeros(len(nothing), bool)
        own_direction = settings.direction == settings.spectrum
        directions = (
            nothing.copy() if own_direction else values.get(str(settings.direction), nothing)
        )
        for piece, spectra, bands in self._pieces():
            self.hm0[piece] = 4 * np.sqrt(bands.variances(spectra).sum(axis=1))
            some = ~np.isnan(spectra.reshape(len(spectra), -1)).all(axis=1)
            self.damaged[piece] = some & np.isnan(self.hm0[piece])
            if own_direction:
                directions[piece] = bands.mean_directions(spectra)
        self.directions = np.where(np.abs(directions) <= 720, directions, np.nan)
        self.height = np.where(np.isnan(self.hm0), self.hs, self.hm0)
        self.calm, self.spectral = np.abs(self.height) <= _CALM, self.hm0 > _CALM
        self.calm |= (np.abs(self.tp) < SHORTEST_PEAK) & (self.hs <= _SLIGHT) & np.isnan(self.hm0)
        self.parametric = np.isnan(self.hm0) & (self.hs > _CALM) & (self.tp >= SHORTEST_PEAK)
        self.valid = self.calm | self.spectral | self.parametric

    def _pieces(self) -> Iterator[tuple[slice, Array, Bands]]:
        if self._bands and self._spectra is not None:
            for start in range(0, len(self._spectra), SPECTRA_AT_ONCE):
                piece = slice(start, start + SPECTRA_AT_ONCE)
                yield piece, self._spectra[piece], self._bands

    def spectra(self) -> Iterator[tuple[int, simulation.Spectrum]]:
        """The ``spectral`` samples with their spectra."""
        for piece, spectra, bands in self._pieces():
            variances = bands.variances(spectra)
            for at in np.flatnonzero(self.spectral[piece]).tolist():
                yield piece.start + at, bands.spectrum(variances[at])

    def possible(self) -> bool:
        """Whether nature can give every height and period that is to be used."""
        impossible = (self.height < -_CALM) | (self.height > _HIGHEST_HS)
        return not (impossible | (self.parametric & (self.tp > _LONGEST_PEAK))).any()

    def warnings(self, directed: bool) -> int:
        """What is amiss with the input."""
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
