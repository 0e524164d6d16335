"""What the Regression page fits: the visitor's table, and cached results."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from tailcore.dashboard.cache import cached
from tailcore.diagnostics import regression as checks
from tailcore.digests import digest_of
from tailcore.parallel import Progress, one_blas_thread
from tailcore.regression import Regression, directions
from tailcore.regression.dates import decimal_years
from tailcore.regression.fit import fit_sample
from tailcore.regression.options import Options
from tailcore.regression.sample import UsableRows, prepare
from tailcore.regression.terms import holds_numbers
from tailcore.study.examples import EXAMPLES, Example


@dataclass(frozen=True)
class ChosenTable:
    """A table that is equal to another only if its content is. An upload has no `example`."""

    digest: str
    name: str = field(compare=False)
    table: pd.DataFrame = field(compare=False, repr=False)
    example: Example | None = field(default=None, compare=False)

    @classmethod
    def of(cls, name: str, table: pd.DataFrame, example: Example | None = None) -> "ChosenTable":
        return cls(digest_of(table, table.attrs.get("notes")), name, table, example)

    @cached_property
    def numeric(self) -> list[str]:
        return [name for name, column in self.table.items() if holds_numbers(column)]

    @cached_property
    def dates(self) -> list[str]:
        return [name for name, column in self.table.head(1000).items() if decimal_years(column) is not None]


@dataclass(frozen=True)
class Request:
    source: ChosenTable
    columns: tuple[str, ...]
    formula: str
    options: Options

    def changed(self, **options: object) -> "Request":
        return replace(self, options=replace(self.options, **options))  # type: ignore[arg-type]

    def sample(self) -> UsableRows:
        return _prepared(self.source, self.columns, self.formula, self.options.margins, self.options.block)


@cached(entries=len(EXAMPLES))
def example(name: str) -> ChosenTable:
    return ChosenTable.of(name, EXAMPLES[name].make(), EXAMPLES[name])


@cached(entries=3)
@one_blas_thread
def _prepared(
    source: ChosenTable, columns: tuple[str, ...], formula: str, margins: str, block: str | None
) -> UsableRows:
    return prepare(source.table, columns, formula, margins, block)


@cached(entries=8)
def fitted(request: Request, *, progress: Progress | None = None) -> Regression:
    if not request.options.bootstrap:
        return fit_sample(request.sample(), request.options)
    return fitted(request.changed(bootstrap=0)).with_bootstrap(request.options.bootstrap, progress=progress)


@cached(entries=2)
def every_direction(request: Request, *, progress: Progress | None = None) -> list[Regression]:
    """Pass no ω, so that the sidebar's does not matter."""
    if not request.options.bootstrap:
        return directions.fit_directions(request.sample(), request.options)
    bare = every_direction(request.changed(bootstrap=0))
    return directions.with_bootstrap(bare, request.options.bootstrap, progress)


@cached(entries=24)
@one_blas_thread
def _checked(check: Callable[..., pd.DataFrame], request: Request, *by: str | None) -> pd.DataFrame:
    return check(fitted(request), *by)


def verdict(request: Request) -> pd.DataFrame:
    return _checked(checks.verdict, request.changed(bootstrap=0))


def by_level(request: Request, by: str | None) -> pd.DataFrame:
    return _checked(checks.by_level, request.changed(bootstrap=0), by)


def exponential_qq(request: Request, by: str | None) -> pd.DataFrame:
    return _checked(checks.exponential_qq, request.changed(bootstrap=0), by)
