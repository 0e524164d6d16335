"""A question for each step, and its answer. Every figure in an answer is one that the controls can show."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from tailcore.settings import Settings
from tailcore.study.covariate_lesson import CHOSEN, TOO_LITTLE, TOO_MUCH, SmoothedCurve
from tailcore.study.lessons import LEVELS, Experiment, projected, shared_by_level
from tailcore.study.real_episode import RealEpisode
from tailcore.study.station_lessons import LEVEL, season_effect
from tailcore.study.trend_lesson import YearEffect
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS

SAMPLES = (1, 2, 3, 4, 5)
_CHANCE = 1 - LEVEL
_STRONGEST_WINTER = 100
_LASTING, _FADING = Experiment("Logistic", 0.45), Experiment("Gaussian", 0.85)  # alike at 1 month in 20
_MILD, _STRONG = Experiment("Gaussian", 0.5), Experiment("Gaussian", 0.95)
_LOW_LEVEL, _HIGH_LEVEL = 0.8, 0.99

EPISODE = "Move the second station as far away as it goes. Are bad days then shared only by chance?"
MARGINS = (
    f"Set ρ to 0, so that the stations are unrelated. Now raise the winter from 0 to {_STRONGEST_WINTER}. "
    "How much sharing can the season alone fake?"
)
COPULA = (
    f"Compare the Logistic copula at strength {_LASTING.strength} with the Gaussian at {_FADING.strength}. "
    "They share the worst month in 20 about equally. Which shares more of the worst in 1,000?"
)
ESTIMATE = (
    f"Set the threshold to {_LOW_LEVEL:.0%}, and note the estimates of samples 1 to {SAMPLES[-1]}. Do the "
    f"same at {_HIGH_LEVEL:.0%}. At which threshold do the samples agree better, and why?"
)
REGIME = (
    f"Choose the Gaussian copula, whose extremes drift apart. Raise its strength from {_MILD.strength} to "
    f"{_STRONG.strength}. Does it get easier or harder to see that θ is the wrong regime?"
)
SHARED_MONTHS = (
    f"Leave the real trend off, and try samples 1 to {SAMPLES[-1]}. In how many does each method's test "
    "find a change?"
)
COVARIATE = "Compare the three smoothings. Which curve is nearest the dots, and which is nearest the truth?"


def episode_answer(worst: RealEpisode) -> str:
    near, far = worst.pairs[min(worst.pairs)], worst.pairs[max(worst.pairs)]
    return (
        f"**No.** At {far.distance_km:.0f} km they are still shared {100 * far.chi:.0f} times in 100, where "
        f"chance gives {100 * _CHANCE:.0f}. At {near.distance_km:.0f} km it was "
        f"{100 * near.chi:.0f}. One weather system can cover the country. But both stations may also just "
        "have their worst days in winter, and the next step shows how to take that out."
    )


def margins_answer(seed: int) -> str:
    without = season_effect(0, 0.0, seed).shares
    winter = season_effect(_STRONGEST_WINTER, 0.0, seed).shares
    return (
        f"With one threshold, sharing goes from {100 * without['fixed']:.0f} to "
        f"**{100 * winter['fixed']:.0f} in 100**, while the truth stays at {100 * winter['truth']:.0f}. "
        "Every station's worst months crowd into midwinter, where they meet by chance more often. Margins "
        f"compare January with other Januaries, and give {100 * winter['seasonal']:.0f}."
    )


def copula_answer() -> str:
    lasting = 100 * shared_by_level(_LASTING).set_index("one_in")["chi"]
    fading = 100 * shared_by_level(_FADING).set_index("one_in")["chi"]
    return (
        f"The Logistic: **{lasting[1000]:.0f} in 100, against {fading[1000]:.0f}**. For the worst month in "
        f"20 they had {lasting[20]:.0f} and {fading[20]:.0f}. So χ at one level cannot say what happens in "
        "rarer months. That takes the regime, and θ or η."
    )


def estimate_answer(experiment: Experiment) -> str:
    """For the experiment's copula and ω, whatever its level and seed."""
    spreads, lines = {}, []
    for level in (_LOW_LEVEL, _HIGH_LEVEL):
        samples = [projected(replace(experiment, level=level, seed=seed)) for seed in SAMPLES]
        estimates = [sample.estimate for sample in samples]
        spreads[level] = max(estimates) - min(estimates)
        lines.append(
            f"- At {level:.0%}, {samples[0].table['extreme'].sum()} months count, and "
            f"{SYMBOLS[experiment.scale.name]} runs from {min(estimates):.2f} to {max(estimates):.2f}."
        )
    if spreads[_LOW_LEVEL] < spreads[_HIGH_LEVEL]:
        lead = f"**At {_LOW_LEVEL:.0%}**, since more months mean less noise."
    else:
        lead = f"**At {_HIGH_LEVEL:.0%}, by luck**: as a rule, more months mean less noise."
    price = (
        "The price of a low threshold is that its months are less extreme. For some copulas the samples "
        "then agree on a wrong value: try the Gaussian. Afterwards, set the threshold back to "
        f"{Settings.level:.0%}, since the other pages share it."
    )
    return "\n\n".join([lead, "\n".join(lines), price])


def regime_answer() -> str:
    lowest, highest = LEVELS[0], LEVELS[-1]

    def course(experiment: Experiment) -> str:
        return (
            f"- At strength {experiment.strength}, the exact θ goes from "
            f"{experiment.truth(Regime.AD, lowest):.2f} to {experiment.truth(Regime.AD, highest):.2f}, and η "
            f"ends at {experiment.truth(Regime.AI, highest):.2f}."
        )

    return (
        f"**Harder.** As the threshold rises from {lowest:.0%} to {highest:.1%}:\n\n"
        f"{course(_MILD)}\n{course(_STRONG)}\n\n"
        "A strong link fades so slowly that it can pass for one that lasts: θ still creeps on, but is far "
        'from 2, and η is near 1. This is why the verdict on real data can be "cannot tell".'
    )


def shared_months_answer(effects: Sequence[YearEffect]) -> str:
    """`effects` are those of SAMPLES, with no real trend."""
    published = sum(effect.finds_change("published") for effect in effects)
    calibrated = sum(effect.finds_change("calibrated") for effect in effects)
    return (
        f"**The published test in {published} of {len(effects)}, and the calibrated in {calibrated}.** "
        "Nothing changes in these networks, so each find is false; a sound test makes one in 20. The "
        f"published test takes {effects[0].pair_months:,} pair-months for separate evidence, but they "
        f"come from only {effects[0].months} months."
    )


def covariate_answer(curves: Mapping[str, SmoothedCurve]) -> str:
    nearest_dots = min(curves, key=lambda name: curves[name].gap_to_dots)
    nearest_truth = min(curves, key=lambda name: curves[name].error)
    lead = f"*{nearest_dots}* is nearest the dots, and ***{nearest_truth}* is nearest the truth**."
    if nearest_truth != CHOSEN:
        lead += " That is this sample's luck: try others."
    rows = ["| Smoothing | Mean distance from the dots | From the truth |", "|---|---|---|"]
    for name, curve in curves.items():
        rows.append(f"| {name} | {curve.gap_to_dots:.3f} | {curve.error:.3f} |")
    reason = (
        f"*{TOO_LITTLE}* follows the dots' noise. *{TOO_MUCH}* cannot turn, so it misses that cold and heat "
        f"both matter, and no band makes up for that. *{CHOSEN}* needs no truth: it is the smoothing that "
        "best predicts months left out of the fit."
    )
    return "\n\n".join([lead, "\n".join(rows), reason])
