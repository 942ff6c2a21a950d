"""How long clips are kept, and the notices and complaints that hold them for longer."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.complaints.handling import ComplaintHandler
from aeronoise.office.complaints.keys import PersonalKeyError
from aeronoise.office.complaints.register import anonymous
from aeronoise.office.importing.register import withdraw_import
from aeronoise.results.queries import Results
from noisecore.archive import Archive
from noisecore.archive.clips import ClipStore, StoredClip
from noisecore.archive.log import read_sealed, seal, unique_name
from noisecore.archive.upkeep import Withdrawal
from noisecore.periods import ONE_DAY, Month
from noisecore.records.tables import TIME

NOTICES = "clips/notices"

Hold = tuple[str, pd.Timestamp, pd.Timestamp, str]
_COLUMNS = {"point": "str", "start": TIME, "end": TIME, "held_by": "str", "expires": TIME}


def hold_for_notices(results: Results, month: Month, violations: pd.DataFrame) -> None:
    """Note which events a month's notices name, by point and stored_time, also for clips yet to come.

    A later run only adds to them, since the earlier letter may have gone out.
    """
    store = results.archive.store
    if violations.empty or not (results.settings.clips.enabled or store.list("clips")):
        return
    known = {(point, time) for point, time, _, _ in _notice_holds(results, f"{NOTICES}/{month}")}
    named = set(zip(violations["point"], violations["stored_time"], strict=True)) - known
    if named:
        events = [[point, time.isoformat()] for point, time in sorted(named)]
        store.write(f"{NOTICES}/{month}/{unique_name()}.json", seal({"events": events}))


def hand_out(archive: Archive, clip: StoredClip) -> bytes:
    """A microphone hears people, so this is a reading for the audit trail."""
    content = ClipStore(archive.store).read(clip)
    subject = f"{clip.point} {clip.start.isoformat(timespec='seconds')}"
    audit.record(archive, "clip.play", subject, kind=audit.Kind.READING)
    return content


def listing(results: Results) -> pd.DataFrame:
    """Every clip: point, start, end, held_by and expires."""
    return _with_terms(results, ClipStore(results.archive.store).all())


def expire(results: Results, dry_run: bool = False, now: datetime | None = None) -> pd.DataFrame:
    """Delete the clips whose term has ended, and return them. Those that are held go into later backups."""
    store = ClipStore(results.archive.store)
    clips = store.all()
    terms = _with_terms(results, clips)
    ended = terms["expires"] <= pd.Timestamp(now or pd.Timestamp.now("UTC"))
    for clip, over, held in zip(() if dry_run else clips, ended, terms["held_by"].notna(), strict=False):
        if over:
            store.delete(clip)
        else:
            store.set_held(clip, held)
    return terms[ended].reset_index(drop=True)


def delete(
    results: Results, point: str, start: pd.Timestamp, end: pd.Timestamp, dry_run: bool
) -> pd.DataFrame:
    """Delete a point's clips that touch a span, held or not, and return them."""
    store = ClipStore(results.archive.store)
    clips = [clip for clip in store.all() if clip.point == point and clip.start <= end and clip.end >= start]
    terms = _with_terms(results, clips)
    for clip in () if dry_run else clips:
        store.delete(clip)
    if clips and not dry_run:
        span = f"{point} {start.isoformat()} {end.isoformat()}"
        audit.record(results.archive, "clip.delete", span, detail=f"clips={len(clips)}")
    return terms


def withdraw_with_clips(results: Results, import_id: str) -> tuple[Withdrawal, int, int]:
    """Withdraw an import. Also returns how many clips went with its events, and how many stay held."""
    archive, store = results.archive, ClipStore(results.archive.store)
    own = _of_events(results, store.all(), import_id)
    # Before, since a complaint holds a clip through its event.
    held = dict(zip(own, _with_terms(results, own)["held_by"].notna(), strict=True))
    withdrawal = withdraw_import(archive, import_id)
    orphans = set(own) - set(_of_events(results, own))
    for clip in (gone := [clip for clip in orphans if not held[clip]]):
        store.delete(clip)
    return withdrawal, len(gone), len(orphans) - len(gone)


def _of_events(results: Results, clips: list[StoredClip], import_id: str | None = None) -> list[StoredClip]:
    """The clips that hold the maximum of an event: of any, or of one import's."""
    if not clips:
        return []
    start, end = min(clip.start for clip in clips), max(clip.end for clip in clips)
    events = results.archive.snapshot().versions("events", start, end + timedelta(seconds=1))
    events = events[events["import_id"] == import_id] if import_id else events
    times = {point: own["time"] for point, own in events.groupby("point")}
    return [
        clip
        for clip in clips
        if clip.point in times and times[clip.point].between(clip.start, clip.end).any()
    ]


def _with_terms(results: Results, clips: list[StoredClip]) -> pd.DataFrame:
    rows = [(clip.point, clip.start, clip.end, None, clip.end) for clip in clips]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    if table.empty:
        return table
    holders: list[dict[str, None]] = [{} for _ in clips]
    by_point = dict(list(table.groupby("point")))
    for point, start, end, holder in (*_notice_holds(results, NOTICES), *_complaint_holds(results, table)):
        if (own := by_point.get(point)) is not None:
            for index in own.index[(own["start"] <= end) & (own["end"] >= start)]:
                holders[index][holder] = None
    table["held_by"] = pd.array([", ".join(each) or None for each in holders], dtype="str")
    rules = results.settings.clips
    days = table["held_by"].notna().map({False: rules.keep_days, True: max(rules.keep_days, rules.hold_days)})
    return table.assign(expires=table["end"] + pd.to_timedelta(days, unit="D")).astype(_COLUMNS)


def _notice_holds(results: Results, folder: str) -> Iterator[Hold]:
    store = results.archive.store
    for name in store.list(folder):
        for point, time in read_sealed(store, name)["events"]:
            yield point, pd.Timestamp(time), pd.Timestamp(time), f"notice {name.split('/')[2]}"


def _complaint_holds(results: Results, clips: pd.DataFrame) -> Iterator[Hold]:
    """The window at each point that a check consults, also by the point's own clock where that was off."""
    results = results.frozen()
    calendar = results.calendar
    first, last = (
        calendar.date_of(clips["start"].min()) - ONE_DAY,
        calendar.date_of(clips["end"].max()) + ONE_DAY,
    )
    try:
        questions = ComplaintHandler(results).questions(first, last)
    except PersonalKeyError:
        # With the addresses and their windows unread, any clip near a complaint's time may be evidence.
        kept = anonymous(results, first, last).query("not erased")
        for number, time in zip(kept["id"], kept["time"], strict=True):
            yield from ((point, time - ONE_DAY, time + ONE_DAY, number) for point in clips["point"].unique())
        return
    for number, question in questions.items():
        points, day = list(question.points(results.settings)), calendar.date_of(question.at)
        near = (clips["start"] - question.at).abs() < timedelta(days=2)
        if not (near & clips["point"].isin(points)).any():
            continue
        yield from ((point, *question.span, number) for point in points)
        events = results.derived.table(
            "events", day - ONE_DAY, day + ONE_DAY, points, ["point", "time", "corrected_time"]
        )
        for point, time, _ in events[events["corrected_time"].between(*question.span)].to_numpy():
            yield point, time, time, number
