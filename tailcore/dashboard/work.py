"""The comparisons, alert rules and closing plans that a visitor has added to the brief."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.choices import OPTIONAL, POLLUTANTS, AlertRule, Choice, Choices, ClosingPlan, Comparison
from tailcore.dashboard import datasets
from tailcore.dashboard.page_view import View

_WORK = "tailcore.work"


@dataclass(eq=False)
class Work:
    """Changed in place, since a download is made outside the run.

    `left_out` has what is unticked under Export: choices, and the names of optional parts.
    """

    dataset: str
    added: list[Choice] = field(default_factory=list)
    left_out: set[Choice | str] = field(default_factory=set)
    on_screen: Comparison | None = None

    @property
    def exported(self) -> Choices:
        made = tuple(choice for choice in self.added if choice not in self.left_out)
        return Choices(made, tuple(name for name in OPTIONAL if name in self.left_out))

    def add(self, choice: Choice) -> None:
        if choice not in self.added:
            self.added.append(choice)
        self.left_out.discard(choice)

    def remove(self, choice: Choice) -> None:
        self.added = [other for other in self.added if other != choice]


def current() -> Work:
    return st.session_state[_WORK]


def resume(view: View) -> None:
    """Start from the server's settings file, and afresh with each other dataset."""
    if _WORK not in st.session_state and view.dataset == datasets.launch.name:
        choices = datasets.launch.choices
        st.session_state[_WORK] = Work(view.dataset, list(choices.made), set(choices.omit))
        st.session_state.update(_as_inputs(choices))
    dataset = view.dataset
    if dataset == datasets.UPLOAD:  # every upload has this name
        dataset = view.network.of(view.network.pollutants[0] if view.network.others else None).digest
    if _WORK not in st.session_state or current().dataset != dataset:
        st.session_state[_WORK] = Work(dataset)
    current().on_screen = None


def note(*, comparison: Comparison) -> None:
    """Say what is on screen, for `offer`. This adds nothing to the brief."""
    current().on_screen = comparison


def note_sides(**sides: str) -> None:
    """Add ``first`` and ``second``, or ``value``, to the comparison on screen."""
    if comparison := current().on_screen:
        note(comparison=replace(comparison, **sides))


def offer(place: DeltaGenerator, choice: Choice | None = None) -> None:
    """A button that adds a choice to the brief, by default the comparison on screen. Call it last."""
    done = current()
    choice = choice or done.on_screen
    if choice is None:
        return
    if choice in done.exported.made:
        label, icon, action = "In the brief", ":material/check:", done.remove
        help = "Click to take it out. The brief is under **Export**, in the sidebar."
    else:
        label, icon, action = "Add to brief", ":material/add:", done.add
        help = "The brief is under **Export**, in the sidebar."
    place.button(label, "add_to_brief", help, action, (choice,), icon=icon)


def pollutant_of(view: View) -> str | None:
    """What a rule or a plan is for, which stays so when the sidebar moves on to another."""
    return view.network.pollutant if view.network.others else None


def statistic_of(view: View) -> str | None:
    """As `pollutant_of`, for the statistic of a day."""
    return view.network.daily_statistic if len(view.network.statistics) > 1 else None


def _as_inputs(choices: Choices) -> dict[str, Any]:
    """The first of each kind, by the names under which the pages keep their inputs."""
    values: dict[str, Any] = {}
    for comparison in choices.of(Comparison)[:1]:
        values |= {"by": comparison.by, "date": comparison.date, "value": comparison.value}
        if comparison.by != POLLUTANTS:
            values |= {"first": comparison.first, "second": comparison.second}
        elif comparison.first:
            values["two"] = f"{comparison.first} and {comparison.second}"
    for rule in choices.of(AlertRule)[:1]:
        values |= {
            name: getattr(rule, name) for name in ("limit", "preset", "days", "zones", "allowed", "zone")
        }
        values |= {"k": rule.at_least, "cut": round(100 * (1 - rule.scale), 0)}
    for plan in choices.of(ClosingPlan)[:1]:
        values |= {
            "plan": plan.count,
            "keep": list(plan.keep),
            "close": list(plan.close),
            "above": plan.limit,
        }
    return {name: value for name, value in values.items() if value not in (None, [])}
