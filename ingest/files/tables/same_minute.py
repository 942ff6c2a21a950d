"""Different records of one file that share a key because their times have no seconds.

They are set a millisecond apart, the loudest first. That changes no figure, and gives each a key of its own.
"""

import pandas as pd

STEP = pd.Timedelta(milliseconds=1)
# By kind: what records share besides the time, and what tells them apart.
_SHARED = {"events": "point", "complaints": "reference"}
FIGURES = {"events": ["lamax", "sel", "duration"], "complaints": ["name", "contact", "address", "text"]}


class SameMinute:
    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._earlier: list[pd.DataFrame] = []

    def set_apart(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self._kind not in _SHARED or rows.empty:
            return rows
        key, figures = [_SHARED[self._kind], "time"], FIGURES[self._kind]
        coarse = (rows["time"] == rows["time"].dt.floor("min")).to_numpy()
        # Where times have seconds, the same second is the same noise, corrected.
        if coarse.mean() <= 0.5:
            return rows
        own = rows[key + figures].reset_index(drop=True)[coarse].dropna(subset=key)
        earlier = [each[each["time"].isin(own["time"])] for each in self._earlier]
        self._earlier.append(own)
        different = pd.concat([*earlier, own.sort_values(figures, ascending=False)]).drop_duplicates()
        places = different.assign(place=different.groupby(key).cumcount())
        place = pd.Series(0, pd.RangeIndex(len(rows)))
        place[own.index] = own.merge(places, how="left", on=key + figures)["place"].to_numpy()
        return rows.assign(time=(rows["time"] + place.to_numpy() * STEP).astype(rows["time"].dtype))
