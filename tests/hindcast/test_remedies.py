"""Every key that a message of the readers proposes gives the right values when it is followed.

Each case provokes a message, takes the key out of its text, and opens the input with that key.
A last test reads the package's source, and fails if some message with a key has no case here.
"""

import ast
import functools
import io
import logging
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import metocean_dist as md
from metocean_dist import hindcast
from metocean_dist.hindcast.options import HindcastOptions
from tests.tables import as_workbook

KEY = re.compile(rf"(?<![\w.])(?<!{{ )({'|'.join(HindcastOptions.model_fields)}) = ")
TIMES = pd.date_range("2021-03-02 20:00", periods=30, freq="h")
HS = np.round(1 + np.arange(30) * 7 % 23 / 10, 2)
ANGLE = 11.0 * np.arange(1, 31)
ISO = "{t:%Y-%m-%d %H:%M}"
HEAD = "time,hs\n"


@dataclass
class Case:
    """An input, the words of the message that it provokes, and what it truly holds.

    Attributes:
        files: the content of one file, or of several by their names.
        pick: which of the message's keys fits the truth, where it offers several.
        fill: what a user who knows the input writes for each placeholder of the message.
    """

    files: object
    words: str
    values: dict = field(default_factory=lambda: {"hs": HS})
    times: object = field(default_factory=lambda: TIMES)
    keys: dict = field(default_factory=dict)
    pick: int = 0
    fill: tuple = ()


def rows(pattern=ISO + ",{hs}", times=TIMES, hours=0):
    local = times + pd.Timedelta(hours=hours)
    return "".join(
        pattern.format(
            t=t,
            hs=hs,
            cm=round(100 * hs),
            angle=angle,
            rad=np.radians(angle),
            unix=round(t.timestamp()),
            day=t.timestamp() / 86400 + 25569,
            mjd=t.timestamp() / 86400 + 40587,
            comma=f"{hs:.3f}".replace(".", ","),
        )
        + "\n"
        for t, hs, angle in zip(local, HS, ANGLE, strict=False)
    )


def series(times=TIMES, **variables):
    """A Dataset of variables that are given as their values, or as values and attributes."""
    pairs = {n: given if isinstance(given, tuple) else (given,) for n, given in variables.items()}
    return xr.Dataset({name: ("time", *pair) for name, pair in pairs.items()}, {"time": times})


def counted(values, units):
    return xr.Dataset(
        {"hs": ("time", HS[: len(values)])}, {"time": ("time", values, {"units": units})}
    )


def two_sheets(path):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(HEAD + rows())))
    book.copy_worksheet(book.active)["B2"] = 9
    book.save(path)


def rex(path):
    with h5py.File(path, "w") as file:
        file["time_index"] = np.array(TIMES.astype(str), "S")
        file["coordinates"] = [[44.0, -124.0]]
        file["mean_wave_direction"] = ((270 - ANGLE) % 360)[:, None]


def zarr_with_land(path):
    data = series(hs=np.r_[0, HS[1:]])
    data.to_zarr(path, zarr_format=2, encoding={"hs": {"_FillValue": 0.0}}, consolidated=False)


def rotated():
    """A wind along the x axis of a grid whose north lies 30 degrees east of true north."""
    y, x = np.meshgrid([-0.01, 0, 0.01], [-0.01, 0, 0.01], indexing="ij")
    turn = np.radians(30)
    place = {
        "latitude": (("y", "x"), y * np.cos(turn) - x * np.sin(turn), {"units": "degrees_north"}),
        "longitude": (("y", "x"), y * np.sin(turn) + x * np.cos(turn), {"units": "degrees_east"}),
    }
    wind = {
        n: (("time", "y", "x"), np.full((30, 3, 3), v)) for n, v in (("u10", 5.0), ("v10", 0.0))
    }
    mapping = {"crs": ((), 0, {"grid_mapping_name": "lambert_conformal_conic"})}
    return xr.Dataset(wind | mapping, {"time": TIMES, **place})


