"""A hindcast's own wave spectra: finding them, reading their units, and integrating them."""

import math
import re
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from metocean_dist.core.errors import InputError
from metocean_dist.core.layout import Array, Layout
from metocean_dist.kernels.compiler import Floats
from metocean_dist.methods.waves.simulation import STEPS_A_PEAK_PERIOD, Spectrum

FrequencyUnits = Literal["Hz", "rad/s"]

SHORTEST_PEAK = 0.5
"""The shortest peak period that is resolved, in s. It bounds a simulation's time and memory."""

_FREQUENCY, _DIRECTION = ("frequency", "freq"), ("direction", "dir")
_NAMES = {"efth", "ef", "spec", "spectrum", "d2fd", "spectral_wave_density"}
_STANDARD_NAME = r"sea_surface_wave_(directional_)?variance_spectral_density"
_FREQUENCY_UNITS = {"Hz": r"hz|hertz|/s|s-1", "rad/s": r"rad(/s|s-1)"}
_TAIL = 1.05 ** np.arange(1, 96)  # edges of the added bands, as multiples of the last given edge
_STEPS_A_RIPPLE = 12  # time steps in the period above which 90% of the second moment lies
_OR_JONSWAP = "For JONSWAP instead, give spectrum = false."


def find_spectrum(layout: Layout) -> str | None:
    """Find the variable that looks like a wave spectrum. One without directions is preferred."""
    found: dict[int, list[str]] = {}
    for name, field in layout.fields.items():
        named = name.lower() in _NAMES and bool(field.extra or "hs" not in layout.fields)
        stated = re.fullmatch(_STANDARD_NAME, str(field.attrs.get("standard_name")))
        dense = {*field.extra} & {*_FREQUENCY} and _density_denominators(
            str(field.attrs.get("units"))
        ) is not None
        if named or stated or dense:
            found.setdefault(len(field.extra), []).append(name)
    first, *others = found[min(found)] if found else [None]
    if others:
        raise InputError(
            f"both '{first}' and '{others[0]}' could be the wave spectrum. Choose one, as in "
            f'spectrum = "{first}". {_OR_JONSWAP}'
        )
    return first


