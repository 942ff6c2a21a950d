"""Events of one minute keep the keys that the archive gave them, whichever of them a later export holds."""

import itertools

import pandas as pd

from ingest.files.tables.same_minute import FIGURES, STEP
from noisecore.archive import Archive

_SECOND = pd.Timedelta(seconds=1)


def keyed_as_stored(rows: pd.DataFrame, archive: Archive) -> pd.DataFrame:
    new = _to_the_minute(rows.reset_index(drop=True))
    if len(new) * 2 <= len(rows):
        return rows
    old = _to_the_minute(
        archive.snapshot().read("events", new["minute"].min(), new["minute"].max() + _SECOND)
    )
    both = pd.concat([new, old])
    shared = both.loc[both["time"] != both["minute"], ["point", "minute"]].drop_duplicates()
    stored = dict(list(old.merge(shared).groupby(["point", "minute"])))
    times = rows["time"].reset_index(drop=True)
    for key, group in new.reset_index(names="row").merge(shared).groupby(["point", "minute"]):
        if key in stored:
            times[group["row"].to_numpy()] = group["time"].map(_places(group, stored[key])).array
    return rows.assign(time=times.array)


def _to_the_minute(events: pd.DataFrame) -> pd.DataFrame:
    table = events[["point", "time", *FIGURES["events"]]].assign(minute=events["time"].dt.floor("min"))
    return table[table["time"] - table["minute"] < _SECOND]


def _places(new: pd.DataFrame, old: pd.DataFrame) -> dict[pd.Timestamp, pd.Timestamp]:
    """For each time of the file, the one to store. A file as full as the archive corrects what it lacks."""
    new = new.drop_duplicates("time").sort_values("time")
    places: dict[pd.Timestamp, pd.Timestamp] = {}
    for figures in (FIGURES["events"], ["lamax"]):
        for time, stored in new.merge(old, on=figures)[["time_x", "time_y"]].itertuples(index=False):
            if time not in places and stored not in places.values():
                places[time] = stored
    taken = {*places.values(), *(old["time"] if len(new) < len(old) else ())}
    free = (time for step in itertools.count() if (time := new["minute"].iloc[0] + step * STEP) not in taken)
    return {time: places.get(time) or next(free) for time in new["time"]}
