"""The hour of each value in a table, from whichever columns or headers give it."""

import re
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore.arrays import Ints
from tailcore.io.importing import titles
from tailcore.io.importing.channels import Channel
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.stamp_order import MOST_STAMPS, Stamps
from tailcore.io.importing.stated_dates import StatedReader, years_of
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.file_formats import Batch
from tailcore.io.tabular.timestamps import DAY, HOUR
from tailcore.io.vocabulary import END_NAMES, START_NAMES, clean

# The longest period that counts as each frequency. A change of the clocks adds an hour.
_LIMITS = np.array([0, 2, 22, 25, 27 * 24 - 1, 31 * 24 + 1]) * HOUR
_FREQUENCIES = ("", "hourly", "other", "daily", "other", "monthly", "other")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_PROBES = 5
_STRIDE = 97  # a prime, so that a sample of a batch meets every minute of a regular pattern


class Times:
    """Gives the hour, counted from 1970, in which each value's period starts."""

    def __init__(self, found: Recognised, channels: list[Channel], options: ImportOptions) -> None:
        self._found, self._table, self._stamps = found, found.table, options.stamps
        names: tuple[str, ...] = (
            ("date", "time") if "date" in found.roles else ("year", "month", "day", "time")
        )
        names += ("minute",) if "time" in found.roles else ()
        self._roles = {role: found.roles[role] for role in names if role in found.roles}
        self._in_headers = not self._roles.keys() & {"date", "year", "month"}
        self._headers = pa.array([self._table.names[channel.column] for channel in channels])
        self._dates = timestamps.Dates(self._scan, options.date_order, found.layout.date_order)
        self._batch: Batch | None = None
        self.columns = list(self._roles.values())
        self.notes: list[str] = []
        self._whole_days = any(channel.seconds for channel in channels)
        self._year: int | None = None
        self._stated = self._stated_reader(options)
        self._options = options
        self._minutes_met: set[int] = set()
        self.minutes: Ints | None = None
        """For the latest batch, each row's minute, once stamps have been met that differ in it."""

    def _stated_reader(self, options: ImportOptions) -> StatedReader | None:
        """Also finds the year, where no column has it."""
        stated, roles, years = self._found.stated_dates, self._found.roles, None
        yearless = not stated.form.has_year if stated else "month" in self._roles
        if yearless and "year" not in roles:
            years = years_of(self._table, options)
            self._year = years.first
            self.notes.append(years.note)
        if stated is None:
            return None
        reader = StatedReader(stated, self._table, roles.get("year") if yearless else None, years)
        self.columns += [column for column in reader.columns if column not in self.columns]
        return reader

    @property
    def in_rows(self) -> bool:
        """Whether all the values of a row have one stamp."""
        return not self._in_headers

    @property
    def options_used(self) -> set[str]:
        options, stated = self._options, self._found.stated_dates
        used = {
            "date_format": stated is not None and stated.form.pattern == options.date_format,
            "date_order": self._dates.order_used == options.date_order,
            "stamps": self._found.layout is GENERIC
            and (self._stamps == "start" or ("_ending" in vars(self) and self._ending)),
        }
        return {name for name, mattered in used.items() if mattered}

    def stamps(self, batch: Batch) -> Stamps | None:
        """The batch's first stamps, unless they have been stated or can be read in one way only."""
        if (
            self._stated
            or self._found.layout is not GENERIC
            or not (self._in_headers or "date" in self._roles)
        ):
            return None
        column = self._headers if self._in_headers else parsing.plain(batch[self._roles["date"]])
        if not parsing.is_text(column) and not pa.types.is_integer(column.type):
            return None
        probes = [str(cell) for cell in column[:: len(column) // _PROBES + 1]]
        if all(_ISO.match(cell) and timestamps.is_date(cell) for cell in probes):
            return None
        cells = pc.unique(column.drop_null())[:MOST_STAMPS].cast(pa.string())
        ticks, rate = self._dates(cells)
        with_hours = "time" not in self._roles and not self._whole_days
        return Stamps([clean(cell) for cell in cells.to_pylist()], ticks // rate, with_hours)

    def _scan(self) -> Iterator[pa.Array]:
        return iter([self._headers]) if self._in_headers else self._table.scan([self._roles["date"]])

    def hours(self, batch: Batch, channel: Channel) -> Ints:
        """Unreadable stamps give hours far outside any real date."""
        if self._in_headers:
            name = self._table.names[channel.column]
            seconds = (
                self._stated.seconds(name) if self._stated else timestamps.stamp(name, self._dates.day_first)
            )
            return np.full(len(batch[channel.column]), seconds // HOUR)
        if channel.day is not None and "date" in self._roles:  # a row's date then stands for its month
            ticks, rate = self._ticks(batch)
            months = (
                np.maximum(ticks // rate, timestamps.BAD // DAY)
                .astype("M8[s]")
                .astype("M8[M]")
                .astype(np.int64)
            )
            return timestamps.from_parts(months // 12 + 1970, months % 12 + 1, np.array(channel.day)) // HOUR
        if channel.month or channel.day is not None:
            return self._from_parts(batch, channel) // HOUR
        if batch is not self._batch:  # the channels of a wide table share their rows' stamps
            ticks, rate = self._ticks(batch)
            probe = np.concatenate([ticks[:5000], ticks[5000::_STRIDE]])
            self._minutes_met.update(
                np.unique(probe[probe > timestamps.BAD // 2] // (60 * rate) % 60).tolist()
            )
            if drifting := self._minutes_met == {0, 59}:  # a spreadsheet's sums fall just short of the hour
                ticks = (ticks + 60 * rate) // (HOUR * rate) * (HOUR * rate)
                self.notes += [] if wording.minute_59() in self.notes else [wording.minute_59()]
            ticks = ticks - 1 if self._ending else ticks
            self._batch, self._hours = batch, ticks // (HOUR * rate)
            if len(self._minutes_met) > 1 and not drifting and not self._whole_days:
                self.minutes = ticks // (60 * rate) % 60
        if channel.seconds:
            return self._hours + channel.seconds // HOUR
        return self._hours

    def _lengths(self, batch: Batch) -> Ints:
        """For each row, the place in _FREQUENCIES of the time from its start to its end."""
        (start, rate), (end, end_rate) = self._ticks(batch), self._dates(batch[self._found.roles["end"]])
        seconds = end // end_rate - start // rate
        return np.where(np.abs(seconds) > -timestamps.BAD // 2, 0, np.searchsorted(_LIMITS, seconds))

    @cached_property
    def usual_period(self) -> str:
        """ "hourly" or "daily" if a column of ends shows the first rows to be so, or else ""."""
        if "end" not in self._found.roles or "date" not in self._roles or "time" in self._roles:
            return ""
        columns = (self._roles["date"], self._found.roles["end"])
        first = {column: pa.array(self._table.sample(column), pa.string()) for column in columns}
        usual = _FREQUENCIES[np.bincount(self._lengths(first), minlength=1).argmax()]
        return usual if usual in ("hourly", "daily") else ""

    def periods(self, batch: Batch) -> pa.Array:
        """Each row's frequency, by its start and its end."""
        names = [name or self.usual_period for name in _FREQUENCIES]
        return pa.DictionaryArray.from_arrays(self._lengths(batch).astype(np.int8), names)

    def _from_parts(self, batch: Batch, channel: Channel) -> Ints:
        def part(role: str, fixed: int | None) -> np.ndarray:
            if role not in self._roles:
                return np.array(1 if fixed is None else fixed)
            read = timestamps.month_number if role == "month" else parsing.whole_number
            return parsing.read_each(batch[self._roles[role]], read)

        return timestamps.from_parts(
            part("year", self._year), part("month", channel.month), part("day", channel.day)
        )

    def _ticks(self, batch: Batch) -> tuple[Ints, int]:
        if self._stated:
            ticks, rate = parsing.read_each(self._stated.cells(batch), self._stated.seconds, np.int64), 1
        elif "date" in self._roles:
            ticks, rate = self._dates(batch[self._roles["date"]])
        else:
            ticks, rate = self._from_parts(batch, Channel(0)), 1
        if "time" not in self._roles:
            return ticks, rate
        seconds = parsing.read_each(batch[self._roles["time"]], timestamps.clock, int)
        if "minute" in self._roles:
            minutes = parsing.read_each(batch[self._roles["minute"]], parsing.whole_number)
            within = np.where((minutes >= 0) & (minutes < 60), minutes, 0).astype(np.int64) * 60
            seconds = np.where(seconds % HOUR == 0, seconds + within, seconds)
        return ticks // (DAY * rate) * DAY + seconds, 1

    @cached_property
    def _ending(self) -> bool:
        """Whether stamps mark the end of an hour. A date with no time of day is the day itself."""
        column = self._roles.get("time", self._roles.get("date"))
        layout = self._found.layout
        if column is None or (layout is not GENERIC and not layout.ending):
            return False
        if layout is GENERIC and self._stamps == "start":
            return False
        titled = not self._whole_days and titles.say_hour_ending(self._table)
        if layout.ending or self._stamps == "end" or self._table.keys[column] in END_NAMES or titled:
            if "time" in self._roles:
                return True
            if self._found.stated_dates:
                return self._found.stated_dates.form.has_hour
            starts = ((self._dates(chunk), chunk) for chunk in islice(self._scan(), 3))
            return any(
                np.any(ticks[ticks > timestamps.BAD // 2] % (DAY * rate))
                or ":" in str(chunk[0]) * parsing.is_text(chunk)
                for (ticks, rate), chunk in starts
                if len(chunk)
            )
        if self._whole_days:
            return False
        if self._runs_to_24(column):
            self.notes.append("Its hours run to 24:00, so stamps were taken to mark the end of each hour")
            return True
        if self._table.keys[column] not in START_NAMES and not self.usual_period and self._ends_at_midnight():
            self.notes.append(wording.ends_at_midnight())
            return True
        return False

    def _stamps_in(self, batch: Batch) -> Ints:
        ticks, rate = self._ticks(batch)
        seconds = ticks[ticks > timestamps.BAD // 2] // rate
        return (seconds + 60) // 120 * 120 if self._minutes_met == {0, 59} else seconds

    def _ends_at_midnight(self) -> bool:
        """Whether the record opens just after one midnight and closes on another, as whole days do that
        are stamped at the end of each period. An offset of one hour explains that just as well."""
        top = {column: pa.array(self._table.sample(column), pa.string()) for column in self.columns}
        first = self._stamps_in(top)
        if len(first) < 2:
            return False
        newest_first = first[0] > first[-1] and first.max() % DAY == 0
        offset = any(re.search(r"\+01(:?00)?$", cell) for cell in top[self.columns[0]][:1].to_pylist())
        if offset or not (newest_first or 0 < first.min() % DAY <= HOUR):
            return False
        last = deque(self._table.batches(self.columns, part=self._table.last_part()), maxlen=2)
        seconds = np.concatenate([first, *map(self._stamps_in, last)])
        opens, closes = seconds.min(), seconds.max()
        return bool(0 < opens % DAY <= HOUR and closes % DAY == 0 and len(np.unique(seconds % DAY)) >= 12)

    def _runs_to_24(self, column: int) -> bool:
        if self._stated and "time" not in self._roles:
            batch = next(self._table.batches(self._stated.columns))
            return self._stated.has_hour_24(batch)
        for chunk in islice(self._table.scan([column]), 3):
            if "time" in self._roles:
                times = set(map(timestamps.clock, parsing.distinct(chunk)[1]))
                last, first = DAY in times, 0 in times
            elif parsing.is_text(chunk := parsing.plain(chunk)):
                last, first = (
                    pc.any(pc.match_substring_regex(chunk, pattern)).as_py()
                    for pattern in (r"[ T_]24[:h]|^\d{8}24(00)?$", r"[ T_]0?0[:h]|^\d{8}00(00)?$|^[^:]{6,9}$")
                )
            else:
                return False
            if last or first:
                return bool(last)
        return False
