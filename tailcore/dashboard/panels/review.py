"""The tabs of Network review, but for What if."""

import numpy as np
import pandas as pd
import streamlit as st

from tailcore.dashboard import display, inputs, state
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import partners
from tailcore.dashboard.panels.maps import show_map
from tailcore.dashboard.panels.picking import clickable_figure, rows_high
from tailcore.margins import Margins
from tailcore.plots import review as plots
from tailcore.plots.maps import Click, type_map, value_map
from tailcore.plots.theme import Plot
from tailcore.reviewing.closure import Closure
from tailcore.reviewing.comparison import compare_regions
from tailcore.reviewing.flags import Checks
from tailcore.reviewing.matrix import clustered
from tailcore.reviewing.record import Record
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording import stations as words
from tailcore.reviewing.wording import tables
from tailcore.settings import Settings
from tailcore.wording.phrases import counted

_MOST_CARDS = 6
_MOST_ROWS = 300  # of a table that wraps its names, which the browser draws whole
_ROWS_IN_SIGHT = 10


@cached(entries=4)
def _review(margins: Margins, settings: Settings, faint_regions: bool, limit: float | None) -> Review:
    return Review(margins, settings, faint_regions, limit)


def reviewed(view: View, *, faint_regions: bool = False, limit: float | None = None) -> Review:
    view.need_pair()
    events = "months" if view.network.daily is None else "days"
    margins = view.margins(covariates=(), events=events)  # a calm day's extreme is still one to catch
    return _review(margins, partners.relevant(view.settings), faint_regions, limit)


def _lead(sentence: str) -> None:
    st.markdown(display.escape(sentence))


def legend(colours: dict[str, str]) -> str:
    """Markdown for a map's legend. The names are of our own making."""
    dots = (f':color[●]{{foreground="{colour}"}}\u00a0' for colour in colours.values())
    return "\u2003".join(dot + name.replace(" ", "\u00a0") for dot, name in zip(dots, colours, strict=True))


