"""What the lessons folded under a step say."""

import numpy as np
import pandas as pd

from tailcore.study.lessons import Projected, worked_months
from tailcore.study.station_lessons import RECORDS, DaysAndMonths

NOISE_AND_BIAS = (
    "More months take away **noise**: ten samples' estimates close in on one value. A higher threshold "
    "takes away **bias**, the gap between that value and the truth, but leaves fewer extreme months."
)
GAUSSIAN = (
    "A Gaussian pair has θ = 2 in the limit, whatever its correlation. How far out must one look to see "
    "that? Each grey curve is a level, from 1 month in 10 (the lowest) to 1 in 10 billion."
)
GAUSSIAN_FORMULAS = (
    r"At the level $p = 1 - 10^{-q}$, the exact value is $\log C(p, p) / \log p$. "
    r"With $r = -1 / \log p$ and $P$ the asymptotic chance that both stations pass $r$, the approximation is"
    "\n\n$$\n"
    r"\theta(r) = r - \sqrt{r^2 - 4r + 2 + 2r^2 P}"
    "\n$$\n\n"
    "The paper prints $2P$ for the last term, which would put θ above 2."
)
STUDY = (
    "Now the strength changes with a covariate t, and the method fits a curve, as step 7 explains. This is "
    "a small version of the paper's simulation study; `tailcore study` runs it in full."
)
DAYS_OR_MONTHS = (
    "The paper compares **monthly maxima**. Two stations' maxima can be weeks apart, and a year has only "
    "twelve. Comparing **days** asks whether extremes come at the same time, and has 30 times the data."
)
_WHY_SMALLEST = (
    "**Why the smallest?** For θ, a score U becomes −log U, which is about the share of months that "
    "are worse. So the worse the month, the nearer 0. The projection takes the smaller of the two, "
    "and is small as soon as *either* station is extreme. So θ's threshold keeps the worst share of "
    "*pairs*, which is nearly twice as rare at each station as χ's. A link that fades looks weaker "
    "in 2 − θ than in χ."
)
_WHY_LARGEST = (
    "**Why the largest?** For η, a score U becomes −log(1 − U), which grows as the month gets worse. "
    "The projection takes the smaller of the two, and is large only when *both* stations are extreme."
)
_NO_BIAS = 0.002  # less would hardly show in three decimals


def months_worked_through(sample: Projected) -> str:
    omega = sample.experiment.omega
    if sample.experiment.regime.linked:
        reason, score = _WHY_SMALLEST, "−log U"
    else:
        reason, score = _WHY_LARGEST, "−log(1 − U)"
    lines = [
        f"| Month | Scores U | a, b = {score} | Projection: min(a / {omega:g}, b / {1 - omega:g}) |",
        "|---|---|---|---|",
    ]
    names = ("The most extreme", "The last that counts", "An ordinary one")
    for name, row in zip(names, worked_months(sample).itertuples(), strict=True):
        pairs = f"{row.uniform_a:.5f}, {row.uniform_b:.5f} | {row.score_a:.5f}, {row.score_b:.5f}"
        lines.append(f"| {name} | {pairs} | **{row.projection:.5f}** |")
    return reason + "\n\n" + "\n".join(lines)


def bias_left(settled: float, limit: float) -> str:
    if abs(settled - limit) < _NO_BIAS:
        gap = "No bias to speak of: try the Gaussian copula."
    else:
        gap = "More data cannot close that gap."
    return f"With endless months the estimate would be **{settled:.3f}**. The truth is **{limit:.3f}**. {gap}"


def gaussian_theta_seen(row: pd.Series) -> str:
    """`row` is one of `gaussian_theta`."""
    return (
        f"At ρ = {row['rho']:g} and 1 month in {10 ** int(row['q']):,}, the pair shows "
        f"**θ = {row['exact']:.3f}**. The approximation says {row['approximate']:.3f}; at high correlations "
        "it even falls under 1, which no θ can."
    )


def days_against_months(result: DaysAndMonths) -> str:
    months, days = 100 * result.shares["months"], 100 * result.shares["days"]
    text = (
        f"Across {RECORDS} records of one pair, the worst 5% are shared "
        f"**{months.min():.0f} to {months.max():.0f}** times in 100 by months, and "
        f"**{days.min():.0f} to {days.max():.0f}** by days, where the truth is {100 * result.truth:.0f}. "
        "The two also ask different things, since a month in 20 is far rarer than a day in 20."
    )
    if np.isfinite(result.same_day):
        text += f" Of the months extreme at both, {100 * result.same_day:.0f} in 100 peaked on the same day."
    return text
