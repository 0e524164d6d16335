"""The tabs of Network review."""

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
from tailcore.plots.theme import ACCENT, GREY, Plot
from tailcore.reviewing.comparison import compare_regions
from tailcore.reviewing.matrix import clustered
from tailcore.reviewing.stand_ins import closing
from tailcore.reviewing.station_review import Review
from tailcore.settings import Settings
from tailcore.wording import review as words
from tailcore.wording import review_tables as tables
from tailcore.wording.phrases import counted

_MOST_CARDS = 6
_RIVALS_AT_ONCE = 300  # stations; with more, the other ways to choose are worked out when asked for
_NAME = st.column_config.TextColumn(width=170)
_NAMES = dict.fromkeys(["Station", "Best stand-in"], _NAME)


@cached(entries=4)
def _review(margins: Margins, settings: Settings, faint_regions: bool) -> Review:
    return Review(partners.pair_estimates(margins, settings), faint_regions)


def reviewed(view: View, *, faint_regions: bool = False) -> Review:
    view.need_pair()
    margins = view.margins(covariates=())  # a calm day's extreme is still one to catch
    with st.spinner("Comparing every pair of stations…"):
        return _review(margins, partners.relevant(view.settings), faint_regions)


def _lead(sentence: str) -> None:
    st.markdown(display.escape(sentence))


def legend(colours: dict[str, str]) -> str:
    """Markdown for a map's legend. The names are of our own making."""
    dots = (f':color[●]{{foreground="{colour}"}}\u00a0' for colour in colours.values())
    return "\u2003".join(dot + name.replace(" ", "\u00a0") for dot, name in zip(dots, colours, strict=True))


def stand_ins(view: View, found: Review) -> None:
    record, table = found.estimates.record, found.ranking
    _lead(found.on_stand_ins())
    if flags := len(found.checks.flags):
        text = f"{counted(flags, 'station')} may look distinct only through a fault: see **To check**."
        st.warning(text, icon=":material/build:")
    shown = tables.stand_ins(table, view.labels)
    display.table(
        found.ranking,
        "stand-ins",
        shown=shown,
        caption=f"From the most replaceable to the most distinct, with 95% intervals. *Caught* counts the "
        f"station's extreme {record.events} on which its stand-in was extreme too, in {record.period} that "
        "were not used to choose it.",
        height=rows_high(len(table), 390),
        column_config=_NAMES,
    )
    left, right = st.columns([5, 4], gap="medium")
    with left:
        top = plots.strongest(table["caught"], record.chance)
        texts = [
            f"Stand-in: {name}\nCaught: {share or 'not judged'}"
            for share, name in shown.iloc[:, 1:3].to_numpy()
        ]
        show_map(
            value_map(table, table["caught"], record.chance, top, texts=texts),
            table,
            "replaceable",
            alt="Map of the share of each station's extremes that its stand-in catches",
            scale=("Distinct", f"Replaceable: {100 * top:.0f} in 100"),
        )
    with right:
        label, quick = "Would a simpler choice do as well?", len(table) <= _RIVALS_AT_ONCE
        if (folded := st.expander(label, quick, key="rivals", on_change="rerun")).open:
            with folded:
                caption = "All stations' extremes together, judged in the same way."
                display.table(found.rivals, "ways", shown=tables.rivals(found.rivals), caption=caption)
        st.container(border=True).markdown(words.ONE_INPUT)


def what_if(view: View, found: Review) -> None:
    record, ids = found.estimates.record, found.ranking["station_id"].tolist()

    def tick(click: Click) -> None:
        ticked = st.session_state["close"]
        others = [each for each in ticked if each != click.station_id]
        st.session_state["close"] = others if others != ticked else [*ticked, click.station_id]

    closed = st.multiselect(
        "Stations to close, the most replaceable first",
        ids,
        format_func=view.labels.__getitem__,
        placeholder="Choose here, or click the map",
        filter_mode="contains",
        **inputs.kept("close", ids, []),
    )
    left, right = st.columns([5, 4], gap="medium")
    with left, display.sentences():
        if closed:
            closure = closing(found.estimates, closed)
            _lead(closure.summary(record.events))
            caption = (
                "Listening to more stations catches more, and raises more false alarms. Those a year "
                "are for each closed station."
            )
            display.table(closure.rules, "closure", shown=tables.rules(closure.rules), caption=caption)
            shown, height = (
                tables.stand_ins(closure.stations, view.labels).iloc[:, :3],
                rows_high(len(closed), 250),
            )
            display.table(closure.stations, "closed", shown=shown, height=height, column_config=_NAMES)
            for note in closure.notes:
                st.caption(display.escape(note))
        else:
            st.markdown(
                f"Choose stations to see how many of their extreme {record.events} the rest would still flag."
            )
    left.container(border=True).markdown(words.ONE_INPUT)
    with right:
        colours = {"Closed": ACCENT, "Kept": GREY}
        fate = record.stations["station_id"].isin(closed).map({True: "Closed", False: "Kept"})
        show_map(
            type_map(record.stations.assign(type=fate), colours, chosen=closed or None),
            record.stations.assign(closed=fate == "Closed"),
            "closing",
            alt="Map of the stations to close and to keep",
            caption=f"{legend(colours)}\u2003Click a station to close or keep it.",
            on_click=tick,
        )


