"""Lists, counts and numbers as they stand inside a sentence."""

from collections.abc import Iterable

import pandas as pd

SYMBOLS = {"theta": "θ", "eta": "η", "A": "A(ω)", "lambda": "λ(ω)"}


def listing(names: Iterable[object], most: int = 40) -> str:
    """Names joined by commas, the end of a long list as a count."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def named(stations: pd.DataFrame) -> str:
    """Stations as "name (id)", or by id alone where that is all the name says."""
    pairs = zip(stations["station_id"], stations["name"].fillna(""), strict=True)
    return listing(f"{name} ({code})" if name and name != code else code for code, name in pairs)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"
