"""Units and conventions of direction that the text around a table states.

A statement applies to the recognised columns that it speaks of, unless their headings or the job's
keys say otherwise. If it would change values but its subject is unclear, the table is refused.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from metocean_dist.core.errors import InputError
from metocean_dist.core.variables import is_direction, quantity
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.columns import Cells, Table
from metocean_dist.hindcast.tables.headings import variable_of
from metocean_dist.hindcast.tables.unit_columns import unit_correction
from metocean_dist.hindcast.variables.directions import stated_sense, states_other_axes
from metocean_dist.hindcast.variables.units import conversion

_UNIT = (
    r"(?:(?:0[.,]0*1|1/10+|(?:tenths|hundredths|tens) of(?: an?)?) ?)?"
    r"(?:(?:c?m|km|ft)(?:/(?:sec|s|hr|h)| ?s-1)|mph|kph|kmh|knots?|kts?|kn|beaufort|bft"
    r"|knoten|knopen|knop|noeuds|nœuds|nudos|nodi"
    r"|(?:(?:centi|milli|kilo|deci)?met(?:er|re)s?|feet|miles)(?: per (?:second|hour))?"
    r"|foot|ft|inches|[cdm]?m|[hk]?pa|mbar|inhg|kelvin|fahrenheit|celsius"
    r"|(?:°|deg(?:rees?)?) ?[cfk]|radians?|rad|deg(?:rees?)?|seconds|s)"
)
_BEFORE_UNIT = (
    r"\b(?:in|en|em|i|are|is|converted to|units?(?: of)?)\s+|[:=(\[,;\t]\s*"
    r"|(?:(?<=speed)|(?<=speeds)|(?<=height)|(?<=heights)) +"
)
_STATEMENT = re.compile(rf"(?i)(?:{_BEFORE_UNIT})({_UNIT})(?![\w/'-])[)\]]?")
_BARE_UNITS = re.compile(r"(?i)units?\s*[:=,;\t]")
_FOREIGN_UNIT = re.compile(r"(?i)(?<![\d.] )\b(?:feet|ft|knots|kts?|km/h|mph|cm)\b")
_UNIT_SYSTEM = re.compile(
    r"(?i)\bunits?\W+(?:english|imperial|us)\b|\b(?:english|imperial|customary) units\b"
)
# The words for a group of variables, and the names of those variables.
_OWNERS = {
    r"waves?|swell|hs|hm0|swh|wellen\w*|golf\w*|houle|vagues?|olas?|oleaje|b[øo]lge\w*": (
        r"(?!wind_|current_|water_level|depth|air_).*"
    ),
    r"winds?|wind(?:speed|geschw|snel|richt)\w*|vent|viento|vind\w*": r"wind_.*",
    r"currents?|courants?|corrientes?": r"current_.*",
    r"levels?|tides?|tidal|surge|wasserstand|waterstand": r"water_level",
    r"depths?": r"depth",
}
_MEASURES = r"heights?|speeds?|velocit(?:y|ies)|temperatures?|pressures?|directions?"
_FILLERS = (
    "all and are is the of a at note notes unit units value values data measurements measured "
    "given reported expressed recorded shown stated significant sig mean average hourly water sea "
    "air surface peak m"
)
_OTHER_THINGS = re.compile(
    r"(?i)\b(?:sensor|instrument|anemometer|vane|boom|mast|hub|tower)(?!s? (?:wind|wave|speed))"
    r"|\b(?:rain|precip|snow|ice\b|visib|measurement height"
    r"|cloud|distance|altitude|dra(?:f|ugh)t|accura|resolution|uncertain|threshold|offset|vessel"
    r"|ship|coordinate|position|latitude|longitude|easting|northing|grid|gust|wavelength)"
)
_RESERVATION = re.compile(
    r"(?i)conver|original|formerly|\b(?:not in|until|before|after|except)\b|multipl|divid|[x*] ?10"
)
_GOING = re.compile(
    r"\b(?:going|travell?ing|propagating|flowing|blowing|heading|moving|setting)[ -]to(?:wards?)?\b"
    r"|\b(?:goes|go|travels?|propagates?|flows?|blows?) to\b"
    r"|\btowards?\b(?! (?:the )?(?:north|south|east|west|[nsew]{1,3}\b|coast|shore|land))"
    r"|\b0\W+towards? north|\bto which|\bdirections?(?: are| is)?\W+to\W*$|\(to\)"
    r"|\boceanographic(?: convention|\W*$)|direction of (?:wave )?(?:propagation|travel)"
)
_COMING = re.compile(
    r"\b(?:coming|comes?|blowing|blows|arriving)[ -]from\b|\bfrom which|\(from\)"
    r"|\bdirections?(?: are| is)?\W+from\W*$|\bmeteorological(?: convention|\W*$)"
)
_ABOUT_DIRECTIONS = re.compile(
    r"direction|\bdirs?\b|\bangles?\b|convention|richtung|richting"
    r"|\b(?:wave|wind|current)s?\W+(?:are )?\w+ing[ -](?:to|from)"
)
# How directly a statement speaks of a column. The most direct ones decide.
_BY_NAME, _BY_GROUP, _IN_GENERAL, _UNCLEAR = range(4)
_LONGEST_LINE = 500


class _Claim(NamedTuple):
    """A unit or convention that a ``line`` gives a column. It is "" if the line is not clear."""

    rank: int
    value: str
    line: str


def with_titles_applied(table: Table, options: HindcastOptions) -> Table:
    """Give a table's columns the units and the conventions of direction that its titles state."""
    lines = [line.strip("#%/!* \t,;")[:_LONGEST_LINE] for line in table.titles.split("\n")]
    lines = list(dict.fromkeys(filter(None, lines)))
    if not lines:
        return table
    about_units = [
        line
        for line in lines
        if (_STATEMENT.search(line) or _UNIT_SYSTEM.search(line)) and not _is_unit_row(line, table)
    ]
    names = [column.name for column in table.columns]
    variables = {c.name: v for c in table.columns if quantity(v := variable_of(c, options) or "")}
    columns, notes = [], list(table.notes)
    for column in table.columns:
        if variable := variables.get(column.name):
            keys = {variable, *column.names}
            has_unit = column.units or keys & options.units.keys()
            if not has_unit and (unit := _unit(column, variable, about_units, names)):
                notes += unit_correction(column, unit, "a title", options)
                column = replace(column, units=unit)
            if is_direction(variable) and not keys & options.directions.keys():
                column = _with_convention(column, variables, lines, names)
        columns.append(column)
    if len(notes) == len(table.notes) and not all(column.units for column in columns):
        unused = [x for x in lines if _FOREIGN_UNIT.search(x) and not _is_unit_row(x, table)]
        notes += [
            f"the title '{line[:80]}' is applied to no column. If it gives the unit of a "
            "variable, state that with the key units"
            for line in unused[:3]
        ]
    return replace(table, columns=columns, notes=tuple(notes))


