"""How to read each check, in the plain words that the page and the report share."""

VERDICT = (
    "Dependent means that the very rarest extremes still come together, and θ (regime ad) describes them. "
    "Independent means that the link fades as extremes get rarer, and η (regime ai) says how fast. Such "
    "stations may still share many of their ordinary bad months."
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
