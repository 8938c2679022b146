"""Removing sites criterion by criterion, and ranking the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metocean_dist.core import geojson
from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import WARNING_TYPE, warning_attrs
from metocean_dist.core.layout import Array
from metocean_dist.core.paths import local_path
from metocean_dist.report.reading.labels import amount
from metocean_dist.report.reading.result_reader import Results
from metocean_dist.report.reading.values import warning_names
from metocean_dist.report.screening import areas, ranking
from metocean_dist.report.screening.criteria import Criteria
from metocean_dist.report.screening.measures import Measure, Measurer
from metocean_dist.report.screening.screening_result import Screening


def apply_criteria(results: Results, criteria: Criteria, folder: Path) -> Screening:
    """Screen and rank the sites. Relative paths in the criteria begin at ``folder``."""
    ports = criteria.ports
    ports = geojson.read_points(folder / local_path(ports)) if isinstance(ports, str) else ports
    zones = {
        key: areas.read_areas(getattr(criteria, key), folder) for key in ("include", "exclude")
    }
    if criteria.spacing:
        results.places.require_globe("spacing")
    measurer = Measurer(results, ports, criteria.refuse_warnings)
    measures = {n: measurer.measure(c, n, f"criteria.{n}") for n, c in criteria.criteria.items()}
    winds, named = {}, zones["include"]
    if chosen := criteria.representative:
        for name in ("mean_wind", "extreme_wind"):
            winds[name] = measurer.measure(getattr(chosen, name), name, f"representative.{name}")
        named = areas.read_areas(chosen.areas, folder) or named
    used = dict.fromkeys(m.analysis for m in [*measures.values(), *winds.values()] if m.analysis)
    # A site that is not computed yet fails for lack of its outputs. If the criteria read only the
    # depth and the ports, it would pass although it may be land, so it counts as having no data.
    sea = results.has_data(used) if used else results.has_data(results.analyses, pending=False)
    screener = _Screener(results, criteria, measures, zones, sea)

    places = results.places
    members = {n: screener.sea & areas.within({n: area}, places) for n, area in named.items()}
    members = members or ({"all sites": screener.sea} if winds else {})
    points = areas.representatives(members if winds else {}, list(winds.values()), places)
    notes = screener.notes()
    for area, sites in points.loc[points["overlap"] == 0, ["area", "sites"]].to_numpy():
        if sites:
            why = "no site is in the top quarter by both the mean and the extreme wind"
        else:
            why = "no site in it has values of both the mean and the extreme wind"
        notes.append(f"The area '{area}' has no representative point: {why}.")
    # A criterion may share a wind's name without being the same thing.
    winds = {n if n not in measures else f"representative.{n}": wind for n, wind in winds.items()}
    return Screening(
        shortlist=screener.shortlist(),
        removed=screener.removed(),
        pareto=screener.table(screener.order[screener.is_pareto[screener.order]], None),
        nearest_misses=screener.nearest_misses(),
        ranges=areas.ranges(members, winds | measures),
        representative=points,
        sites=screener.on_the_sites(),
        criteria=_describe(criteria, measures | winds),
        notes=notes,
        _outlines={
            "include": [*zones["include"].values(), *named.values()],
            "exclude": [*zones["exclude"].values()],
        },
        _ports=ports,
    )


def _describe(criteria: Criteria, measures: Mapping[str, Measure]) -> pd.DataFrame:
    """Tabulate what each criterion reads, with its unit, limits, preference and weight."""
    preferred, rows = criteria.preferences(), {}
    for name, measure in measures.items():
        own = criteria.criteria.get(name)
        limits = (own.min, own.max) if own else (None, None)
        rows[name] = (measure.description, measure.unit, *limits, *preferred.get(name, ("", None)))
    columns = ["value", "unit", "min", "max", "prefer", "weight"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    return table.astype(dict.fromkeys(("min", "max", "weight"), float)).rename_axis("criterion")


@dataclass(frozen=True)
class _Screener:
    """The steps of one screening, which are computed when they are first needed.

    Attributes:
        measures: Each criterion's value at every site.
        zones: The areas to ``include`` and to ``exclude``, each by name.
        sea: Whether each site has data.
    """

    results: Results
    criteria: Criteria
    measures: Mapping[str, Measure]
    zones: Mapping[str, Mapping[str, Any]]
    sea: Array

    @cached_property
    def excesses(self) -> dict[str, Array]:
        """For each criterion, how far each site lies above (+) or below (-) its limits."""
        limits = self.criteria.criteria.items()
        return {n: ranking.excess(self.measures[n].values, c.min, c.max) for n, c in limits}

    @cached_property
    def fails(self) -> dict[str, Array]:
        """For each step in order, whether each site fails it."""
        places, fails = self.results.places, {"no_data": ~self.sea}
        for key, zone in self.zones.items():
            if zone:
                fails[key] = (areas.within(zone, places) == (key == "exclude")) | ~places.located
        for name, measure in self.measures.items():
            fails[name] = np.isnan(measure.values) | (self.excesses[name] != 0)
        return fails

    @cached_property
    def removed_by(self) -> Array:
        """The first step that each site fails, counted from 1, or 0 if it passes all steps."""
        fails = np.array([*self.fails.values()])
        return np.asarray(np.where(fails.any(axis=0), fails.argmax(axis=0) + 1, 0))

    @cached_property
    def _gains(self) -> Array:
        """The passing sites' ranking values ``(criterion, site)``, signed so more is better."""
        passed = self.removed_by == 0
        sides = {name: side for name, (side, _) in self.criteria.preferences().items()}
        rows = [
            self.measures[n].values[passed] * (1 if s == "high" else -1) for n, s in sides.items()
        ]
        return np.array(rows).reshape(len(rows), int(passed.sum()))

    @cached_property
    def score(self) -> Array:
        weights = [weight for _, weight in self.criteria.preferences().values()]
        score = np.full(len(self.sea), np.nan)
        score[self.removed_by == 0] = ranking.scores(self._gains, weights)
        return score

    @cached_property
    def is_pareto(self) -> Array:
        front = np.zeros(len(self.sea), bool)
        if len(self._gains):
            front[self.removed_by == 0] = ranking.pareto_front(self._gains)
        return front

    @cached_property
    def order(self) -> Array:
        """The numbers of the passing sites, best first. Ties keep the order of the store."""
        numbers = np.flatnonzero((self.removed_by == 0) & bool(self.measures))
        return numbers[np.lexsort((~self.is_pareto[numbers], -self.score[numbers]))]

    @cached_property
    def taken(self) -> Array:
        """The numbers of the shortlisted sites, best first."""
        return self._spread_out(self.order)

    def _spread_out(self, order: Array) -> Array:
        places, criteria = self.results.places, self.criteria
        order = order[places.located[order]] if criteria.spacing else order
        return ranking.spread_out(order, places.vectors, criteria.spacing, criteria.count)

    def table(self, numbers: Array, prefix: str | None) -> pd.DataFrame:
        """Tabulate some sites with their values. Unnamed sites get ``prefix`` and a number."""
        places = self.results.places
        names = places.names(numbers)
        if places.labels is None and prefix:
            names = [f"{prefix}{at + 1}" for at in range(len(numbers))]
        elif places.labels is None:
            listed = {number: f"S{at + 1}" for at, number in enumerate(self.taken)}
            names = [listed.get(number, name) for number, name in zip(numbers, names, strict=True)]
        columns = {
            "number": numbers,
            "latitude": places.latitude[numbers],
            "longitude": places.longitude[numbers],
            **places.along_stacked(numbers),
            "score": self.score[numbers],
            "pareto": self.is_pareto[numbers],
            **{name: measure.values[numbers] for name, measure in self.measures.items()},
            "warnings": self._warnings(numbers),
        }
        return pd.DataFrame(columns, pd.Index(np.array(names, object), name="site"))

    def _warnings(self, numbers: Array) -> Array:
        """List the warnings of some sites as text, criterion by criterion."""
        bits = np.array([m.warnings[numbers] for m in self.measures.values()], WARNING_TYPE)
        bits = bits.reshape(len(self.measures), len(numbers))
        cases, which = np.unique(bits.T, axis=0, return_inverse=True)
        texts = []
        for case in cases:
            pairs = zip(self.measures, map(warning_names, case), strict=True)
            texts.append("; ".join(f"{name}: {', '.join(own)}" for name, own in pairs if own))
        return np.array(texts, object)[which.ravel()]

    def shortlist(self) -> pd.DataFrame:
        table = self.table(self.taken, "S")
        table.insert(0, "rank", np.arange(len(table)) + 1)
        return table

    def removed(self) -> pd.DataFrame:
        """Count the sites that each step removes."""
        failures, rows, left = np.sum([*self.fails.values()], axis=0), {}, len(self.sea)
        for at, (name, fails) in enumerate(self.fails.items(), 1):
            gone = self.removed_by == at
            measure = self.measures.get(name)
            lacking = np.isnan(measure.values[gone]).sum() if measure else 0
            left -= gone.sum()
            by_itself = fails if name == "no_data" else fails & self.sea
            alone = gone if name == "no_data" else fails & (failures == 1)
            rows[name] = (gone.sum(), lacking, left, by_itself.sum(), alone.sum())
        columns = ["removed", "lacking", "left", "fail", "alone"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("step")

    def nearest_misses(self) -> pd.DataFrame:
        """Tabulate the sites that come nearest to the criteria, if no site meets them.

        They are sorted by their distance from the allowed areas, and then by the sum of their
        excesses, each as a fraction of its limit.
        """
        whole = self.sea & ~np.any([np.isnan(m.values) for m in self.measures.values()], axis=0)
        places = self.results.places
        outside = {key: np.zeros(len(self.sea)) for key in self.zones if key in self.fails}
        whole = whole & places.located if outside else whole
        numbers = np.flatnonzero(whole & bool(self.measures) & (not len(self.order)))
        for key, distance in outside.items():
            wrong = numbers[self.fails[key][numbers]]
            distance[wrong] = areas.distance_to_edge(self.zones[key], places.vectors[wrong])
        shares = np.zeros(len(numbers))
        for name, beyond in self.excesses.items():
            own, values = self.criteria.criteria[name], self.measures[name].values[numbers]
            limit = np.abs(np.where(beyond[numbers] > 0, own.max or 0.0, own.min or 0.0))
            spread = np.ptp(finite) if len(finite := values[np.isfinite(values)]) else 0
            shares += np.abs(beyond[numbers]) / np.where(limit > 0, limit, spread or 1)
        away = np.max([np.zeros(len(self.sea)), *outside.values()], axis=0)[numbers]
        numbers = self._spread_out(numbers[np.lexsort((shares, away))])
        table = self.table(numbers, "M").drop(columns=["score", "pareto"])
        table["misses"] = ["; ".join(self._misses(number, outside)) for number in numbers.tolist()]
        return table

    def _misses(self, number: int, outside: Mapping[str, Array]) -> list[str]:
        """Describe by how much a site misses each area and limit."""
        where = {"include": "outside the areas to include", "exclude": "inside an area to exclude"}
        found = [
            f"{d[number]:.1f} km {where[k]}" for k, d in outside.items() if self.fails[k][number]
        ]
        for name, excess in self.excesses.items():
            if beyond := excess[number]:
                size = amount(abs(beyond), self.measures[name].unit, 3)
                found.append(f"{name} {size} {'over' if beyond > 0 else 'under'}")
        return found

    def on_the_sites(self) -> xr.Dataset:
        """Put the criteria, the score and the removing step on the store's own grid or mesh."""
        places, results = self.results.places, self.results
        if taken := sorted(self.measures.keys() & {*places.coords, *places.sizes}):
            raise InputError(
                f"criteria.{taken[0]}: a coordinate of the sites has this name. Rename the "
                "criterion."
            )

        def variable(values: Array, **attrs: Any) -> xr.Variable:
            return xr.Variable([*places.sizes], values.reshape([*places.sizes.values()]), attrs)

        variables = {
            name: variable(measure.values, long_name=measure.description, units=measure.unit or "1")
            for name, measure in self.measures.items()
        }
        variables["score"] = variable(self.score, long_name="score, 1 at best", units="1")
        variables["pareto"] = variable(self.is_pareto, long_name="on the Pareto front")
        bits = np.zeros(len(self.sea), WARNING_TYPE)
        for measure in self.measures.values():
            bits = bits | measure.warnings
        variables["warnings"] = variable(bits, **warning_attrs())
        steps = np.array(["", *self.fails], object)[self.removed_by]
        variables["removed_by"] = variable(steps, long_name="first step that removes the site")
        marks = {"synthetic": results.synthetic, "unfinished": results.unfinished}
        return xr.Dataset(variables, places.coords, {k: v for k, v in marks.items() if v})

    def notes(self) -> list[str]:
        """List what the user should know before relying on the shortlist."""
        results, criteria, notes = self.results, self.criteria, []
        if results.synthetic:
            notes.append(f"SYNTHETIC: {results.synthetic}")
        if results.unfinished:
            notes.append(f"NOT FINISHED: {results.unfinished} Sites without results do not rank.")
        for name, measure in self.measures.items():
            causes = measure.lacking(self.sea)
            if listing := ", ".join(f"{count:,} for {cause}" for cause, count in causes.items()):
                notes.append(f"Sites that lack {name}, and so do not rank: {listing}.")
        needs_place = criteria.spacing or any(self.zones.values())
        if needs_place and (lost := (self.sea & ~results.places.located).sum()):
            notes.append(f"{lost:,} site(s) have no position, and so cannot be shortlisted.")
        if not self.measures:
            return notes
        if not len(self.order):
            notes.append("No site meets the criteria.")
        elif not criteria.preferences():
            notes.append("No criterion has 'prefer', so the sites are in the order of the store.")
        elif not any(own.prefer or own.weight for own in criteria.criteria.values()):
            notes.append("No criterion has 'prefer', so sites rank by their margins to the limits.")
        if 0 < len(self.taken) < criteria.count:
            apart = f" and lie {criteria.spacing:g} km apart" if criteria.spacing else ""
            notes.append(f"Only {len(self.taken)} site(s) meet the criteria{apart}.")
        return notes
