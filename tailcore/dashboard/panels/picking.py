"""A figure whose points can be clicked."""

from collections.abc import Callable

from tailcore.dashboard import display
from tailcore.plots.theme import Plot


def clickable_figure(
    plot: Plot, name: str, on_click: Callable[[int], None], *, alt: str, caption: str
) -> None:
    """Like `display.figure`. `on_click` is a callback, and gets the point's place in its trace."""
    display.figure(
        *plot, name, alt=alt, caption=caption, on_click=lambda point: on_click(point["point_index"])
    )


def rows_high(rows: int, most: int = 460) -> int:
    """The height in pixels of a table with so many rows."""
    return min(most, 38 + 35 * rows)
