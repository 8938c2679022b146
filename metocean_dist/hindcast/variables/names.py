"""Read what a file's variable holds from its name and its CF attributes."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from metocean_dist.core.corrections import Correction
from metocean_dist.core.variables import quantity
from metocean_dist.hindcast.variables.sensors import at_height, sensor, split_unit, squash

# A variable that is found in _RENAMED or STANDARD_NAMES is renamed. One that is found in any
# later table is an alias, which stays under its own name too.
ERA5 = {
    "swh": "hs",
    "pp1d": "tp",
    "mp1": "t01",
    "mp2": "t02",
    "mwp": "te",  # ERA5's mean period is m(-1) / m0
    "mwd": "wave_direction",
    "shww": "hs_sea",
    "shts": "hs_swell",
    "mdww": "wave_direction_sea",
    "mdts": "wave_direction_swell",
}
_RENAMED = ERA5 | {
    "hm0": "hs",
    "significant_wave_height": "hs",
    "peak_period": "tp",
    "tm01": "t01",
    "tm02": "t02",
    "tz": "t02",
    "zero_up_crossing_period": "t02",
    "wind_speed_10m": "wind_speed",
    "wind_direction_10m": "wind_direction",
}
STANDARD_NAMES = {
    "sea_surface_wave_significant_height": "hs",
    "sea_surface_wave_period_at_variance_spectral_density_maximum": "tp",
    "sea_surface_wave_from_direction": "wave_direction",
    "sea_floor_depth_below_sea_surface": "depth",
}

# The aliases of each variable, in lower case and without punctuation. Those after a bar are less
# preferred. "dir/ww3" means that "dir" counts only beside one of the names in _COMPANY["ww3"].
_NAMES = {
    "hs": "vhm0 hsig hsign wvht htsgw signwaveheight sigwaveheight | vavh vghs | waveheight",
    "tp": "vtpk dpd dominantwpd peakwaveperiod tps tpsmoo | rtp rtpeak | fp/waves peakfrequency",
    "t01": "vtm01 waveperiodt01 meanabsoluteperiod",
    "t02": "vtm02 waveperiodt02 meanzerocrossingperiod apd/ndbc averagewpd | vtza",
    "te": "vtm10 t0m1 tmm10 energyperiod",
    "wave_direction": "vmdr meanwavedirection dir/ww3 mdir/fugro theta0/swan",
    "peak_direction": "vped peakwavedirection dp/ww3 thtp/fugro meanwavedir/ndbc thetap/swan",
    "hs_sea": "vhm0ww signwaveheightw",
    "tp_sea": "vtpkww peakwaveperiodw",
    "t01_sea": "p1ww vtm01ww waveperiodt01w",
    "t02_sea": "p2ww vtm02ww waveperiodt02w",
    "te_sea": "mpww",
    "wave_direction_sea": "vmdrww meanwavedirectionw",
    "peak_direction_sea": "peakwavedirectionw",
    "hs_swell": "signwaveheights",
    "tp_swell": "peakwaveperiods",
    "t01_swell": "p1ps waveperiodt01s",
    "t02_swell": "p2ps waveperiodt02s",
    "te_swell": "mpts",
    "wave_direction_swell": "meanwavedirections",
    "peak_direction_swell": "peakwavedirections",
    "wind_speed": "windspeed windspd wspd wsp ws/wind wnd/ww3",
    "wind_direction": "winddirection winddir wdir/wind wd/wind wnddir",
    "wind_east": "uwnd uwind windu uas eastwardwind xwnd windvelocityu",
    "wind_north": "vwnd vwind windv vas northwardwind ywnd windvelocityv",
    "current_speed": "currentspeed hcsp",
    "current_direction": "currentdirection hcdt",
    "current_east": "utotal | uo ucur ucurrent ewct xcur wateru currentvelocityu",
    "current_north": "vtotal | vo vcur vcurrent nsct ycur waterv currentvelocityv",
    "water_level": "waterlevel wlv watlev slev surfaceelevation",
    "depth": "waterdepth stillwaterdepth wmb deptho | dpt/ww3",
    "air_temperature": "t2m 2t airtemperature airtemperature2m temperature2m atmp/ndbc dryt",
    "air_pressure": "msl/air mslp prmsl pres/ndbc bar/ndbc atms | sp/air ps/air p2m airpressure",
    "relative_humidity": "rh2m relh relativehumidity relativehumidity2m",
    "dew_point": "d2m 2d/air",
}
_COMPANY = {
    "waves": {"hs", "hm0", "swh"},
    "ww3": {"t0m1", "uwnd", "ucur", "mapsta", "wnddir", "fp", "th1p"},
    "swan": {"tmm10", "tps", "xwnd", "theta0"},
    "fugro": {"sprtp", "thhf", "hm0a", "thtp"},
    "ndbc": {"wvht", "dominantwpd"},
    "wind": {"wspd", "windspeed", "wsp", "ws", "wd", "wdir"},
    "air": {"t2m", "2t", "u10", "10u", "u100"},
}
_CAVEATS = {
    "waveheight": "taken as the significant height",
    "vavh": "the mean height of the highest third of the waves, not the spectral Hm0",
    "sp": "at the surface, not at sea level",
    "ps": "at the surface, not at sea level",
    "uo": "may lack the tide",
}
_BY_NAME = {
    word.partition("/")[0]: (name, rank, word.partition("/")[2])
    for name, ranks in _NAMES.items()
    for rank, words in enumerate(ranks.split("|"), 1)
    for word in words.split()
}

# WAVEWATCH III writes peak values under GRIB parameters that the WMO defines as means.
_WAVEWATCH_GRIB = {"mpww": "tp_sea", "mpts": "tp_swell", "perpw": "tp", "dirpw": "peak_direction"}
_WAVEWATCH_CENTRES = ("kwbc", "fnmo")  # NCEP and FNMOC

# The words of descriptive names such as SignificantWaveHeight or period_peak, in any order.
_WORDS = {
    "significant": "significant|signif|sign|sig",
    "height": "height|hght|hgt|ht",
    "period": "period|per",
    "direction": "direction|dirn|dir",
    "peak": "peak",
    "dominant": "dominant",
    "crossing": "zero(?:up|down)?cross(?:ing)?",
    "energy": "energy",
    "sea": "wind(?:sea|waves?)",
    "swell": "swell",
    "wave": "waves?",
    "hs": "hs|hm0",
    "tp": "tp",
    "tz": "tz",
    "mean": "mean|average|avg",
    "filler": "spectral|total|of|the",
}
_WORD = re.compile("|".join(f"(?P<{word}>{spellings})" for word, spellings in _WORDS.items()))
# The words that a descriptive name needs, and those that it may have as well.
_DESCRIPTIONS = (
    ("hs", "significant height", "wave hs"),
    ("hs", "hs", "wave"),
    ("tp", "peak period", "wave tp"),
    ("tp", "dominant period", "wave"),
    ("tp", "tp", "wave"),
    ("t02", "crossing period", "wave mean tz"),
    ("t02", "tz", "wave"),
    ("te", "energy period", "wave mean"),
    ("peak_direction", "peak direction", "wave mean"),
    ("peak_direction", "dominant wave direction", ""),
    ("wave_direction", "wave direction", "mean"),
)

_PARTITIONS = {"": "", "wind_": "_sea", "swell_": "_swell"}
_MOMENT = "mean_period_from_variance_spectral_density_{}_frequency_moment"
# What follows sea_surface_[wind_|swell_]wave_. NORA3 cuts the last letter off one "maximum".
CF_WAVES = {
    "significant_height": "hs",
    "period_at_variance_spectral_density_maximum?|peak_period_from_variance_spectral_density": "tp",
    _MOMENT.format("first"): "t01",
    _MOMENT.format("second"): "t02",
    _MOMENT.format("inverse"): "te",
    "(to|from)_direction": "wave_direction",
    "(to|from)_direction_at_variance_spectral_density_maximum?": "peak_direction",
}
_CF_STAND_INS = {
    "peak_frequency|frequency_at_variance_spectral_density_maximum": "tp",
    "zero_upcrossing_period": "t02",
}
_CF_OTHERS = {
    "significant_height_of_wind_and_swell_waves": "hs",
    "wind_speed": "wind_speed",
    "wind_(from|to)_direction": "wind_direction",
    "(eastward|x|grid_eastward)_wind": "wind_east",
    "(northward|y|grid_northward)_wind": "wind_north",
    "sea_water_speed": "current_speed",
    "sea_water_(velocity_)?(to|from)_direction": "current_direction",
    "direction_of_sea_water_velocity": "current_direction",
    "(surface_)?eastward_sea_water_velocity|(sea_water_x|x_sea_water)_velocity": "current_east",
    "(surface_)?northward_sea_water_velocity|(sea_water_y|y_sea_water)_velocity": "current_north",
    "sea_surface_height_above_mean_sea_level": "water_level",
    "water_surface_height_above_reference_datum": "water_level",
    "tidal_sea_surface_height_above_mean_sea_level": "tide",
    "non_tidal_elevation_of_sea_surface_height": "surge",
    "sea_floor_depth(_below_(geoid|mean_sea_level|sea_level|sea_surface))?": "depth",
    "air_temperature": "air_temperature",
    "air_pressure_at_(mean_)?sea_level|surface_air_pressure": "air_pressure",
    "relative_humidity": "relative_humidity",
}
_BEDS = {"elevation", "bathymetry", "bathy", "bedlevel", "botlev", "z"}
_NEAR_SURFACE = {"current": 5, "air": 30, "relative": 30, "dew": 30}  # in metres
_STATISTIC = re.compile(r"(?i)gust|(^|[\W_])(max|min|std|var|err)(imum|dev|or)?($|[\W_\d])")

_COMPONENT = re.compile(r"[uv][1-9]\d+|(wind|current)_(east|north)(_[\d.]+m)?_part")
_NOT_THE_VALUE = ("_flag", " standard_error", "_of_gust")
_STATISTIC_WORDS = {
    "max": "max(?:imum|ima)?",
    "min": "min(?:imum|ima)?",
    "std": "standard[ _]?(?:deviation|error)|std?[ _]?dev|std|sd|variance|uncertainty|error",
}
_SPECTRAL_PEAK = re.compile(
    r"(variance )?spectral density( maximum?)?|(spectr\w+( s)?|energy|variance) max\w*"
    r"|\bat\b.*\bmax\w*|max\w* (spectral|energy|variance)"
)

BY_STANDARD_NAME = 10.0
"""The rank of a meaning that comes from a standard name. Known names have lower ranks."""

HEIGHT_NOTE = "height_note"
"""The attribute with a reader's own note on a wind whose height the file does not state."""


