from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import metocean_dist as md
from benchmarks.maintenance import example
from metocean_dist.kinds.maintenance.vessels import Hull, speed_share
from tests.climate_oracles import frame_of
from tests.comparing import assert_same_bits, status, warned
from tests.farm_oracle import Life

CURVE = {"speed": [3, 12, 25], "power": [0, 4000, 4000]}
SIMPLE = {
    "turbines": 10,
    "years": 5,
    "lifetimes": 20,
    "technicians": 20,
    "hub_height": 10,
    "failures": {"any": {"rate": 12, "hours": 5, "technicians": 2, "vessel": "boat"}},
    "vessels": {"boat": {"limits": {"hs": 1.5}, "offshore": True, "shift": [0, 24], "number": 10}},
}
SAILING = {"limits": {"hs": 1.5}, "speed": 20}
BOAT = {"number": 1, "seats": 12, "teams": 1, "mobilisation_days": 0}
BUSY = {
    "turbines": 9,
    "years": 2,
    "lifetimes": 2,
    "technicians": 7,
    "shift": [7, 19],
    "transfer": 0.2,
    "distance": 43,
    "hub_height": 100,
    "wind": "wind_speed",
    "power_curve": CURVE,
    "losses": 0.1,
    "salary": 70_000,
    "fixed_cost": 5,
    "price": 50,
    "failures": {
        "a": {"rate": 14, "hours": 4, "technicians": 2, "vessel": "crew", "parts": 100},
        "b": {"rate": 3, "shape": 1.8, "hours": 20, "technicians": 3, "vessel": "crew"},
        "c": {"rate": 1.5, "shape": 0.6, "hours": 30, "technicians": 4, "vessel": "lift"},
        "d": {"rate": 1, "hours": 9, "technicians": 3, "vessel": "support", "parts": 7000},
    },
    "service": {"hours": 25, "technicians": 2, "vessel": "crew", "parts": 900},
    "vessels": {
        "crew": {
            "number": 2,
            "seats": 5,
            "teams": 2,
            "day_rate": 10,
            "limits": {"hs": 1.5, "tp": 8},
            "speed_table": {"hs": [0.3, 1.5], "speed": [25, 12]},
        },
        "lift": BOAT
        | {"limits": {"hs": 2, "wind_speed": 10}, "offshore": True, "shift": [0, 24]}
        | {"charter_days": 9, "mobilisation_days": 12, "mobilisation_cost": 1000, "day_rate": 300},
        "support": BOAT | {"limits": {"hs": 2.5}, "speed": 11, "charter_days": 3},
    },
}


@pytest.fixture(scope="module")
def calm():
    return frame_of(hs=np.full(8760, 0.5), wind_speed=10)


