"""The account of an import: what each file held, and what was left out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from tailcore.io.importing.files import File
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.wording.choices import rejection
from tailcore.io.importing.wording.days import also_kept, days_kept, hours_needed
from tailcore.io.importing.wording.tables import no_pollutant_stated
from tailcore.io.vocabulary import fold
from tailcore.network import Network
from tailcore.settings import Settings
from tailcore.wording.advice import few, joined
from tailcore.wording.notes import Note
from tailcore.wording.phrases import and_list, iso_month

MOST_PROBLEMS = 20


def rejections(file: File, pollutants: Sequence[str] | None) -> Counter[Note]:
    """The number of rejected values of these pollutants, or of all, by reason."""
    counts: Counter[Note] = Counter()
    if found := file.measurements:
        for (name, reason), count in found.rejected.items():
            if pollutants is None or fold(name) in ("", *map(fold, pollutants)):
                counts[rejection(reason, found.examples.get(reason))] += count
    return counts


def _has_unlabelled(file: File) -> bool:
    return any(not series.pollutant for series in file.measurements.series) if file.measurements else False


def problem_notes(files: list[File], pollutant: str, kept: Sequence[str]) -> list[str]:
    """Sentences on the files and one pollutant's values left out, and on what was assumed."""
    failed, remarks = defaultdict(list), defaultdict(list)
    totals: Counter[str] = Counter()
    wording: dict[str, str] = {}
    others: set[str] = set()
    for file in files:
        if file.problem:
            failed[joined(file.problem)].append(file.name)
        for remark in file.measurements.notes if file.measurements else file.notes:
            remarks[remark].append(file.name)
        for reason, count in rejections(file, [pollutant]).items():
            totals[wording.setdefault(reason.facts["reason"], reason)] += count
        if file.measurements:
            others |= {
                name for name in file.measurements.pollutants if fold(name) not in ("", *map(fold, kept))
            }
    notes: list[str] = [joined(f"Left out {few(names, 3)}: ", problem) for problem, names in failed.items()]
    if len(notes) > MOST_PROBLEMS:
        rest = [name for names in list(failed.values())[MOST_PROBLEMS:] for name in names]
        notes[MOST_PROBLEMS:] = [f"Also left out, as unreadable: {few(rest)}."]
    notes += [joined(f"{few(names, 3)}: ", remark, ".") for remark, names in remarks.items()]
    if others := others - {"(blank)"}:
        read = f"{and_list(kept)} {'were' if len(kept) > 1 else 'was'}"
        notes.append(f"Only {read} read. The files also hold {few(sorted(others), 12)}.")
    if len(kept) > 1 and (unlabelled := [file.name for file in files if _has_unlabelled(file)]):
        notes.append(no_pollutant_stated(unlabelled))
    if totals:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in totals.most_common())
        notes.append(f"Values left out: {reasons}.")
    return notes


def _with_strays(network: Network) -> list[str]:
    return [*network.notes, *(network.record.day_notes or network.record.month_notes)]


def notes_of(network: Network, notes: Callable[[Network], Sequence[str]] = _with_strays) -> list[str]:
    """The notes of every pollutant. Those that hold for only some say for which."""
    holders: dict[str, list[str]] = {}
    for each in network.every_pollutant():
        for note in dict.fromkeys(notes(each)):
            holders.setdefault(note, []).append(each.pollutant)
    return [
        note if len(names) == len(network.pollutants) else joined(f"{and_list(names)}: ", note)
        for note, names in holders.items()
    ]


def days_summary(network: Network, min_coverage: float = Settings.min_coverage) -> list[str]:
    """What daily values a network has, with the rule for a complete day. Empty if it has none."""
    daily = network.daily
    if daily is None:
        return []
    hours = hours_needed(min_coverage)
    short = int((daily["n_obs"] < hours).sum()) if "n_obs" in daily else None
    sentences: list[str] = [days_kept(len(daily), network.daily_statistic, short, hours)]
    if others := [other.name for other in network.other_statistics]:
        sentences.append(also_kept(others))
    return sentences


def account(files: list[File], chosen: Sequence[ChosenSeries]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table with a row per file, and one with a row per file and reason for rejecting values."""
    kept = {}
    if chosen:
        labels = (each.labels.assign(month=each.tally.month, rows=each.tally.rows) for each in chosen)
        cells = pd.concat(labels).groupby("file")
        summary = cells.agg(
            stations=("station", "nunique"),
            first=("month", "min"),
            last=("month", "max"),
            kept=("rows", "sum"),
        )
        kept = summary.to_dict("index")
    rows, reasons = [], []
    for number, file in enumerate(files):
        rejected = rejections(file, [each.pollutant for each in chosen] or None)
        reasons += [(file.name, reason, count) for reason, count in rejected.most_common()]
        row: dict[str, Any] = {"file": file.name, "layout": file.layout}
        if file.entries is not None:
            row["stations"] = len({entry.station for entry in file.entries})
        elif found := file.measurements:
            row |= {
                "pollutants": few(sorted(filter(None, found.pollutants)), 8),
                "rejected": rejected.total(),
            }
            row["unit"] = few(sorted({series.unit for series in found.series if series.unit}))
            row |= kept.get(number, {"kept": 0} if chosen else {})
            if "first" in row:
                row["period"] = f"{iso_month(row['first'])} to {iso_month(row['last'])}"
        rows.append(row)
    text = {name: "str" for name in ("file", "layout", "pollutants", "unit", "period")}
    kinds = text | dict.fromkeys(("stations", "kept", "rejected"), "Int64")
    table = pd.DataFrame(rows, columns=list(kinds)).astype(kinds).fillna(dict.fromkeys(text, ""))
    # As objects, which can still be said in any voice.
    table["problem"] = pd.Series([joined(file.problem or "") for file in files], dtype=object)
    return table, pd.DataFrame(reasons, columns=["file", "reason", "values"])
