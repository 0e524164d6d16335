"""``tailcore review``."""

import argparse
from dataclasses import replace

from tailcore.commands.cluster import executor_from
from tailcore.commands.dataset import margins_of, network_from
from tailcore.commands.options import comma_list, settings_from
from tailcore.commands.output import print_notes, print_table
from tailcore.commands.pairs import add_selection
from tailcore.reviewing.tables import goes_by_day, review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, "events", "max_distance", "seed")
    parser.add_argument(
        "--close",
        type=comma_list,
        metavar="A,B",
        help="what if these close: list them with stand-ins from the rest",
    )
    parser.add_argument("--plan", type=int, metavar="N", help="list the N that can best close together")
    parser.add_argument("--keep", type=comma_list, metavar="A,B", help="stations that must stay in a plan")
    parser.add_argument("--limit", type=float, metavar="VALUE", help="judge stand-ins on days above this")
    parser.add_argument(
        "--faint-regions", action="store_true", help="number groups even if their borders are faint"
    )


def run(args: argparse.Namespace) -> None:
    settings, network = replace(settings_from(args), covariates=()), network_from(args)
    if args.events is None and goes_by_day(network, args.plan, args.close, args.limit):
        settings = replace(settings, events="days")
    with executor_from(args) as executor:
        margins = margins_of(network, settings, executor)
    asked = {name: getattr(args, name) for name in ("close", "faint_regions", "plan", "keep", "limit")}
    asked["events"] = settings.events  # by name, or review would take "months" for a default and go by day
    table = review(margins, settings, **asked)
    print_notes([*table.attrs["notes"], *table.attrs["findings"]])
    print_table(table)
