"""Stored networks and their margins, made once for all the tests that only read them."""

from functools import cache

import tailcore as tc
from tailcore.margins.fit import MARGIN_OPTIONS


def load(source, *, pollutant=None, statistic=None):
    """A built-in example, or a folder that no test writes to."""
    return _load(source, pollutant, statistic)


def margins_of(source, **options):
    return fit_margins(load(source), **options)


def fit_margins(network, *, executor=None, **options):
    """Defaults count the same whether they are spelled out or not."""
    return _fit_margins(network, tc.Settings(**options), executor)


@cache
def _load(source, pollutant, statistic):
    return tc.load(source, pollutant=pollutant, statistic=statistic)


@cache
def _fit_margins(network, settings, executor):
    options = {name: getattr(settings, name) for name in MARGIN_OPTIONS}
    return tc.fit_margins(network, **options, executor=executor)
