"""The comparisons, alert rules and closing plans that a report answers.

They stand beside the Settings and not in them, so that no fit is kept or remade on their account.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from typing import Any, ClassVar, TypeVar, get_type_hints

from tailcore.errors import FitError, SettingsError
from tailcore.settings import AFTER, CHOICES, MAX_COVARIATES, Settings, stored_object
from tailcore.wording.phrases import counted, spoken

TYPES, POLLUTANTS, DATE, GROUPS, COLUMN = "types", "pollutants", "date", "groups:", "column:"
EPISODES = "episodes"
OPTIONAL = {EPISODES: "Worst episodes"}
"""What a brief holds unless it is told to `omit` it."""
Ids = tuple[str, ...]
Kind = TypeVar("Kind", bound="Choice")
_KINDS: dict[Any, tuple[Any, str]] = {
    str: (str, "text"),
    int: (int, "a whole number"),
    float: (int | float, "a number"),
    Ids: (list | tuple, "a list of station ids"),
}


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Checks the kind of each value. Whether the data can support it is for the report to say."""

    key: ClassVar[str]
    """Its name in a settings file."""

    @property
    def title(self) -> str:
        """Enough to tell it from another of its kind."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """Without what is unset."""
        return {name: value for name, value in asdict(self).items() if value not in (None, ())}

    def __post_init__(self) -> None:
        hints = get_type_hints(type(self))
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            kind = next(kind for kind in _KINDS if hints[field.name] in (kind, kind | None))
            accepted, what = _KINDS[kind]
            if isinstance(value, bool) or not isinstance(value, accepted):
                raise SettingsError(f"Among the choices, {field.name} must be {what}, not {value!r}.")
            try:
                object.__setattr__(self, field.name, tuple(map(str, value)) if kind is Ids else kind(value))
            except OverflowError:
                raise SettingsError(f"Among the choices, {field.name} is too large.") from None


@dataclass(frozen=True, kw_only=True)
class Comparison(Choice):
    """`by` is ``types``, ``season``, ``weekend``, ``date``, ``pollutants``, ``groups:NAME``, ``column:NAME``.

    `first` and `second` are two types, groups or pollutants, and `value` is a label of a text column.
    """

    key = "comparison"

    by: str = TYPES
    date: str | None = None
    first: str | None = None
    second: str | None = None
    value: str | None = None

    @property
    def covariate(self) -> str | None:
        """None where groups or pollutants are compared."""
        if self.by in (TYPES, POLLUTANTS) or self.by.startswith(GROUPS):
            return None
        return AFTER + (self.date or "") if self.by == DATE else self.by.removeprefix(COLUMN)

    @property
    def title(self) -> str:
        if self.by == DATE:
            what = f"before and after {_in_words(self.date)}"
        elif self.covariate is not None:
            what = spoken([self.covariate]) + (f", {self.value}" if self.value else "")
        elif self.first and self.second:
            what = f"{self.first} and {self.second}"
        elif self.by.startswith(GROUPS):
            what = f"groups by {self.by.removeprefix(GROUPS)}"
        else:
            what = "station types" if self.by == TYPES else "pollutants"
        return f"Comparison: {what}"

    def applied_to(self, settings: Settings) -> Settings:
        """The settings to fit. Their covariates stay in the model, so each comparison holds them still."""
        if self.by == POLLUTANTS:
            return settings
        option = self.covariate
        if option is None:
            column = None if self.by == TYPES else self.by.removeprefix(GROUPS)
            others = tuple(name for name in settings.covariates if name != column)
            return replace(settings, group_by=column, covariates=others)
        if len({*settings.covariates, option}) > MAX_COVARIATES:
            raise FitError(f"{MAX_COVARIATES} other covariates are in use. Remove one to compare this.")
        group_by = None if settings.group_by == option else settings.group_by
        return replace(settings, covariates=(*settings.covariates, option), group_by=group_by)


@dataclass(frozen=True, kw_only=True)
class AlertRule(Choice):
    """The keywords of `alerts`, the `zone` to chart, and the values that the limit was meant for."""

    key = "rule"

    limit: float | None = None
    preset: str | None = None
    at_least: int = 1
    days: int = 1
    zones: str | None = None
    scale: float = 1.0
    allowed: int | None = None
    zone: str | None = None
    pollutant: str | None = None
    statistic: str | None = None

    @property
    def title(self) -> str:
        parts = [self.pollutant, _preset_name(self.preset) if self.limit is None else f"above {self.limit:g}"]
        if self.at_least > 1:
            parts.append(f"at {self.at_least} stations or more")
        if self.days > 1:
            parts.append(f"{self.days} days running")
        if self.zones:
            parts.append(f"by {self.zones}")
        if self.scale != 1:
            parts.append(f"levels at {100 * self.scale:g}%")
        return _titled("Alert rule", parts)


@dataclass(frozen=True, kw_only=True)
class ClosingPlan(Choice):
    """The best `count` stations to close apart from those to `keep`, unless `close` names some."""

    key = "plan"

    count: int | None = None
    keep: Ids = ()
    close: Ids = ()
    limit: float | None = None
    pollutant: str | None = None
    statistic: str | None = None

    @property
    def title(self) -> str:
        parts = [self.pollutant]
        if self.close:
            parts.append(counted(len(self.close), "chosen station"))
        elif self.count is not None:
            parts.append(f"the best {self.count} to close")
        if self.limit is not None:
            parts.append(f"limit {self.limit:g}")
        return _titled("Closing plan", parts)


def _in_words(text: str | None) -> str:
    try:
        day = date.fromisoformat(text or "")
    except ValueError:  # the answer says what is wrong with it
        return text or "a date"
    return f"{day.day} {day:%B %Y}"


def _preset_name(preset: str | None) -> str | None:
    """As "EU 2030 hourly", for ``eu-2030-hourly``."""
    if preset is None:
        return None
    source, *rest = preset.split("-")
    return " ".join([source.upper(), *rest])


def _titled(kind: str, parts: list[str | None]) -> str:
    about = ", ".join(part for part in parts if part)
    return f"{kind}: {about}" if about else kind


_BY_KEY: dict[str, type[Choice]] = {kind.key: kind for kind in (Comparison, AlertRule, ClosingPlan)}


@dataclass(frozen=True)
class Choices:
    """The choices that were `made`, and the `OPTIONAL` parts to `omit`."""

    made: tuple[Choice, ...] = ()
    omit: tuple[str, ...] = ()

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [choice for choice in self.made if isinstance(choice, kind)]

    def to_dict(self) -> dict[str, Any]:
        """As a settings file holds them: under each key, one object or a list of several."""
        stored: dict[str, Any] = {}
        for key, kind in _BY_KEY.items():
            if parts := [choice.to_dict() for choice in self.of(kind)]:
                stored[key] = parts[0] if len(parts) == 1 else parts
        if self.omit:
            stored["omit"] = list(self.omit)
        return stored

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any] | None) -> "Choices":
        stored = _checked("choices", {} if stored is None else stored, [*_BY_KEY, "omit"])
        made = []
        for key, kind in _BY_KEY.items():
            parts, names = stored.get(key), [field.name for field in fields(kind)]
            if parts is None:
                continue
            for part in parts if isinstance(parts, list | tuple) else [parts]:
                made.append(kind(**_checked(key, part, names)))
        omit = stored.get("omit") or ()
        if not isinstance(omit, list | tuple) or any(name not in list(OPTIONAL) for name in omit):
            raise SettingsError(f"omit must be a list with some of {', '.join(OPTIONAL)}, not {omit!r}.")
        return cls(tuple(dict.fromkeys(made)), tuple(omit))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Choices":
        """Those of a settings file."""
        return cls.from_dict(stored_object(text).get(CHOICES))


def _checked(name: str, stored: Any, keys: list[str]) -> Mapping[str, Any]:
    if not isinstance(stored, Mapping):
        raise SettingsError(f"{name} must be an object with some of {', '.join(keys)}, not {stored!r}.")
    if unknown := sorted(map(str, set(stored) - set(keys))):
        raise SettingsError(f"{name} takes {', '.join(keys)}, and not {', '.join(unknown)}.")
    return stored