def _is_unit_row(line: str, table: Table) -> bool:
    """Tell whether a line is the row from which the columns have their units already."""
    cells = {cell.strip(" []()") for cell in re.split(r"[,;|\s]", line)}
    units = [c.units for c in table.columns if c.units and c.units not in c.heading]
    return bool(units) and all(cells.issuperset(unit.split()) for unit in units)


def _unit(column: Cells, variable: str, lines: list[str], names: list[str]) -> str | None:
    """Return the unit that the titles give a column, if it is not the canonical one."""
    known = quantity(variable)
    assert known is not None
    claims = [c for line in lines for c in _unit_claims(column, variable, known.units, line, names)]
    if len(list(filter(_BARE_UNITS.match, lines))) > 1:  # each belongs to the lines above it
        claims = [c._replace(rank=_UNCLEAR) if _BARE_UNITS.match(c.line) else c for c in claims]
    best = _most_direct(claims)
    changing = [claim for claim in best if conversion(claim.value, known.units) != (1, 0)]
    if not changing:
        return None
    changes = {conversion(claim.value, known.units) for claim in best}
    if len(changes) == 1 and all(claim.value and claim.rank != _UNCLEAR for claim in best):
        return best[0].value
    raise InputError(
        f"the title '{changing[0].line[:80]}' does not make clear which unit '{column.heading}' "
        f'is in. State it: units = {{ "{column.name}" = "..." }}, with "{known.units}" if the '
        "values need no conversion."
    )


def _unit_claims(
    column: Cells, variable: str, canonical: str, line: str, names: list[str]
) -> Iterator[_Claim]:
    if canonical in ("m", "m s-1") and _UNIT_SYSTEM.search(line):
        yield _Claim(_UNCLEAR, "", line)
    start, subject = 0, ""
    for match in _STATEMENT.finditer(line):
        before, start = line[start : match.start()], match.end()
        # The units of a list such as "Units: ft, kn" share their subject.
        subject = re.split(r"[.;] (?=\w)", before)[-1] if re.search(r"\w", before) else subject
        subject = re.sub(r"(?i)^(?:station|site)\b.*[,;\t] *(?=units?$)|_(?=units?$)", " ", subject)
        unit, after = match[1], line[start:]
        is_force = canonical == "m s-1" and unit.lower() in ("beaufort", "bft")
        is_setting = re.match(r"[\s:=,;]+[-+]?\d+(?:[.,]\d+)?\s*(?:$|[,;\t])", after)
        if is_setting or not (is_force or conversion(unit, canonical)):
            continue  # a setting is a line such as "Water depth (ft): 120"
        rank = _rank(subject, column, variable, names)
        words = re.findall(r"[^\W\d_]+", subject.lower())
        if rank is None or (variable == "depth" and rank == _IN_GENERAL and "heights" in words):
            continue
        if not words and rank == _IN_GENERAL and not match[0][0].isalpha():
            continue  # a bare unit, as in a further row of headings
        if rank == _IN_GENERAL and not all(map(_is_plain_word, words)):
            rank = _UNCLEAR
        is_doubtful = _RESERVATION.search(line) and conversion(unit, canonical) != (1, 0)
        yield _Claim(rank, "" if is_doubtful else unit, line)


