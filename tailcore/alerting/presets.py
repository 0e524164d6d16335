"""Limits that the EU and the WHO have set for a day's value. docs/alerts.md lists them with their sources."""

from dataclasses import dataclass
from typing import Any

from tailcore.alerting import preset_wording as words
from tailcore.alerting.rule import WHOLE_YEAR, Rule
from tailcore.checks import check_choice
from tailcore.errors import SettingsError
from tailcore.io.vocabulary import find_unit, pollutant_of
from tailcore.network import Network

NAMES = {
    "eu": "EU, present",
    "eu-hourly": "EU, present, hourly",
    "eu-2030": "EU, from 2030",
    "eu-2030-hourly": "EU, from 2030, hourly",
    "eu-2030-8h": "EU, from 2030, 8-hour",
    "eu-information": "EU information threshold",
    "eu-alert": "EU alert threshold",
    "who": "WHO guideline",
}
_DIRECTIVE = "Directive (EU) 2024/2881, Annex I"
_OZONE_SEASON = range(4, 10)


@dataclass(frozen=True)
class Preset:
    """A `limit` on the day's `statistic`, which a station may pass on `allowed` days a year.

    A limit on the highest hour allows so many hours. A threshold for the public has no `allowed`.
    """

    name: str
    pollutant: str
    statistic: str
    limit: float
    allowed: int | None
    unit: str = "µg/m³"

    @property
    def title(self) -> str:
        return NAMES[self.name]

    @property
    def from_eu(self) -> bool:
        return self.name != "who"

    @property
    def source(self) -> str:
        if self.name == "who":
            return "WHO global air quality guidelines, 2021"
        if self.name in ("eu", "eu-hourly"):
            return "Directive 2008/50/EC" if self.pollutant == "O3" else f"{_DIRECTIVE}, as in 2008/50/EC"
        return _DIRECTIVE

    def rule(self, allowed: int | None = None, **parts: Any) -> Rule:
        """With the preset's own allowance, unless `allowed` is given. `parts` are further fields of Rule."""
        ozone = self.pollutant == "O3"
        return Rule(
            self.limit,
            allowed=self.allowed if allowed is None else allowed,
            rounded=self.from_eu,
            hourly=self.statistic == "max" and self.allowed is not None,
            years=3 if ozone and self.from_eu and self.allowed is not None else 1,
            season=_OZONE_SEASON if ozone else WHOLE_YEAR,
            **parts,
        )


PRESETS = (
    Preset("eu", "PM10", "mean", 50, 35),
    Preset("eu", "NO2", "max", 200, 18),
    Preset("eu", "SO2", "mean", 125, 3),
    Preset("eu", "O3", "max8h", 120, 25),
    Preset("eu", "CO", "max8h", 10, 0, "mg/m³"),
    Preset("eu-hourly", "SO2", "max", 350, 24),
    Preset("eu-2030", "PM10", "mean", 45, 18),
    Preset("eu-2030", "PM2.5", "mean", 25, 18),
    Preset("eu-2030", "NO2", "mean", 50, 18),
    Preset("eu-2030", "SO2", "mean", 50, 18),
    Preset("eu-2030", "O3", "max8h", 120, 18),
    Preset("eu-2030", "CO", "mean", 4, 18, "mg/m³"),
    Preset("eu-2030-hourly", "NO2", "max", 200, 3),
    Preset("eu-2030-hourly", "SO2", "max", 350, 3),
    Preset("eu-2030-8h", "CO", "max8h", 10, 0, "mg/m³"),
    Preset("eu-information", "PM10", "mean", 90, None),
    Preset("eu-information", "PM2.5", "mean", 50, None),
    Preset("eu-information", "NO2", "max", 150, None),
    Preset("eu-information", "SO2", "max", 275, None),
    Preset("eu-information", "O3", "max", 180, None),
    Preset("eu-alert", "PM10", "mean", 90, None),
    Preset("eu-alert", "PM2.5", "mean", 50, None),
    Preset("eu-alert", "NO2", "max", 200, None),
    Preset("eu-alert", "SO2", "max", 350, None),
    Preset("eu-alert", "O3", "max", 240, None),
    # The WHO's levels are 99th percentiles of a year's days, which leaves three whole days above them.
    Preset("who", "PM10", "mean", 45, 3),
    Preset("who", "PM2.5", "mean", 15, 3),
    Preset("who", "NO2", "mean", 25, 3),
    Preset("who", "SO2", "mean", 40, 3),
    Preset("who", "O3", "max8h", 100, 3),
    Preset("who", "CO", "mean", 4, 3, "mg/m³"),
)


def presets_for(network: Network) -> dict[str, Preset]:
    """Those for the network's pollutant, by name, whether or not they suit its values."""
    pollutant = pollutant_of(network.pollutant)
    return {preset.name: preset for preset in PRESETS if preset.pollutant == pollutant}


def usable_presets(network: Network) -> dict[str, Preset]:
    """Those of `presets_for` that are in the network's unit, on a statistic that it has."""
    statistics = network.statistics or ("mean",)
    return {
        name: preset
        for name, preset in presets_for(network).items()
        if preset.unit == find_unit(network.unit) and preset.statistic in statistics
    }


def suitable_preset(name: str, network: Network) -> Preset:
    """Raise SettingsError unless the preset is for this pollutant and unit, and a statistic that it has."""
    check_choice("preset", name, tuple(NAMES))
    usable = usable_presets(network)
    if name in usable:
        return usable[name]
    preset = presets_for(network).get(name)
    if preset is None:
        covered = [other.pollutant for other in PRESETS if other.name == name]
        why = words.other_pollutant(NAMES[name], network.pollutant, covered)
    elif find_unit(network.unit) != preset.unit:
        why = words.other_unit(preset.title, preset.unit, network.unit)
    else:
        why = words.other_statistic(preset.title, preset.statistic, network.daily_statistic)
    raise SettingsError(f"{why} {words.instead(list(usable))}")
