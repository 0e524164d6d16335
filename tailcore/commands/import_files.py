"""``tailcore import``: agency files and plain tables to a dataset folder."""

import argparse
import glob
import os
import sys
import time
from dataclasses import fields, replace
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.options import comma_list, year_range
from tailcore.commands.output import print_notes
from tailcore.errors import DataError, SettingsError
from tailcore.io.covariate_wording import covariates_kept
from tailcore.io.covariates import read_covariates
from tailcore.io.dataset import layout, storage
from tailcore.io.dataset.wording import pollutants_replaced
from tailcore.io.importing.account import days_summary, notes_of
from tailcore.io.importing.importer import import_files
from tailcore.io.options import CHOICES, DOUBTS, ImportOptions
from tailcore.io.tabular.sources import Source
from tailcore.io.vocabulary import ROLES
from tailcore.network import Network
from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.parallel import Progress
from tailcore.wording.advice import few, say
from tailcore.wording.phrases import counted


def _column(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    role = {"station_id": "station"}.get(role.strip(), role.strip())
    if not equals or role not in ROLES:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=NAME with a role among {', '.join(ROLES)}")
    return role, name


def _where(text: str) -> tuple[str, str]:
    name, equals, cell = text.partition("=")
    if not equals or not name:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=CELL")
    return name, cell


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, comma_list(text)))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers such as 9999,999.9") from None


