"""What is said beside a joint risk, and how its return periods are written."""

from calendar import month_name
from collections.abc import Sequence

from tailcore.wording.notes import worded
from tailcore.wording.phrases import STEP, amount, and_list, counted, spoken

FROM_OWN_DAYS = "They come from the pair's own days, so the threshold level and the regime play no part."
TOO_RARE = "Too rare to estimate: the levels are past a fitted margin."
_LONGEST_YEARS = 10_000
_IN_A_YEAR = {"months": 12, "days": 365.25}
_FEWEST_SPELLS, _MOST_CUT = 5, 0.25  # short of these, a mean length would mislead
_ASSUMED = {
    "ad": "that extremes stay as strongly linked however rare they get (regime ad). If the link in fact "
    "fades, rare joint events are overstated",
    "ai": "that the link between extremes fades at the fitted rate (regime ai). If it in fact lasts, rare "
    "joint events are understated",
    "ims": "an inverted max-stable law, whose link fades at the fitted rate (regime ims). If it in fact "
    "lasts, rare joint events are understated",
}


def period(years: float, short: str = "") -> str:
    """A return period to two significant figures. One under a year may be `short`: in months or days."""
    figure, unit, plural = _period_parts(years, short)
    return f"{figure} {unit}s" if plural else f"{figure} {unit}"


def period_span(low: float, high: float, short: str = "") -> str:
    """The two ends of an interval, with the unit once if they share it."""
    figure, unit, _ = _period_parts(low, short)
    start = figure if unit == _period_parts(high, short)[1] else period(low, short)
    return f"{start} to {period(high, short)}"


def _period_parts(years: float, short: str) -> tuple[str, str, bool]:
    if years > _LONGEST_YEARS:
        return f"> {_LONGEST_YEARS:,}", "year", True
    count = years
    unit = "year"
    if short and years < 1:
        count = _IN_A_YEAR[short] * years
        unit = STEP[short]
    count = float(f"{count:.2g}")
    return f"{count:,g}", unit, count != 1


def answer(
    levels: Sequence[float],
    unit: str,
    year: int,
    month: int | None,
    figures: Sequence[float],
    passing: str = "",
) -> str:
    """The headline: days a year or, given a `month`, the chance in it.

    `figures` are the estimate, its limits, and the figure for independent stations. `passing` says who
    passes what, where that is not two stations with one pollutant.
    """
    distinct = dict.fromkeys(f"{level:g}" for level in levels)
    named = f"{' and '.join(distinct)} {unit}".rstrip()
    estimate, lower, upper, alone = (amount(x if month is None else 100 * x) for x in figures)
    interval = f" (95% interval: {lower} to {upper})" if figures[1] <= figures[2] else ""
    about = estimate.replace("<", "under") if estimate.startswith("<") else f"about {estimate}"
    times = f"{about} time" if estimate == "1" else f"{about} times"
    if month is None:
        often = f"on the same day {times} a year"
    else:
        often = f"in the same {month_name[month]} {times} in 100"
    passing = passing or f"the two stations pass {named}"
    return (
        f"In years like {year}, {passing} {often}{interval}. "
        f"If they were unrelated, it would be {alone.replace('<', 'under')}."
    )


def in_runs(days: int, spells: int, longest: int, cut: int) -> str:
    """What a return period by day means, with the spells that were observed."""
    meaning = (
        "Such days come in runs, so a return period is an average over days: the wait from one spell to "
        "the next is longer."
    )
    if spells < _FEWEST_SPELLS:
        return f"{meaning} The record has too few of them to say by how much."
    if cut > _MOST_CUT * spells:
        return f"{meaning} The record has too many gaps to say by how much."
    return (
        f"{meaning} The {days:,} observed fell in {spells:,} spells, of {days / spells:.1f} days on average "
        f"and {longest} at most."
    )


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
def year_bridged(station: str, year: int, events: str) -> str:
    return f"{station} has no usable {STEP[events]} in {year}; its margin is bridged from other years."


@worded
def unseen_season(station: str, months: Sequence[int]) -> str:
    return (
        f"{station} has next to no values for {and_list(month_name[month] for month in months)} in any "
        "year. Figures for those months, and so for the whole year, are guessed from the other seasons."
    )


@worded
def nothing_shared(events: str) -> str:
    return f"The two stations have no {STEP[events]} in common, so nothing observed can check these figures."


@worded
def never_together(shared: int, events: str) -> str:
    return (
        f"The two never passed these levels together in the {counted(shared, STEP[events])} that they share."
    )


@worded
def rarer_than_record(shared: int, year: int, month: int, events: str) -> str:
    when = f"a day in {month_name[month]}" if events == "days" else month_name[month]
    return (
        f"The chance for {when} {year} is under 1 in "
        f"{shared:,}, rarer than the {counted(shared, STEP[events])} that the two share can confirm."
    )


@worded
def few_spells(year: int) -> str:
    return f"At {year}'s levels this is rarer than the record can show, so the tail model gives the rate."