def in_single_precision():
    """Samples 2 minutes apart, which keep the value of each whole hour for 20 minutes around it."""
    hours = np.arange(29 * 30 + 1) / 30
    values = np.where(abs(hours - hours.round()) < 1 / 3, HS[hours.round().astype(int)], np.nan)
    days = (TIMES[0] - pd.Timestamp("1900-01-01")) / pd.Timedelta(days=1) + hours / 24
    time = ("time", days.astype("f4"), {"units": "days since 1900-01-01"})
    return xr.Dataset({"hs": ("time", values)}, {"time": time})


OLD = pd.date_range("1958-03-13 20:00", periods=30, freq="h")
SPRING = pd.date_range("2021-03-13 20:00", periods=30, freq="h")  # New York's clocks change
SUMMER = pd.date_range("2021-07-13 20:00", periods=30, freq="h")
LATER = TIMES + pd.Timedelta(hours=30)
GAP = {"hs": np.where(np.arange(30) == 3, np.nan, HS)}
LINES = rows().splitlines(keepends=True)
DIRECTIONS = {"wave_direction": ANGLE}
TWO = ISO + ",{hs},A\n" + ISO + ":30,9.5,B"
NDBC = "#YY MM DD hh mm WSPD WVHT\n" + rows("{t:%Y %m %d %H %M} {hs} 1.0")
API = "#Variable_name;standard_name\n#hs;sea_surface_wave_significant_height;Hs;cm\n"
CF_HS = {"standard_name": "sea_surface_wave_significant_height", "units": "m"}
BOTH = {"times": TIMES.append(LATER), "values": {"hs": np.r_[HS, HS]}}


def with_line(line):
    """The plain table, with its fourth row replaced."""
    return HEAD + "".join([*LINES[:3], line.format(t=LINES[3][:16]) + "\n", *LINES[4:]])


