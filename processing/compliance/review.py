"""The doubts that somebody can settle, as cases: those first on which a notice or a verdict hangs."""

import shlex
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from noisecore.decibels import energy, exceeds
from noisecore.language import msg
from noisecore.periods import ONE_DAY, epoch_seconds
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.compliance.limits import limits_for
from processing.compliance.standing import Standing, of_levels
from processing.compliance.verdicts import with_open_questions
from processing.doubts import (
    BAD_WEATHER,
    MISREADING,
    UNLIKE_ITS_SOURCE,
    Doubt,
    codes,
    has,
    in_words,
    marked,
    union,
)
from processing.levels.sums import PERIOD_KEY
from processing.validity.uptime import BLINK_S


class Stake(StrEnum):
    """What hangs on a case, the weightiest first."""

    notice = "notice"
    verdict = "verdict"
    level = "level"


class Kind(StrEnum):
    # Spans, in the order in which an event with several causes is given to one.
    calibration = "calibration"
    certificate = "certificate"
    clock = "clock"
    flight_data = "flight_data"
    timetable = "timetable"
    weather = "weather"
    silence = "silence"
    # Events.
    flight = "flight"
    source = "source"
    record = "record"
    period = "period"


OF_EVENTS = (Kind.flight, Kind.source, Kind.record, Kind.period)
EVENT_COLUMNS = [
    *(*PERIOD_KEY, "time", "corrected_time", "lamax", "lamax_high", "exposure", "exposure_high", "source"),
    *("flight", "runner_up", "matched_by", "doubts", "sure", "designator", "group", "known_type"),
    "operation",
]
COLUMNS = [
    *("stake", "kind", "point", "date", "period", "time", "end", "events", "flights_missed", "event_point"),
    *("event_time", "lamax", "limit", "flight", "runner_up", "reason_codes", "reason", "settle", "doubts"),
]

_SPAN_CAUSES = {
    Kind.calibration: MISREADING,
    Kind.certificate: Doubt.certificate,
    Kind.clock: Doubt.clock,
    Kind.flight_data: Doubt.provisional,
    Kind.timetable: Doubt.imprecise_log,
    Kind.weather: Doubt.no_weather,
}
_OF_THE_AIRPORT = (Kind.flight_data, Kind.timetable, Kind.weather)
_OF_THE_CONDITIONS = (Kind.calibration, Kind.certificate, Kind.weather)
_PAST_MENDING = BAD_WEATHER | Doubt.background
_OF_THE_SOURCE = Doubt.may_be_aircraft | UNLIKE_ITS_SOURCE
_NOT_IN_THE_LOG = Doubt.may_be_aircraft | Doubt.unidentified
_RANK = {stake.value: rank for rank, stake in enumerate(Stake)}
_SECOND = pd.Timedelta(seconds=1)

_SETTLED_BY = {
    Kind.calibration: msg(
        "check the meter and `aeronoise import calibrations FILE`; if it did misread, `aeronoise "
        "outage {outage} --reason TEXT`"
    ),
    Kind.certificate: msg(
        "have the meter verified, and set the point's certificate_until in the configuration"
    ),
    Kind.clock: msg(
        "set the clock right (`aeronoise findings` says by how much), withdraw the file whose times "
        "are wrong, and import it with the right ones"
    ),
    Kind.flight_data: msg(
        "`aeronoise import movements FILE` or `aeronoise import tracks FILE` for this time"
    ),
    Kind.timetable: msg(
        "`aeronoise import movements FILE` with the actual times, or `aeronoise import tracks FILE`"
    ),
    Kind.weather: msg("`aeronoise import weather FILE` for this time"),
    Kind.silence: msg(
        "`aeronoise import events FILE` if the meter has them; else `aeronoise outage {outage} --reason TEXT`"
    ),
    Kind.flight: msg("`aeronoise override reassign {event} --flight {flight} --reason TEXT`"),
    Kind.source: msg(
        "`aeronoise override reassign {event} --source other --reason TEXT`, or with {aircraft}"
    ),
    Kind.record: msg(
        "`aeronoise import events FILE` with the right values, or `aeronoise override exclude {event} "
        "--reason TEXT`"
    ),
    Kind.period: msg(
        "from the loudest down, `aeronoise override reassign {event} --source other --reason TEXT`, "
        "or with {aircraft}"
    ),
}