def to_check(view: View, found: Review) -> None:
    record, flags, excluded = found.estimates.record, found.checks.flags, view.settings.exclude or ()
    ids = record.stations["station_id"]
    by_id = {ids[flag.row]: flag for flag in flags}

    def exclude(*station_ids: str) -> None:
        state.update(exclude=(*(state.settings().exclude or ()), *station_ids))

    def card(station_id: str) -> None:
        text, action = st.container(border=True).columns([5, 1], vertical_alignment="center")
        with text:
            detail = words.flag_detail(*by_id[station_id][1:6])
            st.markdown(
                f"**{display.escape(view.labels[station_id])}**  \n{display.escape(detail)}", width="stretch"
            )
            key, help = f"exclude-{by_id[station_id].row}", "Leave this station out of every page."
            action.button("Exclude", key, help, exclude, (station_id,), width="stretch")

    _lead(found.on_flags())
    for station_id in list(by_id)[:_MOST_CARDS]:
        card(station_id)
    if len(flags) > _MOST_CARDS:
        with st.expander(f"{len(flags) - _MOST_CARDS} more"):
            for station_id in list(by_id)[_MOST_CARDS:]:
                card(station_id)
    if flags:
        numbers = found.ranking[found.ranking["flag"] != ""][
            ["station_id", "name", "flag", "flag_from", "flag_to"]
        ]
        display.footer(numbers, "flags", words.NOT_PROOF)
    if excluded:
        with st.container(horizontal=True, vertical_alignment="center"):
            names = "; ".join(view.labels[station_id] for station_id in excluded)
            st.markdown(f"Excluded from every page: {display.escape(names)}.", width="stretch")
            st.button("Bring back", "include", on_click=lambda: state.update(exclude=None))
    offered = [*by_id, *(each for each in ids[found.checks.checked] if each not in by_id)]
    if offered:
        label, kept = "How a station follows its neighbours", inputs.kept("check", offered, offered[0])
        chosen = st.selectbox(
            label, offered, format_func=view.labels.__getitem__, filter_mode="contains", **kept
        )
        row = record.row(chosen)
        colour = view.colours[record.stations["type"][row]]
        each = "Each month's days" if record.events == "days" else "Twelve monthly maxima at a time"
        display.figure(
            *plots.history_figure(found.checks.history(row), by_id.get(chosen), colour, record.events),
            "following",
            alt="The station's correlation with its neighbours over time, beside what is expected",
            caption=f"{each}, against five neighbours. 1 is in step, and 0 is no link."
            + " The flagged period is shaded." * (chosen in by_id),
        )


def regions(view: View, found: Review) -> None:
    _lead(found.on_regions())
    if view.settings.station_ids is not None:
        st.button("Use all stations", on_click=lambda: state.update(station_ids=None))
    faint = found.regions.outcome == "faint"
    if faint and st.toggle("Show the faint groups", **inputs.kept("faint", (False, True), False)):
        found = reviewed(view, faint_regions=True)
    if found.regions.label.any():
        _found_regions(view, found, faint)
    with st.expander("What counts as a region"):
        st.markdown(
            "Near stations always share more extremes than far ones, so any network can be cut into "
            "clusters of towns. A region is more than that: pairs that cross its border share clearly fewer "
            "extremes than pairs *equally far apart* within it. Borders are drawn on half the record and "
            "tested on the other half. *Stability* is how much of a region comes back when the record is "
            "resampled, from 0 to 1."
        )


def _found_regions(view: View, found: Review, faint: bool) -> None:
    stations, label, table = found.estimates.record.stations, found.regions.label, found.region_table
    colours = plots.region_colours(len(table), faint)
    names = pd.Series([words.region_name(number, faint) for number in label])
    numbers, name_of = (
        table["region"].tolist(),
        {number: words.region_name(number, faint) for number in np.unique(label).tolist()},
    )

    def pick(click: Click) -> None:
        if click.station_id and (number := label[found.estimates.record.row(click.station_id)]):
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
    _lead(words.region_lead(name_of[first], name_of[second], tuple(lead), view.settings.events))
    display.figure(
        *plots.comparison_figure(compared, {"first": name_of[first], "second": name_of[second]}, colours),
        "region-comparison",
        alt="Extremes shared against distance, within each of two regions and between them",
        caption="Counted in bands of distance, with 95% intervals. The borders were drawn on these data, so "
        "the gap to *between them* looks a little wider than it is.",
    )


def pairs(view: View, found: Review) -> None:
    estimates, record = found.estimates, found.estimates.record
    ids, whole = record.stations["station_id"].tolist(), not record.links.near_only
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    kept = inputs.kept("pairs_of", ids, ids[record.links.a[estimates.columns["chi"].argmax()]])
    chosen = left.selectbox(
        "Station", ids, format_func=view.labels.__getitem__, filter_mode="contains", **kept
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
