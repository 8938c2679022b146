"""CSV from MET Norway's metocean-api (NORA3, Norkyst), whose ``#`` lines describe the columns.

The header has one block for each product in the file::

    #NORA3_wave_sub;LONGITUDE:1.3358;LATITUDE:53.3249
    #Variable_name;standard_name;long_name;units
    #thq;sea_surface_wave_to_direction;Total mean wave direction;degree
"""

import re
from collections import Counter
from dataclasses import dataclass, replace

from metocean_dist.core.errors import InputError
from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.sites.position import shared_position, stated_position
from metocean_dist.hindcast.tables import delimited
from metocean_dist.hindcast.tables.columns import SEARCHED_LINES, Cells, Table, stated
from metocean_dist.hindcast.tables.timestamps import read_times
from metocean_dist.hindcast.variables.conversions import ALSO
from metocean_dist.hindcast.variables.names import (
    CF_WAVES,
    STANDARD_NAMES,
    canonical_name,
    look_up,
    plain_name,
    wave_variable,
)

_KEY_LINE = re.compile(r"(?i)\W*Variable_name\W+standard_name")
_PRODUCT_LINE = re.compile(r"\W*#\w+[;,]LONGITUDE:")
# These standard names hold at any height or depth, so the column's name must say "surface".
_SURFACE = {
    r"current_speed_0(\.0)?m;sea_water_speed": "current_speed",
    r"current_direction_0(\.0)?m;sea_water_velocity_(to|from)_direction": "current_direction",
    r"air_temperature_2m;air_temperature": "air_temperature",
    r"relative_humidity_2m;relative_humidity": "relative_humidity",
    r".*;air_pressure_at_(mean_)?sea_level": "air_pressure",
}
_CURRENT_FROM, _CURRENT_TO = (f"sea_water_velocity_{way}_direction" for way in ("from", "to"))


@dataclass(frozen=True)
class _Description:
    """What one line of the header says of a column."""

    product: str
    name: str
    standard_name: str
    long_name: str
    units: str

    @property
    def gives(self) -> str | None:
        """The canonical variable that the column holds, if any."""
        if wave := wave_variable(self.standard_name, CF_WAVES):
            return wave
        # Norkyst's zeta includes the tide. That of a storm surge model need not.
        if self.product.startswith("norkyst") and re.fullmatch(r"zeta(_0(\.0)?m)?", self.name):
            return "water_level"
        return look_up(_SURFACE, f"{self.name};{self.standard_name}")


def matches(lines: list[str]) -> bool:
    """Tell whether the file has either of the lines that head metocean-api's list of variables."""
    return any(_KEY_LINE.match(x) or _PRODUCT_LINE.match(x) for x in lines[:SEARCHED_LINES])


def read(lines: list[str], options: HindcastOptions) -> Table:
    """Read the table, with the units and standard names that its header gives."""
    # Some versions split the header by commas, which elsewhere are part of a long name.
    first = next(line for line in lines if _KEY_LINE.match(line) or _PRODUCT_LINE.match(line))
    delimiters = "[;\t]" if re.search("[;\t]", first.strip(" \t,;")) else ","
    header = {
        number: fields
        for number, line in enumerate(lines, 1)
        if "#" in line and (fields := _header_fields(line, delimiters))
    }
    rows = ["" if number in header else line for number, line in enumerate(lines, 1)]
    table = read_times(delimited.read(rows, options, witnesses=1), options)
    described = _by_column(_descriptions(header, delimited.without_skipped(lines, options)), table)
    _check_columns(described, table, options)
    # Where two columns could give a variable, the choice is left to ``variables``.
    offers = Counter(described[c.name].gives for c in table.columns if c.name in described)
    columns = [
        _with_description(column, said, unique=offers[said.gives] == 1)
        if (said := described.get(column.name))
        else column
        for column in table.columns
    ]
    position = shared_position(stated_position(";".join(fields)) for fields in header.values())
    return replace(table, columns=columns, position=position, format="metocean-api")


