"""Which column holds flags, and which values it marks as valid."""

import math
import re
from itertools import islice

import numpy as np
import pyarrow as pa

from tailcore.arrays import Bools
from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.column_checks import name_pattern, unused_columns
from tailcore.io.importing.layouts import GENERIC, Layout
from tailcore.io.importing.roles import Recognised, column_named
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.vocabulary import EMPTY_FLAG, TIME_NAMES, clean, fold, words_of

_GOOD = {"v", "valid", "valide", "valido", "gultig", "ok", "good", "validated", "verified", "ratified"}
_GOOD |= {"p", "provisional", "preliminary", "unverified", "va", "bereinigt", "provisorisch"}
_BAD = {"n", "i", "invalid", "invalide", "invalido", "ungultig", "notvalid", "bad", "missing", "rejected"}
_YES = {"true", "t", "yes", "y", "oui", "vrai", "ja", "wahr", "si", "verdadero", "vero"}
_NO = {"false", "f", "no", "n", "non", "faux", "nein", "falsch", "falso"}
_FLAG_WORDS = {"flag", "flags", "qc", "qa", "qaqc", "status", "validity", "validation", "qflag", "vlag"}
_OF_THE_AIR = {"aqi", "index", "category", "air", "band"}  # "good" and "bad" are then no verdict on the value
_MOST_LOOKED_AT, _MOST_SHARED = 2000, 20  # unused columns
_MOST_FLAGS = 12  # different cells among a column's first
# NOAA's attributes are a measurement flag, a quality flag that is empty if all is well, and the source.
_ATTRIBUTES = re.compile(r"[A-Z ]?,([A-Z ]?),\w?(?:,\d*)?")


def qualifies(found: Recognised, column: int, values: int) -> bool:
    """Whether a column is named as the flags of another, as Q_RR and RR_flag are for RR."""
    key, name = found.table.keys[column], found.table.keys[values]
    if not name or name not in key:
        return False
    if key == name + "attributes":
        return any(map(_ATTRIBUTES.fullmatch, found.table.sample(column)))
    marked = key == "q" + name and words_of(found.table.names[column])[0] == "q"
    return marked or key.replace(name, "", 1) in _FLAG_WORDS | {"valid", "quality"}


def find_flags(found: Recognised, values: list[int], notes: list[str]) -> int | None:
    """The flags of these columns of values, under a name that is not a usual one."""
    table, certain, possible = found.table, [], []
    free = sorted(set(found.unused()).difference(values))[:200]
    if len(values) == 1 and (own := [column for column in free if qualifies(found, column, values[0])]):
        return own[0]
    numeric = [column for column in free if any(map(parsing.is_number, table.sample(column)[:5]))]
    for column in free:
        cells, words = (
            {fold(cell) for cell in table.sample(column)} - {""},
            set(words_of(table.names[column])),
        )
        if len(cells) > _MOST_FLAGS or any(qualifies(found, column, other) for other in numeric):
            continue
        if words & _OF_THE_AIR:
            continue
        spelled = {cell for cell in cells & (_GOOD | _BAD) if len(cell) > 4}
        if (words & _FLAG_WORDS and not words & {"station", "site"}) or (spelled and cells <= _GOOD | _BAD):
            certain.append(column)
        elif spelled & _BAD or (cells & _GOOD and cells & _BAD and cells <= _GOOD | _BAD):
            possible.append(column)
    if "flag" not in found.roles and len(certain) == 1:
        return certain[0]
    if "flag" not in found.roles and certain + possible:
        column = (certain + possible)[0]
        cells = set(filter(None, table.sample(column)))
        raise OptionNeeded(wording.flags_unused(table.names[column], sorted(cells)), "columns", ("flag",))
    notes += [wording.second_flags(table.names[column]) for column in certain + possible]
    return found.roles.get("flag")


def own_flags(found: Recognised, values: int, pattern: str) -> int | None:
    """Of several columns of flags, that which is named after these values, or else stands next to them."""
    keys = found.table.keys
    named = fold(pattern.replace("*", keys[values], 1))
    beside = (column for column in (values + 1, values + 2) if column in found.flag_columns)
    nearest = next(beside, None)
    if nearest == values + 2 and any(map(parsing.is_number, found.table.sample(values + 1))):
        nearest = None
    return next((column for column in found.flag_columns if keys[column] == named), nearest)