@dataclass(frozen=True)
class Meaning:
    """What a column holds, as far as its name and attributes show.

    Attributes:
        name: a canonical variable, or a component such as ``wind_east_100m``.
        rank: among columns that could give one variable, that of the lowest rank is used.
        notes: what is assumed in using the column, for the user.
        sensor: the tag of a mast's instrument, such as its boom. None for other columns.
        units: the unit that the column's name contains or implies.
    """

    name: str
    rank: float = 1
    notes: tuple[str, ...] = ()
    sensor: str | None = None
    units: str = ""


def plain_name(name: str) -> str:
    """Return a name in lower case, with underscores for spaces and hyphens."""
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def is_component(name: str) -> bool:
    """Tell whether a name is that of a component, such as ``u10`` or ``current_east_part``."""
    return bool(_COMPONENT.fullmatch(plain_name(name)))


def canonical_name(name: str) -> str | None:
    """Return the canonical variable that a column of this name is renamed to, if any."""
    name = _RENAMED.get(plain_name(name), plain_name(name))
    return name if quantity(name) else None


def company_of(names: Collection[str]) -> set[str]:
    """Return a file's names without units or punctuation. They show what ``dir`` or ``dp`` mean."""
    return {squash(split_unit(name)[0]) for name in names}


def meaning(source: str, attrs: Mapping[str, Any], company: set[str]) -> Meaning | None:
    """Return what a file's variable holds, or None if that is not clear.

    A known name counts before a standard name, because WAVEWATCH III gives the periods of the
    total sea the standard names of the wind sea.

    Args:
        source: the variable's name in the file.
        attrs: the variable's attributes.
        company: the file's other names, from `company_of`.
    """
    bare, units = split_unit(source)
    word, standard_name = squash(bare), str(attrs.get("standard_name", "")).strip()
    is_value = not standard_name.endswith(_NOT_THE_VALUE) and "flag_meanings" not in attrs
    if is_value:
        if found := _sensor(bare, units, attrs, company) or _from_wavewatch(word, attrs, company):
            return found
        name, rank, needs = _BY_NAME.get(word, ("", 0, ""))
        if units and not name:
            name, rank = canonical_name(bare) or "", 1
        if name and _has_company(word, needs, attrs, company):
            notes = (_CAVEATS[word],) if word in _CAVEATS else ()
            units = units or ("Hz" if word in ("fp", "peakfrequency") else "")
            return _placed(Meaning(name, rank, notes, None, units), source, attrs)
    # The reader of a table knows where its standard names are wrong, and names the aliases itself.
    if name := "" if "header" in attrs else _by_standard_name(standard_name) or "":
        methods = str(attrs.get("cell_methods", ""))
        if _STATISTIC.search(source) or re.search("maximum|minimum|deviation|variance", methods):
            return None
        units = "Hz" if name.startswith("tp") and "period" not in standard_name else ""
        place = BY_STANDARD_NAME + (standard_name == "surface_air_pressure")
        return _placed(Meaning(name, place, units=units), source, attrs)
    if (word in _BEDS and attrs.get("positive")) or is_elevation(attrs):
        return Meaning("bed", BY_STANDARD_NAME + 1)
    if is_value and standard_name in ("", "unknown") and (name := _described(word) or ""):
        return Meaning(name, BY_STANDARD_NAME + 2, units=units)
    return None


