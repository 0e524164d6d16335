"""Dates as covariates: years with a fraction in a smooth, and levels in a factor."""

import pandas as pd

from tailcore.errors import SettingsError


def instants(column: pd.Series) -> pd.Series | None:
    """Dates, or text such as 2020-07-01, in UTC. None for any other column."""
    if pd.api.types.is_any_real_numeric_dtype(column):
        return None
    dates = pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
    return dates if dates.count() == column.count() > 0 else None


def decimal_years(column: pd.Series) -> pd.Series | None:
    """Dates as years with a fraction. None for any other column."""
    parsed = instants(column)
    if parsed is None:
        return None
    dates = parsed.dt
    days = dates.day_of_year - 1 + (dates.hour + dates.minute / 60) / 24
    return dates.year + days / (365 + dates.is_leap_year)


def as_years(column: pd.Series) -> pd.Series:
    """Dates or years, as years."""
    if column.empty or pd.api.types.is_any_real_numeric_dtype(column):
        return pd.to_numeric(column)
    if column.astype("str").str.fullmatch(r"\d{4}(\.\d+)?").all():  # pandas would read "2020.5" as May
        return column.astype(float)
    years = decimal_years(column)
    if years is None:
        raise SettingsError(f"{column.name} must be dates such as 2020-07-01, or years such as 2020.5.")
    return years


def as_levels(column: pd.Series, levels: pd.Series) -> pd.Series:
    """A factor's values as text. A date takes the spelling of the level that is the same date."""
    text = column.astype("str")
    known = instants(levels)
    asked = None if known is None else instants(column)
    if known is None or asked is None:
        return text
    return text.where(text.isin(levels), asked.map(dict(zip(known, levels, strict=True))).fillna(text))
