"""The fits behind a report, each made once."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tailcore.dependence.fit import Fit, fit_dependence
from tailcore.margins.result import Margins
from tailcore.plots.focus import Focus
from tailcore.plots.theme import colours_for
from tailcore.settings import Settings
from tailcore.tail.regimes import Regime


@dataclass(frozen=True, eq=False)
class Analysis:
    margins: Margins
    settings: Settings
    executor: Executor | None
    fits: dict[Settings, Fit] = field(default_factory=dict)

    @cached_property
    def colours(self) -> dict[str, str]:
        return colours_for(self.margins.network.stations, self.settings)

    @property
    def regimes(self) -> tuple[Regime, Regime]:
        """A regime for θ, then one for η."""
        return self.settings.tail.both

    @cached_property
    def focus(self) -> Focus:
        return Focus.of(self.fit())

    def fit(self, **changes: Any) -> Fit:
        settings = replace(self.settings, **changes)
        if settings not in self.fits:
            self.fits[settings] = fit_dependence(self.margins, settings, executor=self.executor)
        return self.fits[settings]

    def pooled(self, regime: str) -> Fit:
        """The fit over all years together."""
        return self.fit(regime=regime, model="constant" if self.settings.model == "constant" else "distance")
