"""The ``tailcore import`` command that repeats an import."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

from tailcore.io.options import ImportOptions
from tailcore.wording.advice import quoted


def _values(options: ImportOptions, name: str) -> Iterator[str]:
    """The text after an option's flag, once for each time that the flag is given."""
    value: Any = options.statistics if name == "daily" else getattr(options, name)
    if not value:
        return
    if name in ("columns", "where"):
        yield from (f"{key}={cell}" for key, cell in value.items())
    elif name in ("ignore", "accept"):
        yield from value
    elif name == "daily":
        yield ",".join(f"{key}={statistic}" if key else statistic for key, statistic in value.items())
    elif name == "years":
        yield f"{value[0]}-{value[1]}"
    elif isinstance(value, tuple):
        yield ",".join(f"{item:.15g}" if name == "missing" else item for item in value)
    else:
        yield str(value)


def _flag(name: str, value: str) -> str:
    """A value that starts with a dash would pass for a flag of its own."""
    return f"--{name}{'=' if value.startswith('-') else ' '}{quoted(value)}"


def command_line(files: Iterable[str], options: ImportOptions, covariates: str = "", title: str = "") -> str:
    words = ["tailcore import", *(quoted(f"./{name}" if name.startswith("-") else name) for name in files)]
    for option in fields(options):
        flag = "column" if option.name == "columns" else option.name.replace("_", "-")
        words += (_flag(flag, value) for value in _values(options, option.name))
    further = {"covariates": covariates, "title": title, "out": "my-network"}
    return " ".join([*words, *(_flag(name, value) for name, value in further.items() if value)])
