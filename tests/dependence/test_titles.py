import numpy as np
import pytest

from tailcore.dependence.wording import effects, findings, titles
from tailcore.inference.estimate import Uncertainty
from tailcore.inference.outcome import Outcome

SIDES = "in winter", "in summer"


def outcome(difference, error):
    uncertainty = Uncertainty(np.array([error]), np.array([1000.0]))
    return Outcome(difference, (uncertainty,), sides=(0.5 + difference, 0.5), reach_km=10)


def all_titles(test):
    return [
        titles.distance(test, None, "days"),
        titles.these_stations(test, "traffic", "background"),
        titles.trend(test, "near stations", 2001, 2024),
        titles.effect(test, None, "with the season", SIDES, step=False),
        titles.effect(test, "traffic", "at 1 May 2020", ("after", "before"), step=True),
    ]


def all_sentences(test):
    return [
        findings.distance_effect(None, test, 50),
        findings.trend(2001, 2024, None, test),
        findings.gap_trend("traffic", "background", test),
        findings.these_stations("traffic", "background", test),
        findings.type_itself("traffic", "background", test),
        effects.effect("with the season", SIDES, test, "days", None, False),
    ]


@pytest.mark.parametrize(
    ("difference", "words"),
    [
        (0.1, ["share more", "these traffic", "rose", "in winter than", "traffic pairs steps up"]),
        (-0.1, ["share fewer", "these background", "fell", "in summer than", "traffic pairs steps down"]),
    ],
)
def test_a_title_gives_the_direction_that_was_found(difference, words):
    for title, word in zip(all_titles(outcome(difference, 0.01)), words, strict=True):
        assert word in title


def test_a_title_claims_nothing_that_its_test_does_not_show():
    assert all(title.startswith("No clear") for title in all_titles(outcome(0.1, 0.06)))
    assert all(title.startswith("Too few") for title in all_titles(outcome(0.1, 0.4)))
    assert not any(all_titles(Outcome()))


@pytest.mark.parametrize(
    ("difference", "error", "says_so"), [(-0.06, 0.39, True), (0, 0.25, False), (0.7, 0.3, False)]
)
def test_an_interval_of_over_50_each_way_is_called_too_few_unless_it_shows_a_difference(
    difference, error, says_so
):
    for sentence in all_sentences(outcome(difference, error)):
        assert ("too few stations or extremes to tell" in sentence) == says_so
