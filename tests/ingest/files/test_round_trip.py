"""A table, saved in any of the ways that offices save one, reads back the same."""

import csv
import gzip
import io
import json
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest
import xlwt

from ingest.files import ReadError, source
from tests.support import records

ZONE = ZoneInfo("Europe/Berlin")
HEADERS = {
    "point": ["point", "Пункт", "NMT", "№ пункта", "Station ID"],
    "time": ["time", "Время", "Дата и время", "Event max time", "Timestamp"],
    "lamax": ["lamax", "LAmax, дБА", "LASmax [dB]", "Lmax (dB(A))", "LАмакс", "Максимальный уровень, дБА"],
    "sel": ["sel", "LAE", "SEL_dB", "LAE, дБА"],
    "duration": ["duration", "Длительность, с", "Duration (s)", "t10"],
    "flight": ["flight", "Рейс", "Callsign", "№ рейса", "Flight No."],
    "operation": ["operation", "Операция", "A/D", "Взлёт/посадка"],
    "aircraft_type": ["aircraft_type", "Тип ВС", "A/C type"],
}
OPERATIONS = {
    "arrival": ["arrival", "посадка", "Прилёт", "ПРИЛЕТ", "ARR", "A"],
    "departure": ["departure", "взлёт", "Вылет", "ВЗЛЕТ", "DEP", "D"],
    None: [None],
}
TYPES = {"A320": ["A320", "А320"], "B738": ["B738", "В738"], "Ту-154": ["Ту-154", "Tу-154"], None: [None]}


def serial(time):
    return (time.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)


ONE_COLUMN = [
    datetime.isoformat,
    lambda time: f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
    lambda time: int(time.timestamp()),
    lambda time: int(time.timestamp()) * 1000,
    lambda time: round(serial(time), 8),
    *(
        lambda time, pattern=pattern: time.strftime(pattern)
        for pattern in (
            *("%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d.%m.%y %H:%M:%S", "%d/%m/%Y %H:%M:%S"),
            *("%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S", "%Y%m%dT%H%M%S", "%H:%M:%S %d.%m.%Y"),
        )
    ),
]
TWO_COLUMNS = [
    lambda time: (f"{time:%d.%m.%Y}", f"{time:%H:%M:%S}"),
    lambda time: (f"{time:%m/%d/%Y}", f"{time:%I:%M:%S %p}"),
    lambda time: (int(serial(time)), round(serial(time) % 1, 9)),
]


def true_events(rng):
    # The 20th settles day against month.
    time = datetime(2024, rng.choice([1, 6, 11]), 20, tzinfo=ZONE)
    for _ in range(rng.randint(2, 25)):
        yield {
            "point": rng.choice(["F001", "007", "Химки", "Пост 3", 'Школа "Заря", корп. 2']),
            "time": time,
            "lamax": rng.randint(500, 1100) / 10,
            "sel": rng.choice([None, rng.randint(6000, 12000) / 100]),
            "duration": rng.choice([None, rng.randint(1, 900) / 10]),
            "flight": rng.choice([None, "SU1234", "AFL006", "0042"]),
            "operation": rng.choice(list(OPERATIONS)),
            "aircraft_type": rng.choice(list(TYPES)),
        }
        time += timedelta(seconds=rng.randint(1, 90_000))


def spelt(events, rng, typed):
    """The header and the rows, in one of the spellings."""
    names = rng.sample(list(HEADERS), len(HEADERS))
    case = rng.choice([str, str.upper, str.lower])
    header = [case(rng.choice(HEADERS[name])) for name in names]
    typed_one = [lambda time: time.replace(tzinfo=None)] * 6 if typed else []
    typed_two = [lambda time: (time.date(), time.time())] * 3 if typed else []
    one, two = rng.choice(ONE_COLUMN + typed_one), rng.choice(TWO_COLUMNS + typed_two)
    apart = rng.random() < 0.3
    if apart:
        header[names.index("time")] = "Время"
    rows = []
    for event in events:
        day, time = two(event["time"]) if apart else (None, one(event["time"]))
        cells = event | {
            "time": time,
            "operation": rng.choice(OPERATIONS[event["operation"]]),
            "aircraft_type": rng.choice(TYPES[event["aircraft_type"]]),
        }
        rows.append([cells[name] for name in names] + [day] * apart)
    return header + ["Дата"] * apart, rows


