"""What a pair's own record shows at two levels, beside what is expected of the same months or days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, ratio
from tailcore.inference.resampling import Resampling
from tailcore.risk.counts import Basis
from tailcore.risk.handover import Handover
from tailcore.risk.pair_replay import chances_of
from tailcore.risk.stations import StationPair
from tailcore.risk.steps import dates_of, month_numbers, steps_of

_COUNTS = ("observed", "expected", "independent")


@dataclass(frozen=True)
class Runs:
    """The `days` on which both passed their levels fell in so many `spells` of consecutive days.

    A gap in the record ends a spell; `cut` counts the spells that ended so.
    """

    days: int
    spells: int
    longest: int
    cut: int


@dataclass(frozen=True, eq=False)
class PairRecord:
    """`counts` has a row for each of the pair's shared `steps`, and columns by event and then by count."""

    events: str
    steps: pd.DataFrame
    counts: pd.DataFrame

    @classmethod
    def of(cls, pair: StationPair, levels: tuple[float, ...], basis: Basis) -> "PairRecord":
        shared = pair.shared
        nothing: Floats = np.zeros(0)
        first = second = both = nothing
        if len(shared):
            first, second = pair.chances(shared, levels)
            both = pair.link(shared)(first, second) if basis == "model" else _replayed(pair, levels, basis)
        first_passed, second_passed = shared["first"] > levels[0], shared["second"] > levels[1]
        events = {
            "both": (first_passed & second_passed, both, first * second),
            "first": (first_passed, first, first),
            "second": (second_passed, second, second),
        }
        counts = {
            (event, name): count
            for event, three in events.items()
            for name, count in zip(_COUNTS, three, strict=True)
        }
        return cls(pair.margins.events, shared, pd.DataFrame(counts))

    def totals(self, year: int, month: int) -> pd.DataFrame:
        periods = {
            "any month": self.steps["month"] > 0,
            "this month": self.steps["month"] == month,
            "this year": self.steps["year"] == year,
        }
        rows = [
            (period, event, kept.sum(), *(self.counts[event, name][kept].sum() for name in _COUNTS))
            for period, kept in periods.items()
            for event in ("both", "first", "second")
        ]
        return pd.DataFrame(rows, columns=["period", "event", self.events, *_COUNTS])

    def by_year(self) -> pd.DataFrame:
        years = self.counts["both"].groupby(self.steps["year"])
        return pd.concat([years.size().rename(self.events), years.sum()], axis=1).reset_index()

    def misfit(self, resampling: Resampling) -> tuple[int, float, float]:
        """How often both passed, how often the model expects it, and the gap in standard errors."""
        observed, expected = (self.counts["both", name].to_numpy(float) for name in _COUNTS[:2])
        if not len(observed):
            return 0, 0.0, 0.0
        months = month_numbers(self.steps)
        gaps = np.bincount(months - months[0], observed - expected).astype(float)
        # Never surer than a Poisson count, which a record without events would otherwise be.
        variance = max(resampling.covariance(gaps[:, None]).item(), expected.sum(), 1)
        return int(observed.sum()), expected.sum(), gaps.sum() / np.sqrt(variance)

    def runs(self) -> Runs | None:
        if self.events == "months":
            return None
        days = self.steps.index[self.counts["both", "observed"]].to_numpy()
        last = np.flatnonzero(~np.isin(days + 1, days))
        cut = np.count_nonzero(~np.isin(days[last] + 1, self.steps.index))
        return Runs(len(days), len(last), int(np.diff(last, prepend=-1).max(initial=0)), int(cut))


def _replayed(pair: StationPair, levels: tuple[float, ...], basis: Basis) -> Floats:
    """The chance that both stations pass their `levels`, on each day on which both report.

    A year's *replay* puts the whole record's weather through that year's margins, and counts the days a year
    on which both pass. A `link` turns the two stations' own chances on a day into a joint one. Its chances
    are scaled so that each year's add up to that year's replayed rate.

    `basis` is how the page's main answer was made. Unless it is ``replay``, the levels are too rare to count,
    so each year's rate is counted at lower ones and carried up by the tail model: see `Handover`.
    """
    assert pair.replay is not None
    weather = pair.replay.weather
    year_of = weather.years - weather.years[0]
    thresholds = weather.thresholds(levels)
    replays = [
        pair.replay.replay(thresholds[:, weather.years == year], year) for year in np.unique(weather.years)
    ]
    link = pair.replay.link if basis == "replay" else pair.link(steps_of(weather.months, weather.dates))
    both = link(*chances_of(thresholds))
    modelled = np.bincount(year_of, both).astype(float)
    if basis == "replay":
        totals = np.array([replay.rate() for replay in replays])
    else:
        handovers = [Handover.of(replay.room, replay.weights) for replay in replays]
        by_year = Handover(*np.array([(handover.shift, handover.rate) for handover in handovers]).T)
        lowered = link(*chances_of(thresholds - by_year.shift[year_of]))
        totals = by_year.days_a_year(modelled, np.bincount(year_of, lowered).astype(float))
    scaled = both * ratio(totals, modelled)[year_of]
    return scaled[np.searchsorted(weather.dates, dates_of(pair.shared))]
