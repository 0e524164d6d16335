"""The last check before a dataset is made, for the signs of a misreading that any layout would show.

Much that goes unused, stamps that fit another reading, files that disagree about a station, stations that
are lost or are none, and highest values that look like no measurements.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tailcore.io.importing.cell_values import mark_of
from tailcore.io.importing.file_names import undated_path
from tailcore.io.importing.files import File
from tailcore.io.importing.measurements import FLAGGED, NO_DATE, NO_STATION, NOT_A_NUMBER, Measurements
from tailcore.io.importing.peak_checks import Located, rare_codes, repeated_top
from tailcore.io.importing.repeats import DISAGREEING_SHARE, DISAGREEMENT, FEWEST_DISAGREEING
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.stamp_order import Stamps, better_formats, formats_for
from tailcore.io.importing.station_lists import Directory
from tailcore.io.importing.sums import merged
from tailcore.io.importing.tally import FIRST_DAY, month_of
from tailcore.io.importing.wording import doubts as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular.timestamps import BAD, DAY
from tailcore.io.vocabulary import POLLUTANTS, fold, pollutant_of
from tailcore.wording.advice import joined
from tailcore.wording.phrases import iso_month

LARGE_SHARE = 0.25  # of the values or files; totals, footers and slips come to far less
MOSTLY_FLAGGED = 0.5  # a poor year can lose a quarter to real flags
FEWEST_UNUSED = 10  # values; fewer may be the footer of a short file
MANY_FILES = 3
_OVERLAPPING = 1.5  # stations a day, from which files are different places
_SAME_HOURS = 0.75  # the share of a day's hours that two files must both have for their peaks to compare
_OF_THE_SPREAD = 0.5  # standard deviations: different sites can have levels within a tenth of each other
_MANY_DAYS = 30  # on which one station's files disagree, however well the others' agree


Read = list[tuple[File, Measurements]]


def _read(files: Sequence[File]) -> Read:
    return [(file, file.measurements) for file in files if file.measurements]


def _files_left_out(files: Sequence[File]) -> Iterator[OptionNeeded]:
    refused = [file for file in files if file.problem and file.has_dates]
    if refused and len(refused) >= LARGE_SHARE * (total := len(refused) + len(_read(files))):
        first = min(refused, key=lambda file: not isinstance(file.problem, OptionNeeded))
        yield OptionNeeded(wording.files_unused(len(refused), total, first.name, first.problem), "accept")


def _values_left_out(read: Read, pollutant: str, options: ImportOptions) -> Iterator[OptionNeeded]:
    """Values that could not be placed or understood, among those of the chosen pollutant."""
    lost: Counter[str] = Counter()
    worst: dict[str, tuple[int, File, Measurements]] = {}
    kept = 0
    for file, measured in read:
        kept += int(measured.tally.rows.sum())
        counts = Counter({NOT_A_NUMBER: measured.unread_figures})
        for (name, reason), count in measured.rejected.items():
            doubtful_flags = reason == FLAGGED and not file.from_agency and not options.valid
            if fold(name) in ("", fold(pollutant)) and (reason in (NO_DATE, NO_STATION) or doubtful_flags):
                counts[reason] += count
        lost += counts
        for reason, count in counts.items():
            if count > worst.get(reason, (0,))[0]:
                worst[reason] = count, file, measured
    for reason, count in lost.most_common():
        share = MOSTLY_FLAGGED if reason == FLAGGED else LARGE_SHARE
        if count >= FEWEST_UNUSED and count > share * (count + kept):
            _, file, measured = worst[reason]
            example = measured.unread_example if reason == NOT_A_NUMBER else measured.examples.get(reason, "")
            remedy = {NO_DATE: "date", NO_STATION: "station", FLAGGED: "flag"}.get(reason, "value")
            mark = mark_of(example) if reason == NOT_A_NUMBER else ""
            formats = formats_for(measured.stamps) if reason == NO_DATE else []
            message = wording.values_unused(
                count, count + kept, reason, example, file.name, remedy, mark, formats
            )
            yield OptionNeeded(message, "accept")


def _periods(chosen: ChosenSeries, comparable: list[int]) -> pd.DataFrame:
    """A row for each file's station and day, with the hours seen; or for each month, if it has no days."""
    labels = chosen.labels.reset_index(drop=True)
    rows = pd.DataFrame({"station": labels["station"].cat.codes, "file": labels["file"]})
    months = rows.assign(month=chosen.tally.month)[labels["file"].isin(comparable)]
    months = months[months.groupby(["station", "month"])["file"].transform("nunique") > 1]
    if not len(months) or not len(chosen.days):
        return months.assign(period=months["month"], value=chosen.tally.value[months.index], hours=1)
    # A day's highest hour cannot be set against a sampler's mean.
    months = months[~(labels["summarised"] | chosen.to_average)[months.index]]
    days = merged([chosen.days])
    table = pd.DataFrame({"series": days.series, "month": month_of(days), "period": days.period + FIRST_DAY})
    table = table.assign(value=days.figures["highest"]).merge(
        months.assign(series=chosen.tally.series[months.index], row=np.arange(len(months)))
    )
    dates = table["period"].to_numpy().astype("M8[D]")
    day = (dates - dates.astype("M8[M]")).astype(int)
    hours = chosen.tally[months.index.to_numpy()].by_day()[table["row"], day]
    return table.assign(hours=hours if chosen.frequency == "hourly" else 1)


