"""Choosing one pollutant, unit and frequency from the files, so that unlike values are never mixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.errors import DataError
from tailcore.io.importing.eight_hours import Hours
from tailcore.io.importing.measurements import Measurements, Series
from tailcore.io.importing.steps import frequencies
from tailcore.io.importing.sums import PeriodSums, merged
from tailcore.io.importing.tally import EMPTY, Tally, concatenate, merge, month_of
from tailcore.io.importing.wording.choices import kind_absent, kinds_mixed
from tailcore.io.importing.wording.days import hourly_and_daily, stations_of_other_step
from tailcore.io.limits import LAST_YEAR
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.vocabulary import find_unit, fold, pollutant_of
from tailcore.wording.advice import few


@dataclass(frozen=True)
class ChosenSeries:
    """The chosen rows of all tallies, and for each a `file` number, `station` and `frequency` in `labels`.

    `labels` also says which rows are `summarised`: they came as monthly maxima, and so have no `days`.
    """

    tally: Tally
    labels: pd.DataFrame
    pollutant: str
    unit: str
    frequency: str
    notes: list[str]
    days: PeriodSums
    by_hour: Hours

    @property
    def to_average(self) -> Bools:
        """The hourly rows of a daily selection, which are to become daily means."""
        return np.asarray((self.labels["frequency"] == "hourly") & (self.frequency == "daily"))


class Stack(NamedTuple):
    """The tallies of all files, with their series numbered throughout. See `ChosenSeries`."""

    tally: Tally
    labels: pd.DataFrame
    days: PeriodSums
    by_hour: Hours


def _frequencies(found: Measurements) -> tuple[np.ndarray, Ints, Bools]:
    """Each row's frequency, stated count and whether it came as a month. Counts give their own frequency."""
    told = np.array([series.frequency for series in found.series], "U7")[found.tally.series]
    silent = told == ""
    if silent.any():
        told[silent] = frequencies(found.tally[silent])
    monthly = told == "monthly"
    stated = np.where(monthly, found.tally.stated, 0)
    if stated.any():
        told[monthly] = found.counted or ("hourly" if stated.max() > 31 else "daily")
    return told, stated, monthly


def stacked(files: Sequence[Measurements | None]) -> Stack:
    series: list[Series] = []
    tallies, told, numbers = [EMPTY], [np.zeros(0, "U7")], [np.zeros(0, int)]
    days, by_hour, summarised = [], [], [np.zeros(0, bool)]
    for number, found in enumerate(files):
        if found and len(found.tally):
            frequency, stated, monthly = _frequencies(found)
            summarised.append(monthly)
            places = np.arange(len(found.series)) + len(series)
            days.append(found.days.renumbered(places))
            by_hour.append(found.by_hour.renumbered(places))
            tallies.append(replace(found.tally, series=found.tally.series + len(series), stated=stated))
            series += found.series
            told.append(frequency)
            numbers.append(np.full(len(frequency), number))
    whole = concatenate(tallies)
    labels = pd.DataFrame(series, columns=list(Series._fields), dtype="category").take(whole.series)
    labels = labels.assign(frequency=np.concatenate(told), file=np.concatenate(numbers))
    return Stack(
        whole, labels.assign(summarised=np.concatenate(summarised)), merged(days), Hours.joined(by_hour)
    )


def days_of(days: PeriodSums, months: Tally) -> PeriodSums:
    """The days that lie in these series and months."""
    span = 12 * (LAST_YEAR + 1)
    return days[np.isin(days.series * span + month_of(days), months.series * span + months.month)]


def _choose(labels: pd.Series, given: str | None, what: str, notes: list[str]) -> tuple[str, np.ndarray]:
    """One label, and the rows that have it or have none."""
    found: dict[str, str] = {}
    for label in filter(None, labels.unique()):
        found.setdefault(fold(label) or label, str(label))
    names = sorted(found.values())
    wanted = given or (names[0] if len(names) == 1 else "")
    if names and not wanted:
        raise OptionNeeded(kinds_mixed(what, names), what, tuple(names))
    key = fold(wanted) or wanted
    keep = labels.isin([label for label in labels.unique() if (fold(label) or label) in (key, "")]).to_numpy()
    if not keep.any():
        raise OptionNeeded(kind_absent(what, wanted, names), what, tuple(names))
    if what != "pollutant" and (others := [name for other, name in found.items() if other != key]):
        notes.append(f"Values with another {what} ({few(others)}) were left out.")
    if key in found and what != "frequency" and (labels == "").any():
        notes.append(f"Values that state no {what} were taken to be {found[key]}, like the others.")
    return found.get(key, wanted), keep


