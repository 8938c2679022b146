import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import metocean_dist as md
from tests import oracles
from tests.climate_oracles import frame_of
from tests.comparing import status, warned


def weather(seed, step="1h", gaps=0):
    random = np.random.default_rng(seed)
    size = pd.Timedelta(days=370) // pd.Timedelta(step)
    hs = np.repeat(random.choice([0.5, 1.1, 2, 3], size), random.geometric(0.15, size))[:size]
    hs[random.integers(0, size, gaps)] = np.nan
    return frame_of("2003-03-05 12:00", step, hs=hs).astype(np.float32)


@settings(max_examples=20)
@given(
    st.integers(0, 99),
    st.sampled_from(["1h", "3h"]),
    st.sampled_from([0, 60]),
    st.sampled_from([1, 7.5, 20]),
)
@pytest.mark.slow
def test_one_step_is_the_wait_plus_its_duration(seed, step, gaps, duration):
    frame, limit = weather(seed, step, gaps), {"hs": 1.1}
    steps = [{"name": "work", "duration": duration, "limits": limit}]
    result = md.campaign(frame, steps=steps, by_start=True, periods=["year", "DJF"], start_hour=6)
    need, hours = oracles.needed(duration, frame.index), int(step[0])
    states, starts = oracles.states(frame, limit), np.flatnonzero(frame.index.hour == 6)
    waits = {at: oracles.wait_from(at, states, need) for at in starts}
    expected = [(wait + need) * hours if seen else np.nan for wait, seen in waits.values()]
    np.testing.assert_array_equal(result["start_duration"], expected)
    waits = {at: wait for at, wait in waits.items() if states[at] is not None}
    for period in ("year", "DJF"):
        case, theirs = (
            result.sel(period=period),
            oracles.waiting_time(waits, frame.index, period, [10, 50, 90]),
        )
        assert status(case) == theirs["status"]
        assert case["censored_fraction"] == pytest.approx(theirs["censored_fraction"])
        for name in ("mean", "percentile") if status(case) == "ok" else ():
            np.testing.assert_allclose(
                case[f"duration_{name}"] - need * hours, theirs[f"wait_{name}"]
            )


def walk(hs, clock, start, steps, units):
    """Hour by hour: the end and each step's wait. It raises IndexError at the record's end."""

    def open_for(step, time, hours):
        first, last = step.get("hours", (0, 24))
        shift = [hour % 24 for hour in range(first, last + 24 * (last < first))]
        return all(
            hs[t] <= step["limits"]["hs"] and clock[t] in shift for t in range(time, time + hours)
        )

    def chain_fits(at, time):
        step, follower = steps[at], at + 1 < len(steps) and steps[at + 1].get("follows")
        fits = open_for(step, time, step.get("window", step["duration"]))
        return fits and (not follower or chain_fits(at + 1, time + step["duration"]))

    time, waits = start, np.zeros(len(steps))
    for at, step in list(enumerate(steps)) * units:
        ready, left, working = time, step["duration"], False
        while step.get("pausable") and left:
            working = open_for(step, time, 1 if working else step.get("window", 1))
            time, left = time + 1, left - working
        while left and not chain_fits(at, time):
            time += 1
        time += left
        waits[at] += time - ready - step["duration"]
    return time - start, waits


@pytest.mark.parametrize("seed", range(3))
def test_a_sequence_equals_a_walk_through_the_hours(seed):
    steps = [
        {"name": "sail", "duration": 9, "limits": {"hs": 2}, "pausable": True},
        {"name": "lift", "duration": 3, "window": 8, "limits": {"hs": 2}},
        {"name": "bolt", "duration": 2, "limits": {"hs": 1.5}, "follows": True, "hours": (7, 19)},
        {
            "name": "weld",
            "duration": 11,
            "window": 4,
            "limits": {"hs": 1.5},
            "pausable": True,
            "hours": (20, 9),
        },
    ]
    frame = weather(seed)
    result = md.campaign(frame, steps=steps, units=3, by_start=True, utc_offset=2).sel(period="Jun")
    local = frame.index + pd.Timedelta(hours=2)
    starts = np.flatnonzero(local.hour == 0)
    june = local[starts].month == 6
    walks = [walk(frame["hs"].tolist(), local.hour.tolist(), at, steps, 3) for at in starts[june]]
    np.testing.assert_array_equal(result["start_duration"][june], [hours for hours, _ in walks])
    np.testing.assert_allclose(result["step_wait"], np.mean([waits for _, waits in walks], axis=0))
    assert result["duration_mean"] == pytest.approx(75 + result["step_wait"].sum())


