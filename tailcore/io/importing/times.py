"""The hour of each value in a table, from whichever columns or headers give it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore.arrays import Ints
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.value_columns import Channel
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.file_formats import Batch
from tailcore.io.tabular.timestamps import DAY, HOUR
from tailcore.io.vocabulary import END_NAMES
from tailcore.wording.importing import subhourly

SUBHOURLY_NOTE = subhourly()


class Times:
    """Gives the hour, counted from 1970, in which each value's period starts."""

    def __init__(self, found: Recognised, channels: list[Channel], options: ImportOptions) -> None:
        self._found, self._table, self._stamps = found, found.table, options.stamps
        names = ("date", "time") if "date" in found.roles else ("year", "month", "day", "time")
        self._roles = {role: found.roles[role] for role in names if role in found.roles}
        self._in_headers = not self._roles.keys() & {"date", "year"}
        self._headers = pa.array([self._table.names[channel.column] for channel in channels])
        self._dates = timestamps.Dates(self._scan, options.date_order, found.layout.date_order)
        self._batch: Batch | None = None
        self.columns = list(self._roles.values())
        self.notes: list[str] = []

    def _scan(self) -> Iterator[pa.Array]:
        return iter([self._headers]) if self._in_headers else self._table.scan([self._roles["date"]])

    def hours(self, batch: Batch, channel: Channel) -> Ints:
        """Unreadable stamps give hours far outside any real date."""
        if self._in_headers:
            seconds = timestamps.stamp(self._table.names[channel.column], self._dates.day_first)
            return np.full(len(batch[channel.column]), seconds // HOUR)
        if channel.month or channel.day is not None:
            return self._from_parts(batch, channel) // HOUR
        if batch is not self._batch:  # the channels of a wide table share their rows' stamps
            ticks, rate = self._ticks(batch)
            if self._batch is None and len(np.unique(ticks[:5000][ticks[:5000] > 0] // (60 * rate) % 60)) > 1:
                self.notes.append(SUBHOURLY_NOTE)
            self._batch, self._hours = batch, (ticks - 1 if self._ending else ticks) // (HOUR * rate)
        if channel.seconds:
            return self._hours + channel.seconds // HOUR
        return self._hours

    def _from_parts(self, batch: Batch, channel: Channel) -> Ints:
        def part(role: str, fixed: int | None) -> np.ndarray:
            if role not in self._roles:
                return np.array(1 if fixed is None else fixed)
            read = timestamps.month_number if role == "month" else parsing.whole_number
            return parsing.read_each(batch[self._roles[role]], read)

        return timestamps.from_parts(
            part("year", None), part("month", channel.month), part("day", channel.day)
        )

    def _ticks(self, batch: Batch) -> tuple[Ints, int]:
        if "date" in self._roles:
            ticks, rate = self._dates(batch[self._roles["date"]])
        else:
            ticks, rate = self._from_parts(batch, Channel(0)), 1
        if "time" not in self._roles:
            return ticks, rate
        return ticks // (DAY * rate) * DAY + parsing.read_each(
            batch[self._roles["time"]], timestamps.clock, int
        ), 1

    @cached_property
    def _ending(self) -> bool:
        """Whether stamps mark the end of an hour. A date with no time of day is the day itself."""
        column = self._roles.get("time", self._roles.get("date"))
        layout = self._found.layout
        if column is None or (layout is not GENERIC and not layout.ending):
            return False
        if layout is GENERIC and self._stamps == "start":
            return False
        if layout.ending or self._stamps == "end" or self._table.keys[column] in END_NAMES:
            if "time" in self._roles:
                return True
            starts = ((self._dates(chunk), chunk) for chunk in islice(self._scan(), 3))
            return any(
                np.any(ticks[ticks > timestamps.BAD // 2] % (DAY * rate))
                or ":" in str(chunk[0]) * parsing.is_text(chunk)
                for (ticks, rate), chunk in starts
                if len(chunk)
            )
        if self._runs_to_24(column):
            self.notes.append("Its hours run to 24:00, so stamps were taken to mark the end of each hour")
            return True
        return False

    def _runs_to_24(self, column: int) -> bool:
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
