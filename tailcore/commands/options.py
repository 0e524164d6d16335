"""Options that several commands share, and how they become Settings."""

import argparse
import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from tailcore.choices import Choices
from tailcore.settings import EVENTS, MARGINS, METHODS, MODELS, REGIMES, SMOOTHING, STATISTICS, Settings


def comma_list(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",") if item.strip())


def number_list(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, comma_list(text)))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers with commas between") from None


def year_range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a year or a range such as 1999-2012")
    return int(match[1]), int(match[2] or match[1])


_OPTIONS: dict[str, dict[str, Any]] = {
    "events": {"choices": EVENTS, "help": "compare monthly maxima, or values on the same day"},
    "with_pollutant": {"metavar": "NAME", "help": "pair the pollutant with this one, at one station and two"},
    "covariates": {
        "action": "append",
        "metavar": "X",
        "help": "season, weekend, after:YYYY-MM-DD, or a column of covariates.csv or stations.csv; up to 3",
    },
    "group_by": {"metavar": "COLUMN", "help": "a column of stations.csv to take the place of type"},
    "regime": {"choices": REGIMES, "help": "ad estimates theta; ai and ims estimate eta"},
    "level": {"type": float, "help": "0.95 keeps the most extreme 5%%"},
    "omega": {"type": float, "help": "direction: the first station's weight"},
    "model": {"choices": MODELS, "help": "terms beside station type"},
    "method": {"choices": METHODS, "help": "published takes pair-months as independent"},
    "smoothing": {"choices": SMOOTHING, "help": "smoothness criterion of the published method"},
    "margins": {"choices": MARGINS, "help": "uniform: the values are scores already"},
    "min_coverage": {"type": float, "help": "share of a month or day that must be observed"},
    "types": {"type": comma_list, "metavar": "A,B", "help": "station types to keep"},
    "station_ids": {"type": comma_list, "metavar": "A,B", "help": "stations to keep"},
    "exclude": {"type": comma_list, "metavar": "A,B", "help": "stations to leave out"},
    "years": {"type": year_range, "metavar": "FIRST-LAST", "help": "years to keep"},
    "mixed_pairs": {"action": argparse.BooleanOptionalAction, "help": "add traffic-background pairs"},
    "resolution": {"type": float, "metavar": "KM", "help": "round distances to multiples of this"},
    "max_distance": {"type": float, "metavar": "KM", "help": "leave out pairs further apart"},
    "bootstrap": {"type": int, "metavar": "N", "help": "replicates, 0 for none"},
    "block": {"type": int, "metavar": "MONTHS", "help": "consecutive months resampled together"},
    "seed": {"type": int, "help": "seed of the resampling"},
}


def add_settings(parser: argparse.ArgumentParser, *names: str) -> None:
    """Add the named fields of Settings as options, or all of them."""
    for name in names or _OPTIONS:
        option = dict(_OPTIONS[name])
        default = getattr(Settings, name)
        if default is not None and default is not False and default != ():
            option["help"] += f" (default: {default})"
        flag = "covariate" if name == "covariates" else name.replace("_", "-")
        parser.add_argument("--" + flag, dest=name, **option)


def add_statistic(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--statistic",
        choices=STATISTICS,
        help="a day's mean, highest hour or highest 8-hour mean (default: the dataset's daily_statistic)",
    )


def add_dataset(parser: argparse.ArgumentParser) -> None:
    """Add DATASET, ``--pollutant``, ``--statistic``, ``--settings`` and ``--notes``."""
    parser.add_argument("dataset", metavar="DATASET", help="a dataset folder or a built-in example's name")
    parser.add_argument("--pollutant", metavar="NAME", help="one of the dataset's (default: its main one)")
    add_statistic(parser)
    parser.add_argument("--settings", type=Path, metavar="FILE", help="a settings file; options override it")
    parser.add_argument("--notes", action="store_true", help="also print what was left out at import")


def settings_from(args: argparse.Namespace) -> Settings:
    """The defaults, overridden by the settings file, overridden by the options given."""
    path = getattr(args, "settings", None)
    base = Settings.from_json(path.read_bytes()) if path else Settings()
    given = {f.name: getattr(args, f.name, None) for f in fields(Settings)}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    return replace(base, **changes)


def choices_from(args: argparse.Namespace) -> Choices:
    """The comparison, rule and plan of the settings file."""
    return Choices.from_json(args.settings.read_bytes()) if args.settings else Choices()
