"""The datasets that every visitor may open: the built-in ones and the one the server was started with.

Visitors choose among these by name, so nothing they send is ever taken for a path.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

from tailcore.choices import Choices
from tailcore.dashboard.cache import cached
from tailcore.errors import DataError
from tailcore.io.dataset import storage
from tailcore.margins.wording import no_daily_values
from tailcore.network import Network
from tailcore.resources import data_folder
from tailcore.settings import Settings

UPLOAD = "upload"
"""The name of a visitor's own dataset, which their browser alone can open."""
FIRST = "towns-simulated"
"""What the dashboard opens on when it is given no dataset."""
LINKED = "france-simulated"
"""What links and settings files that name no dataset were made for."""
_LEAST_SHARE_WITH_DAYS = 0.5  # with fewer, opening by day would hide most of the network


@dataclass(frozen=True)
class Launch:
    """What a new visitor sees first. `network` is None for a built-in dataset.

    `linked` is the dataset of a link that has settings and names none, where that is not `name`.
    """

    name: str
    network: Network | None
    settings: Settings
    linked: str | None = None
    choices: Choices = field(default_factory=Choices)


def first_events(of: Network) -> str:
    """The events that a dataset opens on: days when it can."""
    if of.daily is None:
        return "months"
    enough = of.daily["station_id"].nunique() >= _LEAST_SHARE_WITH_DAYS * of.maxima["station_id"].nunique()
    return "days" if enough else "months"


def launch_with(
    name_or_path: str | None,
    settings: Settings | None,
    events: str | None = None,
    pollutant: str | None = None,
    statistic: str | None = None,
) -> Launch:
    """Read the dataset named on the command line. Unless told otherwise, it opens by day if it can."""
    events, examples = events or (settings.events if settings else None), storage.examples()
    own, linked = None, None
    if name_or_path is None:
        name, linked = LINKED if settings and events == "months" else FIRST, LINKED
    elif name_or_path in examples and not Path(name_or_path).exists():
        name = name_or_path
    else:
        name, own = Path(name_or_path).resolve().name, storage.load(name_or_path)
        if name in ("", UPLOAD, *examples):
            name += "-local"
    settings = settings or Settings()
    settings = replace(
        settings, pollutant=pollutant or settings.pollutant, statistic=statistic or settings.statistic
    )
    opened = (own or _example(name)).of(settings.pollutant).with_statistic(settings.statistic)
    if events == "days" and opened.daily is None:
        raise DataError(no_daily_values())
    return Launch(name, own, replace(settings, events=events or first_events(opened)), linked)


launch = Launch(FIRST, None, Settings(events="days"), LINKED)


def names() -> list[str]:
    """The datasets on offer, the launch dataset first."""
    return list(dict.fromkeys([launch.name, *storage.examples()]))


def network(name: str) -> Network:
    """The dataset of one of `names`."""
    if name == launch.name and launch.network is not None:
        return launch.network
    return _example(name)


@cached(entries=4)
def _example(name: str) -> Network:
    if name not in storage.examples():
        raise KeyError(name)
    return storage.load(data_folder() / name)
