"""Why a table's times repeat: parallel instruments and overlaps are merged, different series are not."""

import re

import numpy as np
import pandas as pd

from tailcore.io.importing.cell_values import ValueReader
from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.measurements import MISSING_CODES, Measurements
from tailcore.io.importing.parser import wanted_cells
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.station_lists import loose
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.tables import texts
from tailcore.io.vocabulary import DESCRIBING, pollutants_in

DISAGREEMENT = 0.1  # of the larger value: more than rounding or a revision explains
DISAGREEING_SHARE, FEWEST_DISAGREEING = 0.25, 5  # of the repeats, from which it is no accident
_SPLIT_SHARE = 0.9  # of the repeats that a column must tell apart
_ROUND_AGAIN = 1.5  # times the cells that one time has, up to which a column has in all
_UNEVEN = 0.35  # the relative spread of the counts of numbers, up to which they may be ids
_SAMPLE_ROWS, _ENOUGH_REPEATS, _MOST_COLUMNS = 50_000, 2000, 40
_INSTRUMENT = re.compile(r"^poc$|process|instrument|method|sensor|samplingpoint|discriminant|source|serial")
_TIME_ROLES = ("date", "year", "month", "day", "time", "minute", "end")


def _hashed(cells: np.ndarray) -> np.ndarray:
    return np.asarray(pd.util.hash_array(cells, categorize=True))


def _sample(
    found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions, others: list[int]
) -> pd.DataFrame:
    """Some of the rows that were used, with all their repeats. "key" stands for the series and the time."""
    roles, values = found.roles, [channel.column for channel in plan.channels[:_MOST_COLUMNS]]
    labels = [*found.station_columns, *(roles[r] for r in ("pollutant", "unit", "frequency") if r in roles)]
    times = sorted({*found.time_columns, *(roles[role] for role in _TIME_ROLES if role in roles)})
    numbers, where = ValueReader(found, plan, options), wanted_cells(found, options)
    pollutants = {series.pollutant for series in read.series}
    stride = np.uint64(read.tally.rows.sum() // len(plan.channels) // _SAMPLE_ROWS + 1)
    parts = []
    for batch in found.table.batches([*labels, *times, *values, *others, *where]):
        series = key = np.zeros(len(batch[values[0]]), np.uint64)
        for column in (*labels, *times):
            codes, cells = parsing.distinct(batch[column])
            key = key * np.uint64(1_000_003) + _hashed(np.array(cells, object))[codes]
            series = key if column in labels else series
        keep = (key >> np.uint64(20)) % stride == 0
        for column, cell in where.items():
            keep &= parsing.read_each(batch[column], loose, object) == cell
        if "pollutant" in roles:
            named = parsing.read_each(
                batch[roles["pollutant"]], lambda c: found.pollutant(c.strip()) in pollutants, bool
            )
            keep &= named
        part = {column: texts(batch[column].filter(keep)) for column in (*times, *others)}
        for column in values:
            cells_read = numbers(batch[column].filter(keep))
            absent = np.isinf(cells_read) | np.isin(cells_read, MISSING_CODES + options.missing)
            part[column] = np.where(absent, np.nan, cells_read)
        parts.append(
            pd.DataFrame(part).assign(key=key[keep], series=series[keep]).dropna(subset=values, how="all")
        )
        if pd.concat([part["key"] for part in parts]).duplicated().sum() > _ENOUGH_REPEATS:
            break
    rows = pd.concat(parts, ignore_index=True)
    return rows[rows["key"].duplicated(keep=False)]


def _splitters(rows: pd.DataFrame, columns: list[int]) -> dict[int, float]:
    """The columns of few labels that tell repeats apart, with the share that each does, the best first."""
    repeats, largest = rows["key"].duplicated().sum(), rows["key"].value_counts().max()
    shares = {
        column: 1 - rows.duplicated(["key", column]).sum() / repeats
        for column in columns
        if 1 < rows.groupby("series")[column].nunique().max() <= 2 * largest
    }
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def _labels(rows: pd.DataFrame, column: int) -> bool:
    """Whether the same few cells come round with every time, as ids do and measurements do not."""
    per_time, counts = rows.groupby("key")[column].nunique(), rows[column].value_counts()
    numbers = np.array([parsing.number(str(cell)) for cell in counts.index])
    if np.isfinite(numbers).all() and ((numbers % 1).any() or counts.std() > _UNEVEN * counts.mean()):
        return False
    return bool(per_time.median() > 1 and len(counts) <= _ROUND_AGAIN * per_time.max())


def _likely_roles(found: Recognised, cells: list[str], station_assumed: bool) -> list[str]:
    numeric = all(map(parsing.is_number, cells))
    free = {"station": station_assumed, "pollutant": "pollutant" not in found.roles}
    roles = [role for role, is_free in free.items() if is_free]
    if 2 * sum(bool(pollutants_in(cell)) for cell in cells) > len(cells):
        roles.reverse()
    if not found.roles.keys() & {"date", "day"} and all(1 <= parsing.number(cell) <= 31 for cell in cells):
        return ["day", "time"] if len(cells) == 24 and "time" not in found.roles else ["day", *roles[:1]]
    hours = len(cells) >= 12 or any(":" in cell for cell in cells)
    if "time" not in found.roles and hours and all(timestamps.clock(cell) >= 0 for cell in cells):
        return ["time", *(roles[:1] if numeric else ())]
    return roles


def _split_by(
    found: Recognised, plan: Arrangement, rows: pd.DataFrame, column: int, twins: list[str], *, whole: bool
) -> OptionNeeded:
    name = found.table.names[column]
    cells = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in rows[column].dropna().unique()]
    roles = _likely_roles(found, cells, plan.station_assumed)
    message = wording.repeats_split(name, cells, roles, whole, twins)
    if roles and plan.station_assumed:
        return OptionNeeded(message, "columns", tuple(roles))
    return OptionNeeded(message, "where", tuple(f"{name}={cell}" for cell in cells[:50]))


