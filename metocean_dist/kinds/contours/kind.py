"""The kind ``contours``: the combinations of two variables that belong to a return period."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from metocean_dist.core.errors import InputError
from metocean_dist.core.flags import Status
from metocean_dist.core.layout import Arrays, Layout
from metocean_dist.core.settings import Number, Unit, Whole
from metocean_dist.framework.kind import Bound, Inputs, Kind, Memory, each_site
from metocean_dist.framework.outputs import Block, put
from metocean_dist.framework.tile import Tile
from metocean_dist.kernels.weibull import fit_likelihood
from metocean_dist.kinds.contours import direct, iform
from metocean_dist.kinds.contours.curves import SPELL_SEPARATION, curve_coordinates
from metocean_dist.kinds.contours.grouped_samples import GroupRecords
from metocean_dist.kinds.contours.joint_model import MarginalFit
from metocean_dist.kinds.contours.keys import (
    ContourKeys,
    conditional_family,
    default_associated,
    period_type_of,
    steepness_limit,
)
from metocean_dist.methods.constants import YEAR_HOURS
from metocean_dist.methods.extremes.events import FindPeaks
from metocean_dist.methods.extremes.return_levels import fit_memory, warm_up_fit
from metocean_dist.methods.extremes.settings import (
    EVENTS_PER_YEAR,
    EventRate,
    FitSettings,
    ShapePrior,
    with_default,
)
from metocean_dist.methods.input_checks import require_linear_series
from metocean_dist.methods.periods import MakeCalendar

_CALENDAR = MakeCalendar(("year",))
_DIRECT_DEFAULTS = {
    "fit": "bayes",
    "events_per_year": EVENTS_PER_YEAR,
    "separation": SPELL_SEPARATION,
    "confidence": 0.9,
}
_DIRECT_ONLY = ("shape_prior", "events_per_year", "separation", "confidence")


class Contours(Kind, ContourKeys):
    """Compute environmental contours of two variables, such as Hs with a period or wind with Hs.

    The method direct, which is recommended, fits the storm peaks of the record in 36 directions of
    the plane of the two variables. Its largest values are the return levels of `extremes`, and it
    has a band of uncertainty. The methods iform and isorm fit a joint distribution to all sea
    states, which count as independent: a three-parameter Weibull distribution of the main variable,
    and a distribution of the associated one that depends on it. With every method, the observed
    sea states outside each contour are counted.
    """

    kind: ClassVar[str] = "contours"
    examples: ClassVar[tuple[dict[str, Any], ...]] = (
        {"variable": "hs", "associated": "tp"},
        {"variable": "wind_speed", "associated": "hs", "method": "isorm", "fit": "ml"},
        {"variable": "hs", "associated": "tp", "method": "direct"},
        {"variable": "wind_speed", "associated": "hs", "method": "direct"},
    )

    fit: Literal["least_squares", "moments", "ml", "bayes", "l_moments"] = Field(
        "least_squares",
        description=(
            "The method of fitting. For direct, the storm peaks are fitted as in extremes: by "
            "bayes (its default), ml, least_squares or l_moments. For iform and isorm, the Weibull "
            "distribution of variable is fitted by least_squares (weighted to the tail), by "
            "moments, or by ml (maximum likelihood, whose tail of Hs is often too low)."
        ),
    )
    shape_prior: ShapePrior | None = Field(
        None,
        description=(
            "For direct with bayes, the normal prior of the shape of the tail in every direction, "
            "as in { mean = -0.1, std = 0.15 }. By default it changes with the direction, from the "
            "prior that extremes takes for variable to the one that it takes for associated."
        ),
    )
    events_per_year: EventRate | None = Field(
        None,
        description=(
            "For direct, how many of the largest storms a year are fitted in each direction. The "
            "default is 5."
        ),
    )
    separation: Annotated[Number | None, Unit("h")] = Field(
        None,
        ge=0,
        description="For direct, the shortest time between two storms. The default is 36.",
    )
    confidence: Number | None = Field(
        None,
        gt=0,
        le=0.998,
        description=(
            "For direct, the probability that the band holds the true level in any one direction. "
            "The default is 0.9."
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

    @model_validator(mode="before")
    @classmethod
    def _default_for_direct(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and str(table.get("method")) == "direct":
            for key, value in _DIRECT_DEFAULTS.items():
                table = with_default(table, key, value)
        return table

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.method != "direct":
            given = [key for key in _DIRECT_ONLY if getattr(self, key) is not None]
            if self.fit in ("bayes", "l_moments"):
                given.insert(0, f'fit = "{self.fit}"')
            if given:
                raise ValueError(
                    f"{given[0]} is for contours from storm peaks, not for {self.method}. Remove "
                    'it, or set method = "direct".'
                )
        elif self.model:
            raise ValueError('a direct contour has no model. Remove it, or set method = "iform".')
        elif self.fit == "moments":
            raise ValueError(
                "a direct contour has no fit by moments. Choose bayes, ml, least_squares or "
                "l_moments."
            )
        return self

    def bind(self, layout: Layout) -> Bound:
        keys = _with_defaults(self, layout)
        names = (keys.variable, keys.associated or "")
        for name in names:
            require_linear_series(layout, name)
        return (_bind_direct if keys.method == "direct" else _bind_model)(keys, names, layout)


def _with_defaults(keys: Contours, layout: Layout) -> Contours:
    """Fill in the second variable, and a model's duration of a sea state and its distribution."""
    if not keys.associated:
        associated = default_associated(keys.variable, layout.fields)
        keys = keys.parse(keys.model_dump() | {"associated": associated})
    if keys.method == "direct":
        return keys
    duration = keys.state_duration or layout.time.step_hours
    return keys.model_copy(
        update={"state_duration": duration, "conditional": conditional_family(keys)}
    )


