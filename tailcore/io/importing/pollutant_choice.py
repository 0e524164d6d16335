"""Which of the files' pollutants to keep, and the options under which each is then read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tailcore.io.importing.files import File
from tailcore.io.importing.wording import tables as checks
from tailcore.io.importing.wording.choices import kind_absent
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.vocabulary import (
    DEFAULT_POLLUTANT,
    POLLUTANTS,
    fold,
    is_quantity,
    pollutant_key,
    pollutant_of,
)

MOST_POLLUTANTS = 100


def _value_counts(files: Sequence[File]) -> Counter[str]:
    """By pollutant, in the first of its spellings."""
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for measured in (file.measurements for file in files if file.measurements):
        rows = np.bincount(measured.tally.series, measured.tally.rows, len(measured.series))
        for series, count in zip(measured.series, rows, strict=True):
            if count and (name := series.pollutant) not in ("", "(blank)"):
                counts[spellings.setdefault(fold(name) or name, name)] += int(count)
    return counts


def named_by_code(files: Sequence[File], options: ImportOptions) -> ImportOptions:
    """The options, with the pollutants' names where the user gave an agency's codes for them."""
    read = [file.measurements for file in files if file.measurements]
    held = {fold(name) for measured in read for name in measured.pollutants}
    asked = list(options.pollutants)
    if asked and isinstance(options.pollutant, str) and pollutant_key(options.pollutant) in held:
        asked = [options.pollutant]  # a name may have a comma of its own
    for index, text in enumerate(asked):
        names = sorted({measured.pollutants_asked.get(text, "") for measured in read} - {""})
        if len(names) > 1:
            raise OptionNeeded(checks.code_ambiguous(text, names), "pollutant", tuple(names))
        asked[index] = names[0] if names else text
    return replace(options, pollutant=tuple(asked)) if asked else options


def pollutants_to_keep(files: Sequence[File], options: ImportOptions, main: str = "") -> list[str]:
    """The main one first, which is `main` if all are kept. Empty where the choice of one is left open."""
    counts = _value_counts(files)
    if not options.keeps_all:
        asked = list({pollutant_key(name): pollutant_of(name) for name in options.pollutants}.values())
        for name in asked if len(asked) > 1 else ():
            if pollutant_key(name) not in map(fold, counts):
                seen = {
                    other for file in files if file.measurements for other in file.measurements.pollutants
                }
                names = sorted(seen - {"", name}) or ["values that state no pollutant"]
                raise OptionNeeded(kind_absent("pollutant", name, names), "pollutant", tuple(sorted(counts)))
        return asked
    names = [name for name in counts if not is_quantity(name)] or list(counts)  # the weather is no pollutant
    if len(names) > MOST_POLLUTANTS:
        raise OptionNeeded(checks.many_pollutants(len(names), MOST_POLLUTANTS), "pollutant", tuple(names))
    return sorted(
        names,
        key=lambda name: (name != main, name != DEFAULT_POLLUTANT, name not in POLLUTANTS, -counts[name]),
    )
