"""An operator's decisions and outages. They are raw records, so they outlive reprocessing."""

import json
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from aeronoise.office import audit
from aeronoise.office.importing import import_files
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.records.flights import OVERRIDES
from noisecore.records.tables import conform, refusals
from processing.correlation.common.flights import LINK_S, link
from processing.correlation.decisions import in_force

_ORIGIN = "operator"
_SUGGESTED_WITHIN = pd.Timedelta(hours=12)
_KNOWN_WITHIN = pd.Timedelta(days=45)
_MOMENT = pd.Timedelta(1, "us")


def decide(
    results: Results,
    point: str,
    time: datetime,
    action: str,
    reason: str,
    by: str,
    flight: str | None = None,
    source: str | None = None,
) -> str | None:
    """Reassign an event to a flight or a source, exclude it, or undo that. Returns a warning, if any.

    `time` needs a zone, and may leave out the fraction of a second.
    """
    flight = (flight or "").strip() or None
    _check_target(action, flight, source)
    if time.tzinfo is None:
        raise UsageError(msg("the time of the event needs a time zone"))
    moment = pd.Timestamp(time).tz_convert("UTC")
    earlier = results.snapshot().read("overrides", moment, moment + _MOMENT, [point])
    # A decision whose event has been withdrawn can still be undone.
    if action != "undo" or earlier.empty:
        moment = _event_time(results, point, moment)
        earlier = results.snapshot().read("overrides", moment, moment + _MOMENT, [point])
    if action == "undo" and in_force(earlier).empty:
        raise UsageError(
            msg(
                "no decision is in force on the event of {point} at {time}",
                point=point,
                time=_shown(results, moment),
            )
        )
    # The new decision must be the latest even if this machine's clock was set back.
    decided = max([pd.Timestamp.now("UTC"), *(earlier["decided"] + _MOMENT)])
    fields = {"point": point, "time": moment, "decided": decided, "action": action, "source": source}
    row = conform(
        OVERRIDES, pd.DataFrame([fields | {"flight": flight, "reason": reason.strip(), "by": by.strip()}])
    )
    for problem in refusals(OVERRIDES, row, decided):
        raise UsageError(msg("the decision is not recorded: {problem}", problem=problem))
    results.archive.append(OVERRIDES.name, row, _ORIGIN)
    audit.record(results.archive, f"event.{action}", f"{point} {_shown(results, moment)}")
    if flight and not _is_known(results, row):
        return msg(
            "{flight} has no movement or track within {minutes} minutes; check its number",
            flight=flight,
            minutes=f"{LINK_S / 60:.0f}",
        )
    return None


def declare_outage(results: Results, point: str, start: datetime, end: datetime, reason: str, by: str) -> str:
    """It is stored as an import, so that it can be withdrawn. Returns that import's id."""
    if start.tzinfo is None or end.tzinfo is None:
        raise UsageError(msg("the times of the outage need a time zone"))
    if end <= start:
        raise UsageError(msg("the outage must end after it starts"))
    if not reason.strip() or not by.strip():
        raise UsageError(msg("say why the point was out, and who declares it"))
    around = pd.Timestamp(start) - _KNOWN_WITHIN, pd.Timestamp(end) + _KNOWN_WITHIN
    if not results.settings.point(point) and all(
        results.snapshot().read(kind, *around, [point]).empty for kind in ("events", "heartbeats")
    ):
        raise UsageError(
            msg(
                'there is no point "{point}" in the configuration or in the records of that time', point=point
            )
        )
    span = {"time": start.isoformat(), "end": end.isoformat()}
    row = {"point": point, **span, "reason": " ".join(reason.split())}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "outage.json"
        path.write_text(json.dumps([row]), encoding="utf-8")
        name = f"declared by {by.strip()}"
        report = import_files(results.settings, results.archive, "outages", [path], names={path: name})
    if not report.ok:
        raise UsageError(
            msg(
                "the outage is not recorded: {problem}",
                problem=report.files[0].error or "; ".join(report.examples),
            )
        )
    return report.id


def history(
    results: Results, first: date | None = None, last: date | None = None, points: Sequence[str] | None = ()
) -> pd.DataFrame:
    """Every decision on the events of some dates, oldest first; `in_force` marks those that hold."""
    decisions = results.records(OVERRIDES.name, first, last, points)[OVERRIDES.names]
    decisions = decisions.sort_values("decided", kind="stable", ignore_index=True)
    return decisions.assign(in_force=decisions.index.isin(in_force(decisions).index))


def _check_target(action: str, flight: str | None, source: str | None) -> None:
    if action == "reassign" and not (flight or source):
        raise UsageError(msg("say what the event is reassigned to: a flight, or a source"))
    if action == "reassign" and flight and source == "other":
        raise UsageError(msg('a noise of source "other" has no flight; give one or the other'))
    if action != "reassign" and (flight or source):
        raise UsageError(msg("a flight or a source goes only with reassign"))


def _event_time(results: Results, point: str, moment: pd.Timestamp) -> pd.Timestamp:
    around = results.snapshot().read(
        "events", moment - _SUGGESTED_WITHIN, moment + _SUGGESTED_WITHIN, [point]
    )
    times = around["time"]
    for same in (times == moment, times.dt.floor("s") == moment):
        if same.sum() == 1:
            found: pd.Timestamp = times[same].iloc[0]
            return found
    nearest = times.iloc[np.argsort((times - moment).abs().to_numpy())[:3]].sort_values()
    listed = ", ".join(_shown(results, time) for time in nearest)
    mend = (
        msg("the nearest are at {times}", times=listed)
        if listed
        else msg("`aeronoise events` lists the points and times")
    )
    raise UsageError(
        msg(
            'point "{point}" has no event at {time}; {advice}',
            point=point,
            time=_shown(results, moment),
            advice=mend,
        )
    )


def _is_known(results: Results, decision: pd.DataFrame) -> bool:
    moment, snapshot = decision["time"].iloc[0], results.snapshot()
    reach = pd.Timedelta(seconds=LINK_S)
    logged = snapshot.read("movements", moment - _SUGGESTED_WITHIN, moment + reach)
    tracked = snapshot.read("tracks", moment - reach, moment + reach).dropna(subset="flight")
    flights = pd.concat([logged, tracked], ignore_index=True)
    return bool(link(decision["flight"], epoch_seconds(decision["time"]), flights)[0] >= 0)


def _shown(results: Results, moment: pd.Timestamp) -> str:
    return moment.tz_convert(results.calendar.timezone).isoformat()