@dataclass(frozen=True)
class Bands:
    """The frequency bands of a spectrum, and the factors that turn its densities into variances.

    Attributes:
        order: The positions of the given frequencies, from the lowest to the highest.
        centres: Those frequencies in Hz.
        edges: The edges of the bands in Hz, midway between the centres, and then those of the tail.
        factors: The factor from each stored value to its band's variance in m2.
        tail: The variances of the added f^-5 tail's bands, over that of the last given band.
        direction_axis: The axis of directions in the values ``(time, ...)``, if they have one.
        bearings: Where the waves of each direction come from, in radians, if that is stated.
    """

    order: Array
    centres: Floats
    edges: Floats
    factors: Floats
    tail: Floats
    direction_axis: int | None
    bearings: Floats | None

    @classmethod
    def of(cls, layout: Layout, name: str, units: FrequencyUnits | None, tail: bool) -> Self:
        """Read a spectrum's axes and units, and raise an `InputError` if they are unclear."""
        frequency, direction = _dimensions(layout, name)
        given, axis_units = _frequencies(layout, frequency, units)
        order = np.argsort(given)
        centres = given[order]
        middles = (centres[1:] + centres[:-1]) / 2
        first, last = 2 * centres[[0, -1]] - middles[[0, -1]]
        edges = np.concatenate([[max(first, 0)], middles, [last]])
        factors = np.diff(edges) * _density_factor(layout, name, axis_units, direction)
        beyond = last * _TAIL if tail else np.empty(0)
        # The integral of (f / centre)^-5, which continues the last density.
        integrals = -np.diff((centres[-1] / np.append(last, beyond)) ** 4) * centres[-1] / 4
        return cls(
            order,
            centres,
            np.append(edges, beyond),
            factors,
            integrals / (last - edges[-2]),
            1 + list(layout.fields[name].extra).index(direction) if direction else None,
            _bearings(layout, direction) if direction else None,
        )

    def variances(self, values: Array) -> Floats:
        """Compute the variance ``(time, band)`` in m2, including the bands of the tail.

        A spectrum with a missing or a clearly negative value gives NaN in all bands.
        """
        flat = values.reshape(len(values), -1)
        # Packing leaves values just under zero; codes such as -999 lie far under it.
        usable = flat.min(axis=1) >= -1e-3 * np.maximum(flat.max(axis=1), 1e-3)
        values = np.maximum(values, 0, dtype=np.float64)
        if self.direction_axis:
            values = values.sum(axis=self.direction_axis)
        given = np.where(usable[:, None], values[:, self.order] * self.factors, np.nan)
        return np.concatenate([given, given[:, -1:] * self.tail], axis=1)

    def mean_directions(self, values: Array) -> Floats:
        """Compute the variance-weighted direction (from) in degrees. It needs ``bearings``."""
        assert self.bearings is not None
        by_band = np.moveaxis(values, self.direction_axis or 0, 1)[..., self.order]
        energy = (by_band * self.factors).sum(axis=2)
        east, north = ((energy * part(self.bearings)).sum(axis=1) for part in (np.sin, np.cos))
        clear = np.hypot(east, north) > 1e-6 * energy.sum(axis=1)
        return np.where(clear, np.degrees(np.arctan2(east, north)), np.nan)

    def spectrum(self, variances: Floats) -> Spectrum:
        """Make one sea state's spectrum, with a time step that resolves a short sea on a swell."""
        peak = self.centres[np.argmax(variances[: len(self.factors)] / self.factors)]
        second = np.cumsum(variances * (self.edges[1:] + self.edges[:-1]) ** 2)
        ripple = self.edges[1 + second.searchsorted(0.9 * second[-1])]
        rate = max(STEPS_A_PEAK_PERIOD * peak, _STEPS_A_RIPPLE * ripple)
        step = max(1 / rate, SHORTEST_PEAK / STEPS_A_PEAK_PERIOD)
        return Spectrum(self.edges, np.append(0, np.cumsum(variances)), step)


def _dimensions(layout: Layout, name: str) -> tuple[str, str | None]:
    field = layout.fields[name]
    frequency, direction = (
        next((dim for dim in field.extra if dim in usual), None)
        for usual in (_FREQUENCY, _DIRECTION)
    )
    if frequency is None or not field.timed:
        raise InputError(
            f"the spectrum '{name}' needs the dimensions time and 'frequency' (or 'freq'). Rename "
            f"its dimensions in the input. {_OR_JONSWAP}"
        )
    if others := [dim for dim in field.extra if dim not in (frequency, direction)]:
        raise InputError(
            f"the spectrum '{name}' has the further dimension '{others[0]}'. If that holds "
            "directions, rename it to 'direction'; if sites, put the other variables on them too. "
            f"{_OR_JONSWAP}"
        )
    return frequency, direction


def _axis(layout: Layout, dim: str) -> Floats:
    if dim not in layout.coords or layout.coords[dim].dtype.kind not in "fiu":
        raise InputError(f"the spectrum's '{dim}' has no numbers as its coordinate. Add them.")
    return np.asarray(layout.coords[dim].to_numpy(), np.float64)


def _frequencies(layout: Layout, dim: str, units: str | None) -> tuple[Floats, str]:
    """Read the frequencies in Hz, and the unit in which the hindcast gives them."""
    values, stated = _axis(layout, dim), str(layout.coords[dim].attrs.get("units", ""))
    known = (
        k for k, spelt in _FREQUENCY_UNITS.items() if re.fullmatch(spelt, _normalise_units(stated))
    )
    if (found := units or next(known, None)) is None:
        has = f"the unknown units '{stated}'" if stated else "no units"
        raise InputError(
            f"the spectrum's '{dim}' has {has}. "
            f'Give frequency_units = "Hz" or "rad/s". {_OR_JONSWAP}'
        )
    hertz = values / (2 * math.pi if found == "rad/s" else 1)
    if not (
        len(np.unique(hertz)) == len(hertz) > 2 and 0 <= hertz.min() < 0.3 and hertz.max() < 50
    ):
        raise InputError(
            f"the spectrum's '{dim}' does not hold three or more different frequencies of sea "
            f"waves in {found}. Give it the frequencies, not their numbers or periods. "
            f"{_OR_JONSWAP}"
        )
    return hertz, found