CASES = {
    "repeated heading": Case("time,hs,hs\n" + rows(ISO + ",{hs},9"), "each named"),
    "repeated heading, unused": Case(
        "time,hs,WSPD,WSPD\n" + rows(ISO + ",1,{hs},9"), "each named", {"wind_speed": HS}
    ),
    "bad time": Case(with_line("noon,1"), "is not a time", GAP),
    "time in other columns": Case(
        "a,b,c,d,hs\n" + rows("{t:%Y,%m,%d,%H},{hs}"), "is not a time", fill=('a", "b", "c", "d',)
    ),
    "century": Case(HEAD + rows("{t:%m/%d/%y %I:%M %p},{hs}", OLD), "century", times=OLD),
    "century, month by name": Case(
        "date,time,hs\n" + rows("{t:%d-%b-%y,%H%M},{hs}", OLD), "century", times=OLD
    ),
    "century, parts": Case(
        "yy,mm,dd,hh,hs\n" + rows("{t:%y,%m,%d,%H},{hs}", OLD), "century", times=OLD
    ),
    "year first": Case(HEAD + rows("{t:%y.%m.%d %H:%M:%S},{hs}"), "year first or last"),
    "day first": Case(HEAD + rows("{t:%d/%m/%Y %H:%M},{hs}"), "month first"),
    "month first": Case(HEAD + rows("{t:%m/%d/%Y %H:%M},{hs}"), "month first", pick=1),
    "no header": Case(rows(ISO + " {cm}"), "no header", fill=("hs (cm)",)),
    "lower table": Case("time,hs,tp\n" + rows(ISO + ",9,9") + HEAD + rows(), "another table"),
    "upper table": Case(
        HEAD + rows() + "time,hs,tp\n" + rows(ISO + ",9,9"), "another table", pick=1
    ),
    "data above the header": Case("2020-01-01,9\n" + HEAD + rows(), "Move the header"),
    "metocean-api's key line": Case(API + HEAD + rows(ISO + ",{cm}"), "should be"),
    "NDBC's anemometer": Case(NDBC, "anemometer", {"wind_speed_4m": HS}),
    "word for no value": Case(with_line("{t},***"), "plain number", GAP),
    "flag, removed": Case(with_line("{t},9.9M"), "quality flag", GAP),
    "flag, kept": Case(with_line(f"{{t}},{HS[3]}T"), "quality flag", pick=1),
    "decimal comma": Case("time;hs\n" + rows(ISO + ";{comma}"), "thousands"),
    "ragged row": Case(with_line("{t},1,2"), "3 fields", GAP),
    "cut short": Case(HEAD + rows() + "2021-03-04 02", "cut short"),
    "stations": Case("time,hs,station\n" + rows(TWO), "2 stations"),
    "series": Case("time,hs,name\n" + rows(TWO), "several stations"),
    "two times": Case("time,time,hs\n" + rows(ISO + ",2020-01-01,{hs}"), "could be the time."),
    "two times of day": Case(
        "date,a,b,hs\n" + rows("{t:%Y-%m-%d,%H:%M},12:00,{hs}"), "the time of day"
    ),
    "two times of day, parts": Case(
        "year,month,day,a,b,hs\n" + rows("{t:%Y,%m,%d,%H:%M},12:00,{hs}"), "the time of day"
    ),
    "hours of unknown name": Case(
        "date,uur_,hs\n" + rows("{t:%Y-%m-%d},{t.hour},{hs}"), "looks like the time"
    ),
    "local time": Case("time (local),hs\n" + rows(hours=-3), "marked", fill=("-03:00",)),
    "standard time": Case("time (PST),hs\n" + rows(times=SUMMER, hours=-8), "marked", times=SUMMER),
    "summer time": Case(
        "time (PST),hs\n" + rows(times=SUMMER, hours=-7), "marked", times=SUMMER, pick=1
    ),
    "zone in each time": Case(HEAD + rows(ISO + " EST,{hs}", hours=-5), "zone's name"),
    "clock without summer time": Case(
        HEAD + rows(times=SPRING, hours=-5),
        "do not fit the zone",
        times=SPRING,
        keys={"timezone": "America/New_York"},
    ),
    "spreadsheet's days": Case(HEAD + rows("{day},{hs}"), "if it is 2021-03-02 20:00"),
    "Julian days": Case(HEAD + rows("{mjd},{hs}"), "if it is 2021-03-02 20:00", pick=1),
    "seconds": Case(HEAD + rows("{unix},{hs}"), "what it counts"),
    "milliseconds": Case(HEAD + rows("{unix}000,{hs}"), "what it counts"),
    "number that is no time": Case(
        "time,t,hs\n" + rows("12345," + ISO + ",{hs}"), "what it counts", pick=2, fill=("t",)
    ),
    "one unit for two": Case(
        "time,hs,water_level,unit\n" + rows(ISO + ",{cm},{cm},cm"),
        "could be that of",
        {"hs": HS, "water_level": HS},
    ),
    "two units for one": Case("time,hs (m),hs_unit\n" + rows(ISO + ",{cm},cm"), "by its heading"),
    "two units, the heading's": Case(
        "time,hs (m),hs_unit\n" + rows(ISO + ",{hs},cm"), "by its heading", pick=1
    ),
    "units of two kinds": Case(
        "time,hs,unit\n" + rows(ISO + ",{cm},cm").replace("cm\n", "cm\n2021-01-01 00:00,7,s\n", 1),
        "do not convert",
    ),
    "sheets": Case(two_sheets, "each hold a table"),
    "radians": Case("time,wave_direction\n" + rows(ISO + ",{rad}"), "too small", DIRECTIONS),
    "unknown unit": Case(
        "time,hs (hands)\n" + rows(ISO + ",{cm}"), "not a known unit", fill=("0.01",)
    ),
    "resolution or unit": Case("time,hs (0.1 m)\n" + rows(), "its resolution"),
    "impossible without a unit": Case(
        "time,t2m\n" + rows(ISO + ",283.15"), "impossible for", {"air_temperature": 10}, fill=("K",)
    ),
    "two names of one rank": Case("time,swh,hm0\n" + rows(ISO + ",{hs},9"), "could be hs"),
    "two aliases of one rank": Case("time,hsig,vhm0\n" + rows(ISO + ",{hs},9"), "could be hs"),
    "the other name": Case("time,hs,hm0\n" + rows(ISO + ",9,{hs}"), "preferred to"),
    "NDBC's MWD": Case(
        "time,WVHT,MWD\n" + rows(ISO + ",1,{angle}"), "spectral peak", {"peak_direction": ANGLE}
    ),
    "a maximum": Case(
        series(hs=(HS, CF_HS | {"cell_methods": "time: maximum"})), "not taken as hs"
    ),
    "described otherwise": Case(
        series(x=(HS, CF_HS | {"long_name": "height of swell"})), "described as"
    ),
    "rival in another file": Case(
        {
            "a.nc": series(msl=(1000 + HS, {"units": "hPa", "long_name": "pressure"})),
            "b.nc": series(sp=(990 + HS, {"units": "hPa", "long_name": "pressure"})),
        },
        "of another file",
        {"air_pressure": 1000 + HS},
    ),
    "renamed between files": Case(
        {
            "a.csv": "time,x,hm0\n" + rows(ISO + ",{hs},9"),
            "b.csv": "time,hm0\n" + rows(times=LATER),
        },
        "that lack that",
        keys={"variables": {"hs": "x"}},
        **BOTH,
    ),
    "speed and components": Case(
        {"a.nc": series(wind_speed=HS), "b.nc": series(u10=HS + 1), "c.nc": series(v10=HS)},
        "both as it is",
        {"wind_speed": HS},
        fill=("wind_speed",),
    ),
    "file for each variable": Case(
        {"golf.csv": "time,value\n" + rows(), "druk.csv": "time,value\n" + rows(ISO + ",9")},
        "one variable",
        fill=("golf",),
    ),
    "unknown direction": Case(
        "time,x\n" + rows(ISO + ",{angle}"),
        "as a direction",
        DIRECTIONS,
        keys={"directions": {"x": "from"}},
    ),
    "angles in doubt": Case(
        series(
            wave_direction=((270 - ANGLE) % 360, {"units": "degree", "comment": "anticlockwise"})
        ),
        "cartesian",
        DIRECTIONS,
    ),
    "rex's directions": Case(rex, "WPTO", DIRECTIONS),
    "grid of unknown angle": Case(
        series(
            wave_direction=(
                ANGLE,
                {"units": "degree", "direction_reference": "Rotated Pole Grid North"},
            ),
            hs=HS,
        ),
        "is unknown",
        DIRECTIONS,
    ),
    "components along a grid": Case(rotated(), "follow the grid", {"wind_direction": 300}),
    "zeros for land": Case(zarr_with_land, "kept as values", {"hs": np.r_[np.nan, HS[1:]]}),
    "wrong valid range": Case(
        series(hs=(np.r_[9, HS[1:]], {"units": "m", "valid_max": 5.0})),
        "valid range",
        {"hs": np.r_[9, HS[1:]]},
    ),
    "two time axes": Case(
        series(hs=HS).rename(time="a").assign_coords(b=("a", LATER)), "both hold times", times=LATER
    ),
    "zone of a time unit": Case(
        counted(np.arange(30.0), "hours since 2021-03-02 14:00:00 CST"),
        "one time zone",
        fill=("-06:00",),
    ),
    "zone in an attribute": Case(
        counted(np.arange(30.0), "hours since 2021-03-03 06:00").assign_attrs(time_zone="AEST"),
        "the unit of the times has no zone",
        fill=("+10:00",),
    ),
    "unclear unit in a title": Case(
        "Hauteurs en cm\n" + HEAD + rows(ISO + ",{cm}"), "which unit", fill=("cm",)
    ),
    "unclear directions in a title": Case(
        "Directions were converted from Cartesian\ntime,wave_direction\n" + rows(ISO + ",{angle}"),
        "the title",
        DIRECTIONS,
        fill=("from",),
    ),
    "files of a renamed station": Case(
        {
            "a": "Station: Outer\n" + HEAD + "".join(LINES[:15]),
            "b": "Station: Outer 2\n" + HEAD + "".join(LINES[15:]),
        },
        "a job of its own",
    ),
    "single precision": Case(in_single_precision(), "single precision"),
    "off the step": Case(HEAD + rows().replace("23:00", "23:07", 1), "off the regular step"),
}


