"""``tailcore app``: the dashboard."""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

from tailcore.commands.options import add_statistic, choices_from, settings_from
from tailcore.dashboard import server
from tailcore.settings import EVENTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "dataset", nargs="?", metavar="DATASET", help="a dataset folder or a built-in example's name"
    )
    parser.add_argument("--port", type=int, default=8501, metavar="N", help="(default: 8501)")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="a settings file to start from")
    parser.add_argument("--events", choices=EVENTS, help="what to open on (default: days, if there are any)")
    parser.add_argument("--pollutant", metavar="NAME", help="the one to open on (default: the main one)")
    add_statistic(parser)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    server.check_address(args.host, args.port)
    # Without a screen, Linux would start a text browser in this terminal.
    screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    open_browser = screen and sys.stderr.isatty() and not args.no_browser
    server.serve(args.host, args.port, open_browser=open_browser, read=lambda: _read(args))


def _read(args: argparse.Namespace) -> None:
    from tailcore.dashboard import datasets

    settings = settings_from(args) if args.settings else None
    launch = datasets.launch_with(args.dataset, settings, args.events, args.pollutant, args.statistic)
    datasets.launch = replace(launch, choices=choices_from(args))
