"""From files that have been opened to one source: their grids, their common axis, their join."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metocean_dist.hindcast.joining.files import FileSource, leading_series
from metocean_dist.hindcast.joining.gathering import Gatherer
from metocean_dist.hindcast.joining.grids import by_grid
from metocean_dist.hindcast.joining.member import Member
from metocean_dist.hindcast.joining.nearest import JoinedSource
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.quality.cleaning import CleanedSource
from metocean_dist.hindcast.source import Source
from metocean_dist.hindcast.times.placement import Rows
from metocean_dist.hindcast.times.timing import common_axis, is_regular
from metocean_dist.hindcast.variables.keys import check_names
from metocean_dist.hindcast.variables.recognise import is_component
from metocean_dist.hindcast.variables.rivals import without_rival_offers


def assemble(members: Sequence[Member], options: HindcastOptions) -> Source:
    """The hindcast that some files make."""
    names = dict.fromkeys(name for member in members for name in member.recipes)
    if len(members) > 1 and any(map(is_component, names)):
        for member in members:  # one component lies apart from the other, so pair all later
            member.look_over(paired=False)
    grids = by_grid(members)
    stated = [(member.recipes, member.rows().times) for member in members]
    for member, kept in zip(members, without_rival_offers(stated), strict=True):
        member.recipes, member.fields = kept, {name: member.fields[name] for name in kept}
    rows = [_rows(grid) for grid in grids]
    times = {
        name: np.concatenate([each.times for each in by_file.values()])
        for by_name in rows
        for name, by_file in by_name.items()
    }
    axis = common_axis(times, options, leading_series(times))
    sources = [FileSource(*pair, axis, options) for pair in zip(grids, rows, strict=True)]
    source = sources[0] if len(sources) == 1 else JoinedSource(sources)
    check_names(options, [*(member.recipes for member in members), *(s.pairs for s in sources)])
    sources[0].checks.check_names(source.layout.fields)
    return source


def finish(source: Source, folder: Path) -> Source:
    """A source within its region, and cleaned. The region's paths begin at ``folder``."""
    options = source.options
    if options.region:
        from metocean_dist.hindcast.region import in_region  # which imports shapely

        source = in_region(source, options.region, folder)
    return CleanedSource(source) if options.exclude or options.fill_gaps else source


def _rows(members: Sequence[Member]) -> dict[str, dict[int, Rows]]:
    """The rows of each series in each file.

    A station whose instruments report at different times has a row for each report. There, the
    rows of a series are those in which it has a value.
    """
    found: dict[str, dict[int, Rows]] = {}
    for file, member in enumerate(members):
        rows = member.rows()
        mixed = set(member.sites.values()) <= {1} and not is_regular(rows.times)
        alone, window = Gatherer([member], False), (slice(0, 1),) * len(member.sites)
        for name in (name for name, field in member.fields.items() if field.timed):
            own = rows
            if mixed:
                values = alone.convert(0, name, window, slice(0, len(rows.times)), {})
                valid = ~np.isnan(values.reshape(len(values), -1)).all(axis=1)
                own = rows if valid.all() else rows.where(np.asarray(valid))
            found.setdefault(name, {})[file] = own
    return found
