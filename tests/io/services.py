"""Made-up values in the layouts of ten weather, river and air services, as their users describe them."""

import numpy as np
import pandas as pd

from tests.io.random_layouts import Layout

DAYS = pd.date_range("2021-01-01", "2021-03-31")
HOURS = pd.date_range("2021-01-30", periods=96, freq="h")
HOUR = pd.Timedelta(hours=1)


def _truth(stations, times):
    index = pd.MultiIndex.from_product([stations, times], names=["station", "time"])
    values = np.random.default_rng(0).gamma(3, 9, len(index)).round(1)
    return pd.DataFrame({"value": values}, index).reset_index()


def _layout(truth, files, encoding="utf-8", ignore=(), columns=None, **answers):
    contents = {name: "\n".join(lines).encode(encoding) + b"\n" for name, lines in files.items()}
    return Layout(
        truth, contents, {"columns": columns or {}, "ignore": ignore, "encoding": encoding, **answers}
    )


def _rows(truth, pattern, station=None):
    rows = truth if station is None else truth[truth["station"] == station]
    return [
        pattern.format(s=s, t=t, end=t + HOUR, v=v, c=str(v).replace(".", ","), w=round(v * 7 % 13, 1))
        for s, t, v in rows.itertuples(index=False)
    ]


def usgs():
    truth = _truth(["08220000", "05481950"], DAYS)
    files = {
        f"{site}.rdb": [
            "# Data-value qualification codes included in this output:",
            "#     A  Approved for publication -- Processing and review completed.",
            "#",
            f"agency_cd\tsite_no\tdatetime\t{series}_00060_00003\t{series}_00060_00003_cd",
            "5s\t15s\t20d\t14n\t10s",
            *_rows(truth, "USGS\t{s}\t{t:%F}\t{v}\tA", site),
        ]
        for site, series in (("08220000", 18268), ("05481950", 43051))
    }
    return _layout(truth, files)


def meteo_france():
    truth = _truth(["38001001", "38002002"], DAYS)
    rows = _rows(truth, "{s};POSTE {s};45.1;5.6;800;{t:%Y%m%d};{v};1;{w};1")
    files = {"Q_38.csv": ["NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR;TN;QTN", *rows]}
    columns = {"station": "NUM_POSTE", "value": "RR", "date": "AAAAMMJJ", "flag": "QRR"}
    return _layout(truth, files, columns=columns, valid=["1"])


def finland():
    truth = _truth(["Kumpula", "Kaisaniemi"], HOURS)
    header = "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Sateen intensiteetti (mm/h),Ilman lämpötila (degC)"
    pattern = "{t.year},{t.month},{t.day},{t:%H:%M},UTC,{v},{w}"
    files = {f"{name}.csv": [header, *_rows(truth, pattern, name)] for name in ("Kumpula", "Kaisaniemi")}
    columns = {"year": "Vuosi", "month": "Kk", "day": "Pv", "value": "Sateen intensiteetti (mm/h)"}
    return _layout(
        truth,
        files,
        ignore=["Ilman lämpötila (degC)"],
        columns=columns,
        date_format="%Y %m %d %H:%M",
        station_from="file",
    )


def seoul():
    truth = _truth(["101", "102"], HOURS)
    rows = _rows(truth, "{t:%F %H:%M},{s},3,{v},0\n{t:%F %H:%M},{s},8,{w},0")
    rows[5], rows[140] = (row.split(",3,")[0] + ",3,985,1" for row in (rows[5], rows[140]))
    files = {
        "Measurement_info.csv": [
            "Measurement date,Station code,Item code,Average value,Instrument status",
            *rows,
        ]
    }
    columns = {"value": "Average value", "pollutant": "Item code", "flag": "Instrument status"}
    return _layout(
        truth.drop([5, 140]), files, columns=columns, valid=["0"], pollutant="3", where={"Item code": "3"}
    )


