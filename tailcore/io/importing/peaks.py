"""A table's highest values with their cells, and the codes that unused columns give to its values."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tailcore.arrays import Floats, Ints
from tailcore.io.tabular import parsing
from tailcore.io.tabular.file_formats import ROW, Batch
from tailcore.io.vocabulary import clean

KEPT, _FEWEST_KEPT, _ONE_IN = 30, 3, 8  # values of each kind
MOST_CODES = 12  # a column with more holds no flags
SHOWN_COLUMNS = 12  # of the row of a high value, for a page
COLUMN = -3
"""The place in a batch of each row's own column, where several were stacked."""

Kind = tuple[str, str, str]
"""A pollutant, a unit and a frequency."""


class Peak(NamedTuple):
    """A value and where it stands. `hour` counts from 1970, and `row` is None where rows have no numbers."""

    value: float
    kind: Kind
    series: int
    hour: int
    row: int | None
    column: int
    cells: Mapping[int, str]
    """Some of its row, by column."""
    codes: Mapping[str, str]
    """Its code in each column that has more than one for its station."""


class Span(NamedTuple):
    """How many values have a code, and their range."""

    size: int
    low: float
    high: float

    def joined(self, other: "Span | None") -> "Span":
        if other is None:
            return self
        return Span(self.size + other.size, min(self.low, other.low), max(self.high, other.high))


Spans = dict[tuple[Kind, str, str], Span]
"""By kind of value, column and code."""


def add_spans(whole: Spans, part: Spans) -> None:
    for key, span in part.items():
        whole[key] = span.joined(whole.get(key))


def highest(peaks: Sequence[Peak], most: int = KEPT) -> list[Peak]:
    """The highest of each kind. Of equal values, the earliest come first."""
    counts: dict[Kind, int] = {}
    kept = []
    for peak in sorted(peaks, key=lambda peak: (-peak.value, peak.hour)):
        counts[peak.kind] = counts.get(peak.kind, 0) + 1
        if counts[peak.kind] <= most:
            kept.append(peak)
    return kept


def _texts(column: pa.Array, rows: Sequence[int]) -> list[str]:
    cells = parsing.plain(column.take(pa.array(rows, pa.int64()))).cast(pa.string())
    return [clean(cell or "") for cell in cells.to_pylist()]


class Values(NamedTuple):
    """Valid values of one kind in a batch, with the row and the hour of each. `codes` index `series`."""

    kind: Kind
    series: Ints
    rows: Ints
    codes: Ints
    hours: Ints
    values: Floats


class PeakFinder:
    """Follows one table, batch by batch. `shown` are the columns whose cells a peak keeps."""

    def __init__(self, shown: Sequence[int], numbered: bool) -> None:
        self._shown, self._numbered = shown, numbered
        self._peaks: list[Peak] = []
        self._floors: dict[Kind, float] = {}
        self._codes: dict[str, dict[str, int]] = {}
        self._varied: set[str] = set()
        self._seen: dict[str, Ints] = {}  # by column and series, a bit for each code
        self._spans: Spans = {}
        self._count_added = 0

    def add(self, batch: Batch, column: int, coded: Mapping[str, int], found: Values) -> None:
        """`coded` has the columns that may qualify these values, by the name that an option would use."""
        coded = {name: c for name, c in coded.items() if self._count(name, batch[c], found)}
        self._count_added += len(found.values)
        best = np.flatnonzero(found.values > self._floors.get(found.kind, -np.inf))
        if len(best) > KEPT:
            values = found.values[best]
            best = best[values >= np.partition(values, -KEPT)[-KEPT]]
            best = best[np.lexsort((found.hours[best], -found.values[best]))[:KEPT]]
        if not len(best):
            return
        rows = found.rows[best].tolist()
        cells = {c: _texts(batch[c], rows) for c in {column, *self._shown, *coded.values()} if c in batch}
        numbers = batch[ROW].take(rows).to_pylist() if self._numbered else [None] * len(rows)
        columns = batch[COLUMN].take(rows).to_pylist() if COLUMN in batch else [column] * len(rows)
        figures = (
            each.tolist() for each in (found.values[best], found.series[found.codes[best]], found.hours[best])
        )
        for place, (value, series, hour) in enumerate(zip(*figures, strict=True)):
            row = {columns[place] if c == column else c: texts[place] for c, texts in cells.items()}
            codes = {name: cells[c][place] for name, c in coded.items()}
            self._peaks.append(
                Peak(value, found.kind, series, hour, numbers[place], columns[place], row, codes)
            )
        self._peaks = highest(self._peaks)
        own = [peak.value for peak in self._peaks if peak.kind == found.kind]
        if len(own) == KEPT:
            self._floors[found.kind] = own[-1]

    def _count(self, name: str, column: pa.Array, found: Values) -> bool:
        """Tally a column's codes. False once it has too many."""
        if name in self._varied:
            return False
        known = self._codes.setdefault(name, {})
        places, cells = parsing.distinct(column)
        places = places[found.rows]
        present = np.flatnonzero(np.bincount(places)).tolist()
        for place in present[: MOST_CODES + 1]:
            known.setdefault(clean(cells[place]), len(known))
        if len(known) > MOST_CODES or len(present) > MOST_CODES:
            self._varied.add(name)
            return False
        seen = self._seen.get(name, np.zeros(0, np.int64))
        seen = self._seen[name] = np.pad(seen, (0, max(found.series.max() + 1 - len(seen), 0)))
        for place in present:
            code = clean(cells[place])
            rows = places == place if len(present) > 1 else slice(None)
            values = found.values[rows]
            add_spans(
                self._spans,
                {(found.kind, name, code): Span(len(values), float(values.min()), float(values.max()))},
            )
            seen[found.series[found.codes[rows]]] |= 1 << known[code]
        return True

    def result(self) -> tuple[list[Peak], Spans]:
        few = self._codes.keys() - self._varied

        def varying(peak: Peak) -> dict[str, str]:
            codes = ((name, code) for name, code in peak.codes.items() if name in few)
            return {name: code for name, code in codes if int(self._seen[name][peak.series]).bit_count() > 1}

        # Thousands of short files would otherwise keep all their rows.
        kept = highest(self._peaks, min(max(self._count_added // _ONE_IN, _FEWEST_KEPT), KEPT))
        peaks = [peak._replace(codes=varying(peak)) for peak in kept]
        return peaks, {key: span for key, span in self._spans.items() if key[1] in few}
