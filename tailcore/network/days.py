"""A network's tables by day: their checks, and the monthly maxima that follow from daily values.

Daily values run to tens of millions of rows, so they are gone through in slices, and a table that is
already in order is not copied.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.errors import DataError
from tailcore.network import table_wording as words
from tailcore.network.checks import labels_of, numbers_of, own_frame, text_of
from tailcore.network.table_wording import empty_rows
from tailcore.wording.advice import few

DAY = 86_400
MOST_HOURS = 25  # on the day when the clocks go back
_SLICE = 1 << 16  # rows whose working arrays stay in the processor's cache
_NO_DATE = np.iinfo(np.int64).min


def slices(count: int) -> Iterator[slice]:
    return (slice(start, start + _SLICE) for start in range(0, count, _SLICE))


def _seconds(column: pd.Series) -> Ints:
    """Seconds since 1970 on the column's own clock. Text must be ISO, since 01/02 could be either month."""
    if column.dtype.kind != "M":
        codes, cells = labels_of(column)
        local = cells.str.strip().str.replace(r"(?<=:\d\d)(Z|[-+]\d\d:?\d\d)$", "", regex=True)
        dates = pd.to_datetime(local.where(local.str.len() >= 8), format="ISO8601", errors="coerce")
        return np.asarray(dates.to_numpy().astype("M8[s]").view(np.int64)[codes])
    if column.dt.tz is not None:
        column = column.dt.tz_localize(None)
    return np.asarray(column.to_numpy().astype("M8[s]", copy=False).view(np.int64))


