"""The Learn page's simulations, cached for all visitors: a class asks for the same ones."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from tailcore.dashboard.cache import cached
from tailcore.study import covariate_lesson, lessons, real_episode, run, station_lessons, trend_lesson
from tailcore.study.covariate_lesson import Band
from tailcore.study.wording import questions

worst_episode = cached(entries=1)(real_episode.worst_episode)
projected = cached(entries=32)(lessons.projected)
growing_samples = cached(entries=64)(lessons.growing_samples)
both_regimes = cached(entries=64)(lessons.both_regimes)
year_effect = cached(entries=64)(trend_lesson.year_effect)
season_effect = cached(entries=64)(station_lessons.season_effect)
days_and_months = cached(entries=64)(station_lessons.days_and_months)
smoothed_curves = cached(entries=8)(covariate_lesson.smoothed_curves)
margins_answer = cached(entries=64)(questions.margins_answer)


@cached(entries=64)
def bands(stations: int, seed: int, smoothing: str) -> tuple[Band, Band]:
    return covariate_lesson.bands(smoothed_curves(stations, seed)[smoothing])


@cached(entries=32)
def run_study(**options: Any) -> run.Study:
    with ThreadPoolExecutor(1) as in_turn:  # on samples this small, threads only wait for each other
        return run.run_study(**options, executor=in_turn)
