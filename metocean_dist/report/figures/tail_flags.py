"""What the statuses and warnings of a fit to extreme events mean, for the kinds that make one."""

FIT_METHOD = (
    "A distribution is fitted to independent storm peaks or to annual maxima, as the settings say. "
    "The fit bayes adds a prior belief about the shape of the tail. Rates are per year of valid "
    "data. A record shows only the storms that happened to fall in it: ten years have a chance of "
    "one in ten to hold the 100-year storm, and a calm decade gives low levels without any "
    "warning. An interval allows for that chance, but not for a wrong distribution, a kind of "
    "storm that the record lacks, a changing climate, or a bias of the hindcast in storms."
)
"""How a return level is found and what it cannot tell, for the method text of a report."""

SET_METHOD = (
    "The single levels are together exceeded more often than once in the return period, so design "
    "for the optimised set, which has the lowest sum of levels that together keep to it. With the "
    "fit bayes, the fits share what they say about the shape, and their rates of exceedance allow "
    "for their own uncertainty. That makes overall_return_period_optimised a cautious figure, "
    "often half of the return period or less. Any other fit gives sets that are exceeded far too "
    "often."
)
"""The same for the design sets."""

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
    "mixed_population": (
        "The few largest events lie much further out than the others suggest, as where rare "
        "cyclones pass through a milder climate. The record is then too short for its rarest "
        "storms: the level may be a fifth too low or more, and the interval does not allow for "
        "that. No other fit repairs it. Get a longer record or simulated storms, and check that "
        "the largest values are real. The warning is a false alarm at up to one site in twenty."
    ),
    "below_record": (
        "The record has already exceeded this level, although its return period is over twice as "
        "long as the record. Either the record caught a rare storm, or the level is too low, and "
        "the record alone cannot tell which. Look at the largest events, and consider designing "
        "for the interval's severe bound."
    ),
    "prior_dominated": (
        "The events say less about the shape of the tail than the prior does: there are fewer "
        "than ((1 + mean) / std) squared, which is 36 for the default prior of waves and wind. "
        "Levels beyond the record's length then rest mostly on that assumption. Use a longer "
        "record, or sweep shape_prior.mean to see how much it matters."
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
        "Do not design for these sets. A sector's or period's own events have exceeded them "
        "improbably often. Or, with another fit than bayes, the fits were scaled by over 10% to "
        "agree with the overall fit, or to below their own levels. Look at the largest events, "
        'and try fit = "bayes" with fewer sectors or periods.'
    ),
    "unsafe_set": (
        "Do not design for these sets. They come from a separate fit to each sector or period, as "
        "in DHI's method, and the fits that are too low by chance make them unsafe: in simulated "
        "climates such a 100-year set was exceeded about ten times a century. Remove fit, "
        "distribution and sampling to get sets from a shared shape."
    ),
    "below_record": (
        f"{TAIL_FLAGS['below_record']} The level is that of this sector or period, or the overall "
        "level, whose warnings apply to all of them."
    ),
}
"""For the kinds that fit each sector or period."""
