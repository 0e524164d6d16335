"""The frame of a step of Learn, and its controls, which all keep their values in the URL."""

from collections.abc import Callable, Sequence
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import inputs, shell, state
from tailcore.dashboard.sidebar import mirror
from tailcore.study.lessons import FAMILIES, Experiment
from tailcore.study.wording.steps import YOUR_TURN

_LEVELS = (0.8, 0.9, 0.95, 0.98, 0.99)
_OMEGAS = tuple(step / 10 for step in range(1, 10))


def step(introduction: str, *, simulated: bool = True) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The box for a step's conclusion, and beside it the place for its controls and figure."""
    words, experiment = st.columns([1, 2], gap="medium")
    words.markdown(introduction)
    conclusion = words.container(border=True, key="conclusion")
    if simulated:
        words.badge("Simulated data, so the truth is known", icon=":material/science:", color="violet")
    return conclusion, experiment


def question(name: str, text: str, answer: Callable[[], str]) -> None:
    """The answer is computed when revealed. That is not kept in the URL, so a link gives nothing away."""
    with st.container(border=True, key="question", gap="xsmall"):
        st.markdown(f"**Try it.** {text}")
        folded = st.expander("Show the answer", key=f"answer-{name}", on_change="rerun")
        if folded.open:
            with folded, st.spinner("Working it out…"):
                st.markdown(answer())


def further(name: str, title: str, draw: Callable[[], None]) -> None:
    """A lesson that is computed only when unfolded. The URL says so under `name`."""
    key = inputs.kept(name, (False, True), False)["key"]
    folded = st.expander(title, key=key, on_change="rerun")
    if folded.open:
        with folded:
            draw()


def sample_number() -> int:
    help = "Another number draws other random data."
    return st.number_input("Sample", **inputs.kept_number("sample", 1, 1, 9999), width=120, help=help)


def experiment(*, threshold: bool = False) -> Experiment:
    """A row of controls for the copula, and with `threshold` for the settings' level and ω too."""
    settings = state.settings()
    with st.container(horizontal=True, gap="small" if threshold else "medium"):
        family = st.selectbox(
            "Copula", list(FAMILIES), **inputs.kept("copula", FAMILIES, "Logistic"), width=170
        )
        help = "The Gaussian copula's correlation ρ. For the others, it is 1 − α."
        strength = st.slider(
            "Strength",
            step=0.05,
            **inputs.kept_number("strength", 0.5, 0.05, 0.95),
            help=help,
            width="stretch" if threshold else 320,
        )
        if threshold:
            levels, omegas = sorted({*_LEVELS, settings.level}), sorted({*_OMEGAS, settings.omega})
            st.select_slider(
                "Threshold",
                levels,
                format_func=lambda level: f"{100 * level:g}%",
                **mirror("level", key="learn_level"),
            )
            st.select_slider(
                "Direction ω",
                omegas,
                format_func="{:g}".format,
                help="The first station's weight. At 0.5 both stations count alike.",
                **mirror("omega", key="learn_omega"),
            )
        seed = sample_number()
    if threshold:
        return Experiment(family, strength, settings.level, settings.omega, seed)
    return Experiment(family, strength, seed=seed)


def your_turn() -> None:
    """Where the lessons lead."""
    st.markdown(YOUR_TURN)
    with st.container(horizontal=True):
        st.page_link(
            shell.script("regression"), label="Regression: fit a table", icon=":material/arrow_forward:"
        )
        st.page_link(shell.script("data"), label="Your data: load a network", icon=":material/upload:")


def closing_row(titles: Sequence[str], current: str) -> None:
    """The way on to the next step, and this step's link."""
    with st.container(horizontal=True):
        if current != titles[-1]:
            title = titles[titles.index(current) + 1]
            st.button(
                f"Next: {title.partition(' ')[2]}",
                type="primary",
                on_click=inputs.choose,
                args=(inputs.TAB, title),
            )
        with st.popover("Link to this step", icon=":material/link:"):
            query = {name: texts for name, texts in inputs.link().items() if name != "dataset"}
            st.code(
                f"{st.context.url or ''}?{urlencode(query | {inputs.TAB: [current]}, doseq=True)}",
                None,
                wrap_lines=True,
            )
            st.caption("It opens this step, with these controls and the same random data.")
