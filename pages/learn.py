"""Learn: how does the method work? A real episode first, then simulations whose truth is known."""

from functools import partial

import streamlit as st

from tailcore.dashboard import datasets, display, inputs, shell
from tailcore.dashboard.panels import further_lessons, lesson_results, lessons
from tailcore.plots import lessons as plots
from tailcore.study import covariate_lesson
from tailcore.study.covariate_lesson import CHOSEN, SMOOTHINGS, STATION_COUNTS
from tailcore.study.lessons import shared_by_level
from tailcore.study.real_episode import DISTANCES_KM
from tailcore.study.station_lessons import STATIONS, YEARS
from tailcore.study.wording import questions, steps
from tailcore.tail.regimes import Regime

shell.begin("Learn", "How does the method work?", about_network=False)
REAL = "germany-pm10"
OF_COPULA = ("copula", "strength")


def episode() -> None:
    network = datasets.network(REAL)
    with st.spinner("Reading the German record…"):
        worst = lesson_results.worst_episode(network)
    conclusion, experiment = lessons.step(steps.episode_story(worst), simulated=False)
    with experiment:
        km = st.select_slider(
            "Distance to the second station",
            DISTANCES_KM,
            format_func=lambda km: f"{worst.pairs[km].distance_km:.0f} km",
            width=320,
            **inputs.kept("apart", DISTANCES_KM, 100),
        )
        pair = worst.pairs[km]
        display.figure(
            *plots.episode_figure(worst, pair),
            "episode",
            alt="Two stations during the episode, and on all their days",
            caption=f"Dotted lines mark each one's worst 5%. Data: {display.escape(network.source)}",
        )
    conclusion.markdown(steps.days_shared(pair))
    lessons.question("episode", questions.EPISODE, partial(questions.episode_answer, worst))


def margins() -> None:
    conclusion, experiment = lessons.step(steps.MARGINS)
    with experiment:
        with st.container(horizontal=True, gap="medium"):
            tie = inputs.kept_number("season", 80, 0, 100)
            season = st.slider("Winter above summer (µg/m³)", step=10, **tie)
            rho = st.slider(
                "True correlation ρ", step=0.1, **inputs.kept_number("correlation", 0.0, 0.0, 0.9)
            )
            seed = lessons.sample_number()
        effect = lesson_results.season_effect(season, rho, seed)
        display.figure(
            *plots.season_figure(effect),
            "seasons",
            alt="Extremes by a fixed and a seasonal threshold",
            caption=f"Dots are the extreme months. The bars count {STATIONS} stations over {YEARS} years.",
        )
    conclusion.markdown(steps.months_shared(effect))
    lessons.question("margins", questions.MARGINS, partial(lesson_results.margins_answer, seed))


def copula() -> None:
    conclusion, place = lessons.step(steps.COPULA)
    with place:
        experiment = lessons.experiment()
        shares = shared_by_level(experiment)
        display.figure(
            *plots.copula_figure(lesson_results.projected(experiment), shares),
            "copula",
            alt="A simulated pair's scores, and its χ at ever rarer levels",
            caption="χ is not 2 − θ, except in the limit: at any level it includes what chance gives. "
            "Try the Gaussian copula too.",
        )
    conclusion.markdown(steps.where_chi_goes(experiment, shares))
    lessons.question("copula", questions.COPULA, questions.copula_answer)


def estimate() -> None:
    conclusion, place = lessons.step(steps.ESTIMATE)
    with place:
        experiment = lessons.experiment(threshold=True)
        sample = lesson_results.projected(experiment)
        display.figure(
            *plots.projection_figure(sample),
            "projection",
            alt="Extreme months and their projections",
            caption="A score U is stretched to −log(1 − U). Where months crowd, one dot stands for several.",
        )
    conclusion.markdown(steps.slope_to_estimate(sample))
    lessons.question("estimate", questions.ESTIMATE, partial(questions.estimate_answer, experiment))
    lessons.further(
        "worked", "Three months, worked through", partial(further_lessons.why_these_months, sample)
    )
    lessons.further("noise", "Would more data help?", partial(further_lessons.noise_and_bias, experiment))
    lessons.further("study", "The paper's simulation study", partial(further_lessons.study, experiment.seed))


