"""The stations that can best close together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.checks import check_number
from tailcore.errors import FitError
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.closing_order import Search, cover_above
from tailcore.reviewing.closure import FEWEST_ABOVE, Closure, closing
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.stand_ins import FEWEST_JUDGED
from tailcore.reviewing.wording import closing as words
from tailcore.wording.notes import Note

USUAL_COUNT = 3
_CHARTED = 10  # numbers of stations


@dataclass(frozen=True, eq=False)
class Plan:
    """`sets` has the best rows to close for each number from 1, to `count` and somewhat beyond.

    They were chosen on the `network`, from those that are `judgeable`. It lacks the limit that was `asked`
    for where that is passed too rarely.
    """

    network: OpenNetwork
    asked: OpenNetwork
    judgeable: Bools
    count: int
    sets: list[Ints]

    @cached_property
    def closure(self) -> Closure:
        return closing(self.network, self.network.ids[self.sets[self.count - 1]].tolist())

    @cached_property
    def curve(self) -> pd.DataFrame:
        """``closed, missed_a_year, caught, lower, upper, station_ids``, by the number that close."""
        spread = np.linspace(1, len(self.sets), _CHARTED).round().astype(int)
        rows = []
        for count in np.union1d(spread, [self.count]):
            closure = self.closure if count == self.count else Closure(self.network, self.sets[count - 1])
            caught = closure.rules.loc[closure.rule, ["caught", "lower", "upper"]]
            rows.append((count, closure.missed_a_year, *caught, ",".join(closure.ids)))
        return pd.DataFrame(
            rows, columns=["closed", "missed_a_year", "caught", "lower", "upper", "station_ids"]
        )

    def findings(self) -> tuple[Note, ...]:
        """Which stations to close, then what that loses."""
        closure = self.closure
        which = words.best_to_close(self.network.stations.iloc[closure.rows])
        if self.network is self.asked:
            return which, *closure.findings()
        too_rare = words.limit_too_rare(self.asked.extremes_text, _typically_above(self.asked))
        return which, too_rare, closure.summary(), Closure(self.asked, closure.rows).summary()

    @property
    def notes(self) -> tuple[Note, ...]:
        if self.judgeable.all():
            return ()
        left_out = self.network.stations[~self.judgeable]
        return (words.not_candidates(left_out, len(self.judgeable), self.network.events),)


@one_blas_thread
def plan_closing(network: OpenNetwork, count: int, keep: list[str]) -> Plan:
    """Raises FitError when fewer than `count` stations may close, beside those to `keep`.

    With a limit, the plan misses the fewest steps above it. That alone would close the cleanest stations
    however unlike the rest they are, so each must have a stand-in for its own extremes too. Where the limit
    is passed too rarely to judge by, the two tests change places.
    """
    check_number("plan", count, 1, 1e6, whole=True)
    if network.limit is None:
        judged = network
        cover = None
    elif _typically_above(network) < FEWEST_ABOVE:
        judged = network.without_limit
        cover = cover_above(network)
    else:
        judged, cover = network, network.without_limit.likeness[-1].merit
    judgeable = _judgeable(network)
    may_close = judgeable.copy()
    may_close[network.rows(keep)] = False
    most = min(int(may_close.sum()), len(may_close) - 1)
    if count > most:
        raise FitError(words.too_many_to_close(most, len(may_close)))
    sets = Search(judged, may_close, cover).sets(min(most, max(_CHARTED, int(count) + 2)))
    return Plan(judged, network, judgeable, int(count), list(sets))


def _typically_above(network: OpenNetwork) -> int:
    return int(np.median(network.extreme.sum(axis=1)))


def _judgeable(network: OpenNetwork) -> Bools:
    """The stations that have a possible stand-in, and a record to judge it on."""
    judgeable = network.likeness[-1].merit.max(axis=1) >= 0
    judgeable &= network.past_level.sum(axis=1) >= FEWEST_JUDGED
    if network.limit is not None:  # a few calm months do not show that a station stays under the limit
        judgeable &= network.present.sum(axis=1) >= min(network.steps_a_year, network.present.shape[1] / 2)
    return judgeable
