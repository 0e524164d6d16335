"""What is said of a published limit, and why a dataset cannot use one."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list, counted

if TYPE_CHECKING:
    from tailcore.alerting.presets import Preset
    from tailcore.alerting.rule import Rule

LIMIT_OR_PRESET = "Give either a limit or a preset, such as eu, eu-2030 or who."
_STATISTICS = {
    "mean": "daily means",
    "max": "each day's highest hour",
    "max8h": "each day's highest 8-hour mean",
}
_PERIODS = {"mean": "daily", "max": "hourly", "max8h": "8-hour"}


def label(standard: "Preset") -> str:
    """As "EU, present: hourly 200"."""
    title = standard.title.removesuffix(f", {_PERIODS[standard.statistic]}")
    return f"{title}: {_PERIODS[standard.statistic]} {standard.limit:g}"


@worded
def preset(standard: "Preset", rule: "Rule", statistic_assumed: bool) -> str:
    stated = (
        f"{standard.limit:g} {standard.unit} for {_STATISTICS[standard.statistic]} of {standard.pollutant}"
    )
    if standard.allowed is not None:
        stated += (
            f", with {counted(standard.allowed, 'hour' if rule.hourly else 'day')} a year allowed above it"
        )
    if rule.years > 1:
        stated += f", averaged over {rule.years} years"
    sentences = [f"{standard.title}: {stated} ({standard.source})."]
    if rule.rounded:
        sentences.append(
            f"Values are rounded to whole numbers first, so {rule.limit + 0.4:g} is not above it."
        )
    if rule.hourly:
        sentences.append(
            "Days with an hour above can prove a breach of the hours. Only having none proves compliance."
        )
    if standard.name == "eu-alert":
        sentences.append(_alert_duration(standard))
    if standard.allowed is not None:
        sentences.append("No other limit is judged, such as one on the annual mean.")
    if statistic_assumed:
        sentences.append("The dataset does not say what its values are; they are taken as daily means.")
    return " ".join(sentences)


def _alert_duration(standard: "Preset") -> str:
    if standard.statistic == "mean":
        return "The law allows an alert to wait for up to three days running."
    if standard.pollutant == "O3":
        return "A short-term action plan needs three hours running, which days cannot show."
    return "An alert needs three hours running, so these days are the most that there can be."


def not_usable(standards: Iterable["Preset"], unit: str | None) -> str:
    """What the presets that are not on offer would need."""
    needs: dict[str, list[str]] = {}
    for standard in standards:
        need = _STATISTICS[standard.statistic] if unit == standard.unit else f"values in {standard.unit}"
        needs.setdefault(need, []).append(f"“{standard.title}”")
    return " ".join(
        f"{and_list(labels)} {'needs' if len(labels) == 1 else 'need'} {need}, which this dataset lacks."
        for need, labels in needs.items()
    )


def other_pollutant(title: str, pollutant: str, covered: Sequence[str]) -> str:
    held = f"this dataset holds {pollutant}" if pollutant else "this dataset names no pollutant"
    return f"“{title}” has limits for {and_list(covered)}, and {held}."


def other_unit(title: str, needed: str, unit: str) -> str:
    held = f"this dataset is in {unit}" if unit else "this dataset names no unit"
    return f"“{title}” is in {needed}, and {held}."


def other_statistic(title: str, needed: str, statistic: str | None) -> str:
    held = f"holds {_STATISTICS[statistic]}" if statistic else "does not say what it holds"
    return (
        f"“{title}” is a limit on {_STATISTICS[needed]}, and this dataset {held}. Import the hourly files, "
        "which keeps all of a day's statistics."
    )


def instead(usable: Sequence[str]) -> str:
    if not usable:
        return "You can give a limit of your own."
    return f"You can use {', '.join(usable)} or a limit of your own."