def regime() -> None:
    conclusion, place = lessons.step(steps.REGIME)
    with place:
        experiment = lessons.experiment()
        table = lesson_results.both_regimes(experiment)
        plot = plots.regimes_figure(table, experiment.regime)
        display.figure(*plot, "regimes", alt="θ and η by threshold level")
    conclusion.markdown(steps.sign_of_regime(experiment))
    lessons.question("regime", questions.REGIME, questions.regime_answer)
    lessons.further("gaussian", "How slowly does a Gaussian pair's θ reach 2?", further_lessons.gaussian)


def shared_months() -> None:
    conclusion, experiment = lessons.step(steps.SHARED_MONTHS)
    with experiment:
        with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
            symbol = st.selectbox(
                "Coefficient", ["η", "θ"], width=130, **inputs.kept("coefficient", "ηθ", "η")
            )
            seed = lessons.sample_number()
            trend = st.toggle("Give the network a real trend", **inputs.kept("trend", (False, True), False))
        chosen = Regime.AI if symbol == "η" else Regime.AD
        effect = lesson_results.year_effect(seed, chosen, trend)
        display.figure(*plots.year_figure(effect), "years", alt=f"Extreme months and fitted {symbol} by year")
    conclusion.markdown(steps.trends_found(effect, trend))

    def answer() -> str:
        effects = [lesson_results.year_effect(sample, chosen, False) for sample in questions.SAMPLES]
        return questions.shared_months_answer(effects)

    lessons.question("shared_months", questions.SHARED_MONTHS, answer)
    lessons.further("by_day", "Do days say more than months?", partial(further_lessons.days_or_months, seed))


def covariate() -> None:
    conclusion, experiment = lessons.step(steps.COVARIATE)
    with experiment:
        with st.container(horizontal=True, gap="medium"):
            smoothing = st.radio(
                "Smoothing", SMOOTHINGS, horizontal=True, **inputs.kept("smooth", SMOOTHINGS, CHOSEN)
            )
            tie = inputs.kept("station_count", STATION_COUNTS, STATION_COUNTS[-1])
            stations = st.select_slider("Stations", STATION_COUNTS, width=130, **tie)
            seed = lessons.sample_number()
        curves = lesson_results.smoothed_curves(stations, seed)
        by_rows, by_months = lesson_results.bands(stations, seed, smoothing)
        display.figure(
            *plots.temperature_figure(curves[smoothing].dots, by_rows, by_months),
            "temperature",
            alt="Fitted and true θ by temperature, with bands from pair-months and from whole months",
            caption=f"One curve, resampled in two ways. {covariate_lesson.MONTHS:,} months with known "
            f"margins, at a threshold of {covariate_lesson.LEVEL:.0%}.",
        )
    conclusion.markdown(steps.bands_compared(by_rows, by_months))
    lessons.question("covariate", questions.COVARIATE, partial(questions.covariate_answer, curves))
    lessons.your_turn()


STEPS = {
    "1. A real episode": episode,
    "2. Margins": margins,
    "3. Copula": copula,
    "4. Estimate": estimate,
    "5. Wrong regime": regime,
    "6. Shared months": shared_months,
    "7. Covariates": covariate,
}
# A former step's place, and the lesson to unfold there.
FORMER = {
    "1. Copula": ("3. Copula", None),
    "2. Projection": ("4. Estimate", "worked"),
    "3. Estimate": ("4. Estimate", "noise"),
    "4. Wrong regime": ("5. Wrong regime", None),
    "5. Gaussian θ": ("5. Wrong regime", "gaussian"),
    "7. Study": ("4. Estimate", "study"),
    "8. Margins": ("2. Margins", None),
    "9. Days or months": ("6. Shared months", "by_day"),
}
for title in inputs.asked(inputs.TAB):
    _, folded = FORMER.get(title, (title, None))
    if folded:
        inputs.choose(folded, True)
# The copula was once the first step, so its links name no step.
if not inputs.asked(inputs.TAB) and inputs.is_new(*OF_COPULA):
    inputs.choose(inputs.TAB, "3. Copula")
current = display.tabs(STEPS, {title: step for title, (step, _) in FORMER.items()})
if STEPS[current] is episode:
    inputs.write({name: [] for name in OF_COPULA})
lessons.closing_row(list(STEPS), current)
