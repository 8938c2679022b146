import numpy as np
import pytest
from scipy.optimize import brentq

import metocean_dist as md
from metocean_dist.kernels.wind.boundary_layer import profile_speed
from tests import climate_oracles as oracle
from tests.climate_oracles import frame_of
from tests.comparing import status

# C2Wind (2024), Table 6-5: class IB at 0.75 m/s and at 2 to 33 m/s.
ETM = """2.954 1.158 0.799 0.619 0.512 0.440 0.388 0.350 0.320 0.296 0.277 0.260 0.246 0.235 0.224
0.215 0.207 0.200 0.194 0.188 0.183 0.179 0.174 0.170 0.167 0.164 0.160 0.158 0.155 0.152 0.150
0.148 0.146"""


def named(result, name):
    return result[name].attrs["flag_meanings"].split()[int(result[name])]


def steady(speed, intensity):
    return frame_of(step="10min", wind_speed=[speed] * 20, wind_speed_std=speed * intensity)


def test_c2winds_table_6_5():
    result = md.turbulence(steady(15, 0.05), iec_class="IB").isel(speed=slice(33))
    assert result["speed"].values.tolist() == [0.75, *range(2, 34)]
    assert [f"{each:.3f}" for each in result["etm_intensity"].values] == ETM.split()
    assert result["ntm_intensity"].sel(speed=15) == pytest.approx(0.14 * 16.85 / 15)


@pytest.mark.parametrize(
    ("speed", "reference", "classes"),
    [
        (7, 0.11, "III C"),
        (8, 0.14, "II B"),
        (10, 0.1401, "I A"),
        (9, 0.17, "I A+"),
        (12, 0.2, "S S"),
    ],
)
def test_the_class_that_a_site_meets(speed, reference, classes):
    result = md.turbulence(steady(speed, reference * (0.75 + 5.6 / speed)))
    assert f"{named(result, 'wind_class')} {named(result, 'turbulence_category')}" == classes
    assert result["reference_intensity"] == pytest.approx(reference)
    assert result["ntm_intensity"].sel(speed=speed) >= result["speed_intensity_p90"].max() - 1e-12


def test_no_class_without_strong_wind():
    result = md.turbulence(steady(4, 0.1))
    assert (status(result), named(result, "turbulence_category")) == ("too_few_events", "unknown")


def test_detrending_by_hand():
    raw = [0.05, 0.075, 0.11, 0.16, 0.2, np.nan, 0.3, 0.1]
    expected = [0.05, 0.075, 0.075, 0.11, 0.2, np.nan, 0.3, 0.1]
    speeds = np.arange(5.0, 13)
    frame = frame_of(step="10min", wind_speed=speeds, wind_speed_std=speeds * raw)
    for keys, wanted in (({"detrend": False}, raw), ({}, expected)):
        result = md.turbulence(frame, **keys)
        np.testing.assert_allclose(result["speed_intensity_mean"].sel(speed=speeds), wanted)
    assert result["detrended_fraction"] == pytest.approx(2 / 7)


def test_the_lidar_equals_the_oracle(real_data):
    lidar = md.open_hindcast(real_data / "lidar/WindSpeedDirectionTI.csv").compute()
    result, frame = md.turbulence(lidar, hub_height=150, detrend=False), lidar.to_dataframe()
    speeds = frame["wind_speed_150m"]
    intensity = frame["wind_speed_std_150m"] / speeds
    weight, west = (
        oracle.weights(intensity.notna()),
        oracle.sectors(frame["wind_direction_150m"], 12) == 9,
    )
    for prefix, case, inside in [
        ("speed", {"speed": 10}, speeds.between(9.5, 10.5, "left")),
        ("sector", {"sector": 270}, west & speeds.between(6.5, 25.5, "left")),
        ("sector_speed", {"speed": 10, "sector": 270}, west & speeds.between(9.5, 10.5, "left")),
    ]:
        mean, std, _, _, p90 = oracle.describe(intensity, weight[inside], [90])
        found = [result[f"{prefix}_intensity_{name}"].sel(case) for name in ("mean", "std", "p90")]
        np.testing.assert_allclose(found, [mean, std, p90])