def _daily(text: str) -> str:
    try:
        ImportOptions(daily=text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    return text


def expanded(given: list[str]) -> list[str]:
    """Paths with their patterns matched, which the shells of Windows leave to the program."""
    return [
        path
        for text in given
        for path in ([text] if os.path.lexists(text) else sorted(glob.glob(text)) or [text])
    ]


def add_destination(parser: argparse.ArgumentParser) -> None:
    """The options of every command that makes a dataset."""
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the dataset folder to write")
    parser.add_argument("--overwrite", action="store_true", help="replace a dataset that is already in DIR")
    parser.add_argument("--title", default="", help="the dataset's title")
    parser.add_argument(
        "--stations", action="append", default=[], metavar="FILE", help="a station list; may be repeated"
    )
    parser.add_argument("--unit", help="the unit to keep, or to assume where none is stated")
    parser.add_argument(
        "--daily",
        type=_daily,
        metavar="STATISTIC",
        help="the main one of a day's statistics: max (the default), mean, max8h, limits (what each "
        "pollutant's limits use), or by pollutant, as PM10=mean,O3=max8h; for daily data, what it is",
    )
    parser.add_argument("--missing", type=_numbers, metavar="A,B", help="numbers that stand for no value")
    parser.add_argument(
        "--accept", action="append", choices=DOUBTS, help="go on despite this doubt; may be repeated"
    )
    add_scheduler(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a file, a folder, a zip, a gzip or a pattern"
    )
    add_destination(parser)
    parser.add_argument("--covariates", metavar="FILE", help="a table of dates and, say, each day's wind")
    parser.add_argument(
        "--pollutant",
        metavar="A,B|all",
        help="those to keep, the main one first (default: NO2, or else the only one)",
    )
    parser.add_argument(
        "--frequency",
        choices=CHOICES["frequency"],
        help="the values to keep, if mixed; daily with --daily mean keeps hourly ones too",
    )
    parser.add_argument("--years", type=year_range, metavar="FIRST-LAST", help="years to keep")
    add = parser.add_argument_group("when a table does not speak for itself").add_argument
    add(
        "--column",
        dest="columns",
        action="append",
        type=_column,
        metavar="ROLE=NAME",
        help=f"what a column holds; may be repeated. Roles: {', '.join(ROLES)}",
    )
    add("--header-row", type=int, metavar="N", help="the row that names the columns")
    add("--headers", choices=CHOICES["headers"], help="what the columns of numbers stand for")
    add(
        "--ignore",
        action="append",
        metavar="NAME",
        help="a column to leave out, with * for any text; may be repeated",
    )
    add("--where", action="append", type=_where, metavar="NAME=CELL", help="keep only such rows")
    add("--repeats", choices=CHOICES["repeats"], help="keep the highest of repeats, even if they disagree")
    add("--station-from", choices=CHOICES["station_from"], help="name each file's station after the file")
    add("--valid", type=comma_list, metavar="A,B", help="the flags that mark a valid value")
    add("--stamps", choices=CHOICES["stamps"], help="which end of its hour a stamp marks")
    add("--date-format", metavar="FORMAT", help='how stamps are written, such as "%%d/%%m/%%Y %%H:%%M"')
    add("--date-order", choices=CHOICES["date_order"], help="how to read 01/02/2024")
    add("--decimal", choices=CHOICES["decimal"], help="how to read 1,234 and 1.234")
    add("--encoding", help="the encoding of text that is not UTF-8, such as cp1250")


def progress_lines(what: str) -> Progress:
    """Progress on standard error: every few seconds, so that quick work stays quiet."""
    shown = time.monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal shown
        if time.monotonic() - shown > 3:
            shown = time.monotonic()
            print(f"{what}: {done:,} of {total:,}", file=sys.stderr)

    return progress


def write(network: Network, args: argparse.Namespace) -> None:
    """Save the dataset, and say what it holds and lacks."""
    kept: list[str] = []
    if network.covariates is None and (earlier := args.out / layout.COVARIATES).is_file():
        # They were put there by hand or by an earlier import, and new measurements do not outdate them.
        network = replace(network, covariates=read_covariates(Source.of(earlier), kept, stored=True))
        kept.append(covariates_kept(str(earlier)))
    network = network.with_each(
        lambda each: replace(
            each, title=args.title or each.title, notes=tuple(say(note, "command") for note in each.notes)
        )
    )
    stored = storage.pollutants_in(args.out)
    if len(stored) > 1 and (gone := [name for name in stored if name not in network.pollutants]):
        kept.append(pollutants_replaced(gone))
    storage.save(network, args.out, overwrite=args.overwrite)
    stations, lacks = network.stations, []
    for what, rows in (
        ("coordinates", stations["latitude"].isna()),
        ("type", stations["type"] == UNKNOWN_TYPE),
    ):
        if rows.any():
            lacks.append(
                f"No {what} for {counted(rows.sum(), 'station')} ({few(stations['station_id'][rows])}): "
                f"give --stations, or edit {args.out / layout.STATIONS}."
            )
    notes = [*notes_of(network), *kept, *lacks, *notes_of(network, days_summary)]
    print_notes(notes)
    for each in network.every_pollutant():
        print_notes([*each.reading, f"Wrote {args.out}: {_content(each)}."])


def _content(network: Network) -> str:
    words = (network.frequency, network.pollutant or "values", network.unit and f"in {network.unit}")
    stations, years = counted(len(network.measuring_stations), "station"), network.record.maxima["year"]
    return f"{stations}, {years.min()}-{years.max()}, monthly maxima of {' '.join(filter(None, words))}"


def run(args: argparse.Namespace) -> None:
    storage.check_destination(args.out, overwrite=args.overwrite)
    options = {f.name: value for f in fields(ImportOptions) if (value := getattr(args, f.name)) is not None}
    options["columns"] = dict(args.columns or ())
    options["where"] = dict(args.where or ())
    out = args.out.resolve()
    if out / layout.DAILY_CSV in {Path(path).resolve() for path in expanded(args.files)}:
        raise DataError(f"Writing to {args.out} would replace {layout.DAILY_CSV}. Choose another folder.")
    # When the dataset lies among the inputs, an earlier run's result must not be read back in.
    names = [*layout.ALL_FILES, *(layout.members(out) if out.is_dir() else ())]
    earlier = [out / name for name in names if out not in {Path(f).resolve() for f in args.files}]
    with executor_from(args) as executor:
        network = import_files(
            [path for given in expanded(args.files) for path in _without(Path(given), earlier)],
            stations=expanded(args.stations),
            covariates=args.covariates,
            title=out.name,
            executor=executor,
            progress=progress_lines("Reading"),
            **options,
        )
    write(network, args)


def _without(path: Path, unwanted: list[Path]) -> list[Path]:
    """A path, or where it is a folder above unwanted files, everything else in it."""
    if not any(path.resolve() in file.parents for file in unwanted if file.exists()):
        return [path]
    inside = (child for child in sorted(path.iterdir()) if not child.name.startswith("."))
    return [
        found for child in inside if child.resolve() not in unwanted for found in _without(child, unwanted)
    ]
