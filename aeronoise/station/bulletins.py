"""Which bulletins the schedule still owes."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from aeronoise.station.clock import sure_time
from noisecore.archive import Archive
from noisecore.periods import Calendar, Month
from noisecore.settings import Settings

# For the last events of the last night to arrive.
SETTLING = timedelta(hours=1)


def due_months(settings: Settings, archive: Archive, since: datetime, now: datetime) -> list[Month]:
    """Months with measurements and no bulletin issued after their end, back to the one due at `since`."""
    from aeronoise.office.documents.bulletin_store import BulletinStore

    calendar, snapshot, store = Calendar.of(settings), archive.snapshot(), BulletinStore(archive)
    month, last = latest_due_month(settings, since), latest_due_month(settings, now)
    due, sure = [], sure_time(settings, archive, now)
    while month <= last:
        start, end = calendar.bounds(month.first, month.last)
        issued = any(revision.issued >= end for revision in store.revisions(month))
        measured = any(snapshot.files(kind, start, end) for kind in ("events", "heartbeats"))
        if measured and end <= sure and not issued:
            due.append(month)
        month = month.shifted(1)
    return due


def latest_due_month(settings: Settings, now: datetime) -> Month:
    today = now.astimezone(ZoneInfo(settings.airport.timezone)).date()
    month = Month.of(today).shifted(-1)
    # A month's last night may end on the morning of the 1st.
    over = now >= Calendar.of(settings).bounds(month.first, month.last)[1] + SETTLING
    return month if over and today.day >= settings.schedule.bulletin_day else month.shifted(-1)