@pytest.fixture(scope="module")
def site(basin):
    frame = (
        basin[["hs", "tp", "wind_speed"]].isel(latitude=1, longitude=1, drop=True).to_dataframe()
    )
    return frame.astype(float)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_kernel_equals_an_event_simulation(site, seed):
    site = site.copy()
    site.iloc[4000:4100, 0] = np.nan
    result = md.maintenance(site, seed=seed, percentiles=[0, 100], **BUSY)
    hours, lives = site[(site.index.month != 2) | (site.index.day != 29)], []
    for lifetime in range(2):
        weather = {name: hours[name].to_numpy()[8760 * lifetime :][:17520] for name in hours}
        hub = weather["wind_speed"] * 10**0.11
        power = 0.9e-3 * np.interp(hub, CURVE["speed"], CURVE["power"], right=0)
        lives.append(Life(BUSY, weather, power, seed, lifetime))

    def check(name, of, **labels):
        expected = sorted(map(of, lives))
        np.testing.assert_allclose(result[f"{name}_percentile"].sel(labels), expected, 1e-8, 1e-8)
        assert result[name].sel(labels) == pytest.approx(np.mean(expected))
        assert result[f"{name}_error"].sel(labels) == pytest.approx(np.ptp(expected) / 2, abs=1e-7)

    def downtime(life):
        sums = Counter()
        for start, end, *why in life.stops():
            sums[tuple(why)] += (end - start) / 18
        return sums

    sums = {life: downtime(life) for life in lives}
    for why in result["downtime"].to_series().index:
        check("downtime", lambda life, why=why: sums[life][why], task=why[0], cause=why[1])
    assert (result["downtime"].sum("task") > 0).all()
    for task in result["task"].values:
        check("task_rate", lambda life, task=task: life.done[task] / 18, task=task)
    for name, days in (
        ("vessel_hire", "hire"),
        ("vessel_work", "work"),
        ("charter_rate", "charters"),
    ):
        for vessel in BUSY["vessels"]:
            check(name, lambda life, d=days, v=vessel: getattr(life, d)[v] / 2, vessel=vessel)
    check("time_availability", lambda life: 100 - life.downtime_in(0, 17520) / (9 * 175.2))
    check("lost_revenue", lambda life: 25 * life.lost_energy())
    check(
        "energy_availability", lambda life: 100 - 100 * life.lost_energy() / (9 * life.power.sum())
    )
    february = [(744 + year, 1416 + year) for year in (0, 8760)]
    check(
        "monthly_availability",
        lambda life: 100 - sum(life.downtime_in(*span) for span in february) / (18 * 6.72),
        month="Feb",
    )
    check(
        "cost",
        lambda life: (
            490_005
            + (10 * life.hire["crew"] + 300 * life.hire["lift"] + 1000 * life.charters["lift"]) / 2
            + (100 * life.done["a"] + 7000 * life.done["d"] + 900 * life.done["service"]) / 2
        ),
    )
    years = [100 - life.downtime_in(t, t + 8760) / (9 * 87.6) for life in lives for t in (0, 8760)]
    np.testing.assert_allclose(result["annual_availability_percentile"], [min(years), max(years)])
    counts = np.histogram(years, range(101))[0]
    np.testing.assert_allclose(result["annual_availability_frequency"], 25 * counts)


@pytest.mark.slow
def test_in_a_calm_availability_has_its_closed_form(calm):
    """Work begins at midnight and ends at 5. A cycle lasts until the midnight after the failure."""
    rate = 12 / 8760
    cycle = 24 * (1 + np.exp(-19 * rate) / (1 - np.exp(-24 * rate)))
    results = [md.maintenance(calm, seed=seed, **SIMPLE) for seed in range(40)]
    scores = [
        (r["time_availability"] - 100 / rate / cycle) / r["time_availability_error"]
        for r in results
    ]
    # Scores of 20 lifetimes have Student's distribution, with a deviation of 1.06.
    assert abs(np.mean(scores)) < 3 * 1.06 / 40**0.5
    assert 0.75 < np.std(scores) < 1.4


def test_a_weibull_hazard_gives_its_number_of_failures(calm):
    failures = {"any": SIMPLE["failures"]["any"] | {"rate": 0.05, "shape": 2}}
    result = md.maintenance(calm, **SIMPLE | {"failures": failures, "lifetimes": 400})
    assert abs(result["task_rate"] - 0.05 * 5**2 / 5) < 3 * result["task_rate_error"]


@pytest.mark.parametrize("weather", ["record", "resampled", "synthetic"])
def test_hours_and_costs_add_up(site, weather):
    result = md.maintenance(site, weather=weather, **BUSY | {"lifetimes": 12})
    assert result["uptime"] + result["downtime"].sum() == pytest.approx(8760, abs=1e-7)
    assert result["category_cost"].sum() == pytest.approx(result["cost"])
    assert result["annual_availability_frequency"].sum() == pytest.approx(100)
    assert warned(result) >= {"few_years"}


def test_energy_in_a_steady_wind(calm):
    result = md.maintenance(calm, losses=0.2, **SIMPLE)
    assert result["energy"] + result["lost_energy"] == pytest.approx(10 * 0.8 * 3.4484 * 8760)
    assert result["energy_availability"] == pytest.approx(result["time_availability"])


