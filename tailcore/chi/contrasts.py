"""The differences in χ that the findings are about, each as one estimate from the model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.chi import caution_wording as words
from tailcore.chi import gaussian
from tailcore.chi.fading import crossed, estimable
from tailcore.chi.model import ChiModel, Trend
from tailcore.chi.standard import MIN_JOINT_MONTHS, Standard, common_months, joint_months, month_weights
from tailcore.chi.time_terms import Stated, side
from tailcore.covariates.covariate import Covariate
from tailcore.inference.estimate import Estimate, weighted_mean
from tailcore.wording.notes import Note

MIN_YEARS = {"days": 3, "months": 5}
"""Two years would be a comparison of two winters. By months, a station has three extremes in five years."""
MIN_MONTHS_A_SIDE = 6  # two blocks, the least that can show their own scatter
_FEWEST_PAIRS = 6  # four stations
_LEAST_SPREAD = 0.001  # a station covariate's variance at equal distances, over its contrast squared


@dataclass(frozen=True, eq=False)
class Contrast:
    """The first of two `sides` minus the second, among pairs up to `reach_km` apart.

    `weight` counts the extremes behind it, by which it is pooled with those of other types.
    """

    sides: Estimate
    difference: Estimate
    reach_km: float
    weight: float


@dataclass(frozen=True, eq=False)
class TimeContrast(Contrast):
    """Between two times. `singles` is the same contrast in each station's own extremes."""

    singles: Estimate


@dataclass(frozen=True, eq=False)
class SlowContrast(TimeContrast):
    """A trend or a step. `by_year` (years, 1) is each whole year's influence on it."""

    by_year: Floats


@dataclass(frozen=True, eq=False)
class PairContrast(Contrast):
    """Between two sets of pairs.

    For each pair of the panel: its `sensitivity` is how far one more joint extreme would move the difference,
    and its `influence` is how far its departure from the fit has.
    """

    sensitivity: Floats
    influence: Floats


def pooled(contrasts: Sequence[Contrast]) -> Contrast:
    """The mean over types, under the reach of the commonest: a rare type's may be far."""
    weights = np.array([contrast.weight for contrast in contrasts])
    commonest = contrasts[int(weights.argmax())]
    means = {
        field.name: weighted_mean([getattr(contrast, field.name) for contrast in contrasts], weights)
        for field in fields(commonest)
        if field.name not in ("reach_km", "weight")
    }
    return replace(commonest, weight=weights.sum(), **means)


