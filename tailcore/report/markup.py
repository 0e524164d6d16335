"""The report's HTML. Every function takes plain text and escapes it; only `document` takes HTML."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import jinja2
import pandas as pd
import plotly.io
from plotly.offline import get_plotlyjs

from tailcore.plots.theme import Plot

WIDTH = 680
"""Pixels. Figures are drawn once, to fit A4 and Letter, so that printing needs no redraw."""

_INK = "#1D2A30"
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("tailcore.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def _part(macro: str, *arguments: Any) -> str:
    return str(getattr(_TEMPLATES.get_template("parts.html").module, macro)(*arguments))


def document(title: str, body: Iterable[str]) -> str:
    page = _TEMPLATES.get_template("page.html")
    return page.render(title=title, body=body, width=WIDTH, ink=_INK, plotly=get_plotlyjs())


def heading(text: str, rank: int = 2) -> str:
    return _part("heading", text, rank)


def paragraph(text: str, kind: str = "") -> str:
    """`kind` is ``aside``, ``alert`` or nothing."""
    return _part("paragraph", text, kind)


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


def figure(*plots: Plot, alt: str, caption: str = "", height: int | None = None) -> str:
    """One plot, or several side by side."""
    boxes = []
    for chart, _ in plots:
        font = {"color": _INK, "size": 11, "family": "system-ui, Helvetica, Arial, sans-serif"}
        chart.update_layout(width=WIDTH // len(plots), height=height or chart.layout.height, font=font)
        chart.update_annotations(font_size=10)
        boxes.append((chart.layout.width, chart.layout.height, plotly.io.to_json(chart)))
    return _part("figure", boxes, alt, caption)
