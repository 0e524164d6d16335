"""What the rows around a header say: of the file's one station, or of each column."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from tailcore.io.tabular.headers import cell_of
from tailcore.io.tabular.parsing import is_number
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import ROLES, column_key, described_by, fold, split_pollutant

_VAGUE = {
    "id",
    "code",
    "codigo",
    "codice",
    "location",
    "name",
    "nom",
    "nombre",
    "nome",
    "type",
    "typ",
    "tipo",
}
_VAGUE |= {"classification", "area"}  # in a title, these may be said of the report and not of a station
_ROLES = ("name", "station", "type", "latitude", "longitude", "altitude", "area", "pollutant", "unit")
_LABELS = {name: role for role in reversed(_ROLES) for name in ROLES[role]}
_ENDING = ("hourending", "hourended", "endofhour", "endofthehour")
_DEGREES = r"(-?\d{1,3}(?:\.\d+)?)"
_PLACE_IN_WORDS = re.compile(
    rf"\blat(?:itude)?[ :=]+{_DEGREES}[ ,;]+lon(?:g|gitude)?[ :=]+{_DEGREES}", re.IGNORECASE
)
_PLACE = re.compile(rf"[(\[]? *{_DEGREES} *[,; ] *{_DEGREES} *[)\]]?")
_BOTH = {
    first + second: (one, other)
    for one, other in (("latitude", "longitude"), ("longitude", "latitude"))
    for first in ROLES[one]
    for second in ROLES[other]
}
"""Labels such as "Latitude,Longitude", over cells that hold both."""

Facts = dict[str, str]


def text_of(table: Table) -> str:
    return " ".join(cell for row in table.titles for cell in row)


def say_hour_ending(table: Table) -> bool:
    folded = fold(text_of(table)[:4000])
    return any(words in folded for words in _ENDING)


def _heads(row: list[str], below: list[str]) -> bool:
    """Whether two rows are a small table: labels, and their values."""
    if len(row) != len(below) or any(map(is_number, row)) or not any(map(is_number, below)):
        return False
    return not any(column_key(cell) in _LABELS for cell in below)


def _labelled(titles: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Whatever may be a label and its value: in one cell, side by side, or one above the other."""
    for row, below in pairwise([*titles, []]):
        first, *rest = cells = list(filter(None, row))
        label, _, value = first.partition(":")
        if all(re.match(r"[^\d:]+: *\S", cell) for cell in cells):
            yield from (cell.partition(":")[::2] for cell in cells)
        elif value.strip() or len(rest) == 1:
            yield label, ", ".join(filter(None, [value.strip(), *rest]))
        elif len(rest) == 2 and column_key(first + rest[0]) in _LABELS:
            yield first + rest[0], rest[1]
        elif len(rest) > 1 and _heads(row, below):
            yield from zip(row, below, strict=True)


def of_file(table: Table) -> Facts:
    """Facts from titles such as "Station: Centre"."""
    facts: Facts = {}
    for label, value in _labelled(table.titles):
        key = column_key(label)
        if key in _LABELS and key not in _VAGUE and value.strip():
            facts.setdefault(_LABELS[key], value.strip())
    if place := _PLACE_IN_WORDS.search(text_of(table)[:4000]):
        facts = {"latitude": place[1], "longitude": place[2]} | facts
    return facts


def site_before_pollutant(table: Table) -> str:
    """The site of a title such as "Centre Nitrogen dioxide ug/m3", just above the header."""
    cells = list(filter(None, table.titles[-1])) if table.titles else []
    pollutant, site = split_pollutant(cells[0]) if len(cells) == 1 else ("", "")
    return site if pollutant else ""


def of_columns(table: Table, columns: Sequence[int], *, unlabelled_sites: bool) -> list[Facts]:
    """Facts for each of these columns, from rows with a label to the left or with unmistakable cells.

    A station's facts stand above its first column. With `unlabelled_sites`, any other row of words
    names the stations.
    """
    rows: dict[str, list[str]] = {}
    unlabelled: list[tuple[bool, int, int, list[str]]] = []
    for row in (*table.titles, *table.subtitles):
        cells = [cell_of(row, column) for column in columns]
        label = column_key("".join(row[: columns[0]]))
        nearest = column_key(cell_of(row, columns[0] - 1)) if columns[0] else ""
        label = nearest if nearest in _LABELS or nearest in _BOTH else label  # other titles may stand left
        if label in _BOTH:
            places = [_PLACE.fullmatch(cell) for cell in cells]
            for group, role in enumerate(_BOTH[label], 1):
                rows.setdefault(role, [place[group] if place else "" for place in places])
            continue
        role = described_by(list(filter(None, cells))) or _LABELS.get(label, "")
        if role in ("pollutant", "unit", "frequency"):
            if 2 * sum(map(bool, cells)) > len(cells):
                rows.setdefault(role, cells)
        elif role and any(cells):
            rows.setdefault(role, cells)
        elif any(cells) and not any(map(is_number, cells)) and (not label or len(set(cells) - {""}) > 1):
            unlabelled.append((not label, len(set(cells)), len(unlabelled), cells))
    if unlabelled_sites and unlabelled and not rows.keys() & {"station", "name"}:
        rows["name"] = max(unlabelled)[-1]
    found: list[Facts] = []
    site: Facts = {}
    for index in range(len(columns)):
        here = {role: cells[index] for role, cells in rows.items() if cells[index]}
        own = {role: here.pop(role) for role in ("pollutant", "unit") if role in here}
        here.pop("frequency", None)  # the stamps are the better witness
        site = here if here.keys() & {"station", "name"} or not rows.keys() & {"station", "name"} else site
        found.append(site | own)
    return found