def review(
    events: pd.DataFrame,
    account: pd.DataFrame,
    exceedances: pd.DataFrame,
    gaps: pd.DataFrame,
    settings: Settings,
) -> pd.DataFrame:
    """A row for each case. `events` are those that may be an aircraft's and are not confirmed.

    A case of many events names its loudest undecided one as `event_point` and `event_time`.
    """
    days = with_open_questions(account, exceedances, settings)
    days = days.assign(astride=of_levels(days) == Standing.astride)
    events = _with_stakes(events, days, gaps, settings)
    spanned = events["kind"].isin(_SPAN_CAUSES)
    alone = ~spanned & (events["stake"] != Stake.level) & events["loud"]
    single = events.assign(
        event_point=events["point"],
        event_time=events["time"],
        time=events["corrected_time"],
        end=events["corrected_time"],
        events=1,
    )[alone]
    folded = [
        pd.DataFrame(_spans(events[spanned])),
        _silences(gaps, days),
        pd.DataFrame(_periods(events[~spanned & ~events["sure"] & events["astride"]], days)),
    ]
    parts = [part for part in (single, *folded) if len(part)]
    table = pd.concat(parts or [pd.DataFrame()], ignore_index=True).reindex(columns=COLUMNS)
    table = table.fillna({"events": 0, "flights_missed": 0}).astype(
        dict.fromkeys(("stake", "kind", "point", "period", "event_point", "flight", "runner_up"), "str")
        | dict.fromkeys(("events", "flights_missed", "doubts"), "int64")
        | {"lamax": "float64", "limit": "float64", "date": "datetime64[us]"}
    )
    table = table.assign(
        **{
            name: pd.to_datetime(table[name], utc=True).dt.as_unit("us")
            for name in ("time", "end", "event_time")
        }
    )
    order = pd.DataFrame(
        {
            "stake": table["stake"].map(_RANK),
            "size": -(table["events"] + table["flights_missed"]),
            "excess": table["limit"] - table["lamax"],
            "time": table["time"],
            "point": table["point"],
        }
    )
    table = table.loc[order.sort_values(list(order.columns)).index].reset_index(drop=True)
    return table.assign(
        reason_codes=codes(table["doubts"]),
        reason=in_words(table["doubts"]),
        settle=pd.array(_settled_by(table, settings.airport.timezone), dtype="str"),
    )


