"""From the DATASET argument to its margins, saying on the way what was left out."""

import argparse
from concurrent.futures import Executor

from tailcore.commands.options import settings_from
from tailcore.commands.output import print_notes
from tailcore.io.dataset.storage import load, stored_notes
from tailcore.margins import Margins, fit_margins
from tailcore.margins.fit import MARGIN_OPTIONS
from tailcore.network import Network
from tailcore.settings import Settings


def network_from(args: argparse.Namespace) -> Network:
    settings = settings_from(args)
    network = load(args.dataset, pollutant=settings.pollutant, statistic=settings.statistic)
    if network.simulated:
        print_notes([f"{network.title}: these data are simulated."])
    already_shown = set() if args.notes else stored_notes(args.dataset)
    print_notes(note for note in network.notes if note not in already_shown)
    return network


def margins_from(args: argparse.Namespace, settings: Settings, executor: Executor | None) -> Margins:
    return margins_of(network_from(args), settings, executor)


def margins_of(network: Network, settings: Settings, executor: Executor | None) -> Margins:
    options = {name: getattr(settings, name) for name in MARGIN_OPTIONS}
    margins = fit_margins(network, **options, executor=executor)
    print_notes(margins.notes)
    if settings.statistic and settings.events == "months":
        print_notes(["Monthly maxima do not depend on --statistic. To analyse it, add --events days."])
    return margins