def statistic_of(source: str, attrs: Mapping[str, Any]) -> str | None:
    """Return ``max``, ``min`` or ``std`` if a variable is such a statistic of its quantity.

    In CF a statistic has the standard name of its quantity. Only its ``cell_methods``, its long
    name or its own name, which is ``source``, tell the two apart.
    """
    methods = re.sub(r"\(.*?\)|(freq|dir)\w*: *\w+", "", str(attrs.get("cell_methods", "")))
    long_name = _SPECTRAL_PEAK.sub("peak", " ".join(_words_of(str(attrs.get("long_name", "")))))
    name = _SPECTRAL_PEAK.sub("peak", " ".join(_words_of(source)))
    name = re.sub(r"\d+ ?min\b", "", name)  # an averaging time
    for statistic, words in _STATISTIC_WORDS.items():
        leading = rf"^(?:(?:daily|hourly|monthly|annual|yearly|ensemble) )?(?:{words})\b"
        trailing = rf"(?<!\d)(?<!\d[ -])\b(?:{words})\W*$"
        if (
            re.search(rf": *(?:{words})", methods)
            or re.search(f"{leading}|{trailing}", long_name)
            or re.search(rf"\b(?:{words})\b|(?:hs|hm0|swh|tp)(?:{words})$", name)
            or re.fullmatch(words, str(attrs.get("GRIB_stepType")))
        ):
            return statistic
    return "std" if attrs.get("GRIB_dataType") == "es" else None  # the spread of an ensemble


