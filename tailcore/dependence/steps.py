"""The fits that the pages and the report both ask for.

A result is kept with its margins for as long as anything uses it, so a report takes up the pages' fits.
"""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tailcore.dependence.fit import Fit, fit_dependence
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.parallel import Progress
from tailcore.settings import Settings


def pooled_model(settings: Settings) -> str:
    """The model of all years together."""
    return "constant" if settings.model == "constant" else "distance"


def pooled(settings: Settings) -> list[dict[str, Any]]:
    """The changes to the settings that fit θ and η over all years together, the chosen regime first."""
    regimes = settings.tail, settings.tail.opposite
    return [{"regime": regime, "model": pooled_model(settings)} for regime in regimes]


@remembered(kept=0)
def fitted(
    margins: Margins,
    settings: Settings,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Fit:
    """As `fit_dependence`. Bands are added to the fit without them, which a page may have drawn already."""
    if not settings.bootstrap:
        return fit_dependence(margins, settings, executor=executor)
    curves = fitted(margins, replace(settings, bootstrap=0), executor=executor)
    return curves.with_bootstrap(settings.bootstrap, executor=executor, progress=progress)
