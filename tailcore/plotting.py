"""The one seam through which a result's ``plot()`` reaches `tailcore.plots`, a later layer.

The figures are imported on first use, so fitting never loads plotly.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailcore.plots.fits import alerts_plot, curves_plot, network_plot, regression_plot

__all__ = ["alerts_plot", "curves_plot", "network_plot", "regression_plot"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tailcore.plots import fits

    return getattr(fits, name)
