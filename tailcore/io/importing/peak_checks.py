"""The signs that the highest values are no measurements: a rare code beside them, or one number repeated."""

from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from tailcore.arrays import Floats, Ints
from tailcore.io.importing.files import File
from tailcore.io.importing.peaks import KEPT, Peak, Span, Spans, add_spans
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.tally import FIRST_DAY
from tailcore.io.importing.wording import doubts as wording
from tailcore.io.limits import LAST_YEAR
from tailcore.io.options import OptionNeeded

RARE, USUAL = 0.2, 0.5  # the share of the values that a code has
MOSTLY = 2 / 3  # of the highest values
CHANCE = 2e-4  # that so many of them have a rare code by accident
APART, FAR_APART = 1.5, 3  # times the next value
_TOUCHING = 1.3  # times the top of one class, up to which the next may start
_FEWEST_CLASSES = 4  # that follow one another, from which they are a scale whatever the gaps
_NEXT_VALUES, _PILED_UP, _FEWEST_PILED = 8, 4, 5  # the top is 4 times as common as each of the 8 below it
_MONTHS = 12 * (LAST_YEAR + 1)
_NINES = (9999, 9999.9, 99999)


class Located(NamedTuple):
    file: File
    station: str
    peak: Peak


def chosen_peaks(files: Sequence[File], chosen: ChosenSeries) -> list[Located]:
    """The highest of the values that were kept, the highest first."""
    read = [(file, file.measurements) for file in files if file.measurements and len(file.measurements.tally)]
    # The tally numbers the series of all these files throughout.
    firsts = np.cumsum([0, *(len(measured.series) for _, measured in read)])
    found = [
        (Located(file, measured.series[peak.series].station, peak), first + peak.series)
        for (file, measured), first in zip(read, firsts, strict=False)
        for peak in measured.peaks
    ]
    hours = np.array([located.peak.hour for located, _ in found], np.int64)
    months = hours.astype("M8[h]").astype("M8[M]").astype(np.int64) + 1970 * 12
    keys = np.array([series for _, series in found], np.int64) * _MONTHS + months
    kept = np.isin(keys, chosen.tally.series * _MONTHS + chosen.tally.month)
    by_time: dict[tuple[str, int], Located] = {}
    for located, _ in compress(found, kept):  # an hour that comes twice counts once, with its higher value
        earlier = by_time.setdefault((located.station, located.peak.hour), located)
        if located.peak.value > earlier.peak.value:
            by_time[located.station, located.peak.hour] = located
    peaks = by_time.values()
    return nsmallest(
        KEPT, peaks, key=lambda located: (-located.peak.value, located.peak.hour, located.station)
    )


def _classes(spans: dict[str, Span]) -> set[str]:
    """The codes that only say how high a value is, as "exceedance" or "very poor" do."""
    ordered = sorted(spans.items(), key=lambda item: item[1].low)
    steps = [(code, below.high, span.low) for (_, below), (code, span) in pairwise(ordered)]
    if any(low < top for _, top, low in steps):
        return set()
    return {code for code, top, low in steps if low <= _TOUCHING * top or len(spans) >= _FEWEST_CLASSES}


def _one_a_day(peaks: Sequence[Located]) -> list[Located]:
    """An episode's hours share their weather, and so count once."""
    days: dict[int, Located] = {}
    for each in peaks:
        days.setdefault(each.peak.hour // 24, each)
    return list(days.values())


def _rare_code(column: str, spans: dict[str, Span], peaks: Sequence[Located]) -> OptionNeeded | None:
    total, usual = sum(span.size for span in spans.values()), max(spans, key=lambda code: spans[code].size)
    rare = {code for code, span in spans.items() if span.size <= RARE * total} - _classes(spans)
    carriers = [each for each in peaks if each.peak.codes.get(column) in rare]
    if not carriers or spans[usual].size < USUAL * total:
        return None
    share = sum(spans[code].size for code in rare) / total
    counts = np.cumsum([each.peak.codes.get(column) in rare for each in _one_a_day(peaks)])
    among = np.arange(1, len(counts) + 1)
    no_accident = (counts >= MOSTLY * among) & (bdtrc(counts - 1, among, share) < CHANCE)
    others = max(span.high for code, span in spans.items() if code not in rare)
    if not no_accident.any() and not carriers[0].peak.value >= 2 * others > 0:
        return None
    file, _, peak = carriers[0]
    flagged = bool(file.measurements and file.measurements.has_flags)
    code = peak.codes[column]
    message = wording.rare_code(file.name, column, code, spans[code].size / total, peak.value, usual, flagged)
    return OptionNeeded(message, "ignore")


def rare_codes(files: Sequence[File], peaks: Sequence[Located]) -> Iterator[OptionNeeded]:
    """A question for each unused column in which the highest values mostly have a rare code."""
    whole: Spans = {}
    for measured in (file.measurements for file in files if file.measurements):
        add_spans(whole, measured.spans)
    kinds = {each.peak.kind for each in peaks}
    for column in dict.fromkeys(column for each in peaks for column in each.peak.codes):
        spans: dict[str, Span] = {}
        for (kind, name, code), span in whole.items():
            if kind in kinds and name == column:
                spans[code] = span.joined(spans.get(code))
        if question := _rare_code(column, spans, peaks):
            yield question


def _repeats_at_top(values: Floats, periods: Ints) -> bool:
    """Whether the highest number comes again and again, and stands apart or is far commoner than the next."""
    top = values.max()
    count, times = np.count_nonzero(values == top), len(np.unique(periods[values == top]))
    if count < 2 or top <= 0:
        return False
    below, counts = (column[-_NEXT_VALUES:] for column in np.unique(values[values < top], return_counts=True))
    if top in _NINES and not (below > top / 2).any():
        return True
    if len(below) < _NEXT_VALUES or times < 2:
        return False
    piled_up = count >= max(_FEWEST_PILED, _PILED_UP * counts.max())
    return bool(top >= FAR_APART * below[-1] or (times > 2 and (piled_up or top >= APART * below[-1])))


def repeated_top(chosen: ChosenSeries, peaks: Sequence[Located]) -> Iterator[OptionNeeded]:
    """The question to ask of a code for no value, or of an instrument's ceiling."""
    by_day = bool(len(chosen.days))
    values = chosen.days.figures["highest"] if by_day else chosen.tally.value
    samples = [(values, chosen.days.period + FIRST_DAY if by_day else chosen.tally.month)]
    if peaks and by_day:  # in a short record, few days may be without it
        hours = np.array([each.peak.hour for each in peaks])
        samples.append((np.array([each.peak.value for each in peaks]), hours // 24))
    for sample, periods in samples:
        if _repeats_at_top(sample, periods):
            top, lower = float(sample.max()), sample[sample < sample.max()]
            count = int(np.count_nonzero(sample == top))
            message = wording.repeated_top(top, count, float(lower.max()) if len(lower) else None)
            yield OptionNeeded(message, "missing")