def test_failures_stay_the_same_in_a_sweep(site):
    """The vessels never run out, so only other draws could make a difference."""
    result = md.maintenance(site, **SIMPLE, sweep={"vessels": {"boat": {"number": [10, 20]}}})
    assert np.ptp(result["time_availability"].values) == 0
    assert result["vessel_hire"].squeeze().values.tolist() == [3650, 7300]
    limits = md.maintenance(site, **SIMPLE, sweep={"vessels.boat.limits.hs": [1.5, 1.51]})
    assert 0 < np.diff(limits["time_availability"])[0] < limits["time_availability_error"].min()


def test_a_job_splits_sweep_and_lifetimes_and_keeps_the_bits(run, tmp_path, site):
    site.to_xarray().to_netcdf(tmp_path / "site.nc")
    table = BUSY | {"lifetimes": 25, "sweep": {"weather": ["resampled", "synthetic"]}}
    table["sweep"] |= {"vessels": {"crew": {"number": [1, 2]}}}
    job = {
        "hindcast": {"paths": [tmp_path / "site.nc"]},
        "analyses": {"x": {"kind": "maintenance", **table}},
    }
    run(job)
    stored = md.open_results(tmp_path / "results.zarr")["x"].to_dataset().compute()
    assert_same_bits(stored, md.maintenance(site, **table))
    alone = md.maintenance(site, **BUSY | {"lifetimes": 25, "weather": "synthetic"})
    assert_same_bits(stored.sel({"weather": "synthetic", "vessels.crew.number": 2}), alone)
    assert run(job)["tasks"] == 0


def test_the_added_resistance_and_the_speed_that_it_leaves():
    knots = 0.25 * (9.81 * 100) ** 0.5 * 3.6 / 1.852
    newtons = 2**2 * Hull(length=100, beam=16, power=1).added_resistance(knots, np.array([8.0]))

    def spectrum(w, peak=2 * np.pi / 8):
        width = (0.07 if w <= peak else 0.09) * peak
        return (
            w**-5
            * np.exp(-1.25 * (peak / w) ** 4)
            * 3.3 ** np.exp(-((w - peak) ** 2) / (2 * width**2))
        )

    def response(w):
        x = w / (1.17 * 0.25 ** (-1 / 7 - 1 / 3) * 0.0981**0.5)
        b, e = (11, 14) if x <= 1 else (-8.5, -14)
        return (
            3600
            * 0.25**3.5
            * np.exp(-0.875)
            * x**b
            * np.exp(b / e * (1 - x**e))
            * 1025
            * 9.81
            * 2.56
        )

    total, m0 = (
        quad(f, 0.1, 60, points=[0.7, 0.8, 2])[0]
        for f in (lambda w: spectrum(w) * response(w), spectrum)
    )
    assert newtons == pytest.approx(2 * total * 0.25 / m0, rel=1e-4)
    # JONSWAP's usual, approximate scale in place of the exact one gives the check value.
    usual = (1 - 0.287 * np.log(3.3)) * 5 * (2 * np.pi / 8) ** 4 * m0
    assert usual * newtons / 1000 == pytest.approx(65.4, abs=0.05)
    assert speed_share(np.array([0, 0.2])) == pytest.approx([1, 0.93344], abs=5e-6)


def test_a_hull_slows_as_a_table_of_its_speeds_does():
    sea, knots = frame_of(hs=np.full(8760, 2.0), tp=8, wind_speed=9), 0.25 * 981**0.5 * 3.6 / 1.852
    drag = 65_400 / (1e6 / (0.25 * 981**0.5))
    slowed = knots * brentq(lambda v: v**3 + drag * v - 1, 0, 1)

    def run(**keys):
        vessels = {"boat": {"limits": {"hs": 3}, **keys}}
        return md.maintenance(sea, **SIMPLE | {"vessels": vessels, "distance": 60})

    hull = {"length": 100, "beam": 16, "power": 1000}
    np.testing.assert_allclose(
        run(speed=knots, hull=hull)["downtime"], run(speed=slowed)["downtime"], 1e-3
    )
    assert "extrapolated" in warned(run(speed=30, hull=hull))


@pytest.mark.parametrize("step", ["10min", "3h"])
def test_other_steps_give_the_hourly_result(site, step):
    coarse, keys = site[::3], BUSY | {"years": 1}
    hourly = coarse.reindex(site.index).ffill()
    other = hourly.reindex(pd.date_range(site.index[0], "1992-12-31 23:59", freq=step)).ffill()
    np.testing.assert_allclose(
        *(md.maintenance(each, **keys)["downtime"] for each in (other, hourly))
    )


