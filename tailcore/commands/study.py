"""``tailcore study``: the paper's simulation study, its errors and its figures."""

import argparse
import sys
from pathlib import Path

from tailcore.commands.cluster import add_scheduler, executor_from
from tailcore.commands.output import csv_files, print_notes, print_table
from tailcore.io.results import write_results
from tailcore.settings import METHODS
from tailcore.study.conclusions import check_conclusions
from tailcore.study.run import REPETITIONS, Study, run_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--repetitions", type=int, default=REPETITIONS, metavar="N", help="(default: %(default)s)")
    add("--seed", type=int, default=0, help="seed of the samples (default: %(default)s)")
    add("--method", choices=METHODS, help="run only this method (default: both, on the same samples)")
    add(
        "--out", type=Path, metavar="DIR", help="also write the figures (study.html) and their CSV files here"
    )
    add_scheduler(parser)


def run(args: argparse.Namespace) -> None:
    if args.out:  # a folder that cannot be made should not cost the whole run
        args.out.mkdir(parents=True, exist_ok=True)
    with executor_from(args) as executor:
        study = run_study(
            repetitions=args.repetitions,
            seed=args.seed,
            methods=(args.method,) if args.method else METHODS,
            executor=executor,
            progress=_show_progress if sys.stderr.isatty() else None,
        )
    print_notes(study.notes)
    if args.out:
        _write(study, args.out)
    print_table(study.summary())


def _show_progress(done: int, total: int) -> None:
    print(f"\r{done / total:.0%} done", end="\n" if done == total else "", file=sys.stderr, flush=True)


def _write(study: Study, folder: Path) -> None:
    from tailcore.report.study import study_page

    conclusions = check_conclusions(study)
    files = csv_files(
        folder, summary=study.summary(), curves=study.curves, dummy=study.dummy, conclusions=conclusions
    )
    write_results(files | {folder / "study.html": study_page(study).encode()})
