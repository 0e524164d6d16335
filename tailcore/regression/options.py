"""The options of a regression. Those that a network analysis also has share its defaults and checks."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from tailcore.errors import SettingsError
from tailcore.settings import Settings

SHARED = ("regime", "level", "method", "smoothing", "bootstrap", "seed")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `tailcore.regression.regress`."""

    regime: str = Settings.regime
    level: float = Settings.level
    omega: tuple[float, ...] | None = None
    method: str = Settings.method
    smoothing: str = Settings.smoothing
    margins: str = "rank"
    block: str | None = None
    varying_threshold: bool = False
    bootstrap: int = Settings.bootstrap
    seed: int = Settings.seed

    def __post_init__(self) -> None:
        Settings(**{name: getattr(self, name) for name in (*SHARED, "margins")})
        if not isinstance(self.varying_threshold, bool):
            raise SettingsError(f"varying_threshold must be true or false, not {self.varying_threshold!r}.")
        if self.omega is not None:
            try:
                object.__setattr__(self, "omega", tuple(map(float, np.atleast_1d(self.omega))))
            except (TypeError, ValueError) as error:
                raise SettingsError(f"omega must be one or more numbers, not {self.omega!r}.") from error

    @classmethod
    def of(cls, **options: Any) -> "Options":
        if unknown := sorted(set(options) - {field.name for field in fields(cls)}):
            raise SettingsError(f"A regression has no option called {', '.join(unknown)}.")
        return cls(**options)
