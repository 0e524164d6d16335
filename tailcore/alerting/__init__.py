"""Alert rules: each station's days above a limit, and how often a zone meets a rule at each year's levels."""

from tailcore.alerting.assess import alerts
from tailcore.alerting.result import Alerts

__all__ = ["Alerts", "alerts"]
