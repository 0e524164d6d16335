"""One small set of measurements, written in every layout that is read. All of it is made up."""

import io
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

HOUR = timedelta(hours=1)
DAYS = [datetime(2020, 1, 31), datetime(2020, 2, 1)]
SPIKE = 888.0


class Row(NamedTuple):
    start: datetime
    value: float
    valid: bool

    @property
    def end(self):
        return self.start + HOUR

    def shown(self, missing=""):
        return self.value if self.valid else missing

    def flag(self, good=1, bad=-1):
        return good if self.valid else bad

    def ending(self, pattern):
        """The hour's end, with midnight as 24:00 of the same day."""
        return self.start.strftime(pattern.replace("%H", f"{self.start.hour + 1:02}"))


# The maxima lie in the hours on either side of the month's end, so a shift of one hour changes both.
# A spike at noon on the first day is flagged, or left out where a layout has no flags.
ROWS = [Row(day + hour * HOUR, 10 + hour / 2, True) for day in DAYS for hour in range(24)]
ROWS[12], ROWS[23], ROWS[24] = (
    Row(ROWS[12].start, SPIKE, False),
    Row(ROWS[23].start, 90.5, True),
    Row(DAYS[1], 70.25, True),
)
VALID = [row for row in ROWS if row.valid]
MAXIMA = [[2020, 1, 90.5, 23], [2020, 2, 70.25, 24]]
"""year, month, value, n_obs"""


def lines(*rows):
    return "".join(f"{row}\n" for row in rows).encode()


def parquet(table):
    buffer = io.BytesIO()
    pq.write_table(pa.table(table), buffer)
    return buffer.getvalue()


