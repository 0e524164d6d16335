"""Routing, and the frame round every page."""

from contextvars import ContextVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import charts, display, inputs, sidebar, state, work
from tailcore.dashboard.page_settings import followed
from tailcore.dashboard.page_view import View
from tailcore.network.naming import analysed
from tailcore.parallel import one_blas_thread
from tailcore.resources import app_script

# Grouped by task. Pages of the unnamed group stand in the bar itself, and the others in menus.
# Each name is both the script in pages/ and the URL path; `begin` relies on that.
PAGES = {
    "": {"overview": "Overview", "learn": "Learn", "data": "Your data"},
    "Explore": {"stations": "Stations", "dependence": "Dependence", "compare": "Compare"},
    "Decide": {"episodes": "Episodes", "review": "Network review", "risk": "Joint risk"},
    "Method": {"diagnostics": "Diagnostics", "projections": "Projections", "regression": "Regression"},
}

_SIDEBAR_BY_TAB = ("risk",)  # their tabs follow different settings, so each draws the sidebar itself

# Drawn inline: Streamlit would fetch a named icon from Google.
_MARK = (
    '<rect width="32" height="32" rx="7" fill="#1F6F78"/><path d="M7 7c1 12 6 17 19 18" fill="none" '
    'stroke="#fff" stroke-width="3" stroke-linecap="round"/><circle cx="22" cy="11" r="3" fill="#F2B441"/>'
)
_ICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">{_MARK}</svg>'
_LOGO = (
    f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 140 32">{_MARK}<text x="41" y="24" '
    'font-family="sans-serif" font-size="22" font-weight="600" fill="#338C96">tailcore</text></svg>'
)
# The theme has no option for these: side margins that cost a laptop a seventh of its width, and
# captions too pale to read. Smooth fades and spins would repaint the page all through a wait.
_STYLE = """
[data-testid=stMainBlockContainer] {padding-inline: 2.2rem; max-width: 105rem}
[data-testid=stCaptionContainer] {opacity: 0.76}
[class*=st-key-csv-] button {min-height: 0}
[data-stale=true], [data-testid=stStatusWidget] {transition-duration: 0s !important}
[data-testid=stSpinner] * {animation-timing-function: steps(8) !important}
[data-testid=stSkeleton] {animation: none !important}
[class*=st-key-frame-] {position: relative}
[class*=st-key-frame-] > [class*=st-key-streets-] {position: absolute; left: 0; bottom: -0.1rem; z-index: 2}
[class*=st-key-frame-] > [class*=st-key-streets-] p {font-size: 0.8rem}
[class*=st-key-frame-]:has([class*=st-key-deck-]) > [class*=st-key-streets-] {position: static}
[data-testid=stMainBlockContainer]:has(.st-key-toolbar) > div {gap: 0.2rem}
[data-testid=stMainBlockContainer]:has(.st-key-toolbar) h1 {padding-block: 0}
@media (min-width: 900px) {
    .st-key-screen [data-testid=stHorizontalBlock] [data-testid=stHorizontalBlock] p {
        white-space: nowrap; overflow: hidden; text-overflow: ellipsis
    }
}
[role=tabpanel]:has(.st-key-screen) {padding-top: 0.3rem}
[data-testid=stMainBlockContainer]:has(.st-key-toolbar) [data-testid=stExpander] {margin-top: 0.6rem}
"""

_view: ContextVar[View | None] = ContextVar("view", default=None)
_badge: ContextVar[DeltaGenerator] = ContextVar("badge")


def script(name: str) -> str:
    """The path of a page, for ``st.page_link`` and ``st.switch_page``."""
    return str(app_script().parent / "pages" / f"{name}.py")


@one_blas_thread
def route() -> None:
    """Draw the navigation, the sidebar and the page that the URL asks for."""
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=290)
    sections = {
        section: [
            st.Page(script(name), title=title, url_path=name, default=name == "overview")
            for name, title in pages.items()
        ]
        for section, pages in PAGES.items()
    }
    page = st.navigation(sections, position="top")
    st.set_page_config(page_title=f"{page.title} · tailcore")
    st.logo(_LOGO, icon_image=_ICON)
    st.html(f"<style>{_STYLE}{charts.STYLE}</style>")
    for problem in state.synchronise():
        st.toast(display.escape(problem), icon=":material/link_off:", duration="infinite")
    view = View(state.dataset_name(), state.network(), state.settings())
    work.resume(view)
    _keep_limits_apart(view)
    if page.url_path not in _SIDEBAR_BY_TAB:
        sidebar.draw(view, page.url_path)
    token = _view.set(view)
    try:
        with display.sentences():
            page.run()
        view.finish()
    finally:
        _view.reset(token)


def _keep_limits_apart(view: View) -> None:
    """A limit that was set for one pollutant or dataset means nothing for another."""
    pollutant = work.current().dataset, view.network.pollutant
    inputs.keep_with(pollutant, ("preset", "cut"))
    levels = ("limit", "allowed", "above", "first_level", "second_level")
    inputs.keep_with((*pollutant, view.network.daily_statistic), levels)


def begin(title: str, question: str, *, about_network: bool = True) -> View:
    """Start a page, with its title and any question that it answers. Every page calls this first.

    A page that does not use the sidebar's dataset passes ``about_network=False``.
    """
    view = _view.get()
    if view is None:
        # Until st.navigation has run once, Streamlit runs a script of pages/ without app.py.
        route()
        st.stop()
    used = followed(next(name for pages in PAGES.values() for name in pages if pages[name] == title))
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(title, anchor=False, width="content")
            if about_network:
                # st.badge escapes brackets itself, which would undo our escapes.
                st.markdown(f":gray-badge[{display.escape(view.network.title)}]", width="content")
                _badge.set(st.empty())
                name_values(view, by_day="events" not in used, paired="with_pollutant" in used)
                if view.network.simulated:
                    st.badge("Simulated data, not measurements", icon=":material/science:", color="violet")
                if view.settings.method == "published" and "method" in used:
                    st.badge(
                        "Published method: its curves follow chance",
                        icon=":material/warning:",
                        color="orange",
                    )
        if question:
            st.markdown(f":gray[{question}]")
    return view


def name_values(view: View, *, by_day: bool, paired: bool) -> None:
    """Say in the title's badge what is analysed. A tab that differs from its page says it again."""
    events = "days" if by_day and view.network.daily is not None else view.settings.events
    values = analysed(view.network, events, view.settings.with_pollutant if paired else None)
    _badge.get().markdown(f":blue-badge[{display.escape(values)}]", width="content")
