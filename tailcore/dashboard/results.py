"""The steps of the analysis, cached for all visitors."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tailcore.covariates.lookup import in_margins
from tailcore.dashboard.cache import cached
from tailcore.dependence import closed_form, one_pair, steps
from tailcore.dependence.findings import Finding, findings
from tailcore.dependence.fit import Fit
from tailcore.dependence.steps import pooled as pooled
from tailcore.margins import Margins
from tailcore.margins.fit import MARGIN_OPTIONS
from tailcore.margins.shared import shared_margins
from tailcore.network import Network
from tailcore.parallel import Progress
from tailcore.settings import Settings

_curves = cached(entries=24)(steps.fitted)


def margin_options(network: Network, settings: Settings) -> dict[str, Any]:
    options = {name: getattr(settings, name) for name in MARGIN_OPTIONS}
    return options | {"covariates": in_margins(network, settings.covariates)}


def margins_for(network: Network, settings: Settings) -> Margins:
    """The margins of the whole network. Only the settings that they depend on are in the cache's key."""
    return _margins(network, **margin_options(network, settings))


def has_margins(network: Network, settings: Settings) -> bool:
    return _margins.has(network, **margin_options(network, settings))


@cached(entries=6)
def _margins(network: Network, **options: Any) -> Margins:
    return shared_margins(network, **options)


def curves(fitted: Margins, settings: Settings) -> Fit:
    """The fit without bands, whatever the bootstrap size."""
    return _curves(fitted, replace(settings, bootstrap=0))


def has_curves(fitted: Margins, settings: Settings) -> bool:
    return _curves.has(fitted, replace(settings, bootstrap=0))


@cached(entries=24)
def banded(fitted: Margins, settings: Settings, *, progress: Progress | None = None) -> Fit:
    fit = curves(fitted, settings)  # cached first, for the pages that draw it while they wait
    return steps.fitted(fit.margins, settings, progress=progress)


@cached(entries=32)
def band_estimates(fitted: Margins, settings: Settings) -> pd.DataFrame:
    return closed_form.band_estimates(fitted, settings)


@cached(entries=32)
def typical_pair(fitted: Margins, settings: Settings) -> tuple[str, str]:
    return one_pair.typical_pair(fitted, settings)


@cached(entries=32)
def found(fitted: Margins, settings: Settings) -> list[Finding]:
    return findings(curves(fitted, settings))