def workbook(**sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        for name, table in sheets.items():
            pd.DataFrame(table).to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()


def eea_parquet(point="XX/SPO-1", rows=ROWS, pollutant=8, period="hour"):
    return parquet(
        {
            "Samplingpoint": [point] * len(rows),
            "Pollutant": pa.array([pollutant] * len(rows), pa.int32()),
            "Start": pa.array([row.start for row in rows], pa.timestamp("ns")),
            "End": pa.array([row.end for row in rows], pa.timestamp("ns")),
            "Value": pa.array([Decimal(str(row.value)) for row in rows], pa.decimal128(38, 18)),
            "Unit": [("ug.m-3", "ug/m3")[i % 2] for i in range(len(rows))],
            "AggType": [period] * len(rows),
            "Validity": pa.array([row.flag(2, -99) for row in rows], pa.int32()),
        }
    )


def _by_day(separator, cell):
    return [(day, separator.join(cell(row) for row in ROWS if row.start.day == day.day)) for day in DAYS]


LONG = {"station_id": "007", "time": [row.start for row in VALID], "value": [row.value for row in VALID]}

# file name: (layout, station id, content)
MEASUREMENTS = {
    "eea.parquet": ("EEA Parquet", "SPO-1", eea_parquet()),
    "eea.csv": (
        "EEA CSV",
        "XX0001A",
        lines(
            "AirQualityStation,AirQualityStationEoICode,SamplingPoint,AirPollutant,AveragingTime,"
            "Concentration,UnitOfMeasurement,DatetimeBegin,DatetimeEnd,Validity",
            *(
                f"STA-1,XX0001A,SPO-{point},NO2,hour,{r.value},µg/m3,"
                f"{r.start} +01:00,{r.end} +01:00,{r.flag()}"
                for point in (1, 2)
                for r in reversed(ROWS)
            ),
        ),
    ),
    "XX0001A0000800100hour.1-1-2020.31-12-2020": (
        "AirBase",
        "XX0001A",
        lines(
            *(f"{d:%F}\t{cells}" for d, cells in _by_day("\t", lambda r: f"{r.value:.3f}\t{r.flag(1, 0)}"))
        ),
    ),
    "geodair.csv": (
        "Geod'air",
        "FR99001",
        lines(
            "Date de début;Date de fin;code site;nom site;Polluant;type d'influence;type de valeur;valeur;"
            "valeur brute;unité de mesure;validité;Latitude;Longitude",
            *(
                f"{r.start:%Y/%m/%d %T};{r.end:%Y/%m/%d %T};FR99001;Allée Verte;{name};Trafic;"
                f"moyenne horaire validée;{r.value + more};1.25;µg-m3;{r.flag()};45.5;-1.25"
                for name, more in (("NOX as NO2", 100), ("NO2", 0))
                for r in ROWS
            ),
        ),
    ),
    "ukair.csv": (
        "UK-AIR",
        "High Street",
        lines(
            "Hourly data from UK-air",
            'Site Name,,"High Street",',
            "Latitude,,52.5,,",
            "Longitude,,-1.25,,",
            "Site Type,,Urban Traffic,,",
            'Date,Time,"Nitric oxide",Status,"Nitrogen dioxide",Status',
            *(f"{r.ending('%F,%H:00:00')},500,V ugm-3,{r.shown('No data')},P ugm-3 (X)" for r in ROWS),
            "",
            "End",
        ),
    ),
    "ukair_site.csv": (
        "UK-AIR",
        "High Street",
        lines(
            "Data from UK-AIR",
            ",,High Street",
            "Date,time,PM<sub>10</sub> particulate matter,status,unit,Nitrogen dioxide,status,unit",
            " ",
            *(f"{r.ending('%d-%m-%Y,%H:00')},500,R,ugm-3,{r.shown()},P*,ugm-3" for r in ROWS),
        ),
    ),
    "openair.csv": (
        "openair",
        "HS1",
        lines(
            '"","date","site","code","nox","no2","ws"',
            *(f'"{i}",{r.start},"High Street","HS1",500,{r.shown("NA")},2.5' for i, r in enumerate(ROWS)),
        ),
    ),
    "openaq_explorer.csv": (
        "OpenAQ Explorer",
        "42",
        lines(
            "location_id,location_name,parameter,value,unit,datetimeUtc,latitude,longitude",
            *(f"42,Harbour,no2,{r.value},ppb,{r.end:%FT%T}Z,43.5,-79.25" for r in VALID),
        ),
    ),
    "openaq_archive.csv": (
        "OpenAQ archive",
        "42",
        lines(
            "location_id,sensors_id,location,datetime,lat,lon,parameter,units,value",
            *(f"42,7,Harbour,{r.end:%FT%T}-05:00,43.5,-79.25,no2,ppb,{r.shown(-999)}" for r in ROWS),
        ),
    ),
    "aqs.csv": (
        "EPA AQS",
        "01-073-0023",
        lines(
            "State Code,County Code,Site Num,Parameter Name,Date Local,Time Local,Sample Measurement,"
            "Units of Measure",
            *(
                f"01,073,0023,Nitrogen dioxide (NO2),{r.start:%F,%H:%M},{r.value},Parts per billion"
                for r in VALID
            ),
        ),
    ),
    "uba.csv": (
        "UBA",
        "DEXX001",
        lines(
            "Stationscode;Datum;Ozon (O₃) Ein-Stunden-Mittelwert in µg/m³;"
            "Stickstoffdioxid (NO₂) Ein-Stunden-Mittelwert in µg/m³;Luftqualitätsindex",
            *(
                f"DEXX001;'{r.ending('%d.%m.%Y %H:00')}';500;{str(r.shown('-')).replace('.', ',')};gut"
                for r in ROWS
            ),
            "",
            "Quelle: erfunden",
        ),
    ),
    "madrid.csv": (
        "Madrid",
        "28079004",
        lines(
            "PROVINCIA;MUNICIPIO;ESTACION;MAGNITUD;ANO;MES;DIA;"
            + ";".join(f"H{hour:02};V{hour:02}" for hour in range(1, 25)),
            *(
                f"28;079;4;8;{d:%Y;%m;%d};{cells}"
                for d, cells in _by_day(";", lambda r: f"{r.value:05};{r.flag('V', 'N')}")
            ),
        ),
    ),
    "long.csv": (
        "long table",
        "007",
        lines(
            "station_id,name,datetime,value,unit,valid,latitude,longitude",
            *(f"007,Écluse,{r.start},{r.value},ppb,{r.valid},45.5,-1.25" for r in ROWS),
        ),
    ),
    "parts.csv": (
        "long table",
        "NA",
        lines(
            "station,year,month,day,hour,value",
            *(f"NA,{r.ending('%Y,%m,%d,%H')},{r.shown()}" for r in ROWS),
        ),
    ),
    "wide.csv": (
        "wide table",
        "007",
        lines("date,007,Closed", *(f"{r.start:%d/%m/%Y %H:%M},{r.shown()}," for r in ROWS)),
    ),
    "hours.csv": (
        "wide table",
        "007",
        lines(
            "station,date," + ",".join(f"{hour:02}:00" for hour in range(24)),
            *(f"007,{d:%F},{cells}" for d, cells in _by_day(",", lambda r: str(r.shown()))),
        ),
    ),
    "long.parquet": ("long table", "007", parquet(pd.DataFrame(LONG))),
    "long.xlsx": ("long table", "007", workbook(data=LONG)),
}

# file name: (a file of measurements, the station that they describe together, content)
STATION_LISTS = {
    "extract.csv": (
        "eea.parquet",
        ["XX0001A", "Old Mill", "traffic", 50.5, 14.25],
        lines(
            "Air Quality Station EoI Code,Air Quality Station Name,Sampling Point Id,Air Pollutant,"
            "Longitude,Latitude,Air Quality Station Type",
            '"XX0001A","Old Mill","SPO-9","O3","14.25","50.5","background"',
            *['"XX0001A","Old Mill","SPO-1","NO2","14.25","50.5","traffic"'] * 2,
            '"XX0001A","Old Mill","SPO-2","NO2","14.25","50.5","traffic"',
        ),
    ),
    "paneuropean.csv": (
        "eea.csv",
        ["XX0001A", "XX0001A", "industrial", 50.5, 14.25],
        lines(
            "AirQualityStationEoICode\tSamplingPoint\tAirPollutantCode\tLongitude\tLatitude\tAirQualityStationType",
            "XX0001A\tSPO-9\thttp://example.org/pollutant/7\t14.25\t50.5\tbackground",
            "XX0001A\tSPO-1\thttp://example.org/pollutant/8\t14.25\t50.5\tindustrial",
        ),
    ),
    "airbase.csv": (
        "XX0001A0000800100hour.1-1-2020.31-12-2020",
        ["XX0001A", "Old Mill", "background", 50.5, 14.25],
        lines(
            "station_european_code\tstation_name\tstation_start_date\ttype_of_station\t"
            "station_longitude_deg\tstation_latitude_deg",
            "XX0001A\tOld Mill\t1999-01-01\tBackground\t14.250\t50.500",
        ),
    ),
    "lcsqa.csv": (
        "geodair.csv",
        ["FR99001", "Allée", "traffic", 45.75, -1.5],
        lines("NatlStationCode;Name;EUStationCode;Latitude;Longitude", "FR99001;Allée;FR9901A;45.75;-1.5"),
    ),
    "aqs_sites.csv": (
        "aqs.csv",
        ["01-073-0023", "North", "unknown", 33.5, -86.75],
        lines(
            "State Code,County Code,Site Number,Latitude,Longitude,Local Site Name",
            "1,73,23,33.5,-86.75,North",
        ),
    ),
    "estaciones.csv": (
        "madrid.csv",
        ["28079004", "Jardín", "background", 40.5, -3.75],
        lines(
            "CODIGO;CODIGO_CORTO;ESTACION;COD_TIPO;NO2;LONGITUD;LATITUD", "28079004;4;Jardín;S;X;-3.75;40.5"
        ),
    ),
    "sites.csv": (
        "wide.csv",
        ["007", "Écluse", "traffic", 45.125, -1.25],
        lines(
            "id,name,type,lat,lon,start",
            "7,Écluse,Verkehr,45.125,-1.25,1999-01-31",
            "8,B,fond,46,2,2001-01-01",
        ),
    ),
}

DATASET = {
    "stations.csv": lines(
        "station_id,name,type,latitude,longitude", "007,Écluse,traffic,45.125,-1.25", "NA,Quai,rural fringe,,"
    ),
    "monthly_maxima.csv": lines(
        "station_id,year,month,value,n_obs", "007,2020,1,1234.5,744", "007,2020,2,70.25,600", "NA,2020,1,8,31"
    ),
    "dataset.toml": lines("format_version = 1", 'title = "Écluses"', 'unit = "µg/m³"', "simulated = true"),
}
DAILY_VALUES = lines(
    "station_id,date,value,n_obs", "007,2020-01-31,1234.5,24", "007,2020-02-01,70.25,18", "NA,2020-01-30,8,"
)
COVARIATES = lines("date,wind,sky", "2020-01-30,1.5,fog", "2020-01-31,,sun", "2020-02-01,12.25,été")
