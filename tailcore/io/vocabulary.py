"""The words that agencies use for columns, pollutants, units, frequencies and station types."""

import re
import unicodedata
from functools import lru_cache

_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_SPACE = re.compile(r"[\t-\r\x85\xa0\u2007\u2028\u2029\u202f]+")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_remembered = lru_cache(maxsize=8192)  # a file for each day repeats its thousands of headers


def clean(text: str) -> str:
    """A cell as it looks on screen: trimmed, on one line, with accents composed."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _SPACE.sub(" ", _CONTROL.sub("", text))).strip()


def clean_all(cells: list[str]) -> list[str]:
    """`clean` for a whole row, at one look if it is plain."""
    joined = "".join(cells)
    return list(map(str.strip if joined.isascii() and joined.isprintable() else clean, cells))


@_remembered
def fold(text: str) -> str:
    """Only the letters and digits, without case or accents, for comparing names."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


# Folded column names for each role. Where a table has several, the earliest here wins.
_NAMES = {
    "station": "stationid stationcode siteid sitecode codesite codestation stationscode eoicode eoi "
    "stationeuropeancode stationeucode eucode idstation codigo codigoestacion codice codicestazione "
    "idstazione locationid code station site estacion stazione messstelle samplingpoint monitorid monitor "
    "sensorid location id stationsid stationnumber staid stn napsid kodstacji estacio codieoi standort "
    "siteno sitenumber stationno stationnr stationsnummer gaugeid",
    "name": "name stationname sitename nomsite nomstation nom stationsname nombre nome nomestazione "
    "locationname localsitename nazwastacji nomestacio nomcabina stationsnaam stationsnamn site station "
    "location estacion stazione estacao",
    "type": "type stationtype sitetype typeofstation typedinfluence influence typestation artderstation "
    "stationstyp stationstype typ tipo tipoestacion tipostazione environmenttype locationtype classification",
    "latitude": "latitude lat latitud latitudine breite breitengrad stationlatitude latitudedeg sitelatitude "
    "geobreite",
    "longitude": "longitude lon long lng longitud longitudine lange laenge langengrad stationlongitude "
    "longitudedeg sitelongitude geolaenge",
    "altitude": "altitude elevation altitud altitudine hohe stationshohe stationaltitude siteelevation "
    "stationshoehe stationheight",
    "area": "area stationarea areatype typeofarea areaclassification typedimplantation locationsetting "
    "stationsumgebung tipozona stationsgebied",
    "date": "datetime timestamp datetimebegin datetimestart datetimelocal datetimeutc startdatetime start "
    "begin datededebut dateheure fechahora dataora zeitpunkt startdate date datum fecha data datelocal "
    "dateutc yearmonth period end enddatetime datetimeend datedefin enddate fromdate datefrom "
    "readingdatetime datumzeit messdatum yyyymmdd czaspomiaru begindatumtijd",
    "end": "end enddatetime datetimeend datedefin enddate dateend todate dateto einddatumtijd",
    "time": "time hour heure hora ora uhrzeit zeit stunde starttime timelocal timeutc hourending endtime "
    "horautc",
    "year": "year yr annee ano anno jahr any",
    "month": "month mois mes mese monat",
    "day": "day jour dia giorno tag",
    "minute": "minute",
    "value": "value concentration conc valeur valor valore wert messwert konzentration measurement "
    "monthlymax monthlymaximum maximum max maxvalue",
    "pollutant": "pollutant airpollutant parameter polluant contaminante inquinante schadstoff komponente "
    "component species variable parametername wskaznik",
    "unit": "unit units unitofmeasurement unite unitedemesure unidad unita einheit uom jednostka",
    "frequency": "frequency aggtype averagingtime aggregation",
    "flag": "validity valid isvalid validite valido validez gultig validityflag validflag invalid flag "
    "qualityflag qcflag qaflag qc status quality stato",
    "n_obs": "nobs nobservations nvalid nhours ndays",
}
ROLES = {role: tuple(names.split()) for role, names in _NAMES.items()}
COLUMN_NAMES = frozenset(name for names in ROLES.values() for name in names)
END_NAMES = frozenset({"end", "enddatetime", "datetimeend", "datedefin", "enddate", "hourending", "endtime"})
EMPTY_FLAG = "empty"
"""Stands for an empty cell among the valid flags."""
DESCRIBING = ("name", "type", "latitude", "longitude", "altitude", "area")
"""The roles that describe a station."""
START_NAMES = frozenset(name for name in COLUMN_NAMES if re.search("start|begin|debut|from", name))
TIME_NAMES = frozenset(name for role in ("date", "time", "year", "month", "day") for name in ROLES[role])
PERIOD_NAMES = ("duration", "sampleduration", "interval", "intervall", "resolution", "avgperiod")
"""Columns that hold the frequency only if their cells show it."""
DATE_PARTS = {
    "year": ("yy", "yyyy", *ROLES["year"]),
    "month": ("mm", "mo", "mon", "mnth", *ROLES["month"]),
    "day": ("dd", "dy", *ROLES["day"]),
    "time": ("hh", "hr", *ROLES["time"]),
    "minute": ("mm", "mn", "min", *ROLES["minute"]),
}
"""Short names that mean these roles only side by side and in this order."""
_MONTHS = (
    "january janvier janv januar enero ene gennaio gen jan",
    "february fevrier fevr fev februar febrero febbraio feb",
    "march mars marz mrz marzo mar",
    "april avril avr abril abr aprile apr",
    "may mai mayo maggio mag",
    "june juin juni junio giugno giu jun",
    "july juillet juil juli julio luglio lug jul",
    "august aout agosto ago aug",
    "september septembre septiembre settembre set sept sep",
    "october octobre oktober okt octubre ottobre ott oct",
    "november novembre noviembre nov",
    "december decembre dezember dez diciembre dicembre dic dec",
)
MONTH_NAMES = {name: month for month, names in enumerate(_MONTHS, 1) for name in names.split()}
_QUANTITY = re.compile(
    "discharge|flow|streamflow|runoff|stage|level|waterlevel|rain|rainfall|precipitation|precip|prcp|snow"
    "|temperature|temp|tmax|tmin|tmean|tavg|wind|windspeed|gust|humidity|pressure"
    "|abfluss|durchfluss|wasserstand|niederschlag|temperatur|debit|pluie|caudal|lluvia|precipitacion"
    "|temperatura|portata|pioggia|precipitazione"
)


