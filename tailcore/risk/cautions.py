"""What must be said beside a joint risk: where it goes beyond the data, and what it rests on."""

from calendar import month_name
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcore.dependence.model.prediction import has_pairs
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import POOLED
from tailcore.risk.stations import StationPair
from tailcore.tail.direction_curves import OMEGAS

_NEARLY_SURE = 0.8  # with one level this common, the Fréchet bounds leave the direction little to decide
_ASSUMED = {
    "ad": "that extremes stay as strongly linked however rare they get (regime ad). If the link in fact "
    "fades, rare joint events are overstated",
    "ai": "that the link between extremes fades at the fitted rate (regime ai). If it in fact lasts, rare "
    "joint events are understated",
    "ims": "an inverted max-stable law, whose link fades at the fitted rate (regime ims). If it in fact "
    "lasts, rare joint events are understated",
}


def extrapolations(
    pair: StationPair, law: JointLaw, levels: tuple[float, ...], year: int, month: int, chances: pd.Series
) -> Iterator[str]:
    """A sentence for each way in which the question lies outside the data."""
    margins, shared, own = pair.margins, pair.shared, chances[["first", "second"]].to_numpy(float)
    for label, row, level, highest, chance in zip(
        pair.labels, pair.rows, levels, pair.highest, own, strict=True
    ):
        if chance == 0:
            yield (
                f"For {month_name[month]} {year}, {level:g} lies past the top of the fitted margin at "
                f"{label}, so the fit gives it no chance. That top is itself an estimate: read this as too "
                "rare to put a figure on, not as impossible."
            )
        if level >= highest:
            yield f"{label} has never passed {level:g}: its highest value is {highest:g}."
        years = margins.months[~np.isnan(margins.values[row])] // 12
        if not years[0] <= year <= years[-1]:
            nearest = np.clip(year, years[0], years[-1])
            yield (
                f"{label} reported from {years[0]} to {years[-1]}, so its margin for {nearest} stands in "
                f"for {year}. If levels were different then, the figures can be wrong many times over."
            )
        elif year not in years:
            yield f"{label} has no usable month in {year}; its margin is bridged from other years."
    if shared.empty:
        yield "The two stations never report in the same month, so nothing observed can check these figures."
    elif not ((shared["first"] > levels[0]) & (shared["second"] > levels[1])).any():
        yield f"The two never passed these levels together in the {len(shared)} months that they share."
    elif 0 < chances["both"] * len(shared) < 1:
        yield (
            f"The chance for {month_name[month]} {year} is under 1 in {len(shared)}, rarer than the "
            f"{len(shared)} months that the two share can confirm."
        )
    at = pd.DataFrame({"type": [pair.group], "year": year, "distance_km": pair.distance_km})
    if not has_pairs(pair.model.directions.centre.cells, at)[0]:
        yield (
            f"No selected pair of this kind reports near {pair.distance_km:.3g} km in {year}; the "
            "dependence comes from other years or distances."
        )
    omega = law.place(*own)[0]
    if own.min() > 0 and own.max() < _NEARLY_SURE and not OMEGAS[0] <= omega <= OMEGAS[-1]:
        yield "One level is so much rarer than the other that they lie outside the fitted directions."


def notes(
    pair: StationPair, law: JointLaw, chances: pd.Series, replicates: int, redrawn: bool
) -> Iterator[str]:
    """How the figures and their intervals were made."""
    margins, settings = pair.margins, pair.settings
    kind = "pairs of any type" if pair.group == POOLED else f"“{pair.group}” pairs"
    why = ", since this pair's kind has no fit of its own" * (pair.group == POOLED)
    yield (
        f"The dependence is that of {kind} at {pair.distance_km:.3g} km{why}. These two stations may be "
        "more or less closely linked than such pairs are on average."
    )
    if law.place(chances["first"], chances["second"])[2]:
        yield f"These levels lie past the threshold, so the figures assume {_ASSUMED[settings.regime]}."
    else:
        yield "These levels lie short of the threshold, so the chance of both rests on counted months."
    if not settings.bootstrap:
        yield "There are no intervals: the bootstrap is switched off."
    elif replicates > 1:
        covered = (
            "the dependence and both stations' margins"
            if redrawn
            else "the dependence alone, not in the margins"
        )
        yield (
            f"The 95% intervals come from {replicates} resamples, and cover chance error in {covered}. They "
            "leave out a wrong regime or form of margin, how this pair differs from others like it, and any "
            "change after the record ends."
        )
    if margins.kind == "rank":
        yield "Rank margins know no season or trend, so a station's own chance is the same in every month."


def warnings(pair: StationPair) -> Iterator[str]:
    """Faults in the fits that the figures rest on."""
    report = pair.margins.report
    if not pair.model.converged:
        yield "A fit did not converge: do not rely on these figures. Try a simpler model."
    if pair.settings.method == "published":
        yield "The published method's dependence follows chance from year to year; prefer the calibrated one."
    poor = set(report.loc[report["poor_fit"], "station_id"])
    for id_, label in zip(pair.ids, pair.labels, strict=True):
        if id_ in poor:
            yield f"The margin at {label} fits badly or has outliers, and every figure here depends on it."
