"""``tailcore pairs``."""

import argparse

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import margins_from
from tailcore.commands.options import add_dataset, add_settings, settings_from
from tailcore.commands.output import print_notes, print_table
from tailcore.margins import Margins
from tailcore.reviewing.tables import pairs
from tailcore.settings import Settings

SELECTION = ("level", "margins", "min_coverage", "types", "station_ids", "exclude", "years")


def add_selection(parser: argparse.ArgumentParser, *more: str) -> None:
    """The arguments that ``pairs``, ``review`` and ``episodes`` share, and `more` settings."""
    add_dataset(parser)
    add_settings(parser, *SELECTION, *more)
    add_scheduler(parser)


def margins_for(args: argparse.Namespace, settings: Settings) -> Margins:
    with executor_from(args) as executor:
        return margins_from(args, settings, executor)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, "events", "max_distance")


def run(args: argparse.Namespace) -> None:
    settings = settings_from(args)
    table = pairs(margins_for(args, settings), settings)
    print_notes(table.attrs["notes"])
    print_table(table)