def test_working_hours_hold_on_a_coarse_record():
    steps = [{"name": "a", "duration": 30, "limits": {"hs": 1}, "hours": [7, 19], "pausable": True}]
    result = md.campaign(frame_of(step="6h", hs=np.zeros(1500)), steps=steps)
    np.testing.assert_allclose(result["duration_mean"], 48 + 7 + 6)


def test_a_campaign_that_outlasts_the_record_is_censored():
    frame, steps = weather(0), [{"name": "a", "duration": 12, "limits": {"hs": 1.1}}]
    assert status(md.campaign(frame, steps=steps, units=900).sel(period="year")) == "no_window"
    result = md.campaign(frame, steps=steps, units=60)
    assert 0.1 < result["censored_fraction"].sel(period="year") < 0.5
    assert status(result.sel(period="Feb")) == "no_window"
    longer = md.campaign(frame, steps=steps, units=60, weather="resampled", years=20)
    assert (longer["status"] == md.Status.OK).all()
    assert "few_years" in warned(longer.sel(period="Feb"))
    assert longer["duration_mean"].sel(period="May") == pytest.approx(
        result["duration_mean"].sel(period="May")
    )


def test_alpha_lowers_the_limits(basin, tmp_path):
    steps = [
        {"name": "a", "duration": 10, "limits": {"hs": 1.5, "wind_speed": 10, "tp": 9}},
        {"name": "b", "duration": 4, "limits": {"hs": 3}, "follows": True},
        {"name": "c", "duration": 4, "limits": {"hs": 2}, "alpha": 1},
    ]
    basin = basin.isel(latitude=0, longitude=0)
    result = md.campaign(basin, steps=steps, alpha=0.8)
    np.testing.assert_allclose(result["hs_max"], [1.2, 2.4, 2])
    assert (result["wind_speed_max"][0], result["tp_max"][0]) == (8, 9)
    rows = "Duration (h),Limit (m),Alpha\n12,1,0.6\n12,2,0.8\n24,1,0.5\n24,2,0.75\n"
    (tmp_path / "alpha.csv").write_text(rows)
    result = md.campaign(basin, steps=steps, alpha=tmp_path / "alpha.csv")
    np.testing.assert_allclose(result["hs_max"], [1.05, 2.25, 2])
    steps[0]["limits"]["hs"], steps[1]["limits"]["hs"] = 1.05, 2.25
    np.testing.assert_array_equal(
        result["duration_mean"], md.campaign(basin, steps=steps)["duration_mean"]
    )


def test_a_steps_limit_can_be_swept(basin):
    steps = [{"name": "a", "duration": 10, "limits": {"hs": 1}}]
    swept = md.campaign(basin, steps=steps, sweep={"steps.a.limits.hs": [1, 2]})
    steps[0]["limits"]["hs"] = 2
    np.testing.assert_array_equal(
        swept["duration_mean"][1], md.campaign(basin, steps=steps)["duration_mean"]
    )


