"""``tailcore review``."""

import argparse
from dataclasses import replace

from tailcore.commands.options import comma_list, settings_from
from tailcore.commands.output import print_notes, print_table
from tailcore.commands.pairs import add_selection, margins_for
from tailcore.reviewing.tables import review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, "events", "max_distance", "seed")
    parser.add_argument(
        "--close",
        type=comma_list,
        metavar="A,B",
        help="what if these close: list them with stand-ins from the rest",
    )
    parser.add_argument(
        "--faint-regions", action="store_true", help="number groups even if their borders are faint"
    )


def run(args: argparse.Namespace) -> None:
    settings = replace(settings_from(args), covariates=())
    table = review(margins_for(args, settings), settings, close=args.close, faint_regions=args.faint_regions)
    print_notes([*table.attrs["notes"], *table.attrs["findings"]])
    print_table(table)
