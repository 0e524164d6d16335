"""Checks on a regression: the threshold, the tail's shape and the regime, by the network's rules."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.dependence import regime_verdict as rules
from tailcore.diagnostics.levels import LEVELS
from tailcore.errors import FitError
from tailcore.inference.resampling import Resampling
from tailcore.regression import Regression
from tailcore.regression import wording as say
from tailcore.regression.partial_effects import describe
from tailcore.tail.bands import percentiles
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import Sums, free_rate, rate_scores, row_sums
from tailcore.tail.projections import project
from tailcore.tail.regimes import Regime
from tailcore.tail.widening import Widening, even_noise, exact_reach, widened

REPLICATES = 200  # weighted sums cost little, so the checks have limits even when the fit has no bands
_BATCHES = 500  # units are dealt at random into this many, which resample alike and far sooner
_MOST_LEVELS = 6  # of a factor: more curves than this cannot be told apart
_PARTS = 3  # a number is cut into low, middle and high
_MOST_PAIRS = 15  # every pair of six columns; beyond that, each column with the next
# At the 95% level, a strong link that fades shows an η about this high: see benchmarks/regression_verdict.py.
_ETA_PARTING = 0.9
_QQ_POINTS = 50  # enough for a curve to look smooth
_QQ_BEYOND = 4  # a QQ plot ends where fewer batches lie beyond it, since resampling them would say nothing


def groups(fit: Regression, by: str | None) -> dict[str, Ints]:
    """The rows in each third of a covariate, or at each of its commonest levels; with None, all rows."""
    if by is None:
        return {say.ALL_ROWS: np.arange(fit.rows)}
    column = fit.sample.covariates[by]
    if by in fit.factors:
        levels = sorted(column.value_counts().index[:_MOST_LEVELS])
        members: dict[str, Ints] = {
            describe({by: level}): np.flatnonzero(column == level) for level in levels
        }
        rest = np.flatnonzero(~column.isin(levels))
        if len(rest):
            members[say.other_levels(by)] = rest
        return members
    cuts = column.quantile(np.arange(1, _PARTS) / _PARTS, interpolation="lower").to_numpy()
    parts = column.groupby(np.searchsorted(cuts, column))
    return {say.span(by, part.min(), part.max()): part.index.to_numpy() for _, part in parts}


def by_level(fit: Regression, by: str | None = None) -> pd.DataFrame:
    """``group, level, events, coefficient, estimate, lower, upper``: both regimes, in closed form.

    Each group has its own threshold. Values are not bounded, and are NaN where the extremes are too few.
    """
    options = fit.options
    batches = _Batches(fit)
    rows = []
    levels = sorted({*LEVELS["months"], options.level})
    calibrated = options.method == "calibrated"
    for regime in Regime(options.regime).both:
        scale = Coefficient.of(regime, options.omega, len(fit.sample.columns))
        for name, members in groups(fit, by).items():
            uniform = fit.sample.uniform[members]
            estimates = batches.rates(members, uniform, options.omega, regime, levels, calibrated)
            for level, (rates, events, extreme_batches) in zip(levels, estimates, strict=True):
                if extreme_batches < rules.MIN_EXTREME_MONTHS:
                    rates = np.full_like(rates, np.nan)
                values = scale.from_rate(rates)
                lower, upper = percentiles(values[1:, None])[:, 0]
                rows.append((name, level, events, scale.name, values[0], lower, upper))
    table = pd.DataFrame(
        rows, columns=["group", "level", "events", "coefficient", "estimate", "lower", "upper"]
    )
    if table["estimate"].isna().all():
        raise FitError("These groups have too few extreme rows at every level.")
    return table


def verdict(fit: Regression) -> pd.DataFrame:
    """`dependence.verdict`'s rule, for all rows and for each covariate's `groups`.

    The rule is about pairs, so with more columns each group is a pair of them, over all rows.

    Returns
    -------
    ``group, verdict``; ``eta`` and ``two_minus_theta``, each with one-sided 95% limits; ``events, reason``.
    """
    batches = _Batches(fit)
    level = fit.options.level
    rows = []
    levels = [level, max(level**rules.MILDER_POWER, rules.MILDEST)]
    for name, members, columns in _pairs(fit):
        uniform = fit.sample.uniform[members][:, columns]
        seen: dict[str, float] = {}
        decay = list(batches.rates(members, uniform, None, Regime.AI, levels))
        shared = list(batches.rates(members, uniform, None, Regime.AD, levels))
        for suffix, apart, linked in zip(("", "_milder"), decay, shared, strict=True):
            for key, values in (
                (f"eta{suffix}", 1 / (2 * apart[0])),
                (f"two_minus_theta{suffix}", 2 - 2 * linked[0]),
            ):
                lower, upper = percentiles(values[1:, None], rules.ONE_SIDED)[:, 0]
                seen |= {key: values[0], f"{key}_lower": lower, f"{key}_upper": upper}
        _, events, extreme_batches = decay[0]
        word, reason = _judge(SimpleNamespace(**seen, extreme_months=extreme_batches))
        shown = {key: value for key, value in seen.items() if "milder" not in key}
        rows.append(
            {"group": name, "verdict": word, **shown, "events": events, "reason": say.verdict_reason(reason)}
        )
    return pd.DataFrame(rows)


def _judge(seen: SimpleNamespace) -> tuple[str, str]:
    """The network's rule was set for many pairs a group. For one pair, the limits must bear it out too."""
    word, reason = rules.judge(seen)
    falls = seen.two_minus_theta_upper < seen.two_minus_theta_milder
    if word == "dependent" and seen.eta_lower < _ETA_PARTING:
        return "inconclusive", "eta_open"
    if word == "independent" and not falls and seen.two_minus_theta_upper > rules.CLEAR_CHI:
        return "inconclusive", "chi_open"
    if reason == "milder_high" and falls and seen.eta_upper < _ETA_PARTING:
        return "independent", "fades"
    return word, reason


