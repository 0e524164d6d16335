"""``tailcore report``."""

import argparse
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.dataset import margins_from
from tailcore.commands.options import add_dataset, add_settings, choices_from, settings_from
from tailcore.commands.output import print_notes
from tailcore.errors import SettingsError
from tailcore.io.results import write_results
from tailcore.report import build_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dataset(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.html", help="the file to write")
    parser.add_argument("--brief", action="store_true", help="only the two pages with which it opens")
    add_settings(parser)
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    settings, choices, out = settings_from(args), choices_from(args).to_dict(), args.out.resolve()
    if out.exists() and not out.is_file():
        raise SettingsError(
            f"--out needs the name of a file, such as report.html, and {args.out} is not one."
        )
    if out.exists() and out.suffix.lower() not in (".html", ".htm"):
        raise SettingsError(f"{args.out} exists and is not an HTML file; choose another name for --out.")
    with executor_from(args) as executor:
        margins = margins_from(args, settings, executor)
        text = build_report(margins, settings, brief=args.brief, choices=choices, executor=executor)
    write_results({args.out: text.encode()})
    print_notes([f"Wrote {args.out}."])
