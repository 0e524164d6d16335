"""What an import says of a day's statistics, and of stations that report at different steps."""

import math
from collections.abc import Sequence

from tailcore.network.wording import DAILY_VALUES
from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list, counted

STATISTIC_NAMES = {"max": "highest hour", "mean": "mean", "max8h": "highest 8-hour mean"}


@worded
def statistics_dropped(statistics: Sequence[str]) -> str:
    return (
        f"The {and_list([DAILY_VALUES[name] for name in statistics])} were not kept, because part of the "
        "record lacks them. To have them, import all the hourly files together."
    )


@worded
def spaced_readings(step: int, stations: Sequence[str]) -> str:
    return (
        f"Readings are {step} hours apart at {counted(len(stations), 'station')} ({few(stations)}), so each "
        f"counts for {step} hours of coverage. A peak between two readings is missed."
    )


@worded
def hours_to_means(stations: Sequence[str], short_days: int, least: int, replaced: int) -> str:
    sentences = [
        f"The hourly values of {counted(len(stations), 'station')} ({few(stations)}) became daily means, so "
        "monthly maxima are of daily means too."
    ]
    if short_days:
        sentences.append(f"Left out {counted(short_days, 'day')} with fewer than {least} hours.")
    if replaced:
        sentences.append(f"On {counted(replaced, 'day')} with both, the station's daily value was kept.")
    return " ".join(sentences)


@worded
def no_complete_day(least: int) -> str:
    return f"No day has the {least} hours that a daily mean needs."


@worded
def hourly_months_left_out(months: int) -> str:
    return f"Left out {counted(months, 'station-month')} of hourly maxima, which give no daily means."


def _to_join() -> Message:
    return joined(
        "To keep all as daily means, ",
        Option("frequency", ("daily",)),
        " and ",
        Option("daily", ("mean",)),
        ".",
    )


@advising
def hourly_and_daily() -> Message:
    found = "The files hold more than one frequency (daily, hourly). "
    return joined(found, _to_join(), " To keep one kind alone, ", Option("frequency"), " only.")


@advising
def stations_of_other_step(frequency: str, stations: Sequence[str]) -> Message:
    found = f"Left out {counted(len(stations), 'station')} with only {frequency} values: {few(stations)}. "
    return joined(found, _to_join())


@worded
def also_kept(statistics: Sequence[str]) -> str:
    return f"The day's {and_list([STATISTIC_NAMES[name] for name in statistics])} can be analysed too."


def hours_needed(min_coverage: float) -> int:
    return math.ceil(round(24 * min_coverage, 9))


def day_rule(min_coverage: float) -> str:
    return f"A day is analysed if it has at least {hours_needed(min_coverage)} valid hours, or 8-hour means."


@worded
def days_kept(days: int, statistic: str | None, short: int | None, hours: int) -> str:
    what = f", each the day's {STATISTIC_NAMES[statistic]}" if statistic else ""
    kept = f"Kept {counted(days, 'daily value')}{what}."
    if short is None:
        return kept
    fewer = f"{short:,} {'has' if short == 1 else 'have'} fewer" if short else "none has fewer"
    parts = "8-hour means" if statistic == "max8h" else "hours"
    return f"{kept} A day is analysed if it has at least {hours} valid {parts}; {fewer}."


@worded
def no_running_mean(days: int, least: int) -> str:
    return f"Left out {counted(days, 'day')} on which no 8-hour mean has the {least} hours that it needs."


@worded
def days_partial(months: int) -> str:
    return f"An analysis by day lacks {counted(months, 'station-month')} that came as monthly maxima alone."


@advising
def statistics_mixed(stored: str, asked: str) -> Message:
    found = f"The dataset's daily values are each day's {stored}, and cannot become or join a {asked}. "
    return joined(found, "To keep them as they are, ", Option("daily", (stored,)), ".")


@worded
def no_days() -> str:
    return "There are only monthly maxima. To analyse by day, load the hourly or daily values."
