"""Extreme values of one variable, from its series to return levels with intervals.

For one site, with `settings.TailSettings` or the keys of a kind that inherits them::

    record = tile.prepared(FindPeaks.of(settings))[site]      # or SiteSeries(...).find_peaks(rate)
    events = select_events(record, settings, settings.events_per_year)
    tail = Tail(events, settings)
    results = describe_events(settings, events, time, room) | describe_tail(settings, tail, seed)

Inside this package values are *sign-adjusted*: for a lower tail they are multiplied by -1, so that
the extremes are always the largest values. The ``describe`` functions restore the sign.

Modules:
    settings: the keys, and the conversion between return periods and rates.
    events: independent peaks or annual maxima, and the step `FindPeaks` that shares the search.
    bayes: the posterior of a Bayesian GPD, as plain functions of excesses.
    tail, uncertainty: the fitted distribution, and the intervals of its return levels.
    return_levels: what any kind needs to declare and to fill the outputs of a fit.
    single_fit: the whole of ``extremes``, on which ``extreme_wind`` builds.
    subsets, design_sets: fits by sector or period, and the design sets.
    wind_scaling: design winds at other heights and return periods.
"""