def furnished(header, rows, rng):
    """With titles, units, empty rows and totals."""
    width = len(header)
    titles = rng.choice([[], [["Журнал шумовых событий"], ["Период:", "2024"], []]])
    units = rng.choice(
        [[], [["дБА" if name.lower() in ("lamax", "lae", "sel") else None for name in header]]]
    )
    body = [line for row in rows for line in [row, [None] * width][: 1 + (rng.random() < 0.1)]]
    totals = rng.choice([[], [["Итого", *[None] * (width - 2), len(rows)]]])
    return [*titles, header, *units, *body, *totals]


def as_text(header, rows, rng):
    delimiter, comma = rng.choice(",;\t"), rng.random() < 0.5
    encoding = rng.choice(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8-r", "cp866"]
    )
    padding = rng.choice(["", " ", "" if encoding == "koi8-r" else "\xa0"])
    out = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        out, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting
    )
    for row in furnished(header, rows, rng):
        texts = [str(cell).replace(".", ",") if comma and isinstance(cell, float) else cell for cell in row]
        writer.writerow(["" if text is None else f"{padding}{text}{padding}" for text in texts])
    text = out.getvalue().replace("№", "N") if encoding == "koi8-r" else out.getvalue()
    return gzip.compress(text.encode(encoding)) if rng.random() < 0.2 else text.encode(encoding)


def as_xlsx(header, rows, rng):
    book = openpyxl.Workbook()
    book.active.append(["О выгрузке"])
    sheet = book.create_sheet("Данные")
    margin = [None] * rng.randint(0, 2)
    for row in furnished(header, rows, rng):
        sheet.append(margin + row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_xls(header, rows, rng):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Лист1")
    formats = {"datetime": "DD.MM.YYYY hh:mm:ss", "date": "DD.MM.YYYY", "time": "hh:mm:ss"}
    styles = {name: xlwt.easyxf(num_format_str=pattern) for name, pattern in formats.items()}
    for line, row in enumerate(furnished(header, rows, rng)):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell, styles.get(type(cell).__name__, xlwt.Style.default_style))
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_json(header, rows, rng):
    sparse = rng.random() < 0.5
    objects = [
        {k: v for k, v in zip(header, row, strict=True) if v is not None or not sparse} for row in rows
    ]
    text = rng.choice(
        [
            json.dumps(objects, indent=rng.choice([None, 2]), ensure_ascii=False),
            json.dumps({"count": len(rows), "events": objects}, indent=rng.choice([None, 2])),
            json.dumps({"columns": header, "data": rows}),
            json.dumps({name: [row[n] for row in rows] for n, name in enumerate(header)}),
            json.dumps({name: dict(enumerate(row[n] for row in rows)) for n, name in enumerate(header)}),
            "\n".join(map(json.dumps, objects)),
        ]
    )
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_parquet(header, rows, rng):
    return pd.DataFrame(rows, columns=header).to_parquet()


@pytest.mark.parametrize(
    ("save", "typed", "seeds"),
    [
        (as_text, False, 50),
        (as_xlsx, True, 10),
        (as_xls, True, 10),
        (as_json, False, 24),
        (as_parquet, True, 8),
    ],
)
def test_a_table_reads_back_the_same(read, monkeypatch, save, typed, seeds):
    for seed in range(seeds):
        rng = random.Random(seed)
        # Small blocks put their edges inside rows, characters and line endings.
        monkeypatch.setattr(source, "BLOCK_BYTES", rng.choice([1009, 2**22]))
        events = list(true_events(rng))
        got = read(save(*spelt(events, rng, typed), rng), name="export", zone=ZONE.key)
        assert not got.refused, seed
        expected = records("events", events)
        pd.testing.assert_frame_equal(
            got.rows.reset_index(drop=True), expected, check_exact=True, obj=f"seed {seed}"
        )


@pytest.mark.parametrize(
    ("save", "typed"), [(as_text, False), (as_xlsx, True), (as_json, False), (as_parquet, True)]
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, save, typed):
    outcomes = set()
    for seed in range(15):
        rng = random.Random(seed)
        content = bytearray(save(*spelt(list(true_events(rng)), rng, typed), rng))
        for _ in range(rng.randint(0, 4)):
            content[rng.randrange(len(content))] = rng.choice(b'\0\xff",;\n:9e-{[')
        try:
            read(bytes(content[: rng.choice([None, rng.randrange(len(content))])]))
            outcomes.add("read")
        except ReadError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
