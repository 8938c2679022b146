"""What the statuses and warnings of a fit to extreme events mean, for the kinds that make one."""

TAIL_FLAGS = {
    "too_few_events": (
        "There are fewer events than min_events, or they have under three different values. Give "
        "a longer record, a lower threshold or more events a year. A variable that stays far from "
        'zero needs heights_from = "median".'
    ),
    "not_converged": (
        "The fit did not converge, or most bootstrap resamples could not be fitted. Try more "
        "events or another distribution."
    ),
    "absurd_shape": (
        "The best fit has a shape that no real tail has, such as one without a mean. Take more "
        "events, or another distribution."
    ),
    "period_too_short": (
        "Less than one event is expected in the return period, so the level lies below the "
        "threshold, where the fit says nothing. Take more events a year. With the annual "
        "convention, a return period of a year or less has no level."
    ),
    "many_gaps": (
        "Gaps that are shorter than the separation amount to over 5% of the valid samples, which "
        "makes the rate of events too high. Bridge them with fill_gaps."
    ),
    "few_events": (
        "The distribution was fitted to fewer than 20 events, or the record holds fewer events "
        "than were asked for. Give a longer record."
    ),
    "extrapolated": (
        "The return period is over ten times as long as the record, so the level depends heavily "
        "on the choice of distribution. Use a longer record if there is one."
    ),
    "poor_fit": (
        "The distribution does not describe the events (Kolmogorov-Smirnov test at 5%), gives the "
        "largest of them a chance of under 1%, or is meant for annual maxima but was fitted to "
        "peaks. Look at the fit, and try another distribution or threshold."
    ),
    "unusual_shape": (
        "The fitted tail is very heavy or very short: the shape is outside -0.5 to 0.5, or for a "
        "Weibull 0.5 to 5. That is more often chance than nature. Compare other thresholds and "
        "distributions."
    ),
    "implausible_level": (
        "The return level is physically impossible for this variable. Check the largest events "
        "for faulty values, and try another distribution."
    ),
}
"""For every kind that fits a distribution to peaks or annual maxima."""

SUBSET_FLAGS = TAIL_FLAGS | {
    "no_data": "The site is land, or the sector or period has no valid sample.",
    "borrowed_fit": (
        "The sector or period has no usable fit of its own. It takes the levels of the more "
        "severe of its neighbours, or those of the overall fit; fit_source says which."
    ),
    "inconsistent_fits": (
        "Do not design for these sets. To agree with the overall fit, the sectors or periods were "
        "scaled by over 10%, or to below their own fits or their own events. The unscaled "
        "return_level is not affected. Try the distribution weibull, or fewer sectors or periods."
    ),
}
"""For the kinds that fit each sector or period."""
