"""What an office piles up in ten years. Documents are stand-ins of a few bytes, since no page opens them."""

from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from aeronoise.office.complaints import store_complaints
from aeronoise.office.documents import watch
from aeronoise.office.documents.bulletin_store import BulletinStore, revision_folder
from aeronoise.office.documents.notices.cases import month_rows
from aeronoise.office.documents.notices.entries import Entry, entries_of
from aeronoise.office.documents.notices.issuing import Drafts
from aeronoise.office.documents.notices.register import ENTRIES, FAIR, Action, Register, Step
from aeronoise.office.documents.numbered import Number
from aeronoise.office.mail.letters import Copy, Kind, Letter, State
from aeronoise.office.mail.store import LetterStore, new_id
from aeronoise.results.queries import Results
from benchmarks.days import PLANE, POINTS
from noisecore.archive.issued import NOTICES, step_name
from noisecore.archive.log import seal
from noisecore.archive.trail import AUDIT
from noisecore.periods import Month
from noisecore.records.complaints import INTAKE
from noisecore.records.tables import conform

# In each month.
COMPLAINTS, LETTERS, AIRLINES, AUDITED = 40, 40, 10, 1500
# Only the notices of the last month have entries, and each at most so many.
NOTICE_ENTRIES = 200
_STEP = TypeAdapter(Step)


def fill_office(results: Results, months: list[Month]) -> None:
    """The last month is running, so it has complaints and mail, but no bulletin or notice."""
    _complaints(results, months)
    now = datetime.now(UTC)
    for back, month in enumerate(reversed(months)):
        _letters(results, month)
        _trail(results, Month.of(now).shifted(-back), now)
    for month in months[:-1]:
        files = {f"bulletin-{lang}.{form}": b"-" for lang in ("en", "ru") for form in ("pdf", "html", "xlsx")}
        BulletinStore(results.archive).start(revision_folder(month, 1), {"issued": str(now)}, {}, files)
    _notices(results.whole(), months[:-1])
    watch.check(results)


def _complaints(results: Results, months: list[Month]) -> None:
    random, count = np.random.default_rng(0), COMPLAINTS * len(months)
    start, end = results.calendar.bounds(months[0].first, months[-1].last)
    # Half name a point, and half a place near one.
    points, placed = pd.Series(random.choice(list(POINTS), count)), random.random(count) < 0.5
    near = [POINTS[name] for name in points] + random.normal(0, 400, (count, 2)) @ [1, 1j]
    lat, lon = (np.where(placed, degrees, np.nan) for degrees in PLANE.to_latlon(near.real, near.imag))
    rows = {
        "time": (start + (end - start) * pd.Series(random.random(count))).dt.floor("min"),
        **{"point": points.mask(placed), "lat": lat, "lon": lon},
        "name": [f"Resident {number}" for number in random.integers(0, 600, count)],
        "text": "An aircraft woke the house.",
    }
    store_complaints(results.settings, results.archive, conform(INTAKE, pd.DataFrame(rows)), "benchmark")


def _letters(results: Results, month: Month) -> None:
    for place in range(LETTERS):
        sent = datetime(month.year, month.month, 1, tzinfo=UTC) + timedelta(hours=16 * place)
        copy = Copy("noise@example.org", f"<{place}@example.org>", State.SENT, 1, sent)
        number = str(Number(NOTICES, month, place % AIRLINES + 1))
        letter = Letter(new_id(sent), Kind.NOTICE, number, sent, "clerk", "A notice", {}, "", "", (copy,))
        LetterStore(results.archive).save(letter)


def _trail(results: Results, month: Month, now: datetime) -> None:
    start, end = (pd.Timestamp(day, tz="UTC") for day in (month.first, month.shifted(1).first))
    entry = {"user": "clerk", "via": "web", "address": "", "kind": "reading", "action": "details.read"}
    entries = [
        entry | {"time": time.isoformat(), "subject": f"{time:%y%m%d}-7QFD2S", "detail": ""}
        for time in pd.date_range(start, min(end, now), AUDITED, inclusive="left", unit="us")
    ]
    results.archive.store.write(f"{AUDIT}/{month}/benchmark-0001.json", seal({"entries": entries}))


def _notices(results: Results, months: list[Month]) -> None:
    def airline(entry: Entry) -> str:
        return entry.airline or ""

    register, last = Register(results), months[-1]
    entries = sorted(filter(airline, entries_of(*month_rows(results, last, last.last))), key=airline)
    listed = {name: list(own)[:NOTICE_ENTRIES] for name, own in groupby(entries, airline)}
    names = sorted(listed, key=lambda name: -len(listed[name]))[:AIRLINES]
    drafts = Drafts(register, last, last.last)
    files = {f"{folder}notice-ru.{form}": b"-" for folder in ("", f"{FAIR}/") for form in ("pdf", "xlsx")}
    steps = [
        Step(Action.APPROVE, "clerk", details={"files": {"notice-ru.pdf": ""}}),
        Step(Action.SEND, "clerk"),
    ]
    for month in months:
        for serial, name in enumerate(names, 1):
            own = ENTRIES.dump_python(listed[name] if month == last else [], mode="json")
            record = drafts.record(name, {}, entries=own, stem="notice", day=str(month.last), by="clerk")
            register.store.start(folder := Number(NOTICES, month, serial).folder, record, {}, files)
            for place, step in enumerate(steps, 1):
                content = seal(_STEP.dump_python(step, mode="json"))
                results.archive.store.write(f"{folder}/{step_name(place)}", content)
