"""``tailcore episodes``."""

import argparse
from dataclasses import replace
from pathlib import Path

from tailcore.commands.cluster import executor_from
from tailcore.commands.dataset import network_from
from tailcore.commands.options import settings_from
from tailcore.commands.output import print_notes, print_table, write_tables
from tailcore.commands.pairs import add_selection
from tailcore.errors import SettingsError
from tailcore.margins.fit import MARGIN_OPTIONS, fit_margins
from tailcore.reviewing.episode_days import ORDERS, EpisodeRule, measured_episodes, need_days, own_episodes
from tailcore.reviewing.episode_patterns import at_least, by_type, durations
from tailcore.reviewing.wording import episodes as words
from tailcore.settings import EVENTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, "block")
    add = parser.add_argument
    add("--events", choices=EVENTS, help="episodes are always by days")
    add(
        "--limit",
        type=float,
        metavar="VALUE",
        help="extreme means above this, in measured units, not past --level",
    )
    add(
        "--share",
        type=float,
        help="of the reporting stations that must be extreme (default: 0.25, or 0 with --at-least)",
    )
    add("--at-least", type=int, metavar="K", help="stations that must be extreme (default: 2)")
    add(
        "--order",
        choices=ORDERS,
        default="breadth",
        help="the widest first (default), or the worst; add --margins rank for the highest values",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="also write episodes.csv, days.csv, at_least.csv, durations.csv and types.csv",
    )


def run(args: argparse.Namespace) -> None:
    if args.events == "months":
        raise SettingsError(words.not_by_months())
    settings = replace(settings_from(args), events="days", covariates=())
    rule = EpisodeRule(args.limit, args.share, args.at_least, args.order)
    network = network_from(args)
    need_days(network)
    if rule.limit is None and settings.margins != "rank":
        with executor_from(args) as executor:
            options = {name: getattr(settings, name) for name in MARGIN_OPTIONS}
            margins = fit_margins(network, **options, executor=executor)
        found = own_episodes(margins, settings, rule)
        print_notes(note for note in margins.notes if note not in found.notes)
    else:
        found = measured_episodes(network, settings, rule)
    print_notes([*found.notes, *found.findings(network.unit)])
    if args.out:
        patterns = {"at_least": at_least(found), "durations": durations(found), "types": by_type(found)}
        write_tables(args.out, episodes=found.table, days=found.days, **patterns)
    print_table(found.table)
