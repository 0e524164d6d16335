"""The one route to margins that pages, report and analyses have in common."""

from typing import Any

from tailcore.margins.fit import fit_margins
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.network import Network


def shared_margins(
    network: Network, *, pollutant: str | None, statistic: str | None, **options: Any
) -> Margins:
    """As `fit_margins` with all of `MARGIN_OPTIONS`. Margins still in use are not fitted again."""
    return _fitted(network.of(pollutant).with_statistic(statistic), tuple(sorted(options.items())))


@remembered(kept=0)
def _fitted(network: Network, options: tuple[tuple[str, Any], ...]) -> Margins:
    return fit_margins(network, **dict(options))
