"""Sentences on pairs, regions, stand-ins and stations to check."""

from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@worded
def too_few_stations(count: int) -> str:
    return f"The selection has {'one' if count else 'no'} usable station; at least two are needed."


@worded
def not_reviewed(station_id: str) -> str:
    return f"Station {station_id} is not selected, has no coordinates, or has no values in these years."


@worded
def near_pairs_only(most: int, partners: int) -> str:
    return f"With over {most:,} stations, only near pairs are used: each station and its {partners} nearest."


@worded
def no_extremes(level: float) -> str:
    return f"No station passes the level {level:g} while another reports. Choose a lower level or more years."


def _by_day(events: str, has_days: bool) -> str:
    if events == "days":
        return "More years or a lower level would say more."
    how = "choose days in the sidebar, or --events days" if has_days else "import hourly or daily values"
    return f"Days say far more: {how}."


@worded
def thin_pairs(extremes: float, events: str, has_days: bool) -> str:
    return (
        f"A typical pair has only {counted(max(round(extremes), 1), 'extreme ' + events[:-1])} to go by, so "
        f"its estimate mostly repeats what distance predicts. {_by_day(events, has_days)}"
    )


@worded
def uncounted_pairs(count: int) -> str:
    pairs = counted(count, "pair")
    return f"Estimated from distance and types alone, with no extreme while both stations report: {pairs}."
