import pytest
import xarray as xr

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.variables.aliases import settle_between_files
from metocean_dist.hindcast.variables.recognise import recognise
from tests.reading import HOURS, made_up


def settled(*files, apart=False):
    found = []
    for number, names in enumerate(files):
        raw = xr.Dataset({name: ("time", made_up(3)) for name in names.split()})
        times = HOURS[3 * number :][:3] if apart else HOURS[:3]
        found.append((recognise(raw, HindcastOptions(), paired=False), times.to_numpy()))
    return settle_between_files(found)


@pytest.mark.parametrize(
    "files", [("WVHT", "Hsig"), ("hs", "WVHT"), ("si10", "u10", "v10"), ("uwnd vwnd", "u10 v10")]
)
def test_an_offer_gives_way_to_another_file(files):
    assert [" ".join(recipes) for recipes in settled(*files)] == list(files)


def test_the_note_names_the_rival():
    assert "'Hsig' of another file" in settled("WVHT", "Hsig")[0]["WVHT"].notes[0]


def test_other_times_repeats_and_partners_are_no_rivals():
    assert all("hs" in recipes for recipes in settled("WVHT", "Hsig", apart=True))
    assert all("hs" in recipes for recipes in settled("WVHT", "WVHT"))
    east, north = settled("uwnd", "vwnd")
    assert ("u10" in east, "v10" in north) == (True, True)
