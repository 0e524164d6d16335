"""Tables go to standard output; notes go to standard error."""

import sys
from collections.abc import Iterable

import pandas as pd


def print_table(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, float_format="%.10g", lineterminator="\n")


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(note, file=sys.stderr)