@pytest.mark.parametrize(
    ("step", "keys", "message"),
    [
        ({"hours": [7, 12]}, {}, "never leave room for 'a'"),
        ({"hours": [7, 12], "pausable": True, "window": 6}, {}, "never leave room"),
        ({"window": 3}, {}, "longer than its window"),
        ({"follows": True}, {}, "has follows = true, but"),
        ({"limits": {}}, {}, "no step has limits"),
        (
            {},
            {"alpha": {"hs": {"duration": [4], "limit": [1], "alpha": [0.7]}}},
            "does not reach to 6 h",
        ),
        ({}, {"alpha": 1.2}, "alpha"),
    ],
)
def test_bad_steps(basin, step, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.campaign(basin, steps=[{"name": "a", "duration": 6, "limits": {"hs": 1}} | step], **keys)


ONE = [{"name": "a", "duration": 6, "limits": {"hs": 1}}]
TABLE = {"duration": [12], "limit": [1], "alpha": [0.7]}


@pytest.mark.parametrize("utc_offset", [-5, 2])
def test_the_working_clock_makes_no_gap_between_drawn_years(utc_offset):
    keys = {"steps": ONE, "units": 200, "weather": "resampled", "years": 3}
    result = md.campaign(frame_of(hs=np.zeros(8760)), utc_offset=utc_offset, **keys)
    np.testing.assert_allclose(result["duration_mean"], 1200)


@pytest.mark.parametrize("utc_offset", [-5, 0, 2])
def test_a_year_drawn_once_is_the_record_on_any_clock(utc_offset):
    frame = weather(1, "6h")[:1460]
    frame.index = pd.date_range("2001-01-01 03:00", periods=1460, freq="6h")
    keys = {"steps": [ONE[0] | {"hours": [7, 19]}], "utc_offset": utc_offset, "periods": "months"}
    xr.testing.assert_equal(
        md.campaign(frame, weather="resampled", years=1, **keys)["duration_mean"],
        md.campaign(frame, **keys)["duration_mean"],
    )


def test_a_thousand_years_can_be_drawn():
    frame = frame_of(step="24h", hs=np.zeros(365))
    result = md.campaign(frame, steps=ONE, weather="resampled", years=1000, periods="year")
    assert result["start_count"] == 365_000


@pytest.mark.parametrize("kind", ["record", "resampled", "synthetic"])
def test_land_with_wind_has_no_data(kind):
    steps = [ONE[0] | {"limits": {"hs": 1, "wind_speed": 12}}]
    land = frame_of(hs=np.nan, wind_speed=np.ones(8760))
    assert status(md.campaign(land, steps=steps, weather=kind).sel(period="year")) == "no_data"


@pytest.mark.parametrize(("years", "few"), [(4, True), (5, False)])
def test_a_short_record_is_flagged(years, few):
    result = md.campaign(frame_of(step="6h", hs=np.zeros(1460 * years)), steps=ONE)
    assert ("few_years" in warned(result.sel(period="May"))) == few


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"alpha": 1.2}, "^campaign.alpha: 1.2 is not an alpha factor"),
        ({"alpha": {"hs": 80}}, "^campaign.alpha: hs: 80 is not an alpha factor"),
        ({"alpha": {"Hours": [12], "Hs": [1], "Factor": [0.7]}}, "none of 'Hours'"),
        ({"alpha": TABLE | {"limit": [np.nan]}}, "row 1 has no number under 'limit'"),
        ({"alpha": TABLE | {"alpha (wind)": [0.9]}}, "several of .* could be the alpha"),
        ({"alpha": {"duration (min)": [60], "limit": [1], "alpha": [0.7]}}, "a time in hours"),
        ({"alpha": {"duration": [12], "limit (m/s)": [1], "alpha": [0.7]}}, "an Hs in m"),
        ({"alpha": 0.8, "steps": [ONE[0] | {"limits": {"tp": 9}}]}, "not that of 'tp'"),
        ({"sweep": {"alpha": ["a.csv", "b.csv"]}}, "files cannot be swept"),
        ({"sweep": {"steps.a/b.duration": [1]}}, "Take the '/' out"),
        (
            {
                "steps": [ONE[0] | {"limits": {"tp": {"min": 4, "max": 9}}}],
                "sweep": {"steps.a.limits.tp": [8, 9]},
            },
            "would replace a table with min, max",
        ),
    ],
)
def test_what_would_be_misread_is_refused(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.campaign(basin, **{"steps": ONE} | keys)


def job_of(**keys):
    hindcast = {"synthetic": {"rows": 1, "columns": 1, "years": 2}}
    return {"hindcast": hindcast, "analyses": {"x": {"kind": "campaign", **keys}}}


def test_a_single_alpha_does_not_pass_over_a_derived_wind(run):
    job = job_of(steps=[ONE[0] | {"limits": {"hs": 1, "hook": 12}}], alpha=0.8)
    hook = {"kind": "power_law", "variable": "wind_speed", "height": 120, "exponent": 0.1}
    with pytest.raises(md.InputError, match="not that of 'hook'"):
        run(job | {"derived": {"hook": hook}})


def test_a_dotted_sweep_resumes_if_and_only_if_it_is_the_same(run):
    def job(values=(1, 2), **step):
        return job_of(steps=[ONE[0] | step], sweep={"steps.a.limits.hs": list(values)})

    run(job())
    assert run(job(limits={"hs": 3}, pausable=False))["tasks"] == 0
    for changed in (job(duration=7), job((1, 3)), job(limits={"hs": 1, "tp": 9})):
        with pytest.raises(md.InputError, match="overwrite"):
            run(changed)
