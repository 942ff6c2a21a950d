"""Known records, written as offices would write them."""

import csv
import zipfile
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import groupby
from xml.sax.saxutils import escape, quoteattr

import openpyxl

NAMES = {"P1": "Ольховка", "P2": "Riverside"}
CONFIG = "".join(
    f'[[points]]\nid = "{point}"\nname = "{name}"\nlat = 45.6\nlon = 40.{point[1]}\n'
    for point, name in NAMES.items()
)
_MONTHS = {11: "ноября", 12: "декабря"}


@dataclass
class Office:
    """A file's sheets, the records that it means in Moscow time, and the true answers to its questions."""

    kind: str
    container: str
    habits: dict
    records: list = field(default_factory=list)
    sheets: dict = field(default_factory=dict)
    name: str = "журнал"
    truth: dict = field(default_factory=dict)

    def save(self, folder):
        path = folder / f"{self.name}.{self.container}"
        {"csv": _save_csv, "xlsx": _save_xlsx, "ods": _save_ods}[self.container](self.sheets, path)
        return path


def _moments(rng, day, past_midnight):
    """A day's times in order; a shift goes on into the small hours of the next."""
    minutes = sorted(rng.sample(range(7 * 60, 21 * 60), rng.randint(1, 3)))
    if past_midnight:
        minutes += [rng.randrange(22 * 60, 24 * 60), *sorted(rng.sample(range(24 * 60 + 1, 27 * 60), 2))]
    return [datetime.combine(day, time()) + timedelta(minutes=minute) for minute in minutes]


def _days(rng, count):
    first = date(2025, 11, rng.choice([3, 12, 29]))
    return [first + timedelta(days=offset) for offset in range(count)]


def _spelt(rng, day):
    return rng.choice([f"{day:%d.%m.%Y}", f"{day}", f"{day.day} {_MONTHS[day.month]} {day.year}"])


def _clock(moment, day, habits):
    if moment.date() > day and habits["night"] == "plus":
        return f"{moment:%H:%M}" + habits["plus"]
    return moment.time() if habits["typed"] else f"{moment:%H:%M}"


def _repeated(rows, column, habit, mark):
    """Leave out, or mark, the cells that repeat the row above."""
    above = None
    for row in rows if habit in ("once", "ditto") else ():
        same, above = row[column] == above, row[column]
        if same:
            row[column] = "" if habit == "once" else mark


def events(rng):
    container = rng.choice(["csv", "xlsx", "ods"])
    places = ["column", "once", "ditto", "section", "title", "file"] + ["sheet"] * 2 * (container != "csv")
    habits = {
        "date": rng.choice([*places, "split", "with time"]),
        "point": rng.choice(places),
        "night": rng.choice([None, None, "journal", "plus"]),
        "plus": rng.choice(["+1", " +1", " (+1)"]),
        "zone": rng.choice([0, 0, 0, 2]),
        "heading": rng.choice([1, 1, 2, 3]),
        "typed": container != "csv" and rng.random() < 0.6,
        **{name: rng.random() < 0.3 for name in ("by name", "totals", "footer", "same minute", "filter")},
    }
    office = Office("events", container, habits, truth={"fill_down": ["date", "point"]})
    if habits["zone"]:
        office.truth["timezone"] = "Asia/Yekaterinburg"
    if habits["date"] == "with time":
        habits["night"] = None
    office.truth["after_midnight"] = "next" if habits["night"] else "same"
    days = _days(rng, 1 if habits["date"] in ("title", "file") else rng.randint(2, 3))
    points = [rng.choice(list(NAMES))] if habits["point"] in ("title", "file") else list(NAMES)
    blocks = [(day, point) for day in days for point in points]
    if rng.random() < 0.5:
        blocks.sort(key=lambda block: block[1])
    spelt = {day: _spelt(rng, day) for day in days} | (
        NAMES if habits["by name"] else {each: each for each in NAMES}
    )

    def said(place, day, point):
        return [spelt[value] for name, value in (("point", point), ("date", day)) if habits[name] == place]

    office.name = " ".join([office.name, *said("file", *blocks[0])])
    titles = [
        [f"Журнал шума {'за' if text[0].isdigit() else 'в пункте'} {text}"]
        for text in said("title", *blocks[0])
    ]
    by_sheet = {}
    for block in blocks:
        by_sheet.setdefault(" ".join(said("sheet", *block)) or "Лист1", []).append(block)
    for sheet, own in by_sheet.items():
        rows = [row for day, point in own for row in _event_rows(rng, office, day, point, spelt[point])]
        mark = rng.choice(['"', '-"-', "〃", "то же"])
        _repeated(rows, "Дата", habits["date"], mark)
        _repeated(rows, "Пункт", habits["point"], mark)
        columns = _event_columns(habits)
        table = [*titles, *_event_heading(columns, habits)]
        for section, group in groupby(rows, lambda row: said("section", *row["block"])):
            table += [[", ".join(text if text[0].isdigit() else f"Пункт {text}" for text in section)]] * bool(
                section
            )
            table += [[row[name] for name in columns] for row in group]
            if habits["totals"]:
                table.append(["Итого за сутки", *[""] * (len(columns) - 2), 99.0])
                if len(columns) > 2:
                    table[-1][1] = days[0]
        office.sheets[sheet] = table + [["Составил инженер по охране среды"]] * habits["footer"]
    return office


