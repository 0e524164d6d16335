"""The ``tailcore`` command: picks a subcommand, and turns our errors into one sentence."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from tailcore.errors import TailcoreError
from tailcore.version import __version__
from tailcore.wording.advice import say

# name: (module in tailcore.commands with add_arguments(parser) and run(args), summary)
COMMANDS = {
    "app": ("app", "Open the dashboard."),
    "margins": ("margins", "Fit each station's margin and print its uniform scores."),
    "fit": ("fit", "Fit tail dependence by year, distance and station type."),
    "verdict": ("verdict", "Say whether extremes are dependent or independent, by type and distance."),
    "pairs": ("pairs", "Estimate how often each pair of stations shares its extremes."),
    "review": ("review", "Review each station: its region, its best stand-in, and whether to check it."),
    "episodes": ("episodes", "List the runs of days on which many stations are extreme."),
    "alerts": ("alerts", "Say how often an alert rule is met, by year and at each year's levels."),
    "import": ("import_files", "Turn agency files into a dataset folder."),
    "download": ("download", "Fetch data from the EEA into a dataset folder."),
    "regress": ("regress", "Regress tail dependence on the covariates of any table."),
    "report": ("report", "Write a self-contained HTML report."),
    "study": ("study", "Run the paper's simulation study."),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _write_utf8() -> None:
    """The system's own encoding may lack a station's name or a Greek letter."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    _write_utf8()
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="tailcore", description="Tail dependence between monitoring stations.")
    parser.add_argument("--version", action="version", version=f"tailcore {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        # Abbreviations would turn every new option into a breaking change.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:  # the others' imports would only slow the start
            module = importlib.import_module(f"tailcore.commands.{module_name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        args.run(args)
    except TailcoreError as error:
        print(f"tailcore: {say(error, 'command')}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"tailcore: {where}{error.strerror or error}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
