"""``tailcore fit``."""

import argparse
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import margins_from
from tailcore.commands.options import add_dataset, add_settings, settings_from
from tailcore.commands.output import csv_files, print_notes, print_table
from tailcore.dependence import fit_dependence
from tailcore.dependence.wording.fit import assumes_independence
from tailcore.io.results import write_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dataset(parser)
    add_settings(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="also write estimates.csv, chi.csv, terms.csv, tests.csv, sizes.csv, settings.json and, with "
        "a time covariate, levels.csv",
    )
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    settings = settings_from(args)
    with executor_from(args) as executor:
        fit = fit_dependence(margins_from(args, settings, executor), settings, executor=executor)
    print_notes(fit.notes)
    estimates = fit.estimates()
    if args.out:
        files = csv_files(args.out, estimates=estimates, terms=fit.summary(), tests=fit.tests())
        files |= csv_files(args.out, sizes=fit.sizes(), chi=fit.chi.estimates())
        levels = fit.levels()
        if len(levels):
            files |= csv_files(args.out, levels=levels)
        files[args.out / "settings.json"] = fit.settings.to_json(args.dataset).encode()
        # An earlier fit's levels would pass for this one's. In any other folder, the file is the user's.
        refitted = (args.out / "estimates.csv").exists()
        write_results(files, outdated=[args.out / "levels.csv"] if refitted else [])
        if settings.method == "published":
            print_notes([f"terms.csv and tests.csv: {assumes_independence()}"])
    print_table(estimates)
