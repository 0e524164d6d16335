"""The tests that take whole months and years as the units, each run once and only when asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from tailcore.dependence.pairs.selection import MIXED
from tailcore.dependence.pairs.sums import PairSums
from tailcore.dependence.significance.contrasts import ContrastTests
from tailcore.dependence.significance.outcome import ByType, Outcome, smallest
from tailcore.dependence.significance.trend import trend_tests
from tailcore.parallel import one_blas_thread
from tailcore.settings import Settings


@dataclass(frozen=True, eq=False)
class Suite:
    """No test depends on the fitted model."""

    cells: PairSums
    types: tuple[str, ...]
    settings: Settings
    _between: dict[tuple[str, str], Outcome] = field(default_factory=dict)

    @cached_property
    @one_blas_thread
    def year(self) -> ByType:
        return trend_tests(self.cells, self.types, self.settings)

    @cached_property
    @one_blas_thread
    def distance(self) -> ByType:
        each = {name: self._contrasts.distance(name) for name in self.types}
        return ByType(each, smallest(each.values()))

    @property
    def comparisons(self) -> list[tuple[str, str]]:
        return list(combinations([name for name in self.types if name != MIXED], 2))

    @cached_property
    def type(self) -> Outcome | None:
        """Whether any two types differ; None if there is only one."""
        return smallest(self.between(*two) for two in self.comparisons) if self.comparisons else None

    @one_blas_thread
    def between(self, first: str, second: str) -> Outcome:
        if (first, second) not in self._between:
            self._between[first, second] = self._contrasts.types(first, second)
        return self._between[first, second]

    @cached_property
    def _contrasts(self) -> ContrastTests:
        return ContrastTests(self.cells, self.settings.resampling)