def _event_rows(rng, office, day, point, called):
    habits = office.habits
    moments = _moments(rng, day, habits["night"])
    if habits["same minute"]:
        moments.insert(0, moments[0])
    for moment, tenths in zip(moments, rng.sample(range(600, 950), len(moments)), strict=True):
        wanted = not habits["filter"] or not office.records or rng.random() < 0.7
        if wanted:
            office.records.append((moment - timedelta(hours=habits["zone"]), point, tenths / 10))
        whole = moment if habits["typed"] else f"{moment:%d.%m.%Y %H:%M}"
        yield {
            "block": (day, point),
            "Пункт": called,
            "Дата": day if habits["typed"] else f"{day:%d.%m.%Y}",
            **{"Год": day.year, "Месяц": day.month, "Число": day.day},
            "Время": whole if habits["date"] == "with time" else _clock(moment, day, habits),
            "Бригада": "наша" if wanted else "чужая",
            "норма": 85.0,
            "LAmax": tenths / 10,
        }


def _event_columns(habits):
    in_cells = ("column", "once", "ditto")
    return [
        *["Пункт"] * (habits["point"] in in_cells),
        *["Дата"] * (habits["date"] in in_cells),
        *["Число", "Месяц", "Год"] * (habits["date"] == "split"),
        "Время",
        *["Бригада"] * habits["filter"],
        *["норма"] * (habits["heading"] == 3),
        "LAmax",
    ]


def _event_heading(columns, habits):
    top = [f"{name} (МСК+2)" if name == "Время" and habits["zone"] else name for name in columns]
    blank = [""] * (len(columns) - 1)
    return [
        [top],
        [[*top[:-1], "Уровень звука"], [*blank, "LAmax, дБА"]],
        [[*top[:-2], "Уровень звука", ""], [*blank[1:], "LAmax", ""], [*blank[1:], "норма", "измерено"]],
    ][habits["heading"] - 1]


def movements(rng):
    container = rng.choice(["csv", "xlsx", "ods"])
    habits = {
        "shape": rng.choice(["plain", "turnaround", "run-ups"]),
        "date": rng.choice(["column", "once", "ditto", "section"] + ["sheet"] * (container != "csv")),
        "night": rng.choice([None, "journal"]),
        "typed": container != "csv" and rng.random() < 0.6,
    }
    office = Office("movements", container, habits, truth={"fill_down": ["date"]})
    office.truth["after_midnight"] = "next" if habits["night"] else "same"
    header = {
        "plain": ["Рейс", "Операция", "Время"],
        "run-ups": ["Рейс", "Операция", "Время"],
        "turnaround": ["Рейс прилёта", "Время прилёта", "Рейс вылета", "Время вылета"],
    }[habits["shape"]]
    dated = habits["date"] not in ("section", "sheet")
    for day in _days(rng, 2):
        rows = [
            [day if habits["typed"] else f"{day:%d.%m.%Y}", *_movement_cells(rng, office, moment, day)]
            for moment in _moments(rng, day, habits["night"])
        ]
        _repeated(rows, 0, habits["date"], '-"-')
        sheet = _spelt(rng, day) if habits["date"] == "sheet" else "Лист1"
        table = office.sheets.setdefault(sheet, [["Дата"] * dated + header])
        table += [[_spelt(rng, day)]] * (habits["date"] == "section") + [row[not dated :] for row in rows]
    return office


def _movement_cells(rng, office, moment, day):
    flight, later = f"SU{100 + len(office.records)}", moment + timedelta(minutes=rng.randint(20, 90))
    clocks = [_clock(each, day, office.habits) for each in (moment, later)]
    if office.habits["shape"] == "turnaround":
        office.records += [(moment, flight, "arrival", None), (later, f"{flight}1", "departure", None)]
        return [flight, clocks[0], f"{flight}1", clocks[1]]
    if office.habits["shape"] == "run-ups":
        office.records.append((moment, flight, "runup", later))
        return [flight, "гонка", f"{moment:%H:%M}{rng.choice(['-', ' – '])}{later:%H:%M}"]
    word, operation = rng.choice([("взлёт", "departure"), ("посадка", "arrival")])
    office.records.append((moment, flight, operation, None))
    return [flight, word, clocks[0]]


def _save_csv(sheets, path):
    (rows,) = sheets.values()
    width = max(map(len, rows))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(
            [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row]
            + [""] * (width - len(row))
            for row in rows
        )


def _save_xlsx(sheets, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _ods_cell(cell):
    if isinstance(cell, date):
        typed = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, time):
        typed = f'office:value-type="time" office:time-value="PT{cell:%HH%MM%SS}"'
    elif isinstance(cell, str):
        typed = 'office:value-type="string"' if cell else ""
    else:
        typed = f'office:value-type="float" office:value="{cell}"'
    text = f"<text:p>{escape(str(cell))}</text:p>" if cell else ""
    return f"<table:table-cell {typed}>{text}</table:table-cell>"


def _save_ods(sheets, path):
    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}></manifest:manifest>")
        package.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
