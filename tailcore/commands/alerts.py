"""``tailcore alerts``."""

import argparse
from pathlib import Path

from tailcore.alerting.assess import alerts, margin_options, rule_for
from tailcore.alerting.presets import NAMES
from tailcore.alerting.rule import Zones
from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import network_from
from tailcore.commands.options import add_dataset, add_settings, settings_from
from tailcore.commands.output import print_notes, print_table
from tailcore.errors import SettingsError
from tailcore.margins import fit_margins
from tailcore.network import Network


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dataset(parser)
    limit = parser.add_mutually_exclusive_group(required=True).add_argument
    limit("--limit", type=float, metavar="X", help="a station counts above this, in measured units")
    limit("--preset", choices=list(NAMES), help="a published limit, with its statistic and allowed days")
    add = parser.add_argument
    add("--at-least", type=int, default=1, metavar="K", help="stations of a zone above it (default: 1)")
    add("--days", type=int, default=1, metavar="N", help="days running (default: 1)")
    zones = parser.add_mutually_exclusive_group().add_argument
    zones("--zones", metavar="COLUMN", help="a column of stations.csv (default: all form one zone)")
    zones(
        "--area", type=Path, action="append", metavar="FILE", help="a zone as GeoJSON or a zipped shapefile"
    )
    add("--scale", type=float, default=1.0, metavar="F", help="a factor on the levels: 0.8 cuts them by 20%%")
    add("--allowed", type=int, metavar="N", help="days a year on which each station may be above the limit")
    add("--by-station", action="store_true", help="print each station's days and status by year")
    add_settings(parser, "min_coverage", "types", "station_ids", "exclude", "years", "block", "seed")
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    settings, network = settings_from(args), network_from(args)
    rule = {name: getattr(args, name) for name in ("limit", "preset", "allowed", "at_least", "days", "scale")}
    # A mistake is reported before the margins are waited for.
    options = margin_options(network, args.preset)
    rule_for(network, **rule)
    zones = _areas(args.area, network) if args.area else args.zones
    with executor_from(args) as executor:
        margins = fit_margins(network, **options, min_coverage=settings.min_coverage, executor=executor)
    answer = alerts(margins, settings, zones=zones, **rule)
    print_notes([*margins.notes, *answer.notes, *answer.verdict()])
    if not args.by_station:
        for zone in answer.zones:
            print_notes(answer.rate_findings(zone))
    print_table(answer.by_station if args.by_station else answer.table)


def _areas(paths: list[Path], network: Network) -> Zones:
    """Each file is a zone, named after it."""
    from tailcore.io import areas

    if len({path.stem for path in paths}) < len(paths):
        raise SettingsError("Each area's file names its zone, so two cannot have the same name.")
    ids = network.stations["station_id"]
    return {
        path.stem: ids[areas.inside(areas.read_area(path.read_bytes()), network.stations)] for path in paths
    }
