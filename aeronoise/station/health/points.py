"""The state of each monitoring point."""

from typing import Any

import numpy as np
import pandas as pd

from aeronoise.station.health.history import History
from ingest.delivery.contacts import Contact
from ingest.detection.samples import CALIBRATION
from noisecore.periods import DATE, epoch_seconds
from noisecore.records.tables import TIME
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.validity.coverage import BRIDGE_S, heartbeat_seconds

WINDOW = pd.Timedelta(hours=24)

_COLUMNS: dict[str, Any] = {
    "point": "str",
    "configured": "bool",
    "state": "str",
    "last_contact": TIME,
    "last_event": TIME,
    "gaps": "Int64",
    "gap_minutes": "float64",
    "clock_offset_s": "float64",
    "queue": "Int64",
    "fault": "str",
    "fault_since": TIME,
    "calibrated": TIME,
    "drift_db": "float64",
    "certificate_until": DATE,
}


def point_table(
    settings: Settings, contacts: dict[str, Contact], past: History, beats: pd.DataFrame, now: pd.Timestamp
) -> pd.DataFrame:
    """`beats` are the heartbeats of the last day, by time."""
    configured = {point.id: point for point in settings.points}
    by_point = {str(point): rows for point, rows in beats.groupby("point")}
    others = {*contacts, *by_point, *past.latest["events"], *past.latest["calibrations"]} - configured.keys()
    rows = []
    for point in [*configured, *sorted(others)]:
        contact, own = contacts.get(point, Contact()), by_point.get(point)
        row: dict[str, Any] = {
            "point": point,
            "configured": point in configured,
            "last_contact": contact.last_contact,
            "last_event": past.latest["events"].get(point),
            "clock_offset_s": contact.clock_offset_s,
            "calibrated": past.latest["calibrations"].get(point),
            "drift_db": past.drift_db.get(point),
            "certificate_until": configured[point].certificate_until if point in configured else None,
        }
        if own is not None:
            row |= _from_heartbeats(own, contact, point in contacts)
        sends_heartbeats = contact.online is not None or own is not None
        row["state"] = _state(row, contact, sends_heartbeats, settings, now)
        if sends_heartbeats and row["last_contact"] is not None:
            is_new = past.earliest.get(point, now) > now - WINDOW
            row |= _gaps_of_a_day(beats[:0] if own is None else own, is_new, row["state"] == "silent", now)
        rows.append(row)
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=dtype) for name, dtype in _COLUMNS.items()}
    )


def unmeasured(beats: pd.DataFrame, start: float, end: float) -> Spans:
    """The time between two instants that one point's heartbeats do not vouch for."""
    ends = epoch_seconds(beats["time"])
    gaps = Spans.of([start], [end]) - Spans.of(ends - heartbeat_seconds(beats), ends, BRIDGE_S)
    long = gaps.ends - gaps.starts > BRIDGE_S
    return Spans(gaps.starts[long], gaps.ends[long])


def _from_heartbeats(beats: pd.DataFrame, contact: Contact, taken_here: bool) -> dict[str, Any]:
    last = beats.iloc[-1]
    found: dict[str, Any] = {"queue": None if pd.isna(last["queue"]) else round(min(last["queue"], 1e15))}
    live = beats["import_id"].isna()
    if not taken_here and live.any():
        # Another station of the same archive takes this point.
        found["last_contact"] = beats.loc[live, "received"].max()
    if pd.notna(meter := beats["meter_clock_s"].iloc[-5:].max()):
        found["clock_offset_s"] = meter + (contact.clock_offset_s or 0)
    # By arrival, since a fault bears the point's time and a measurement the meter's.
    arrived = beats.sort_values("received", kind="stable")
    faulty = arrived["fault"].notna().to_numpy()
    if faulty[-1]:
        run = arrived.iloc[len(faulty) - int(np.cumprod(faulty[::-1]).sum()) :]
        found |= {"fault": run["fault"].iloc[-1], "fault_since": run["time"].iloc[0]}
    return found


def _state(
    row: dict[str, Any], contact: Contact, sends_heartbeats: bool, settings: Settings, now: pd.Timestamp
) -> str:
    if row["last_contact"] is None:
        return "imported" if row["last_event"] or sends_heartbeats else "no data"
    alerts = settings.alerts
    patience_s = alerts.silent_minutes * 60 if sends_heartbeats else alerts.silent_events_hours * 3600
    if (now - row["last_contact"]).total_seconds() > patience_s:
        return "silent"
    if contact.online is False:
        return "offline"
    return "ok" if row.get("fault") in (None, CALIBRATION) else "fault"


def _gaps_of_a_day(beats: pd.DataFrame, is_new: bool, silent: bool, now: pd.Timestamp) -> dict[str, Any]:
    """Up to the last heartbeat, since the next is on its way; a silent point's last gap runs up to now."""
    start, end = (now - WINDOW).timestamp(), now.timestamp()
    if not beats.empty:
        times = epoch_seconds(beats["time"])
        # A point that was installed this morning had no gap last night.
        if is_new:
            start = times[0] - beats["seconds"].fillna(0).iloc[0]
        end = end if silent else times[-1]
    elif not silent:
        return {}
    gaps = unmeasured(beats, start, end)
    return {"gaps": len(gaps.starts), "gap_minutes": float((gaps.ends - gaps.starts).sum()) / 60}
