"""A network's review: stand-ins, flags and regions, each worked out when first asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.dates import months_of
from tailcore.errors import FitError
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.network.faults import far_notes, stuck_runs
from tailcore.network.selection import chosen
from tailcore.pairing.selection import chosen_steps
from tailcore.reviewing.closure import Closure
from tailcore.reviewing.flags import FALSE_FLAG_RATE, FEWEST_MONTHS, Checks, check_stations
from tailcore.reviewing.open_network import OpenNetwork, open_network
from tailcore.reviewing.other_pollutants import OtherPollutants, distinct_for, other_pollutants
from tailcore.reviewing.pair_estimates import PairEstimates, estimate_pairs
from tailcore.reviewing.record import Record, select_record
from tailcore.reviewing.regions import (
    FAIRLY_STABLE,
    SMALLEST_REGION,
    STABLE,
    Regions,
    find_regions,
    region_table,
)
from tailcore.reviewing.stand_ins import FEWEST_JUDGED, REPLACEABLE, stand_ins
from tailcore.reviewing.wording import stations as words
from tailcore.reviewing.wording.closing import distinct_elsewhere
from tailcore.settings import Settings
from tailcore.wording.notes import Note
from tailcore.wording.phrases import iso_month

_COLUMNS = (
    "station_id region stand_in caught lower upper flag name type last_year extremes false_a_year "
    "region_stays flag_kind flag_from flag_to open together distinct_for"
)
_FLAG_COLUMNS = ["station_id", "flag_kind", "flag_from", "flag_to", "flag", "detail"]
_others = remembered(kept=2)(other_pollutants)


@dataclass(frozen=True, eq=False)
class Review:
    """With `faint_regions`, groups are labelled even where their borders matter little.

    With a `limit`, stand-ins are judged on the steps above it.
    """

    margins: Margins
    settings: Settings
    faint_regions: bool = False
    limit: float | None = None

    @cached_property
    def _alone(self) -> Settings:
        return replace(self.settings, with_pollutant=None)

    @cached_property
    def network(self) -> OpenNetwork:
        return open_network(self.margins, self._alone, self.limit)

    @property
    def others(self) -> OtherPollutants:
        return _others(self.margins, self._alone)

    @cached_property
    def record(self) -> Record | None:
        """None if coordinates leave no pair. Regions and a station's neighbours need them."""
        try:
            return select_record(self.margins, self._alone)
        except FitError:
            if self.network.selected[["latitude", "longitude"]].notna().all(axis=None):
                raise
            return None

    @cached_property
    def estimates(self) -> PairEstimates:
        if self.record is None:
            raise FitError(words.no_coordinates())
        return estimate_pairs(self.margins, self._alone)

    @cached_property
    def regions(self) -> Regions:
        return find_regions(self.estimates, faint=self.faint_regions)

    @cached_property
    def region_table(self) -> pd.DataFrame:
        """See `regions.region_table`; ``grade`` is 0 if unstable, 1 if fairly stable, 2 if stable."""
        table = region_table(self.estimates, self.regions)
        return table.assign(grade=np.digitize(table["stability"].to_numpy(float), [FAIRLY_STABLE, STABLE]))

    @cached_property
    def checks(self) -> Checks | None:
        return None if self.record is None else check_stations(self.record)

    @cached_property
    def _stuck(self) -> list[tuple[str, ...]]:
        """Looked for by day wherever there are days, and at stations without a margin too."""
        network = self.margins.network
        events = "months" if network.daily is None else "days"
        grid = usable_grid(network, self.margins.min_coverage, events)
        steps = chosen_steps(grid.months, self.settings)
        stations = chosen(network.stations.reset_index(drop=True), self.settings)
        rows: list[tuple[str, ...]] = []
        for run in stuck_runs(stations, grid.starts[steps], grid.values[stations.index, steps], events):
            first, last = map(iso_month, months_of(np.array([run.first, run.last])))
            text = words.stuck_text(run.value, run.first, run.last, events)
            rows.append((run.station_id, "stuck", first, last, text, words.as_sentence(text)))
        return rows

    @cached_property
    def flags(self) -> pd.DataFrame:
        """A row per station to check, with its longest stuck run or else its loss of neighbours."""
        rows = list(self._stuck)
        if self.record is not None and self.checks is not None:
            for flag in self.checks.flags:
                months = iso_month(flag.first), iso_month(flag.last)
                texts = words.flag_text(*flag[1:4]), words.flag_detail(*flag[1:6])
                rows.append((self.record.stations["station_id"][flag.row], flag.kind, *months, *texts))
        table = pd.DataFrame(rows, columns=_FLAG_COLUMNS, dtype=str)
        table["detail"] = table.groupby("station_id")["detail"].transform(lambda texts: " ".join(texts[:3]))
        return table.drop_duplicates("station_id", ignore_index=True)

    @cached_property
    def far(self) -> list[Note]:
        return far_notes(chosen(self.margins.stations, self.settings))

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """`stand_ins` and the open stations' places, the most replaceable first."""
        about = self.network.stations[["name", "type", "latitude", "longitude"]]
        table = pd.concat([stand_ins(self.network), about], axis=1)
        return table.sort_values("caught", ascending=False, kind="stable", ignore_index=True)

    @property
    def remarked(self) -> pd.DataFrame:
        """The `ranking`, with ``flag`` and ``distinct_for``."""
        ids = self.ranking["station_id"]
        flags = self.flags.set_index("station_id")["flag"].to_dict()
        return self.ranking.assign(
            flag=[flags.get(station_id, "") for station_id in ids],
            distinct_for=distinct_for(ids, self.distinct()),
        )

    @cached_property
    def _distinct(self) -> dict[str, pd.DataFrame]:
        return self.others.distinct(self.network.ids.tolist(), closed_together=False)

    def distinct(self, closure: Closure | None = None) -> dict[str, pd.DataFrame]:
        """By other pollutant, the stations that are distinct for it: of all, or of those that close."""
        return self._distinct if closure is None else self.others.distinct(closure.ids, closed_together=True)

    def table(self, closure: Closure | None = None) -> pd.DataFrame:
        """See `tailcore.review`."""
        judged = (self.ranking if closure is None else closure.stations).set_index("station_id")
        table = self.network.selected[["station_id", "name", "type", "last_year", "open"]]
        if closure is not None:
            table = table[table["station_id"].isin(closure.ids)]
        table = table.join(judged.drop(columns=["name", "type"], errors="ignore"), on="station_id")
        table = table.join(self.flags.set_index("station_id"), on="station_id")
        table = table.join(self._regions_by_station(), on="station_id")
        texts = ["stand_in", *_FLAG_COLUMNS[1:]]
        table = table.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, "") | {"extremes": 0})
        table["distinct_for"] = distinct_for(table["station_id"], self.distinct(closure))
        table = table.sort_values(["open", "caught"], ascending=False, kind="stable", ignore_index=True)
        return table[_COLUMNS.split()].infer_objects().astype({"extremes": int})

    def _regions_by_station(self) -> pd.DataFrame:
        if self.record is None:
            return pd.DataFrame(
                {"region": pd.array([], "Int64"), "region_stays": []}, pd.Index([], dtype=str)
            )
        label = pd.Series(self.regions.label, dtype="Int64")
        stays = self.regions.stays
        columns = {"region": label.where(label > 0), "region_stays": np.nan if stays is None else stays}
        return pd.DataFrame(columns).set_index(self.record.stations["station_id"])

    def on_stand_ins(self) -> Note:
        network = self.network
        judged = self.ranking.dropna(subset="caught")
        if judged.empty:
            return words.no_stand_ins(FEWEST_JUDGED, network.extremes_text, network.period)
        alone, together = (float(judged[name].median()) for name in ("caught", "together"))
        chance = 1 - self.settings.level if self.limit is None else None
        likely = int((judged["caught"] >= REPLACEABLE).sum())
        return words.stand_in_summary(alone, together, chance, likely, len(judged), network.extremes_text)

    def on_other_pollutants(self, closure: Closure | None = None) -> list[Note]:
        """Of the stations that close, or else of those that are replaceable, which are distinct elsewhere."""
        if closure is None:
            ids = self.ranking.loc[self.ranking["caught"] >= REPLACEABLE, "station_id"].tolist()
        else:
            ids = closure.ids
        here = self.margins.network.pollutant if closure is None else None
        tables = {name: rows[rows["station_id"].isin(ids)] for name, rows in self.distinct(closure).items()}
        sentences = [distinct_elsewhere(here, name, rows) for name, rows in tables.items() if len(rows)]
        return [*sentences, *self.others.notes]

    def on_regions(self) -> Note:
        if self.record is None:
            return words.no_coordinates()
        record, regions = self.record, self.regions
        if regions.outcome in ("found", "faint"):
            unstable = int((self.region_table["grade"] == 0).sum())
            count = len(self.region_table) if regions.outcome == "found" else 0
            return words.regions_found(count, unstable, regions.within, regions.across, record.events)
        return words.no_regions(regions.outcome, 2 * SMALLEST_REGION, record.events, record.period)

    def on_flags(self) -> Note:
        stuck = int((self.flags["flag_kind"] == "stuck").sum())
        checked = 0 if self.checks is None else int(self.checks.checked.sum())
        lost = 0 if self.checks is None else len(self.checks.flags)
        if self.checks is None and not stuck:
            return words.no_coordinates()
        return words.flag_summary(lost, checked, stuck, FALSE_FLAG_RATE, self.margins.events)

    @property
    def stand_in_notes(self) -> tuple[str, ...]:
        network = self.network
        unjudged = self.ranking[self.ranking["caught"].isna()]
        if unjudged.empty:
            return network.notes
        return (*network.notes, words.no_share(FEWEST_JUDGED, network.extremes_text, unjudged))

    @property
    def check_notes(self) -> tuple[str, ...]:
        if self.record is None or self.checks is None:
            return (words.no_coordinates(),)
        unplaced = self.network.selected[["latitude", "longitude"]].isna().any(axis=1)
        unchecked = self.record.stations[~self.checks.checked]
        notes = []
        if unplaced.any():
            notes.append(words.unplaced(self.network.selected[unplaced]))
        if len(unchecked):
            notes.append(words.not_checked(FEWEST_MONTHS, unchecked))
        return tuple(notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out, or could not be judged."""
        return (*self.far, *self.stand_in_notes, *self.check_notes)
