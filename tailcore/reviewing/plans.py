"""The stations that can best close together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Ints
from tailcore.checks import check_number
from tailcore.errors import FitError
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.closing_order import Search
from tailcore.reviewing.closure import Closure, closing
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.stand_ins import FEWEST_JUDGED
from tailcore.reviewing.wording import closing as words
from tailcore.wording.notes import Note

USUAL_COUNT = 3
_CHARTED = 10  # numbers of stations


@dataclass(frozen=True, eq=False)
class Plan:
    """`sets` has the best rows to close for each number from 1, to `count` and somewhat beyond."""

    network: OpenNetwork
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

    def findings(self) -> tuple[Note, Note]:
        """Which stations to close, and what that loses."""
        return words.best_to_close(self.network.stations.iloc[self.closure.rows]), self.closure.summary()


@one_blas_thread
def plan_closing(network: OpenNetwork, count: int, keep: list[str]) -> Plan:
    """Raises FitError when fewer than `count` stations may close, beside those to `keep`."""
    check_number("plan", count, 1, 1e6, whole=True)
    may_close = network.likeness[-1].merit.max(axis=1) >= 0
    if network.limit is None:
        may_close &= network.extreme.sum(axis=1) >= FEWEST_JUDGED
    else:  # a few calm months do not show that a station stays under the limit
        may_close &= network.present.sum(axis=1) >= min(network.steps_a_year, network.present.shape[1] / 2)
    may_close[network.rows(keep)] = False
    most = min(int(may_close.sum()), len(may_close) - 1)
    if count > most:
        raise FitError(words.too_many_to_close(most, len(may_close)))
    sets = Search(network, may_close).sets(min(most, max(_CHARTED, int(count) + 2)))
    return Plan(network, int(count), list(sets))