@_remembered
def first_language(header: str) -> str:
    """ "City//Ville" gives "City", and so does a single slash between two names for one role."""
    first, slash, second = header.partition("/")
    same = slash and any(fold(first) in names and fold(second) in names for names in ROLES.values())
    return first.strip() if first and (same or second.startswith("/")) else header


@_remembered
def column_key(header: str) -> str:
    """A header folded, in one language and without a remark in brackets: "Value (ppb)" gives "value"."""
    return fold(first_language(_BRACKETS.sub("", header))) or fold(header)


@_remembered
def is_quantity(header: str) -> bool:
    """Whether a header names something that is measured, such as "Discharge (m3/s)", and so no station."""
    return bool(_QUANTITY.fullmatch(column_key(header)))


@_remembered
def plain_name(name: str) -> str:
    """A name without case, accents, spaces or punctuation. Numbers stay apart: S1.1 is not S11."""
    return "-".join(map(fold, re.split(r"(?<=\d)[\W_]+(?=\d)", name)))


def words_of(header: str) -> list[str]:
    """ "QC_Name" and "qcName" give qc and name."""
    return [fold(word) for word in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))]


_UNITS = {
    "µg/m³": r"(?:[uµμ�?]|Â[µμ]|micro|mc)g(?:rams?)?",
    "mg/m³": r"m(?:illi)?g(?:rams?)?",
    "ng/m³": r"n(?:ano)?g(?:rams?)?",
}
_PER_VOLUME = r"[ ./_·-]*(?:per )?(?:m[\^ ]?[-−⁻]?Â?[3³�?]|cubic met(?:er|re)|mc)"
_UNIT_PATTERNS = {
    unit: re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)
    for unit, pattern in {
        **{unit: mass + _PER_VOLUME for unit, mass in _UNITS.items()},
        "ppb": "ppbv?|parts per billion",
        "pphm": "pphm",
        "ppm": "ppmv?|parts per million",
    }.items()
}


