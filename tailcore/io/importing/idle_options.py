"""The options that were given and changed nothing, so that none is ignored in silence."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tailcore.io.importing.files import File
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.tally import merge
from tailcore.io.importing.wording import reading as wording
from tailcore.io.options import ImportOptions


def _has_repeats(chosen: ChosenSeries) -> bool:
    whole = merge([replace(chosen.tally, series=chosen.labels["station"].cat.codes.to_numpy(int))])
    return bool((whole.rows > whole.hour_count()).any())


def idle_options(
    files: Sequence[File], chosen: Sequence[ChosenSeries], accepted: Collection[str], options: ImportOptions
) -> list[str]:
    """A note for each. `accepted` are the doubts that arose."""
    read = [file.measurements for file in files if file.measurements]
    used = {name for measured in read for name in measured.options_used}
    if any(file.encoding == options.encoding for file in files):
        used.add("encoding")
    if options.station_from and any(len({s.station for s in measured.series}) == 1 for measured in read):
        used.add("station_from")
    if options.repeats and any(map(_has_repeats, chosen)):
        used.add("repeats")
    if accepted:
        used.add("accept")
    return [
        wording.option_idle(name) for name in wording.WATCHED if getattr(options, name) and name not in used
    ]
