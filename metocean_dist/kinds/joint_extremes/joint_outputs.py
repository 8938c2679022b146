"""The outputs of ``joint_extremes``, besides those that it shares with ``extremes``."""

from dataclasses import replace

from metocean_dist.framework.outputs import Output, flag_outputs
from metocean_dist.kinds.joint_extremes.joint_settings import JointSettings

BOUNDED = ("associated_value", "dependence_a", "dependence_b", "joint_return_period")
"""The outputs that get an interval."""


def joint_outputs(settings: JointSettings) -> dict[str, Output]:
    """Values of several associated variables have their units in ``associated_units``."""
    only = settings.associated[0] if len(settings.associated) == 1 else None

    def theirs(dims: tuple[str, ...], meaning: str, dtype: str = "float64") -> Output:
        meaning = f"{meaning}, in associated_units"
        return Output(("associated", *dims), None, meaning, dtype, units_of=only)

    def plain(meaning: str) -> Output:
        return Output(("associated",), "1", meaning)

    outputs = {
        "associated_value": theirs(("return_period", "percentile"), "value given the return level"),
        "dependence_a": plain("a of Y = a X + X^b Z on Laplace margins"),
        "dependence_b": plain("b of Y = a X + X^b Z on Laplace margins"),
        "residual_mean": plain("mean of Z"),
        "residual_std": plain("standard deviation of Z"),
        "dependence_count": replace(plain("events to which a and b are fitted"), dtype="int32"),
        "dependence_threshold": Output(
            (), None, "value beyond which those events lie", units_of=settings.variable
        ),
        "margin_threshold": theirs(("side",), "start of the margin's tail, if that is fitted"),
        "margin_scale": theirs(("side",), "scale of that tail's GPD"),
        "margin_shape": Output(("associated", "side"), "1", "shape of that tail's GPD"),
        "event_associated": theirs(("event",), "value at the event's peak"),
    }
    if settings.combinations:
        flags = {"ancillary_variables": "joint_status joint_warnings"}
        period = Output(
            ("combination",), "year", "return period of the values together", attrs=flags
        )
        outputs |= {
            "joint_return_period": period,
            "joint_return_period_error": replace(period, long_name="Monte Carlo standard error"),
            **{f"joint_{name}": output for name, output in flag_outputs(period.dims).items()},
        }
    if settings.curve_points:
        dims, flags = ("return_period", "vertex"), {"ancillary_variables": "curve_status warnings"}
        each = ("associated", "return_period")
        level = "curve of constant density: conditioning variable"
        curves = {
            "curve_level": Output(dims, None, level, "float32", units_of=settings.variable),
            "curve_value": theirs(
                dims, "curve of constant density: associated variable", "float32"
            ),
            "curve_density": Output(each, None, "density on the curve, per unit of both variables"),
        }
        outputs |= {name: replace(output, attrs=flags) for name, output in curves.items()}
        outputs["curve_status"] = flag_outputs(each)["status"]
    for name in filter(outputs.__contains__, BOUNDED if settings.resamples else ()):
        own = outputs[name]
        for side in ("lower", "upper"):
            meaning = f"{own.long_name}: {side} bound of the interval"
            attrs = {**own.attrs, "confidence": settings.confidence}
            outputs[f"{name}_{side}"] = replace(own, long_name=meaning, attrs=attrs)
    return outputs
