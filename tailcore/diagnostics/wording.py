"""How to read each check, in the plain words that the page and the report share."""

import math
from calendar import month_name

import pandas as pd

from tailcore.tail.wording import VERDICT_WORDS
from tailcore.wording.notes import worded
from tailcore.wording.phrases import STEP, SYMBOLS, counted

_FEW_MONTHS = 5  # a handful, which a reader can check by hand
_AGREEMENT = 0.001  # the last digit that is shown of a coefficient
VERDICT = (
    "Either the very rarest extremes stay linked, and θ describes them, or they drift apart, and η says how "
    "fast. Stations that drift apart are not unrelated: they may still share many ordinary extremes."
)
LEVEL = (
    "A threshold is high enough where the curves level off. If θ sinks towards chance alone, the link fades; "
    "if η climbs towards always together, it lasts. Values are unsmoothed, so chance can carry them past "
    "the limits."
)
CHI = (
    "χ is the chance that one station passes its level when the other does. If extremes stay linked, χ "
    "levels off above 0 and chi-bar (χ̄) climbs to 1. If they drift apart, χ falls to 0 and chi-bar stays "
    "under 1."
)
QQ = (
    "The pairs' extremes, in order of size, against what the fitted model expects. If the tail has the "
    "assumed shape, the dashed line stays inside the envelope. A large network shows up small faults "
    "too, those of its margins included."
)
INFLUENCE = (
    "One polluted spell touches many pairs at once. Each bar is what a whole month adds to the average "
    "coefficient, found by refitting without it. Check the data of any month that stands out."
)
MARGINS = (
    "Every result rests on each station's margin: the fitted account of what is usual there, by season and "
    "year. A bad margin turns ordinary values into extremes, or hides real ones."
)
SECOND_OPINION = (
    "The distance model, refitted to the same sums by pygam, a library that shares no code with ours. The "
    "two choose their own smoothness, so small gaps are normal. Agreement vouches for the arithmetic, not "
    "the model."
)
EVEN_EXTREMES = "No drift or seasonal wave stands out from the weather, for any station type."


def outside_range(
    coefficient: str, value: float, chance: float, together: float, count: int, events: str
) -> str:
    """Why one pair's estimate lies outside the coefficient's range; empty if it does not, as it is shown."""
    if not round(value, 2) < min(chance, together) and not round(value, 2) > max(chance, together):
        return ""
    limit, meaning = (
        (chance, "unrelated") if abs(value - chance) < abs(value - together) else (together, "identical")
    )
    return (
        f"{SYMBOLS[coefficient]} = {value:.2f} lies beyond its limit of {limit:g}. This estimate rests on "
        f"{counted(count, 'extreme ' + STEP[events])} and is not held within the limits, so chance can carry "
        f"it past them. That does not show that the stations are {meaning}."
    )


def verdict_advice(table: pd.DataFrame) -> str:
    """Which regime to use, from a table of verdicts."""
    linked, apart = ((table["verdict"] == word).sum() for word in ("dependent", "independent"))
    groups = f"of the {len(table)} groups of pairs"
    everywhere = {1: "these pairs", 2: "both groups of pairs"}.get(
        len(table), f"all {len(table)} groups of pairs"
    )
    if linked and apart:
        return (
            f"Extremes stay linked in {linked} {groups} and drift apart in {apart}. No one regime suits "
            "them all: quote θ for the first, and η for the second."
        )
    if not (linked or apart):
        return "The data cannot settle the regime. Quote both θ and η."
    trait, count, symbol = ("stay linked", linked, "θ") if linked else ("drift apart", apart, "η")
    if count == len(table):
        return f"Extremes {trait} in {everywhere}: use that regime and quote {symbol}."
    return (
        f"Extremes {trait} in {count} {groups}: there, use that regime and quote {symbol}. For the rest the "
        "data cannot tell, so quote both."
    )


def reasons_beside(table: pd.DataFrame, cutoff: float) -> pd.DataFrame:
    """``Verdict, Pairs, Why``, a row for each reason.

    Where the verdict turned on the upper limit of η at the milder level, that stands against its `cutoff`.
    """
    rows = []
    for (word, reason), bands in table.groupby(["verdict", "reason"], sort=False):
        types = bands.groupby("type", sort=False)
        pairs = "; ".join(f"{name} at {_joined_bands(of_type)} km" for name, of_type in types)
        why = str(reason)
        limits = bands["eta_milder_upper"]
        if word == "independent" or (
            word == "inconclusive" and (bands["eta_upper"] < 1).all() and limits.min() >= cutoff
        ):
            # Rounded down, so that a limit just under the cutoff never reads as equal to it.
            ends = dict.fromkeys(f"{math.floor(100 * end) / 100:.2f}" for end in (limits.min(), limits.max()))
            why += f" The upper limit of η at a milder level is {' to '.join(ends)};"
            why += f" “drift apart” needs under {cutoff:.2f}."
        rows.append((VERDICT_WORDS[str(word)].capitalize(), pairs, why))
    return pd.DataFrame(rows, columns=["Verdict", "Pairs", "Why"])


def _joined_bands(bands: pd.DataFrame) -> str:
    """Bands that touch are given as one."""
    starts, ends = set(bands["distance_from_km"]), set(bands["distance_to_km"])
    spans = zip(sorted(starts - ends), sorted(ends - starts), strict=True)
    return ", ".join(f"{start:g}–{end:g}" for start, end in spans) or "0"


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
        "fails the test of fit": rejected,
        "has values far outside its margin": outliers > 0,
        f"{status}: {reason}": status != "fitted",
    }
    return "; ".join(text for text, applies in faults.items() if applies)


@worded
def margins_checked(
    kind: str, selected: int, fitted: int, poor: int, tested: int, rejected: int, level: float
) -> str:
    sentence = f"Stations with a margin: {fitted} of {selected}."
    if tested or poor:
        sentence += f" Margins that fit badly: {poor or 'none'}."
    if rejected:
        which = f"Of those, {rejected}" if poor > rejected else "Each"
        sentence += (
            f" {which} failed the test of fit at the {level:.0%} level, where chance alone "
            f"would fail about {tested * level:.1f}."
        )
    if poor > rejected:
        which = f"The other {poor - rejected}" if rejected else "Each"
        sentence += f" {which} had values far outside the margin."
    if kind != "gev":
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


@worded
def uneven_extremes(
    events: str,
    kind: str,
    type: str,
    by: str,
    about: str,
    measure: str,
    lowest: tuple[str, float],
    highest: tuple[str, float],
) -> str:
    """`lowest` and `highest` are a time's name and the `measure` then."""
    if measure == "share":
        what = (
            f"{lowest[1]:.1%} of {events} are extreme ({lowest[0]}) against {highest[1]:.1%} ({highest[0]})"
        )
    else:
        what = (
            f"extremes have a mean excess of {lowest[1]:.2f} ({lowest[0]}) against {highest[1]:.2f} "
            f"({highest[0]}), where 1 is right"
        )
    cure = " Fitted (gev) margins take most of this out." if kind != "gev" else ""
    return (
        f"The margins of {type} stations miss a change {about}: {what}. That alone can move the curves, so "
        f"do not read a change {about} from them.{cure}"
    )


def about_evenness(events: str, level: float) -> str:
    return (
        f"Under sound margins {100 * (1 - level):.3g}% of {events} are extreme at any time, and their mean "
        "excess (how far they pass the level, on an exponential scale) is 1: the dotted lines. Weather "
        "scatters single months and years. A steady drift or a seasonal wave would pass for a change in "
        "dependence."
    )
