"""How to read each check, in the plain words that the page and the report share."""

from calendar import month_name

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS

_FEW_MONTHS = 5  # a handful, which a reader can check by hand
_AGREEMENT = 0.001  # the last digit that is shown of a coefficient

VERDICT = (
    "Dependent means that the very rarest extremes stay linked, and θ describes them. Independent means "
    "that they drift apart, and η says how fast. Such stations may still share many ordinary bad months."
)
LEVEL = (
    "A threshold is high enough where the curves level off. θ climbing towards 2 means that the link "
    "fades; η climbing towards 1 means that it lasts. Values are unsmoothed, so chance can carry them past "
    "the limits."
)
CHI = (
    "χ is the chance that one station passes its level when the other does. If extremes stay together, χ "
    "levels off above 0 and chi-bar (χ̄) climbs to 1. If the link fades, χ falls to 0 and chi-bar stays "
    "under 1."
)
QQ = (
    "The extreme pair-months, in order of size, against what the fitted model expects. If the tail has the "
    "assumed shape, the dashed line stays inside the envelope. Where it leaves, judge by the size of the "
    "gap: a large network shows up small faults, those of its margins included."
)
INFLUENCE = (
    "One polluted month touches many pairs at once. Each bar is what that month adds to the average "
    "coefficient, found by refitting without it. Check the data of any month that stands out."
)
MARGINS = (
    "Every result rests on each station's margin: the fitted account of what is usual there, by season and "
    "year. A bad margin turns ordinary months into extremes, or hides real ones."
)
SECOND_OPINION = (
    "The distance model, refitted to the same sums by pygam, a library that shares no code with ours. The "
    "two choose their own smoothness, so small gaps are normal. Agreement vouches for the arithmetic, not "
    "the model."
)


def verdict_advice(table: pd.DataFrame) -> str:
    """Which regime to use, from a table of verdicts."""
    linked, apart = ((table["verdict"] == word).sum() for word in ("dependent", "independent"))
    groups = f"of the {len(table)} groups of pairs"
    if linked and apart:
        return (
            f"Extremes stay linked in {linked} {groups} and drift apart in {apart}. No one regime suits "
            "them all: quote θ for the first, and η for the second."
        )
    if not (linked or apart):
        return "The data cannot settle the regime. Quote both θ and η, and try joint risks under both."
    found, count, symbol = ("stay linked", linked, "θ") if linked else ("drift apart", apart, "η")
    rest = " For the rest the data cannot tell, so quote both." * int(count < len(table))
    return f"Extremes {found} in {count} {groups}: for those, use that regime and quote {symbol}.{rest}"


def verdict_reasons(table: pd.DataFrame) -> list[str]:
    """Each reason once, and where it holds if a verdict has several. ``distance`` is each band's label."""
    sentences = []
    for (word, reason), rows in table.groupby(["verdict", "reason"], sort=False):
        where = ""
        if len(rows) < (table["verdict"] == word).sum():
            types = rows.groupby("type", sort=False)["distance"]
            where = " for " + " and ".join(f"{name} pairs at {', '.join(bands)}" for name, bands in types)
        sentences.append(f"{word.capitalize()}{where}: {reason}")
    return sentences


def influence_sentences(table: pd.DataFrame) -> list[str]:
    """For each type of a `month_influence` table, how few months hold its extremes and which matters most."""
    sentences = []
    for name, rows in table.dropna(subset="change").groupby("type", sort=False):
        top = rows.iloc[rows["change"].abs().argmax()]
        sentences.append(
            f"For “{name}” pairs, {min(_FEW_MONTHS, len(rows))} of {len(rows)} months hold "
            f"{rows['share'].nlargest(_FEW_MONTHS).sum():.0%} of the extremes. Without the most influential, "
            f"{month_name[top['month']]} {top['year']}, the average {SYMBOLS[top['coefficient']]} would be "
            f"{top['without']:.3f} in place of {top['estimate']:.3f}."
        )
    return sentences


def margin_problem(rejected: bool, outliers: int, status: str, reason: str) -> str:
    faults = {
        "fits badly": rejected,
        "has values far outside its margin": outliers > 0,
        f"{status}: {reason}": status != "fitted",
    }
    return "; ".join(text for text, applies in faults.items() if applies)


@worded
def margins_checked(
    kind: str, selected: int, fitted: int, tested: int, rejected: int, with_outliers: int, level: float
) -> str:
    sentence = f"{fitted} of {selected} selected stations have a margin."
    if tested:
        sentence += (
            f" The test of fit rejects {rejected} at the {level:.0%} level, where chance alone would reject "
            f"about {tested * level:.1f}. Stations with values far outside their margin: {with_outliers}."
        )
    elif kind != "gev":
        sentence += f" With {kind} margins there is no fitted distribution to test."
    return sentence


@worded
def pygam_not_tried(group: str, needed: int) -> str:
    return f"pygam was not tried on “{group}” pairs: it needs {needed} distances."


@worded
def pygam_failed(group: str, log_link_worked: bool) -> str:
    failed = f"pygam did not converge on “{group}” pairs with the bounded link"
    if log_link_worked:
        return f"{failed}. Its curve uses a log link instead, and so may pass the limits."
    return f"{failed}, nor with a log link, so it gives no curve for them."


@worded
def pygam_gap(group: str, gap: float, distance_km: float) -> str:
    apart = f"differ by up to {gap:.3f}, at {distance_km:g} km"
    return f"For “{group}” pairs the curves {f'agree to {_AGREEMENT}' if gap < _AGREEMENT else apart}."
