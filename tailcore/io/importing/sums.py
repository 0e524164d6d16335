"""Running figures for each series and day, or each series and hour, that merge across batches and files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tailcore.arrays import Bools, Floats, Ints

_BITS = 22  # enough for every hour of the years that are read
_COMBINED = {"highest": np.maximum, "total": np.add, "count": np.add, "minutes": np.bitwise_or}


@dataclass(frozen=True)
class PeriodSums:
    """A row per series and period, which `key` packs into one number.

    `figures` has the "highest" value, the "total" and the "count".
    Hours also have "minutes", with a bit for each minute that has a value.
    """

    key: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    figures: dict[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(cls, series: Ints, period: Ints, figures: dict[str, np.ndarray]) -> "PeriodSums":
        return cls(series.astype(np.int64, copy=False) << _BITS | period, figures)

    def __len__(self) -> int:
        return len(self.key)

    def __getitem__(self, keep: Bools | Ints) -> "PeriodSums":
        return PeriodSums(self.key[keep], {name: column[keep] for name, column in self.figures.items()})

    @property
    def series(self) -> Ints:
        return self.key >> _BITS

    @property
    def period(self) -> Ints:
        return self.key & (1 << _BITS) - 1

    @property
    def mean(self) -> Floats:
        # Rounded, so that the order in which files and batches were added leaves no trace.
        return np.asarray(np.round(self.figures["total"] / self.figures["count"], 10))

    def renumbered(self, numbers: Ints) -> "PeriodSums":
        """With series `i` called ``numbers[i]``."""
        shifts = (numbers.astype(np.int64) - np.arange(len(numbers))) << _BITS
        return replace(self, key=self.key + shifts.take(self.series)) if shifts.any() else self


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    return np.concatenate([[0], np.flatnonzero(keys[1:] != keys[:-1]) + 1])


def merged(parts: Sequence[PeriodSums]) -> PeriodSums:
    """One row per series and period, sorted by both."""
    parts = [part for part in parts if len(part)]
    if not parts:
        return PeriodSums()
    whole = parts[0]
    if len(parts) > 1:
        figures = {name: np.concatenate([part.figures[name] for part in parts]) for name in whole.figures}
        whole = PeriodSums(np.concatenate([part.key for part in parts]), figures)
    if np.less(whole.key[1:], whole.key[:-1]).any():
        whole = whole[np.argsort(whole.key, kind="stable")]
    first = np.concatenate([[True], whole.key[1:] != whole.key[:-1]])
    later = np.flatnonzero(~first)
    if not len(later):
        return whole
    result, rows = whole[first], later - np.arange(1, len(later) + 1)
    for name, column in whole.figures.items():
        _COMBINED[name].at(result.figures[name], rows, column[later])
    return result
