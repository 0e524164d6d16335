"""What one table of measurements holds."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tailcore.io.importing.eight_hours import Hours
from tailcore.io.importing.hour_means import LEAST_SHARE, hour_means
from tailcore.io.importing.peaks import Peak, Spans, add_spans, highest
from tailcore.io.importing.stamp_order import Stamps
from tailcore.io.importing.sums import PeriodSums, merged
from tailcore.io.importing.tally import EMPTY, FIRST_HOUR, Tally, merge, tally
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import OptionNeeded
from tailcore.io.vocabulary import fold

MISSING_CODES = (-99, -99.9, -999, -999.9, -9999, -99999)
NO_DATE, NO_STATION = "without a readable date or time", "without a station"
FLAGGED, NOT_A_NUMBER = "flagged as not valid", "not a number"
SHORT_NAMES = ("CO", "NO")  # in a file's name, these may as well be Colorado and Norway


class Series(NamedTuple):
    """What a run of values measures. "" means that the file does not say."""

    station: str
    pollutant: str
    unit: str
    frequency: str


@dataclass
class Measurements:
    """What one table, or a share of it, holds. The series of `tally`, `days` and `hours` index `series`."""

    series: list[Series] = field(default_factory=list)
    tally: Tally = EMPTY
    days: PeriodSums = field(default_factory=PeriodSums)
    hours: PeriodSums = field(default_factory=PeriodSums)
    """Values that may lie less than an hour apart. `settle` moves them to the tally."""
    by_hour: Hours = field(default_factory=Hours)
    points: dict[str, str] = field(default_factory=dict)
    """Stations by sampling point, where the table has both."""
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    rejected: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Values by pollutant and reason."""
    examples: dict[str, str] = field(default_factory=dict)
    """A rejected cell for each reason."""
    unread_figures: int = 0
    """The cells that are not numbers although they have digits, unlike a word for a gap."""
    unread_example: str = ""
    headed_by_stations: bool = False
    """Whether columns were taken for stations only because nothing else explains them."""
    names: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    """The names of all the table's columns, and of those that were not read."""
    has_flags: bool = False
    peaks: list[Peak] = field(default_factory=list)
    spans: Spans = field(default_factory=dict)
    rows_passed: int = 0
    """What to add to the rows of the next share."""
    stamps: Stamps | None = None
    lost_stations: OptionNeeded | None = None
    one_place: OptionNeeded | None = None
    """Questions that the table raises, and that the other files may answer."""
    options_used: set[str] = field(default_factory=set)
    pollutants_asked: dict[str, str] = field(default_factory=dict)
    """The names of the user's pollutants, in a layout that has codes for them."""
    pollutants: set[str] = field(default_factory=set)
    guessed_pollutant: str = ""
    counted: str | None = None
    """Whether the counts of a monthly table are "hourly" or "daily", if its description says."""
    notes: list[str] = field(default_factory=list)

    @property
    def years(self) -> set[int]:
        return set((self.tally.month // 12).tolist())

    def may_hold(self, pollutant: str) -> bool:
        return not self.pollutants or any(fold(name) in ("", fold(pollutant)) for name in self.pollutants)

    def rename(self, stations: Mapping[str, str]) -> None:
        self.series = [s._replace(station=stations.get(s.station, s.station)) for s in self.series]
        self.details = {stations.get(station, station): known for station, known in self.details.items()}

    @classmethod
    def joined(cls, parts: list["Measurements"]) -> "Measurements":
        whole, tallies = cls(), []
        if len(parts) == 1:
            return parts[0]
        for part in parts:
            tallies.append(replace(part.tally, series=part.tally.series + len(whole.series)))
            whole.peaks += [
                peak._replace(
                    series=peak.series + len(whole.series), row=peak.row and peak.row + whole.rows_passed
                )
                for peak in part.peaks
            ]
            whole.rows_passed += part.rows_passed
            add_spans(whole.spans, part.spans)
            whole.stamps = whole.stamps or part.stamps
            whole.options_used |= part.options_used
            whole.series += part.series
            whole.rejected.update(part.rejected)
            whole.details, whole.examples = part.details | whole.details, part.examples | whole.examples
            whole.pollutants |= part.pollutants
            whole.points |= part.points
            whole.guessed_pollutant, whole.pollutants_asked = part.guessed_pollutant, part.pollutants_asked
            whole.unread_figures += part.unread_figures
            whole.unread_example = whole.unread_example or part.unread_example
            whole.notes += [note for note in part.notes if note not in whole.notes]
        index: dict[Series, int] = {}
        codes = np.array([index.setdefault(series, len(index)) for series in whole.series], np.int64)
        whole.series = list(index)
        whole.peaks = [peak._replace(series=int(codes[peak.series])) for peak in highest(whole.peaks)]
        whole.tally = merge([replace(part, series=codes[part.series]) for part in tallies])
        numbers = np.split(codes, np.cumsum([len(part.series) for part in parts])[:-1])
        shares = list(zip(parts, numbers, strict=True))
        whole.days = merged([part.days.renumbered(places) for part, places in shares])
        whole.hours = merged([part.hours.renumbered(places) for part, places in shares])
        whole.by_hour = Hours.joined([part.by_hour.renumbered(places) for part, places in shares])
        return whole

    def settle(self) -> int:
        """Tally the hourly means, once every share is in. Returns how many values shared their minute."""
        sums = self.hours
        if not len(sums):
            return 0
        values, minutes, enough = hour_means(sums)
        counts = sums.figures["count"]
        for number, count in enumerate(np.bincount(sums.series[~enough], counts[~enough])):
            if count:
                self.rejected[self.series[number].pollutant, "in an hour with too few values"] += int(count)
        rows = np.repeat(np.arange(len(sums)), enough * np.where(minutes > 1, 1, counts))
        hourly = sums.series[rows], sums.period[rows] + FIRST_HOUR, values[rows]
        months, days = tally(*hourly)
        self.by_hour = Hours.joined([self.by_hour, Hours.of(*hourly)])
        self.tally, self.days, self.hours = (
            merge([self.tally, months]),
            merged([self.days, days]),
            PeriodSums(),
        )
        if minutes.max() > 1:
            self.notes.append(wording.subhourly(LEAST_SHARE))
        return int((counts - minutes)[minutes > 1].sum())
