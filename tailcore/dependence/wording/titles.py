"""A finding in a few words, as the title of its chart. Without a test it is empty."""

from calendar import month_name
from collections.abc import Iterable

from tailcore.dependence.wording.findings import too_wide
from tailcore.inference.wording import Tested
from tailcore.wording.phrases import and_list


def distance(test: Tested, type: str | None, events: str) -> str:
    """`test` is of far pairs minus near ones."""
    if not test.found:
        return _unclear(test, "change with distance")
    stations = f"{type} stations" if type else "stations"
    return f"Far {stations} share {'more' if _up(test) else 'fewer'} extreme {events} than near ones"


def these_stations(test: Tested, first: str, second: str) -> str:
    if not test.found:
        return _unclear(test, f"gap between {first} and {second}")
    return f"Within {test.reach_km:g} km, these {first if _up(test) else second} stations share more"


def trend(test: Tested, who: str, first: int, last: int) -> str:
    if not test.found:
        return _unclear(test, f"change from {first} to {last}")
    return f"Sharing between {who} {'rose' if _up(test) else 'fell'} from {first} to {last}"


def bend(story: str, who: str) -> str:
    return f"Sharing between {who} {story}"


def effect(test: Tested, type: str | None, about: str, sides: tuple[str, str], step: bool) -> str:
    """`about` and `sides` are as in `effects.effect`."""
    if not test.found:
        return _unclear(test, f"change {about}")
    if step:
        return f"{_sharing(type)} steps {'up' if _up(test) else 'down'} {about}"
    higher, lower = sides if _up(test) else sides[::-1]
    return f"{_sharing(type)} is higher {higher} than {lower}"


def season_peaks(type: str | None, months: Iterable[int]) -> str:
    return f"{_sharing(type)} peaks in {and_list(month_name[month] for month in months)}"


def number_shape(type: str | None, name: str) -> str:
    return f"{_sharing(type)} changes with {name}, but not in a straight line"


def caption(title: str, text: str) -> str:
    """A printed chart has its title at the start of its caption."""
    return f"{title}. {text}" if title else text


def _sharing(type: str | None) -> str:
    return f"Sharing in {type} pairs" if type else "Sharing"


def _up(test: Tested) -> bool:
    return test.size is not None and test.size[0] > 0


def _unclear(test: Tested, what: str) -> str:
    if test.size is None:
        return ""
    return f"Too few stations or extremes to show a {what}" if too_wide(test) else f"No clear {what}"
