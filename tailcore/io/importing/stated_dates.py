"""Stamps that the user has given a pattern for: the columns that it fits, and the year if it has none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from tailcore.io.date_format import DateFormat, Moment
from tailcore.io.importing import titles
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import clean

_LOOKED_AT, _MOST_COLUMNS = 20, 6
_FITTING = 0.6  # of the first cells; the rest may be units or a footer
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d){0,1}(?:[0-3]\d)?(?!\d)")


class Years(NamedTuple):
    """A year for stamps that have none, or two where the record runs over New Year, and a note."""

    first: int
    last: int
    note: str


def years_of(table: Table, options: ImportOptions) -> Years:
    """From the file's name, its titles, its folders or the option, whichever first has one."""
    folders, _, name = table.sheet.name.rpartition("/")
    texts = {"the file's name": name, "its title": titles.text_of(table)[:4000], "its folder": folders}
    stated = {source: sorted(set(map(int, _YEAR.findall(text)))) for source, text in texts.items()}
    for source, years in (*stated.items(), ("the years to keep", list(options.years or ()))):
        if years and years[-1] - years[0] <= 1:
            return Years(years[0], years[-1], wording.year_supplied(source))
    raise OptionNeeded(wording.year_needed(), "years")


@dataclass(frozen=True)
class StatedDates:
    """A pattern, and the columns whose cells it fits when joined by spaces. With none, the headers fit."""

    form: DateFormat
    columns: tuple[int, ...]

    @classmethod
    def find(
        cls, table: Table, form: DateFormat, starts: Sequence[int], time: int | None = None
    ) -> "StatedDates | None":
        """`starts` are the columns in which the stamps may begin, and `time` has the time of day."""
        counts = range(1, min(_MOST_COLUMNS, len(form.pattern.split())) + 1)
        runs = [tuple(range(start, start + count)) for count in counts for start in starts[:_LOOKED_AT]]
        clocks = [c for c in range(min(len(table.names), _LOOKED_AT)) if ":" in "".join(table.sample(c)[:5])]
        apart = list(product(starts[:_LOOKED_AT], clocks if time is None else [time]))
        for columns in runs + apart:
            rows = (row for row in zip(*map(table.sample, columns), strict=False) if all(row))
            cells = [" ".join(row) for row in islice(rows, 30)]
            fitting = sum(form.read(cell) is not None for cell in cells)
            if fitting and fitting >= _FITTING * len(cells):
                return cls(form, columns)
        return cls(form, ()) if sum(form.read(name) is not None for name in table.names) > 1 else None


class StatedReader:
    """Reads one table's stamps by a pattern. `year_column` or `years` supply a year that it lacks."""

    def __init__(
        self, stated: StatedDates, table: Table, year_column: int | None, years: Years | None
    ) -> None:
        self._stated, self._year_column, self._years = stated, year_column, years
        self.columns = [*stated.columns, *([] if year_column is None else [year_column])]
        first = map(" ".join, zip(*map(table.sample, stated.columns), strict=True))
        moments = filter(None, map(self.moment, first if stated.columns else table.names))
        self._opening = next((moment.month for moment in moments), 1)
        self.seconds = lru_cache(maxsize=1 << 17)(self._seconds)

    def moment(self, cell: str) -> Moment | None:
        return self._stated.form.read(clean(cell).strip("'"))

    def _seconds(self, cell: str) -> int:
        if self._year_column is not None:
            cell, _, written = cell.rpartition(" ")
            year = parsing.whole_number(written)
            return timestamps.seconds_of(self.moment(cell), int(year) if 0 < year < 10**4 else None)
        moment = self.moment(cell)
        if moment is None or self._years is None:
            return timestamps.seconds_of(moment)
        first, last, _ = self._years
        return timestamps.seconds_of(moment, first if moment.month >= self._opening else last)

    def has_hour_24(self, batch: dict[int, pa.Array]) -> bool:
        cells = parsing.distinct(self.cells(batch))[1] if self._stated.form.has_hour else []
        stamps = (
            cell if self._year_column is None else cell.rpartition(" ")[0] for cell in cells if "24" in cell
        )
        return any(moment.seconds == timestamps.DAY for moment in filter(None, map(self.moment, stamps)))

    def cells(self, batch: dict[int, pa.Array]) -> pa.Array:
        texts = [parsing.plain(batch[column]).cast(pa.string()) for column in self.columns]
        if len(texts) == 1:
            return texts[0]
        return pc.binary_join_element_wise(*(pc.utf8_trim_whitespace(text) for text in texts), " ")
