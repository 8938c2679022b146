"""Apply the keys ``spikes``, ``long_zeros`` and ``stuck_values`` of ``quality``."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from metocean_dist.core.counts import Count, no_counts
from metocean_dist.core.errors import InputError
from metocean_dist.core.faults import ACCEPTED, ICE, KINDS, accepted_kinds, is_checked, screen
from metocean_dist.core.layout import Array, Field, Window
from metocean_dist.hindcast.options import QualityOptions
from metocean_dist.hindcast.source import Need, Reading, Source

_COUNTS = {"spikes": Count.SPIKE, "long_zeros": Count.LONG_ZERO, "stuck_values": Count.STUCK}
_ICE_ATTRS = {"long_name": "1 while the significant wave height stays at zero", "units": "1"}


def with_fault_keys(source: Source) -> Source:
    """Return a source that removes, accepts or marks faults, if ``quality`` asks for any of it."""
    quality = source.options.quality
    if quality is None:
        return source
    is_default = all(getattr(quality, kind) == "warn" for kind in KINDS)
    if is_default and not any(_accepted(quality, name) for name in source.layout.fields):
        return source
    return _FaultKeysSource(source, quality)


def _accepted(quality: QualityOptions, name: str) -> list[str]:
    """Return the kinds of fault of which a variable is not to warn."""
    hours = quality.stuck_hours
    accepts_stuck = (hours.get(name) if isinstance(hours, dict) else hours) == 0
    kinds = [kind for kind in KINDS if getattr(quality, kind) == "keep"]
    return [*kinds, "stuck_values"] if accepts_stuck else kinds


class _FaultKeysSource(Source):
    """A source without the faults that are to be removed, and perhaps with the variable of ice."""

    def __init__(self, source: Source, quality: QualityOptions) -> None:
        self.inner, self.options, self.site_chunks = [source], source.options, source.site_chunks
        self._removed = [kind for kind in KINDS if getattr(quality, kind) == "remove"]
        self._marks_ice = quality.long_zeros == "ice"
        fields = dict(source.layout.fields)
        for name, field in fields.items():
            if is_checked(name) and (kinds := _accepted(quality, name)):
                kinds = sorted({*kinds, *accepted_kinds(field.attrs)})
                fields[name] = replace(field, attrs={**field.attrs, ACCEPTED: " ".join(kinds)})
        if self._marks_ice:
            if "hs" not in fields or list(source.layout.trailing("hs")) != ["time"]:
                raise InputError(
                    'quality.long_zeros = "ice" needs a series of hs, and the hindcast has none. '
                    "Name it with variables, or remove the key."
                )
            fields[ICE] = Field(True, np.dtype("float32"), _ICE_ATTRS)
        self.layout = replace(source.layout, fields=fields)

    def overhead(self, names: Iterable[str], sites: int) -> int:
        names = list(names)
        further = [name for name in self._read_for(names) if name not in names]
        held = sites * sum(map(self.layout.site_bytes, further))
        return held + self.inner[0].overhead(self._read_for(names), sites)

    def needs(self, name: str, sites: Array) -> list[Need]:
        return self.inner[0].needs(self._read_for([name])[0], sites)

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading, step = (
            self.inner[0].counted(self._read_for(names), window),
            self.layout.time.step_hours,
        )
        for name, values in reading.values.items():
            if self._removed and is_checked(name) and self.layout.fields[name].timed:
                self._remove(screen(name, values, step).faults, values, reading.counts[name])
        if self._marks_ice and ICE in names:
            hs = reading.values["hs"]
            ice = np.where(np.isnan(hs), np.float32("nan"), np.float32(0))
            for site, kind, start, stop in screen("hs", hs, step).faults.tolist():
                if KINDS[kind] == "long_zeros":
                    ice[site, start:stop] = 1
            reading.values[ICE], reading.counts[ICE] = ice, no_counts(len(ice))
        return reading.only(names)

    def _remove(self, faults: Array, values: Array, counts: Array) -> None:
        for site, kind, start, stop in faults.tolist():
            if KINDS[kind] in self._removed:
                faulty = values[site, start:stop]
                counts[site, _COUNTS[KINDS[kind]]] += np.count_nonzero(~np.isnan(faulty))
                faulty[:] = np.nan

    def _read_for(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys("hs" if self._marks_ice and n == ICE else n for n in names))
