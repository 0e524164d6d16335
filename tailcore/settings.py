"""The options of a network analysis, with the defaults that pages, commands and Python share."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from typing import Any

from tailcore.checks import check_choice, check_number
from tailcore.errors import SettingsError
from tailcore.inference.resampling import Resampling
from tailcore.tail.regimes import Regime

REGIMES = tuple(map(str, Regime))
MODELS = ("constant", "distance", "full")
METHODS = ("calibrated", "published")
MARGINS = ("gev", "rank", "uniform")
EVENTS = ("months", "days")
STATISTICS = ("mean", "max", "max8h")
SMOOTHING = ("reml", "gcv")
MAX_BOOTSTRAP = 5000
MAX_COVARIATES = 3
AFTER = "after:"
"""Followed by a date, names a step. The date itself counts as after."""
FORMAT_VERSION = 1
CHOICES = "choices"
"""The key under which a settings file holds what `tailcore.choices` reads."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything that decides an analysis, apart from the data.

    Functions that take `settings` also take these fields by name, which override it. Those that name other
    margins (`margins`, `min_coverage`, `events`, `pollutant`, `statistic`, a time covariate) refit the
    margins; a `Settings` that has the default there leaves the given margins as they are.

    Parameters
    ----------
    regime : {"ai", "ad", "ims"}, default "ai"
        ``ad`` estimates θ or A(ω); ``ai`` and ``ims`` estimate η or λ(ω).
    level : float, default 0.95
        0.95 keeps the most extreme 5% of pair-months or pair-days, in every regime. From 0.5 to 0.9999.
    omega : float, default 0.5
        The first station's weight in the direction (ω, 1 − ω).
    model : {"full", "distance", "constant"}, default "full"
        The terms beside station type: year and distance, distance alone, or none.
    method : {"calibrated", "published"}, default "calibrated"
        ``published`` is the paper's, whose tests take pairs as independent. ``calibrated`` allows for pairs
        that share their months.
    smoothing : {"reml", "gcv"}, default "reml"
        How ``published`` chooses smoothness. ``calibrated`` always goes by whole months.
    margins : {"gev", "rank", "uniform"}, default "gev"
        How values become uniform scores; see `fit_margins`.
    min_coverage : float, default 0.75
        The share of a month or a day that must have been observed.
    types, station_ids : list of str, optional
        The station types, and the stations, to keep. By default all.
    years : (int, int), optional
        The first and last year to keep. By default all.
    mixed_pairs : bool, default False
        Add traffic-background pairs as a group of their own.
    resolution : float, optional
        Distances are rounded to multiples of this, in km. By default one that suits the network.
    max_distance : float, optional
        Pairs that are more km apart are left out.
    bootstrap : int, default 300
        The replicates behind the bands, up to 5000; 0 for no bands.
    block : int, default 1
        Consecutive months resampled together by the bootstrap, whichever the `events`.
    seed : int, default 0
        Of the resampling. The same seed gives the same result.
    events : {"months", "days"}, default "months"
        What is compared: monthly maxima, as in the paper, or values on the same day.
    exclude : list of str, optional
        Stations to leave out of the selection.
    covariates : list of str, optional
        Up to three of ``season``, ``weekend``, ``after:YYYY-MM-DD``, and the columns of the network's
        covariates and stations. Where options are given by name, ``covariate`` means the same.
    group_by : str, optional
        A column of the stations whose values take the place of type. `types` still selects by type.
    pollutant : str, optional
        Which of a dataset's pollutants to analyse. By default the one that was loaded.
    with_pollutant : str, optional
        A pair is then `pollutant` at one station and this one at another, or at the same.
    statistic : {"mean", "max", "max8h"}, optional
        Which of a day's stored statistics of `pollutant` to analyse: its mean, its highest hour or its
        highest 8-hour mean. By default the one that was loaded. Monthly maxima do not depend on it, and
        `with_pollutant` keeps its own.

    Raises
    ------
    SettingsError
        If a value makes no sense.

    Examples
    --------
    >>> import tailcore as tc
    >>> settings = tc.Settings(regime="ad", years=[2001, 2010])
    >>> settings.years, settings.level
    ((2001, 2010), 0.95)
    """

    regime: str = "ai"
    level: float = 0.95
    omega: float = 0.5
    model: str = "full"
    method: str = "calibrated"
    smoothing: str = "reml"
    margins: str = "gev"
    min_coverage: float = 0.75
    types: tuple[str, ...] | None = None
    station_ids: tuple[str, ...] | None = None
    years: tuple[int, int] | None = None
    mixed_pairs: bool = False
    resolution: float | None = None
    max_distance: float | None = None
    bootstrap: int = 300
    block: int = 1
    seed: int = 0
    events: str = "months"
    exclude: tuple[str, ...] | None = None
    covariates: tuple[str, ...] = ()
    group_by: str | None = None
    pollutant: str | None = None
    with_pollutant: str | None = None
    statistic: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("regime", REGIMES),
            ("model", MODELS),
            ("method", METHODS),
            ("smoothing", SMOOTHING),
            ("margins", MARGINS),
            ("events", EVENTS),
        ):
            check_choice(name, getattr(self, name), choices)
            object.__setattr__(self, name, str(getattr(self, name)))
        if self.statistic is not None:
            check_choice("statistic", self.statistic, STATISTICS)
        self._number("level", 0.5, 0.9999)
        self._number("omega", 0.001, 0.999)
        self._number("min_coverage", 0, 1)
        self._number("bootstrap", 0, MAX_BOOTSTRAP, whole=True)
        self._number("block", 1, 60, whole=True)
        self._number("seed", 0, 2**63, whole=True)
        for name in ("resolution", "max_distance"):
            if getattr(self, name) is not None:
                self._number(name, 0.001, 40_000)
        if not isinstance(self.mixed_pairs, bool):
            raise SettingsError(f"mixed_pairs must be true or false, not {self.mixed_pairs!r}.")
        for name in ("types", "station_ids", "exclude"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(dict.fromkeys(map(str, _listed(getattr(self, name))))))
        object.__setattr__(self, "covariates", _covariates(self.covariates))
        for name in ("pollutant", "with_pollutant"):
            if not isinstance(getattr(self, name), str | None):
                raise SettingsError(f"{name} must name one pollutant, not {getattr(self, name)!r}.")
            object.__setattr__(self, name, getattr(self, name) or None)
        if not isinstance(self.group_by, str | None):
            raise SettingsError(f"group_by must name one column, not {self.group_by!r}.")
        if self.group_by in ("", "type"):
            object.__setattr__(self, "group_by", None)
        if self.group_by in self.covariates:
            raise SettingsError(f"{self.group_by} cannot be both a covariate and the grouping; choose one.")
        if self.years is not None:
            years = _listed(self.years)
            for year in years:
                check_number("A year", year, 1, 9999, whole=True)
            if len(years) not in (1, 2) or years[0] > years[-1]:
                raise SettingsError(f"years must be a first and a last year, not {self.years!r}.")
            object.__setattr__(self, "years", (int(years[0]), int(years[-1])))

    def _number(self, name: str, low: float, high: float, *, whole: bool = False) -> None:
        value = getattr(self, name)
        check_number(name, value, low, high, whole=whole)
        # Plain numbers keep equal settings equal in JSON and in cache keys.
        object.__setattr__(self, name, int(value) if whole else float(value))

    @property
    def tail(self) -> Regime:
        """The regime as an object."""
        return Regime(self.regime)

    @property
    def resampling(self) -> Resampling:
        return Resampling(self.bootstrap, self.block, self.seed)

    @property
    def centred(self) -> bool:
        """Whether ω is at the centre, where θ and η are defined."""
        return math.isclose(self.omega, 0.5)

    def to_json(
        self, dataset: str | Mapping[str, Any] | None = None, *, choices: Mapping[str, Any] | None = None
    ) -> str:
        """The text of a settings file, which commands and the dashboard open.

        Parameters
        ----------
        dataset : str, optional
            Records which data it was made for. A mapping in this place is taken as `choices`.
        choices : mapping, optional
            The comparisons, rules and plans of a report, as for `build_report`.

        Returns
        -------
        str
            One JSON object, to be written as UTF-8.

        Examples
        --------
        >>> import json
        >>> import tailcore as tc
        >>> text = tc.Settings(level=0.9).to_json(choices={"plan": {"count": 2}})
        >>> json.loads(text)["choices"]
        {'plan': {'count': 2}}
        """
        if isinstance(dataset, Mapping):
            if choices is not None:
                raise SettingsError("The choices were given twice, by position and by name.")
            dataset, choices = None, dataset
        stored = {"format_version": FORMAT_VERSION, "dataset": dataset, **asdict(self)}
        for name in ("pollutant", "with_pollutant", "statistic"):
            if stored[name] is None:  # so that a release without these settings can read the file
                del stored[name]
        if choices:
            stored[CHOICES] = dict(choices)
        return json.dumps(stored, indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Read a settings file.

        Parameters
        ----------
        text : str or bytes
            The file's content. Its ``dataset`` and ``choices`` are passed over.

        Returns
        -------
        Settings
            Options that the file leaves out take their defaults.

        Raises
        ------
        SettingsError
            If it is not a JSON object, has an unknown or faulty setting, or needs a newer tailcore.

        Examples
        --------
        >>> import tailcore as tc
        >>> tc.Settings.from_json('{"regime": "ad"}') == tc.Settings(regime="ad")
        True
        """
        stored = stored_object(text)
        for name in ("dataset", CHOICES):
            stored.pop(name, None)
        return resolve(None, **stored)


