"""The names of a day's statistics."""

STATISTIC_NAMES = {"max": "highest hour", "mean": "mean", "max8h": "highest 8-hour mean"}