def check_repeats(
    found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions, *, any_repeats: bool
) -> None:
    """Ask if the repeats are different series. With `any_repeats`, also if a column parts equal ones."""
    values = [channel.column for channel in plan.channels[:_MOST_COLUMNS]]
    taken = {c for channel in plan.channels for c in (channel.column, channel.flag_column)}
    details = [found.roles[role] for role in DESCRIBING if role in found.roles]
    free = (c for c in (*found.unused(), *details) if c not in (*taken, *found.station_columns))
    others = [column for column in free if found.table.names[column]][:_MOST_COLUMNS]
    rows = _sample(found, plan, read, options, others)
    groups = rows.groupby("key", sort=False)[values]
    high, low = groups.max(), groups.min()
    differing = high - low > DISAGREEMENT * np.maximum(high.abs(), low.abs())
    # A file for one day may have a single time, and all its rows are repeats of that.
    weights = (groups.count() - 1).clip(lower=0) if any_repeats else groups.count() > 1
    count = (differing * weights).to_numpy().sum()
    disagree = count >= max(FEWEST_DISAGREEING, DISAGREEING_SHARE * weights.to_numpy().sum())
    if not len(rows) or not (disagree or any_repeats):
        return
    # A column of ids or hours may itself have been taken for a station.
    ids = [column for column in values if plan.headed_by_stations and _labels(rows, column)]
    days = []
    if plan.frequency == "monthly":  # and so may one of days
        days = [c for c in (*values, *others) if pd.to_numeric(rows[c], "coerce").isin(range(1, 32)).all()]
        ids += days
    # Numbers with fractions that differ from row to row are measured, and name nothing.
    measured = [
        c for c in others if rows[c].nunique() > _MOST_COLUMNS and rows[c].str.fullmatch(r"\d+[.,]\d+").any()
    ]
    shares = _splitters(rows, [column for column in dict.fromkeys(others + ids) if column not in measured])
    splitters = [column for column, share in shares.items() if share >= _SPLIT_SHARE]
    kinds = [column for column in splitters if not _INSTRUMENT.search(found.table.keys[column])]
    if kinds or (splitters and any_repeats):
        # Words are likelier to name a series than numbers, which may be a second quantity.
        column = min(
            kinds or splitters, key=lambda c: not _labels(rows, c) or parsing.is_number(str(rows[c].iloc[0]))
        )
        twins = [found.table.names[other] for other in kinds if other != column and _labels(rows, other)]
        raise _split_by(found, plan, rows, column, twins[:1], whole=True)
    if splitters or not disagree:
        return
    labels = [column for column in shares if column in ids or _labels(rows, column)]
    for column in sorted(labels, key=lambda column: column not in days):
        raise _split_by(found, plan, rows, column, [], whole=False)
    if any_repeats and not plan.headed_by_stations:
        raise found.ask("Its times repeat, but no column of stations was recognised.", "station")
    row, place = np.argwhere(differing.to_numpy())[0]
    example = rows[rows["key"] == differing.index[row]]
    when = " ".join(example[column].iloc[0] for column in found.time_columns)
    disagreeing = example[values[place]].dropna().tolist()
    raise OptionNeeded(wording.repeats_disagree(when, disagreeing, plan.station_assumed), "repeats")
