"""The figures of the paper's simulation study, from rows of `Study.curves`."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from tailcore.plots.curves import AXIS_TITLES, add_curve
from tailcore.plots.theme import GREY, OVER_PANELS, SERIES, Plot, new_panels, panel
from tailcore.study.run import DUMMY_CASES
from tailcore.wording.phrases import SYMBOLS

_COVARIATE = "Covariate t"
_LABELS = {"inverted-logistic": "Inverted logistic"} | {
    case: f"Dummy level {level}" for level, case in enumerate(DUMMY_CASES, 1)
}


def recovery_figure(curves: pd.DataFrame, panels: str = "method", colours: str = "case") -> Plot:
    """The mean estimate and the middle 95% of estimates at one level, against the truth."""
    y_title = AXIS_TITLES[curves["coefficient"].iloc[0]]
    figure = _panels(curves[panels], y_title)
    for index, (_, part) in enumerate(curves.groupby(panels, sort=False)):
        for (name, rows), colour in zip(part.groupby(colours, sort=False), cycle(SERIES)):
            table = rows.assign(estimate=rows["mean"])
            add_curve(figure, table, "t", name=_label(name), colour=colour, legend=not index, **panel(index))
        true = rows[["t"]].assign(estimate=rows["truth"])
        add_curve(figure, true, "t", name="Truth", colour=GREY, dash="dash", legend=not index, **panel(index))
    if curves["coefficient"].iloc[0] == "theta":
        figure.update_yaxes(autorange="reversed")  # stronger is up
    return Plot(figure, curves)


def error_figure(curves: pd.DataFrame, panels: str = "method") -> Plot:
    """The root mean squared error along the covariate, a line for each level."""
    y_title = f"Error of {SYMBOLS[curves['coefficient'].iloc[0]]} (RMSE)"
    figure = _panels(curves[panels], y_title)
    for index, (_, part) in enumerate(curves.groupby(panels, sort=False)):
        for (level, rows), colour in zip(part.groupby("level"), cycle(SERIES)):
            table, name = rows[["t"]].assign(estimate=rows["rmse"]), f"Level {100 * level:g}%"
            add_curve(figure, table, "t", name=name, colour=colour, legend=not index, **panel(index))
    return Plot(figure.update_yaxes(rangemode="tozero"), curves)


def _panels(names: pd.Series, y_title: str) -> go.Figure:
    figure = new_panels([_label(name) for name in names.unique()], _COVARIATE, y_title, height=360)
    figure.layout.margin = {"l": 72, "r": 16, "b": 64, "t": OVER_PANELS}
    return figure


def _label(name: str) -> str:
    return _LABELS.get(name) or name.capitalize()