def _header_fields(line: str, delimiters: str) -> list[str]:
    """Split a ``#`` line, without the quotes and empty cells that a spreadsheet adds."""
    if not line.lstrip(' \t"').startswith("#"):
        return []
    text = line.replace('"', "").strip(" \t,;").removeprefix("#")
    if delimiters == "," and text.count(";") > 1:  # the block of a product from another version
        delimiters = ";"
    return [field.strip() for field in re.split(delimiters, text)]


def _descriptions(header: dict[int, list[str]], lines: list[str]) -> list[_Description]:
    """Parse the header, but for those of its ``lines`` that ``skip_rows`` has emptied."""
    found, product = [], ""
    for number, fields in header.items():
        if not lines[number - 1]:
            continue
        if _KEY_LINE.match(";".join(fields)):
            if [field.lower() for field in fields[2:]] != ["long_name", "units"]:
                raise InputError(
                    f"line {number} should be '#Variable_name;standard_name;long_name;units'. "
                    "Restore it or, if the lines below it have that order, write skip_rows = "
                    f"[{number}]."
                )
        elif any(field.upper().startswith("LONGITUDE:") for field in fields):
            product = fields[0].lower()
        elif len(fields) > 1:
            name, standard_name, *rest = map(stated, fields)
            *long_name, units = rest if len(rest) > 1 else [*rest, ""]
            if standard_name == _CURRENT_FROM:
                standard_name = _current_sense(product, number)
            found.append(_Description(product, name, standard_name, ";".join(long_name), units))
    return found


def _current_sense(product: str, line: int) -> str:
    """Return the true standard name of a current that the header calls coming-from.

    For NorkystDA, metocean-api writes that label on ``arctan2(u, v)``, which is going-to.
    """
    if not product:
        raise InputError(
            f"line {line} calls the current coming-from, which is wrong for NorkystDA, and no line "
            "names the product. Restore the first line, such as "
            "'#NorkystDA_zdepth;LONGITUDE:3.7;LATITUDE:64.6'."
        )
    return _CURRENT_TO if product.startswith("norkystda") else _CURRENT_FROM


def _by_column(descriptions: list[_Description], table: Table) -> dict[str, _Description]:
    """Match descriptions to columns. A name that two products share has ``_x`` or ``_y`` added."""
    names = {column.name for column in table.columns}
    respelled = {plain_name(column.name): column.name for column in table.columns}
    found: dict[str, _Description] = {}
    for said in descriptions:
        name = said.name if said.name in names else respelled.get(plain_name(said.name), said.name)
        if name not in names and f"{name}_x" in names:
            name += "_y" if f"{name}_x" in found else "_x"
        first = found.setdefault(name, said)
        if name in names and (first.standard_name, first.units) != (said.standard_name, said.units):
            raise InputError(f"the header describes '{name}' in two ways. Remove the wrong line.")
    return found


def _check_columns(
    described: dict[str, _Description], table: Table, options: HindcastOptions
) -> None:
    """Refuse what looks like a renamed column: its unit and its sense would be lost."""
    absent = sorted(described.keys() - {column.name for column in table.columns})
    if not absent:
        return
    for column in table.columns:
        used = canonical_name(column.name) or column.is_chosen(options)
        if used and column.name not in described:
            raise InputError(
                f"the header describes '{absent[0]}', which is no column, but not the column "
                f"'{column.name}'. Give a renamed column the same name in its '#' line, and remove "
                "the lines of columns that are gone."
            )


def _with_description(column: Cells, said: _Description, unique: bool) -> Cells:
    attrs = {"long_name": said.long_name}
    # Any other would have the column renamed, rather than offered under both names.
    if said.standard_name not in STANDARD_NAMES:
        attrs["standard_name"] = said.standard_name
    if unique and said.gives:
        attrs[ALSO] = said.gives
    said_attrs = {key: value for key, value in attrs.items() if value}
    return replace(column, units=column.units or said.units, attrs=said_attrs)
