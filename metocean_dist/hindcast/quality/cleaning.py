"""The last step of reading: remove excluded periods and sectors, and fill short gaps."""

from collections.abc import Iterable, Sequence

import numpy as np

from metocean_dist.core.counts import Count, count_by_site
from metocean_dist.core.errors import InputError, suggest
from metocean_dist.core.layout import Array, Arrays, TimeAxis, Window
from metocean_dist.hindcast.options import Exclusion
from metocean_dist.hindcast.quality.checks import remove
from metocean_dist.hindcast.source import Need, Reading, Source
from metocean_dist.hindcast.variables.directions import is_angle


class CleanedSource(Source):
    """A source with the keys ``exclude`` and ``fill_gaps`` applied. Exclusions are never filled."""

    def __init__(self, source: Source) -> None:
        self.inner, self.options = [source], source.options
        self.layout, self.site_chunks = source.layout, source.site_chunks
        fields = self.layout.fields
        series = [name for name, field in fields.items() if field.timed]
        angles = [name for name in series if is_angle(name, fields[name].attrs)]
        for rule in self.options.exclude:
            for name in rule.variables:
                if name not in series:
                    raise InputError(
                        f"exclude: there is no series '{name}'. {suggest(name, series)}"
                    )
            if rule.sector and rule.direction not in angles:
                raise InputError(
                    f"exclude: there is no direction '{rule.direction}'. Name the variable of "
                    f"the sector with the key direction. {suggest(rule.direction, angles)}"
                )

    def overhead(self, names: Iterable[str], sites: int) -> int:
        names = list(names)
        further = [name for name in self._with_directions(names) if name not in names]
        largest = max(map(self.layout.site_bytes, names), default=0)
        held = sum(map(self.layout.site_bytes, further)) + 2 * largest
        return sites * held + 16 * largest + self.inner[0].overhead([*names, *further], sites)

    def needs(self, name: str, sites: Array) -> list[Need]:
        source = self.inner[0]
        return [need for n in self._with_directions([name]) for need in source.needs(n, sites)]

    def counted(self, names: Sequence[str], window: Window) -> Reading:
        reading = self.inner[0].counted(self._with_directions(names), window)
        rules = [rule for rule in self.options.exclude if any(self._hits(rule, n) for n in names)]
        masks = [self._mask(rule, reading.values) for rule in rules]
        for name in (name for name in names if self.layout.fields[name].timed):
            values, counts = reading.values[name], reading.counts[name]
            shape = (len(values), self.layout.time.size) + (1,) * (values.ndim - 2)
            excluded = np.zeros(shape[:2], bool)
            for rule, mask in zip(rules, masks, strict=True):
                if self._hits(rule, name):
                    excluded |= mask
            excluded = excluded.reshape(shape)
            if rules:
                remove(values, counts, excluded & ~np.isnan(values), Count.EXCLUDED)
            angle = is_angle(name, self.layout.fields[name].attrs)
            filled = fill_gaps(values, angle, self.options.fill_gaps, self.layout.time, 1)
            if filled is not values:
                np.copyto(filled, np.nan, where=excluded)
                counts[:, Count.FILLED] += count_by_site(np.isnan(values) & ~np.isnan(filled))
                reading.values[name] = filled
        return reading.only(names)

    def _hits(self, rule: Exclusion, name: str) -> bool:
        return self.layout.fields[name].timed and (not rule.variables or name in rule.variables)

    def _with_directions(self, names: Sequence[str]) -> list[str]:
        rules = [rule for rule in self.options.exclude if rule.sector]
        directions = [r.direction for r in rules if any(self._hits(r, name) for name in names)]
        return list(dict.fromkeys([*names, *directions]))

    def _mask(self, rule: Exclusion, values: Arrays) -> Array:
        """Mark the samples ``([site, ]time)`` that a rule excludes, given their direction."""
        index = self.layout.time.index()
        mask = np.asarray((index >= rule.first) & (index <= rule.last))
        if rule.sector:
            lower, upper = rule.sector
            mask = mask & ((values[rule.direction] - lower) % 360 < ((upper - lower) % 360 or 360))
        return mask


def fill_gaps(values: Array, angle: bool, hours: float, time: TimeAxis, axis: int) -> Array:
    """Interpolate linearly across gaps of up to ``hours``, along the time ``axis``.

    A gap of n missing samples lasts n steps. Longer gaps and the record's ends stay as they are.
    An ``angle`` turns the short way round.
    """
    longest = int(hours / time.step_hours * (1 + 1e-12))
    if longest == 0 or not np.isnan(values).any():
        return values
    filled = np.array(values)
    by_time = np.moveaxis(filled, axis, -1)
    for index in np.ndindex(by_time.shape[:-1]):
        series = by_time[index]
        known, missing = np.flatnonzero(~np.isnan(series)), np.flatnonzero(np.isnan(series))
        following = np.searchsorted(known, missing)
        inner = (following > 0) & (following < len(known))
        before, after = known[following[inner] - 1], known[following[inner]]
        short = after - before - 1 <= longest
        missing, before, after = missing[inner][short], before[short], after[short]
        change = series[after] - series[before]
        if angle:
            change = (change + 180) % 360 - 180
        bridged = series[before] + change * (missing - before) / (after - before)
        series[missing] = bridged % 360 if angle else bridged
    return filled