@worded
def replayed(days: int, year: int, spells: int) -> str:
    return (
        f"As for an alert rule, the {days:,} days that the two share are replayed at {year}'s levels. Both "
        f"pass in {counted(spells, 'spell')}, which is enough to show the rate."
    )


@worded
def handed_over(days: int, year: int) -> str:
    return (
        f"Replayed at {year}'s levels, the {days:,} days that the two share have too few such spells. The "
        "figures start from lower levels that have enough, and follow the tail model from there."
    )


@worded
def months_by_margins() -> str:
    return "The year's days are shared among its months by each station's own season."


@worded
def replay_intervals() -> str:
    return (
        "The 95% intervals cover chance error in the recorded weather and in both stations' margins. They "
        "leave out a wrong form of margin, and any change after the record ends."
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
def dependence_source(group: str, pooled: bool, distance_km: float, own: tuple[float, float] | None) -> str:
    kind = "pairs of any type" if pooled else f"“{group}” pairs"
    why = ", since this pair's kind has no fit of its own" if pooled else ""
    if own:
        return (
            f"The dependence starts from that of {kind} at {distance_km:.3g} km{why}, and is adjusted "
            f"to this pair: it shares {100 * own[0]:.0f} in 100 of its extremes, where such pairs share "
            f"{100 * own[1]:.0f}."
        )
    return (
        f"The dependence is that of {kind} at {distance_km:.3g} km{why}. These two stations may be "
        "more or less closely linked than such pairs are on average."
    )


@worded
def past_threshold(regime: str) -> str:
    return f"These levels lie past the threshold, so the figures assume {_ASSUMED[regime]}."


@worded
def short_of_threshold(events: str) -> str:
    return f"These levels lie short of the threshold, so the chance of both rests on counted {events}."


@worded
def no_intervals() -> str:
    return "There are no intervals: the bootstrap is switched off."


@worded
def intervals(replicates: int, margins_redrawn: bool) -> str:
    covered = "and both stations' margins" if margins_redrawn else "alone, not in the margins"
    return (
        f"The 95% intervals come from {replicates} resamples, and cover chance error in the dependence "
        f"{covered}. They leave out a wrong regime or form of margin, and "
        "any change after the record ends."
    )


@worded
def rank_margins() -> str:
    return "Rank margins know no season or trend, so a station's own chance is the same in every month."


@worded
def same_link_all_year() -> str:
    return (
        "Each day has its own chances, by season and weekday, but the link between the stations does not "
        "follow the season unless that is a covariate."
    )


@worded
def follows_covariates(names: Sequence[str], year: int) -> str:
    return f"The figures follow {spoken(names)}, as they were for these two stations in {year}."


@worded
def borrowed_days(name: str, days: int, year: int) -> str:
    return f"“{name}” has no value on {days} days of {year}; they take those of the nearest year that has."


@worded
def not_by_groups(column: str) -> str:
    return f"Joint risk goes by station type and the pair's own record, and not by {column}."


@worded
def dry_days(station: str, floor: float, share: float) -> str:
    return (
        f"{station} reads {floor:g} on {share:.0%} of days, as on dry days or under a detection limit. "
        "Such ties blur the link, so figures for low levels are rough."
    )


@worded
def short_record(months: int) -> str:
    return (
        f"One of these stations reported in only {counted(months, 'month')}: too few to tell an unusual "
        "season from the usual one. Go by the intervals, not the estimates."
    )


@worded
def short_overlap(months: int) -> str:
    return (
        f"The two share only {counted(months, 'month')}, and the figures rest on the weather of those. Go by "
        "the intervals, not the estimates."
    )


@worded
def record_disagrees(observed: int, expected: float, events: str) -> str:
    return (
        f"The two passed these levels together {counted(observed, 'time')} in their shared {events}, where "
        f"the model expects {amount(expected)}. So its figures are probably too "
        f"{'low' if observed > expected else 'high'} for this pair, by more than the intervals allow for."
    )


@worded
def not_converged() -> str:
    return "A fit did not converge: do not rely on these figures. Try a simpler model."


@worded
def published_method() -> str:
    return "The published method's dependence follows chance from year to year; prefer the calibrated one."


@worded
def poor_margin(station: str) -> str:
    return f"The margin at {station} fits badly or has outliers, and every figure here depends on it."


def each_passes(names_and_units: Sequence[tuple[str, str]], levels: Sequence[float]) -> str:
    both = zip(names_and_units, levels, strict=True)
    return and_list(f"{name} passes {level:g} {unit}".rstrip() for (name, unit), level in both)


@worded
def risk_source(names: Sequence[str], distance_km: float | None, by_season: bool, by_year: bool) -> str:
    where = "at one station" if distance_km is None else f"at like stations {distance_km:.0f} km apart"
    how = " in that season" if by_season else ""
    if not by_year:
        how += ", over all years together"
    return (
        f"The link is the usual one between {and_list(names)} {where}{how}, and these records' own may "
        "differ. Where the two avoid each other it is taken as none, so the chance of both is then too high."
    )