def write(path, content):
    if isinstance(content, xr.Dataset):
        content.to_netcdf(path)
    elif callable(content):
        content(path)
    else:
        path.write_text(content)


@pytest.fixture(scope="module")
def provoked(tmp_path_factory):
    """Writes a case, and returns its paths and the message with its words."""

    @functools.cache
    def provoked(name):
        case, folder = CASES[name], tmp_path_factory.mktemp("remedy")
        files = case.files if isinstance(case.files, dict) else {"input": case.files}
        for file, content in files.items():
            write(folder / file, content)
        paths, said = [folder / file for file in files], []
        handler = logging.Handler()
        handler.emit = lambda record: said.append(record.getMessage())
        logging.getLogger("metocean_dist").addHandler(handler)
        try:
            found = md.inspect(paths, **case.keys)
            said += found["notes"]
            said += [note for about in found["variables"].values() for note in about["notes"]]
            md.open_hindcast(paths, **case.keys).compute()
        except md.InputError as error:
            said.append(str(error))
        finally:
            logging.getLogger("metocean_dist").removeHandler(handler)
        messages = [message for message in said if case.words in message]
        assert messages, said
        return paths, messages[0]

    return provoked


def keys_in(message):
    """Each ``key = value`` of a message, as the text of a line of TOML."""
    message = message.replace("quality={'flags': False}", "quality = { flags = false }")
    for match in KEY.finditer(message):
        value = re.match(r'\{.*?\}|\[.*?\]|".*?"|true|false|[\d.]*\d', message[match.end() :])
        yield match[0] + value[0]


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_following_a_remedy_gives_the_true_values(provoked, name):
    case, (paths, message) = CASES[name], provoked(name)
    line = list(keys_in(message))[case.pick]
    assert len(re.findall(r"\.\.\.|FACTOR", line)) == len(case.fill), line
    for text in case.fill:
        line = re.sub(r"\.\.\.|FACTOR", text, line, count=1)
    found = md.open_hindcast(paths, **case.keys | tomllib.loads(line)).compute()
    np.testing.assert_array_equal(found["time"], case.times)
    for variable, values in case.values.items():
        np.testing.assert_allclose(found[variable].squeeze(), values, atol=1e-3, err_msg=line)


