"""Computes what the overview shows while the first browser loads. Early visitors share the results."""

from contextlib import suppress
from dataclasses import replace

from tailcore.dashboard import datasets, results
from tailcore.errors import TailcoreError
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import colours_for


def overview() -> None:
    """The page will meet the same errors, and show them."""
    network, settings = datasets.network(datasets.launch.name), datasets.launch.settings
    # The map comes first: the browser takes as long to load plotly for it as the fits take.
    with suppress(TailcoreError):
        static_map(network.stations, colours_for(network.stations, settings), legend_beside=True)
    with suppress(TailcoreError):
        margins = results.margins_for(network, settings)
        wanted = [replace(settings, **changes) for changes in results.pooled(settings)]
        for variant in wanted:
            results.banded(margins, variant)
        results.found(margins, wanted[0])
