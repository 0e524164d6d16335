"""``tailcore download``: a country's measurements from the EEA to a dataset folder."""

import argparse
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tailcore.commands.cluster import executor_from
from tailcore.commands.import_files import add_destination, expanded, progress_lines, write
from tailcore.commands.options import year_range
from tailcore.commands.output import print_notes
from tailcore.io.dataset import storage
from tailcore.io.importing.importer import import_files
from tailcore.io.importing.layouts import EEA_POLLUTANTS
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.sources import files_in
from tailcore.io.vocabulary import DEFAULT_POLLUTANT, pollutant_of
from tailcore.wording.importing import few


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--country", required=True, metavar="CODE", help="two letters, such as FR")
    parser.add_argument("--pollutant", default=DEFAULT_POLLUTANT, help="the EEA's notation (default: NO2)")
    parser.add_argument("--years", type=year_range, required=True, metavar="FIRST-LAST", help="years to keep")
    parser.add_argument(
        "--frequency", choices=("hourly", "daily"), default="hourly", help="values to fetch (default: hourly)"
    )
    parser.add_argument("--unverified", action="store_true", help="add recent data that is not yet verified")
    parser.add_argument(
        "--raw", type=Path, metavar="DIR", help="keep the EEA's files here (default: delete them at the end)"
    )
    add_destination(parser)


def run(args: argparse.Namespace) -> None:
    from tailcore.io import eea

    options = {"years": args.years, "frequency": args.frequency, "unit": args.unit}
    # Mistakes are caught before the download, which can take an hour.
    ImportOptions(**options)
    lists = expanded(args.stations)
    for name in lists:
        files_in(name)
    storage.check_destination(args.out, overwrite=args.overwrite)
    requests = eea.requests_for(args.country, args.pollutant, args.years, args.frequency, args.unverified)
    pollutant = pollutant_of(min(requests[0].pollutant or [args.pollutant]))
    if pollutant in EEA_POLLUTANTS.values():  # files give the others only as numbers
        options["pollutant"] = pollutant
    raw = args.raw or Path(f"{args.out.resolve()}.download")
    with executor_from(args) as executor:
        print_notes([f"Fetching the EEA's files into {raw}"])
        fetched = eea.fetch(requests, raw, progress=progress_lines("Files fetched"))
        network = import_files(
            fetched.measurements,
            stations=[*lists, fetched.metadata],
            executor=executor,
            progress=progress_lines("Reading"),
            **options,
        )
    notes = fetched.notes + network.notes
    if absent := sorted(set(range(args.years[0], args.years[1] + 1)) - set(network.maxima["year"])):
        recent = (
            absent[-1] > max(int(network.maxima["year"].max()), eea.LAST_AIRBASE_YEAR) and not args.unverified
        )
        notes += (f"The EEA gave no values for {few(absent)}." + " Recent years need --unverified." * recent,)
    source = "European Environment Agency" + ", including unverified data" * args.unverified
    title = f"{pollutant} in {args.country.upper()}, {args.years[0]}-{args.years[1]}"
    write(replace(network, title=title, pollutant=pollutant, source=source, notes=notes), args)
    if not args.raw:
        for path in (*fetched.measurements, fetched.metadata):
            path.unlink()
        with suppress(OSError):  # it may hold another selection's unfinished download
            raw.rmdir()
