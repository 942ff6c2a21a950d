"""What a clerk does with a complaint. Each step joins its history."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.complaints.intake import store_numbered
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.office.complaints.placing import AddressFinder, Placer, needs_matching, place_of, store_places
from aeronoise.office.complaints.register import Complaint, anonymous, find
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.records.complaints import CALCULATED, INTAKE, STATUSES, STEPS
from noisecore.records.tables import conform, refusals
from processing.complaints.check import WINDOW, Finding, Question

if TYPE_CHECKING:
    from aeronoise.office.complaints.checking import Check
    from reports.replies.letter import Reply


@dataclass(frozen=True)
class Answer:
    reply: "Reply"
    files: list[Path]


class ComplaintHandler:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._placer = Placer(results.settings, results.archive)
        # By number, why the address of a complaint that was checked has no position.
        self.unplaced = self._placer.unplaced

    def add(self, time: datetime, by: str | None = None, **fields: Any) -> str:
        """Register a complaint from INTAKE's fields, and return its number. Adding it twice stores one."""
        from aeronoise.office.complaints.checking import ask, require_point

        results = self._results
        fields = {
            name: (value.strip() or None) if isinstance(value, str) else value
            for name, value in fields.items()
        }
        question = ask(time, fields.get("lat"), fields.get("lon"), fields.get("point"))
        require_point(results, question)
        reported = pd.Timestamp(fields.get("reported") or pd.Timestamp.now("UTC").floor("s")).tz_convert(
            "UTC"
        )
        rows = conform(INTAKE, pd.DataFrame([fields | {"time": question.at, "reported": reported}]))
        for reason in refusals(INTAKE, rows):
            # A reason quotes the value, which may be personal.
            raise UsageError(f"{reason.split()[0]} is {reason.rpartition(' is ')[2]}")
        taken = store_numbered(results.settings, results.archive, rows, "desk")
        added, (number,) = taken.added, taken.numbers
        if added.stored and not added.conflicts:
            self._record(number, question.at, "add", by, status="new")
        return number

    def question(self, complaint: Complaint, window: timedelta | None = None) -> Question:
        if complaint.erased:
            raise UsageError(
                msg("the address of {number} was erased; its recorded verdict stands", number=complaint.id)
            )
        return _question(complaint.time, complaint.details, complaint.window if window is None else window)

    def check(self, number: str, window: timedelta | None = None, by: str | None = None) -> "Check":
        """Check it afresh, in its last window unless one is given, and record any change."""
        return self._checked(self._placed(find(self._results, number), by), window, by)

    def place(
        self, number: str, address: str | None, lat: float | None, lon: float | None, by: str | None = None
    ) -> "Check":
        """Say where the noise was heard, by an address or a position, and check it there."""
        from aeronoise.office.complaints.checking import ask

        settings, archive = self._results.settings, self._results.archive
        complaint = find(self._results, number)
        self.question(complaint)
        audit.record_reading(archive, [complaint.id], "place")
        if ask(complaint.time, lat, lon).address:
            if address:
                raise UsageError(msg("give an address, or lat and lon, but not both"))
            place = {"lat": lat, "lon": lon, "matched_by": "clerk"}
        elif typed := address or (needs_matching(complaint.details) and complaint.details["address"]):
            place = place_of(AddressFinder(settings, archive).require(typed), "clerk")
        else:
            raise UsageError(msg("say where the noise was heard: give an address, or lat and lon"))
        store_places(
            settings, archive, {complaint.id: complaint.time}, {complaint.id: place | {"point": None}}, by
        )
        return self._checked(find(self._results, number), None, by)

    def _placed(self, complaint: Complaint, by: str | None) -> Complaint:
        unplaced = needs_matching(complaint.details)
        if not (unplaced or complaint.details["matched_address"]):
            return complaint
        day = self._results.calendar.date_of(complaint.time)
        table = anonymous(self._results, day, day)
        moved = self._placer.refresh(table[table["id"] == complaint.id], by, answered_too=unplaced)
        return find(self._results, complaint.id) if moved else complaint

    def check_new(self, window: timedelta | None = None, by: str | None = None) -> pd.DataFrame:
        """Check all with no verdict, or unanswered with no measured one. Gives id, time, verdict, reason."""
        from aeronoise.office.complaints.checking import Checker

        table = anonymous(self._results)
        moved = table["id"].isin(self._placer.refresh(table, by))
        undecided = table["verdict"].isin(["cannot_tell", *CALCULATED]) & table["status"].isin(
            ["new", "checked"]
        )
        table = table[(table["verdict"].isna() | undecided | moved) & ~table["erased"]]
        questions = self._questions(table, window)
        table = table[table["id"].isin(list(questions))]
        checker, outcomes = Checker(self._results), []
        for question in questions.values():
            finding = checker.examine(question, verdict_only=True)
            outcomes.append(_outcome(finding) | {"reason": finding.reason})
        found = pd.DataFrame(outcomes, index=table.index, columns=["verdict", "reason", "window"])
        status = table["status"].map({"new": "checked"})
        checked = (
            table[["id", "time"]]
            .join(found)
            .assign(done=pd.Timestamp.now("UTC"), action="check", status=status, by=by)
        )
        changed = checked[found["verdict"] != table["verdict"]]
        if self._results.archive.append(STEPS.name, changed, "desk").stored:
            audit.record(self._results.archive, "complaint.check", " ".join(changed["id"]))
        return checked[["id", "time", "verdict", "reason"]].reset_index(drop=True)

    def questions(self, first: date, last: date) -> dict[str, Question]:
        """What each complaint of these dates asks, by its number. An erased one asks nothing."""
        table = anonymous(self._results, first, last)
        return self._questions(table[~table["erased"]])

    def _questions(self, table: pd.DataFrame, window: timedelta | None = None) -> dict[str, Question]:
        details = PersonalFiles(self._results.archive).details(table["id"].tolist())
        steps = self._results.snapshot().read(STEPS.name).sort_values("done").dropna(subset="window")
        windows = {n: timedelta(minutes=m) for n, m in zip(steps["id"], steps["window"], strict=True)}
        return {
            number: _question(
                time, details[number], windows.get(number, WINDOW) if window is None else window
            )
            for number, time in zip(table["id"], table["time"], strict=True)
            if number in details
        }

    def reply(
        self,
        number: str,
        lang: str,
        out: Path | None = None,
        window: timedelta | None = None,
        by: str | None = None,
    ) -> Answer:
        """Check it afresh, write the reply, keep its text, and mark the complaint answered."""
        from aeronoise.office.files import write_files

        complaint = find(self._results, number)
        reply, check = self.written(complaint, lang, window, by)
        audit.record_reading(self._results.archive, [complaint.id], "reply")
        files = write_files(out, reply.files()) if out else []
        kept = {"reply": reply.text, "files": [str(path.absolute()) for path in files]}
        self.answered(complaint, check, by, kept)
        return Answer(reply, files)

    def written(
        self, complaint: Complaint, lang: str, window: timedelta | None, by: str | None
    ) -> tuple["Reply", "Check"]:
        """The reply by a fresh check. Only a changed verdict is recorded."""
        from aeronoise.results.flyovers import complaint_flyovers
        from reports.replies.letter import FLIGHTS_LISTED, write_reply

        complaint = self._placed(complaint, by)
        results = self._results.whole()
        check = self._checked(complaint, window, by, results)
        today = pd.Timestamp.now(self._results.settings.airport.timezone).date()
        reply = write_reply(
            self._results.settings,
            lang,
            complaint.id,
            complaint.details,
            check.finding,
            check.zone,
            check.zone_basis,
            today,
            self._period_exceedance(check.finding, results),
            complaint_flyovers(results, check.finding, FLIGHTS_LISTED, sure=True),
        )
        return reply, check

    def answered(self, complaint: Complaint, check: "Check", by: str | None, kept: dict[str, Any]) -> None:
        status = None if complaint.status == "closed" else "answered"
        self._record(complaint.id, complaint.time, "reply", by, status, check.finding, kept)

    def set_status(self, number: str, status: str, note: str | None = None, by: str | None = None) -> None:
        if status not in STATUSES:
            raise UsageError(
                msg('"{status}" is not a status; use {statuses}', status=status, statuses=", ".join(STATUSES))
            )
        complaint = find(self._results, number)
        note = (note or "").strip()
        if note and complaint.erased:
            raise UsageError(
                msg("the details of {number} were erased, so it takes no more notes", number=complaint.id)
            )
        self._record(
            complaint.id, complaint.time, "status", by, status, kept={"note": note} if note else None
        )

    def _period_exceedance(self, finding: Finding, results: Results) -> dict[Any, Any] | None:
        """The L_Aeq exceedance, if any, of the whole day or night at the point near the address."""
        if finding.witness is None or finding.unmeasured:
            return None
        day = results.calendar.date_of(finding.question.at)
        rows = results.exceedances(day, day, [finding.witness["point"]])
        return next(
            iter(rows[(rows["kind"] == "laeq") & (rows["period"] == finding.period)].to_dict("records")), None
        )

    def _checked(
        self, complaint: Complaint, window: timedelta | None, by: str | None, results: Results | None = None
    ) -> "Check":
        from aeronoise.office.complaints.checking import Checker

        check = Checker(results or self._results).check(self.question(complaint, window))
        if (check.finding.verdict, check.finding.question.window) != (complaint.verdict, complaint.window):
            status = "checked" if complaint.status == "new" else None
            self._record(complaint.id, complaint.time, "check", by, status, check.finding)
        details = complaint.details
        return replace(
            check, matched_address=details["matched_address"], by_slip=bool(details.get("by_slip"))
        )

    def _record(
        self,
        number: str,
        time: pd.Timestamp,
        action: str,
        by: str | None,
        status: str | None = None,
        finding: Finding | None = None,
        kept: dict[str, Any] | None = None,
    ) -> None:
        """Add a step. `kept` is what goes with it among the personal details."""
        personal = PersonalFiles(self._results.archive)
        with personal.lock:
            done = pd.Timestamp.now("UTC")
            if kept and number in personal.details([number]):
                personal.add([{"id": number, "done": done.isoformat(), **kept}])
            step = {"id": number, "time": time, "done": done, "action": action, "status": status, "by": by}
            self._results.archive.append(STEPS.name, pd.DataFrame([step | _outcome(finding)]), "desk")
        outcome = " ".join(filter(None, [status, finding.verdict if finding else None]))
        audit.record(self._results.archive, f"complaint.{action}", number, detail=outcome)


def _outcome(finding: Finding | None) -> dict[str, Any]:
    if finding is None:
        return {}
    return {"verdict": finding.verdict, "window": finding.question.window.total_seconds() / 60}


def _question(time: pd.Timestamp, details: dict[str, Any], window: timedelta) -> Question:
    placed = details["lat"] is not None and details["lon"] is not None
    return Question(time, (details["lat"], details["lon"]) if placed else None, details["point"], window)
