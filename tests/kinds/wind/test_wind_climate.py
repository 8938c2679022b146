import numpy as np
import pytest
from scipy import stats

import metocean_dist as md
from tests.climate_oracles import frame_of
from tests.comparing import status, warned

TEN = [2, 4, 5, 6, 7, 8, 9, 11, 13, 16]
CURVE = {"speed": [3, 13, 25], "power": [0, 2000, 2000]}


def test_the_wasp_check_value():
    result = md.wind_climate(frame_of(wind_speed=TEN, wind_direction=90), fit="wasp")
    for prefix, case in (("", result), ("sector_", result.sel(sector=90))):
        assert case[f"{prefix}weibull_scale"] == pytest.approx(8.5142, abs=5e-5)
        assert case[f"{prefix}weibull_shape"] == pytest.approx(1.7530, abs=5e-5)
    assert result["power_density"] == pytest.approx(0.6125 * np.mean(np.power(TEN, 3)))


def test_each_sector_has_scipys_fit(real_data):
    nora = md.open_hindcast(real_data / "series/nora3_north_sea.csv").compute()
    result = md.wind_climate(nora, variable="wind_speed_100m", sectors=4, weighting="none")
    speeds, directions = nora["wind_speed_100m"].values, nora["wind_direction_100m"].values
    for at in range(4):
        own = speeds[(directions + 45) % 360 // 90 == at]
        shape, _, scale = stats.weibull_min.fit(own, floc=0)
        names = ("weibull_shape", "weibull_scale", "wind_mean", "frequency")
        expected = [shape, scale, own.mean(), 100 * len(own) / len(speeds)]
        np.testing.assert_allclose([result[f"sector_{n}"][at] for n in names], expected, 1e-4)


def test_calms_count_in_the_mean_and_in_no_sector():
    speeds = 8 * np.random.default_rng(0).weibull(2, 8760) * (np.arange(8760) % 4 > 0)
    result = md.wind_climate(frame_of(wind_speed=speeds, wind_direction=np.where(speeds, 360, 0)))
    assert result["wind_mean"] == pytest.approx(speeds.mean())
    assert result["calm_frequency"] == pytest.approx(25)
    assert result["sector_frequency"].sel(sector=0) == pytest.approx(75)
    assert warned(result) == {"poor_fit"}
    assert (
        status(md.wind_climate(frame_of(wind_speed=np.zeros(50)), fit="wasp")) == "too_few_events"
    )


def test_energy_by_hand():
    frame = frame_of(wind_speed=[2.9, 3, 10.5, 25, 25.1], wind_direction=[0, 0, 0, 180, 180])
    result = md.wind_climate(frame, power_curve="nrel_5mw")
    kilowatts = np.array([40.5 + (3448.4 + 4562.5) / 2, 5000]) / 5
    by_sector = result["sector_gross_energy"].sel(sector=[0, 180])
    np.testing.assert_allclose(by_sector, kilowatts * 8.76582)
    assert result["gross_energy"] == pytest.approx(kilowatts.sum() * 8.76582)
    assert result["capacity_factor"] == pytest.approx(kilowatts.sum() / 50)
    thin = md.wind_climate(
        frame_of(wind_speed=[10, 10]), power_curve=CURVE, air_density=1.225 * 0.729
    )
    assert thin["capacity_factor"] == pytest.approx(60)  # as at 9 m/s


def test_the_hubs_wind():
    frame = frame_of(wind_speed=[5, 10], wind_speed_100m=[10, 10])
    assert md.wind_climate(frame, hub_height=1000)["wind_mean"] == pytest.approx(15)
    fixed = md.wind_climate(frame, hub_height=150, exponent=0.11)
    assert fixed["wind_mean"] == pytest.approx(10 * 1.5**0.11)
    with pytest.raises(md.InputError, match="Give an exponent"):
        md.wind_climate(frame[["wind_speed"]], hub_height=150)


@pytest.mark.parametrize(
    "text",
    [
        "speed,power\n3,0\n13,2000\n25,2000",
        "\ufeffType X\r\nWind Speed [m/s];Power [MW];Cp\r\n3,0;0;0\r\n13;2,0;0,4\r\n25;2;0,1\r\n",
        "Power\tWind speed\nW\tm/s\n\n0\t3\n2000000\t13\n2e6\t25\n",
        "2 MW, rev 2\nRated power,2 MW\nspeed,power\n3,0\n13,2000\n25,2000",
        "type,speed,Power (K W)\nV80,3,0\nV80,13,2000\nV80,25,2000",
        "windspeed_ms power_kw\n3 0\n13  2000\n25 2000\n",
    ],
)
def test_a_power_curve_from_a_file(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text, newline="")
    result = md.wind_climate(frame_of(wind_speed=[8, 20]), power_curve=tmp_path / "curve.csv")
    assert result["gross_energy"] == pytest.approx(1500 * 8.76582)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,power\n3,0\n25,2000\n13,2000", "13 follows 25"),
        ("speed,power\n3,0\n13,2\n25,2", "no wind turbine's"),
        ("speed,power\n3,0\n13,\n25,2000", "finite"),
        ("speed (kn),power\n3,0\n13,2000", "ends at 6.69 m/s"),
        ("speed,power A,power B\n3,0,0\n13,2000,3000", "several of"),
        ("3,0\n13,2000", "no header"),
        ("speed,power\n,0\n13,2000\n25,2000", "line 2 has no finite number under 'speed'"),
        ("speed,power\n#DIV/0!,0\n13,2000\n25,2000", "line 2 has no finite"),
        ("speed,power\nabout 3,0\n13,2000\n25,2000", "line 2.*remove the line"),
        ("speed;power\n3;0\n8;700\n13;2.000\n25;2.000", "falls from 700 to 2"),
        ('speed,power\n3,0\n13,"2,000"\n25,"2,000"', "thousands. Write it as"),
        ("speed,power\n3,0\n13,2000", "ends at 13 m/s"),
        ("speed,power\n6,0\n22,5000\n49,5000", "power at 20.4.*knots or km/h"),
        ("speed,power\n11,0\n41,5000\n90,5000", "knots or km/h"),
        ("speed,power\n5,0\n17,4000\n39,4000", "knots or km/h"),  # a turbine for light winds
    ],
)
def test_a_bad_power_curve(tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(md.InputError, match=message):
        md.wind_climate(frame_of(wind_speed=[8, 20]), power_curve=tmp_path / "curve.csv")


@pytest.mark.parametrize(
    "speeds",
    [[3, 11, 50], [4, 17, 25], [2.5, 15, 34]],
    ids=["no cut-out", "stall", "storm control"],
)
def test_unusual_curves_in_metres_a_second(speeds):
    curve = {"speed": speeds, "power": [0, 2000, 2000]}
    winds = np.linspace(0, 55, 1000)
    result = md.wind_climate(frame_of(wind_speed=winds), power_curve=curve, weighting="none")
    power = np.interp(winds, speeds, curve["power"], right=0)
    assert result["gross_energy"] == pytest.approx(power.mean() * 8.76582)
