"""The types of ``**options``, so that editors and type checkers know them.

Each mirrors the class that checks and documents those options; a test keeps them in step.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict


class _FitKeywords(TypedDict, total=False):
    regime: Literal["ad", "ai", "ims"]
    level: float
    method: Literal["calibrated", "published"]
    smoothing: Literal["reml", "gcv"]
    bootstrap: int
    seed: int


class SettingsKeywords(_FitKeywords, total=False):
    """The fields of `Settings`.

    ``margins`` is missing, since a type cannot name a keyword that is also the first parameter. It works
    all the same, and typed code can pass ``Settings(margins="rank")``.
    """

    omega: float
    model: Literal["constant", "distance", "full"]
    min_coverage: float
    types: Iterable[str] | None
    station_ids: Iterable[str] | None
    years: Sequence[int] | int | None
    mixed_pairs: bool
    resolution: float | None
    max_distance: float | None
    block: int
    events: Literal["months", "days"]
    exclude: Iterable[str] | None
    covariates: Iterable[str] | None
    covariate: Iterable[str] | None
    group_by: str | None
    pollutant: str | None
    with_pollutant: str | None
    statistic: Literal["mean", "max", "max8h"] | None


class RegressionKeywords(_FitKeywords, total=False):
    """The options of `regress`."""

    omega: Sequence[float] | float | None
    margins: Literal["gev", "rank", "uniform"]
    block: str | None
    varying_threshold: bool


class ImportKeywords(TypedDict, total=False):
    """The options of `import_files`."""

    pollutant: str | Sequence[str] | None
    unit: str | None
    frequency: Literal["hourly", "daily", "monthly"] | None
    columns: Mapping[str, str]
    valid: Sequence[str]
    missing: Sequence[float]
    stamps: Literal["start", "end"] | None
    date_order: Literal["dmy", "mdy"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    years: Sequence[int] | None
    daily: str | Mapping[str, str] | None
    header_row: int | None
    ignore: Sequence[str]
    where: Mapping[str, str]
    repeats: Literal["highest"] | None
    station_from: Literal["file"] | None
    accept: Sequence[Literal["unused", "one-station", "highest", "dates"]]
    date_format: str | None
    headers: Literal["stations", "pollutants", "hours", "days", "months"] | None
