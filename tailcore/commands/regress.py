"""``tailcore regress``: tail dependence of any table's columns, at each value of its covariates."""

import argparse
import csv
from dataclasses import fields
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.options import add_settings, number_list
from tailcore.commands.output import csv_files, print_notes, print_table
from tailcore.io.results import write_results
from tailcore.io.tabular.tables import read_table
from tailcore.regression import regress
from tailcore.regression.options import SHARED, Options
from tailcore.settings import MARGINS


def column_list(text: str) -> list[str]:
    """Names between commas. One that holds a comma goes in double quotes."""
    return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", help="a CSV, TSV, xlsx or Parquet file")
    add("--columns", type=column_list, required=True, metavar="A,B", help="two or more response columns")
    add("--formula", default="1", help='such as "g + s(t, by=g)" (default: 1, no covariates)')
    add("--omega", type=number_list, metavar="W", help="a weight for each column (default: all equal)")
    add(
        "--margins",
        choices=MARGINS,
        help="gev: first remove the formula's effect on each column; uniform: the values are scores "
        f"already (default: {Options.margins})",
    )
    add("--block", metavar="COLUMN", help="rows with equal values here are resampled together")
    add("--varying-threshold", action="store_true", help="let the threshold follow the formula")
    add_settings(parser, *SHARED)
    add("--decimal", choices=("point", "comma"), help="the file's decimal mark (default: detected)")
    add("--encoding", help="the file's text encoding (default: detected)")
    add("--out", type=Path, metavar="DIR", help="also write estimates.csv, terms.csv and effects.csv here")
    add("--report", type=Path, metavar="FILE", help="also write an HTML report, with the checks")
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    given = {f.name: value for f in fields(Options) if (value := getattr(args, f.name)) is not None}
    table = read_table(args.table, decimal=args.decimal, encoding=args.encoding)
    with executor_from(args) as executor:
        fit = regress(table, args.columns, args.formula, executor=executor, **given)
    print_notes(fit.notes)
    estimates = fit.estimates()
    files: dict[Path, bytes] = {}
    if args.out:
        files = csv_files(args.out, estimates=estimates, terms=fit.summary(), effects=fit.effects())
    if args.report:
        from tailcore.report.regression import regression_report

        files[args.report] = regression_report(fit, Path(args.table).name).encode()
    write_results(files)
    print_table(estimates)