def _compared(periods: pd.DataFrame) -> pd.DataFrame:
    """Each row beside the one with the most hours for its station and period, where another file gave it."""
    periods = periods.assign(count=np.bitwise_count(periods["hours"].to_numpy(np.int64)))
    periods = periods.sort_values("count", ascending=False, kind="stable")
    later = periods.duplicated(["station", "period"])
    pairs = periods[later].merge(periods[~later], on=["station", "period"], suffixes=("", "_other"))
    shared = np.bitwise_count(pairs["hours"].to_numpy(np.int64) & pairs["hours_other"].to_numpy(np.int64))
    pairs = pairs[(pairs["file"] != pairs["file_other"]) & (shared >= _SAME_HOURS * pairs["count_other"])]
    larger = np.maximum(pairs["value"].abs(), pairs["value_other"].abs())
    spread = pairs["station"].map(periods.groupby("station")["value"].std())
    tolerance = np.minimum(DISAGREEMENT * larger, _OF_THE_SPREAD * spread)
    pairs = pairs.assign(differs=(pairs["value"] - pairs["value_other"]).abs() > tolerance)
    return pairs[larger > 0]  # any two gauges agree on a dry day


def _remedy(measured: Sequence[Measurements], options: ImportOptions) -> str:
    """The option that would make a station of each of these files, if one can."""
    if options.station_from:
        return ""
    if all(len({series.station for series in each.series}) == 1 for each in measured):
        return "station_from"
    return "columns" if all(each.headed_by_stations for each in measured) else ""


def _check_agreement(
    files: Sequence[File], chosen: ChosenSeries, pairs: pd.DataFrame, options: ImportOptions
) -> None:
    stations = pairs.groupby("station")["differs"].agg(["sum", "size"])
    far_apart = stations[stations["sum"] >= DISAGREEING_SHARE * stations["size"]]
    overall = pairs["differs"].sum() >= max(FEWEST_DISAGREEING, DISAGREEING_SHARE * len(pairs))
    if not overall and not (far_apart["sum"] >= _MANY_DAYS).any():
        return
    differing = pairs[pairs["differs"] & pairs["station"].isin(far_apart.index)]
    example = next(differing.itertuples())._asdict()
    both = [files[example["file_other"]], files[example["file"]]]
    by_day = bool(len(chosen.days))
    remedy = _remedy([measured for _, measured in _read(both)], options)
    message = wording.files_disagree(
        [file.name for file in both],
        str(chosen.labels["station"].cat.categories[example["station"]]),
        str(np.datetime64(example["period"], "D")) if by_day else iso_month(example["period"]),
        [example["value_other"], example["value"]],
        len(differing),
        remedy,
    )
    raise OptionNeeded(message, remedy or "repeats", ("value",) if remedy == "columns" else ())


def _in_file(file: File, question: OptionNeeded) -> OptionNeeded:
    return OptionNeeded(joined(f"{file.name}: ", question), question.option, question.choices)