def stored_object(text: str | bytes) -> dict[str, Any]:
    """What a settings file holds, apart from its format's version."""
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"The settings file is not valid JSON: {error}.") from error
    if not isinstance(stored, dict):
        raise SettingsError("The settings file must hold one JSON object.")
    version = stored.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise SettingsError(f"The settings file has format {version!r}; it needs a newer tailcore.")
    return stored


def resolve(settings: Settings | None, /, **options: Any) -> Settings:
    """`settings`, or the defaults, with the named fields changed."""
    if not isinstance(settings, Settings | None):
        raise SettingsError(f"settings must be a Settings, not a {type(settings).__name__}.")
    options = spelled_out(options)
    if unknown := sorted(set(options) - {f.name for f in fields(Settings)}):
        raise SettingsError(f"There is no setting called {', '.join(unknown)}.")
    return replace(settings or Settings(), **options)


def spelled_out(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with ``covariate``, the command line's name, as ``covariates``."""
    if "covariate" not in options:
        return dict(options)
    both = _covariates(options.get("covariates")) + _covariates(options["covariate"])
    return {name: value for name, value in options.items() if name != "covariate"} | {"covariates": both}


def _covariates(given: Any) -> tuple[str, ...]:
    names = []
    for name in () if given is None else _listed(given):
        if not (isinstance(name, str) and name):
            raise SettingsError(f"A covariate must be a name, not {name!r}.")
        if name.startswith(AFTER):
            try:
                name = AFTER + date.fromisoformat(name.removeprefix(AFTER).strip()).isoformat()
            except ValueError:
                raise SettingsError(f"A step is written after:YYYY-MM-DD, not {name!r}.") from None
        names.append(name)
    if len(set(names)) > MAX_COVARIATES:
        raise SettingsError(
            f"At most {MAX_COVARIATES} covariates can be used at once, not {len(set(names))}."
        )
    return tuple(dict.fromkeys(names))


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)