def outage_of(time: pd.Timestamp, end: pd.Timestamp, kind: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The outage that settles a case: between the events that bound a silence, or around those in doubt."""
    if kind == Kind.silence:
        return time.floor("s") + _SECOND, end.floor("s")
    return time.floor("s"), end.floor("s") + _SECOND


def _with_stakes(
    events: pd.DataFrame, days: pd.DataFrame, gaps: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """The events that are still open, each with the `kind` of its case and its own `stake`."""
    harmless = 0 if settings.validity.missing_weather_invalidates else Doubt.no_weather.value
    events = events.merge(days[[*PERIOD_KEY, "astride", "valid_measurement"]], on=PERIOD_KEY)
    doubts = events["doubts"].to_numpy(dtype=np.int64) & ~harmless
    holes = gaps[gaps["point"].isna()]
    unlisted = Spans.of(epoch_seconds(holes["time"]), epoch_seconds(holes["end"]))
    in_a_hole = unlisted.contains(epoch_seconds(events["corrected_time"])) & has(doubts, _NOT_IN_THE_LOG)
    doubts |= Doubt.provisional.value * in_a_hole
    causes = {kind: has(doubts, cause) for kind, cause in _SPAN_CAUSES.items()} | {
        Kind.record: has(doubts, Doubt.inconsistent | Doubt.conflict),
        Kind.source: has(doubts, _OF_THE_SOURCE),
    }
    kind = np.select(list(causes.values()), [kind.value for kind in causes], Kind.flight.value)
    of_conditions, spoilt = np.isin(kind, _OF_THE_CONDITIONS), has(doubts, _PAST_MENDING)
    limit = limits_for(events, "lamax", settings)["limit"]
    loud = exceeds(events["lamax_high"], limit)
    blames = (events["source"] != "other") | events["runner_up"].notna()
    stake = np.select(
        [
            exceeds(events["lamax"], limit) & blames & ~spoilt & (kind != Kind.calibration),
            loud | (events["astride"] & ~events["sure"]) | (of_conditions & ~events["valid_measurement"]),
        ],
        [Stake.notice.value, Stake.verdict.value],
        Stake.level.value,
    )
    decided = has(doubts, Doubt.excluded) | ((events["matched_by"] == "operator") & ~of_conditions)
    # A flyover in the rain stays unconfirmed whatever is decided, but a bark in the rain can be ruled out.
    hopeless = spoilt & ~has(doubts, _OF_THE_SOURCE | Doubt.provisional)
    return events.assign(kind=kind, stake=stake, doubts=doubts, limit=limit, loud=loud)[~decided & ~hopeless]


def _folded(events: pd.DataFrame, by: str, **fields: Any) -> dict[Any, Any]:
    loudest = events.iloc[int(np.argmax(events[by].fillna(-np.inf)))]
    return {
        **loudest[["point", "lamax", "limit", "flight", "runner_up"]].to_dict(),
        "date": events["date"].min(),
        "time": events["corrected_time"].min(),
        "end": events["corrected_time"].max(),
        "events": len(events),
        "event_point": loudest["point"],
        "event_time": loudest["time"],
    } | fields


def _spans(events: pd.DataFrame) -> list[dict[str, Any]]:
    """One case for each cause and run of dates, at a point or at the whole airport."""
    events = events.assign(
        place=events["point"].mask(events["kind"].isin(_OF_THE_AIRPORT), ""),
        excess=events["lamax"] - events["limit"],
    ).sort_values("date", kind="stable")
    cases = []
    for (kind, place), alike in events.groupby(["kind", "place"]):
        # A certificate that has run out stays so, however seldom the point hears anything.
        breaks = (alike["date"].diff() > ONE_DAY) & (kind != Kind.certificate)
        for _, run in alike.groupby(breaks.cumsum()):
            stake = min(run["stake"].unique(), key=_RANK.__getitem__)
            cause = (_SPAN_CAUSES[Kind(str(kind))] & union(run["doubts"])).value
            cases.append(_folded(run, "excess", kind=kind, stake=stake, point=place or None, doubts=cause))
    return cases


def _silences(gaps: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """Time that a point did not measure, and for which nobody has declared an outage."""
    now = pd.Timestamp.now("UTC")
    at_stake = has(days["open"], Doubt.flights_missed) | days["astride"] | ~days["measurement"]
    gaps = gaps[
        has(gaps["doubts"], Doubt.silent | Doubt.low_coverage | Doubt.flights_missed) & (gaps["time"] < now)
    ]
    gaps = gaps.merge(days[PERIOD_KEY].assign(at_stake=at_stake), on=PERIOD_KEY)
    gaps = gaps.sort_values(["point", "time"], ignore_index=True)
    follows = (gaps["point"] == gaps["point"].shift()) & (gaps["time"] <= gaps["end"].shift())
    runs = (~follows).cumsum()
    silent = pd.Series(has(gaps["doubts"], Doubt.silent), gaps.index)
    # Time before the data begins and after it ends is no fault, unless flights are known in it.
    known = silent | (gaps["flights"] > 0)
    inside = known.groupby(runs).cummax() & known[::-1].groupby(runs).cummax().sort_index()
    gaps = gaps.assign(silent=silent, matters=gaps["at_stake"] & (gaps["flights"] > 0))
    cases: pd.DataFrame = (
        gaps[inside]
        .groupby(runs[inside])
        .agg(
            **{name: (name, "first") for name in ("point", "date", "time")},
            **{name: (name, "any") for name in ("at_stake", "matters", "silent")},
            end=("end", "last"),
            flights_missed=("flights", "sum"),
        )
    )
    cases = cases.assign(
        kind=Kind.silence.value,
        stake=np.where(cases["at_stake"], Stake.verdict.value, Stake.level.value),
        end=cases["end"].mask(cases["end"] > now, now),
        doubts=marked({Doubt.silent: cases["silent"], Doubt.flights_missed: cases["flights_missed"] > 0}),
    )
    kept: pd.Series[bool] = cases["matters"] | ((cases["end"] - cases["time"]).dt.total_seconds() >= BLINK_S)
    return cases[kept]


def _periods(events: pd.DataFrame, days: pd.DataFrame) -> list[dict[str, Any]]:
    """For each L_Aeq astride its limit, the fewest events that could bring both bounds to one side."""
    cases, periods = [], days[days["astride"]].set_index(PERIOD_KEY).to_dict("index")
    for key, unsure in events.sort_values("exposure_high", ascending=False).groupby(PERIOD_KEY):
        day = periods[key]
        ruled_out = energy(day["laeq_high"]) * day["length_s"] - np.nancumsum(energy(unsure["exposure_high"]))
        ruled_in = np.nan_to_num(energy(day["laeq_low"])) * day["length_s"] + np.nancumsum(
            energy(unsure["exposure"])
        )
        # Half a step of rounding above the limit.
        allowed = energy(day["limit"] + 0.05) * day["length_s"]
        settles = np.flatnonzero((ruled_out < allowed) | (ruled_in >= allowed))
        deciding = unsure.iloc[: settles[0] + 1 if settles.size else 0]
        # One above the L_Amax limit is a case of its own.
        if len(deciding := deciding[~deciding["loud"]]):
            fields = {"kind": Kind.period.value, "stake": Stake.verdict.value, "period": key[2]}
            cases.append(_folded(deciding, "exposure_high", **fields, doubts=union(deciding["doubts"]).value))
    return cases


def _settled_by(cases: pd.DataFrame, timezone: str) -> list[str]:
    def local(moments: "pd.Series[Any]") -> list[str]:
        return ["" if moment is pd.NaT else moment.isoformat() for moment in moments.dt.tz_convert(timezone)]

    def quoted(names: "pd.Series[str]") -> list[str]:
        return [shlex.quote(str(name)) for name in names.tolist()]

    def outage(case: Any) -> str:
        edges = (edge.tz_convert(timezone).isoformat() for edge in outage_of(case.time, case.end, case.kind))
        return " ".join([shlex.quote(str(case.point)), *edges])

    with_outage = cases.loc[
        cases["kind"].isin([Kind.calibration, Kind.silence]), ["kind", "point", "time", "end"]
    ]
    outages = {case.Index: outage(case) for case in with_outage.itertuples()}
    flights = quoted(cases["flight"].fillna(cases["runner_up"]).fillna("FLIGHT"))
    events = map(" ".join, zip(quoted(cases["event_point"]), local(cases["event_time"]), strict=True))
    return [
        _SETTLED_BY[kind].filled(
            event=event,
            flight=flight,
            aircraft=f"`--flight {flight}`" if named else "`--source aircraft`",
            outage=outages.get(row, ""),
        )
        for row, kind, event, flight, named in zip(
            cases.index, cases["kind"].tolist(), events, flights, cases["flight"].notna(), strict=True
        )
    ]