def _bind_direct(keys: Contours, names: tuple[str, str], layout: Layout) -> Bound:
    is_period = [str(layout.fields[name].attrs.get("units")) == "s" for name in names]
    if is_period[0]:
        raise InputError(
            f"'{names[0]}' is a period, and a direct contour needs the wave height as its main "
            f'variable to limit the steepness. Give variable = "hs" and associated = "{names[0]}".'
        )
    if is_period[1] and not period_type_of(keys):
        raise InputError(
            f"'{names[1]}' is in seconds, but it is not known which wave period it is. Give its "
            "period_type."
        )
    table = {key: getattr(keys, key) for key in (*_DIRECT_ONLY, "fit", "return_periods")}
    main, second = (
        FitSettings.parse(table | {"variable": name, "heights_from": "zero"}) for name in names
    )
    limit = steepness_limit(keys)
    step = direct.FindProjectedPeaks(FindPeaks.of(main), names[1], squared=limit is not None)
    steps = (
        (step.search, step) if period_type_of(keys) else (step.search, FindPeaks.of(second), step)
    )
    fitting = fit_memory(main, layout, step.search).per_task
    drawing = 200 * len(keys.return_periods) * (keys.curve_points + direct.DIRECTIONS)
    return Bound(
        keys=keys,
        inputs=Inputs(names),
        coords=curve_coordinates(keys, "mean recurrence interval of storms"),
        outputs=direct.site_outputs(keys, main.confidence),
        flag_dims=("return_period",),
        steps=steps,
        compute=each_site(partial(direct.describe_site, keys, (main, second), step)),
        memory=Memory(
            sum(each.site_bytes(layout) for each in steps),
            fitting + drawing + 64 * layout.time.size,
        ),
        notes=direct.site_notes(keys, (main, second)),
        warm_up=partial(warm_up_fit, main),
    )


def _bind_model(keys: Contours, names: tuple[str, str], layout: Layout) -> Bound:
    iform.radii(keys)  # refuses return periods that are too short
    step = GroupRecords(*names, keys.bin_width, keys.min_samples, keys.bin_reference == "middle")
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
            put(out, site, iform.describe_site(keys, cast(MarginalFit, keys.fit), record))
    return out
