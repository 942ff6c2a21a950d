"""Reading the register of complaints."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.complaints.personal import PersonalFiles, latest_details
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import ONE_DAY, Month
from noisecore.records.complaints import INTAKE, PERSONAL
from noisecore.records.tables import conform
from processing.complaints.check import WINDOW
from processing.complaints.statistics import Statistics, count_complaints, with_state

_NUMBER = re.compile(r"(\d{6})-\w+")
# The point that was given with the complaint is a detail; `point` is the one that it is filed under.
_SHOWN_DETAILS = [name for name in PERSONAL if name != "point"]


class UnknownComplaintError(UsageError):
    """No complaint has that number."""


@dataclass(frozen=True)
class Complaint:
    id: str
    time: pd.Timestamp
    reported: pd.Timestamp | None
    point: str | None
    status: str
    verdict: str | None
    erased: bool
    # That of the last check.
    window: timedelta
    # The fields of PERSONAL, and `matched_address`; all None once erased.
    details: dict[str, Any]
    # done, action, status, verdict, window, by, note, reply
    history: pd.DataFrame
    # The text, time and lang of a consent that was given on the public site.
    consent: dict[str, str] | None = None


def anonymous(results: Results, first: date | None = None, last: date | None = None) -> pd.DataFrame:
    """id, time, reported, point, complainant, place, status, verdict and erased, by time."""
    results = results.frozen()
    results.derived.months(first, last)
    table = with_state(
        results.records("complaints", first, last), results.records("complaint_steps", first, last)
    )
    return table[["id", "time", "reported", "point", "complainant", "place", "status", "verdict", "erased"]]


def statistics(results: Results, month: Month) -> Statistics:
    return count_complaints(anonymous(results, month.first, month.last), results.calendar)


def monthly_counts(results: Results, first: date | None = None, last: date | None = None) -> pd.DataFrame:
    """By month, since nothing links a person or a place from one month to the next."""
    table = anonymous(results, first, last)
    months = results.calendar.label(table["time"])["date"].to_numpy(dtype="datetime64[M]").astype(str)
    own = table.assign(month=months, unplaced=table["place"].isna()).groupby("month", as_index=False)
    return own.agg(
        complaints=("id", "size"),
        people=("complainant", "nunique"),
        places=("place", "nunique"),
        place_unknown=("unplaced", "sum"),
    )


def listing(
    results: Results,
    first: date | None = None,
    last: date | None = None,
    points: list[str] | None = None,
    status: str | None = None,
) -> pd.DataFrame:
    table = anonymous(results, first, last).drop(columns=["complainant", "place"])
    if points:
        table = table[table["point"].isin(points)]
    return (table[table["status"] == status] if status else table).reset_index(drop=True)


def with_details(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    """Add the personal details to rows of a listing, for somebody to read."""
    audit.record_reading(results.archive, table["id"], "register")
    found = PersonalFiles(results.archive).details(table["id"].tolist())
    details = pd.DataFrame([found.get(number, {}) for number in table["id"]], index=table.index)
    matched = details.reindex(columns=["matched_address"]).astype("str")
    return table.join(conform(INTAKE, details)[_SHOWN_DETAILS]).join(matched)


def find(results: Results, number: str) -> Complaint:
    number = number.strip().upper()
    unknown = UnknownComplaintError(
        msg('there is no complaint "{number}"; `aeronoise complaint list` has them', number=number[:40])
    )
    try:
        day = datetime.strptime(found[1] if (found := _NUMBER.fullmatch(number)) else "", "%y%m%d").date()
    except ValueError:
        raise unknown from None
    # A number bears the clock's date, and the small hours belong to the date before.
    results, span = results.frozen(), (day - ONE_DAY, day + ONE_DAY)
    complaints, steps = (results.records(kind, *span) for kind in ("complaints", "complaint_steps"))
    steps = steps[steps["id"] == number].sort_values("done")
    rows = with_state(complaints[complaints["id"] == number], steps)
    if rows.empty:
        raise unknown
    row = rows.astype(object).where(rows.notna(), None).iloc[0]
    entries = [entry for entry in PersonalFiles(results.archive).entries([number]) if entry["id"] == number]
    details = latest_details(entries).get(number) or dict.fromkeys([*PERSONAL, "matched_address"])
    history = steps[["done", "action", "status", "verdict", "window", "by"]]
    if not (history["action"] == "add").any():
        arrival = (
            rows[["received"]].rename(columns={"received": "done"}).assign(action="import", status="new")
        )
        history = pd.concat([arrival, history])
    for name in ("note", "reply"):
        texts = {pd.Timestamp(entry["done"]): entry[name] for entry in entries if entry.get(name)}
        history = history.assign(
            **{name: pd.array([texts.get(done) for done in history["done"]], dtype="str")}
        )
    time, reported, point, status, verdict, erased = row[
        ["time", "reported", "point", "status", "verdict", "erased"]
    ]
    minutes = steps["window"].dropna()
    window = timedelta(minutes=minutes.iloc[-1]) if len(minutes) else WINDOW
    return Complaint(
        number,
        time,
        reported,
        point,
        status,
        verdict,
        erased,
        window,
        details,
        history.reset_index(drop=True),
        next((entry["consent"] for entry in entries if "consent" in entry), None),
    )
