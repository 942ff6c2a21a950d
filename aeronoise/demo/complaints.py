"""A few anonymous complaints, chosen so that the desk has each kind of answer to give."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from aeronoise.demo.simulation import Simulation
from noisecore.periods import Calendar
from noisecore.records.complaints import INTAKE
from noisecore.records.tables import conform
from noisecore.settings import Settings

_REPORTED_AFTER = pd.Timedelta(hours=3)
# About 100 m from the monitoring point.
_ASIDE_DEG = 0.001


def simulated_complaints(simulation: Simulation, settings: Settings) -> pd.DataFrame:
    rows = []
    for subject, heard in _occasions(simulation, settings):
        for point_id, time in zip(heard["point"], heard["time"], strict=True):
            point = settings.point(point_id)
            if point and point.lat and point.lon:
                rows.append(
                    {
                        "time": time.floor("min"),
                        "reported": min(time + _REPORTED_AFTER, pd.Timestamp.now("UTC")).floor("min"),
                        "lat": round(point.lat + _ASIDE_DEG, 5),
                        "lon": point.lon,
                        "address": point.name,
                        "subject": subject,
                        "text": "Смоделированное обращение / A simulated complaint",
                    }
                )
    return conform(INTAKE, pd.DataFrame(rows))


def _occasions(simulation: Simulation, settings: Settings) -> Iterator[tuple[str, Any]]:
    events = simulation.truth.assign(lamax=simulation.records["events"]["lamax"])
    events = events.join(Calendar.of(settings).label(events["time"])).sort_values("lamax", ascending=False)
    flyovers, at_night = events["source"] == "aircraft", events["period"] == "night"
    yield "Ночной пролёт / A flyover at night", events[flyovers & at_night].drop_duplicates("point").head(3)
    by_day = events[flyovers & ~at_night]
    yield "Низкий пролёт / A low flyover", by_day.iloc[:: max(len(by_day) // 2, 1)].head(2)
    yield "Гул двигателей / Engines running", events[events["source"] == "runup"].head(1)
    # Far from any flyover at that point, so that the street is all there is to find.
    street = pd.merge_asof(
        events[events["source"] == "other"].sort_values("time"),
        events.loc[events["source"] != "other", ["point", "time", "source"]].sort_values("time"),
        on="time",
        by="point",
        direction="nearest",
        tolerance=pd.Timedelta(minutes=20),
    )
    yield "Громкий шум / A loud noise", street[street["source_y"].isna()].nlargest(1, "lamax")
    outage = simulation.records["outages"]
    yield "Шум самолётов / Aircraft noise", outage.assign(time=outage["time"] + pd.Timedelta(hours=1))
