"""The figures behind ``plot()`` on a result, for notebooks."""

import plotly.graph_objects as go

from tailcore.alerting.result import Alerts
from tailcore.checks import check_choice
from tailcore.dependence.curves import Curves
from tailcore.dependence.fit import Fit
from tailcore.diagnostics import regression as checks
from tailcore.diagnostics.qq import exponential_qq
from tailcore.errors import FitError
from tailcore.plots import dependence, regression
from tailcore.plots.alerts import alerts_figure
from tailcore.plots.diagnostics import qq_figure
from tailcore.plots.theme import GREY, type_colours
from tailcore.regression import Regression


def network_plot(fit: Fit, kind: str = "distance") -> go.Figure:
    """Dependence against ``distance`` or ``year``, their ``surface``, or the ``qq`` plot."""
    check_choice("kind", kind, ("distance", "year", "surface", "qq"))
    if kind == "qq":
        figure = qq_figure(exponential_qq(fit, checks.REPLICATES), type_colours(fit.types)).figure
        return _labelled(_on_white(figure), fit.margins.network.simulated)
    return curves_plot(fit, kind, fit.margins.network.simulated)


def curves_plot(fit: Curves, kind: str, simulated: bool) -> go.Figure:
    return _labelled(_curves(fit, kind), simulated)


def _curves(fit: Curves, kind: str) -> go.Figure:
    check_choice("kind", kind, ("distance", "year", "surface"))
    colours = type_colours(fit.types)
    if fit.model != "full":
        if kind != "distance":
            raise FitError(f"The {fit.model} model does not change with the year, so it has no {kind} plot.")
        return _on_white(dependence.distance_figure(fit, colours).figure)
    if kind == "surface":
        return _on_white(dependence.surface_figure(fit).figure)
    years = dependence.typical_years(fit) if kind == "distance" else None
    return _on_white(dependence.sections_figure(fit, colours, years=years).figure)


def regression_plot(fit: Regression, kind: str = "effects") -> go.Figure:
    """See `Regression.plot`."""
    check_choice("kind", kind, ("effects", "threshold", "qq"))
    if kind == "threshold":
        return _on_white(regression.threshold_figure(fit, checks.by_level(fit), fit.tally.regime).figure)
    plot = (
        regression.residual_figure(checks.exponential_qq(fit))
        if kind == "qq"
        else regression.effects_figure(fit)
    )
    return _on_white(plot.figure)


def alerts_plot(alerts: Alerts, zone: str) -> go.Figure:
    """See `Alerts.plot`."""
    return _labelled(alerts_figure(alerts, zone).figure, alerts.simulated)


def _labelled(figure: go.Figure, simulated: bool) -> go.Figure:
    if simulated:
        corner = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "bottom"}
        figure.add_annotation(
            text="Simulated data", showarrow=False, yshift=14, font={"color": GREY}, **corner
        )
    return figure


def _on_white(figure: go.Figure) -> go.Figure:
    """A notebook does not colour a figure's text to suit its theme, as the dashboard does."""
    return figure.update_layout(paper_bgcolor="white")