def wrapped_table(numbers: pd.DataFrame, shown: pd.DataFrame, name: str, caption: str = "") -> None:
    """A table whose long names wrap, where a grid would cut them off on a phone."""
    if len(shown) > _MOST_ROWS:
        shown = pd.concat([shown.head(_MOST_ROWS // 2), shown.tail(_MOST_ROWS // 2)])
        caption += f" Only the first and last {_MOST_ROWS // 2} are shown."
    with st.container(key=f"table-{name}", gap="xsmall"):
        with st.container(height=440 if len(shown) > _ROWS_IN_SIGHT else "content", border=False):
            st.table(shown.map(display.escape), hide_index=True, border="horizontal")
        display.footer(numbers, name, caption)


def other_pollutants(view: View, found: Review, closure: Closure | None = None) -> None:
    """Their margins take a while, so the sentences come when the rest of the page is drawn."""
    if not view.network.others:
        return
    slot = st.empty()

    def draw() -> None:
        with slot, st.spinner("Judging the other pollutants…"):
            sentences = found.on_other_pollutants(closure)
        if sentences:
            slot.warning("  \n".join(map(display.escape, sentences)), icon=":material/science:")

    view.later(draw)


def stand_ins(view: View, found: Review) -> None:
    with st.spinner("Comparing the stations…"):
        network, table = found.network, found.remarked
    _lead(found.on_stand_ins())
    other_pollutants(view, found)
    if flags := int((table["flag"] != "").sum()):
        text = f"{counted(flags, 'station')} may look distinct only through a fault: see **To check**."
        st.warning(text, icon=":material/build:")
    shown = tables.stand_ins(table, view.labels)
    left, right = st.columns(2, gap="medium")
    with left:
        caption = f"The most replaceable first. Judged on {network.period} not used to choose the stand-in."
        wrapped_table(table, shown, "stand-ins", caption)
    if found.record is not None:
        chance = 1 - view.settings.level
        top = plots.strongest(table["caught"], chance)
        texts = [f"Stand-in: {name}\nCaught: {share}" for _, name, share in shown.to_numpy()]
        with right:
            show_map(
                value_map(table, table["caught"], chance, top, texts=texts),
                table,
                "replaceable",
                alt="Map of the share of each station's extremes that its stand-in catches",
                scale=("Distinct", f"Replaceable: {100 * top:.0f} in 100"),
            )
    st.caption(words.ONE_INPUT)
    display.notes(found.stand_in_notes)


def to_check(view: View, found: Review) -> None:
    flags, excluded = found.flags, view.settings.exclude or ()

    def exclude(*station_ids: str) -> None:
        state.update(exclude=(*(state.settings().exclude or ()), *station_ids))

    def card(place: int) -> None:
        station_id, detail = flags.loc[place, ["station_id", "detail"]]
        text, action = st.container(border=True).columns([5, 1], vertical_alignment="center")
        text.markdown(
            f"**{display.escape(view.labels[station_id])}**  \n{display.escape(detail)}", width="stretch"
        )
        help = "Leave this station out of every page."
        action.button("Exclude", f"exclude-{place}", help, exclude, (station_id,), width="stretch")

    _lead(found.on_flags())
    for place in flags.index[:_MOST_CARDS]:
        card(place)
    if len(flags) > _MOST_CARDS:
        with st.expander(f"{len(flags) - _MOST_CARDS} more"):
            for place in flags.index[_MOST_CARDS:]:
                card(place)
    if len(flags):
        display.footer(flags, "flags", words.NOT_PROOF)
    if excluded:
        with st.container(horizontal=True, vertical_alignment="center"):
            names = "; ".join(view.labels[station_id] for station_id in excluded)
            st.markdown(f"Excluded from every page: {display.escape(names)}.", width="stretch")
            st.button("Bring back", "include", on_click=lambda: state.update(exclude=None))
    if found.record is not None and found.checks is not None:
        _following(view, found.record, found.checks)
    display.notes(found.check_notes)


def _following(view: View, record: Record, checks: Checks) -> None:
    ids = record.stations["station_id"]
    by_id = {ids[flag.row]: flag for flag in checks.flags}
    offered = [*by_id, *(each for each in ids[checks.checked] if each not in by_id)]
    if offered:
        label, kept = "How a station follows its neighbours", inputs.kept("check", offered, offered[0])
        chosen = st.selectbox(
            label, offered, format_func=view.labels.__getitem__, filter_mode="contains", **kept
        )
        row = record.row(chosen)
        colour = view.colours[record.stations["type"][row]]
        each = "Each month's days" if record.events == "days" else "Twelve monthly maxima at a time"
        caption = f"{each}, against five neighbours. 1 is in step, and 0 is no link."
        if chosen in by_id:
            caption += " The flagged period is shaded."
        display.figure(
            *plots.history_figure(checks.history(row), by_id.get(chosen), colour, record.events),
            "following",
            alt="The station's correlation with its neighbours over time, beside what is expected",
            caption=caption,
        )


def regions_and_pairs(view: View, found: Review) -> None:
    estimates = found.estimates
    _regions(view, found)
    _pairs(view, found)
    display.notes(estimates.notes)


def _regions(view: View, found: Review) -> None:
    st.markdown(display.escape(found.on_regions()), help=words.REGION)
    if view.settings.station_ids is not None:
        st.button("Use all stations", on_click=lambda: state.update(station_ids=None))
    faint = found.regions.outcome == "faint"
    if faint and st.toggle("Show the faint groups", **inputs.kept("faint", (False, True), False)):
        found = reviewed(view, faint_regions=True)
    if found.regions.label.any():
        _found_regions(view, found, faint)


def _found_regions(view: View, found: Review, faint: bool) -> None:
    stations, label, table = found.estimates.record.stations, found.regions.label, found.region_table
    colours = plots.region_colours(len(table), faint)
    names = pd.Series([words.region_name(number, faint) for number in label])
    numbers = table["region"].tolist()
    name_of = {number: words.region_name(number, faint) for number in np.unique(label).tolist()}

    def pick(click: Click) -> None:
        number = label[found.estimates.record.row(click.station_id)] if click.station_id else 0
        if number:
            st.session_state["region"] = int(number)

    left, right = st.columns([5, 4], gap="medium")
    with left:
        show_map(
            type_map(stations.assign(type=names), colours),
            stations.assign(region=label, stays=found.regions.stays),
            "regions",
            alt="Map of the stations, coloured by region",
            caption=legend({name: colour for name, colour in colours.items() if (names == name).any()}),
            on_click=pick,
        )
    with right:
        shown = tables.regions(table, view.labels, faint)
        display.table(table, "region-list", shown=shown, height=rows_high(len(table), 320))
        first = st.selectbox(
            "Choose one", numbers, format_func=name_of.__getitem__, **inputs.kept("region", numbers, 1)
        )
        members = tuple(stations["station_id"][label == first])
        st.button(
            f"Use only these {len(members)} stations",
            "use-region",
            "On every page.",
            lambda: state.update(station_ids=members),
        )
        others = [number for number in (*numbers, 0) if number != first and number in name_of]
        kept = inputs.kept("against", others, others[0])
        second = st.selectbox("Compare it with", others, format_func=name_of.__getitem__, **kept)
    compared, lead = compare_regions(found.estimates, label, first, second)
    _lead(words.region_lead(name_of[first], name_of[second], tuple(lead), found.margins.events))
    display.figure(
        *plots.comparison_figure(compared, {"first": name_of[first], "second": name_of[second]}, colours),
        "region-comparison",
        alt="Extremes shared against distance, within each of two regions and between them",
        caption="Counted in bands of distance, with 95% intervals. The borders were drawn on these data, so "
        "the gap to *between them* looks a little wider than it is.",
    )


def _pairs(view: View, found: Review) -> None:
    estimates, record = found.estimates, found.estimates.record
    ids, whole = record.stations["station_id"].tolist(), not record.links.near_only
    if not whole:
        st.caption(display.escape(record.notes[-1]))
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    kept = inputs.kept("pairs_of", ids, ids[record.links.a[estimates.columns["chi"].argmax()]])
    chosen = left.selectbox(
        "Who shares extremes with", ids, format_func=view.labels.__getitem__, filter_mode="contains", **kept
    )
    if whole and len(ids) > plots.NAMED_UP_TO:
        whole = right.toggle(
            f"Matrix of all {len(ids):,} stations", **inputs.kept("whole", (False, True), False)
        )
    near = [chosen, *estimates.partners(chosen)["station_id"].head(plots.NAMED_UP_TO // 2)]
    chi = clustered(estimates, None if whole else near)
    left, right = st.columns(2, gap="medium")
    with left:
        partners.partner_map(estimates, chosen, "pairs_of")
    with right:
        which = "Every pair" if whole else f"The station and its {len(near) - 1} strongest partners"
        clickable_figure(
            Plot(plots.matrix_figure(chi, view.labels, record.chance, chosen), estimates.table()),
            "pairs",
            lambda place: st.session_state.update(pairs_of=chi.index[place]),
            alt="Matrix of how often each two stations share their extremes, in clustered order",
            caption=f"{which}: extremes shared, in 100. Like stations stand together, and columns follow "
            "the rows. Click the diagonal to choose a station.",
        )
    partners.partner_table(view, estimates, chosen)
