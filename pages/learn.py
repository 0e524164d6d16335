"""Learn: how does the method work, where the truth is known?"""

import numpy as np
import streamlit as st

from tailcore.dashboard import display, shell
from tailcore.dashboard.panels import lessons
from tailcore.plots import lessons as plots
from tailcore.plots.study import error_figure, recovery_figure
from tailcore.study.lessons import gaussian_theta
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS

shell.begin(
    "Learn",
    "How does the method work? Every step uses simulated data, so the truth is known.",
    about_network=False,
)

# Each choice's design, and its case in that design.
DESIGNS = {
    "Archimedean": ("archimedean", "archimedean"),
    "Logistic": ("logistic", "logistic"),
    "Gaussian": ("independence", "gaussian"),
    "Inverted logistic": ("independence", "inverted-logistic"),
}
STUDY_LEVELS = (0.9, 0.95, 0.99)
STUDY_EXTREMES = 25


def copula() -> None:
    st.markdown(
        "Take away each station's own levels, and what is left is the **copula**: how the two move together. "
        "Each dot is a month. Do the dots furthest out stay on the diagonal?"
    )
    experiment = lessons.experiment()
    figure = plots.copula_figure(lessons.projected(experiment))
    display.figure(*figure, "copula", alt="A simulated pair on the uniform and exponential scales")
    theta, eta = experiment.truth(Regime.AD), experiment.truth(Regime.AI)
    if experiment.regime.linked:
        st.markdown(
            f"These extremes **stay linked**: however rare one station's month, the other shares it "
            f"{2 - theta:.0%} of the time. That is **θ = {theta:.2f}**, between 1 (always) and 2 (never)."
        )
    else:
        st.markdown(
            "These extremes **drift apart**: the rarer the month, the less often it is shared. How slowly is "
            f"**η = {eta:.2f}**, between 0.5 (as fast as by chance) and 1 (not at all)."
        )


def projection() -> None:
    st.markdown(
        "The method turns each month's two scores into one number, its **projection**. Among the extreme "
        "months this follows an exponential law, whose one parameter is the slope on the right."
    )
    experiment = lessons.experiment(threshold=True)
    sample, scale = lessons.projected(experiment), experiment.scale
    display.figure(*plots.projection_figure(sample), "projection", alt="Extreme months and their projections")
    rule = {"theta": "θ = 2 × slope", "eta": "η = 1 / (2 × slope)"}.get(scale.name, SYMBOLS[scale.name])
    ends = "smallest" if experiment.regime.linked else "largest"
    st.markdown(
        f"The {sample.table['extreme'].sum()} extreme months have the {ends} projections. Their slope is "
        f"{sample.rate:.2f}, so **{rule} = {scale.from_rate(sample.rate):.2f}**. "
        f"The truth is {experiment.truth(experiment.regime):.2f}; another sample gives another estimate."
    )


def estimate() -> None:
    st.markdown(
        "More months take away **noise**: ten samples' estimates close in on one value. A higher threshold "
        "takes away **bias**, the gap between that value and the truth, but leaves fewer extreme months."
    )
    experiment = lessons.experiment(threshold=True)
    table = lessons.growing_samples(experiment)
    display.figure(*plots.growth_figure(table, experiment.scale), "growth", alt="Estimates as samples grow")
    settled, limit = table["at_level"].iloc[0], table["limit"].iloc[0]
    gap = (
        "No bias to speak of: try the Gaussian copula."
        if abs(settled - limit) < 0.002
        else "More data cannot close that gap."
    )
    st.markdown(
        f"With endless months the estimate would be **{settled:.3f}**. The truth is **{limit:.3f}**. {gap}"
    )


def wrong_regime() -> None:
    st.markdown(
        "Either model gives a number for any data. Only one of them is about the rarest extremes, and "
        "raising the threshold shows which."
    )
    experiment = lessons.experiment()
    table = lessons.both_regimes(experiment)
    display.figure(
        *plots.regimes_figure(table, experiment.regime), "regimes", alt="θ and η by threshold level"
    )
    if experiment.regime.linked:
        st.markdown(
            "These extremes stay linked, so θ settles. **η heads for 1 whatever the strength**, and so "
            "cannot tell a strong link from a weak one. An η near 1 is the sign to use θ."
        )
    else:
        seen = table.query("regime == 'ad' and level == 0.95")["at_level"].iloc[0]
        st.markdown(
            f"These extremes drift apart, yet at the 95% level θ is {seen:.2f}, which claims that "
            f"{2 - seen:.0%} of even the rarest months are shared. The truth is none. **A θ that keeps "
            "rising with the level** is the sign to use η."
        )


