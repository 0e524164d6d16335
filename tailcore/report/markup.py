"""The report's HTML. Functions take plain text and escape it; only those that arrange parts take HTML."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import plotly.io
from plotly.offline import get_plotlyjs

from tailcore.plots.theme import Plot

WIDTH = 680
"""Pixels. Figures are drawn once, to fit the paper, so that printing needs no redraw."""
HALF_WIDTH = WIDTH // 2
SHEET_HEIGHT = 1012
"""Pixels of A4 within its margins, less a few for rounding."""

_BELOW_AXIS = 40  # pixels for ticks and a title
_INK = "#1D2A30"
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tailcore.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


class Chart(NamedTuple):
    plot: Plot
    caption: str


def _part(macro: str, *arguments: Any) -> str:
    return str(getattr(_TEMPLATES.get_template("parts.html").module, macro)(*arguments))


def document(title: str, body: Iterable[str]) -> str:
    page = _TEMPLATES.get_template("page.html")
    return page.render(
        title=title, body=body, width=WIDTH, sheet_height=SHEET_HEIGHT, ink=_INK, plotly=get_plotlyjs()
    )


def heading(text: str, rank: int = 2, note: str = "") -> str:
    """A `note` stands at its right, in small type."""
    return _part("heading", text, rank, note)


def paragraph(text: str, kind: str = "") -> str:
    """`kind` is ``aside``, ``alert`` or nothing."""
    return _part("paragraph", text, kind)


def led(lead: str, text: str) -> str:
    """A paragraph whose first sentence is bold."""
    return _part("led", lead, text)


def block(parts: Iterable[str], kind: str) -> str:
    return _part("block_of", parts, kind)


def beside(text: Iterable[str], chart: Chart, height: int) -> str:
    """HTML on the left, and a chart on the right."""
    drawn = figure(chart.plot, alt=chart.caption, caption=chart.caption, height=height, width=HALF_WIDTH)
    return block([block(text, "text"), drawn], "row")


def preformatted(text: str) -> str:
    return _part("preformatted", text)


def bullets(items: Iterable[str | tuple[str, str]]) -> str:
    """A list without repeats. A pair is a bold lead and its text."""
    return _part("bullets", dict.fromkeys(items))


def finding(topic: str, text: str, cautions: Iterable[str], *, supported: bool, lead: bool = False) -> str:
    """One finding with its mark and its cautions. The `lead` one stands out."""
    return _part("finding", topic, text, cautions, supported, lead)


def table(rows: pd.DataFrame, titles: Mapping[str, str], formats: Mapping[str, str]) -> str:
    """The columns in `titles`. Those in `formats` are numbers, each with its format specification."""
    formats = {c: re.sub(r"^(\+?)(?=.*f$)", r"\1z", spec) for c, spec in formats.items()}  # never -0.00
    texts = [
        {c: "" if pd.isna(row[c]) else format(row[c], formats.get(c, "")) for c in titles}
        for row in rows.to_dict("records")
    ]
    return _part("table", titles, texts, formats)


def whole_table(shown: pd.DataFrame) -> str:
    """A table whose columns are named for a reader already."""
    return table(shown, {name: name for name in shown}, dict.fromkeys(shown.select_dtypes("number"), "g"))


def charts(*shown: Chart, height: int = 240) -> str:
    """Side by side, each over its own caption."""
    width = WIDTH // len(shown)
    return block(
        (figure(plot, alt=text, caption=text, height=height, width=width) for plot, text in shown), "row"
    )


def figure(*plots: Plot, alt: str, caption: str = "", height: int | None = None, width: int = WIDTH) -> str:
    """One plot, or several side by side. In the brief, `height` is the least: it grows to fill the sheet."""
    boxes = []
    for chart, _ in plots:
        font = {"color": _INK, "size": 11, "family": "system-ui, Helvetica, Arial, sans-serif"}
        chart.update_layout(width=width // len(plots), height=height or chart.layout.height, font=font)
        chart.update_layout(legend_font_size=10, legend_tracegroupgap=0)
        if chart.layout.xaxis.title.text:
            chart.update_layout(margin_b=_BELOW_AXIS)
        elif chart.layout.xaxis.visible is not False and chart.layout.xaxis.side != "top":
            chart.update_layout(margin_b=_BELOW_AXIS // 2)
        for update_axes in (chart.update_xaxes, chart.update_yaxes):
            update_axes(title_font_size=11, title_standoff=6, tickfont_size=10)
        chart.update_annotations(font_size=10)
        boxes.append((chart.layout.width, chart.layout.height, plotly.io.to_json(chart)))
    return _part("figure", boxes, alt, caption)