def _normalise_units(units: str) -> str:
    text = re.sub(r"[\s_.*^·(){}]", "", units.lower().translate(str.maketrans("²⁻¹", "2-1")))
    for short, spelt in (
        ("m", "met(er|re)s?"),
        ("s", "sec(ond)?s?"),
        ("rad", "radians?(?!-1)|radian"),
        ("deg", "degrees?|degr(?!ad)|°"),
    ):
        text = re.sub(spelt, short, text)
    return text.removeprefix("1")


def _density_denominators(units: str) -> list[str] | None:
    """List what the m2 of a density are divided by: ``s`` (for 1/s) or ``hz``, and any angles."""
    # The brackets of m2/(Hz deg) have been removed, so the slash applies to both units.
    match = re.fullmatch(
        r"(?:m2|mm)(s|/hz|hz-1)((?:/?(?:rad|deg)(?:-[12]|2)?)*)", _normalise_units(units)
    )
    if not match:
        return None
    angles = re.findall(r"(rad|deg)-?(\d?)", match[2])
    return [match[1].strip("/-1"), *(a for a, power in angles for _ in range(int(power or 1)))]


def _density_factor(layout: Layout, name: str, frequency: str, direction: str | None) -> float:
    """Find the factor that turns the values, summed over any directions, into m2/Hz."""
    stated = layout.fields[name].attrs.get("units")
    per = _density_denominators(str(stated)) or ["unknown"]
    factor = 1.0
    if per[0] == "s" and frequency == "rad/s":
        # Over rad/s, m2 s alone might be per Hz or per rad/s.
        per = per if "rad" in per else ["unknown", "rad"]
        per.remove("rad")
        factor = 2 * math.pi
    if per[0] == "unknown" or len(per) != 1 + bool(direction):
        angles = ("", "") if not direction else (" rad-1", " degree-1")
        per_radian = f', or "m2 s rad-1{angles[1]}" if per rad/s' if frequency == "rad/s" else ""
        per_degree = f', or "m2 Hz-1{angles[1]}"' if direction else ""
        raise InputError(
            f"the spectrum '{name}' has {f'the units {stated!r}' if stated else 'no units'}, which "
            f"does not say what it is a density per, over {frequency}"
            f"{' and directions' if direction else ''}. State that for the hindcast, as in "
            f'units = {{ {name} = "m2 Hz-1{angles[0]}" }}{per_degree}{per_radian}. A logarithm '
            f"must be undone first. {_OR_JONSWAP}"
        )
    if direction:
        factor *= (2 * math.pi if per[1] == "rad" else 360) / len(_directions(layout, direction))
    return factor


def _directions(layout: Layout, dim: str) -> Floats:
    """Read the directions in radians. Their spacing shows whether the file has them in degrees."""
    values = _axis(layout, dim)
    for turn in (360, 2 * math.pi) if len(values) > 3 else ():
        if np.allclose(np.diff(np.sort(values % turn)), turn / len(values), rtol=0.01):
            return values * (2 * math.pi / turn)
    raise InputError(
        f"the spectrum's '{dim}' is not evenly spread over the whole circle, each direction once. "
        f"Integrate the spectrum over it first. {_OR_JONSWAP}"
    )


def _bearings(layout: Layout, dim: str) -> Floats | None:
    stated = re.search(r"_(from|to)_direction", str(layout.coords[dim].attrs.get("standard_name")))
    return _directions(layout, dim) + math.pi * (stated[1] == "to") if stated else None
