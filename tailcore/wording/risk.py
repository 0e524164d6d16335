"""What is said beside a joint risk, and how its return periods are written."""

from calendar import month_name

from tailcore.wording.notes import worded

_LONGEST_YEARS = 10_000
_ASSUMED = {
    "ad": "that extremes stay as strongly linked however rare they get (regime ad). If the link in fact "
    "fades, rare joint events are overstated",
    "ai": "that the link between extremes fades at the fitted rate (regime ai). If it in fact lasts, rare "
    "joint events are understated",
    "ims": "an inverted max-stable law, whose link fades at the fitted rate (regime ims). If it in fact "
    "lasts, rare joint events are understated",
}


def period(years: float, *, in_months: bool = False) -> str:
    """A return period to two significant figures. With `in_months`, a short one is given in months."""
    figure, unit, plural = _period_parts(years, in_months)
    return f"{figure} {unit}{'s' * plural}"


def period_span(low: float, high: float, *, in_months: bool = False) -> str:
    """The two ends of an interval, with the unit once if they share it."""
    figure, unit, _ = _period_parts(low, in_months)
    start = figure if unit == _period_parts(high, in_months)[1] else period(low, in_months=in_months)
    return f"{start} to {period(high, in_months=in_months)}"


def _period_parts(years: float, in_months: bool) -> tuple[str, str, bool]:
    if years > _LONGEST_YEARS:
        return f"> {_LONGEST_YEARS:,}", "year", True
    count, unit = (12 * years, "month") if in_months and years < 1 else (years, "year")
    count = float(f"{count:.2g}")
    return f"{count:,g}", unit, count != 1


@worded
def past_margin(station: str, level: float, year: int, month: int) -> str:
    return (
        f"For {month_name[month]} {year}, {level:g} lies past the top of the fitted margin at "
        f"{station}, so the fit gives it no chance. That top is itself an estimate: read this as too "
        "rare to put a figure on, not as impossible."
    )


@worded
def never_passed(station: str, level: float, highest: float) -> str:
    return f"{station} has never passed {level:g}: its highest value is {highest:g}."


@worded
def outside_record(station: str, first: int, last: int, nearest: int, year: int) -> str:
    return (
        f"{station} reported from {first} to {last}, so its margin for {nearest} stands in "
        f"for {year}. If levels were different then, the figures can be wrong many times over."
    )


@worded
def year_bridged(station: str, year: int) -> str:
    return f"{station} has no usable month in {year}; its margin is bridged from other years."


@worded
def no_shared_months() -> str:
    return "The two stations never report in the same month, so nothing observed can check these figures."


@worded
def never_together(shared: int) -> str:
    return f"The two never passed these levels together in the {shared} months that they share."


@worded
def rarer_than_record(shared: int, year: int, month: int) -> str:
    return (
        f"The chance for {month_name[month]} {year} is under 1 in {shared}, rarer than the "
        f"{shared} months that the two share can confirm."
    )


@worded
def no_pairs_near(distance_km: float, year: int) -> str:
    return (
        f"No selected pair of this kind reports near {distance_km:.3g} km in {year}; the "
        "dependence comes from other years or distances."
    )


@worded
def outside_directions() -> str:
    return "One level is so much rarer than the other that they lie outside the fitted directions."


@worded
def dependence_source(group: str, pooled: bool, distance_km: float) -> str:
    kind = "pairs of any type" if pooled else f"“{group}” pairs"
    why = ", since this pair's kind has no fit of its own" * pooled
    return (
        f"The dependence is that of {kind} at {distance_km:.3g} km{why}. These two stations may be "
        "more or less closely linked than such pairs are on average."
    )


@worded
def past_threshold(regime: str) -> str:
    return f"These levels lie past the threshold, so the figures assume {_ASSUMED[regime]}."


@worded
def short_of_threshold() -> str:
    return "These levels lie short of the threshold, so the chance of both rests on counted months."


@worded
def no_intervals() -> str:
    return "There are no intervals: the bootstrap is switched off."


@worded
def intervals(replicates: int, margins_redrawn: bool) -> str:
    covered = "and both stations' margins" if margins_redrawn else "alone, not in the margins"
    return (
        f"The 95% intervals come from {replicates} resamples, and cover chance error in the dependence "
        f"{covered}. They leave out a wrong regime or form of margin, how this pair differs from others "
        "like it, and any change after the record ends."
    )


@worded
def rank_margins() -> str:
    return "Rank margins know no season or trend, so a station's own chance is the same in every month."


@worded
def not_converged() -> str:
    return "A fit did not converge: do not rely on these figures. Try a simpler model."


@worded
def published_method() -> str:
    return "The published method's dependence follows chance from year to year; prefer the calibrated one."


@worded
def poor_margin(station: str) -> str:
    return f"The margin at {station} fits badly or has outliers, and every figure here depends on it."