def test_missing_weather_is_not_calm(calm):
    gappy = calm.copy()
    gappy.loc["2001-03", "hs"] = gappy.loc["2001-06-05", "wind_speed"] = np.nan
    result = md.maintenance(gappy, **SIMPLE)
    assert result["monthly_availability"].sel(month="Mar") < 70
    assert result["energy"] + result["lost_energy"] == pytest.approx(10 * 3.4484 * 8760)
    assert "many_gaps" in warned(result)
    gappy.loc["2001-04", "hs"] = np.nan
    assert status(md.maintenance(gappy, **SIMPLE)) == "too_few_years"


def test_bad_sites_get_a_status(calm):
    assert status(md.maintenance(calm.assign(hs=2), **SIMPLE)) == "no_window"
    assert status(md.maintenance(calm.assign(hs=np.nan), **SIMPLE)) == "no_data"
    assert status(md.maintenance(calm.assign(wind_speed=1), **SIMPLE)) == "out_of_range"
    service = {"hours": 2000, "technicians": 12, "vessel": "boat"}
    assert "backlog" in warned(md.maintenance(calm, service=service, **SIMPLE))


def test_each_cell_sails_from_the_nearest_port(basin):
    south = {"latitude": 52, "longitude": float(basin["longitude"][0])}
    ports = {"south": south, "far": {"latitude": 0, "longitude": 0}}
    keys = SIMPLE | {"vessels": {"boat": SAILING}, "lifetimes": 2}
    result = md.maintenance(basin, ports=ports, detour=1.1, **keys).isel(longitude=0)
    np.testing.assert_allclose(
        result["port_distance"], 1.1 * 111.195 * (basin["latitude"] - 52), 1e-5
    )
    assert [status(result.isel(latitude=at)) for at in range(3)] == ["ok", "no_window", "no_window"]


def test_the_base_case_is_near_the_published_models(coastdat):
    result = md.maintenance(coastdat, **example("maintenance"))
    assert 14.48e6 < result["cost"] < 25.17e6
    assert 3.0e6 < result["category_cost"].sel(category="parts") < 4.39e6


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"technicians": 1}, "'any' can never be done: it needs 2 technicians"),
        ({"vessels": {"baot": SAILING}, "distance": 9}, "no vessel 'boat'. Did you mean 'baot'"),
        ({"vessels": {"boat": SAILING | {"seats": 1}}, "distance": 9}, "has 1 seats"),
        ({"vessels": {"boat": SAILING | {"number": 0}}, "distance": 9}, "number of 'boat' is 0"),
        ({"vessels": {"boat": SAILING}, "distance": 210}, "11.3 h of a 12 h shift"),
        ({"vessels": {"boat": SAILING}}, "give either the distance"),
        ({"failures": {"any": SIMPLE["failures"]["any"] | {"rate": -1}}}, "failures.any.rate: -1"),
        ({"power_curve": {"speed": [3, 25, 12], "power": [0, 900, 900]}}, "12 follows 25"),
        ({"distance": 9, "detour": 1.2}, "detour applies only to ports"),
        ({"technicians": 10**30}, "technicians: .* is not allowed"),
        ({"first_year": 1999}, "from 2001 to 2001"),
        ({"sweep": {"vessels.baot.number": [1]}}, "finds no 'baot'. Did you mean 'boat'"),
        ({"sweep": {"vessels.boat.numbr": [1]}}, "Did you mean 'number'"),
    ],
)
def test_bad_input_is_named(calm, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.maintenance(calm, **SIMPLE | keys)


def test_a_record_needs_a_year_but_no_calendar_year(calm):
    with pytest.raises(md.InputError, match="lasts 364 days"):
        md.maintenance(calm[:-24], **SIMPLE)
    summer = calm.shift(181, "D")
    summer.loc["2002-02", "hs"] = 3
    assert md.maintenance(summer, **SIMPLE)["monthly_availability"].idxmin() == "Feb"
