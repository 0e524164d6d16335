"""The report's HTML. Every function takes plain text and escapes it; only `document` takes HTML."""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
import plotly.io
from plotly.offline import get_plotlyjs

from tailcore.plots.theme import Plot

WIDTH = 680
"""Pixels. Figures are drawn once, to fit A4 and Letter, so that printing needs no redraw."""

_INK = "#1D2A30"
# The policy makes the browser itself refuse any request.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = f"""
@page {{ margin: 16mm 14mm;
  @bottom-right {{ content: counter(page); font: 9pt sans-serif; color: #5A686F }} }}
html {{ color-scheme: light; background: #fff; print-color-adjust: exact }}
body {{ max-width: {WIDTH}px; margin: 2.5rem auto; padding: 0 1rem; color: {_INK};
  font: 14px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere }}
h1 {{ font-size: 26px; line-height: 1.2; margin: 0 0 .4rem }}
h2 {{ font-size: 19px; margin: 2rem 0 .5rem; padding-bottom: .2rem; border-bottom: 2px solid #1F6F78 }}
h3 {{ font-size: 15px; margin: 1.4rem 0 .2rem }}
h2, h3, .aside:has(+ figure), .aside:has(+ .row) {{ break-after: avoid }}
p, ul {{ margin: .4rem 0 }} ul {{ padding-left: 1.2rem }} li {{ margin: .25rem 0 }}
.aside, figcaption {{ color: #5A686F; font-size: 12.5px }}
.alert {{ border: 1px solid #B7791F; border-left-width: 5px; background: #FFF8E6; padding: .45rem .7rem }}
figure {{ margin: .5rem 0 1rem; overflow-x: auto; overflow-y: hidden }}
figure, tr, li, pre, .alert {{ break-inside: avoid }}
.row {{ display: flex; margin-bottom: .4rem }}
table {{ border-collapse: collapse; width: 100%; margin: .6rem 0; font-size: 12px;
  overflow-wrap: break-word }}
th, td {{ padding: .2rem .4rem; text-align: left; vertical-align: top; border-bottom: 1px solid #DDE3E6 }}
.number {{ text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }}
th, th.number {{ border-bottom-color: {_INK}; vertical-align: bottom; white-space: normal }}
pre {{ font-size: 11.5px; background: #F4F6F7; padding: .6rem; white-space: pre-wrap }}
@media print {{ body {{ margin: 0 auto; padding: 0 }} figure {{ overflow: visible }} }}
"""
_DRAW = """
for (const spec of document.querySelectorAll('.plot > script')) {
  const {data, layout} = JSON.parse(spec.textContent);
  Plotly.newPlot(spec.parentNode, data, layout, {displayModeBar: false});
}
"""


def document(title: str, body: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        '<noscript><p class="alert">The figures need JavaScript. The text and tables do not.</p></noscript>\n'
        + "\n".join(body)
        + f"\n<script>{get_plotlyjs()}</script>\n<script>{_DRAW}</script>\n</body>\n</html>\n"
    )


def heading(text: str, rank: int = 2) -> str:
    return f"<h{rank}>{escape(text)}</h{rank}>"


def paragraph(text: str, kind: str = "") -> str:
    """`kind` is ``aside``, ``alert`` or nothing."""
    return f'<p class="{kind}">{escape(text)}</p>'


def preformatted(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def bullets(items: Iterable[str | tuple[str, str]]) -> str:
    """A list without repeats. A pair is a bold lead and its text."""
    lines = [
        escape(item) if isinstance(item, str) else f"<b>{escape(item[0])}</b> {escape(item[1])}"
        for item in dict.fromkeys(items)
    ]
    return "<ul>" + "".join(f"<li>{line}</li>" for line in lines) + "</ul>"


def table(rows: pd.DataFrame, titles: Mapping[str, str], formats: Mapping[str, str]) -> str:
    """The columns in `titles`. Those in `formats` are numbers, each with its format specification."""

    def cell(tag: str, column: str, text: str) -> str:
        return f'<{tag} class="{"number" if column in formats else ""}">{escape(text)}</{tag}>'

    lines = ["".join(cell("th", column, title) for column, title in titles.items())]
    for row in rows.to_dict("records"):
        texts = {c: "" if pd.isna(row[c]) else format(row[c], formats.get(c, "")) for c in titles}
        lines.append("".join(cell("td", column, text) for column, text in texts.items()))
    head, *body = (f"<tr>{line}</tr>" for line in lines)
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"


def figure(*plots: Plot, alt: str, caption: str = "", height: int | None = None) -> str:
    """One plot, or several side by side."""
    boxes = []
    for chart, _ in plots:
        font = {"color": _INK, "size": 11, "family": "system-ui, Helvetica, Arial, sans-serif"}
        chart.update_layout(width=WIDTH // len(plots), height=height or chart.layout.height, font=font)
        chart.update_annotations(font_size=10)
        # Inside a script element, only "<" can end the data early.
        spec = plotly.io.to_json(chart).replace("<", "\\u003c")
        size = f"width:{chart.layout.width}px;height:{chart.layout.height}px"
        boxes.append(
            f'<div class="plot" style="{size}"><script type="application/json">{spec}</script></div>'
        )
    row = f'<div class="row" role="img" aria-label="{escape(alt)}">{"".join(boxes)}</div>'
    return f"<figure>{row}<figcaption>{escape(caption)}</figcaption></figure>"
