"""``tailcore download``: a country's measurements from the EEA to a dataset folder."""

import argparse
from collections.abc import Collection
from contextlib import suppress
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from tailcore.commands.cluster import executor_from
from tailcore.commands.import_files import add_destination, expanded, progress_lines, write
from tailcore.commands.options import year_range
from tailcore.commands.output import print_notes
from tailcore.errors import DataError, LimitError
from tailcore.io.dataset import storage
from tailcore.io.eea import fetching, queries, wording
from tailcore.io.eea.listing import NoFiles
from tailcore.io.importing.importer import import_files
from tailcore.io.importing.layouts import EEA_POLLUTANTS
from tailcore.io.importing.wording.tables import pollutant_left_out
from tailcore.io.options import ALL, ImportOptions, OptionNeeded
from tailcore.io.vocabulary import DEFAULT_POLLUTANT, limit_statistic, pollutant_of
from tailcore.network import Network
from tailcore.wording.advice import joined
from tailcore.wording.notes import of_kind

TIMEOUT_S = 60  # time for the service to draw up a long list, yet a stall shows within a minute


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--country", required=True, metavar="CODE", help="two letters, such as FR")
    parser.add_argument(
        "--pollutant",
        default=DEFAULT_POLLUTANT,
        metavar="A,B|all",
        help=f"in the EEA's notation; all is {', '.join(queries.WITH_LIMITS)} (default: NO2)",
    )
    parser.add_argument("--years", type=year_range, required=True, metavar="FIRST-LAST", help="years to keep")
    parser.add_argument(
        "--frequency",
        choices=("hourly", "daily"),
        help="values to fetch (default: hourly, and for daily means also daily)",
    )
    parser.add_argument("--unverified", action="store_true", help="add recent data that is not yet verified")
    parser.add_argument(
        "--raw", type=Path, metavar="DIR", help="keep the EEA's files here, and fetch only what has changed"
    )
    add_destination(parser)
    add = parser.add_argument_group("the connection", "HTTPS_PROXY and NO_PROXY are honoured.").add_argument
    add(
        "--ca-file", type=Path, metavar="FILE", help="also trust the certificate authorities in this PEM file"
    )
    add(
        "--timeout",
        type=float,
        default=TIMEOUT_S,
        metavar="SECONDS",
        help=f"how long a server may stay silent (default: {TIMEOUT_S})",
    )


def _unverified_advice(absent: list[int], args: argparse.Namespace) -> list[str]:
    recent = [] if args.unverified else queries.perhaps_unverified(absent, date.today().year)
    return [wording.try_unverified(recent)] if recent else []


def _with_advice(error: DataError, years: list[int], args: argparse.Namespace) -> DataError:
    """For a download that gave no values at all."""
    return DataError(joined(error, *(f" {advice}" for advice in _unverified_advice(years, args))))


def _gaps(network: Network, years: list[int], eea_list: bool, args: argparse.Namespace) -> list[str]:
    """Notes on the stations without coordinates and the years without values."""
    notes: list[str] = []
    stations = network.measuring_stations
    if unplaced := stations["station_id"][stations["latitude"].isna()].tolist():
        airbase = years[0] <= queries.LAST_AIRBASE_YEAR
        notes.append(wording.stations_unplaced(unplaced, eea_list, airbase, bool(args.stations)))
    if absent := sorted(set(years) - set(network.maxima["year"])):
        notes += [wording.years_absent(absent), *_unverified_advice(absent, args)]
    return notes


def _frequencies(pollutant: str, given: str | None, options: ImportOptions) -> list[str]:
    """Both, where the days are to be means. Those of particles are, since many come from filter samplers."""
    statistic = options.statistic_of(pollutant)
    if statistic is None and given is None:
        statistic = limit_statistic(pollutant)
    return ["hourly", "daily"] if statistic == "mean" and given != "hourly" else [given or "hourly"]


