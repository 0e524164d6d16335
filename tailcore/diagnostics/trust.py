"""Reads the checks on a fit: which of them raise a doubt, and how large it is."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailcore.dependence.fit import Fit
from tailcore.dependence.regime_verdict import MIN_EXTREME_MONTHS
from tailcore.diagnostics import trust_wording as words
from tailcore.diagnostics.margins import margin_faults
from tailcore.diagnostics.wording import verdict_advice
from tailcore.inference.outcome import SIGNIFICANCE
from tailcore.margins.result import Margins
from tailcore.margins.scores import POOR_FIT_LEVEL
from tailcore.network.fault_wording import far_away, stuck_values
from tailcore.network.selection import chosen
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.wording.notes import of_kind

RARER = 10
"""The regimes are set against each other at a level this many times rarer than the threshold's."""
_TAIL_FACTOR = 2  # the envelope is pointwise and its end rests on few months, so sound fits leave it too
_ONE_MONTH = (
    0.2  # of the range, so 0.1 in η; sound monthly records often have a month that moves it half that
)
_MANY_MARGINS = 0.1  # of the stations; with fewer, four pairs in five have neither
_REGIME_FACTOR, _REGIME_GAP = 1.25, 0.02  # smaller gaps in χ are lost in its interval


@dataclass(frozen=True)
class Check:
    """`topic` is a key of `wording.trust.TOPICS`. The plain `text` of a doubt also says what to do."""

    topic: str
    doubtful: bool
    text: str


def convergence_check(fit: Fit) -> Check:
    failed = not (fit.converged and fit.suite.model.converged)
    return Check("fit", failed, words.convergence(failed))


def record_checks(margins: Margins, settings: Settings) -> list[Check]:
    """A doubt for each stuck sensor or stray place that is still in the selection."""
    checks = []
    for note in of_kind(margins.notes, stuck_values, far_away):
        if len(chosen(note.facts.get("stations", note.facts.get("station")), settings)):
            checks.append(Check("records", True, note))
    return checks


def margins_check(margins: Margins, settings: Settings) -> Check:
    """Doubtful if extremes drift with time, or more margins fit badly than chance and one in ten."""
    report = chosen(margins.report[margins.network.measuring], settings)
    poor, fitted = int(report["poor_fit"].sum()), int((report["status"] != "left out").sum())
    many = poor > _MANY_MARGINS * fitted and bool(bdtrc(poor - 1, fitted, POOR_FIT_LEVEL) < SIGNIFICANCE)
    missed = list(dict.fromkeys(fault.facts["about"] for fault in margin_faults(margins, settings)))
    pollutant = margins.network.pollutant if settings.with_pollutant else ""
    return Check("margins", many or bool(missed), words.margins(poor, fitted, many, missed, pollutant))


def tail_gaps(qq: pd.DataFrame) -> pd.DataFrame:
    """Where each type's envelope in `exponential_qq` is farthest from the model.

    Returns
    -------
    ``type, factor, least``. Extremes beyond that point are `factor` times as common as the model expects.
    `least` is the factor, either way, at the envelope's nearer edge: 1 if it holds the model throughout.
    """
    beyond = np.maximum(qq["lower"] - qq["theoretical"], qq["theoretical"] - qq["upper"]).dropna()
    worst = qq.loc[beyond.groupby(qq["type"], sort=False).idxmax()]
    return worst[["type"]].assign(
        factor=np.exp(worst["estimate"] - worst["theoretical"]),
        least=np.exp(beyond[worst.index].clip(lower=0)),
    )


def tail_checks(qq: pd.DataFrame, rare: Collection[str] = ()) -> list[Check]:
    """One for each type that is not `rare`, worst first; none without an envelope."""
    gaps = tail_gaps(_common(qq, rare)).sort_values("least", ascending=False, kind="stable")
    checks = []
    for name, factor, least in gaps.itertuples(index=False):
        doubtful = least >= _TAIL_FACTOR
        text = words.tail_leaves(name, factor > 1, least, doubtful) if least > 1 else words.tail_holds(name)
        checks.append(Check("tail", doubtful, text))
    return checks


def influence_check(influence: pd.DataFrame, scale: Coefficient, rare: Collection[str] = ()) -> Check:
    """The month of a `month_influence` table that moves any type's coefficient most."""
    known = _common(influence, rare).dropna(subset="change")
    if known.empty:
        return Check("months", True, words.NO_REFITS)
    top = known.iloc[known["change"].abs().argmax()]
    doubtful = bool(abs(top["change"]) >= _ONE_MONTH * np.ptp(scale.limits))
    month = top["year"] * 12 + top["month"] - 1
    text = words.one_month(top["type"], month, scale.name, top["estimate"], top["without"], doubtful)
    return Check("months", doubtful, text)


def rarer_shares(verdicts: pd.DataFrame, level: float) -> pd.DataFrame:
    """A table of verdicts, with each row's χ at a level RARER times rarer if ``linked``, and if ``apart``.

    The first has P(neither) = pᶿ. In the second, P(both) falls from its counted value as the power 1/η.
    """
    chance = (1 - level) / RARER
    theta = 2 - verdicts["two_minus_theta"].clip(0, 1)
    apart = verdicts["chi"] * RARER ** (1 - 1 / verdicts["eta"].clip(0.5, 1))
    return verdicts.assign(linked=2 - (1 - (1 - chance) ** theta) / chance, apart=apart)


def regime_check(verdicts: pd.DataFrame, settings: Settings, rare: Collection[str] = ()) -> Check:
    """Doubtful if a verdict goes against the chosen regime, or an open choice changes rarer extremes."""
    common = _common(verdicts, rare)
    against = "independent" if settings.tail.linked else "dependent"
    contradicted = bool((verdicts["verdict"] == against).any())
    sentences = [verdict_advice(verdicts)]
    if contradicted:
        sentences.append(words.OTHER_REGIME)
    if (verdicts["verdict"] == "inconclusive").any():
        sentences.append(words.UNMOVED)
    undecided = common[common["verdict"] == "inconclusive"]
    shares = rarer_shares(undecided[undecided["extreme_months"] >= MIN_EXTREME_MONTHS], settings.level)
    shares = shares.assign(gap=(shares["linked"] - shares["apart"]).abs()).dropna(subset="gap")
    matters = False
    if len(shares):
        large = shares["gap"] >= np.maximum(
            _REGIME_GAP, (_REGIME_FACTOR - 1) * shares[["linked", "apart"]].min(axis=1)
        )
        matters = bool(large.any())
        top = (shares[large] if matters else shares).nlargest(1, "gap").iloc[0]
        band = top["distance_from_km"], top["distance_to_km"]
        sentences.append(words.regime_stakes(top["type"], band, top["linked"], top["apart"], RARER, matters))
    elif len(undecided):
        sentences.append(words.STAKES_UNKNOWN)
    unknown = shares.empty and len(undecided) == len(common)
    return Check("regime", contradicted or matters or unknown, " ".join(sentences))


def _common(table: pd.DataFrame, rare: Collection[str]) -> pd.DataFrame:
    common = table[~table["type"].isin(rare)]
    return common if len(common) else table
