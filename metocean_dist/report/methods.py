"""The title of each kind of analysis, and its method as a reader of a report needs to know it."""

_WORKABLE = (
    "A sample is workable if every limited variable is within its limit. A sample with a missing "
    "value is neither workable nor unworkable. "
)
_FIT = (
    "A distribution is fitted to independent storm peaks or to annual maxima, as the settings say. "
    "Rates are per year of valid data. Any interval covers sampling error only: not the choice of "
    "distribution, and not a bias of the hindcast in storms."
)
_SETS = (
    " The levels of the single fits are together exceeded more often than once in the return "
    "period. The optimised set has the lowest sum of levels that together keep to it."
)
_WEIGHTS = (
    " With monthly weighting, each calendar month counts by its length, however much of it was "
    "observed."
)

METHODS = {
    "weather_windows": (
        "Weather windows",
        f"{_WORKABLE}Unbroken runs of workable (low) and unworkable (high) samples are counted in "
        "the period in which they start, and Weibull distributions are fitted to their lengths.",
    ),
    "persistence": (
        "Persistence",
        f"{_WORKABLE}Persistence is the share of a period's time that lies in workable runs at "
        "least as long as the duration. It is found for each year with 90% of its samples, and "
        "then summarised over the years. A gap ends a run.",
    ),
    "waiting_time": (
        "Waiting time",
        f"{_WORKABLE}The wait runs from a start to the beginning of the first window that is long "
        "enough, and excludes the work itself. By the method record, every valid sample is a "
        "start, and waits that a gap or the record's end cuts short enter by the Kaplan-Meier "
        "estimate. The other methods use ECN's model of alternating Weibull intervals.",
    ),
    "extremes": ("Extreme values", _FIT),
    "directional_extremes": (
        "Extremes by direction",
        f"Each sector has its own events. {_FIT}{_SETS}",
    ),
    "monthly_extremes": (
        "Extremes by month or season",
        f"Each period has its own events, and its T-year level is exceeded once in T such "
        f"periods. {_FIT}{_SETS}",
    ),
    "joint_extremes": (
        "Joint extremes",
        "The associated variables are read at the peaks of the main one. Heffernan and Tawn's "
        "conditional model gives their distribution at each of its return levels. The percentiles "
        "are the spread between storms, not a confidence interval.",
    ),
    "maximum_waves": (
        "Maximum waves",
        "By Tromans and Vanderschuren's method, each storm's most probable highest wave and crest "
        "follow from the short-term distributions. A tail is fitted to them, and combined with the "
        "chance within a storm. Heights are not capped where waves would break.",
    ),
    "wave_by_wave": (
        "Single waves for fatigue",
        "The surface of each sea state is simulated as a Gaussian process from its spectrum, and "
        "cut into waves at the zero down-crossings. Counts are per year of valid data.",
    ),
    "contours": (
        "Environmental contours",
        "A Weibull distribution of the main variable and a conditional one of the other are fitted "
        "to all sea states, which count as independent. The contours follow by inverse first-order "
        "(IFORM) or second-order (ISORM) reliability.",
    ),
    "statistics": (
        "Statistics",
        f"Means, extremes and percentiles of the valid samples. Directions have circular "
        f"means.{_WEIGHTS}",
    ),
    "scatter": (
        "Scatter table",
        "The share of the time in each pair of bins. A bin includes its lower edge. Sectors are "
        f"centred on north, and calms lie in none.{_WEIGHTS}",
    ),
    "misalignment": (
        "Misalignment",
        f"The wave direction minus the wind direction, from -180° to 180°, without "
        f"calms.{_WEIGHTS}",
    ),
    "air": (
        "The air",
        "Temperature and pressure are taken to the hub with a constant lapse rate, and give the "
        "density of dry air. The normal and the extreme temperature are return levels.",
    ),
    "wind_climate": (
        "Wind climate",
        "The wind is taken to the hub by a power law, and a Weibull distribution is fitted overall "
        f"and by sector. Any energy is that of the record, without wakes or losses.{_WEIGHTS}",
    ),
    "shear": (
        "Wind shear",
        f"A power law is fitted through the heights at each time.{_WEIGHTS}",
    ),
    "turbulence": (
        "Turbulence",
        "The intensity is the standard deviation of the speed over its mean, as measured or as "
        "modelled for the open sea. The IEC category is the lowest whose normal model lies above "
        "the P90 of each speed. The wind class follows from the mean speed alone.",
    ),
    "long_term_correction": (
        "Long-term correction",
        "The measurements are related to each long series sector by sector, by the variance ratio "
        "and by linear regression. The errors come from predicting each part of the overlap from "
        "the others.",
    ),
    "extreme_wind": (
        "Extreme wind",
        f"{_FIT} The design wind is the return level at the hub, times the stated factor for the "
        "averaging time.",
    ),
    "campaign": (
        "Campaign",
        "The steps are worked through in their order from every day on which the campaign could "
        "start. Starts that a gap or the record's end cuts short enter by the Kaplan-Meier "
        "estimate.",
    ),
    "maintenance": (
        "Maintenance",
        "Failures, services, vessels and crews are simulated over many lifetimes of the farm. "
        "Standard errors cover the chance of the simulation only: not the failure rates, the costs "
        "or the rules of work, which are assumptions.",
    ),
}
