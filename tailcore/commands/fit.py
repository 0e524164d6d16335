"""``tailcore fit``."""

import argparse
from codecs import BOM_UTF8
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import margins_from
from tailcore.commands.options import add_dataset, add_settings, settings_from
from tailcore.commands.output import print_notes, print_table
from tailcore.dependence import fit_dependence
from tailcore.dependence.effects import ASSUMES_INDEPENDENCE
from tailcore.io.export import spreadsheet_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dataset(parser)
    add_settings(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="also write estimates.csv, terms.csv, tests.csv and settings.json",
    )
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    settings = settings_from(args)
    with executor_from(args) as executor:
        fit = fit_dependence(margins_from(args, settings, executor), settings, executor=executor)
    print_notes(fit.notes)
    estimates = fit.estimates()
    if args.out:
        tables = {"estimates.csv": estimates, "terms.csv": fit.summary(), "tests.csv": fit.tests()}
        # Scripts read these files, and a byte-order mark would spoil their first column's name.
        files = {name: spreadsheet_csv(table).removeprefix(BOM_UTF8) for name, table in tables.items()}
        files["settings.json"] = fit.settings.to_json(args.dataset).encode()
        args.out.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (args.out / name).write_bytes(content)
        if settings.method == "published":
            print_notes([f"terms.csv and tests.csv: {ASSUMES_INDEPENDENCE}"])
    print_table(estimates)