def gaussian() -> None:
    st.markdown(
        "A Gaussian pair has θ = 2 in the limit, whatever its correlation. How far out must one look to see "
        "that? Each grey curve is a level, from 1 month in 10 (the lowest) to 1 in 10 billion."
    )
    with st.container(horizontal=True, gap="medium"):
        q = st.slider("Level q: 1 month in $10^q$", 1, 10, 2, **lessons.linked("q"))
        rho = st.slider("Correlation ρ", 0.0, 0.95, 0.7, 0.05, **lessons.linked("rho"))
    table, here = gaussian_theta(np.arange(100) / 100, np.arange(1, 11)), gaussian_theta(rho, q).iloc[0]
    display.figure(
        *plots.gaussian_figure(table, q, rho), "gaussian", alt="θ of a Gaussian pair by correlation and level"
    )
    st.markdown(
        f"At ρ = {rho:g} and 1 month in {10**q:,}, the pair shows **θ = {here['exact']:.3f}**. The "
        f"approximation says {here['approximate']:.3f}; at high correlations it even "
        "falls under 1, which no θ can."
    )
    with st.expander("The formulas, and the correction", icon=":material/function:"):
        st.markdown(
            r"At the level $p = 1 - 10^{-q}$, the exact value is $\log C(p, p) / \log p$. "
            r"With $r = -1 / \log p$ and $P$ the asymptotic chance that both stations pass $r$, "
            "the approximation is"
        )
        st.latex(r"\theta(r) = r - \sqrt{r^2 - 4r + 2 + 2r^2 P}")
        st.markdown("The paper prints $2P$ for the last term, which would put θ above 2.")


def shared_months() -> None:
    st.markdown(
        "In a network, one polluted month touches every pair at once. Taken as separate evidence, the pairs "
        "turn a few such months into a **trend that is not there**."
    )
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        symbol = st.selectbox("Coefficient", ["η", "θ"], **lessons.linked("coefficient"), width=130)
        seed = lessons.sample_number()
        trend = st.toggle("Give the network a real trend", **lessons.linked("trend"))
    effect = lessons.year_effect(seed, Regime.AI if symbol == "η" else Regime.AD, trend)
    display.figure(*plots.year_figure(effect), "years", alt=f"Extreme months and fitted {symbol} by year")

    def result(method: str) -> str:
        p, curve = effect.p_values[method], effect.table[method]
        found = f"finds {'a' if p < 0.05 else 'no'} change (p {'< 0.001' if p < 0.001 else f'= {p:.2g}'})"
        level = curve.max() - curve.min() < 0.01
        shape = (
            f"stays at {curve.mean():.2f}" if level else f"runs from {curve.min():.2f} to {curve.max():.2f}"
        )
        return f"Its {symbol} {shape}, and its test {found}."

    st.markdown(
        f"Here dependence {'really grows' if trend else 'is the same in every year'}.\n"
        f"- The **published** method counts {effect.pair_months:,} pair-months. {result('published')}\n"
        f"- The **calibrated** method counts {effect.months} months. {result('calibrated')}"
    )


def study() -> None:
    st.markdown(
        "Now the strength changes with a covariate t, and the method fits a curve. This is a small version "
        "of the paper's simulation study; `tailcore study` runs it in full."
    )
    with st.container(horizontal=True, gap="medium"):
        name = st.selectbox("Design", list(DESIGNS), **lessons.linked("design"), width=190)
        method = st.selectbox("Fitted by", ["calibrated", "published"], **lessons.linked("fitted"), width=150)
        count = st.select_slider("Repetitions", (8, 25, 50, 100), **lessons.linked("repetitions"), width=260)
        seed = lessons.sample_number()
    design, case = DESIGNS[name]
    with st.spinner("Simulating…"):
        result = lessons.run_study(
            repetitions=count,
            seed=seed,
            methods=(method,),
            designs=(design,),
            levels=STUDY_LEVELS,
            extremes=STUDY_EXTREMES,
        )
    curves = result.curves[result.curves["case"] == case]
    left, right = st.columns(2, gap="medium")
    with left:
        plot = recovery_figure(curves[curves["level"] == 0.95], panels="case", colours="method")
        caption = "At the 95% level: the mean estimate, and the middle 95% of estimates."
        display.figure(*plot, "recovery", alt="Estimates beside the truth", caption=caption)
    with right:
        caption = f"Every level has about {STUDY_EXTREMES} extreme rows at each of 50 values of t."
        display.figure(*error_figure(curves, panels="case"), "errors", alt="Error by level", caption=caption)
    st.caption(" ".join(result.notes))


# Links name a tab by its title. The button that leads to it has the name alone.
STEPS = {
    "1. Copula": ("Copula", copula),
    "2. Projection": ("Projection", projection),
    "3. Estimate": ("Estimate", estimate),
    "4. Wrong regime": ("Wrong regime", wrong_regime),
    "5. Gaussian θ": ("Gaussian θ", gaussian),
    "6. Shared months": ("Shared months", shared_months),
    "7. Study": ("Study", study),
}
current = display.tabs({title: draw for title, (_, draw) in STEPS.items()})
lessons.closing_row({title: name for title, (name, _) in STEPS.items()}, current)
