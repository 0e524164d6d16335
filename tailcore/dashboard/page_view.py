"""What a page works from: the visitor's dataset and settings, and the results that follow from them."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from tailcore.dashboard import display, results
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.margins import Margins
from tailcore.network import Network
from tailcore.network.selection import among, chosen
from tailcore.plots.theme import colours_for, station_labels
from tailcore.settings import Settings
from tailcore.simulate.truth import truth_for
from tailcore.wording.phrases import STEP

Result = TypeVar("Result")


def _spinner(text: str, *, ready: bool) -> AbstractContextManager[object]:
    """Even a spinner that is never seen costs a thread, and a message to the browser."""
    return nullcontext() if ready else st.spinner(text)


@dataclass(eq=False)
class View:
    """One run of one page. Methods that take `changes` apply them to the settings first."""

    dataset: str
    network: Network
    settings: Settings
    _waiting: deque[Callable[[], object]] = field(default_factory=deque, repr=False)  # shared by `under`

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour of each station type and group, which does not depend on the selection."""
        return colours_for(self.network.stations, self.settings)

    def under(self, settings: Settings) -> "View":
        """This run of the page, with other settings than the sidebar's."""
        return replace(self, settings=settings)

    @cached_property
    def labels(self) -> dict[str, str]:
        """A plain-text label for each station id, unlike any other."""
        return station_labels(self.network.stations)

    @property
    def step(self) -> str:
        """The word for one event, "day" or "month". Its plural is ``settings.events``."""
        return STEP[self.settings.events]

    @property
    def truth(self) -> Mapping[str, Any] | None:
        """A simulated network's truth, where it holds for the events shown."""
        return truth_for(self.network, self.settings.events, self.settings.with_pollutant)

    def chosen(self, stations: pd.DataFrame | None = None) -> pd.DataFrame:
        """The rows of `stations`, by default the network's, that the sidebar keeps."""
        if stations is None:
            return self._chosen
        lacking = self.network.stations["station_id"][~self.network.measuring]
        return chosen(stations[~among(stations["station_id"], lacking)], self.settings)

    @cached_property
    def _chosen(self) -> pd.DataFrame:
        return chosen(self.network.measuring_stations, self.settings)

    @cached_property
    def reporting(self) -> pd.DataFrame:
        """The chosen stations that have a value in the chosen years."""
        if self.settings.years is None:
            return self._chosen
        maxima = self.network.maxima
        ids = maxima.loc[maxima["year"].between(*self.settings.years), "station_id"].unique()
        return self._chosen[among(self._chosen["station_id"], ids)]

    def need_pair(self) -> None:
        """Raise FitError unless two stations or more are chosen."""
        count = len(self.chosen())
        if count < 2:
            some = "Only one station is" if count else "No station is"
            raise FitError(f"{some} selected. Choose at least two, in the sidebar or on the Stations page.")

    def margins(self, **changes: Any) -> Margins:
        """The margins of the whole network."""
        asked = (self.network, replace(self.settings, **changes))
        with _spinner("Learning what is usual at each station…", ready=results.has_margins(*asked)):
            return results.margins_for(*asked)

    def curves(self, **changes: Any) -> Fit:
        """The fit without bands."""
        self.need_pair()
        asked = (self.margins(**changes), replace(self.settings, **changes))
        with _spinner("Fitting…", ready=results.has_curves(*asked)):
            return results.curves(*asked)

    def banded(self, **changes: Any) -> Fit:
        """The fit with bands, waited for. To draw curves meanwhile, use `with_bands`."""
        self.need_pair()
        asked = (self.margins(**changes), replace(self.settings, **changes))
        with _spinner("Fitting and resampling months…", ready=results.banded.has(*asked)):
            return results.banded(*asked)

    def best(self, **changes: Any) -> Fit:
        """The fit with bands if they are ready, else without."""
        ready = results.banded.has(self.margins(**changes), replace(self.settings, **changes))
        return self.banded(**changes) if ready else self.curves(**changes)

    def with_bands(self, draw: Callable[[Fit], None], **changes: Any) -> None:
        """Draw the fit with its bands. The published method's are refits, so its curves are drawn first."""
        settings = replace(self.settings, **changes)
        if settings.method == "calibrated":
            draw(self.banded(**changes))
            return
        fit, asked = self.curves(**changes), (self.margins(**changes), settings)
        ready = not settings.bootstrap or results.banded.has(*asked)
        self.in_two_steps(draw, fit, partial(results.banded, *asked), ready=ready)

    def in_two_steps(
        self, draw: Callable[[Result], None], draft: Result, final: Callable[..., Result], *, ready: bool
    ) -> None:
        """Draw `draft` now, and ``final(progress=...)`` in its place when the rest of the page is drawn.

        If that is `ready`, draw it alone. As it may run twice, `draw` makes no widgets other than those
        of `display.figure` and `display.table`.
        """
        slot, bar = st.empty(), st.empty()

        def finish() -> None:
            with bar, display.sentences():
                result = final(progress=lambda done, total: bar.progress(done / total, "Resampling months…"))
                bar.empty()
                with slot.container():
                    draw(result)

        if ready:
            finish()
        else:
            with slot.container(), display.drafting():
                draw(draft)
            self.later(finish)

    def later(self, job: Callable[[], object]) -> None:
        """Run a slow `job` when the rest of the page is drawn. It should write into a container."""
        self._waiting.append(job)

    def finish(self) -> None:
        """Run the jobs that were put off."""
        while self._waiting:
            with display.sentences():
                self._waiting.popleft()()
