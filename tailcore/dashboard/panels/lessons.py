"""The Learn page's cached simulations, and its controls, which all keep their values in the URL."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from tailcore.dashboard import state
from tailcore.dashboard.cache import cached
from tailcore.dashboard.sidebar import mirror
from tailcore.study import lessons, run, station_lessons
from tailcore.study.lessons import FAMILIES, Experiment

projected = cached(entries=32)(lessons.projected)
growing_samples = cached(entries=64)(lessons.growing_samples)
both_regimes = cached(entries=64)(lessons.both_regimes)
year_effect = cached(entries=64)(lessons.year_effect)
season_effect = cached(entries=64)(station_lessons.season_effect)
days_and_months = cached(entries=64)(station_lessons.days_and_months)

_LEVELS = (0.8, 0.9, 0.95, 0.98, 0.99)
_OMEGAS = tuple(step / 10 for step in range(1, 10))


@cached(entries=32)
def run_study(**options: Any) -> run.Study:
    with ThreadPoolExecutor(1) as in_turn:  # on samples this small, threads only wait for each other
        return run.run_study(**options, executor=in_turn)


def linked(name: str) -> dict[str, Any]:
    """The arguments that keep a widget's value in the URL, and while other steps are open."""
    return {"key": name, "bind": "query-params", "persist_state": "session"}


def sample_number() -> int:
    help = "Another number draws other random data."
    return st.number_input("Sample", 1, 9999, **linked("sample"), width=130, help=help)


def experiment(*, threshold: bool = False) -> Experiment:
    """A row of controls for the copula, and with `threshold` for the settings' level and ω too."""
    settings = state.settings()
    with st.container(horizontal=True, gap="medium"):
        family = st.selectbox("Copula", list(FAMILIES), **linked("copula"), width=190)
        help = "The Gaussian copula's correlation ρ. For the others, it is 1 − α."
        strength = st.slider(
            "Strength",
            0.05,
            0.95,
            0.5,
            0.05,
            **linked("strength"),
            help=help,
            width="stretch" if threshold else 320,
        )
        if threshold:
            levels, omegas = sorted({*_LEVELS, settings.level}), sorted({*_OMEGAS, settings.omega})
            st.select_slider(
                "Threshold level",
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


def closing_row(steps: dict[str, str], current: str) -> None:
    """The way on to the next step, and this step's link. `steps` has each tab's title and its name."""
    titles = list(steps)
    with st.container(horizontal=True):
        for title in titles[titles.index(current) + 1 :][:1]:
            st.button(
                f"Next: {steps[title]}",
                type="primary",
                on_click=st.session_state.update,
                kwargs={"view": title},
            )
        with st.popover("Link to this step", icon=":material/link:"):
            query = {name: st.query_params.get_all(name) for name in st.query_params if name != "dataset"}
            st.code(
                f"{st.context.url or ''}?{urlencode(query | {'view': [current]}, doseq=True)}",
                None,
                wrap_lines=True,
            )
            st.caption("It opens this step, with these controls and the same random data.")