@_remembered
def find_unit(text: str) -> str:
    """The unit that `text` mentions, in our spelling, or ""."""
    text = unicodedata.normalize("NFKC", text)
    return next((unit for unit, pattern in _UNIT_PATTERNS.items() if pattern.search(text)), "")


@_remembered
def without_unit(text: str) -> str:
    for pattern in _UNIT_PATTERNS.values():
        text = pattern.sub("", text)
    return re.sub(r"\(\s*\)|\[\s*\]", "", text).strip(" _")


DEFAULT_POLLUTANT = "NO2"
# NOx comes first because its names mention NO2. "NO" and "CO" are too short to look for inside a text.
_POLLUTANTS = {
    "NOx": "nox as no2|nitrogen oxides(?: as nitrogen dioxide)?|oxides of nitrogen|nox|stickoxide",
    "NO2": "no2|nitrogen dioxide|stickstoffdioxid|dioxyde d.azote|di.xido de nitr.geno|biossido di azoto",
    "NO": r"^no(?=\s*(?:$|[(\[]))|nitric oxide|nitrogen monoxide|stickstoffmonoxid|monoxyde d.azote",
    "PM2.5": "pm ?2[.,_]?5",
    "PM10": "pm ?10",
    "O3": "o3|ozon[eo]?",
    "SO2": "so2|sul(?:ph|f)ur dioxide|schwefeldioxid|dioxyde de soufre",
    "CO": r"^co(?=\s*(?:$|[(\[]))|carbon monoxide|kohlenmonoxid",
}
POLLUTANTS = tuple(_POLLUTANTS)
_POLLUTANT_PATTERNS = {
    name: re.compile(rf"(?<![^\W_])(?:{pattern.replace(' ', '[ _.]')})(?![^\W_])", re.IGNORECASE)
    for name, pattern in _POLLUTANTS.items()
}
_FILLER = re.compile(
    "particulatematter|(?:one|1)hour|feinstaub|einstundenmittelwert|tagesmittel|concentration|conc|value|hourly|daily"
    "|monthly|mean|average|avg|maximum|max|in$|^total010umstp$|^localconditions$|^principal$"
)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", re.sub(r"</?sub>", "", without_unit(text), flags=re.IGNORECASE))


def pollutants_in(text: str) -> list[str]:
    plain = _plain(text)
    return [name for name, pattern in _POLLUTANT_PATTERNS.items() if pattern.search(plain)]


@_remembered
def split_pollutant(text: str) -> tuple[str, str]:
    """The pollutant that `text` mentions, or "", and what else it says: ("NO2", "Centre")."""
    for name in pollutants_in(text):
        rest = _POLLUTANT_PATTERNS[name].sub("", _plain(text))
        says_more = _FILLER.sub("", fold(_BRACKETS.sub("", rest)))
        return name, re.sub(r"\(\s*\)|\[\s*\]", "", rest).strip(" _-.:,/") if says_more else ""
    return "", text


@_remembered
def pollutant_of(text: str) -> str:
    """Our name for a pollutant. Anything else, such as "Pb in PM10", keeps its own."""
    name, rest = split_pollutant(text)
    return name if name and not rest else without_unit(text)


def pollutant_key(text: str) -> str:
    """What every spelling of a pollutant has in common."""
    return fold(pollutant_of(text))


