"""Makes the margins that a public function works on agree with the settings that it was given."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar

from tailcore.covariates.lookup import in_margins
from tailcore.errors import SettingsError
from tailcore.margins.fit import MARGIN_OPTIONS
from tailcore.margins.result import Margins
from tailcore.margins.shared import shared_margins
from tailcore.network.pollutants import find_pollutant
from tailcore.settings import Settings, resolve, spelled_out

Function = TypeVar("Function", bound=Callable[..., Any])
_KIND = "kind of margins"  # no keyword can have this name


def takes_margins(function: Function) -> Function:
    """Let ``margins="rank"`` be an option, though the first parameter has that name too. See `matched`."""

    @wraps(function)
    def call(*args: Any, **options: Any) -> Any:
        if args and "margins" in options:
            options[_KIND] = options.pop("margins")
        return function(*args, **options)

    return call  # type: ignore[return-value]


def matched(
    margins: Margins, settings: Settings | None, options: Mapping[str, Any]
) -> tuple[Margins, Settings]:
    """The settings with their options, and margins that follow them, fitted anew if need be.

    A `Settings` cannot show whether a default was chosen, so there it leaves the margins as they are.
    Pollutants come back as the dataset spells them, and one paired with itself is paired with none.
    """
    if not isinstance(margins, Margins):
        raise SettingsError(
            f"The first argument must come from fit_margins; it is a {type(margins).__name__}."
        )
    options = {"margins" if name == _KIND else name: value for name, value in spelled_out(options).items()}
    settings = resolve(settings, **options)
    asked = {
        name: getattr(settings, name)
        for name in MARGIN_OPTIONS
        if name in options or getattr(settings, name) != getattr(Settings, name)
    }
    network = margins.network.of(settings.pollutant)
    inherited = "statistic" not in options and settings.statistic == margins.options["statistic"]
    if not inherited:  # one that was chosen for the margins' pollutant does not pass to another
        network = network.with_statistic(settings.statistic)
    wanted = margins.options | asked | {"pollutant": network.pollutant if network.others else None}
    wanted["statistic"] = network.chosen_statistic
    have, need = (
        choices | {"covariates": in_margins(margins.network, choices["covariates"])}
        for choices in (margins.options, wanted)
    )
    if have != need:
        margins = shared_margins(network, **wanted)
    second = settings.with_pollutant and find_pollutant(settings.with_pollutant, network.pollutants)
    return margins, replace(
        settings, **wanted, with_pollutant=None if second == network.pollutant else second
    )