def _is_plain_word(word: str) -> bool:
    return word in _FILLERS.split() or bool(re.fullmatch(_MEASURES, word))


def _rank(subject: str, column: Cells, variable: str, names: list[str]) -> int | None:
    """Tell how directly a text speaks of a column. The result is None if it speaks of others."""

    def mentions(name: str) -> bool:
        is_word = len(name) < 3 and not re.match(rf"\W*{re.escape(name)}\b", subject)
        flags = 0 if is_word else re.IGNORECASE
        return bool(re.search(rf"(?<![\w/]){re.escape(name)}(?![\w/])", subject, flags))

    first = re.match(r"\W*(.+?)\s*(?:[:=,;\t]| - |$)", subject)
    if first and first[1] in names:  # as in "FH = hourly mean wind speed"
        return _BY_NAME if first[1] == column.name else None
    if _OTHER_THINGS.search(subject) and not re.search(r"(?i)\band\b| at ", subject):
        return None
    if mentions(column.name):
        return _BY_NAME
    owners = [own for words, own in _OWNERS.items() if re.search(rf"(?i)\b(?:{words})\b", subject)]
    if re.search(r"(?i)\bwind[ -](?:sea|waves?)\b", subject):
        return _BY_GROUP if variable.endswith("_sea") else None
    if re.search(r"(?i)\bswell\b", subject) and not re.search(r"(?i)\band\b", subject):
        return _BY_GROUP if variable.endswith("_swell") else None
    if any(re.fullmatch(own, variable) for own in owners):
        return _BY_GROUP
    others = [name for name in names if not _is_plain_word(name.lower()) and mentions(name)]
    if re.search(r"(?i)\bheights? and\b|\band heights?\b", subject):
        return _IN_GENERAL
    return None if owners or others or _OTHER_THINGS.search(subject) else _IN_GENERAL


def _most_direct(claims: list[_Claim]) -> list[_Claim]:
    best = min((claim.rank for claim in claims), default=None)
    return [claim for claim in claims if claim.rank == best]


def _with_convention(
    column: Cells, variables: Mapping[str, str], lines: list[str], names: list[str]
) -> Cells:
    """Return a direction's column with the convention that the titles state as an attribute."""
    variable = variables[column.name]
    is_current = variable == "current_direction"
    currents = {name == "current_direction" for name in variables.values() if is_direction(name)}
    has_sense = stated_sense(column.name, {"header": column.heading, "units": column.units})
    claims = []
    for line in lines:
        if not _ABOUT_DIRECTIONS.search(line.lower()) and column.name not in line:
            continue
        for clause in _clauses(line):
            value, rank = _convention(clause.lower()), _rank(clause, column, variable, names)
            if value is None or rank is None or (has_sense and not states_other_axes(value)):
                continue
            # A sense that is stated for "directions" often leaves the usual exception unsaid.
            is_unusual = value == ("coming from" if is_current else "going to")
            is_loose = rank == _IN_GENERAL and not re.search(r"(?i)\ball\b", clause)
            is_doubtful = is_unusual and is_loose and len(currents) > 1
            claims.append(_Claim(rank, "" if is_doubtful else value, line))
    best = _most_direct(claims)
    if not best:
        return column
    if len({claim.value for claim in best}) > 1 or not best[0].value:
        raise InputError(
            f"the title '{best[0].line[:80]}' does not make clear how the angles of "
            f"'{column.heading}' are counted. State it: directions = "
            f'{{ "{column.name}" = "..." }}, with "from", "to", "cartesian" or "cartesian_from".'
        )
    return replace(column, attrs={**column.attrs, "direction_convention": best[0].value})


def _clauses(line: str) -> Iterator[str]:
    """Split a line such as "Wind coming from, currents going to" into one statement a subject."""
    clause = ""
    for part in re.split(r"(?i)(?<=[,;.]) *(?=[^\W\d])| (?=(?:and|but|while|except) )", line):
        has_subject = any(re.search(rf"(?i)\b(?:{words})\b", part) for words in _OWNERS)
        if has_subject and _convention(clause.lower()) is not None:
            yield clause
            clause = ""
        clause += f" {part}"
    yield clause


def _convention(text: str) -> str | None:
    """Return the convention that a text states, "" if that is unclear, or None if it has none."""
    text = re.sub(r"\bnot (?:going[ -]to|coming[ -]from|towards?|cartesian)\b", "", text)
    going, coming = bool(_GOING.search(text)), bool(_COMING.search(text))
    axes = states_other_axes(text)
    if not (going or coming or axes):
        return None
    if (going and coming) or _RESERVATION.search(text):
        return ""
    sense = "going to" if going else "coming from" if coming else ""
    return f"{text} ; {sense}" if axes else sense
