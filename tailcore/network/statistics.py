"""The further statistics of a pollutant's days: their mean, highest hour and highest 8-hour mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import pandas as pd

from tailcore.digests import digest_of_long
from tailcore.network.wording import DAILY_VALUES
from tailcore.wording.phrases import and_list


@dataclass(frozen=True, eq=False)
class Statistic:
    """One statistic of a pollutant's days, whose values are read when they are first needed.

    Attributes
    ----------
    read
        Gives a table like `Network.daily`.
    stamp
        Tells the content from any other without reading it. Empty if it is in memory.
    """

    name: str
    read: Callable[[], pd.DataFrame] = field(repr=False)
    stamp: str = field(default="", repr=False)

    @classmethod
    def holding(cls, name: str, daily: pd.DataFrame) -> "Statistic":
        return cls(name, partial(daily.copy, deep=False))  # unlike a lambda, it can be sent to workers

    @cached_property
    def daily(self) -> pd.DataFrame:
        return self.read()

    @property
    def in_memory(self) -> bool:
        return not self.stamp or "daily" in vars(self)

    @cached_property
    def digest(self) -> str:
        return self.stamp or digest_of_long(self.daily)


def not_kept(asked: str, pollutant: str, kept: Sequence[str], has_days: bool) -> str:
    if kept:
        held = f"It has {and_list([f'{DAILY_VALUES[name]} ({name})' for name in kept])}."
    elif has_days:
        held = "It does not state what its daily values are: set daily_statistic in its dataset.toml."
    else:
        held = "It has only monthly maxima."
    return (
        f"The dataset has no {DAILY_VALUES[asked]}{f' of {pollutant}' if pollutant else ''}. {held} "
        "An import of hourly values keeps all three statistics."
    )
