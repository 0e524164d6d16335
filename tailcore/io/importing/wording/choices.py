"""What an import says of the kinds of values among which it chooses, and of those it leaves out."""

from collections.abc import Sequence

from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@advising
def kinds_mixed(option: str, found: Sequence[str]) -> Message:
    problem = f"The files hold more than one {option} ({few(found, 12)}), and these cannot be mixed."
    return joined(problem, " To choose one, ", Option(option), ".")


@advising
def kind_absent(option: str, wanted: str, found: Sequence[str]) -> Message:
    what = wanted if option == "pollutant" else f"values with the {option} {wanted}"
    problem = f"The files hold no {what}, only {few(found, 12)}."
    advice = joined(problem, " To choose one, ", Option(option), ".")
    if option != "pollutant":
        return advice
    # A station can have a pollutant's name, and its column is then taken for theirs.
    return joined(advice, " If those are stations, ", Option("columns", (True,), "station"), ".")


@advising
def suspect_maxima(values: Sequence[float], months: int) -> Message:
    found = f"The maximum is {few(f'{value:g}' for value in values)} in {counted(months, 'month')}."
    return joined(found, " If that stands for no value, ", Option("missing"), ".")


@worded
def rejection(reason: str, example: str | None) -> str:
    return f"{reason} (such as {example!r})" if example else reason