def trend(model: ChiModel, name: str, years: tuple[int, int]) -> Contrast | Note:
    """The near pairs' straight trend in the last of the years minus the first, with any step held still.

    A note instead, if no near pair reports in enough years.
    """
    near = model.counts.of(model.panel.near(name))
    year_starts = np.unique(model.selection.calendar // 12, return_index=True)[1]
    steps_by_year = np.add.reduceat(near.shared, year_starts, axis=1)
    longest = int(np.count_nonzero(steps_by_year, axis=1).max())
    needed = MIN_YEARS[model.selection.events]
    if longest < needed:
        return words.too_few_years(longest, needed)
    held = held_still(model)
    return _in_time(model, name, Trend.STRAIGHT, (years[1], held), (years[0], held))


def held_still(model: ChiModel) -> Stated:
    """Each time covariate at its mean."""
    return {binned.covariate.name: binned.centre[None] for binned in model.terms.binned}


def time_covariate(
    model: ChiModel, name: str, covariate: Covariate, first: float, second: float
) -> Contrast | Note:
    """The near pairs' χ at the covariate's `first` value minus that at the `second`.

    A step is taken in its own year. A note instead, if either value was seen in too few months.
    """
    binned = next(binned for binned in model.terms.binned if binned.covariate.name == covariate.name)
    reporting = model.within_pairs(name, Trend.BENDING).reporting > 0
    months = []
    for value in (first, second):
        if covariate.numeric:
            like = np.arange(len(binned.values)) == np.abs(binned.values - value).argmin()
        else:
            like = np.isin(binned.values.round(), covariate.around(value))
        months.append(len(np.unique(model.terms.units.month[reporting & like[binned.bin]])))
    if min(months) < MIN_MONTHS_A_SIDE:
        return words.few_months_aside(min(months), MIN_MONTHS_A_SIDE)
    year = np.nan if covariate.date is None else covariate.year
    return _in_time(
        model, name, Trend.BENDING, (year, side(covariate, first)), (year, side(covariate, second))
    )


def _in_time(model: ChiModel, name: str, trend: Trend, *two: tuple[float, Stated]) -> Contrast | Note:
    """The near pairs' χ at the first of `two` points, each a year and stated covariates, minus the second."""
    near = model.panel.near(name)
    design = model.within_pairs(name, trend)
    if joint_months(model.counts, near) < MIN_JOINT_MONTHS:
        return words.too_few_joint(MIN_JOINT_MONTHS)
    first, second = (model.departure(name, np.array([year]), stated, trend) for year, stated in two)
    if not design.separates((first - second)[0]):
        return words.not_separable(model.selection.events)
    gradient = design.near_gradient(first - second)
    change = model.in_time(name, trend).combined(gradient)
    singles = model.singles_in_time(name, trend).combined(gradient)
    sides = Estimate.joined([model.near(name, np.array([year]), stated, trend) for year, stated in two])
    reach = model.standards.reach_km(name)
    weight = model.extremes[near].sum()
    if any(np.isnan(year) for year, _ in two):  # only a trend or a step names a year
        return TimeContrast(sides, change, reach, weight, singles)
    return SlowContrast(sides, change, reach, weight, singles, design.by_year(change.influence))


def far_from_km(model: ChiModel, name: str) -> float:
    """The round distance at which the farther half of a type's pairs begins, beyond every near one.

    Types that are compared take the commonest one's, so that one figure serves for all.
    """
    panel = model.panel
    step = model.selection.resolution
    alike = model.standard.types
    pairs = panel.of_type(alike[0] if name in alike else name)
    middle = np.quantile(
        panel.distance_km[pairs], 0.5, weights=panel.represents[pairs], method="inverted_cdf"
    )
    return max(round(float(middle // step * step), 6), panel.reach_km[name])


def distance(model: ChiModel, name: str) -> Contrast | Note:
    """The counted χ of a type's far pairs minus that of its near ones, weighted to the same months.

    The difference is the mean over the model's levels, each converted to its own level as for a Gaussian
    pair. The far side is reported as the near one plus that difference.
    """
    panel = model.panel
    level = model.level
    levels = model.levels()
    of_type = panel.of_type(name)
    near = panel.near(name)
    far = of_type[panel.distance_km[of_type] >= far_from_km(model, name)]
    if not (model.extremes[far].any() and model.extremes[near].any()):
        return words.no_far_pairs()
    near_steps, far_steps = (panel.represents[pairs] @ model.counts.shared[pairs] for pairs in (near, far))
    reference = common_months(near_steps, far_steps)
    if not reference.any():
        return words.never_together("near", "far")
    near_months, far_months = month_weights(near_steps, reference), month_weights(far_steps, reference)
    share, far_share = model.counted(near, months=near_months), model.counted(far, months=far_months)
    too_few = joint_months(model.counts, np.r_[far, near], reference > 0) < MIN_JOINT_MONTHS
    if too_few or np.isnan(share.value + far_share.value).any():
        return words.too_few_joint(MIN_JOINT_MONTHS)

    correlation = gaussian.tetrachoric((share + far_share).value.item() / 2, level)
    difference = model.nothing(1)
    sensitivity, influence = np.zeros((2, len(model.extremes)))
    for pairs, months, sign in ((far, far_months, 1), (near, near_months, -1)):
        represents = panel.represents[pairs]
        sensitivity[pairs] = sign * represents / model.extremes[pairs].sum()
        for milder in levels:
            conversion = gaussian.joint_at_level(correlation, level, milder) * (1 - milder) / (1 - level)
            weight = sign * float(conversion) / len(levels)
            chi = model.counted(pairs, milder, months)
            counts = model.count(pairs, milder)
            one, both = counts.one @ months, counts.both @ months
            difference += chi * weight
            influence[pairs] += weight * represents * (both - chi.value * one) / (represents @ one)
    sides = Estimate.joined([share + difference, share])
    return PairContrast(
        sides, difference, panel.reach_km[name], model.extremes[near].sum(), sensitivity, influence
    )


def types(model: ChiModel, first: str, second: str) -> Contrast | Note:
    """One type's share minus the other's, in the same months and at the same distances."""
    standard = model.standards.between(first, second)
    if isinstance(standard, Note):
        return standard
    groups = [model.panel.names.index(name) for name in (first, second)]
    one, other = (standard.share(group) for group in groups)
    sensitivity = standard.curve.sensitivity @ (standard.gradient(groups[0]) - standard.gradient(groups[1]))
    return PairContrast(
        Estimate.joined([one, other]),
        one - other,
        standard.reach_km,
        standard.weights.sum(),
        sensitivity,
        sensitivity * standard.curve.residuals,
    )


def types_in(model: ChiModel, standard: Standard, first: str, second: str, months: Bools) -> Estimate:
    """`types` in some of the standard's months: each share moves as its near pairs' count does."""

    def share(name: str) -> Estimate:
        pairs: Ints = model.standards.within(name, standard.reach_km)
        weights = standard.months.weights[pairs]
        whole = standard.share(model.panel.names.index(name))
        part = model.counted(pairs, months=weights * months)
        return replace(part, value=part.value + whole.value - model.counted(pairs, months=weights).value)

    return share(first) - share(second)


def station_covariate(
    model: ChiModel, name: str, covariate: Covariate, first: float, second: float
) -> Contrast | Note:
    """χ of pairs with the covariate's `first` value minus the `second`, in the same months and distances.

    The effect is averaged over the pairs within reach. Each weighs its extremes times the square of how far
    its covariate lies from what is usual at its distance, as in a regression.
    """
    panel = model.panel
    _, reach = model.station_covariates
    pairs = panel.of_type(name)
    apart = panel.distance_km[pairs]
    if np.count_nonzero(apart < reach) < _FEWEST_PAIRS:
        return words.same_for_all_pairs()
    if joint_months(model.counts, pairs[apart < reach]) < MIN_JOINT_MONTHS:
        return words.too_few_joint(MIN_JOINT_MONTHS)
    across = model.across_pairs(name)
    extremes = model.extremes[pairs] * (apart < reach)
    high, low = (across.departure(apart, side(covariate, value)) for value in (first, second))
    contrast = (high - low)[0]
    spread = across.departure(apart, across.columns) @ contrast / max(contrast @ contrast, 1e-12)
    weights = extremes * spread**2
    if weights.sum() <= _LEAST_SPREAD * extremes.sum():
        return words.same_for_all_pairs()
    if not estimable(across.information, contrast):
        return words.same_for_all_pairs()

    shares = weights / weights.sum()
    fading = across.fading(apart)
    gradients = [shares @ crossed(departure, fading) for departure in (high, low)]
    usual = model.standard.curve.mean(panel.names.index(name), apart, weights)
    sides = Estimate.joined([usual + across.coefficients.combined(row[None]) for row in gradients])
    gradient = gradients[0] - gradients[1]
    sensitivity, influence = np.zeros((2, len(model.extremes)))
    sensitivity[pairs] = across.sensitivity @ gradient
    influence[pairs] = sensitivity[pairs] * across.residuals
    difference = across.coefficients.combined(gradient[None])
    return PairContrast(sides, difference, reach, weights.sum(), sensitivity, influence)
