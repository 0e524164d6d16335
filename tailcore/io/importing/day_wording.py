"""What an import says of a day's statistics, and of stations that report at different steps."""

from collections.abc import Sequence

from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list
from tailcore.wording.pollutants import DAILY_VALUES


@worded
def statistics_dropped(statistics: Sequence[str]) -> str:
    return (
        f"The {and_list([DAILY_VALUES[name] for name in statistics])} were not kept, because part of the "
        "record lacks them. To have them, import all the hourly files together."
    )
