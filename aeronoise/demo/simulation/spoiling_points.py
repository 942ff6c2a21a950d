"""What goes wrong at a monitoring point, and with its files."""

import numpy as np
import pandas as pd

from aeronoise.demo.simulation.meter import TRIGGER_DB
from aeronoise.demo.simulation.spoiling_draft import HOUR, SECOND, Draft

_SELF_NOISE_DB = 18.0
_EARSHOT = 600 * SECOND


def bark_for_flyover(draft: Draft) -> None:
    """A louder bark or bang takes the place of a flyover's event. The aircraft flew all the same."""
    events = draft.tables["events"]
    lost = draft.some(events[(events["source"] == "aircraft") & (events["lamax"] < 85)], 2, 6)
    draft.drop("events", events["event"].isin(lost["event"]))
    lamax = np.maximum(lost["lamax"] + 5, draft.rng.uniform(80, 100, len(lost)))
    draft.add_noises("bark", lost.assign(lamax=lamax, duration=draft.rng.uniform(1, 3, len(lost))))


def bark_in_runup(draft: Draft) -> None:
    tests = draft.some(draft.tables["movements"].query("operation == 'runup'"), 1, 3)
    draft.add_noises(
        "bark",
        tests.assign(
            point="P3",
            time=tests["time"] + (tests["end"] - tests["time"]) * draft.rng.uniform(0.05, 0.2, len(tests)),
            lamax=draft.rng.uniform(80, 100, len(tests)),
            duration=draft.rng.uniform(1, 3, len(tests)),
        ),
    )


def failed_calibration(draft: Draft, sign: int) -> None:
    """The gain jumps between two checks, and is set right after one to three have failed."""
    point, checks = draft.point(), draft.tables["calibrations"]
    times = checks.loc[checks["point"] == point, "time"]
    first = int(draft.rng.integers(len(times)))
    start = (times.iloc[first] - draft.rng.uniform(1, 19) * HOUR).floor("10min")
    last = min(first + int(draft.rng.integers(3)), len(times) - 1)
    start, end = draft.noted(start, times.iloc[last])
    gain_db = sign * round(float(np.exp(draft.rng.uniform(0, np.log(12)))), 1)
    draft.notes.append(f"{gain_db:+} dB")
    read = {
        "events": ["lamax", "sel", "background"],
        "heartbeats": ["laeq", "l90"],
        "calibrations": ["measured"],
    }
    for kind, columns in read.items():
        # The last check itself is wrong, but the heartbeat that starts with it is not.
        until = end + SECOND if kind == "calibrations" else end
        rows, wrong = draft.tables[kind], draft.within(kind, start, until, point)
        rows.loc[wrong, columns] = (rows.loc[wrong, columns] + gain_db).round(1)
    draft.drop("events", draft.tables["events"]["lamax"] < TRIGGER_DB)


def expired_certificate(draft: Draft) -> None:
    line = f'\nid = "{draft.point()}"\n'
    until = (draft.start + int(draft.rng.choice([-400, -30, 1, 3])) * 24 * HOUR).date()
    draft.notes.append(f"until {until}")
    draft.config = draft.config.replace(
        line, f'{line}certificate = "simulated"\ncertificate_until = {until}\n'
    )


def deaf_meter(draft: Draft, heartbeats: bool) -> None:
    """The microphone is dead. Heartbeats go on with the meter's own noise, if the point sends any."""
    point, (start, end) = draft.point(), draft.span(6, 120)
    for kind in ("events", "calibrations"):
        draft.drop(kind, draft.within(kind, start, end, point))
    beats = draft.tables["heartbeats"]
    beats.loc[draft.within("heartbeats", start, end, point), ["laeq", "l90"]] = _SELF_NOISE_DB
    if not heartbeats:
        draft.drop("heartbeats", beats["point"] == point)


def outage(draft: Draft, declared: bool, flightless: bool) -> None:
    point = draft.point()
    start, end = _flightless_span(draft) if flightless else draft.span(1, 48)
    for kind in ("events", "heartbeats", "calibrations"):
        draft.drop(kind, draft.within(kind, start, end, point))
    if declared:
        draft.add(
            "outages", pd.DataFrame({"point": [point], "time": start, "end": end, "reason": "power cut"})
        )


def _flightless_span(draft: Draft) -> tuple[pd.Timestamp, pd.Timestamp]:
    """One of the five longest lulls, less the time in which an aircraft at either end may be heard."""
    movements = draft.simulation.records["movements"]
    quiet_from = movements["end"].fillna(movements["time"]).cummax().shift()
    lull = (movements["time"] - quiet_from).nlargest(5).sample(1, random_state=draft.rng).index[0]
    start = (quiet_from[lull] + _EARSHOT).ceil("min")
    return draft.noted(start, max((movements["time"][lull] - _EARSHOT).floor("min"), start + 60 * SECOND))


def no_heartbeats(draft: Draft) -> None:
    draft.tables["heartbeats"] = draft.tables["heartbeats"].head(0)


def lamax_only(draft: Draft) -> None:
    point = draft.point() if draft.rng.random() < 0.5 else None
    bare = draft.within("events", *draft.all_or_some_dates(), point)
    draft.tables["events"].loc[bare, ["sel", "duration", "background"]] = np.nan


def runups_without_duration(draft: Draft) -> None:
    events = draft.tables["events"]
    events.loc[events["source"] == "runup", ["sel", "duration"]] = np.nan


def impossible_sel(draft: Draft) -> None:
    events = draft.tables["events"]
    wrong = draft.some(events[(events["source"] == "aircraft") & events["sel"].notna()], 1, 4)
    events.loc[wrong.index, "sel"] = (wrong["sel"] + draft.rng.uniform(15, 45, len(wrong))).round(1)


def clock_off(draft: Draft, all_points: bool, hours: bool) -> None:
    """The times of events and heartbeats are off, throughout or from some moment on."""
    point = None if all_points else draft.point()
    start = draft.start
    if draft.rng.random() < 0.4:
        start = (start + draft.rng.uniform(0, 0.8) * (draft.end - start)).floor("10min")
    seconds = 3600 * draft.rng.choice([1, 3]) if hours else draft.rng.integers(90, 1200)
    offset_s = int(seconds * draft.rng.choice([-1, 1]))
    draft.notes.append(f"{offset_s:+} s from {start:%m-%d %H:%M} UTC")
    for kind in ("events", "heartbeats"):
        draft.tables[kind].loc[draft.within(kind, start, draft.end, point), "time"] += offset_s * SECOND


def partial_weather(draft: Draft) -> None:
    """For some dates there are no reports, or they hold the temperature and little else."""
    partial = draft.within("weather", *draft.all_or_some_dates())
    lost = ["wind_ms", "wind_direction", "precipitation", "humidity"][: draft.rng.integers(5)]
    if lost:
        draft.tables["weather"].loc[partial, lost] = None
    else:
        draft.drop("weather", partial)
    draft.notes.append(f"no {', '.join(lost) or 'reports'}")


def exported_twice(draft: Draft) -> None:
    point = draft.point() if draft.rng.random() < 0.5 else None
    again = draft.tables["events"][draft.within("events", *draft.all_or_some_dates(), point)]
    draft.later.append(("events", again.assign(time=again["time"] + SECOND)))
