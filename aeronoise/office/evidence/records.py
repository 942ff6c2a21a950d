"""The records behind a loud event or a breach of a flight rule. A table with no rows is missing evidence."""

from datetime import timedelta

import pandas as pd
import pyarrow.compute as pc

from aeronoise.office import overrides
from aeronoise.office.documents.notices.entries import ONE_FLIGHT, SAME_MOMENT, Entry
from aeronoise.office.importing.register import list_imports
from aeronoise.results.crossings import crossings
from aeronoise.results.flights import FlightArchive
from aeronoise.results.flyovers import flyovers
from aeronoise.results.history import history
from aeronoise.results.listings import published
from aeronoise.results.queries import Results
from noisecore.periods import ONE_DAY
from noisecore.vocabulary import flight_key
from processing.compliance.limits import limits_for
from processing.correlation.common.flights import mapped
from processing.flights.tracks.tracks import FlightTracks
from processing.statistics.places import aircraft_limits, points_and_limits
from processing.statistics.quality import judged_checks

Tables = dict[str, pd.DataFrame]

_WEATHER_WITHIN = timedelta(hours=3)
_INSTANT = timedelta(microseconds=1)


def events_at(results: Results, point: str, time: pd.Timestamp, within: timedelta) -> pd.DataFrame:
    """From that time on, by the point's own clock, or else by the corrected one."""
    day = results.calendar.date_of(time)
    for clock in ("time", "corrected_time"):
        then = (pc.field(clock) >= time) & (pc.field(clock) < time + within)
        # A neighbouring date may lie in a month that would have to be built.
        for span in ((day, day), (day - ONE_DAY, day + ONE_DAY)):
            if len(found := results.derived.table("events", *span, [point], where=then)):
                return found
    return found


def of_noise(results: Results, entry: Entry) -> Tables:
    point, time, snapshot = entry.place, pd.Timestamp(entry.stored_time), results.snapshot()
    event = events_at(results, point, time, _INSTANT)
    event = event[event["time"] == time]
    day = event["date"].iloc[0].date() if len(event) else results.calendar.date_of(pd.Timestamp(entry.time))
    found, stored_on = results.exceedances(day, day, [point]), results.calendar.date_of(time)
    decisions = overrides.history(results, stored_on, stored_on, [point])
    checks = snapshot.read("calibrations", None, None, [point])
    checks = pd.concat([checks[checks["time"] <= time].tail(1), checks[checks["time"] > time].head(1)])
    kept = history(snapshot, point, time, bands=True).seconds
    bands = kept.filter(like="hz_")
    (flyover,) = flyovers(results, event.to_dict("records")) if len(event) else [None]
    limits = limits_for(event, "lamax", results.settings)[["limit", "limit_name"]]
    return _with_sources(
        results,
        {
            "event": published(event.join(limits)).drop(columns="unchecked_conditions"),
            "event-raw": snapshot.versions("events", time, time + _INSTANT, [point]),
            "exceedance": published(found[found["time"] == time]),
            "history": kept.drop(columns=bands.columns),
            "spectra": kept[["time", *bands.columns]][bands.notna().any(axis=1)],
            **_of_flight(results, entry, flyover.track if flyover else None),
            "weather": _weather(results, entry, point),
            "calibrations": judged_checks(checks, results.settings.validity)
            .round({"drift": 4})
            .join(checks[["origin", "import_id"]]),
            "point": points_and_limits(results.settings, [point], day, day),
            "limits-by-type": aircraft_limits(results.settings, day, day),
            "decisions": decisions[(decisions["time"] - time).abs() <= SAME_MOMENT],
        },
    )


def of_breach(results: Results, entry: Entry) -> Tables:
    time = pd.Timestamp(entry.time)
    first, last = (results.calendar.date_of(time + side * ONE_FLIGHT) for side in (-1, 1))
    rows = crossings(results, first, last)
    own = (
        (rows["gate"] == entry.place)
        & _named(rows, entry.flight)
        & ((rows["time"] - time).abs() <= ONE_FLIGHT)
    )
    track = FlightArchive(results).find(entry.flight, time) if entry.flight else None
    tables = {
        "crossing": rows[own],
        **_of_flight(results, entry, track),
        "weather": _weather(results, entry, None),
    }
    return _with_sources(results, tables)


def _of_flight(results: Results, entry: Entry, track: FlightTracks | None) -> Tables:
    time, snapshot = pd.Timestamp(entry.time), results.snapshot()
    tracked = track if track and (track.flights["track"] == "tracked").all() else None
    names = [entry.flight, *(tracked.flights["callsign"].dropna() if tracked else ())]
    start, end = time - ONE_FLIGHT, time + ONE_FLIGHT
    log = results.movements(*map(results.calendar.date_of, (start, end)))
    log = log[_named(log, *names) & log["time"].between(start, end) & ~log["derived"].astype(bool)]
    # The log's and the tracks' own clocks may be hours out.
    lines = snapshot.versions("movements", time - ONE_DAY / 2, time + ONE_DAY / 2)
    if tracked:
        start, end = tracked.flights["start"].min(), tracked.flights["end"].max() + timedelta(seconds=1)
    positions = snapshot.versions("tracks", start, end)
    own = _named(positions, *names)
    return {
        "movement": published(log),
        "movement-raw": lines[_named(lines, *names)],
        "track": _positions(tracked),
        "track-raw": positions[own],
    }


def _positions(track: FlightTracks | None) -> pd.DataFrame:
    """One that is only assumed from a route is no evidence."""
    if track is None:
        return pd.DataFrame()
    times = pd.to_datetime(track.positions["seconds"], unit="s", utc=True).dt.round("ms")
    return track.positions[["lat", "lon", "height_m", "gap"]].assign(time=times).iloc[:, [4, 0, 1, 2, 3]]


def _named(rows: pd.DataFrame, *flights: str | None) -> "pd.Series[bool]":
    return mapped(rows["flight"], flight_key).isin([flight_key(flight) for flight in flights if flight])


def _weather(results: Results, entry: Entry, point: str | None) -> pd.DataFrame:
    rows = results.snapshot().versions("weather", entry.time - _WEATHER_WITHIN, entry.time + _WEATHER_WITHIN)
    return rows[rows["point"].isna() | (rows["point"] == point)]


def _with_sources(results: Results, tables: Tables) -> Tables:
    used = {name for rows in tables.values() if "import_id" in rows for name in rows["import_id"].dropna()}
    imports = list_imports(results.archive)
    return tables | {"imports": imports[imports["id"].isin(used)]}
