"""What a network holds, and why a pollutant, a grouping or a date cannot be used."""

from collections.abc import Sequence

from tailcore.wording.advice import few
from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list, counted, listing

DAILY_VALUES = {"max": "daily maxima", "mean": "daily means", "max8h": "daily highest 8-hour means"}


def measured(events: str, pollutant: str, statistic: str | None) -> str:
    """What a network's values are, such as "Daily means of NO2"."""
    daily = DAILY_VALUES.get(statistic or "", "daily values").capitalize()
    values = daily if events == "days" else "Monthly maxima"
    return f"{values} of {pollutant}" if pollutant else values


def not_held(asked: str, names: Sequence[str]) -> str:
    held = f"It has {and_list(names)}." if any(names) else "It holds one, and does not name it."
    return f"The dataset has no pollutant {asked[:60]!r}. {held}"


def ambiguous(asked: str, names: Sequence[str]) -> str:
    return f"{asked[:60]!r} fits {and_list(names)}. Write the pollutant's name exactly."


def values_of(pollutant: str, statistic: str | None, frequency: str | None) -> str:
    """As "daily means of PM10". It says which of the two is not stated."""
    if frequency == "hourly":
        return f"hourly {pollutant}" if pollutant else "hourly values (pollutant not stated)"
    values = DAILY_VALUES.get(statistic or "", "daily values" if frequency else "values")
    unstated = [what for what, stated in (("pollutant", pollutant), ("statistic", statistic)) if not stated]
    remark = f" ({and_list(unstated)} not stated)" if unstated else ""
    return f"{values} of {pollutant}{remark}" if pollutant else values + remark


def compared(events: str, sides: Sequence[str]) -> str:
    """`sides` has the `values_of` one pollutant, or of two."""
    text = ", with ".join(sides)
    return f"Monthly maxima of {text}" if events == "months" else text[0].upper() + text[1:]


@worded
def stray_dates(
    table: str, rows: int, years: Sequence[int], stations: Sequence[str], record: tuple[int, int]
) -> str:
    return (
        f"Analyses leave out {counted(rows, 'row')} of the {table} dated {few(years)}, far from the record "
        f"of {record[0]}-{record[1]}, at {few(stations)}. Check those dates."
    )


def no_groups(column: str, offered: Sequence[str]) -> str:
    choices = f"They have {listing(offered)}." if offered else "Add one to stations.csv."
    return f"The stations have no column “{column}” to group by. {choices}"


def too_many_groups(column: str, count: int, most: int) -> str:
    return (
        f"“{column}” has {count:,} values, and at most {most} groups can be compared. Use it as a covariate."
    )