def code_columns(found: Recognised, plan: Arrangement, options: ImportOptions) -> dict[int, dict[str, int]]:
    """By column of values, the unused columns that may qualify it, by the name that an option would use."""
    table = found.table
    if found.layout is not GENERIC:
        return {}
    settled = {column_named(table, name) for name in options.where}
    free = [
        column
        for column in unused_columns(found, plan)[:_MOST_LOOKED_AT]
        if table.names[column] and column not in settled and table.keys[column] not in TIME_NAMES
        if len(set(table.sample(column))) <= _MOST_FLAGS
        and _OF_THE_AIR.isdisjoint(words_of(table.names[column]))
    ]
    values = [channel.column for channel in plan.channels]
    followers = sorted({column + 1 for column in values}.intersection(free))
    pattern = name_pattern([table.names[column] for column in followers]) if len(followers) > 1 else ""
    shared = {table.names[column]: column for column in free if not pattern or column not in followers}
    shared = dict(islice(shared.items(), _MOST_SHARED))
    return {
        column: shared | {pattern: column + 1} if pattern and column + 1 in free else shared
        for column in values
    }


def _spelling(cell: str) -> str:
    value = parsing.number(cell)
    if math.isfinite(value):
        return repr(value)
    return "" if math.isnan(value) else clean(cell).casefold()


class Flags:
    """Reads one column of flags.

    An agency's rule is known, and so is the meaning of 1 or "true" under a name like "valid".
    Under a name like "flag", 0 and 1 are used both ways round, so the user has to say.
    """

    def __init__(self, name: str, layout: Layout, options: ImportOptions) -> None:
        self._name, self._agency = name, layout is not GENERIC
        self._listed = {_spelling(flag) for flag in (layout.valid if self._agency else options.valid)}
        self._listed |= {""} if EMPTY_FLAG in self._listed else set()
        self._inverted = "invalid" in fold(name)
        self._says_valid = self._agency or "valid" in fold(name) or "gultig" in fold(name)
        self._signed = False
        self._seen: set[str] = set()

    def _meaning(self, cell: str) -> bool | None:
        word, value = fold(cell), parsing.number(cell)
        if self._listed:
            return _spelling(cell) in self._listed
        if self._agency:
            return 1 <= value < math.inf
        if attributes := _ATTRIBUTES.fullmatch(cell):
            return not attributes[1].strip()
        if math.isnan(value):
            return self._inverted or not self._says_valid
        if self._says_valid and (math.isfinite(value) or word in _YES | _NO):
            return (word in _YES or 0 < value < math.inf) != self._inverted
        if math.isfinite(value):  # negative flags show the EEA's convention
            return value > 0 if self._signed else None
        if word in _GOOD:
            return True
        return False if word in _BAD else None

    def __call__(self, column: pa.Array, has_value: Bools) -> Bools:
        if self._agency and not self._listed and pa.types.is_integer(column.type):
            return np.asarray(column.to_numpy(zero_copy_only=False) >= 1)
        codes, flags = parsing.distinct(column)
        self._signed |= any(parsing.number(flag) < 0 for flag in flags)
        meanings = [self._meaning(flag) for flag in flags]
        if None in meanings or not self._says_valid:
            self._seen.update(flags[code] for code in np.flatnonzero(np.bincount(codes[has_value])))
            if len(self._seen) > 1 and self.unclear:  # the same flag on every row tells nothing apart
                measured = sum(map(parsing.is_number, self._seen)) > _MOST_FLAGS // 2
                raise OptionNeeded(wording.flags_unclear(self._name, sorted(self._seen), measured), "valid")
        return np.array([meaning is not False for meaning in meanings], bool)[codes]

    @property
    def unclear(self) -> list[str]:
        """The flags met on values whose meaning is not known."""
        return [flag for flag in self._seen if self._meaning(flag) is None]
