"""Which of the EEA's collections hold a country's years, and the query for each."""

from collections.abc import Mapping, Sequence

from airbase.parquet_api import AggregationType, Dataset, ParquetData
from airbase.summary import DB

from tailcore.errors import SettingsError
from tailcore.io.importing.layouts import EEA_POLLUTANTS
from tailcore.io.options import ALL
from tailcore.io.vocabulary import fold, pollutant_of, split_names

LAST_AIRBASE_YEAR = 2012
VERIFIED_WITHIN_YEARS = 2  # countries report a year by the next September, and it is published after that
WITH_LIMITS = ("NO2", "O3", "PM10", "PM2.5", "SO2", "CO")
COLLECTIONS = {Dataset.Historical: "airbase", Dataset.Verified: "verified", Dataset.Unverified: "unverified"}
PERIODS = {"hourly": AggregationType.Hourly, "daily": AggregationType.Daily}


def notation(pollutant: str) -> str:
    """The EEA's own name for a pollutant."""
    if pollutant in DB.POLLUTANTS:
        return pollutant
    if fold(pollutant) == "nox":
        return "NOX as NO2"
    if names := [name for name in DB.POLLUTANTS if fold(name) == fold(pollutant_of(pollutant))]:
        return min(names)
    raise SettingsError(f"The EEA lists no pollutant {pollutant!r}. Try NO2, O3, PM10, PM2.5 or SO2.")


def notations(asked: str) -> list[str]:
    """The EEA's names for one pollutant, several between commas, or all that have limits of their own."""
    if asked.strip().lower() == ALL:
        return list(WITH_LIMITS)
    return list(
        dict.fromkeys(map(notation, [asked] if asked in DB.POLLUTANTS else split_names(asked) or [asked]))
    )


def labels_in_files(name: str) -> set[str]:
    """What the importer calls a pollutant in the EEA's files, which give most only as numbers."""
    return {EEA_POLLUTANTS.get(str(code), f"code {code}") for code in DB.pollutants()[name]}


def queries_for(
    country: str, frequencies: Mapping[str, Sequence[str]], years: tuple[int, int], unverified: bool
) -> list[ParquetData]:
    """One query for each pollutant, each of its `frequencies` and each collection with some of the years."""
    if country.upper() not in DB.COUNTRY_CODES:
        known = ", ".join(sorted(DB.COUNTRY_CODES))
        raise SettingsError(f"{country!r} is not one of the EEA's country codes ({known}).")
    collections = [Dataset.Historical] if years[0] <= LAST_AIRBASE_YEAR else []
    if years[1] > LAST_AIRBASE_YEAR:
        collections += [Dataset.Verified, Dataset.Unverified] if unverified else [Dataset.Verified]
    return [
        ParquetData(country.upper(), each, frozenset([name]), frequency=PERIODS[frequency])
        for name, wanted in frequencies.items()
        for each in collections
        for frequency in wanted
    ]


def perhaps_unverified(years: list[int], this_year: int) -> list[int]:
    """Those of the years that may not have reached the verified collection yet."""
    return [year for year in years if 0 <= this_year - year <= VERIFIED_WITHIN_YEARS]
