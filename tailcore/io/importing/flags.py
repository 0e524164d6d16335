"""Which values a column of flags marks as valid."""

import math

import numpy as np
import pyarrow as pa

from tailcore.arrays import Bools
from tailcore.io.importing.layouts import GENERIC, Layout
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.vocabulary import clean, fold
from tailcore.wording.importing import flags_unclear

_GOOD = {"v", "valid", "valide", "valido", "gultig", "ok", "good", "validated", "verified", "ratified"}
_GOOD |= {"p", "provisional", "preliminary", "unverified"}
_BAD = {"n", "i", "invalid", "invalide", "invalido", "ungultig", "notvalid", "bad", "missing", "rejected"}
_YES = {"true", "t", "yes", "y", "oui", "vrai", "ja", "wahr", "si", "verdadero", "vero"}
_NO = {"false", "f", "no", "n", "non", "faux", "nein", "falsch", "falso"}


def _spelling(cell: str) -> str:
    value = parsing.number(cell)
    return repr(value) if math.isfinite(value) else "" if math.isnan(value) else clean(cell).casefold()


class Flags:
    """Reads one column of flags.

    An agency's rule is known, and so is the meaning of 1 or "true" under a name like "valid".
    Under a name like "flag", 0 and 1 are used both ways round, so the user has to say.
    """

    def __init__(self, name: str, layout: Layout, options: ImportOptions) -> None:
        self._name, self._agency = name, layout is not GENERIC
        self._listed = {_spelling(flag) for flag in (layout.valid if self._agency else options.valid)}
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
        if math.isnan(value):
            return self._inverted or not self._says_valid
        if self._says_valid and (math.isfinite(value) or word in _YES | _NO):
            return (word in _YES or 0 < value < math.inf) != self._inverted
        if math.isfinite(value):  # negative flags show the EEA's convention
            return value > 0 if self._signed else None
        return True if word in _GOOD else False if word in _BAD else None

    def __call__(self, column: pa.Array, has_value: Bools) -> Bools:
        if self._agency and not self._listed and pa.types.is_integer(column.type):
            return np.asarray(column.to_numpy(zero_copy_only=False) >= 1)
        codes, flags = parsing.distinct(column)
        self._signed |= any(parsing.number(flag) < 0 for flag in flags)
        meanings = [self._meaning(flag) for flag in flags]
        if None in meanings or not self._says_valid:
            self._seen.update(flags[code] for code in np.flatnonzero(np.bincount(codes[has_value])))
            if len(self._seen) > 1 and self.unclear:  # the same flag on every row tells nothing apart
                raise OptionNeeded(flags_unclear(self._name, sorted(self._seen)), "valid")
        return np.array([meaning is not False for meaning in meanings], bool)[codes]

    @property
    def unclear(self) -> list[str]:
        """The flags met on values whose meaning is not known."""
        return [flag for flag in self._seen if self._meaning(flag) is None]