def _midnights(seconds: Ints) -> Ints:
    if all((seconds[part] // DAY * DAY == seconds[part]).all() for part in slices(len(seconds))):
        return seconds
    return np.where(seconds == _NO_DATE, _NO_DATE, seconds // DAY * DAY)


def _stations(column: pd.Series) -> tuple[Ints, pd.Index]:
    """Each row's position among the distinct ids, or -1 where it has none."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        try:
            column = column.astype("category")
        except TypeError:
            raise DataError("The column station_id must hold text or numbers.") from None
    spelled = text_of(pd.Series(column.cat.categories, name=column.name))
    positions, ids = pd.factorize(spelled.mask(spelled == ""))
    return _recoded(pd.Categorical(column).codes, positions), pd.Index(ids, dtype="str")


def _recoded(codes: Ints, positions: Ints) -> Ints:
    if np.array_equal(positions, np.arange(len(positions))):
        return codes
    table = np.append(positions, -1).astype(np.int16 if positions.max() < 2**15 - 1 else np.int32)
    return np.concatenate([table[:0], *(table[codes[part]] for part in slices(len(codes)))])


def _hours(column: pd.Series) -> tuple[np.ndarray, Bools]:
    """Counts of hours in a byte each, or as float32 if some are unknown, and which are no such count."""
    if column.dtype.kind in "iu" and not column.hasnans:
        whole = column.to_numpy()
        return whole.astype(np.uint8, copy=False), whole.view(f"u{whole.itemsize}") > MOST_HOURS
    hours, wrong = (column.to_numpy(), False) if column.dtype == np.float32 else numbers_of(column)
    wrong = wrong | (hours < 0) | (hours > MOST_HOURS) | (hours > np.floor(hours))
    small = np.float32 if wrong.any() or np.isnan(hours).any() else np.uint8
    return (np.where(wrong, 0, hours) if wrong.any() else hours).astype(small, copy=False), wrong


def _refuse(table: pd.DataFrame, wrong: Bools, name: str, needed: str) -> None:
    if wrong.any():
        row = table.iloc[int(wrong.argmax())]
        shown = ",".join(str(cell)[:40].removesuffix(" 00:00:00") for cell in row.iloc[:6])
        raise DataError(f"In the row {shown}, {name} is {str(row[name])[:40]!r} but must be {needed}.")


def _in_order(codes: Ints, seconds: Ints) -> bool:
    """Whether each station's rows stand together, with rising dates."""
    firsts = [codes[:1]]
    for part in slices(len(codes) - 1):
        station, when = (column[part.start : part.stop + 1] for column in (codes, seconds))
        changes = np.not_equal(station[1:], station[:-1])
        if not (changes | np.greater(when[1:], when[:-1])).all() or changes.sum() > len(changes) // 2 + 1:
            return False
        firsts.append(station[1:][changes])
    return bool(pd.Index(np.concatenate(firsts)).is_unique)


def _has_repeats(codes: Ints, seconds: Ints) -> bool:
    if _in_order(codes, seconds):
        return False
    first, stations = int(seconds.min()) // DAY, int(codes.max()) + 1
    span = int(seconds.max()) // DAY - first + 1
    key = np.empty(len(codes), np.int32 if span * stations < 2**31 else np.int64)
    for part in slices(len(key)):
        key[part] = codes[part].astype(np.int64) * span + (seconds[part] // DAY - first)
    key.sort()
    return bool((key[1:] == key[:-1]).any())


def _without_repeats(daily: pd.DataFrame, strict: bool, notes: list[str]) -> pd.DataFrame:
    shared = daily[daily.duplicated(["station_id", "date"], keep=False)].drop_duplicates()
    differing = shared[shared.duplicated(["station_id", "date"])]
    if strict and len(differing):
        raise DataError(words.two_rows_for_day(*differing.iloc[0][["station_id", "date"]]))
    kept = daily.groupby(["station_id", "date"], observed=True, sort=False, as_index=False).max()
    notes.append(words.repeated_days(len(daily) - len(kept), bool(len(differing))))
    return kept


def checked_daily(table: object, *, strict: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """A row per station and day that has a value, in the order given, and notes on the rows left out.

    With `strict`, repeats that disagree are faults: in a file they are slips.
    """
    given = own_frame(table, "daily", ["station_id", "date", "value"])
    value, unreadable = numbers_of(given["value"])
    _refuse(given, unreadable, "value", "a number")
    present = np.isfinite(value)
    codes, ids = _stations(given["station_id"])
    _refuse(given, (codes < 0) & present, "station_id", "an id")
    seconds = _midnights(_seconds(given["date"]))
    _refuse(given, (seconds == _NO_DATE) & present, "date", "a date such as 2024-01-31")
    columns = {"station_id": codes, "date": seconds.view("M8[s]"), "value": value}
    if "n_obs" in given:
        hours, wrong = _hours(given["n_obs"])
        _refuse(given, wrong & present, "n_obs", "the day's valid hours (leave it empty if not known)")
        if hours.dtype == np.uint8 or not np.isnan(hours).all():
            columns["n_obs"] = hours
    notes: list[str] = []
    if not present.all():
        notes.append(words.about_days(empty_rows(len(present) - int(present.sum()))))
        columns = {name: column[present] for name, column in columns.items()}
    daily = pd.DataFrame(columns, copy=False)
    daily["station_id"] = pd.Categorical.from_codes(columns["station_id"], ids, validate=False)
    if len(daily) and _has_repeats(columns["station_id"], columns["date"].view(np.int64)):
        daily = _without_repeats(daily, strict, notes)
    return daily, notes


def stations_with_days(daily: pd.DataFrame) -> list[str]:
    ids = pd.Categorical(daily["station_id"])
    seen = np.zeros(len(ids.categories), bool)
    for part in slices(len(ids)):
        codes = ids.codes[part]
        seen[codes[0]] = seen[codes[1:][codes[1:] != codes[:-1]]] = True
    return list(ids.categories[seen])


def of_stations(daily: pd.DataFrame, listed: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Checked daily values with the listed stations as their categories, and a note on any others."""
    ids, index = pd.Categorical(daily["station_id"]), pd.Index(listed, dtype="str")
    if ids.categories.equals(index):
        return daily, []
    codes = _recoded(ids.codes, index.get_indexer(ids.categories))
    kept = daily.assign(station_id=pd.Categorical.from_codes(codes, index, validate=False))
    lost = codes < 0
    if not lost.any():
        return kept, []
    unlisted = sorted(set(stations_with_days(daily)).difference(listed))
    if lost.all():
        raise DataError(words.no_station_of_days(unlisted, listed))
    return kept[~lost].reset_index(drop=True), [words.unlisted_days(int(lost.sum()), unlisted)]


def maxima_of_checked(daily: pd.DataFrame) -> pd.DataFrame:
    ids, seconds = pd.Categorical(daily["station_id"]), daily["date"].to_numpy().view(np.int64)
    first, last = (int(seconds.min()) // DAY, int(seconds.max()) // DAY) if len(daily) else (0, 0)
    months = np.arange(first, last + 1).astype("M8[D]").astype("M8[M]").astype(np.int64)
    start, span = months[0], months[-1] - months[0] + 1
    highest, counts = np.full(len(ids.categories) * span, -np.inf), np.zeros(len(ids.categories) * span)
    value, hours = daily["value"].to_numpy(), daily["n_obs"].to_numpy() if "n_obs" in daily else None
    for part in slices(len(daily)):
        cell = ids.codes[part].astype(np.int64) * span + months[seconds[part] // DAY - first] - start
        np.maximum.at(highest, cell, value[part])
        np.add.at(counts, cell, 1.0 if hours is None else np.nan_to_num(hours[part].astype(float), nan=24))
    filled = np.flatnonzero(highest > -np.inf)
    month = filled % span + start
    found = {"station_id": ids.categories.take(filled // span), "year": 1970 + month // 12}
    return pd.DataFrame(
        found | {"month": month % 12 + 1, "value": highest[filled], "n_obs": counts[filled].astype(np.int64)}
    )


def monthly_maxima(daily: pd.DataFrame) -> pd.DataFrame:
    """``station_id, year, month, value, n_obs``: each station's highest daily value in each month.

    ``n_obs`` counts days, or hours if `daily` has an ``n_obs`` of its own (24 where that is empty).
    """
    return maxima_of_checked(checked_daily(daily)[0])


def _covariate(column: pd.Series) -> pd.Series:
    """Numbers as floats, with yes and no as 1 and 0, or else text. Gaps are NaN."""
    if pd.api.types.infer_dtype(column) == "boolean":
        column = column.astype("Float64")
    numbers, other = numbers_of(column)
    if not other.any():
        return pd.Series(np.where(np.isinf(numbers), np.nan, numbers))
    text = text_of(column)
    return text.mask(text == "")


def _commonest(dates: pd.Series, text: pd.Series) -> pd.Series:
    counts = pd.DataFrame({"date": dates, "text": text}).value_counts(sort=False)
    ranked = counts.sort_values(ascending=False, kind="stable").reset_index()
    return ranked.drop_duplicates("date").set_index("date")["text"]


def checked_covariates(table: object) -> tuple[pd.DataFrame, list[str]]:
    """A row per day in order of date, and notes. Rows within a day give their mean, or commonest text."""
    given = own_frame(table, "covariates", ["date"])
    given = own_frame(given.rename(columns=str), "covariates", ["date"])
    names = [name for name in given.columns if name != "date"]
    if not names:
        raise DataError("The covariates have a date but no other column.")
    found = pd.DataFrame({name: _covariate(given[name]) for name in names})
    seconds = _midnights(_seconds(given["date"]))
    dated = seconds != _NO_DATE
    _refuse(given, ~dated & found.notna().any(axis=1).to_numpy(), "date", "a date such as 2024-01-31")
    found.insert(0, "date", seconds.view("M8[s]"))
    found, notes = found[dated], []
    if found.empty:
        raise DataError(f"The covariates ({few(names)}) have no rows.")
    if not found["date"].is_unique:
        text = [name for name in names if found[name].dtype.kind != "f"]
        days = found.drop(columns=text).groupby("date").mean()
        days = days.assign(**{name: _commonest(found["date"], found[name]) for name in text})
        notes.append(words.covariates_averaged(len(found), len(days), text))
        found = days[names].reset_index()
    return found.sort_values("date", ignore_index=True), list(notes)
