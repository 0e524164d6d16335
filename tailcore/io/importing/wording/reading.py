"""The lines that end an import, by which a user can check it at a glance."""

from collections.abc import Sequence

from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.phrases import counted

_RANKS = ("Highest", "Second highest", "Third highest")
_WHY_IDLE = {
    "valid": "no column of flags was read, other than by an agency's own rule",
    "missing": "no value is one of those numbers",
    "date_format": "no column of dates fits it",
    "date_order": "the measurements' dates show their own order",
    "decimal": "no measurement could be read in two ways",
    "encoding": "no table of measurements or stations needs it",
    "stamps": "the files have no times of day, or their agency's rule is known",
    "header_row": "every file has its header in a known place",
    "headers": "no table has several columns of values",
    "station_from": "no file holds just one station",
    "repeats": "no time comes twice",
    "accept": "there was no such doubt",
}
WATCHED = tuple(_WHY_IDLE)


@advising
def option_idle(name: str) -> Message:
    flags = (" To name one, ", Option("columns", (True,), "flag"), ".") if name == "valid" else ()
    return joined("It changed nothing to ", Option(name, past=True), f": {_WHY_IDLE[name]}.", *flags)


def step_of(hours: int) -> str:
    """0 stands for a month."""
    count, period = (hours // 24, "day") if hours % 24 == 0 else (hours, "hour")
    return "every month" if not hours else f"every {period if count == 1 else counted(count, period)}"


def what_was_read(what: str, stations: Sequence[str], first: str, last: str, step: str) -> str:
    names = f"{counted(len(stations), 'station')} ({few(stations, 6)})"
    return f"Read {what} at {names}, {step} from {first} to {last}."


def columns_not_used(columns: Sequence[str]) -> str:
    return f"Columns not used: {few(columns, 12)}." if columns else "Every column was used."


def high_value(
    rank: int, value: float, station: str, when: str, file: str, row: int | None, column: str
) -> str:
    place = file if row is None else f"{file}, row {row}, column {few([column])}"
    return f"{_RANKS[rank]}: {value:.10g} at {few([station])}, {when} ({place})."
