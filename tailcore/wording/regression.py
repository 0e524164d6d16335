"""What is said beside a regression: what it left out, what it assumed, and why to doubt it."""

from collections.abc import Mapping, Sequence

from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS, listing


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
