"""What the rows around a header say: of the file's one station, or of each column."""

from collections.abc import Sequence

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

Facts = dict[str, str]


def text_of(table: Table) -> str:
    return " ".join(cell for row in table.titles for cell in row)


def say_hour_ending(table: Table) -> bool:
    folded = fold(text_of(table)[:4000])
    return any(words in folded for words in _ENDING)


def of_file(table: Table) -> Facts:
    """Facts from titles such as "Station: Centre", in one cell or in two."""
    facts: Facts = {}
    for row in table.titles:
        first, *rest = filter(None, row)
        label, _, value = first.partition(":")
        if value.strip() or len(rest) == 1:
            key = column_key(label)
            if key in _LABELS and key not in _VAGUE:
                facts.setdefault(_LABELS[key], ", ".join(filter(None, [value.strip(), *rest])))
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
