"""A short description of each agency's files. Column names are folded: lower case, letters and digits."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from tailcore.io.tabular.parsing import whole_number
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import fold


def first_filled(cells: tuple[str, ...]) -> str:
    return next(filter(None, cells), "")


def _padded(separator: str, *widths: int) -> Callable[[tuple[str, ...]], str]:
    """An id made of several numbers, with the leading zeros that a spreadsheet strips."""

    def join(cells: tuple[str, ...]) -> str:
        numbers = (str(int(n)) if math.isfinite(n := whole_number(cell)) else cell for cell in cells)
        return separator.join(map(str.zfill, numbers, widths)) if all(cells) else ""

    return join


@dataclass(frozen=True)
class Layout:
    """How one kind of file is recognised and what its columns mean.

    Attributes
    ----------
    signature
        Names that the header must have, or a test of the table.
    columns
        For each role, the names it goes by. Without a "value", the other columns hold the values.
        Station lists may also have a "point" (sampling point) and an "alias" (another code).
    station_id
        Makes the id from the cells of all the "station" columns.
    ending
        Whether a stamp marks the end of its hour.
    valid
        The flags of valid values, if they are not numbers from 1 up.
    codes
        Pollutant or type names by the agency's codes.
    one_series
        Whether the columns of values are stages of validation, of which each row fills one.
    """

    name: str
    signature: str | Callable[[Table], bool] = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    station_id: Callable[[tuple[str, ...]], str] = first_filled
    ending: bool = False
    frequency: str = ""
    unit: str = ""
    date_order: str | None = None
    valid: tuple[str, ...] = ()
    codes: Mapping[str, str] = field(default_factory=dict)
    one_series: bool = False

    def matches(self, table: Table) -> bool:
        if callable(self.signature):
            return self.signature(table)
        return set(self.signature.split()) <= set(table.keys)


def _is_uk_air(table: Table) -> bool:
    if "date" not in table.keys:
        return False
    status = table.position("status")
    titled = any(
        "ukair" in (title := fold(cell)) or "datafromdefra" in title for row in table.titles for cell in row
    )
    return titled or (
        status is not None and any(re.match(r"[VPNSR]\*? [a-z]+-?[13]?\b", c) for c in table.sample(status))
    )


EEA_POLLUTANTS = {
    "1": "SO2",
    "5": "PM10",
    "7": "O3",
    "8": "NO2",
    "9": "NOx",
    "10": "CO",
    "38": "NO",
    "6001": "PM2.5",
}
_AQS_ID = _padded("-", 2, 3, 4)
_COORDINATES = {"latitude": "latitude lat", "longitude": "longitude lon", "altitude": "altitude elevation"}
_SPANISH_POLLUTANTS = {
    "1": "SO2",
    "6": "CO",
    "7": "NO",
    "8": "NO2",
    "9": "PM2.5",
    "10": "PM10",
    "12": "NOx",
    "14": "O3",
}

GENERIC = Layout("table")
# These files have no header. Their name holds the station and the pollutant.
AIRBASE = Layout("AirBase", columns={"date": "date"}, frequency="hourly", unit="µg/m³", codes=EEA_POLLUTANTS)
# Sites are described in rows above the header, and each value's status ends in its unit.
UK_AIR = Layout("UK-AIR", _is_uk_air, {"date": "date", "time": "time"}, ending=True, date_order="dmy")

MEASUREMENTS = (
    Layout(
        "EEA Parquet",
        "samplingpoint start value",
        {"station": "samplingpoint", "date": "start", "value": "value", "flag": "validity"}
        | {"pollutant": "pollutant", "unit": "unit", "frequency": "aggtype"},
        station_id=lambda cells: re.sub(r"^[A-Za-z]{2}/", "", cells[0]),
        codes=EEA_POLLUTANTS,
    ),
    Layout(
        "EEA CSV",
        "samplingpoint datetimebegin concentration",
        {"station": "airqualitystationeoicode airqualitystation samplingpoint", "date": "datetimebegin"}
        | {"value": "concentration", "flag": "validity", "pollutant": "airpollutant airpollutantcode"}
        | {"unit": "unitofmeasurement", "frequency": "averagingtime", "point": "samplingpoint"},
        codes=EEA_POLLUTANTS,
    ),
    Layout(
        "Geod'air",
        "codesite datededebut valeur",
        {"station": "codesite", "name": "nomsite", "type": "typedinfluence", "date": "datededebut"}
        | {"value": "valeur", "flag": "validite", "pollutant": "polluant", "unit": "unitedemesure"}
        | {"frequency": "typedevaleur", "area": "typedimplantation", **_COORDINATES},
        date_order="dmy",
    ),
    Layout(
        "OpenAQ Explorer",
        "locationid datetimeutc parameter",
        {"station": "locationid", "name": "locationname", "date": "datetimeutc", "value": "value"}
        | {"pollutant": "parameter", "unit": "unit", **_COORDINATES},
        ending=True,
    ),
    Layout(
        "OpenAQ archive",
        lambda table: (
            {"locationid", "datetime"} <= set(table.keys)
            and table.position("sensorsid", "sensorid") is not None
        ),
        {"station": "locationid", "name": "location", "date": "datetime", "value": "value"}
        | {"pollutant": "parameter", "unit": "units unit", **_COORDINATES},
        ending=True,
    ),
    Layout(
        "EPA AQS",
        "statecode countycode sitenum samplemeasurement",
        {"station": "statecode countycode sitenum", "date": "datelocal", "time": "timelocal"}
        | {
            "value": "samplemeasurement",
            "pollutant": "parametername",
            "unit": "unitsofmeasure",
            **_COORDINATES,
        },
        station_id=_AQS_ID,
        frequency="hourly",
        date_order="mdy",
    ),
    Layout(
        "EPA AQS daily summary",
        "statecode countycode sitenum datelocal arithmeticmean",
        {"station": "statecode countycode sitenum", "date": "datelocal", "name": "localsitename"}
        | {"pollutant": "parametername", "unit": "unitsofmeasure", **_COORDINATES},
        station_id=_AQS_ID,
        frequency="daily",
        date_order="mdy",
    ),
    Layout(
        "UBA",
        lambda table: (
            {"stationscode", "datum"} <= set(table.keys)
            and any("stundenmittel" in key or "gleitend" in key for key in map(fold, table.names))
        ),
        {"station": "stationscode", "date": "datum", "time": "uhrzeit"},
        ending=True,
        date_order="dmy",
    ),
    Layout(
        "Madrid",
        "provincia municipio estacion magnitud",
        {"station": "provincia municipio estacion", "pollutant": "magnitud"}
        | {"year": "ano", "month": "mes", "day": "dia"},
        station_id=_padded("", 2, 3, 3),
        unit="µg/m³",
        valid=("V",),
        codes=_SPANISH_POLLUTANTS,
    ),
    Layout(
        "Barcelona",
        "estacio codicontaminant any",
        {"station": "estacio", "pollutant": "codicontaminant", "year": "any", "month": "mes", "day": "dia"},
        unit="µg/m³",
        valid=("V",),
        codes=_SPANISH_POLLUTANTS,
    ),
    Layout("SINCA", "fecha hora registrosvalidados", {"date": "fecha", "time": "hora"}, one_series=True),
    UK_AIR,
)

STATION_LISTS = (
    Layout(
        "EEA station metadata",
        "airqualitystationeoicode latitude",
        {"station": "airqualitystationeoicode airqualitystation", "point": "samplingpointid samplingpoint"}
        | {"alias": "airqualitystationnatcode airqualitystation", "name": "airqualitystationname"}
        | {"type": "airqualitystationtype", "pollutant": "airpollutant airpollutantcode", **_COORDINATES}
        | {"area": "airqualitystationarea"},
        codes=EEA_POLLUTANTS,
    ),
    Layout(
        "AirBase station list",
        "stationeuropeancode stationlatitudedeg",
        {"station": "stationeuropeancode", "name": "stationname", "type": "typeofstation"}
        | {"latitude": "stationlatitudedeg", "longitude": "stationlongitudedeg"}
        | {"altitude": "stationaltitude", "area": "stationtypeofarea"},
    ),
    Layout(
        "Geod'air station list",
        "natlstationcode latitude",
        {"station": "natlstationcode", "alias": "eustationcode", "name": "name", **_COORDINATES}
        | {"area": "areaclassification"},
    ),
    Layout(
        "EPA AQS site list",
        "statecode countycode sitenumber",
        {"station": "statecode countycode sitenumber", "name": "localsitename", **_COORDINATES}
        | {"area": "locationsetting"},
        station_id=_AQS_ID,
    ),
    Layout(
        "Madrid station list",
        "codigo codigocorto",
        {"station": "codigo", "alias": "codigocorto", "name": "estacion", "type": "codtipo nomtipo"}
        | {"latitude": "latitud", "longitude": "longitud", "altitude": "altitud", "area": "nomtipo"},
        codes={"s": "background", "suburbana": "background"},
    ),
)
