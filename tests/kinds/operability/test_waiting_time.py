import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metocean_dist as md
from tests import oracles, series
from tests.comparing import check_waiting_time, status, warned
from tests.series import hourly, spelt

CALM = [{"hs": 1}]


def wait(frame, duration, limits=CALM, **options):
    return md.waiting_time(frame, limits=limits, durations=[duration], **options).squeeze()


def test_waits_by_hand():
    # The starts wait 4 3 2 1 0 0 3 2 1 0 hours. The last one cannot tell.
    result = wait(spelt("#.##...##.."), 2)
    assert result["wait_mean"] == pytest.approx(1.6)
    assert result["wait_std"] == pytest.approx(np.sqrt(4.4 - 1.6**2))
    assert result["wait_percentile"].values.tolist() == [0, 1, 3]
    assert result["censored_fraction"] == pytest.approx(1 / 11)


def test_censored_starts_by_hand():
    # Waits of 1 and 0, then two known to exceed 1 and 0: S(0) = 3/4, S(1) = 3/4 x 1/2.
    result = wait(spelt("#.?##"), 1)
    assert result["wait_mean"] == pytest.approx(0.75)
    assert result["censored_fraction"] == 0.5
    assert "censored_tail" in warned(result)


def test_waits_that_are_all_zero_have_no_spread():
    result = wait(spelt("..#"), 1)
    assert (result["wait_mean"], result["wait_std"]) == (0, 0)


def test_a_start_keeps_its_period_wherever_the_window_lies():
    result = wait(
        spelt("####.", start="2001-01-31 22:00"),
        1,
        periods=["Jan", "Feb", "Mar"],
        percentiles=[0, 100],
    )
    assert result["wait_percentile"].sel(period="Jan").values.tolist() == [3, 4]
    np.testing.assert_allclose(result["wait_mean"], [3.5, 1, np.nan])
    assert status(result.sel(period="Mar")) == "no_data"


def test_a_duration_is_rounded_up_to_whole_steps():
    frame = spelt("#.#..#...", step="3h")
    means = md.waiting_time(frame, limits=CALM, durations=[3.1, 6, 6.1])["wait_mean"].squeeze()
    assert means[0] == means[1] < means[2]


def test_single_precision_meets_its_own_limit():
    frame = hourly([1.1] * 5).astype(np.float32)
    assert frame["hs"].tolist()[0] > 1.1
    assert wait(frame, 2, [{"hs": 1.1}])["wait_mean"] == 0
    assert status(wait(frame, 2, [{"hs": 1.09999}])) == "no_window"


@pytest.mark.parametrize("method", ["record", "renewal", "monte_carlo"])
@pytest.mark.parametrize(
    ("sample", "expected", "hours"),
    [(".", "ok", 0), ("#", "no_window", np.nan), ("?", "no_data", np.nan)],
)
def test_calm_hopeless_and_land(method, sample, expected, hours):
    result = wait(spelt(sample * 9000), 12, method=method)
    assert status(result) == expected
    assert warned(result) == (set() if sample == "?" else {"stuck_values"})  # Hs never changes
    np.testing.assert_array_equal([result["wait_mean"], result["wait_std"]], [hours, hours])


@given(st.data(), series.frames(), series.periods, series.percentiles)
@pytest.mark.slow
def test_equals_the_oracle(data, frame, periods, percentiles):
    durations = data.draw(series.durations(frame))
    result = md.waiting_time(
        frame, limits=series.LIMITS, durations=durations, periods=periods, percentiles=percentiles
    )
    check_waiting_time(result, frame, series.LIMITS)


@given(st.lists(st.sampled_from([True, True, False, None])), st.integers(1, 4))
def test_the_two_oracles_agree(workable, need):
    starts = [start for start, state in enumerate(workable) if state is not None]
    forwards = {start: oracles.wait_from(start, workable, need) for start in starts}
    assert oracles.waits_backwards(workable, need) == forwards


def test_many_limits_are_each_as_if_alone(basin):
    site, heights = basin.isel(latitude=0, longitude=0), np.linspace(0.5, 3, 300)
    together = md.waiting_time(site, limits={"hs": heights}, durations=[12])["wait_mean"]
    for index in (0, 127, 128, 299):
        assert together[index] == wait(site, 12, [{"hs": heights[index]}])["wait_mean"]


def test_four_missing_hours_a_year_hardly_move_the_mean(coastdat):
    whole = wait(coastdat, 24)["wait_mean"].item()
    generator, moves = np.random.default_rng(0), []
    for _ in range(30):
        punched = coastdat.copy()
        for rows in coastdat.groupby(coastdat.index.year).indices.values():
            punched.iloc[generator.choice(rows, 4, replace=False)] = np.nan
        moves.append(wait(punched, 24)["wait_mean"].item() / whole - 1)
    assert 0 < np.mean(np.abs(moves)) < 0.05


def test_a_record_of_summers_warns_for_the_year(basin):
    site = basin.isel(latitude=0, longitude=0)
    result = wait(site.where(site["time"].dt.season == "JJA"), 6, periods=["year", "JJA"])
    assert "uneven_coverage" in warned(result.sel(period="year"))
    assert "uneven_coverage" not in warned(result.sel(period="JJA"))


def test_a_code_for_missing_values_raises_a_warning():
    assert "implausible_values" in warned(wait(hourly([0.5, -999, 0.5, 2, 0.5]), 1))


@pytest.mark.parametrize("method", ["renewal", "monte_carlo"])
def test_the_model_uses_the_fitted_intervals(basin, method):
    options = {"limits": [{"hs": 1.5}], "periods": ["year", "JJA"]}
    asked = {"durations": [24, 6, 12, 700], "method": method, "trials": 200, "seed": 3}
    direct = md.waiting_time(basin, **options, **asked)
    in_two_steps = md.waiting_time_from_intervals(md.weather_windows(basin, **options), **asked)
    assert (direct["warnings"] & md.WarningFlag.EXTRAPOLATED.value).any()
    for name in ("wait_mean", "wait_std", "wait_mean_polynomial", "status", "warnings"):
        np.testing.assert_array_equal(direct[name], in_two_steps[name])


def test_the_model_warns_beyond_the_longest_interval():
    frame = spelt("#..##...#....###....." * 500)
    assert "extrapolated" not in warned(wait(frame, 5, method="renewal"))
    assert "extrapolated" in warned(wait(frame, 6, method="renewal"))


def test_gaps_that_hide_every_window_are_named():
    result = wait(spelt(("." * 23 + "?") * 400), 24)
    assert (status(result), warned(result)) == ("no_window", {"many_gaps", "stuck_values"})


@pytest.mark.parametrize("method", ["record", "renewal"])
def test_a_step_that_changes_raises_a_warning(basin, method):
    frame = basin["hs"].isel(latitude=0, longitude=0, drop=True).to_dataframe()
    assert "many_gaps" not in warned(wait(frame, 24, method=method))
    mixed = frame[(frame.index.year > 1990) | (frame.index.hour % 3 == 0)]
    assert "many_gaps" in warned(wait(mixed, 24, method=method))
