"""Names what an analysis compares: the pollutant, and the statistic that its values are."""

from tailcore.network.network import Network
from tailcore.network.wording import compared, values_of


def analysed(network: Network, events: str, with_pollutant: str | None = None) -> str:
    """Such as "Daily means of PM10", or "Monthly maxima of hourly NO2"."""
    sides = dict.fromkeys([network, network.of(with_pollutant)])
    return compared(
        events, [values_of(side.pollutant, side.daily_statistic, _frequency(side, events)) for side in sides]
    )


def _frequency(network: Network, events: str) -> str | None:
    """That of the values which are compared, or of which the monthly maxima are taken."""
    if events == "days":
        return "daily"
    # Maxima that were taken from daily means count hours too, but no hour stands out above them.
    if network.daily is not None and network.daily_statistic in ("mean", "max8h"):
        return "daily" if network.maxima["value"].max() == network.daily["value"].max() else network.frequency
    return network.frequency
