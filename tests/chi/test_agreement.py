"""A size, its interval, its p-value, its tick and its sentence never contradict each other."""

import re

import numpy as np
import pytest

import tailcore as tc
from tailcore.chi.caution_wording import of_the_shape
from tailcore.dependence.findings import findings
from tailcore.dependence.wording import findings as words
from tailcore.inference.estimate import Uncertainty
from tailcore.inference.outcome import Outcome
from tailcore.wording.phrases import p_text
from tests.networks import margins_of

STEPS = {"madrid": "2018-11-30"}
REAL = ("madrid", "italy", "netherlands")
BUILT_IN = {"towns-simulated": "days", "germany-pm10": "months"}


def quick(margins, **options):
    return tc.fit_dependence(margins, model="constant", bootstrap=0, **options)


@pytest.mark.parametrize("name", [*REAL, *BUILT_IN])
def test_no_p_value_contradicts_its_interval(request, name):
    path = request.getfixturevalue("shared") / "data" / name if name in REAL else name
    margins, rng = margins_of(path, events=BUILT_IN.get(name, "days")), np.random.default_rng(0)
    fits = [
        quick(margins, covariates=covariates, level=rng.choice([0.9, 0.95, 0.98]))
        for covariates in ((), "season")
    ]
    if name == "madrid":
        fits += [
            quick(margins_of(path)),
            quick(margins_of(path, events="days", covariates=f"after:{STEPS[name]}")),
        ]
    shape = of_the_shape()  # such a row has no size
    for fit in fits:
        sizes = fit.sizes().dropna(subset="p_value")
        assert len(sizes) > 3
        assert ((sizes["p_value"] <= 0.05) == ((sizes["lower"] > 0) | (sizes["upper"] < 0))).all()
        tests = fit.tests()
        tests = tests[~tests["note"].str.contains(shape, regex=False)].merge(sizes, on=["effect", "type"])
        assert tests["p_value_x"].tolist() == tests["p_value_y"].tolist()
        for finding in findings(fit)[1:]:
            sized = re.search(r"\([\d.]+ to [\d.]+\)|On the fitted curve", finding.text)
            assert finding.supported == (finding.p_value <= 0.05) == bool(sized)


def test_rounding_never_makes_a_sentence_contradict_itself():
    rng = np.random.default_rng(1)
    for _ in range(1500):
        error, second = 10 ** rng.uniform(-3, -1.3), rng.uniform(0.3, 0.6)
        difference, allowance = error * rng.normal(0, 2), rng.choice([1, 1.5, 4])
        uncertainty = Uncertainty(np.array([error]), np.array([rng.uniform(2, 50)]))
        test = Outcome(difference, (uncertainty,), allowance, (second + difference, second))
        assert test.found == (not test.size.lower <= 0 <= test.size.upper)
        assert test.found == (float(p_text(test.p_value).split()[-1]) <= 0.05)
        text = words.trend(2001, 2020, None, test)
        numbers = [
            float(number)
            for number in re.findall(r"\d+\.?\d*(?:e-\d+)?", re.sub(r"20\d\d(?!\d)|in 100", "", text))
        ]
        if test.found:
            before, after, change, least, most = numbers
            assert abs(after - before) == pytest.approx(change) and 0 < least <= change <= most
            assert (" more " in text) == (after > before)
        else:
            assert re.search(r"fallen by \S+ in 100, or risen by", text) and min(numbers) > 0
            limits = [-100 * test.size.lower, 100 * test.size.upper]
            assert numbers == pytest.approx(limits, abs=0.5)
        leader = "traffic" if difference > 0 else "rural"
        if test.found:
            assert f"{leader} stations share" in words.these_stations("traffic", "rural", test)
            assert f"expect {leader} to lead" in words.type_itself("traffic", "rural", test)
            assert f"{leader} stations gained" in words.gap_trend("traffic", "rural", test)
        else:
            leads = re.search(
                r"traffic could lead by (\S+) in 100, or rural by (\S+)\.$",
                words.type_itself("traffic", "rural", test),
            )
            assert [float(leads[2]), float(leads[1])] == pytest.approx(limits, abs=0.5)
