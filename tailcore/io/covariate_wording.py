"""What reading a table of covariates has to say."""

import datetime as dt
from collections.abc import Sequence

from tailcore.wording.advice import few
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@worded
def no_date_column(names: Sequence[str]) -> str:
    return f"It has no column of dates. Name one of its columns ({few(names, 12)}) date."


@worded
def covariates_by_month() -> str:
    return "It has one row a month, so each day has its month's values"


@worded
def undated_rows(count: int) -> str:
    return f"Left out {counted(count, 'row')} with no date and no values"


@worded
def covariate_codes(column: str, count: int) -> str:
    return f"In the column {column}, {counted(count, 'code')} for no value, such as -999, count as missing"


@worded
def covariates_added(names: Sequence[str], replaced: Sequence[str], days: int, lacking: int) -> str:
    gaps = f"{lacking:,} of the record's {days:,} days lack one or more" if lacking else "No day lacks any"
    instead = f" The new values of {few(replaced)} replace the earlier ones." if replaced else ""
    return f"Covariates: {few(names, 12)}. {gaps}.{instead}"


@worded
def covariates_elsewhere(first: dt.date, last: dt.date, years: tuple[int, int]) -> str:
    return (
        f"The covariates run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and share no day with the "
        f"measurements of {years[0]}-{years[1]}."
    )


@worded
def covariates_kept(file: str) -> str:
    return f"The covariates already in {file} were kept. Delete that file to drop them."
