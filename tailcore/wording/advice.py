"""Messages that name an option, in the voice of Python, the command line or the page.

A message is a row of parts: text, other messages, and the `Option` that settles the matter. Put messages
together with `joined`, since an f-string keeps only the Python voice, and show them with `say`.
"""

import re
import shlex
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Literal, NamedTuple, ParamSpec

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import listing

P = ParamSpec("P")
Voice = Literal["python", "command", "page"]

LONGEST_NAME = 80  # a damaged file can put megabytes in one cell
CONTROLS = {
    "pollutant": "Pollutant",
    "unit": "Unit",
    "frequency": "Frequency",
    "stamps": "Stamps mark",
    "date_order": "Order of dates",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "valid": "Valid flags",
    "missing": "Codes for no value",
    "daily": "A day's value",
    "header_row": "Header row",
    "ignore": "Columns to leave out",
    "where": "Keep only rows with",
    "repeats": "Repeats that disagree",
    "station_from": "Stations are named by",
    "accept": "Go on despite",
    "date_format": "Format of dates",
    "headers": "Columns of numbers are",
    "years": "Years to keep",
}
COLUMN_CONTROLS = {
    "station": "Station column",
    "date": "Date column",
    "time": "Time of day",
    "end": "End of the period",
    "value": "Value column",
    "flag": "Validity flag",
    "pollutant": "Pollutant column",
    "unit": "Unit column",
    "name": "Station name",
    "type": "Station type",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "altitude": "Altitude",
    "area": "Area",
    "year": "Year",
    "month": "Month",
    "day": "Day",
    "minute": "Minute",
    "n_obs": "Count of observations",
}
NO_COLUMN = "(none)"


def quoted(text: str) -> str:
    """In the quotation marks that every shell knows, if it needs any and nothing in them would be run."""
    if re.search(r'["$`!\\]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w=.,:/+-]*", text) else f'"{text}"'


class Option(NamedTuple):
    """An option to set, with any values to suggest.

    `role` is the key for `columns` and `where`. There, True stands for a name that is not known.
    `past` is for an option that was given, and so needs no directions.
    """

    name: str
    values: tuple[str | float, ...] = ()
    role: str = ""
    past: bool = False

    def phrase(self, voice: Voice) -> str:
        """What to do, to follow "To choose one,"."""
        if self.role:
            given = self.values[0] if self.values else ""
            name, columns = "NAME" if given is True else str(given), self.name == "columns"
            label = COLUMN_CONTROLS.get(self.role, self.role) if columns else CONTROLS[self.name]
            choice = name or NO_COLUMN if columns else f"{self.role}={name}"
            return {
                "python": f"pass {self.name}={{{self.role!r}: {name!r}}}",
                "command": f"give --{self.name.removesuffix('s')} {quoted(f'{self.role}={name}')}",
                "page": f"set “{label}”{'' if given is True else f' to {choice}'} below",
            }[voice]
        if voice == "page":
            worth_quoting = self.name in ("date_format", "headers", "valid", "missing", "ignore")
            values = " or ".join(map(str, self.values)) if worth_quoting else ""
            to = f" to {values}" if values else ""
            return f"set “{CONTROLS.get(self.name, self.name)}”{to}{'' if self.past else ' below'}"
        if voice == "python":
            shown = " or ".join(map(repr, self.values))
            return f"pass {self.name}={shown}" if shown else f"pass the argument {self.name}"
        values = " or ".join(quoted(str(value)) for value in self.values if value is not True)
        return f"give --{self.name.replace('_', '-')} {values}".rstrip()


class Message(Note):
    """Reads as the Python voice, and keeps its parts for the other two."""

    parts: tuple[str | Option, ...]


def _parts(item: object) -> tuple[str | Option, ...]:
    if isinstance(item, Exception) and len(item.args) == 1 and isinstance(item.args[0], Message):
        item = item.args[0]
    if isinstance(item, Message):
        return item.parts
    return (item if isinstance(item, Option) else str(item),)


def options_in(item: object) -> list[Option]:
    """The options that a message or an error suggests."""
    return [part for part in _parts(item) if isinstance(part, Option) and not part.past]


def say(item: object, voice: Voice) -> str:
    """A message, an error or plain text, as this voice puts it."""
    return "".join(part.phrase(voice) if isinstance(part, Option) else part for part in _parts(item))


def joined(*items: object) -> Message:
    """Text, options, messages and errors as one message, with the code and facts of the first coded one."""
    made = Message("".join(say(item, "python") for item in items))
    made.parts = tuple(part for item in items for part in _parts(item))
    inner = (item.args[0] if isinstance(item, Exception) and item.args else item for item in items)
    coded = next((item for item in inner if isinstance(item, Note) and item.code), None)
    made.code, made.facts = ("", {}) if coded is None else (coded.code, coded.facts)
    return made


def advising(build: Callable[P, Message]) -> Callable[P, Message]:
    """`worded`, for a message that names an option."""
    coded = worded(build)

    @wraps(build)
    def message(*args: P.args, **kwargs: P.kwargs) -> Message:
        made = build(*args, **kwargs)
        vars(made).update(vars(coded(*args, **kwargs)))
        return made

    return message


def few(items: Iterable[object], most: int = 5) -> str:
    """A short `listing` of things that come from a file."""
    return listing((str(item)[:LONGEST_NAME] for item in items), most)
