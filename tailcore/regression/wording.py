"""What is said beside a regression: what it left out, what it assumed, and why to doubt it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailcore.tail import wording as shared
from tailcore.tail.wording import VERDICT_WORDS
from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS, listing

ALL_ROWS = "all rows"
LINK_AXIS = "Term, on the link's scale"
QQ = (
    "The extreme rows, in order of size, against what the fitted model expects. If the tail has the assumed "
    "shape, the dashed line stays inside the envelope. A bend suggests a higher level, the other regime or a "
    "missing covariate."
)
_VERDICTS = {
    "few": "Too few rows or blocks have an extreme.",
    "chi_open": "η is below 1, but 2 − θ is not clearly small, nor clearly falling.",
    "eta_open": "χ holds up, but η is not surely near 1.",
}
MIXING = (
    "Each group is taken whole, without the formula. Where dependence varies within one, its most dependent "
    "rows come to lead at high levels."
)


@worded
def rows_left_out(count: int, total: int, by_column: Mapping[str, int]) -> str:
    where = listing(f"{name} ({rows:,})" for name, rows in by_column.items())
    return f"Left out {count:,} of {total:,} rows, with missing or infinite values in {where}."


@worded
def dates_as_years(name: str) -> str:
    return f"The dates in {name} are taken as years: 2020.5 is the middle of 2020."


@worded
def slope_dropped(name: str) -> str:
    return f"The slope in {name} was dropped: its smooth already holds a straight line."


@worded
def factor_added(name: str) -> str:
    return f"The factor {name} was added: without it, its levels would all have one average."


@worded
def taken_as_factor(name: str, levels: int) -> str:
    return f"{name} is taken as a factor, with {levels} levels."


@worded
def period_assumed(name: str, length: float) -> str:
    return f"{name} is taken to repeat every {length:.6g}; set period= if it does not."


@worded
def values_binned(names: Sequence[str], bins: int, coarse: bool) -> str:
    caveat = ", too coarse to show fine detail" if coarse else ""
    return f"For fitting, values of {', '.join(names)} were grouped in up to {bins} bins{caveat}."


@worded
def scores_at_ends(count: int) -> str:
    return f"Scores of exactly 0 or 1 ({count:,} in all) were taken as one in a million."


@worded
def tied_extremes(name: str, ties: int) -> str:
    return f"{ties:,} of the highest values of {name} are tied, which distorts the estimates."


@worded
def not_uniform(name: str, level: float, quantile: float) -> str:
    return f"{name} is not uniform: its {level:g} quantile is {quantile:.3g}. Use rank margins."


@worded
def margins_drift(shares: Mapping[str, tuple[float, float]], margins: str) -> str:
    columns = listing(
        (f"{name} ({low:.0%} to {high:.0%} of rows)" for name, (low, high) in shares.items()), 6
    )
    cure = "Add terms" if margins == "gev" else "Use gev margins"
    return (
        f"The covariates change how often a column is extreme by itself: {columns}. "
        f"That can pass for a change in dependence. {cure}, or remove the pattern first."
    )


@worded
def not_converged() -> str:
    return "The fit did not converge: do not rely on these estimates. Try a simpler formula."


@worded
def levels_unsupported(name: str, levels: Sequence[object], least: int) -> str:
    return (
        f"No estimate where {name} is {listing(levels)}: fewer than {least} rows there pass "
        "the threshold. A lower level or a varying threshold may help."
    )


@worded
def few_events(events: int) -> str:
    return f"Only {events:,} rows pass the threshold, so the estimates, bands and tests are rough."


@worded
def few_blocks(blocks: int) -> str:
    return f"The extreme rows lie in only {blocks} blocks, so the bands may be too narrow."


@worded
def terms_overlap() -> str:
    return "Some terms overlap entirely. The estimates stand, but those terms' own effects do not."


@worded
def on_bound(share: float, coefficient: str, independent: bool) -> str:
    meaning = "independence" if independent else "full dependence"
    return (
        f"For {share:.0%} of rows, {SYMBOLS[coefficient]} lies on its bound ({meaning}). "
        "The link is flat there, so the terms' coefficients and standard errors say little."
    )


@worded
def refits_lost(lost: int, asked: int) -> str:
    return f"{lost} of {asked} bootstrap refits did not converge and were left out."


@worded
def few_replicates(asked: int, usual: int) -> str:
    return f"Bands from {asked} replicates are rough; {usual} is usual."


@worded
def tests_ignore_blocks() -> str:
    return "With the published method, the bands use the blocks but the tests do not."


@worded
def no_bands() -> str:
    return "No bands: the bootstrap is switched off."


@worded
def bands(refits: int, block: str | None, noise_added: bool) -> str:
    source = f"{refits} refits to resampled {'rows' if block is None else f'blocks of {block}'}"
    if not noise_added:
        return f"95% percentile bands from {source}."
    return (
        f"95% bands from {source}, with random noise added to each for the uncertainty that smoothing hides."
    )


def span(name: str, low: float, high: float) -> str:
    return f"{name} {low:.6g} to {high:.6g}" if high > low else f"{name} {low:.6g}"


def other_levels(name: str) -> str:
    return f"other levels of {name}"


@worded
def groups_too_thin(names: Sequence[str]) -> str:
    return f"Too few extreme rows to draw: {listing(names)}."


def which_way(coefficient: str, chance: float, together: float) -> str:
    return (
        f"Up is stronger dependence: {SYMBOLS[coefficient]} is {chance:.3g} by chance alone, and "
        f"{together:.3g} when extremes always come together."
    )


def link_scale(coefficient: str, lowest_rate: float, dimension: int) -> str:
    """Which scale the terms are on, and which way is stronger."""
    symbol = SYMBOLS[coefficient]
    rate = {"theta": f"θ / {dimension}", "eta": f"1 / ({dimension}η)"}.get(coefficient, symbol)
    return (
        f"Terms are on the link's scale, not that of {symbol}. A negative term means stronger dependence (a "
        f"{'higher' if coefficient == 'eta' else 'lower'} {symbol}), and a positive one weaker. They add up "
        f"to log((r − {lowest_rate:.3g}) / (1 − r)), where r = {rate}."
    )


def term_reading(estimate: float, p_value: float) -> str:
    """A row of the term table in words. A smooth has no single estimate, and the intercept no test."""
    if pd.isna(p_value):
        return ""
    if p_value >= 0.05:
        return "no effect shown"
    if pd.isna(estimate):
        return "varies along it"
    return "stronger" if estimate < 0 else "weaker"


def p_value_text(p_value: float) -> str:
    if pd.isna(p_value):
        return ""
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"


def terms_shown(table: pd.DataFrame) -> pd.DataFrame:
    """`Regression.summary` for reading, with the column ``dependence``."""
    readings = list(map(term_reading, table["estimate"], table["p_value"]))
    return table.assign(p_value=table["p_value"].map(p_value_text), dependence=readings)


def term_tests(method: str, block: str | None) -> str:
    tests = f"The tests go by the variation seen between {'rows' if block is None else f'blocks of {block}'}."
    if method == "published":
        tests = "The published tests take rows as independent."
    return f"A level is set against its factor's first, and a slope is for a rise of 1. {tests}"


def verdict_reason(reason: str) -> str:
    return _VERDICTS.get(reason) or shared.verdict_reason(reason)


def verdicts_shown(table: pd.DataFrame) -> pd.DataFrame:
    """A table of verdicts for reading, with each value's limits beside it."""
    limits = {
        name: [
            "" if pd.isna([value, low, high]).any() else f"{value:z.2f} ({low:z.2f} to {high:z.2f})"
            for value, low, high in table[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
        ]
        for name in ("eta", "two_minus_theta")
    }
    shown = table.assign(verdict=table["verdict"].map(VERDICT_WORDS), **limits)
    titles = {"group": "Group", "verdict": "Extremes", "eta": "η", "two_minus_theta": "2 − θ"}
    return shown[list(titles)].rename(columns=titles)


def verdict_reasons(table: pd.DataFrame) -> list[str]:
    """Each reason once, with its groups unless it holds for all."""
    reasons = []
    for (word, reason), rows in table.groupby(["verdict", "reason"], sort=False):
        groups = f" ({listing(rows['group'])})" if len(rows) < len(table) else ""
        reasons.append(f"{VERDICT_WORDS[str(word)].capitalize()}{groups}: {reason}")
    return reasons


def verdict_advice(verdicts: Sequence[str]) -> str:
    linked, apart = (list(verdicts).count(word) for word in ("dependent", "independent"))
    if not (linked or apart):
        return "The data cannot settle the regime. Fit both, and quote θ and η."
    if linked and apart:
        return "Extremes stay linked in some groups and drift apart in others, so no one regime suits all."
    behaviour, symbol = (VERDICT_WORDS["dependent"], "θ") if linked else (VERDICT_WORDS["independent"], "η")
    rest = " wherever the data can tell" if linked + apart < len(verdicts) else ""
    doubt = "" if linked else " A weak link that lasts can look the same at these levels."
    return f"Extremes {behaviour}{rest}: use that regime and quote {symbol}.{doubt}"


def wrong_regime(verdicts: Sequence[str], linked: bool) -> str:
    """A caution if every verdict that was reached goes against the fit's regime; else empty."""
    assumed, other = ("dependent", "independent") if linked else ("independent", "dependent")
    if other not in list(verdicts) or assumed in list(verdicts):
        return ""
    return (
        f"This fit takes the rarest extremes to {VERDICT_WORDS[assumed]}, but the verdict is that they "
        f"{VERDICT_WORDS[other]}. Try that regime before you quote this one."
    )
