"""From the DATASET argument to its margins, saying on the way what was left out."""

import argparse
from concurrent.futures import Executor

from tailcore.commands.output import print_notes
from tailcore.io.dataset.storage import load
from tailcore.margins import Margins, fit_margins
from tailcore.margins.fit import MARGIN_OPTIONS
from tailcore.settings import Settings


def margins_from(args: argparse.Namespace, settings: Settings, executor: Executor | None) -> Margins:
    network = load(args.dataset)
    print_notes([f"{network.title}: these data are simulated."] * network.simulated + list(network.notes))
    margins = fit_margins(
        network, **{name: getattr(settings, name) for name in MARGIN_OPTIONS}, executor=executor
    )
    print_notes(margins.notes)
    return margins
