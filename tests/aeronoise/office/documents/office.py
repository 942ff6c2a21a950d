"""A small airport whose figures can be worked out by hand, and ways to read its documents."""

import html
import re
from pathlib import Path

import pandas as pd
from pypdf import PdfReader

from aeronoise.office.documents import output, protocols
from aeronoise.office.documents.notices import cases
from aeronoise.results.queries import Results
from noisecore.periods import Month
from noisecore.settings import load_settings
from tests.support import records, write_config

MARCH = Month(2024, 3)
POINTS = '[[points]]\nid = "P1"\nname = "Village"\n[[points]]\nid = "P2"\n[[points]]\nid = "P3"\n'


def event(time, point="P1", lamax=70.0, flight="AFL1", **more):
    """A flyover whose SEL lies 10 dB above its maximum, unless `sel` is given."""
    known = {"flight": flight, "operation": "departure", "aircraft_type": "A320"} if flight else {}
    return {"point": point, "time": time, "lamax": lamax, "sel": lamax + 10, **known, **more}


def quiet_days(month="2024-03", sel=80.0):
    """Four dates at P1 and P2, each with ten events by day and one by night, all within the limits."""
    hours = (*range(8, 18), 23)
    return [
        event(f"{month}-{day:02} {hour:02}:10", point, sel=sel)
        for point in ("P1", "P2")
        for day in range(4, 8)
        for hour in hours
    ]


def office(folder, extra=POINTS, **kinds):
    results = Results(load_settings(write_config(folder, extra)))
    add(results, **kinds)
    return results


def add(results, **kinds):
    for kind, rows in kinds.items():
        results.archive.append(kind, records(kind, rows), "test")


def without_typesetting(monkeypatch):
    """For a test that reads only the pages, which say what the PDF does."""
    monkeypatch.setattr(output, "to_pdf", lambda document: repr(document).encode())
    monkeypatch.setattr(cases, "workbook", lambda *given: f"book {given[-1]}".encode())
    monkeypatch.setattr(protocols, "workbook", lambda *_: b"book")


def text_of(path):
    """The words of a PDF or a page, with one space between them."""
    path = Path(path)
    if path.suffix == ".pdf":
        text = " ".join(page.extract_text() for page in PdfReader(path).pages)
    else:
        body = path.read_text(encoding="utf-8").partition("<body>")[2]
        text = html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?(i|su[bp])>", "", body)))
    return " ".join(text.replace("\u200b", "").split())


def sheet(path, name):
    return pd.read_excel(path, sheet_name=name, engine="calamine")
