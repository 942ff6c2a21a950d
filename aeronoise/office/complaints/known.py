"""The complaints of a span as the desk knows them, so that more can be placed and counted among them."""

from typing import Any

import pandas as pd

from aeronoise.office.complaints.marks import Marks, nearest_point, place_keys
from aeronoise.office.complaints.people import marks_of
from aeronoise.office.complaints.personal import Entry, PersonalFiles, latest_details
from noisecore.archive import Archive
from noisecore.periods import Calendar
from noisecore.settings import Settings
from processing.complaints.statistics import with_state

Row = dict[Any, Any]

_A_MONTH = pd.Timedelta(days=32)


class KnownComplaints:
    """Read under the lock of the personal files, and good for as long as that is held."""

    def __init__(self, settings: Settings, archive: Archive, times: "pd.Series[Any]") -> None:
        self._settings, self._calendar = settings, Calendar.of(settings)
        snapshot, span = archive.snapshot(), (times.min() - _A_MONTH, times.max() + _A_MONTH)
        stored = snapshot.read("complaints", *span)
        # As they were stored, and with what their steps have changed.
        self.records = {row["id"]: row for row in self.dated(stored)}
        self.states = {
            row["id"]: row for row in self.dated(with_state(stored, snapshot.read("complaint_steps", *span)))
        }
        self.entries = [
            e for e in PersonalFiles(archive).entries(list(self.records)) if e["id"] in self.records
        ]
        self.details = latest_details(self.entries)
        self.people, self._places = Marks(marks_of), Marks(place_keys)
        for entry in self.entries:
            if "details" in entry:
                row = self.records[entry["id"]]
                self.people.mark(row["date"], entry["details"], row["complainant"])
        for number, details in self.details.items():
            if pd.notna((state := self.states[number])["place"]):
                self._places.mark(state["date"], details, state["place"])

    def dated(self, rows: pd.DataFrame) -> list[Row]:
        return rows.join(self._calendar.label(rows["time"])).to_dict("records")

    def filed(self, day: pd.Timestamp, details: Entry) -> Row:
        """The `point` and `place` under which a complaint with these details is counted."""
        return {
            "point": nearest_point(self._settings, day, details),
            "place": self._places.mark(day, details),
        }
