"""Each step's introduction, and its conclusion from what the controls show."""

import math

import pandas as pd

from tailcore.study.covariate_lesson import Band
from tailcore.study.lessons import Experiment, Projected
from tailcore.study.real_episode import RealEpisode, RealPair
from tailcore.study.station_lessons import SeasonEffect
from tailcore.study.trend_lesson import YearEffect
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS, p_text

MARGINS = (
    "Step 1 counted days. From here on we count **months**, as the paper does: each station's worst day of "
    "each month. One bad spell then counts about once, however long it lasts.\n\n"
    "Values are high in winter everywhere, and that can pass for shared extremes. So a station's **margin** "
    "turns each value into a **score** from 0 to 1: how high it is for that station and season."
)
COPULA = (
    "The way two stations' scores move together is their **copula**. Follow χ to ever rarer levels, "
    "and it does one of two things.\n"
    "- It settles at 2 − θ: extremes **stay linked**. **θ** (theta) runs from 1 (all shared) to 2 (none).\n"
    "- It falls to 0: extremes **drift apart**. **η** (eta) says how slowly, from 0.5 (as by chance) to 1."
)
ESTIMATE = (
    "No record reaches the limit, so θ and η must be estimated.\n\n"
    "The method turns each month's two scores into one number, its **projection**. Among the extreme "
    "months these fall on a straight line, and its slope gives the estimate."
)
REGIME = (
    "θ is for extremes that stay linked, and η for those that drift apart. These are the two "
    "**regimes**.\n\nBoth give a number for any data. A rising threshold shows which one to trust."
)
SHARED_MONTHS = (
    "In a network, one polluted month touches every pair at once. The paper's method takes each pair in "
    "each month, a **pair-month**, as separate evidence. That turns a few such months into a **trend that "
    "is not there**."
)
COVARIATE = (
    "The paper's idea is to let θ or η follow a **covariate**, such as the year or the distance. Here cold "
    "and heat link the stations.\n\n"
    "Each temperature has few extreme months, so a **smooth** curve borrows from its neighbours. Its "
    "**band** comes from drawing the data again at random, and refitting."
)
YOUR_TURN = (
    "**Your turn.**\n"
    "- *Regression* fits such a curve to any table with two columns of measurements and a covariate. Start "
    "from an example, then upload the class's own. If rows share a month, name it as the *Block column*.\n"
    "- *Your data* loads a monitoring network for the other pages. They count days where the data have "
    "them: step 6 shows why, under “Do days say more than months?”"
)
_LEVEL_CURVE = 0.01  # a curve that moves less would print the same figure twice


def episode_story(worst: RealEpisode) -> str:
    start, end, stations, reporting = worst.episode[["start", "end", "stations", "reporting"]]
    return (
        f"From {start.day} {start:%B} to {end.day} {end:%B %Y}, fine dust lay over rural Germany. At its "
        f"peak, {stations} of {reporting} stations had one of their worst 5% of days.\n\n"
        "Do bad days usually come together like this? Take two stations, and count."
    )


def days_shared(pair: RealPair) -> str:
    return (
        f"When one of these stations has one of its worst days, the other has too **{100 * pair.chi:.0f} "
        "times in 100**. Chance alone gives 5.\n\nThis share is called **χ** (chi)."
    )


def months_shared(effect: SeasonEffect) -> str:
    fixed, seasonal, truth = (100 * effect.shares[key] for key in ("fixed", "seasonal", "truth"))
    return (
        f"With one threshold all year, the worst months seem shared **{fixed:.0f} times in 100**. With "
        f"margins it is **{seasonal:.0f}**. The truth is **{truth:.0f}**."
    )


def where_chi_goes(experiment: Experiment, shares: pd.DataFrame) -> str:
    """`shares` is the experiment's `shared_by_level`."""
    common, rare = 100 * shares.set_index("one_in")["chi"][[20, 1000]]
    seen = f"χ is {common:.0f} in 100 for the worst month in 20, and {rare:.2g} for the worst in 1,000."
    if experiment.regime.linked:
        theta = experiment.truth(Regime.AD)
        limit = f"**stay linked**: it settles at 2 − θ = {2 - theta:.2f}, so **θ = {theta:.2f}**"
    else:
        limit = f"**drift apart**: it falls to 0, with **η = {experiment.truth(Regime.AI):.2f}**"
    return f"{seen} These extremes {limit}."


def slope_to_estimate(sample: Projected) -> str:
    experiment = sample.experiment
    name = experiment.scale.name
    rule = {"theta": "θ = 2 × slope", "eta": "η = 1 / (2 × slope)"}.get(name, SYMBOLS[name])
    return (
        f"The {sample.table['extreme'].sum()} extreme months have a slope of {sample.rate:.2f}, so "
        f"**{rule} = {sample.estimate:.2f}**. The truth is {experiment.truth(experiment.regime):.2f}. "
        "Another sample gives another estimate."
    )


def sign_of_regime(experiment: Experiment) -> str:
    if experiment.regime.linked:
        return (
            "These extremes stay linked, so θ settles. **η heads for 1 whatever the strength**, and so "
            "cannot tell a strong link from a weak one. An η near 1 is the sign to use θ."
        )
    theta = experiment.truth(Regime.AD, 0.95)
    return (
        f"At the 95% level θ is {theta:.2f}. That claims {100 * (2 - theta):.0f} in 100 of even the rarest "
        "months are shared, and the truth is none. **A θ that keeps nearing 2** is the sign to use η."
    )


def trends_found(effect: YearEffect, trend: bool) -> str:
    truth = "really grows" if trend else "is the same in every year"
    return (
        f"Here dependence {truth}.\n"
        f"- The **published** method counts {effect.pair_months:,} pair-months. "
        f"{_trend_found(effect, 'published')}\n"
        f"- The **calibrated** method counts {effect.months} months. {_trend_found(effect, 'calibrated')}"
    )


def _trend_found(effect: YearEffect, method: str) -> str:
    curve, p_value = effect.table[method], effect.p_values[method]
    if curve.max() - curve.min() < _LEVEL_CURVE:
        shape = f"stays at {curve.mean():.2f}"
    else:
        shape = f"runs from {curve.min():.2f} to {curve.max():.2f}"
    if math.isnan(p_value):
        test = "gives no answer, as happens when the years' luck has a trend of its own. Try another sample"
    elif effect.finds_change(method):
        test = f"finds a change ({p_text(p_value)})"
    else:
        test = f"finds no change ({p_text(p_value)})"
    return f"Its {SYMBOLS[effect.coefficient]} {shape}, and its test {test}."


def bands_compared(by_rows: Band, by_months: Band) -> str:
    if by_rows.units == by_months.units:
        return (
            f"One pair has one pair-month a month, so the two bands are the same: {by_months.width:.2f} "
            f"wide, holding {by_months.coverage:.0%} of the true curve. Add stations, and they part."
        )
    return (
        "A month's pairs share its luck, so **whole months are resampled**.\n"
        f"- Drawing {by_rows.units:,} pair-months: a band {by_rows.width:.2f} wide, which holds "
        f"**{by_rows.coverage:.0%}** of the true curve.\n"
        f"- Drawing {by_months.units:,} months: {by_months.width:.2f} wide, and it holds "
        f"**{by_months.coverage:.0%}**."
    )
