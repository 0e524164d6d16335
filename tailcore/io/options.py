"""What the user can tell the readers about files that do not speak for themselves."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from tailcore.errors import DataError, SettingsError
from tailcore.io.vocabulary import ROLES

CHOICES = {
    "frequency": ("hourly", "daily", "monthly"),
    "stamps": ("start", "end"),
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
}


class OptionNeeded(DataError):
    """The files can be read in several ways, and the option named `option` settles it."""

    def __init__(self, message: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


@dataclass(frozen=True)
class ImportOptions:
    """The options of ``tailcore import``. None leaves the matter to the files.

    Attributes
    ----------
    pollutant, unit, frequency
        Which values to keep when the files hold several kinds, and what to assume when they do not say.
    columns
        Column names by role, such as ``{"station": "Ort"}``. An empty name switches a role off.
    valid
        The flags that mark a valid value.
    missing
        Numbers that stand for a missing value.
    stamps
        Whether a stamp marks the "start" or the "end" of its hour.
    date_order, decimal, encoding
        How to read 01/02/2024, 1,234 and bytes that are not UTF-8.
    years
        The first and last year to keep.
    """

    pollutant: str | None = None
    unit: str | None = None
    frequency: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    valid: tuple[str, ...] = ()
    missing: tuple[float, ...] = ()
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    years: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise SettingsError(f"{name} must be {' or '.join(choices)}, not {value!r}.")
        if unknown := sorted(set(self.columns) - set(ROLES)):
            raise SettingsError(f"{unknown[0]!r} is not a column role. The roles are {', '.join(ROLES)}.")
        if self.years and self.years[0] > self.years[1]:
            raise SettingsError(f"The years {self.years[0]}-{self.years[1]} run backwards.")
        if self.encoding:
            try:
                "a".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, ValueError):
                raise SettingsError(f"{self.encoding!r} is not a known text encoding.") from None
