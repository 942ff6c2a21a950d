"""The station's health for Prometheus."""

from collections.abc import Iterator

import pandas as pd
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily

from aeronoise.station.health.status import Status

_OF_POINTS = {
    "last_contact": ("last_contact_timestamp_seconds", "When the point was last heard from"),
    "last_event": ("last_event_timestamp_seconds", "Time of its latest event"),
    "gap_minutes": ("gap_seconds", "Time not measured in the last 24 hours"),
    "clock_offset_s": ("clock_offset_seconds", "How far its clock is ahead"),
    "queue": ("queue_records", "Records waiting at the point"),
    "drift_db": ("calibration_drift_db", "Its error at the last sensitivity check"),
}


class _Health:
    def __init__(self, status: Status) -> None:
        self._status = status

    def collect(self) -> Iterator[GaugeMetricFamily]:
        status, points = self._status, self._status.points
        for name, meaning, value in (
            ("station_up", "Whether the station is running", status.running),
            ("broker_connected", "Whether it is connected to its broker", status.station.connected),
            ("spool_messages", "Messages not yet in the archive", status.station.spool),
            ("refused_records", "Sent records and imported rows that were refused", status.refused),
            ("conflicting_records", "Records with differing versions", status.conflicts),
            ("problems", "Problems that `status` lists, without those of processing", len(status.problems)),
        ):
            yield GaugeMetricFamily(f"aeronoise_{name}", meaning, value=float(value))
        yield _family("records", "Rows in the archive", "kind", dict(status.records))
        failing = {name: float(name in status.failed_jobs) for name in status.station.jobs}
        yield _family("job_failing", "Whether a scheduled job's last run failed", "job_name", failing)
        live = points[points["state"] != "imported"]
        up = dict(zip(live["point"], (live["state"] == "ok").astype(float), strict=True))
        yield _family("point_up", "Whether the point is in contact and measuring", "point", up)
        for column, (name, meaning) in _OF_POINTS.items():
            known = points.set_index("point")[column].dropna()
            scale = 60 if column == "gap_minutes" else 1
            values = {
                str(p): v.timestamp() if isinstance(v, pd.Timestamp) else v * scale for p, v in known.items()
            }
            yield _family(f"point_{name}", meaning, "point", values)


def _family(name: str, meaning: str, label: str, values: dict[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"aeronoise_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def exposition(status: Status) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Health(status))
    return generate_latest(registry)
