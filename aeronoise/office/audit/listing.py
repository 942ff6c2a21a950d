"""Reading the audit trail."""

from datetime import date

import pandas as pd

from aeronoise.office.audit.entries import Kind
from noisecore.archive import Archive
from noisecore.archive.trail import entries_in, file_names
from noisecore.periods import ONE_DAY

COLUMNS = ["time", "user", "via", "address", "kind", "action", "subject", "detail"]
DAMAGED = "trail.damaged"


def listing(
    archive: Archive,
    timezone: str,
    first: date | None = None,
    last: date | None = None,
    user: str | None = None,
    kind: Kind | None = None,
    action: str | None = None,
    subject: str | None = None,
) -> pd.DataFrame:
    """Entries by time, on these dates of the airport's clock. `action` is a beginning, `subject` any part.

    A file that cannot be read stands as one row of its own, whatever is asked for: it may have held that.
    """
    since = f"{first - ONE_DAY:%Y-%m}" if first else "0000"
    until = f"{last + ONE_DAY:%Y-%m}" if last else "9999"
    entries: list[dict[str, str]] = []
    for name, month in file_names(archive.store).items():
        if since <= month <= until:
            held = entries_in(archive.store, name)
            gap = {"time": f"{month}-01T00:00:00+00:00", "action": DAMAGED, "subject": name}
            entries += [gap] if held is None else held
    rows = pd.DataFrame(entries, columns=COLUMNS, dtype="str").fillna("")
    rows["time"] = pd.to_datetime(rows["time"], utc=True, format="ISO8601").dt.as_unit("us")
    days = rows["time"].dt.tz_convert(timezone).dt.tz_localize(None).dt.normalize()
    wanted = days.between(pd.Timestamp(first or date.min), pd.Timestamp(last or date.max))
    if user:
        wanted &= rows["user"] == user
    if kind:
        wanted &= rows["kind"] == kind.value
    if action:
        wanted &= rows["action"].str.startswith(action)
    if subject:
        wanted &= rows["subject"].str.contains(subject, case=False, regex=False)
    shown: pd.DataFrame = rows[wanted | (rows["action"] == DAMAGED)]
    return shown.sort_values("time", kind="stable", ignore_index=True)
