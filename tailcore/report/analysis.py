"""The fits behind a report, and what it has said already."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tailcore.dependence import steps
from tailcore.dependence.fit import Fit
from tailcore.margins.matching import matched
from tailcore.margins.result import Margins
from tailcore.network.naming import analysed
from tailcore.plots.focus import Focus
from tailcore.plots.theme import colours_for
from tailcore.report import markup
from tailcore.report.wording import UNCONVERGED
from tailcore.settings import Settings
from tailcore.tail.regimes import Regime


@dataclass(frozen=True, eq=False)
class Analysis:
    margins: Margins
    settings: Settings
    executor: Executor | None
    fits: dict[Settings, Fit] = field(default_factory=dict)
    said: dict[str, str] = field(default_factory=dict)
    """Each sentence so far, with the title of the finding that it stands under, if any."""

    def under(self, **changes: Any) -> "Analysis":
        """The same report's, with other settings and the margins that they need."""
        margins, settings = matched(self.margins, self.settings, changes)
        if settings == self.settings:
            return self
        return Analysis(margins, settings, self.executor, said=self.said)

    def values_of(self, pollutant: str | None, statistic: str | None) -> dict[str, Any]:
        """The changes that lead to one pollutant alone, by default the report's own."""
        own = self.margins.network
        if statistic is None and own.of(pollutant).pollutant == own.pollutant:
            statistic = self.settings.statistic
        return {
            "pollutant": pollutant or self.settings.pollutant,
            "statistic": statistic,
            "with_pollutant": None,
        }

    def unsaid(self, sentences: Iterable[str], under: str = "") -> list[str]:
        """Those that the report does not hold yet. From now on it does."""
        new = [sentence for sentence in dict.fromkeys(sentences) if sentence not in self.said]
        self.said.update(dict.fromkeys(new, under))
        return new

    def once(self, sentences: Iterable[str], kind: str) -> Iterator[str]:
        """A paragraph for each that is `unsaid`."""
        return (markup.paragraph(sentence, kind) for sentence in self.unsaid(sentences))

    @property
    def notes(self) -> list[str]:
        """Of the data, the margins and the fits so far."""
        of_fits = (note for fit in self.fits.values() for note in fit.notes)
        return [*self.margins.network.notes, *self.margins.notes, *of_fits]

    @property
    def failures(self) -> list[str]:
        return [] if all(fit.converged for fit in self.fits.values()) else [UNCONVERGED]

    @property
    def bands(self) -> str:
        """To end the caption of a figure of χ."""
        return ", with 95% bands" if self.settings.bootstrap else ""

    @property
    def values(self) -> str:
        """The pollutant and its statistic."""
        return analysed(self.margins.network, self.settings.events, self.settings.with_pollutant)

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
        self.fits[settings] = steps.fitted(self.margins, settings, executor=self.executor)
        return self.fits[settings]

    def pooled(self, regime: str) -> Fit:
        """The fit over all years together."""
        return self.fit(regime=regime, model=steps.pooled_model(self.settings))
