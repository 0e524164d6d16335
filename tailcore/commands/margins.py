"""``tailcore margins``: each usable month with its fitted margin and uniform score."""

import argparse

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import margins_from
from tailcore.commands.options import add_dataset, add_settings, settings_from
from tailcore.commands.output import print_table
from tailcore.errors import FitError, SettingsError
from tailcore.margins.notes import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dataset(parser)
    add_settings(parser, "margins", "min_coverage", "types", "station_ids", "years")
    parser.add_argument(
        "--by-station", action="store_true", help="print each station's model and goodness of fit instead"
    )
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    settings = settings_from(args)
    with executor_from(args) as executor:
        margins = margins_from(args, settings, executor)
    if margins.stations.empty and not args.by_station:
        raise FitError("No station has a margin.")

    # Margins use each whole record, as they do in `tailcore fit`; the options only choose the rows shown.
    chosen = margins.report
    for column, wanted in (("type", settings.types), ("station_id", settings.station_ids)):
        if wanted is not None:
            if unknown := sorted(set(wanted) - set(margins.report[column])):
                raise SettingsError(f"No station has the {column} {listing(unknown)}.")
            chosen = chosen[chosen[column].isin(wanted)]
    if args.by_station:
        print_table(chosen)
        return
    table = margins.table()
    table = table[
        table["station_id"].isin(chosen["station_id"]) & table["year"].between(*settings.years or (0, 9999))
    ]
    if table.empty:
        raise FitError("The chosen stations have no usable months in the chosen years.")
    print_table(table)
