"""The outputs of ``joint_extremes``, besides those that it shares with ``extremes``."""

from dataclasses import replace

from metocean_dist.framework.outputs import Output, flag_outputs
from metocean_dist.kinds.joint_extremes.settings import JointSettings

PARAMETERS = {
    "heffernan_tawn": ("dependence_a", "dependence_b"),
    "power_law": ("power_law_exponent", "power_law_spread_exponent"),
}
"""The outputs that hold the two parameters of each model of the dependence."""


def bounded_outputs(settings: JointSettings) -> tuple[str, ...]:
    """Name the outputs that get a confidence interval if there are resamples."""
    periods = ("joint_return_period",) if settings.combinations else ()
    return ("associated_value", *PARAMETERS[settings.dependence], *periods)


def joint_outputs(settings: JointSettings) -> dict[str, Output]:
    """Declare the outputs of the joint model."""
    by_period = ("return_period", "percentile")
    outputs = {
        "associated_value": _in_own_units(settings, by_period, "value given the return level")
    }
    outputs |= _model_outputs(settings)
    outputs["event_associated"] = _in_own_units(settings, ("event",), "value at the event's peak")
    if settings.combinations:
        outputs |= _combination_outputs()
    if settings.curve_points:
        outputs |= _curve_outputs(settings)
    if settings.resamples:
        for name in bounded_outputs(settings):
            own = outputs[name]
            for side in ("lower", "upper"):
                meaning = f"{own.long_name}: {side} bound of the interval"
                attrs = {**own.attrs, "confidence": settings.confidence}
                outputs[f"{name}_{side}"] = replace(own, long_name=meaning, attrs=attrs)
    return outputs


def _in_own_units(
    settings: JointSettings, dims: tuple[str, ...], meaning: str, dtype: str = "float64"
) -> Output:
    """Declare an output in the unit of each associated variable, which ``associated_units`` has."""
    only = settings.associated[0] if len(settings.associated) == 1 else None
    meaning = f"{meaning}, in associated_units"
    return Output(("associated", *dims), None, meaning, dtype, units_of=only)


def _model_outputs(settings: JointSettings) -> dict[str, Output]:
    each, variable = ("associated",), settings.variable
    common = {
        "residual_mean": Output(each, "1", "mean of the residuals Z"),
        "residual_std": Output(each, "1", "standard deviation of the residuals Z"),
        "dependence_count": Output(
            each, "1", "number of events to which the dependence is fitted", "int32"
        ),
        "dependence_threshold": Output(
            (), None, "threshold of the events to which the dependence is fitted", units_of=variable
        ),
    }
    if settings.power_law:
        law = "y = y0 (x / x0)^b exp(Z (x / x0)^c)"
        return {
            "power_law_exponent": Output(each, "1", f"b of {law}"),
            "power_law_spread_exponent": Output(each, "1", f"c of {law}"),
            "power_law_level": Output(
                each, None, "x0, the geometric mean of the fitted peaks", units_of=variable
            ),
            "power_law_value": _in_own_units(settings, (), "y0, the geometric mean at those peaks"),
            **common,
        }
    return {
        "dependence_a": Output(each, "1", "a of Y = a X + X^b Z on Laplace margins"),
        "dependence_b": Output(each, "1", "b of Y = a X + X^b Z on Laplace margins"),
        **common,
        "margin_threshold": _in_own_units(
            settings, ("side",), "threshold of the margin's GPD tail"
        ),
        "margin_scale": _in_own_units(settings, ("side",), "scale of the margin's GPD tail"),
        "margin_shape": Output((*each, "side"), "1", "shape of the margin's GPD tail"),
    }


def _combination_outputs() -> dict[str, Output]:
    flags = {"ancillary_variables": "joint_status joint_warnings"}
    period = Output(("combination",), "year", "return period of the values together", attrs=flags)
    return {
        "joint_return_period": period,
        "joint_return_period_error": replace(period, long_name="Monte Carlo standard error"),
        **{f"joint_{name}": output for name, output in flag_outputs(period.dims).items()},
    }


def _curve_outputs(settings: JointSettings) -> dict[str, Output]:
    dims, each = ("return_period", "vertex"), ("associated", "return_period")
    curve, flags = "curve of constant density", {"ancillary_variables": "curve_status warnings"}
    curves = {
        "curve_level": Output(
            dims, None, f"{curve}: conditioning variable", "float32", units_of=settings.variable
        ),
        "curve_value": _in_own_units(settings, dims, f"{curve}: associated variable", "float32"),
        "curve_density": Output(each, None, "density on the curve, per unit of both variables"),
    }
    outputs = {name: replace(output, attrs=flags) for name, output in curves.items()}
    return outputs | {"curve_status": flag_outputs(each)["status"]}
