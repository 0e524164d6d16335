"""A known network in a random layout, and a user who answers the import's questions truthfully.

The user gives only options that a message names. Two things are never generated, since nothing in such a file
could show them: flags under an unknown name on values that look ordinary, and a column of another quantity
among the stations' with neither a unit nor a known name.
"""

import csv
import io
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tailcore.io.importing.importer import import_sources
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.sources import Source

try:
    from tailcore.wording.advice import options_in
except ImportError:  # the benchmark also tries earlier checkouts
    from tailcore.wording.importing import options_in

RIGHT, ASKED, MISREAD, DEAD_END = "right", "right after a question", "misread", "dead end"
MOST_QUESTIONS = 12
KEYS = "station date time value pollutant flag temperature network NO2 O3 PM10 place year month day"
LANGUAGES = {
    "cp1252": [
        "station date time value pollutant flag temperature network NO2 O3 PM10 site year month day",
        "estacion fecha hora valor contaminante calidad temperatura red NO2 O3 PM10 sitio ano mes dia",
        "asema päivä kello arvo aine laatu lämpö verkko typpidioksidi otsoni hiukkaset paikka vuosi kk pv",
    ],
    "cp1250": ["stanice den čas hodnota látka jakost teplota síť dusík ozón prach místo rok měsíc dne"],
    "cp1254": ["İstasyon Tarih Saat Değer Kirletici Durum Sıcaklık Ağ NO2 O3 PM10 Yer Yıl Ay Gün"],
    "cp1251": ["пост дата время значение примесь признак жара сеть азот озон пыль место год месяц день"],
    "cp949": ["측정소 날짜 시간 측정값 항목 상태 기온 측정망 이산화질소 오존 미세먼지 장소 년 월 일"],
    "gb18030": ["站点 日期 时间 浓度 污染物 标识 气温 网络 NO2 O3 PM10 地点 年份 月份 日子"],
}
NAMES = (
    ("Alder", "Birch", "Cedar", "North Quay", "Old Mill", "Elm", "Fir", "Gorse", "Hazel"),
    ("XX0101A", "XX0102A", "XX0207A", "XX0311A", "XX0415A", "XX0520A", "XX0633A", "XX0740A", "XX0858A"),
    ("31", "47", "108", "205", "206", "340", "412", "577", "603"),
)
ODD_NAMES = ("NO2", "SO2", "NO", "CO", "Max", "Area", "Status", "Long", "Tag", "Valor", "Quality", "Wind")
DATES = ("%Y-%m-%d",) * 12 + (
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d %m %Y",
    "%d-%b-%Y",
)
DATES += ("%d/%m/%y", "%y-%m-%d", "%y%m%d", "%d%m%Y", "%Y-%d-%m", "%Y年%m月%d日", "%Y%j", "%m-%d", "%d %b %Y")
CLOCKS = (" %H:%M",) * 8 + ("T%H:%M:%S", " %H", "-%H", "%H", " %Hh", " %H.%M")
MONTHS = "sty,lut,mrc,kwi,maj,cze,lip,sie,wrz,paz,lis,gru"
FLAGS = (("1", "151"), ("0", "9"), ("V", "N"), ("", "X"), ("dobra", "usterka"), ("A", "K"))
SHAPES = (
    "long",
    "long, with pollutants",
    "a column per pollutant",
    "a column per station",
    "a column per station, with pollutants",
    "a file per station",
    "a column per hour or date",
)


@dataclass
class Layout:
    """`answers` are all the true things that its owner could say, and `truth` the valid values."""

    truth: pd.DataFrame
    files: dict = field(default_factory=dict)
    answers: dict = field(default_factory=lambda: {"columns": {}, "ignore": []})
    traits: dict = field(default_factory=dict)


