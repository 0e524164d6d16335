"""The README's table of trust, and then the figures behind it.

    python benchmarks/trust.py [--share 1]

Networks have 40 stations, as in calibration.py's small cases and in covariates.py. Margins are fitted,
distances are rounded to 25 km, and bands rest on 100 replicates. The published method has tests of its own
for θ and for η; η's are counted.
"""

import argparse
import sys
from dataclasses import dataclass, field
from typing import Any

import covariates
import pandas as pd
from calibration import CASES as CALIBRATION
from calibration import FIRST_SEED, MAX_STABLE, SMALL, TURNOVER, score_fit, score_tests, simulated

import tailcore as tc
from tailcore.parallel import one_blas_thread

RESOLUTION_KM, REPLICATES = 25, 100


@dataclass(frozen=True)
class Column:
    events: str
    method: str
    networks: int


@dataclass(frozen=True)
class Case:
    """The `options` of a case in calibration.py, or the name of one that covariates.py has `planted`."""

    options: dict[str, Any] = field(default_factory=dict)
    planted: str = ""
    bands: bool = False


COLUMNS = {
    "By day": Column("days", "calibrated", 200),
    "By months": Column("months", "calibrated", 100),
    "By months, as published": Column("months", "published", 50),
}
CASES = {
    "level": Case(SMALL, bands=True),
    "turnover": Case(SMALL | TURNOVER),
    "trend": Case(CALIBRATION["days"]["small-trend"]),
    "step": Case(planted="step from 0.6 to 0.4"),
    "season": Case(planted="season of 0.15"),
    "max-stable": Case(SMALL | MAX_STABLE, bands=True),
}
# Each question has its case, its score and the score's format.
QUESTIONS = {
    "Nothing changes. How often is a trend found?": ("level", "year found", ".1%"),
    "And if stations open and close?": ("turnover", "year found", ".1%"),
    "Types are alike. How often is a difference found?": ("level", "type found", ".1%"),
    "How often is a real, mild trend found?": ("trend", "year found", ".1%"),
    "A real step at a date?": ("step", "after found", ".1%"),
    "A real season?": ("season", "season found", ".1%"),
    "How often does θ's 95% band hold the truth?": ("level", "theta coverage", ".1%"),
    "And η's?": ("level", "eta coverage", ".1%"),
    "How far off is θ, on its scale of 1 to 2?": ("level", "theta error", ".3f"),
    "And η, on its scale of 0.5 to 1?": ("level", "eta error", ".3f"),
    "Even the rarest extremes stay linked. How often does θ's band hold the truth?": (
        "max-stable",
        "theta coverage",
        ".1%",
    ),
    "How far off is θ then?": ("max-stable", "theta error", ".3f"),
}


def margins_of(case: Case, events: str, seed: int) -> tuple[tc.Margins, dict[str, Any]]:
    if case.planted:
        network = covariates.network_of(case.planted, seed)
        covariate = covariates.CASES[case.planted][0]
    else:
        network = simulated(case.options | {"events": events}, seed)
        covariate = ()
    return tc.fit_margins(network, events=events, covariates=covariate), dict(network.truth or {})


def score_network(case: Case, column: Column, seed: int) -> dict[str, float]:
    margins, truth = margins_of(case, column.events, seed)
    options: dict[str, Any] = {"method": column.method, "resolution": RESOLUTION_KM}
    if not case.bands:
        # Calibrated tests rest on χ alone, so the simplest model of η will do.
        model = "constant" if column.method == "calibrated" else "full"
        return score_tests(tc.fit_dependence(margins, regime="ai", model=model, bootstrap=0, **options))

    theta, eta = (
        tc.fit_dependence(margins, regime=regime, bootstrap=REPLICATES, **options) for regime in ("ad", "ai")
    )
    scores = score_tests(eta)
    curves = [theta, eta] if column.method == "published" else [theta.chi, theta, eta]
    for fit in curves:
        scores |= {f"{fit.coefficient} {name}": score for name, score in score_fit(fit, truth).items()}
    return scores


def score_case(case: Case, column: Column, networks: int) -> pd.Series:
    """The mean of each score, with errors as root mean squares."""
    seeds = range(FIRST_SEED, FIRST_SEED + networks)
    means = pd.DataFrame([score_network(case, column, seed) for seed in seeds]).astype(float).mean()
    means[means.index.str.endswith("error")] **= 0.5
    return means


def markdown(scores: dict[tuple[str, str], pd.Series], networks: dict[str, int]) -> str:
    rows = [["", *COLUMNS], ["---"] * (1 + len(COLUMNS))]
    for question, (case, score, form) in QUESTIONS.items():
        cells = [format(scores[title, case][score], form).replace(".0%", "%") for title in COLUMNS]
        rows.append([question, *cells])
    rows.append(["Networks behind each figure", *map(str, networks.values())])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


@one_blas_thread
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--share", type=float, default=1, help="of the README's networks, for a quicker run")
    args = parser.parse_args()
    networks = {title: max(1, round(args.share * column.networks)) for title, column in COLUMNS.items()}
    scores = {}
    for title, column in COLUMNS.items():
        for name, case in CASES.items():
            scores[title, name] = score_case(case, column, networks[title])
            print(title, name, scores[title, name].round(3).to_dict(), file=sys.stderr, flush=True)
    print(markdown(scores, networks), pd.DataFrame(scores).round(3).to_csv(), sep="\n\n")


if __name__ == "__main__":
    main()
