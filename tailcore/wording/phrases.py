"""Lists, counts and numbers as they stand inside a sentence."""

import math
from calendar import month_name
from collections.abc import Iterable, Sequence
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # every command imports this module, and some start sooner without pandas
    import pandas as pd

Interval = tuple[float, float, float]
"""An estimate, then its lower and upper limits."""
SYMBOLS = {"chi": "χ", "chi_in_100": "χ", "theta": "θ", "eta": "η", "A": "A(ω)", "lambda": "λ(ω)"}
STEP = {"months": "month", "days": "day"}
"""One step of each time scale; the key is its plural."""
_LEAST_AMOUNT = 0.001


def listing(names: Iterable[object], most: int = 40) -> str:
    """Names joined by commas, the end of a long list as a count."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def named(stations: "pd.DataFrame", most: int = 40) -> str:
    return listing(each_named(stations), most)


def each_named(stations: "pd.DataFrame") -> list[str]:
    """Stations as "name (id)", or by id alone where that is all the name says."""
    pairs = zip(stations["station_id"], stations["name"].fillna(""), strict=True)
    return [f"{name} ({code})" if name and name != code else str(code) for code, name in pairs]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(count: float) -> str:
    """An expected count to two significant figures, or whole, and never a nought that rounding made."""
    if math.isnan(count):
        return "unknown"
    if count < _LEAST_AMOUNT:
        return f"< {_LEAST_AMOUNT}"
    return f"{count:,.0f}" if count >= 10 else f"{float(f'{count:.2g}'):g}"


def p_text(p_value: float) -> str:
    """Rounded up, so that a p-value just over 0.05 never reads as 0.050."""
    digits = 3 if p_value < 0.1 else 2
    rounded_up = math.ceil(p_value * 10**digits - 1e-9) / 10**digits
    return "p < 0.001" if p_value < 0.001 else f"p = {rounded_up:.{digits}f}"


def month_text(month: int) -> str:
    """A month, counted as year * 12 + month − 1, as "March 2020"."""
    return f"{month_name[month % 12 + 1]} {month // 12}"


def iso_month(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}"


def and_list(names: Iterable[object]) -> str:
    *first, last = map(str, names)
    return f"{', '.join(first)} and {last}" if first else last


def signed_in_100(share: float) -> str:
    count = round(100 * share)
    return f"{count:+}".replace("-", "−") if count else "0"


def in_100(interval: Interval, unit: str = "", *, signed: bool = False) -> str:
    """A share and its interval, out of 100: "32 (26 to 39)", with any `unit` before the bracket."""
    value, lower, upper = (signed_in_100(share).removeprefix("" if signed else "+") for share in interval)
    return f"{value}{unit} ({lower} to {upper})"


def date_text(day: str) -> str:
    when = date.fromisoformat(day)
    return f"{when.day} {month_name[when.month]} {when.year}"


def spoken(options: Sequence[str]) -> str:
    """Covariates in a list, with a step by its date."""
    steps = (option.partition("after:") for option in options)
    return and_list(
        f"the step at {date_text(day)}" if day and not lead else lead + mark + day
        for lead, mark, day in steps
    )