def _one_station(
    read: Read, station: str, overlapping: bool, options: ImportOptions
) -> Iterator[OptionNeeded]:
    if len(read) >= MANY_FILES and not options.station_from and not options.repeats:
        names = {undated_path(file.name, measured.years) for file, measured in read}
        guessed = all(measured.headed_by_stations for _, measured in read)
        if overlapping or (guessed and len(names) >= MANY_FILES):
            yield OptionNeeded(wording.one_station(len(read), station), "station_from")


def _lost_stations(read: Read, chosen: ChosenSeries) -> Iterator[OptionNeeded]:
    """Files that cover the same days under their own names are each a station, whatever else they hold."""
    questions = [(file, measured.lost_stations) for file, measured in read if measured.lost_stations]
    if not questions:
        return
    stations = chosen.labels["station"].unique()
    periods = chosen.days.period if len(chosen.days) else chosen.tally.month
    side_by_side = len(stations) > 1 and len(periods) >= _OVERLAPPING * len(np.unique(periods))
    by_files = side_by_side and not any(measured.headed_by_stations for _, measured in read)
    if not by_files or any(pollutant_of(station) in POLLUTANTS for station in stations):
        yield _in_file(*questions[0])


def _check_places(files: Sequence[File], read: Read) -> None:
    """Headers that a station list has are stations, whatever place the rows name."""
    for file, measured in read:
        if measured.one_place:
            lists = (Directory(each.entries) for each in files if each.entries)
            if not any(listed.find(series.station)[1] for listed in lists for series in measured.series):
                raise _in_file(file, measured.one_place)
            return


def _other_dates(read: Read) -> Iterator[OptionNeeded]:
    dated = [(file, measured.stamps) for file, measured in read if measured.stamps and measured.stamps.cells]
    tried = [(file, stamps, False) for file, stamps in dated]
    # A file that holds one day shows nothing by itself.
    if days := [stamps for _, stamps in dated if np.ptp(stamps.seconds) <= DAY]:
        firsts = {stamps.cells[0]: stamps.seconds[0] for stamps in days}
        together = Stamps(list(firsts), np.array(list(firsts.values())), days[0].with_hours)
        tried.append((dated[0][0], together, all(len(stamps.cells) > 1 for stamps in days)))
    for file, stamps, whole_days in tried:
        if formats := better_formats(stamps, whole_days):
            first, *_, last = np.sort(stamps.seconds[stamps.seconds > BAD // 2] // DAY).astype("M8[D]")
            message = wording.other_dates(stamps.cells[0], str(first), str(last), formats)
            yield _in_file(file, OptionNeeded(message, "date_format"))


def check_reading(
    files: Sequence[File], chosen: ChosenSeries, peaks: Sequence[Located], options: ImportOptions
) -> set[str]:
    """Raise the question that the result leaves open, if any. Returns the doubts that were accepted."""
    accepted = set()

    def ask(doubt: str, questions: Iterator[OptionNeeded]) -> None:
        if question := next(questions, None):
            if doubt not in options.accept:
                raise question
            accepted.add(doubt)

    # An agency's own columns name the station and the pollutant, so its repeats are one series.
    numbers = [number for number in chosen.labels["file"].unique().tolist() if not files[number].from_agency]
    used = _read([files[number] for number in numbers])
    may_hold = [(file, measured) for file, measured in _read(files) if measured.may_hold(chosen.pollutant)]
    ask("dates", _other_dates(used))
    ask("unused", _files_left_out(files))
    ask("unused", _values_left_out(may_hold, chosen.pollutant, options))
    ask("one-station", _lost_stations(used, chosen))
    _check_places(files, used)
    pairs = pd.DataFrame()
    if len(numbers) > 1 and not options.repeats:
        pairs = _compared(_periods(chosen, numbers))
        _check_agreement(files, chosen, pairs, options)
    stations = chosen.labels["station"].unique()
    if len(stations) == 1:
        overlapping = len(pairs) > LARGE_SHARE * (len(chosen.days) or len(chosen.tally))
        ask("one-station", _one_station(used, str(stations[0]), overlapping, options))
    ask("highest", rare_codes(files, peaks))
    ask("highest", repeated_top(chosen, peaks))
    return accepted
