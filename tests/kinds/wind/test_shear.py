import numpy as np
import pytest

import metocean_dist as md
from tests import climate_oracles as oracle
from tests.climate_oracles import frame_of
from tests.comparing import warned


def test_the_normal_profile_of_c2winds_table_6_3():
    """The mean absolute exponents from 0 to 24 m/s, and a tenth of the samples of each bin."""
    absolute = [0.215, 0.152, 0.109, 0.093, 0.092, 0.106, 0.119, 0.127, 0.133, 0.134, 0.142, 0.168]
    counts = [40, 194, 312, 356, 446, 424, 380, 292, 213, 172, 111, 37]
    hub, exponents = np.repeat(np.arange(1, 24, 2), counts), np.repeat(absolute, counts)
    exponents[::3] *= -1
    speeds = {f"wind_speed_{z}m": hub * (z / 150) ** exponents for z in (40, 100, 150, 300)}
    result = md.shear(frame_of(**speeds), hub_height=150)
    assert round(float(result["normal_profile_exponent"]), 3) == 0.124
    np.testing.assert_allclose(result["speed_shear_absolute_mean"][:12], absolute)


def test_the_lidar_equals_a_fit_at_each_time(real_data):
    lidar = md.open_hindcast(real_data / "lidar/WindSpeedDirectionTI.csv").compute()
    result, frame = md.shear(lidar, hub_height=150), lidar.to_dataframe()
    heights = result["height"].values
    assert heights.tolist() == [30, 40, 60, 90, 100, 120, 150, 180, 200, 240, 270]

    def fit(speeds):
        valid = speeds.notna().to_numpy()
        return (
            np.polyfit(np.log(heights[valid]), np.log(speeds[valid]), 1)[0]
            if valid.sum() > 1
            else np.nan
        )

    exponents = frame[[f"wind_speed_{z:g}m" for z in heights]].apply(fit, axis=1)
    weight = oracle.weights(exponents.notna() & frame["wind_speed_150m"].notna())
    assert [result["shear_mean"], result["shear_std"]] == pytest.approx(
        oracle.describe(exponents, weight)[:2]
    )
    inside = (frame["wind_speed_150m"] // 2 == 5) & (
        oracle.sectors(frame["wind_direction_150m"], 12) == 9
    )
    expected = oracle.describe(exponents, weight[inside])[0]
    assert result["sector_speed_shear_mean"].sel(speed=11, sector=270) == pytest.approx(expected)
    assert "missing_month" in warned(result)


def test_calms_and_a_dead_sensor_give_no_exponent():
    frame = frame_of(wind_speed_40m=[0, 8, 0.2, np.nan], wind_speed_80m=[3, 10, 20, 9])
    result = md.shear(frame)
    assert result["sample_count"] == 1
    assert result["shear_mean"] == pytest.approx(np.log2(1.25))
    assert "implausible_values" in warned(result)
    assert result["normal_profile_status"] == md.Status.TOO_FEW_EVENTS
    hub = md.derive(frame, wind_speed_160m={"kind": "power_law"})
    np.testing.assert_allclose(hub["wind_speed_160m"], [3, 12.5, np.nan, np.nan])
    waits = md.waiting_time(hub, limits={"wind_speed_160m": 12}, durations=1)
    assert "implausible_values" in warned(waits.squeeze())


def test_a_single_height_is_named():
    with pytest.raises(md.InputError, match=r"2 heights or more, not at 1\. .* at 10 m\."):
        md.shear(frame_of(wind_speed=[5, 6]))
    with pytest.raises(md.InputError, match="no wind speed at 70 m"):
        md.shear(frame_of(wind_speed=[5, 6]), heights=[10, 70])


def test_a_mean_profile_from_half_a_year_is_flagged():
    top = np.where(np.arange(365) < 180, 12, np.nan)
    frame = frame_of(step="24h", wind_speed_40m=10, wind_speed_60m=11, wind_speed_80m=top)
    result = md.shear(frame, variable="wind_speed_60m")
    assert not warned(result)
    assert int(result["profile_warnings"]) & md.WarningFlag.MISSING_MONTH