def narrower_meaning(name: str, source: str, attrs: Mapping[str, Any], by_name: bool) -> str | None:
    """Return the wave variable that a column is described as, if that is not the variable ``name``.

    Some makers give a peak direction, or the height of the swell, the general standard name.

    Args:
        name: the variable that the column's name or standard name suggests.
        source: the column's name in the file.
        attrs: the column's attributes.
        by_name: whether the suggestion comes from a known name, which settles the partition.
    """
    words = set(_words_of(str(attrs.get("long_name", ""))))
    words |= set() if by_name else set(_words_of(source))
    found = name
    if words & {"peak", "dominant", "dp", "pdir", "dirp"}:
        found = name.replace("wave_direction", "peak_direction")
    if (
        not by_name
        and quantity(f"{name}_sea")
        and not words & {"and", "combined", "plus", "generated"}
    ):
        is_sea = "windsea" in words or "wind" in words
        is_swell = "swell" in words and ("sea" not in words or "surface" in words)
        if is_swell and not is_sea:
            found += "_swell"
        elif is_sea and not words & {"swell", "total"}:
            found += "_sea"
    return None if found == name else found


def _words_of(name: str) -> list[str]:
    """Split a name into words in lower case, at punctuation and before capitals."""
    return re.findall(r"[a-z\d]+", re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", name).lower())


def _described(word: str) -> str | None:
    """Return the wave variable that a run of words such as ``significantwaveheight`` describes."""
    if _WORD.sub("", word):
        return None
    words = {str(match.lastgroup) for match in _WORD.finditer(word)} - {"filler"}
    partitions = words & {"sea", "swell"}
    if len(partitions) > 1:
        return None
    words = (words - partitions) | ({"wave"} if partitions else set())
    for name, needed, optional in _DESCRIPTIONS:
        if set(needed.split()) <= words <= {*needed.split(), *optional.split()}:
            return "_".join([name, *partitions])
    return None


def _from_wavewatch(word: str, attrs: Mapping[str, Any], company: set[str]) -> Meaning | None:
    """Return what a GRIB parameter holds if WAVEWATCH III wrote it under another's name."""
    is_wavewatch = attrs.get("GRIB_centre") in _WAVEWATCH_CENTRES or "perpw" in company
    if word not in _WAVEWATCH_GRIB or not is_wavewatch:
        return None
    note = f"'{word}' is taken as a value at the spectral peak, as WAVEWATCH III writes it"
    if word in _BY_NAME:
        note = Correction(note, code="wavewatch_periods")
    return Meaning(_WAVEWATCH_GRIB[word], 3, (note,))


def is_elevation(attrs: Mapping[str, Any]) -> bool:
    """Tell whether the standard name is that of a bed level, which is positive upwards."""
    return attrs.get("standard_name") in ("bedrock_altitude", "height_above_mean_sea_level")


def _has_company(word: str, needs: str, attrs: Mapping[str, Any], company: set[str]) -> bool:
    """Tell whether a short name stands beside other names of the maker that uses it."""
    if not needs or _COMPANY[needs] & (company - {word}):
        return True
    return needs == "air" and "pressure" in str(attrs.get("long_name")).lower()


def _sensor(bare: str, units: str, attrs: Mapping[str, Any], company: set[str]) -> Meaning | None:
    if not (found := sensor(bare)):
        return None
    if found.says_wind:
        return Meaning(found.name, 1, (), found.tag, units)
    # A current profiler's columns are called Speed 10m and Dir 10m as well.
    said = " ".join([*company, units, *map(str, attrs.values())]).lower()
    if re.search(r"\b(current|sal[ti]|zeta)|adcp|sea_water|depth|[cm]m[/ ]s", said):
        return None
    return Meaning(found.name, 2, ("taken as wind",), found.tag, units)


def look_up(patterns: Mapping[str, str], text: str) -> str | None:
    """Return the value of the first regular expression that matches the whole text."""
    return next((name for pattern, name in patterns.items() if re.fullmatch(pattern, text)), None)


def wave_variable(standard_name: str, patterns: Mapping[str, str]) -> str | None:
    """Return the variable, with its partition, that a wave parameter's standard name stands for."""
    wave = re.fullmatch(r"sea_surface_(|wind_|swell_)wave_(.+)", standard_name)
    name = wave and look_up(patterns, wave[2])
    return name + _PARTITIONS[wave[1]] if wave and name else None


def _by_standard_name(standard_name: str) -> str | None:
    wave = wave_variable(standard_name, CF_WAVES | _CF_STAND_INS)
    return wave or look_up(_CF_OTHERS, standard_name)


def _stated_level(source: str, attrs: Mapping[str, Any]) -> float | None:
    """Return the height or depth in m that a variable's name or attributes state."""
    keys = ["height", "sensor_height", "sensor_depth"]
    keys += ["GRIB_level"] if attrs.get("GRIB_typeOfLevel") == "heightAboveGround" else []
    texts = [source, *(f"{attrs[key]} m" for key in keys if key in attrs), attrs.get("long_name")]
    for text in texts:
        if match := re.search(r"(?i)(\d+(?:\.\d+)?)[ _-]?m(et(er|re)s?)?(?![a-z/])", str(text)):
            return float(match[1])
    return None


def _placed(found: Meaning, source: str, attrs: Mapping[str, Any]) -> Meaning | None:
    """Add the height to a wind's name. Return None for air or currents far from the surface."""
    kind, level = found.name.partition("_")[0], _stated_level(source, attrs)
    if kind not in ("wind", *_NEAR_SURFACE) or found.name[-1] == "m":
        return found
    if not level:
        if attrs.get("aloft") and (kind == "wind" or found.rank >= BY_STANDARD_NAME):
            return None
        assumed = attrs.get(HEIGHT_NOTE, "height not stated: taken as 10 m")
        return replace(found, notes=(*found.notes, assumed)) if kind == "wind" else found
    if kind == "wind":
        return replace(found, name=at_height(found.name, level))
    if level > _NEAR_SURFACE[kind]:
        return None
    return replace(found, rank=found.rank + level / 100, notes=(*found.notes, f"at {level:g} m"))