def meteoswiss():
    truth = _truth(["BER", "SAM"], DAYS)
    header, pattern = (
        "station_abbr;reference_timestamp;tre200d0;rre150d0;htoautd0",
        "{s};{t:%d.%m.%Y %H:%M};{w};{v};0",
    )
    files = {f"{name}.csv": [header, *_rows(truth, pattern, name)] for name in ("BER", "SAM")}
    columns = {"station": "station_abbr", "value": "rre150d0"}
    return _layout(
        truth,
        files,
        ignore=["htoautd0", "tre200d0"],
        columns=columns,
        pollutant="rre150d0",
        headers="pollutants",
    )


def california():
    truth = _truth(["FPT", "DSJ"], HOURS)
    header = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS"
    rows = _rows(truth, "{s},H,20,FLOW,{t:%Y%m%d %H%M},,{v}, ,CFS")
    return _layout(
        truth, {"cdec.csv": [header, *rows]}, columns={"date": "DATE TIME"}, date_format="%Y%m%d %H%M"
    )


def brazil():
    truth, days = _truth(["1439001", "1439002"], DAYS), [f"Chuva{day:02}" for day in range(1, 32)]
    header = ["EstacaoCodigo;NivelConsistencia;Data;TipoMedicaoChuvas;Maxima;Total", *days]
    lines = [
        "//  ANA - Agência Nacional de Águas",
        "",
        ";".join([*header, *(f"{day}Status" for day in days)]),
    ]
    for (station, month), own in truth.groupby(["station", truth["time"].dt.to_period("M")]):
        values, spare = own["value"], [""] * (31 - len(own))
        cells = [f"{value:.1f}".replace(".", ",") for value in (values.max(), values.sum(), *values)]
        lines.append(
            ";".join(
                [station, "2", f"{month.start_time:%d/%m/%Y}", "1", *cells, *spare, *"1" * len(own), *spare]
            )
        )
    ignore = ["NivelConsistencia", "TipoMedicaoChuvas", "Maxima", "Total"]
    columns = {"station": "EstacaoCodigo", "date": "Data"}
    return _layout(truth, {"chuvas.csv": lines}, "cp1252", ignore, columns, headers="days", date_order="dmy")


def japan():
    truth = _truth(["東京", "練馬"], HOURS)
    lines = ["ダウンロードした時刻：2026/07/20 12:31:33", "", ",東京,東京,東京,練馬,練馬,練馬"]
    lines += ["年月日時" + ",気温(℃)" * 6, ",,品質情報,均質番号,,品質情報,均質番号"]
    first = _rows(truth, "{end.year}/{end.month}/{end.day} {end.hour}:00:00,{v},8,1", "東京")
    lines += map(",".join, zip(first, _rows(truth, "{v},8,1", "練馬"), strict=True))
    return _layout(
        truth,
        {"data.csv": lines},
        "cp932",
        ["品質情報", "均質番号"],
        stamps="end",
        header_row=3,
        headers="stations",
    )


def hong_kong():
    truth = _truth(["HKO", "KP"], DAYS)
    titles = ["日總雨量(毫米) - 天文台", "Daily Total Rainfall (mm) at the Hong Kong Observatory"]
    header, footer = (
        "年/Year,月/Month,日/Day,數值/Value,數據完整性/data Completeness",
        ["*** 沒有數據/unavailable"],
    )
    pattern = "{t.year},{t.month},{t.day},{v},C"
    files = {
        f"{name}.csv": [*titles, header, *_rows(truth, pattern, name), *footer] for name in ("HKO", "KP")
    }
    columns = {"year": "年/Year", "month": "月/Month", "day": "日/Day", "value": "數值/Value"}
    return _layout(truth, files, "utf-8-sig", columns=columns, date_format="%Y %m %d", station_from="file")


def norway():
    truth = _truth(["SN68050", "SN39040"], HOURS)
    lines = [
        "Navn;Stasjon;Tid(norsk normaltid);Lufttemperatur",
        *_rows(truth, "By {s};{s};{t:%d.%m.%Y %H:%M};{c}"),
    ]
    lines.append("Data er gyldig per 18.03.2023 (CC BY 4.0), Meteorologisk institutt (MET);;;")
    return _layout(truth, {"table.csv": lines}, columns={"station": "Stasjon", "value": "Lufttemperatur"})


SERVICES = (usgs, meteo_france, finland, seoul, meteoswiss, california, brazil, japan, hong_kong, norway)
