"""The look of every figure. Each colour is readable on both a light and a dark page."""

import html
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from tailcore.network.selection import grouped
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.settings import Settings

# After Okabe and Ito's palette for colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, GOLD = "#2580C8", "#E06A14", "#12A07A", "#CC79A7", "#56B4E9", "#C9A400"
GREY = "#7F8C93"
"""For reference lines, and whatever stays in the background."""
ACCENT = "#D1437B"
"""For extreme months and other highlights. It is no station type's colour."""
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, GOLD)
NOT_TYPES = ("#7C5CE6", "#B8930A", "#DB4FC0", "#8C6248")
"""For curves of pollutants, years or distances, which must not pass for the usual station types."""
HALO = ", ".join(["0 0 3px Canvas"] * 4)
"""A text shadow in the page's own colour, light or dark, which clears the grid lines behind a label."""
STRENGTH = (
    "rgba(70,150,220,0.14)",
    "rgba(70,140,230,0.42)",
    "rgba(150,115,240,0.68)",
    "rgba(225,80,190,0.88)",
    "rgba(255,84,40,1)",
)
"""A scale from weak to strong dependence. The page shows through its weak end, so it follows the theme:
strong is the darkest on a light page, and the brightest on a dark one."""

_FIXED = {"background": BLUE, "traffic": ORANGE, "industrial": GREEN, MIXED: "#9467BD", SAME_STATION: ACCENT}
_GRID = "rgba(127,140,147,0.18)"
_AXIS = {"gridcolor": _GRID, "linecolor": _GRID, "zeroline": False, "automargin": True}
# Text and page colours are left to the page, so one figure serves both themes.
_TEMPLATE = {"layout": {"xaxis": _AXIS, "yaxis": _AXIS, "colorway": SERIES}}
_CLEAR = "rgba(0,0,0,0)"
# Pixels for an axis with a title, and for a legend of one line. A margin still grows to fit what it holds,
# but the browser then draws the whole figure again.
_LEFT, _BOTTOM, _TOP = 68, 60, 42
OVER_PANELS = 70
"""The top margin of panels that have a legend."""


class Plot(NamedTuple):
    """A figure, and the numbers it shows."""

    figure: go.Figure
    numbers: pd.DataFrame


def type_colours(types: Iterable[str]) -> dict[str, str]:
    """A colour for each type. Pass all of a network's types, so that a selection does not move them."""
    others = sorted(set(types) - set(_FIXED))
    return _FIXED | dict(zip(others, cycle((PINK, GOLD, SKY, "#A0714F", GREY))))


def colours_for(stations: pd.DataFrame, settings: Settings) -> dict[str, str]:
    """`type_colours`, and under ``group_by`` a colour for each group, at first one that no usual type has."""
    groups = (
        sorted(set(grouped(stations, settings)["type"].dropna()) - set(_FIXED)) if settings.group_by else []
    )
    palette = cycle(("#9467BD", GOLD, PINK, SKY, "#A0714F", GREEN, BLUE, ORANGE))
    return type_colours(stations["type"].unique()) | dict(zip(groups, palette, strict=False))


def rgb(colour: str) -> list[int]:
    """Red, green and blue of a ``#RRGGBB`` or ``rgba(…)`` colour."""
    return rgba(colour)[:3]


def rgba(colour: str) -> list[int]:
    """The same and the opacity, each from 0 to 255, as a deck takes them."""
    if colour.startswith("#"):
        return [*bytes.fromhex(colour[1:]), 255]
    *parts, opacity = colour.removeprefix("rgba(").removesuffix(")").split(",")
    return [*map(int, parts), round(255 * float(opacity))]


def faint(colour: str, opacity: float = 0.16) -> str:
    return "rgba({},{},{},{})".format(*rgb(colour), opacity)


def plain(text: object) -> str:
    """Users' text for a plotly title, legend or tooltip, where tags and ``%{…}`` would act."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def station_label(station_id: str, name: object) -> str:
    """Plain text that tells a station from any other, even one of the same name."""
    return f"{name} · {station_id}" if isinstance(name, str) and name not in ("", station_id) else station_id


def station_labels(stations: pd.DataFrame) -> dict[str, str]:
    """Each station's `station_label`, by its id."""
    ids, names = (stations[column].tolist() for column in ("station_id", "name"))
    return {id_: station_label(id_, name) for id_, name in zip(ids, names, strict=True)}


def new_figure(x_title: str = "", y_title: str = "", *, height: int = 340) -> go.Figure:
    """An empty figure in the house style."""
    axes = {"xaxis": {"title": {"text": x_title}}, "yaxis": {"title": {"text": y_title}}}
    layout = _layout(height) | axes
    if x_title and y_title:
        layout["margin"] |= {"l": _LEFT, "b": _BOTTOM, "t": _TOP}
    return go.Figure(layout=layout)


def new_panels(
    titles: Sequence[str],
    x_title: str = "",
    y_title: str = "",
    *,
    columns: int = 3,
    height: int = 320,
    shared: bool = True,
) -> go.Figure:
    """A grid of panels, `height` to a row. Draw in one with ``**panel(index)``."""
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    gap_x, gap_y = (0.03, 62 / (height * rows)) if shared else (0.06, 105 / (height * rows))
    wide, tall = (1 + gap_x) / columns, (1 + gap_y) / rows
    layout = _layout(height * rows)
    layout["legend"] |= {"y": 1 + 30 / (height * rows - 100)}
    layout["margin"] |= {"t": 28} | ({"l": _LEFT} if y_title else {}) | ({"b": _BOTTOM} if x_title else {})
    layout["annotations"] = []
    for index, title in enumerate(titles):
        row, column = divmod(index, columns)
        x, y = panel(index).values()
        left, top = column * wide, 1 - row * tall
        layout["xaxis" + x[1:]] = {
            "domain": [left, min(1, left + wide - gap_x)],
            "anchor": y,
            "matches": "x" if index and shared else None,
            "title": {"text": x_title if index + columns >= len(titles) else ""},
        }
        layout["yaxis" + y[1:]] = {
            "domain": [max(0, top - tall + gap_y), top],
            "anchor": x,
            "matches": "y" if index and shared else None,
            "showticklabels": not (column and shared),
            "title": {"text": "" if column else y_title},
        }
        layout["annotations"].append(panel_title(title, index))
    return go.Figure(layout=layout)


def panel(index: int) -> dict[str, Any]:
    """The arguments that put a trace in a panel, counted from 0."""
    number = str(index + 1) if index else ""
    return {"xaxis": "x" + number, "yaxis": "y" + number}


def panel_title(title: str, index: int) -> dict[str, Any]:
    """An annotation above a panel."""
    x, y = panel(index).values()
    place = {"x": 0, "y": 1, "xref": f"{x} domain", "yref": f"{y} domain", "xanchor": "left"}
    return place | {"text": f"<b>{plain(title)}</b>", "yanchor": "bottom", "showarrow": False}


def _layout(height: int) -> dict[str, Any]:
    return {
        "template": _TEMPLATE,
        "height": height,
        "font": {"size": 13},
        "margin": {"l": 8, "r": 8, "t": 32, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "bgcolor": _CLEAR,
            "font": {"size": 12},
        },
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "hoverlabel": {"namelength": -1},
    }
