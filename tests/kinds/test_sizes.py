"""Tables that would fill the memory, or take hours to check, are refused at once."""

import numpy as np
import pytest

import metocean_dist as md
from metocean_dist.kinds.waiting_time.kind import WaitingTime

ENDLESS = range(1, 10**30)
WAITS = {"limits": [{"hs": 1.5}], "durations": [6]}
JOINT = {"variable": "hs", "associated": ["wind_speed"]}
MANY = {"hs": range(1, 101), "wind_speed": range(1, 101)}


@pytest.mark.parametrize("values", [ENDLESS, np.broadcast_to(1.0, 10**12), [1] * 100_001])
@pytest.mark.parametrize(
    ("kind", "table", "key"),
    [
        *(
            ("waiting_time", WAITS, key)
            for key in ("limits", "durations", "percentiles", "periods")
        ),
        ("extremes", {"variable": "hs"}, "return_periods"),
        *(("joint_extremes", JOINT, key) for key in ("associated", "combinations")),
        *(("wave_by_wave", {}, key) for key in ("exponents", "height_bins")),
    ],
)
def test_a_huge_list(basin, kind, table, key, values):
    with pytest.raises(md.InputError, match=rf"^{kind}\.{key}: these are over 100,000 values"):
        getattr(md, kind)(basin, **table | {key: values})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limits": {"hs": ENDLESS}}, "over 100,000 values"),
        ({"limits": {f"v{n}": range(1000) for n in range(50)}}, "over 100,000 sets"),
        ({"limits": [MANY] * 10_000}, "over 100,000 sets"),
        ({"sweep": dict.fromkeys(("trials", "degree", "fit"), ENDLESS)}, "over 10,000 comb"),
        ({"limits": MANY, "sweep": {"trials": range(2, 5002)}}, "each with 10,000 of 'limits'"),
        (
            {
                "limits": MANY,
                "durations": range(1, 10**4),
                "percentiles": np.linspace(0, 100, 10**5),
            },
            r"GiB, more than this machine's memory \('percentile' has 100,000",
        ),
    ],
)
def test_too_many_combinations(basin, keys, message):
    with pytest.raises(md.InputError, match=message):
        md.waiting_time(basin, **WAITS | keys)


def test_too_many_values_exceeded_together(basin):
    with pytest.raises(md.InputError, match="over 1,000 combinations"):
        md.joint_extremes(basin, **JOINT, combinations=MANY)


def test_a_fault_of_all_variants_is_not_sought_in_each(basin, monkeypatch):
    calls, parse = [], WaitingTime.parse
    monkeypatch.setattr(WaitingTime, "parse", lambda *given: calls.append(1) or parse(*given))
    with pytest.raises(md.InputError, match=r"^waiting_time\.fit: 'eye' is not allowed"):
        md.waiting_time(basin, **WAITS, fit="eye", sweep={"trials": range(2, 10_002)})
    assert len(calls) < 100