def _pairs(fit: Regression) -> Iterator[tuple[str, Ints, tuple[int, int]]]:
    names = fit.sample.columns
    if len(names) == 2:
        for by in (None, *fit.sample.covariates):
            yield from ((name, members, (0, 1)) for name, members in groups(fit, by).items())
        return
    pairs = list(combinations(range(len(names)), 2))
    for a, b in pairs if len(pairs) <= _MOST_PAIRS else pairwise(range(len(names))):
        yield f"{names[a]} and {names[b]}", np.arange(fit.rows), (a, b)


def exponential_qq(fit: Regression, by: str | None = None) -> pd.DataFrame:
    """``group, theoretical, estimate, lower, upper``, with the residuals of `qq.exponential_qq`.

    The limits are a pointwise 95% envelope. A group with too few extremes is named in ``attrs["notes"]``.
    """
    sample, regime, extreme = fit.sample, fit.tally.regime, fit.tally.extreme
    cell = sample.cells.of_row[extreme]
    batches = _Batches(fit)
    rate, limit = fit.scale.link.inverse(sample.cells.matrix @ fit.gam.coef)[cell], fit.cell_thresholds[cell]
    projection = project(sample.uniform[extreme], fit.options.omega, regime)
    if regime.linked:
        residual = np.log(np.expm1(-rate * limit) / np.expm1(-rate * projection))
    else:
        residual = rate * (projection - limit)
    order = np.argsort(residual)
    tables = []
    thin = []
    for name, members in groups(fit, by).items():
        kept = order[np.isin(extreme[order], members)]
        values, batch = residual[kept], batches.of_row[extreme[kept]]
        from_top = np.sort(np.unique(batch[::-1], return_index=True)[1])
        if len(from_top) < rules.MIN_EXTREME_MONTHS:
            thin.append(name)
            continue
        theoretical = np.linspace(0, np.log(len(kept) / (from_top[_QQ_BEYOND - 1] + 1)), _QQ_POINTS + 1)[1:]
        quantiles = np.full((1 + REPLICATES, _QQ_POINTS), np.nan)
        means = np.ones(1 + REPLICATES)
        for index, weights in enumerate(batches.weights):
            drawn = weights[batch]
            total = drawn.sum()
            if total:
                quantiles[index] = values[np.searchsorted(drawn.cumsum(), -np.expm1(-theoretical) * total)]
                means[index] = drawn @ values / total
        if not regime.linked:  # a refit would match each replicate's mean, so only its shape is noise
            quantiles *= (means[0] / means)[:, None]
        limits = dict(zip(("lower", "upper"), percentiles(quantiles[1:]), strict=True))
        tables.append(
            pd.DataFrame({"group": name, "theoretical": theoretical, "estimate": quantiles[0], **limits})
        )
    if not tables:
        raise FitError("These groups have too few extreme rows for a QQ plot; lower the level.")
    table = pd.concat(tables, ignore_index=True)
    table.attrs["notes"] = [say.groups_too_thin(thin)] if thin else []
    return table


class _Batches:
    """The sample's rows or blocks in batches, which play the part that months play in a network."""

    def __init__(self, fit: Regression) -> None:
        unit = np.arange(fit.rows) if fit.sample.block is None else fit.sample.block
        self.seed, self.count = fit.options.seed, min(int(unit.max()) + 1, _BATCHES)
        self.of_row = np.random.default_rng([self.seed, 1]).permutation(unit.max() + 1)[unit] % self.count
        self.weights = Resampling(REPLICATES, 1, self.seed).weights(self.count)

    def rates(
        self,
        rows: Ints,
        uniform: Floats,
        omega: tuple[float, ...] | None,
        regime: Regime,
        levels: list[float],
        calibrated: bool = True,
    ) -> Iterator[tuple[Floats, int, int]]:
        """By level: the free rate with its replicates, and how many rows and batches hold an extreme."""
        uniform = np.asfortranarray(uniform)
        batch = self.of_row[rows]
        projection = project(uniform, omega, regime)
        lowest = Coefficient.of(regime, omega, uniform.shape[1]).lowest_rate
        for level in levels:
            limit = regime.threshold(projection, level)
            by_batch = row_sums(uniform, omega, limit, regime).map(
                lambda x: np.bincount(batch, x, self.count).astype(float)[:, None]
            )
            by_batch = by_batch if calibrated else by_batch.uncalibrated()
            totals = by_batch.map(self.weights.__matmul__)
            rates = free_rate(totals.calibrated(), regime, limit)
            rates = np.where(rates > 0, rates, np.nan)
            total = totals.map(lambda part: part[0])
            if np.isfinite(rates[0]).all() and np.isfinite(rates[1:]).any():
                shares = Sums(by_batch.rows, by_batch.events, by_batch.exposure_shares(total))
                by = Widening.for_skewness(rate_scores(shares, rates[0], regime, limit))
                least = exact_reach(rates[0], total.events, regime.uncensored, lowest)
                noise = even_noise(REPLICATES, 1, self.seed)
                rates[1:] = rates[0] * np.exp(widened(np.log(rates[1:] / rates[0]), by, least, noise))
            yield rates[:, 0], int(total.events[0]), int(np.count_nonzero(by_batch.events))
