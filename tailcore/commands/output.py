"""Tables go to standard output; notes go to standard error."""

import sys
from codecs import BOM_UTF8
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tailcore.io.export import spreadsheet_csv
from tailcore.wording.importing import say


def print_table(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, float_format="%.10g", lineterminator="\n")


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(say(note, "command"), file=sys.stderr)


def write_tables(folder: Path, **tables: pd.DataFrame) -> None:
    """Each table as NAME.csv, with no byte-order mark: in a script it would spoil the first column's name."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(spreadsheet_csv(table).removeprefix(BOM_UTF8))
