"""How to read each check, in the plain words that the page and the report share."""

import pandas as pd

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