class _Writer:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.shape, self.hourly = self.pick(SHAPES), self.chance(0.6)
        self.by_station = self.shape.startswith("a column per station")
        self.by_time = self.shape == "a column per hour or date"
        self.encoding = self.pick(["cp1252"] * 3 + list(LANGUAGES))
        self.words = dict(zip(KEYS.split(), self.pick(LANGUAGES[self.encoding]).split(), strict=True))
        if self.chance(0.4):
            self.encoding, self.words = (
                "cp1252",
                dict(zip(KEYS.split(), LANGUAGES["cp1252"][0].split(), strict=True)),
            )
        elif self.chance(0.2):
            self.words |= {key: self.invented() for key in self.words if key not in ("NO2", "O3", "PM10")}
        self.delimiter = self.pick(",,;\t")
        self.comma, self.digits = self.delimiter == ";" and self.chance(0.6), self.pick([0, 1, 1, 2])
        self.rows = self.network()
        self.layout = Layout(self.rows.copy(), traits={"shape": self.shape})
        self.answers, self.columns = self.layout.answers, self.layout.answers["columns"]

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, probability):
        return self.rng.random() < probability

    def invented(self):
        return "".join(self.pick("bdfgklmprstvz") + self.pick("aeiou") for _ in range(3)) + "k"

    def network(self):
        """Stations that share their weather, over the turn of a month."""
        names = list(self.rng.permutation(self.pick(NAMES))[: self.rng.integers(3, 10)])
        if self.shape != "a file per station" and self.chance(0.25):
            odd = self.rng.permutation(ODD_NAMES)[: self.rng.integers(1, len(names) // 3 + 1)]
            names[: len(odd)] = odd
        turn = pd.Timestamp(self.rng.integers(2003, 2025), self.rng.integers(3, 11), 1)
        days = self.rng.integers(2, 4) if self.hourly else self.rng.integers(14, 30)
        span = pd.Timedelta(days=days)
        times = pd.date_range(turn - span, turn + span, freq="h" if self.hourly else "D", inclusive="left")
        weather = pd.Series(self.rng.normal(size=len(times))).ewm(alpha=0.2).mean().clip(-1, 1).to_numpy()
        logs = 3.4 + weather + self.rng.normal(0, 0.25, (len(names), 1))
        values = np.exp(logs + self.rng.normal(0, 0.2, logs.shape)).round(self.digits)
        index = pd.MultiIndex.from_product([map(str, names), times], names=["station", "time"])
        return pd.DataFrame({"value": values.ravel()}, index).reset_index()

    def spoil(self):
        """Gaps, and faults that a flag marks or that all have one number."""
        rows, fault = self.rows, self.pick(["", "", "", "flags", "flags", "ceiling"])
        fault = "" if fault == "flags" and self.by_time else fault
        gaps = self.rng.random(len(rows)) < 0.02
        faulty = self.rng.random(len(rows)) < (0.01 if fault else 0)
        if fault:
            days = rows["time"].dt.normalize()
            for day in self.rng.permutation(days.unique())[:3]:
                faulty[self.pick(np.flatnonzero(days == day))] = True
        top = rows["value"].max()
        if fault == "flags":
            good, bad = self.pick(FLAGS)
            rows["flag"] = np.where(faulty, bad, good)
            rows.loc[faulty, "value"] = (top * self.rng.uniform(1.4, 8, faulty.sum())).round(self.digits)
            self.answers["valid"] = [good or "empty"]
        elif fault:
            code = self.pick([code for code in (500, 985, 999.9, 8888, 9999) if code > 2 * top])
            rows.loc[faulty, "value"], self.answers["missing"] = code, [code]
        rows["value"] = (
            rows["value"].map(self.number).mask(gaps & ~faulty, self.pick(["", "NA", "-999", "-"]))
        )
        self.layout.truth = self.layout.truth[~gaps & ~faulty]
        self.layout.traits["fault"] = fault

    def number(self, value):
        text = "999.9" if value == 999.9 else f"{value:.{self.digits}f}"
        return text.replace(".", ",") if self.comma else text

    def numbers(self, count, mean, spread):
        return [self.number(abs(value)) for value in self.rng.normal(mean, spread, count)]

    def stamps(self, times, *, with_hours):
        """The columns that say when, by header."""
        date, clock, words = self.pick(DATES), self.pick(CLOCKS) if with_hours else "", self.words
        ending = with_hours and self.chance(0.25)
        hours = pd.Series(times.dt.hour + ending).map("{:02}".format)
        if not (self.by_time and not self.hourly) and self.chance(0.1):
            parts = {"year": times.dt.year, "month": times.dt.month, "day": times.dt.day}
            parts |= {"time": hours} if with_hours else {}
            self.columns |= {role: words[role] for role in parts}
            self.answers["date_format"] = self.layout.traits["stamps"] = "%Y %m %d" + " %H" * with_hours
            return {words[role]: cells.astype(str) for role, cells in parts.items()}
        written = date
        if date == "%d %b %Y":
            written, date = "%d @%m@ %Y", f"%d %b({MONTHS}) %Y"
        cells = times.dt.strftime(written).str.replace(
            r"@(\d\d)@", lambda match: MONTHS.split(",")[int(match[1]) - 1], regex=True
        )
        if not date.isascii() and self.encoding != "gb18030":
            self.encoding = "utf-8"
        if date[:2] in ("%d", "%m") and date[-1] in "Yy":
            self.answers["date_order"] = "dmy" if date.startswith("%d") else "mdy"
        clock_text = clock.replace("%M", "00").replace("%S", "00")
        clocks = hours.map(lambda hour: clock_text.replace("%H", hour))
        self.columns["date"] = words["date"]
        self.answers["date_format"] = self.layout.traits["stamps"] = date + clock
        if clock.startswith(" ") and self.chance(0.4):
            self.columns["time"] = words["time"]
            return {words["date"]: cells, words["time"]: clocks.str.strip()}
        return {words["date"]: cells + clocks}

    def decoys(self, table, *, among_stations):
        """Add columns that hold no measurements of the pollutant."""
        count, words = len(table), self.words
        weather = words["temperature"] + (" (°C)" if among_stations or self.chance(0.3) else "")
        decoys = {weather: self.numbers(count, 11, 3), words["network"]: "State network"}
        decoys |= {self.invented(): [str(row + 1) for row in range(count)]}
        if not among_stations:
            decoys |= {
                self.invented(): self.numbers(count, 1010, 8),
                self.invented(): self.numbers(count, 70, 12),
            }
            decoys |= {self.invented(): self.rng.choice(["sun", "rain", "fog"], count, p=[0.8, 0.15, 0.05])}
        for name, cells in decoys.items():
            if self.chance(0.2):
                table[name] = cells
                self.answers["ignore"].append(name)

    def with_others(self, table, values):
        """Add the rows of two more pollutants."""
        words = self.words
        table.insert(int(self.chance(0.5)), words["pollutant"], words["NO2"])
        others = [
            table.assign(
                **{words["pollutant"]: words[name]} | {c: self.numbers(len(table), 55, 15) for c in values}
            )
            for name in ("O3", "PM10")
        ]
        self.columns["pollutant"], self.answers["pollutant"] = words["pollutant"], words["NO2"]
        self.answers["where"] = {words["pollutant"]: words["NO2"]}
        return pd.concat([table, *others]).sort_index(kind="stable")

    def long(self):
        rows, words = self.rows, self.words
        rows = rows.sort_values("time", kind="stable", ignore_index=True) if self.chance(0.5) else rows
        table = pd.DataFrame(
            {words["station"]: rows["station"], **self.stamps(rows["time"], with_hours=self.hourly)}
        )
        named = not self.shape.startswith("long")
        unit = " (µg/m3)" if named and self.chance(0.4) else ""
        values = words["NO2"] + unit if named else words["value"]
        table[values] = rows["value"]
        self.columns |= {"station": words["station"], "value": values}
        if "flag" in rows:
            self.columns["flag"] = f"{words['flag']}_{words['NO2']}" if named else words["flag"]
            table[self.columns["flag"]] = rows["flag"]
        if named:
            table[words["O3"] + " (ppb)" * bool(unit)] = self.numbers(len(table), 55, 15)
            table[words["PM10"] + unit] = self.numbers(len(table), 22, 7)
            self.answers |= {"headers": "pollutants", "pollutant": words["NO2"]}
        self.decoys(table, among_stations=False)
        if self.shape == "long, with pollutants":
            table = self.with_others(table, [values])
        return table, rows

    def wide(self):
        rows, words = self.rows, self.words
        times = rows["time"].drop_duplicates().reset_index(drop=True)
        table = pd.DataFrame(self.stamps(times, with_hours=self.hourly))
        pattern = self.pick([f"*_{words['flag']}", f"{words['flag']} *"])
        for station, own in rows.groupby("station", sort=False):
            table[station] = own["value"].to_numpy()
            if "flag" in rows:
                table[pattern.replace("*", station)] = own["flag"].to_numpy()
                self.columns["flag"] = pattern
        self.decoys(table, among_stations=True)
        self.answers["headers"], self.columns["station"] = "stations", ""
        if self.shape.endswith("pollutants"):
            table = self.with_others(table, rows["station"].unique())
        return table, times.to_frame()

    def matrix(self):
        """A row per station and day with a column per hour, or per station with a column per date."""
        rows, words = self.rows, self.words
        self.columns["station"] = words["station"]
        if not self.hourly:
            table = rows.pivot(index="station", columns="time", values="value")
            (table.columns,) = self.stamps(table.columns.to_series(), with_hours=False).values()
            del self.columns["date"]
            return table.rename_axis(words["station"]).reset_index(), None
        days = rows.assign(hour=rows["time"].dt.hour, time=rows["time"].dt.normalize())
        values = days.pivot(index=["station", "time"], columns="hour", values="value")
        header = self.pick(["H{:02}", "{}", "{}h", "{:02}:00", words["time"] + "{}"])
        keys = values.index.to_frame(index=False)
        table = pd.DataFrame(
            {words["station"]: keys["station"], **self.stamps(keys["time"], with_hours=False)}
        )
        table[[header.format(hour + 1) for hour in range(24)]] = values.to_numpy()
        self.answers["headers"] = "hours"
        return table, keys

    def text(self, table, title):
        content = io.StringIO()
        csv.writer(content, delimiter=self.delimiter).writerows(
            [*title, list(table), *table.to_numpy().tolist()]
        )
        return content.getvalue().encode(self.encoding)

    def write(self):
        self.spoil()
        table, keys = self.wide() if self.by_station else self.matrix() if self.by_time else self.long()
        year = self.rows["time"].iloc[0].year
        names = pd.Series(f"export_{year}", table.index)
        split = (
            "" if keys is None else self.pick(["", "", "", "%Y-%m", "%Y-%m-%d" if self.hourly else "%Y%m"])
        )
        if self.shape == "a file per station":
            names = table.pop(self.words["station"])
            if self.chance(0.4):  # the station stands in each row too, under a name that we may not know
                table.insert(0, self.words["place"], names)
                self.columns["station"] = self.words["place"]
            else:
                self.answers["station_from"] = "file"
                del self.columns["station"]
            self.answers["years"] = (year, year)
        elif split:
            names = "export_" + keys["time"].dt.strftime(split).reindex(table.index)
        if self.chance(0.5) or not all(self.can_write(part) for part in (list(table), table.iloc[0])):
            self.encoding = self.pick(["utf-8", "utf-8-sig"])
        self.answers |= {"encoding": self.encoding, "decimal": "comma" if self.comma else "point"}
        title = [["Air quality export"], []] if self.chance(0.2) else []
        self.answers |= {"header_row": len(title) + 1}
        for name, part in table.groupby(names.to_numpy(), sort=True):
            repeated = pd.concat([part, part.tail(len(part) // 5)]) if self.chance(0.03) else part
            self.layout.files[f"{name}.csv"] = self.text(repeated, title)
        self.layout.traits |= {"split": split, "encoding": self.encoding}
        return self.layout

    def can_write(self, cells):
        text = "".join(map(str, cells))
        return text.encode(self.encoding, "replace").decode(self.encoding) == text


def random_layout(seed):
    return _Writer(seed).write()


def _answered(given, problem, answers):
    """The options with one more true answer among those that the message names, or None if it has none."""
    named = options_in(problem)
    for place, option in enumerate(named):
        more = {}
        if option.name == "columns":
            name, suggested = answers["columns"].get(option.role), option.values[0] if option.values else ""
            fits = suggested is True or suggested == name or ("*" in (name or "") and suggested)
            if name == "":  # every column is a station, once the others are left out
                flags_apart = "flag" not in answers["columns"] or "flag" in given.get("columns", ())
                fits = (
                    suggested == "" and flags_apart and set(answers["ignore"]) <= set(given.get("ignore", ()))
                )
            if name is not None and fits:
                more = {"columns": given.get("columns", {}) | {option.role: name}}
        elif option.name == "ignore":
            names = [name for name in answers["ignore"] if name in option.values or not option.values]
            more = {"ignore": sorted({*given.get("ignore", ()), *names})} if names else {}
        elif option.name == "where":
            more = {"where": answers["where"]} if option.role in answers.get("where", ()) else {}
        elif option.name in answers:
            answer = answers[option.name]
            if option.name not in ("headers", "missing") or set(option.values) & set(np.ravel(answer)):
                more = {option.name: answer}
        if given | more != given:
            following = named[place + 1].name if place + 1 < len(named) else ""
            if option.name == "columns" and following in ("valid", "headers") and following in answers:
                both = (option.role, following) in (("flag", "valid"), ("station", "headers"))
                more |= {following: answers[following]} if both and option.values[0] is not True else {}
            return given | more
    return None


def _is_right(network, truth):
    days = truth.groupby(["station", truth["time"].dt.normalize()])["value"].agg(["max", "size"])
    if network.daily is None or len(network.daily) != len(days):
        return False
    daily = network.daily.astype({"station_id": str}).sort_values(["station_id", "date"])
    counts = daily.get("n_obs", 1)
    same_days = list(zip(daily["station_id"], daily["date"], strict=True)) == list(days.index)
    return (
        same_days and np.allclose(daily["value"], days["max"]) and np.all(days["size"].to_numpy() == counts)
    )


def outcome(layout):
    """How the import ends, the options that were asked for, and its last message."""
    sources, given = [Source.of(content, name) for name, content in layout.files.items()], {}
    for _ in range(MOST_QUESTIONS):
        result = import_sources(sources, ImportOptions(**given))
        # A file that was left out has a question too, which the notes show.
        problem = result.problem or next(filter(None, result.files["problem"]), None)
        if problem is None:
            right = _is_right(result.network, layout.truth)
            return (
                (MISREAD if not right else ASKED if given else RIGHT),
                given,
                " ".join(result.network.notes),
            )
        if (more := _answered(given, problem, layout.answers)) is None:
            break
        given = more
    return DEAD_END, given, str(problem)
