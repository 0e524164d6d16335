"""Tables go to standard output; notes go to standard error."""

import sys
from codecs import BOM_UTF8
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tailcore.io.export import spreadsheet_csv
from tailcore.io.results import write_results
from tailcore.wording.advice import say


def print_table(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, float_format="%.10g", lineterminator="\n")


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(say(note, "command"), file=sys.stderr)


def csv_files(folder: Path, **tables: pd.DataFrame) -> dict[Path, bytes]:
    """Each table as NAME.csv, without the byte-order mark that spoils a column's name in a script."""
    return {
        folder / f"{name}.csv": spreadsheet_csv(table).removeprefix(BOM_UTF8)
        for name, table in tables.items()
    }


def write_tables(folder: Path, **tables: pd.DataFrame) -> None:
    """All of them or none. With other files beside them, give `csv_files` to `write_results`."""
    write_results(csv_files(folder, **tables))
