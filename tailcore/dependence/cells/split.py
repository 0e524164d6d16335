"""A selection cut finer by its covariates: months into units of like days, and slots by kind of pair."""

from dataclasses import dataclass, replace

import numpy as np

from tailcore.arrays import Floats, Ints, totals_by
from tailcore.dependence.cells.slots import Pairs
from tailcore.memory import remembered
from tailcore.pairing.bins import Binned, combined, pair_values, station_covariates


@dataclass(frozen=True, eq=False)
class Split:
    """`pairs` has a unit where `whole` has a month, so its ``months`` repeat, and it has more slots."""

    whole: Pairs
    pairs: Pairs
    binned: tuple[Binned, ...]

    @property
    def month(self) -> Ints:
        """Each unit's place in the whole selection's months."""
        return self.pairs.months - self.whole.months[0]

    @property
    def in_time(self) -> list[Binned]:
        return [binned for binned in self.binned if not binned.covariate.of_pairs]

    @property
    def of_pairs(self) -> list[Binned]:
        return [binned for binned in self.binned if binned.covariate.of_pairs]

    def by_month(self, by_unit: Floats) -> Floats:
        return totals_by(self.month, by_unit, len(self.whole.months))

    def merged(self, fine: Floats) -> Floats:
        """Sums by unit and finer slot, as sums by the whole selection's months and slots."""
        by_month = self.by_month(fine)
        if not self.of_pairs:
            return by_month
        used = self.pairs.slot < len(self.pairs.types)
        slot = np.empty(len(self.pairs.types), dtype=int)
        slot[self.pairs.slot[used]] = self.whole.slot[used]
        return totals_by(slot, by_month.T, len(self.whole.types)).T


@remembered(kept=1)
def split_of(pairs: Pairs) -> Split:
    by_time, in_time = _by_time(pairs)
    finer, of_pairs = _by_pair(by_time)
    by_option = {binned.covariate.option: binned for binned in in_time + of_pairs}
    return Split(pairs, finer, tuple(by_option[covariate.option] for covariate in pairs.covariates))


def _by_time(pairs: Pairs) -> tuple[Pairs, list[Binned]]:
    covariates = [covariate for covariate in pairs.covariates if not covariate.of_pairs]
    binned = [Binned.of(covariate, covariate.on(pairs.starts)) for covariate in covariates]
    first, unit = combined(pairs.month_of, *(part.bin for part in binned))
    order = np.argsort(unit, kind="stable") if (np.diff(unit) < 0).any() else slice(None)
    steps = {name: getattr(pairs, name)[order] for name in ("steps", "starts", "uniform")}
    finer = replace(pairs, months=pairs.months[pairs.month_of[first]], month_of=unit[order], **steps)
    return finer, [replace(part, bin=part.bin[first]) for part in binned]


def _by_pair(pairs: Pairs) -> tuple[Pairs, list[Binned]]:
    covariates = station_covariates(pairs.selection)[0]
    if not covariates:
        return pairs, []
    a, b = np.nonzero(np.triu(pairs.slot < len(pairs.types)))
    binned = [Binned.of(covariate, pair_values(pairs.stations, covariate, a, b)) for covariate in covariates]
    coarse = pairs.slot[a, b]
    first, fine = combined(coarse, *(part.bin for part in binned))
    slot = np.full(pairs.slot.shape, len(first), dtype=np.int32)
    slot[a, b] = slot[b, a] = fine
    places = {name: getattr(pairs, name)[coarse[first]] for name in ("types", "distance_km")}
    return replace(pairs, slot=slot, **places), [replace(part, bin=part.bin[first]) for part in binned]