def _choose_frequency(
    labels: pd.DataFrame, given: str | None, statistic: str | None, notes: list[str]
) -> tuple[str, np.ndarray]:
    """Hourly values can join daily ones as means, and in no other way."""
    told = labels["frequency"]
    both = {"hourly", "daily"} <= set(told.unique())
    if statistic == "mean" and (given == "daily" or (both and not given)):
        return _choose(told.replace("hourly", "daily"), given, "frequency", notes)
    if both and not given:
        raise OptionNeeded(hourly_and_daily(), "frequency", tuple(sorted(set(told.unique()) - {""})))
    frequency, keep = _choose(told, given, "frequency", notes)
    if both and frequency != "monthly":
        other = "daily" if frequency == "hourly" else "hourly"
        if lost := set(labels["station"][told == other]) - set(labels["station"][keep]):
            notes.append(stations_of_other_step(other, sorted(lost)))
    return frequency, keep


def _undecided(tally: Tally, labels: pd.DataFrame) -> str:
    """The frequency of files that each hold one value per station, as when there is a file per day."""
    together = merge([replace(tally, series=pd.factorize(labels["station"])[0])])
    found = set(frequencies(together)) - {""}
    at_midnight = not np.any(together.by_day() > 1)
    if "hourly" in found:
        return "hourly"
    if found:
        return found.pop()
    return "daily" if at_midnight else "hourly"


def _if_held(labels: pd.Series, given: str | None) -> str | None:
    """An option for several pollutants does not bind one that has no such values, as CO in its own unit."""
    stated = {fold(label) for label in labels.unique() if label}
    return given if given and (not stated or fold(given) in stated) else None


def select(
    stack: Stack, options: ImportOptions, pollutant: str | None, *, among_several: bool
) -> ChosenSeries:
    """Keep the values of one pollutant that belong together, or ask which."""
    tally, labels, days, by_hour = stack
    count = len(tally)
    notes: list[str] = []
    given = pollutant and pollutant_of(pollutant)
    if among_several:  # values that state no pollutant could be of any
        names = [name for name in labels["pollutant"].unique() if name and fold(name) == fold(given or "")]
        keep = labels["pollutant"].isin(names).to_numpy()
        tally, labels = tally[keep], labels[keep]
    if options.years:
        keep = (tally.month // 12 >= options.years[0]) & (tally.month // 12 <= options.years[1])
        if not keep.any():
            held = f"{tally.month.min() // 12}-{tally.month.max() // 12}"
            raise DataError(
                f"The files cover {held}, with no values in {options.years[0]}-{options.years[1]}."
            )
        tally, labels = tally[keep], labels[keep]
    pollutant, keep = _choose(labels["pollutant"], given, "pollutant", notes)
    tally, labels = tally[keep], labels[keep]
    frequency, unit = options.frequency, options.unit and (find_unit(options.unit) or options.unit)
    if (labels["frequency"] == "").all() and not frequency:
        labels = labels.assign(frequency=_undecided(tally, labels))
    frequency = _if_held(labels["frequency"], frequency) if among_several else frequency
    frequency, keep = _choose_frequency(labels, frequency, options.statistic_of(pollutant), notes)
    tally, labels = tally[keep], labels[keep]
    unit = _if_held(labels["unit"], unit) if among_several else unit
    unit, keep = _choose(labels["unit"], unit, "unit", notes)
    tally, labels = tally[keep], labels[keep]
    by_day = tally[~labels["summarised"].to_numpy()]
    if len(by_day) < count:
        days = days_of(days, by_day)
    return ChosenSeries(tally, labels, pollutant, unit, frequency, notes, days, by_hour)
