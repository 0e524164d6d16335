"""How closely each station follows its neighbours, month by month, and how closely it would be expected to.

This goes by all values, not extremes alone: two years hold only some 36 extreme days, but 730 days.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.reviewing.record import Record, runs_of

REFERENCES = 5  # neighbours that a station is held against; one of them going wrong then moves it little
FEWEST_REFERENCES = 2  # against one, there is no telling which of the two went wrong
_NEAREST = 40  # partners among which references are sought
_LEAST_CORRELATION = 0.1  # a reference with less adds only noise
_FEWEST_SHARED = {"days": 90, "months": 24}  # steps for a correlation that is good to about 0.2
_FEWEST_DAYS = 4  # in a month; sampling one day in six gives five
_MOST_AT_FLOOR = 0.7  # a station that lies on its floor more often can follow no one, and is not at fault
_LEAST_FACTOR = 0.2  # a season or a shared dip lowers what is expected, but never to nothing


@dataclass(frozen=True, eq=False)
class Following:
    """Totals (stations, months) over the `steps` on which a station and its references reported.

    Over `steps`, `observed` is a mean correlation with the references. `expected` is what those very
    stations give in the whole record, at that time of year, and lowered where they lose each other too.
    `references` is (periods, stations, REFERENCES), and −1 where there are fewer.
    """

    months: Ints
    steps: Floats
    observed: Floats
    expected: Floats
    references: Ints


@dataclass(frozen=True, eq=False)
class Agreement:
    """Standardised `scores`, 0 where not `present`, and for each station's nearest partners (S, K) their
    `correlation`, NaN where too few steps are `shared`.
    """

    record: Record
    scores: Floats
    present: Bools
    correlation: Floats
    shared: Floats

    @classmethod
    def of(cls, record: Record) -> "Agreement":
        scores, present = _standardised(record)
        shared = record.links.sums(present, present)
        enough = np.where(shared >= _FEWEST_SHARED[record.events], shared, 0)
        correlation = ratio(record.links.sums(scores, scores), enough, np.nan)
        near = record.links.pair[:, :_NEAREST]
        return cls(record, scores, present, correlation[near], shared[near])

    def following(self, doubted: Bools) -> Following:
        """No station is a reference on the steps where it is `doubted`, (stations, steps)."""
        record = self.record
        each = np.arange(len(self.scores))[:, None]
        months = np.unique(record.months)
        partner = record.links.partner[:, :_NEAREST]
        totals = np.zeros((3, len(each), len(months)))
        chosen = []
        usable = np.nan_to_num(self.correlation) >= _LEAST_CORRELATION
        for span in record.periods:
            present, scores = self.present[:, span], self.scores[:, span]
            trusted = present & ~doubted[:, span]
            there = usable & (2 * trusted.sum(axis=1)[partner] >= present.sum(axis=1, keepdims=True))
            best = np.argsort(np.where(there, -self.correlation, 0), axis=1, kind="stable")[:, :REFERENCES]
            reference, there = partner[each, best], there[each, best]
            heard = trusted[reference] & there[..., None]
            count = heard.sum(axis=1, dtype=np.float32)
            share = (present & (count >= FEWEST_REFERENCES)) / np.maximum(count, 1)
            usual = np.nan_to_num(self.correlation[each, best]).astype(np.float32)
            products = scores * (scores[reference] * heard).sum(axis=1)
            usual_products = (usual[:, None] @ heard)[:, 0]
            parts = (count, products, usual_products)
            in_period, starts = np.unique(record.months[span], return_index=True)
            totals[:, :, in_period - months[0]] = np.add.reduceat(np.array(parts) * share, starts, axis=2)
            chosen.append(np.where(there, reference, -1))
        steps, observed, expected = totals
        if record.events == "days":  # one value a month cannot show either
            expected = expected * _seasonal(observed, expected, months)
            expected = expected * self._shared_dips(observed, expected, chosen)
        return Following(months, steps, observed, expected, np.array(chosen))

    def kept_with(self, row: int, others: Ints, inside: Bools) -> Floats:
        """The share of its correlation with each other station that one keeps on the steps `inside`.

        Stations that it does not meet both inside and outside, or does not follow outside, are left out.
        """
        products, met = self.scores[others] * self.scores[row], self.present[others] & self.present[row]
        kept, usual = (
            ratio(products[:, at].sum(axis=1), met[:, at].sum(axis=1), np.nan) for at in (inside, ~inside)
        )
        return ratio(kept, usual, np.nan)[(usual > 0) & ~np.isnan(kept)]

    def _shared_dips(self, observed: Floats, expected: Floats, references: list[Ints]) -> Floats:
        """How far the references follow their own. A lockdown or a windy month loosens every station."""
        factor = np.ones(observed.shape)
        months = self.record.months - self.record.months[0]
        for span, chosen in zip(self.record.periods, references, strict=True):
            at = np.unique(months[span])
            exists = (chosen >= 0)[..., None]
            their_observed = (observed[:, at][chosen] * exists).sum(axis=1)
            their_expected = (expected[:, at][chosen] * exists).sum(axis=1)
            factor[:, at] = ratio(their_observed, their_expected, 1)
        return factor.clip(_LEAST_FACTOR, 1)


def _standardised(record: Record) -> tuple[Floats, Bools]:
    """By day, each month has mean 0 and variance 1, so a drift or a quiet month is not taken for a fault."""
    present = record.present.copy()
    for row, floor in enumerate(record.selection.floors):
        if floor:
            present[row] &= floor.chances <= _MOST_AT_FLOOR
    if record.events == "months":  # bounded scores, so that no one month makes a correlation
        return np.where(present, (record.uniform - 0.5) * np.sqrt(12), 0).astype(np.float32), present
    scores = np.zeros(record.uniform.shape, np.float32)
    for month in runs_of(record.months):
        days = present[:, month].sum(axis=1, keepdims=True)
        present[:, month] &= days >= _FEWEST_DAYS
        z = ndtri(np.where(present[:, month], record.uniform[:, month], 0.5))
        z = (z - ratio(z.sum(axis=1, keepdims=True), days)) * present[:, month]
        scores[:, month] = z * np.sqrt(ratio(days, (z**2).sum(axis=1, keepdims=True) - 1e-9))
    return scores, present


def _seasonal(observed: Floats, expected: Floats, months: Ints) -> Floats:
    """Each station's factor for the time of year, (stations, months): observed over expected, smoothed.

    The sums are over that calendar month in all years, and at half the weight over the two beside it.
    """
    apart = np.abs((months[:, None] - months + 6) % 12 - 6)  # calendar months, the short way round
    weights = np.maximum(2.0 - apart, 0)
    return np.maximum(ratio(observed @ weights, expected @ weights, 1), _LEAST_FACTOR)