def _import_options(
    asked: list[str], by_day: Collection[str], frequency: str | None, daily: ImportOptions
) -> dict[str, Any]:
    """Which pollutants, frequency and statistics to read from the files that were fetched."""
    statistics = {
        name: "mean" if name in by_day else daily.statistic_of(pollutant_of(name)) for name in asked
    }
    for name in by_day:
        stated = daily.stated_statistic(pollutant_of(name))
        if stated not in (None, "mean"):
            print_notes([wording.daily_files_are_means(name, stated)])
    options: dict[str, Any] = {"frequency": frequency or (None if by_day else "hourly")}
    if len(asked) > 1:
        labels = ((label, name) for name in asked for label in queries.labels_in_files(name))
        by_label = {label: statistics[name] for label, name in labels if statistics[name]}
        return options | {"pollutant": ALL, "daily": by_label}
    pollutant = pollutant_of(asked[0])
    if pollutant in EEA_POLLUTANTS.values():  # the others are only numbers
        options["pollutant"] = pollutant
    return options | {"daily": statistics[asked[0]]}


def _remove(files: list[Path], folder: Path) -> None:
    for path in files:
        path.unlink()
    with suppress(OSError):  # it may hold another selection's unfinished download
        folder.rmdir()


def run(args: argparse.Namespace) -> None:
    shared = {option.name for option in fields(ImportOptions)} - {"pollutant"}
    options = {name: value for name, value in vars(args).items() if name in shared}
    # Mistakes are caught before the download, which can take an hour.
    ImportOptions(**options)
    lists = expanded(args.stations)
    for name in lists:
        fetching.check_station_list(name)
    storage.check_destination(args.out, overwrite=args.overwrite)
    asked, daily = queries.notations(args.pollutant), ImportOptions(daily=args.daily)
    frequencies = {name: _frequencies(pollutant_of(name), args.frequency, daily) for name in asked}
    wanted = queries.queries_for(args.country, frequencies, args.years, args.unverified)
    names = {label: pollutant_of(name) for name in asked for label in queries.labels_in_files(name)}
    years = list(range(args.years[0], args.years[1] + 1))
    raw = args.raw or Path(f"{args.out.resolve()}.download")
    with executor_from(args) as executor:
        print_notes([f"Fetching the EEA's files into {raw}"])
        try:
            fetched = fetching.fetch(
                wanted,
                raw,
                timeout_s=args.timeout,
                report=lambda setback: print_notes([setback]),
                ca_file=args.ca_file,
                progress=progress_lines("Files fetched"),
            )
        except NoFiles as error:
            raise _with_advice(error, years, args) from None
        eea_list = [fetched.metadata] if fetched.metadata else []
        options |= _import_options(asked, fetched.by_day, args.frequency, daily)
        try:
            network = import_files(
                fetched.measurements,
                stations=[*lists, *eea_list],
                executor=executor,
                progress=progress_lines("Reading"),
                **options,
            )
        except (OptionNeeded, LimitError):
            raise  # there are values, and the message has its own advice
        except DataError as error:
            print_notes(fetched.notes)  # an empty collection may be the cause
            raise _with_advice(error, years, args) from None
    source = "European Environment Agency"
    if args.unverified:
        source += ", including unverified data"
    order = [pollutant_of(name) for name in asked]
    described: list[Network] = []
    for each in network.every_pollutant():
        name = names.get(each.pollutant, each.pollutant) if len(asked) > 1 else order[0]
        if name in (other.pollutant for other in described):
            name = f"{name} ({each.pollutant})"  # the EEA has several codes for it, as in air and in rain
        notes = (*fetched.notes, *each.notes, *_gaps(each, years, bool(eea_list), args))
        title = f"{name} in {args.country.upper()}, {args.years[0]}-{args.years[1]}"
        described.append(
            replace(each, title=title, pollutant=name, source=source, notes=notes, others=(), position=0)
        )
    main, *further = sorted(described, key=lambda each: [*order, each.pollutant].index(each.pollutant))
    write(main.with_pollutants(further) if further else main, args)
    if args.raw:
        return
    # The notes advise a second run, which should not cost a second download.
    if of_kind(network.notes, pollutant_left_out):
        print_notes([f"The EEA's files were kept in {raw}, so a second run need not fetch them again."])
    elif network.stations["latitude"].isna().any() and not (lists and eea_list):
        print_notes([wording.files_kept(str(raw))])
    else:
        _remove([*fetched.measurements, *eea_list], raw)
