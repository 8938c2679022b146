"""The kind ``contours``: the combinations of two variables that belong to a return period."""

from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.core.settings import Number, Unit, Whole
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory
from metocean_dist.framework.outputs import Block, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours import iform
from metocean_dist.kinds.contours.curves import SPELL_SEPARATION, curve_coordinates
from metocean_dist.kinds.contours.grouped_samples import GroupRecords
from metocean_dist.kinds.contours.joint_model import MarginalFit
from metocean_dist.kinds.contours.keys import ContourKeys, conditional_family, default_associated
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.periods import MakeCalendar

_CALENDAR = MakeCalendar(("year",))


class Contours(Kind, ContourKeys):
    """Compute environmental contours of two variables, such as Hs with a period or wind with Hs.

    The variable has a three-parameter Weibull distribution, and the associated one a distribution
    that depends on it. Both are fitted to all sea states, which count as independent. The observed
    sea states outside each contour are counted, beside the number that the model expects.
    """

    kind: ClassVar[str] = "contours"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "associated": "tp"},
        {"variable": "wind_speed", "associated": "hs", "method": "isorm", "fit": "ml"},
    )

    fit: MarginalFit = Field(
        "least_squares",
        description=(
            "How the Weibull distribution of variable is fitted: by least_squares, weighted to the "
            "tail; by moments; or by ml (maximum likelihood), whose tail of Hs is often too low."
        ),
    )
    bin_width: Annotated[Number | None, Unit(of_key="variable")] = Field(
        None,
        gt=0,
        description=(
            "For iform and isorm, the width of the bins of variable in which associated is fitted. "
            "The default is a fifteenth of the site's 99.9th percentile."
        ),
    )
    bin_reference: Literal["mean", "middle"] = Field(
        "mean",
        description=(
            "For iform and isorm, the value of variable that stands for a bin: the mean of the "
            "bin's sea states, or the middle of the bin."
        ),
    )
    min_samples: Whole = Field(
        50,
        ge=10,
        description=(
            "For iform and isorm, bins with fewer sea states than this are left out of the fit. "
            "This key may also be written as min_states."
        ),
    )

    def bind(self, layout: Layout) -> Bound:
        keys = _with_defaults(self, layout)
        names = (keys.variable, keys.associated or "")
        for name in names:
            require_linear_series(layout, name)
        iform.radii(keys)  # refuses return periods that are too short
        step = GroupRecords(
            *names, keys.bin_width, keys.min_samples, keys.bin_reference == "middle"
        )
        drawing = 100 * len(keys.return_periods) * (iform.SEARCH_POINTS + keys.curve_points)
        return Bound(
            keys=keys,
            inputs=Inputs(names),
            coords=curve_coordinates(keys, "of independent states"),
            outputs=iform.site_outputs(keys),
            flag_dims=("return_period",),
            steps=(_CALENDAR, step),
            compute=partial(_compute_from_model, keys, step),
            memory=Memory(step.site_bytes(layout), 100 * layout.time.size + drawing),
            notes=iform.model_notes(keys),
            warm_up=partial(_warm_up_model, keys),
        )


def _with_defaults(keys: Contours, layout: Layout) -> Contours:
    """Fill in the second variable, the duration of a sea state and the conditional distribution."""
    if keys.associated and keys.state_duration and keys.conditional:
        return keys
    defaults = {
        "state_duration": keys.state_duration or layout.time.step_hours,
        "associated": keys.associated or default_associated(keys.variable, layout.fields),
    }
    filled = keys.parse(keys.model_dump() | defaults)
    return filled.model_copy(update={"conditional": conditional_family(filled)})


def _warm_up_model(keys: Contours) -> None:
    if keys.fit == "ml" or keys.conditional == "weibull":
        fit_likelihood(np.array([1.0, 2.0]), np.ones(2), np.zeros(2))


def _compute_from_model(keys: Contours, step: GroupRecords, tile: Tile, block: Block) -> Arrays:
    out, calendar = block.allocate(tile.size), tile.prepared(_CALENDAR)
    separation = int(tile.time.samples(SPELL_SEPARATION))
    for site, grouped in enumerate(tile.prepared(step)):
        main, associated = tile.series[step.variable][site], tile.series[step.associated][site]
        monthly = calendar.counts(~np.isnan(main))
        out["record_years"][site] = years = monthly.sum() * tile.time.step_hours / YEAR_HOURS
        if isinstance(grouped, Status):
            out["status"][site] = grouped
            continue
        uneven = calendar.uneven(monthly)[0]
        record = iform.SiteRecord(main, associated, grouped, years, uneven, separation)
        with np.errstate(all="ignore"):  # whatever is not finite gets a status
            put(out, site, iform.describe_site(keys, keys.fit, record))
    return out