@pytest.mark.parametrize(("length", "speed"), [(np.inf, 14.359), (500, 15.471), (-500, 13.630)])
def test_the_profiles_check_values(length, speed):
    assert profile_speed(150.0, 0.4, 2e-4, 1.2e-4, 500.0, 1 / length) == pytest.approx(
        speed, abs=5e-4
    )


@pytest.mark.parametrize(("length", "top"), [(-200.0, 800.0), (1000.0, 800.0), (100.0, 400.0)])
def test_the_model_by_hand(length, top):
    coriolis = 2 * 7.2921e-5 * np.sin(np.radians(55))

    def speed(height, friction):
        roughness = 0.018 * friction**2 / 9.81 + 0.11 * 1.5e-5 / friction
        return profile_speed(height, friction, roughness, coriolis, top, 1 / length)

    friction = brentq(lambda each: speed(10.0, each) - 12, 0.01, 2)
    hub = speed(100.0, friction)
    mean = np.sqrt(friction**2 * (0.6 - 1.26 * np.log(100 / top)) + 0.2**2) / hub
    std = np.sqrt((0.3 * friction) ** 2 + 0.125**2) / hub
    keys = {
        "boundary_layer_height": "blh",
        "obukhov_length": "L",
        "latitude": -55,
        "hub_height": 100,
    }
    result = md.turbulence(
        frame_of(wind_speed=[12] * 20, blh=800, L=length), method="model", **keys
    )
    found = [result[f"speed_intensity_{name}"].max() for name in ("mean", "std", "p90")]
    np.testing.assert_allclose(
        [result["wind_mean"], *found], [hub, mean, std, mean + 1.28155 * std], 1e-5
    )


def test_the_model_is_near_what_fino2_measured(real_data):
    """At these speeds, C2Wind's Table 6-4 has means of 0.041 to 0.046 and P90s near 0.067."""
    nora = md.open_hindcast(real_data / "series/nora3_north_sea.csv")
    result = md.turbulence(nora, method="model", hub_height=150).sel(speed=slice(9, 20)).compute()
    np.testing.assert_allclose(result["speed_intensity_mean"], 0.0435, atol=0.015)
    np.testing.assert_allclose(result["speed_intensity_p90"], 0.0675, atol=0.02)


def test_the_model_takes_calms_and_not_the_equator():
    frame = frame_of(wind_speed=[0, 0.01, 0.3, 1, 60, np.nan, *[10] * 10])
    result = md.turbulence(frame, method="model", latitude=50, boundary_layer_height=500)
    assert (status(result), result["speed_sample_count"].sum()) == ("ok", 14)
    tropical = md.turbulence(frame, method="model", latitude=2)
    assert status(tropical) == "out_of_range"
    assert (tropical["speed_status"] == md.Status.OUT_OF_RANGE).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, r'no standard deviation of .wind_speed.* method = "model"'),
        ({"method": "model"}, "Give latitude"),
        ({"method": "model", "std": "x"}, "takes no std"),
        ({"iec_class": "IVB"}, "iec_class"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(md.InputError, match=message):
        md.turbulence(frame_of(wind_speed=[5, 6]), **keys)


def test_winds_that_the_model_leaves_out_are_flagged():
    frame = frame_of(wind_speed=[10] * 20, blh=[500] * 18 + [np.nan] * 2)
    keys = {"method": "model", "latitude": 55, "boundary_layer_height": "blh"}
    assert int(md.turbulence(frame, **keys)["warnings"]) & md.WarningFlag.MANY_GAPS
    assert not int(md.turbulence(frame[:18], **keys)["warnings"]) & md.WarningFlag.MANY_GAPS


@pytest.mark.parametrize(
    ("length", "strongest", "flagged"),
    [
        (50, 25, True),  # it would take over 1,000 W/m2 from the air
        (-10, 25, True),
        (5, 8, True),  # little heat, but a gale at the hub
        (50, 8, False),
        (2000, 25, False),
        (-500, 25, False),
        (None, 60, False),
    ],
)
def test_a_stability_that_cannot_hold_in_the_wind_is_flagged(length, strongest, flagged):
    frame = frame_of(wind_speed=np.linspace(1, strongest, 200))
    keys = {"latitude": 55, "hub_height": 150, "boundary_layer_height": 500}
    result = md.turbulence(frame, method="model", obukhov_length=length, **keys)
    assert bool(int(result["warnings"]) & md.WarningFlag.IMPLAUSIBLE_VALUES) == flagged
