"""The measurements of layouts.py in the many other ways that agencies write them. All of it is made up."""

import io
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.io.layouts import DAYS, MAXIMA, ROWS, VALID, _by_day, lines

DAILY = [(day, row[2]) for day, row in zip(DAYS, MAXIMA, strict=True)]
DAILY = [(DAYS[0] - timedelta(days=back), 5.0 + back % 3) for back in range(6, 0, -1)] + DAILY
DAILY_MAXIMA = [[2020, 1, 90.5, 7], [2020, 2, 70.25, 1]]


class Case(NamedTuple):
    """`options` are those that the reader has to ask for. Every station has the same `maxima`."""

    stations: list[str]
    files: dict[str, bytes]
    options: dict = {}  # noqa: RUF012
    maxima: list = MAXIMA


def sheet(rows, epoch=None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, datetime):
            return f'office:value-type="date" office:date-value="{value:%FT%T}">'
        if isinstance(value, timedelta):
            return f'office:value-type="time" office:time-value="PT{value // timedelta(hours=1):02}H00M00S">'
        if isinstance(value, float):
            return f'office:value-type="float" office:value="{value}">'
        if value.startswith("="):
            return f'table:formula="of:{value}">'
        return f'office:value-type="string"><text:p>{value}</text:p>'

    body = "".join(
        "<table:table-row>"
        + "".join(f"<table:table-cell {cell(v)}</table:table-cell>" for v in row)
        + "</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="a">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def _hours(pattern):
    return ",".join(pattern.format(hour) for hour in range(1, 25))


def _comma(value):
    return str(value).replace(".", ",")


def _parts(row, minutes):
    """Values within an hour whose mean is the hour's value."""
    steps = range(0, 60, minutes)
    return [
        (row.start + timedelta(minutes=m), row.value + 4 * (i - (len(steps) - 1) / 2))
        for i, m in enumerate(steps)
    ]


BY_END = [("A", DAYS[r.start.day == 1], timedelta(hours=r.start.hour + 1), r.value) for r in VALID]
BY_END.insert(0, ("station", "date", "time", "value"))

# One for each way in which a table can be misunderstood.
KINDS = {
    "stacked header": Case(
        ["N1", "N2"],
        {
            "a.xlsx": sheet(
                [
                    *(("Nr", 1, 2, 3), ("Kod stacji", "N1", "N2", "N2"), ("Wskaźnik", "NO2", "NO2", "O3")),
                    *(
                        ("Czas uśredniania", "1g", "1g", "1g"),
                        ("Jednostka", *["ug/m3"] * 3),
                        ("Kod stanowiska", *"xyz"),
                    ),
                    *((r.end, _comma(r.shown()), r.shown(None), 500) for r in ROWS),
                ]
            )
        },
    ),
    "stations above pollutants": Case(
        ["East", "West"],
        {
            "a.csv": lines(
                ",East,,West,",
                "Zeit,NO2,Temp,NO2,Temp",
                ",ppb,C,ppb,C",
                *(f"{r.start},{r.value},200,{r.value},200" for r in VALID),
            )
        },
    ),
    "two languages": Case(
        ["501"],
        {
            "a.csv": lines(
                "Pollutant // Polluant:,NO2",
                "Pollutant//Polluant,NAPS ID//Identifiant SNPA,Date//Date," + _hours("H{0:02}//H{0:02}"),
                *(f"NO2,501,{d:%Y%m%d},{cells}" for d, cells in _by_day(",", lambda r: str(r.shown(-999)))),
            )
        },
    ),
    "titles of names and values": Case(
        ["Mill, North"],
        {
            f"{day:%d}.csv": lines(
                *(
                    'Station,"Mill, North"',
                    "Parameter,NO2",
                    "From,2020-01-31",
                    "To,2020-02-02",
                    "Kiedy,Wynik",
                ),
                *(f"{r.start},{r.value}" for r in VALID if r.start.day == day.day),
            )
            for day in DAYS
        },
    ),
    "ids and flags beside the values": Case(
        ["41"],
        {
            "a.txt": lines(
                "STAID, SOUID, DATE, RR, Q_RR",
                "41,7,20200101,-9999,9",
                *(f"41,7,{d:%Y%m%d},{v},0" for d, v in DAILY),
            )
        },
        maxima=DAILY_MAXIMA,
    ),
    "a constant column": Case(
        ["41"],
        {"a.csv": lines("Messpunkt,date,Regen", *(f"41,{d:%F},{v}" for d, v in DAILY))},
        {"columns": {"station": "Messpunkt"}},
        DAILY_MAXIMA,
    ),
    "a counting column": Case(
        ["A"],
        {"a.csv": lines("Zeile,date,A", *(f"{i},{r.start},{r.value}" for i, r in enumerate(VALID)))},
        {"ignore": ["Zeile"]},
    ),
    "row numbers called No": Case(
        ["A"],
        {
            "a.csv": lines(
                "No,date,RAIN,station", *(f"{i},{r.start},{r.value},A" for i, r in enumerate(VALID))
            )
        },
    ),
    "pollutants among weather": Case(
        ["A"],
        {
            "a.csv": lines(
                "station,date,項,value",
                *(
                    f"A,{r.start},{name},{r.value if name == 'NO2' else 359}"
                    for r in VALID
                    for name in ("RH", "CO", "NO2", "WD", "WS")
                ),
            )
        },
    ),
    "two statistics": Case(
        ["A"],
        {
            "a.csv": lines(
                "station,date,stat,value",
                *(f"A,{r.start},{s},{r.value * k}" for r in VALID for s, k in (("avg", 1), ("peak", 2))),
            )
        },
        {"where": {"stat": "avg"}},
    ),
    "parallel instruments": Case(
        ["A"],
        {
            "a.csv": lines(
                "station,date,POC,value", *(f"A,{r.start},{k},{r.value / k}" for r in VALID for k in (1, 2))
            )
        },
    ),
    "repeats that disagree": Case(
        ["A"],
        {
            "a.csv": lines(
                "station,date,value", *(f"A,{r.start},{r.value / k}" for r in VALID for k in (1, 2))
            )
        },
        {"repeats": "highest"},
    ),
    "hours and days by their ends": Case(
        ["A"],
        {
            "a.csv": lines(
                "date,date_end,site,value",
                *(f"{r.start},{r.end},A,{r.value}" for r in VALID),
                "2020-01-15 00:00:00,2020-01-16 00:00:00,A,5",
                "2020-01-01 00:00:00,2021-01-01 00:00:00,A,5",
            )
        },
        {"frequency": "hourly"},
    ),
    "flags in words": Case(
        ["A"],
        {
            "a.csv": lines(
                "site,date,value,Check",
                *(f"A,{r.start},{r.value},{r.flag('Valid', 'Invalid')}" for r in ROWS),
            )
        },
    ),
    "flags in letters": Case(
        ["A"],
        {
            "a.csv": lines(
                "site,date,value,Check", *(f"A,{r.start},{r.value},{r.flag('V', 'N')}" for r in ROWS)
            )
        },
        {"columns": {"flag": "Check"}},
    ),
    "hour ending, by the title": Case(
        ["Kerb"],
        {
            "a.csv": lines(
                *(
                    "Hourly data from Defra",
                    "Site Name,Kerb",
                    "Latitude,52",
                    "Longitude,-1",
                    "Date,Time,Nitrogen dioxide,Status",
                ),
                *(f"{r.end:%F,%T},{r.value},{'VN'[r.start.hour % 2]}" for r in VALID),
            )
        },
    ),
    "hour ending, newest first": Case(
        ["A"], {"a.csv": lines("date,A", *(f"{r.end},{r.shown()}" for r in reversed(ROWS)))}
    ),
    "stamps that drift": Case(
        ["A"],
        {
            "a.csv": lines(
                "date,A", *(f"{r.start - timedelta(seconds=i > 5)},{r.shown()}" for i, r in enumerate(ROWS))
            )
        },
    ),
    "a workbook from 1904": Case(["A"], {"a.xlsx": sheet(BY_END, CALENDAR_MAC_1904)}),
    # BY_END, as xlwt saves it.
    "old Excel": Case(["A"], {"a.xls": Path(__file__).with_name("by_end.xls").read_bytes()}),
    "OpenDocument": Case(["A"], {"a.ods": ods(BY_END)}),
    "units beside the numbers": Case(
        ["A"], {"a.csv": lines("station,date,value", *(f"A,{r.start},{r.value} µg/m³" for r in VALID))}
    ),
    "a site in a title with the pollutant": Case(
        ["Kerb"],
        {
            f"{d:%d}.csv": lines(
                "Data supplied by UK-AIR",
                "Kerb Nitrogen dioxide ug/m-3",
                "Date," + _hours("{:02}:00"),
                f"{d:%d-%m-%Y},{cells}",
            )
            for d, cells in _by_day(",", lambda r: str(r.shown()))
        },
    ),
    "a summary with many columns": Case(
        ["0601"],
        {
            "a.csv": lines(
                "Date,Site ID,POC,Daily Max 1-hour NO2 Concentration,Daily AQI Value,"
                "Site Latitude,Site Longitude",
                *(f"{d:%m/%d/%Y},0601,1,{v},{v + 100},37,-122" for d, v in DAILY),
            )
        },
        maxima=DAILY_MAXIMA,
    ),
}

AGENCIES = {
    "Zurich": Case(
        ["Zch_A"],
        {
            "a.csv": lines(
                "Datum,Standort,Parameter,Intervall,Einheit,Wert,Status",
                *(
                    f"{r.start:%FT%H:%M}+0100,Zch_A,{name},h1,µg/m3,{value},"
                    + ("bereinigt", "provisorisch")[r.start.day == 1]
                    for r in VALID
                    for name, value in (("NO2", r.value), ("O3", 500))
                ),
            )
        },
    ),
    "NABEL": Case(
        ["Tal"],
        {
            "a.csv": lines(
                *("Station: Tal", "Tagesmittelwerte", "Quelle: NABEL", "Datum/Zeit;O3 [ug/m3];NO2 [ug/m3]"),
                *(f"{d:%d.%m.%Y};500;{v}" for d, v in DAILY),
            )
        },
        maxima=DAILY_MAXIMA,
    ),
    "Lombardy": Case(
        ["5501"],
        {
            "a.csv": lines(
                "IdSensore,Data,Valore,Stato,idOperatore",
                *(f"5501,{r.start:%d/%m/%Y %T},{r.shown(-9999)},{r.flag('VA', 'NA')},1" for r in ROWS),
                *(f"5502,{r.start:%d/%m/%Y %T},500,VA,1" for r in ROWS),
            ),
            "sensori.csv": lines(
                "IdSensore,NomeTipoSensore,lat,lng", "5501,Biossido di Azoto,45,9", "5502,Ozono,45,9"
            ),
        },
        {"columns": {"station": "IdSensore"}},
    ),
    "London": Case(
        ["XX1"],
        {
            "a.csv": lines(
                "Site,Species,ReadingDateTime,Value,Units,Provisional or Ratified",
                *(
                    f"XX1,NO2,{when:%d/%m/%Y %H:%M},{v},ug m-3,{'RP'[when.day == 1]}"
                    for r in VALID
                    for when, v in _parts(r, 15)
                ),
            )
        },
    ),
    "China": Case(
        ["1001A", "1002A"],
        {
            "a.csv": lines(
                "date,hour,type,1001A,1002A",
                *(
                    f"{r.start:%Y%m%d},{r.start.hour},{name},{v},{v}"
                    for r in VALID
                    for name, v in (
                        ("AQI", 300),
                        ("PM2.5", 300),
                        ("PM2.5_24h", 300),
                        ("NO2", r.value),
                        ("NO2_24h", 300),
                        ("O3_8h", 300),
                    )
                ),
            )
        },
    ),
    "Korea": Case(
        ["111121", "111122"],
        {
            "a.csv": lines(
                "지역,측정소코드,측정소명,측정일시,SO2,NO2,주소",
                *(
                    f"서울,{code},{name},{r.ending('%Y%m%d%H')},500,{r.shown()},길"
                    for code, name in ((111121, "가"), (111122, "나"))
                    for r in ROWS
                ),
            )
        },
        {"columns": {"station": "측정소코드"}},
    ),
    "Mexico City": Case(
        ["AAA"],
        {
            "a.csv": lines(
                *(f"Nota {number}" for number in range(10)),
                "date,id_station,id_parameter,value,unit",
                *(
                    f"{r.ending('%d/%m/%Y %H:00')},AAA,{name},{v},1"
                    for r in ROWS
                    for name, v in (("NO2", r.shown()), ("PMCO", 500))
                ),
            )
        },
    ),
    "Chile": Case(
        ["a"],
        {
            "a.csv": lines(
                "FECHA (YYMMDD);HORA (HHMM);Registros validados;Registros preliminares;"
                "Registros no validados;",
                *(
                    f"{r.start:%y%m%d;%H%M};{';' * (r.start.day == 1)}{_comma(r.shown())};"
                    f"{';' * (r.start.day > 1)};"
                    for r in ROWS
                ),
            )
        },
    ),
    "Ontario": Case(
        ["901", "902"],
        {
            "a.csv": lines(
                *(
                    line
                    for code in (901, 902)
                    for line in (
                        f"Station,Town ({code})",
                        "Station ID,Pollutant,Date," + _hours("H{:02}"),
                        *(
                            f"{code},Nitrogen Dioxide,{d:%F},{cells}"
                            for d, cells in _by_day(",", lambda r: str(r.shown(9999)))
                        ),
                    )
                )
            )
        },
        {"missing": (9999,)},
    ),
    "New South Wales": Case(
        ["EAST BAY", "WEST"],
        {
            "a.csv": lines(
                "Date,Time,"
                + ",".join(
                    f"{site} NO2 1h average [pphm],{site} TEMP 1h average [°C]"
                    for site in ("EAST BAY", "WEST")
                ),
                *(f"{r.ending('%d/%m/%Y,%H:00')},{r.shown()},200,{r.shown()},200" for r in ROWS),
            )
        },
    ),
    "Sensor.Community": Case(
        ["77"],
        {
            "a.csv": lines(
                "sensor_id;sensor_type;location;lat;lon;timestamp;P1;durP1;ratioP1;P2;durP2;ratioP2",
                *(
                    f"77;SDS011;5;48.5;9.5;{when + timedelta(seconds=91):%FT%T};{v};;;1;;"
                    for r in VALID
                    for when, v in _parts(r, 12)
                ),
            )
        },
        {"columns": {"value": "P1"}},
    ),
    "DWD": Case(
        ["44"],
        {
            "a.txt": lines(
                "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;WRTR;eor",
                *(f"   44;{r.start:%Y%m%d%H};  3; {r.shown(-999)}; 1; 6;eor" for r in ROWS),
            )
        },
        {"columns": {"value": "R1"}},
    ),
    "KNMI": Case(
        ["260"],
        {
            "a.txt": lines(
                *(f"# V{number} = Iets (in 0.1); zie elders" for number in range(45)),
                "# STN,YYYYMMDD,   TG,   RH",
                "#",
                *(f"  260,{d:%Y%m%d},  131, {v}" for d, v in DAILY),
            )
        },
        {"columns": {"value": "RH"}},
        DAILY_MAXIMA,
    ),
    "NOAA": Case(
        ["XX001"],
        {
            "a.csv": lines(
                "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,NAME,PRCP,PRCP_ATTRIBUTES,SNOW,SNOW_ATTRIBUTES",
                'XX001,2020-01-01,40,-90,120,Farm,888,",X,N",0,",,N"',
                *(f'XX001,{d:%F},40,-90,120,Farm,{v},",,N,0700",0,",I,N"' for d, v in DAILY),
            )
        },
        {"columns": {"value": "PRCP"}},
        DAILY_MAXIMA,
    ),
}
