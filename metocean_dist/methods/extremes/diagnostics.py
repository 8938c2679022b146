"""What shows whether a threshold is high enough, when it is plotted against that threshold."""

import math

from metocean_dist.framework.outputs import Output
from metocean_dist.kernels.extremes import fitting
from metocean_dist.methods.extremes.events import Events


def diagnostic_outputs(variable: str) -> dict[str, Output]:
    """The outputs of `diagnose`."""
    meanings = {
        "mean_excess": ("mean excess over the threshold (mean residual life)", variable),
        "gpd_shape": ("shape of the maximum-likelihood GPD", None),
        "gpd_modified_scale": ("scale - shape x threshold of the maximum-likelihood GPD", variable),
    }
    outputs = {}
    for name, (meaning, units_of) in meanings.items():
        outputs[name] = Output((), "1", meaning, units_of=units_of)
        outputs[f"{name}_error"] = Output((), "1", f"standard error of {name}", units_of=units_of)
    return outputs


def diagnose(events: Events) -> dict[str, float]:
    """Above a good threshold, the mean excess is linear in it and the other two are constant.

    The GPD's errors come from its expected information, taken at a shape of at least -1/2, below
    which it does not exist.
    """
    excesses, count = events.values[::-1] - events.threshold, len(events.values)
    _, scale, shape = fitting.fit_sample(fitting.GPD_BY_LIKELIHOOD, excesses, fitting.FINE)
    spread, threshold = max(1 + shape, 0.5), events.threshold
    variance = spread * (2 * scale**2 + 2 * scale * threshold + spread * threshold**2) / count
    return {
        "mean_excess": excesses.mean(),
        "mean_excess_error": excesses.std(ddof=1) / math.sqrt(count),
        "gpd_shape": shape,
        "gpd_shape_error": spread / math.sqrt(count),
        "gpd_modified_scale": scale - shape * threshold,
        "gpd_modified_scale_error": math.sqrt(max(variance, 0.0)),
    }
