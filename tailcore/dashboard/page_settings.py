"""Which settings each page follows. The sidebar and the badges show only those."""

from dataclasses import fields

from tailcore.settings import Settings

_ALL = frozenset(field.name for field in fields(Settings))
_SELECTION = frozenset({"pollutant", "statistic", "types", "station_ids", "exclude", "years", "min_coverage"})
_EXTREMES = _SELECTION | {"events", "level", "margins"}
_FOLLOWED = {
    "learn": frozenset[str](),
    "data": frozenset({"pollutant", "statistic", "min_coverage"}),
    "stations": _EXTREMES | {"covariates"},
    "episodes": _EXTREMES - {"events"} | {"block"},
    "review": _EXTREMES - {"events"} | {"max_distance"},
    "risk": _ALL
    - {"omega", "group_by", "mixed_pairs"},  # the levels fix the direction, and the pair its type
    "risk/alert-rule": _SELECTION | {"block", "seed"},
    "projections": _EXTREMES | {"with_pollutant", "covariates", "omega", "method"},
    "regression": frozenset({"level", "regime", "omega", "method", "smoothing", "bootstrap"}),
}


def followed(page: str) -> frozenset[str]:
    """The fields of Settings that change the page at this URL path, or one of its tabs."""
    return _FOLLOWED.get(page, _ALL)