# After a digit and before one, inside brackets, or after a lone letter, a comma is part of a chemical's name.
_BETWEEN_NAMES = re.compile(r"(?:(?<!\d),|,(?!\d))(?<!\b[a-z],)(?![^(]*\))")


def split_names(text: str) -> tuple[str, ...]:
    """ "NO2,PM2,5" gives NO2 and PM2,5."""
    names = text.split(",") if re.fullmatch(r"[\d,]+", text) else _BETWEEN_NAMES.split(text)
    return tuple(filter(None, map(str.strip, names)))


def limit_statistic(pollutant: str) -> str:
    """The daily statistic that the EU's limits use for a pollutant; the highest hour if they have none."""
    return {"PM10": "mean", "PM2.5": "mean", "O3": "max8h", "CO": "max8h"}.get(pollutant_of(pollutant), "max")


_FREQUENCIES = {
    "other": "quart|glissant|running|rolling|annu|year|week|^var|min",
    "monthly": "month|mensu|monat|^p?1?m$",
    "daily": "day|daily|journ|diari|giorn|tag|^p?1?d$|^24[hg]|^d1$",
    "hourly": "^1?hour|horair|horari|orari|stund|^(pt)?1?hr?$|^h1$|^1g$",
}


def frequency_of(text: str) -> str:
    """ "hourly", "daily", "monthly", "other", or "" for an empty cell."""
    word = fold(text)
    return next(
        (name for name, pattern in _FREQUENCIES.items() if re.search(pattern, word)), word and "other"
    )


def described_by(cells: list[str]) -> str:
    """ "pollutant", "unit" or "frequency" if that is unmistakably what these cells hold, or else ""."""
    distinct = set(cells[:100])
    named = {pollutant_of(cell) for cell in distinct}.intersection(POLLUTANTS)
    if (len(named) > 1 or 2 * len(named) >= len(distinct)) and named - {"NO", "CO"}:
        return "pollutant"
    if any(find_unit(cell) and not without_unit(cell) for cell in distinct):
        return "unit"
    period = r"(1|24)(h|hr|hours?|g|d|day)|[hd]1|hour(ly)?|day|daily"
    return "frequency" if distinct and all(re.fullmatch(period, fold(cell)) for cell in distinct) else ""


_AREAS = {
    "suburban": "suburb|periurb|vorstadt",
    "rural": "rural|landlich|^regionaal$",
    "urban": "urba|stadtisch|^stad$",
}


def area_of(text: str) -> str:
    """ "urban", "suburban" or "rural" if `text` says so, as "Urban Traffic" does, or else ""."""
    word = fold(text)
    found = (name for name, pattern in _AREAS.items() if re.search(pattern, word))
    return "" if word.startswith(("non", "not")) else next(found, "")


_TYPES = {
    "traffic": "traffic|traff?ico|trafic|trafego|trafik|verkehr|verkeer|roadside|kerbside|komunikacyjna"
    "|dopravni",
    "industrial": "industri(?:al|ale|elle|el|ell|eel|e)?|przemysłowa|prumyslova",
    "background": "background|fondo?|fundo|hintergrund|achtergrond|bakgrund|tło|pozadova",
}
_TYPE_CODES = {"t": "traffic", "ut": "traffic", "i": "industrial"} | dict.fromkeys(
    ("b", "f", "ub", "uf"), "background"
)


def type_of(text: str, *, by_keyword: bool = True) -> str:
    """Our name for a station type, "" if unknown, or else the text as it is.

    With `by_keyword`, "Urban Traffic" is traffic. Without, only translations are replaced.
    """
    word = fold(text)
    if not text or word in ("unknown", "na", "nan", "null") or text in ("-", "?"):
        return ""
    matches = re.search if by_keyword and not word.startswith(("non", "not")) else re.fullmatch
    found = [name for name, pattern in _TYPES.items() if matches(pattern, word)]
    if len(found) == 1:
        return found[0]
    return _TYPE_CODES.get(word, text) if by_keyword else text