def texts_with_keys(tree):
    """The strings of a module that hold a key or take one in. Docstrings do not count."""
    nodes = list(ast.walk(tree))
    parts = {id(v) for node in nodes if isinstance(node, ast.JoinedStr) for v in node.values}
    parts |= {id(node.value) for node in nodes if isinstance(node, ast.Expr)}

    def has_key(node, names=()):
        return any(
            (
                isinstance(x, ast.Constant)
                and (KEY.search(str(x.value)) or "quality={" in str(x.value))
            )
            or (isinstance(x, ast.Name) and x.id in ("choice", *names))
            for x in ast.walk(node)
        )

    for scope in (tree, *(node for node in nodes if isinstance(node, ast.FunctionDef))):
        assigned = [x for x in ast.walk(scope) if isinstance(x, ast.Assign) and scope is not tree]
        targets = [target for x in assigned if has_key(x.value) for target in x.targets]
        names = [x.id for target in targets for x in ast.walk(target) if isinstance(x, ast.Name)]
        for node in ast.walk(scope):
            is_text = isinstance(node, ast.JoinedStr | ast.Constant) and id(node) not in parts
            if is_text and has_key(node, names):
                yield node


def pattern_of(node):
    """What a string looks like once its fields are filled in."""
    pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
    texts = (re.escape(x.value) if isinstance(x, ast.Constant) else ".*" for x in pieces)
    return re.sub("%[sd]", ".*", "".join(texts))


def test_every_message_with_a_key_has_a_case(provoked):
    messages = [provoked(name)[1] for name in CASES]
    # These write examples of whole jobs, which do not depend on any input's values.
    examples = ("options.py", "starting_job.py")
    found = {
        f"{path.name}:{node.lineno}": pattern_of(node)
        for path in Path(hindcast.__file__).parent.rglob("*.py")
        if path.name not in examples
        for node in texts_with_keys(ast.parse(path.read_text()))
        if "no input is named" not in ast.unparse(node)
    }
    assert len(found) > 40
    untried = [
        at for at, pattern in found.items() if not any(re.search(pattern, m) for m in messages)
    ]
    assert not untried, "Add a case to CASES for each of these messages."
