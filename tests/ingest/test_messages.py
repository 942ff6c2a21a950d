"""Messages through the spool and the writer into a real archive."""

import json
import math
import time
from datetime import UTC, datetime, timedelta

import orjson
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.delivery import refused as ledger
from ingest.delivery.contacts import Contacts
from ingest.delivery.spool import Spool
from ingest.delivery.writer import Writer
from noisecore.archive import Archive
from tests.support import make_settings

EVENT = {"time": "2026-03-01T10:15:02+03:00", "lamax": 81.2, "duration": 18.5, "sel": 90.9}
LATER = {"time": "2026-03-01T10:20:00+03:00", "lamax": 70}


class Bench:
    def __init__(self, folder, timezone="Europe/Moscow"):
        self.settings = make_settings(folder=folder, timezone=timezone)
        self.archive = Archive(self.settings.storage)
        self.spool = Spool(folder / "spool.sqlite")
        self.contacts, self.receipts = Contacts({}), []
        self.restart()

    def restart(self):
        def send(topic, payload):
            self.receipts.append((topic, orjson.loads(payload)))

        self.writer = Writer(self.settings, self.archive, self.spool, self.contacts, send)

    def stamped(self, messages, at=None):
        start = time.time_ns() // 1000 if at is None else int(at.timestamp() * 1e6)
        payloads = [body if isinstance(body, bytes) else json.dumps(body).encode() for _, body in messages]
        return [
            (start + index, f"aeronoise/v1/TEST/{topic}", payload, len(payload))
            for index, ((topic, _), payload) in enumerate(zip(messages, payloads, strict=True))
        ]

    def take(self, *messages, at=None):
        self.spool.append(self.stamped(messages, at))
        while self.spool.depth:
            assert self.writer.flush(), self.writer.trouble.text

    def read(self, kind):
        return self.archive.snapshot().read(kind)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def test_the_shortest_message_is_a_whole_event(bench):
    bench.take(("F001/events", EVENT))
    (event,) = bench.read("events").itertuples()
    assert (event.point, event.lamax, event.duration, event.sel) == ("F001", 81.2, 18.5, 90.9)
    assert event.time == pd.Timestamp("2026-03-01 07:15:02Z")
    assert event.origin == "aeronoise/v1/TEST/F001/events"
    assert bench.receipts == []


def test_every_spelling_of_one_event_is_stored_once(bench):
    times = [
        "2026-03-01T07:15:02Z",
        "2026-03-01 10:15:02",
        "20260301T101502",
        "2026-03-01T02:15:02.000-05:00",
    ]
    bench.take(("F001/events", EVENT))
    bench.take(*[("F001/events", EVENT | {"time": each, "flight": " ", "point": "F001"}) for each in times])
    bench.take(("F001/events", b"\xef\xbb\xbf" + orjson.dumps(EVENT | {"seq": 7, "background": None})))
    assert len(bench.archive.snapshot().versions("events")) == 1
    assert bench.read("refused").empty


BAD_RECORDS = [
    ({"lamax": 80}, "time is missing"),
    ({"time": EVENT["time"]}, "lamax is missing"),
    (EVENT | {"lamax": math.nan}, "lamax NaN is not a finite number"),
    (EVENT | {"sel": math.nan}, "sel NaN is not a finite number"),
    (EVENT | {"lamax": 10**400}, "is not a finite number"),
    (EVENT | {"lamax": 400}, "lamax 400 is above 160"),
    (EVENT | {"duration": -3}, "duration -3 is below 0"),
    (EVENT | {"lamax": "81.2"}, "without quotes"),
    (EVENT | {"duration": True}, "duration true is not a number"),
    (EVENT | {"lamax": [81.2]}, "is not a number"),
    (EVENT | {"flight": {"a": 1}}, "is not text"),
    (EVENT | {"flight": "\ud800"}, "is not valid Unicode"),
    (EVENT | {"operation": "hover"}, "is not one of arrival"),
    (EVENT | {"time": "1970-01-01T00:00:05Z"}, "check the clock"),
    (EVENT | {"time": "0001-01-01T00:00:00+14:00"}, "check the clock"),
    (EVENT | {"time": (datetime.now(UTC) + timedelta(days=1)).isoformat()}, "in the future"),
    (EVENT | {"time": "2026-03-01"}, "is not a time"),
    (EVENT | {"time": "2026-03-01+03:00"}, "is not a time"),
    (EVENT | {"time": "01.03.2026 10:15"}, "is not a time"),
    (EVENT | {"time": 1772349302}, "is not a time"),
    (EVENT | {"point": "F002"}, "point F002 is not the topic's"),
    (EVENT | {"extra": json.loads("[" * 9 + "]" * 9)}, "nested more than 8"),
    ({"refused": "garbled line", "content": "L=#"}, "garbled line"),
    (42, "must be a JSON object"),
    ([EVENT], "must be a JSON object"),
]


def test_a_bad_element_refuses_only_itself(bench):
    bench.take(("F001/events", [*(record for record, _ in BAD_RECORDS), LATER]))
    assert bench.read("events")["lamax"].tolist() == [70]
    refused = bench.read("refused").sort_values("element")
    assert refused["element"].tolist() == list(range(1, len(BAD_RECORDS) + 1))
    for reason, (_, expected) in zip(refused["reason"], BAD_RECORDS, strict=True):
        assert expected in reason
    assert set(refused["point"]) == {"F001"}


def test_each_bad_record_is_refused_when_it_comes_alone(bench):
    # Alone, a column may be plain enough for the quick conversions.
    for record, _ in BAD_RECORDS:
        bench.take(("F001/events", [record]))
    assert bench.read("events").empty
    for reason, (_, expected) in zip(bench.read("refused")["reason"], BAD_RECORDS, strict=True):
        assert expected in reason


def test_a_bad_message_is_kept_aside_and_stops_nothing(bench):
    cases = [
        ("F001/events", b"lamax=81", "not JSON"),
        ("F001/events", b"", "empty"),
        ("F001/events", b"\xff\xfe\x00\xd8\x01", "not JSON"),
        ("F001/events", b"null", "JSON object"),
        ("F001/events", b"[" * 200_000, "nested more than 8"),
        ("F001/events", b" " * (2**20 + 1), "the limit is 1048576"),
        ("F001/events", [0] * 20_001, "the limit is 20000"),
        ("F001/events", {"records": [EVENT]}, "needs sender"),
        ("F001/event", EVENT, "unknown topic"),
        ("F001/movements", EVENT, "unknown topic"),
        ("a/b/events", EVENT, "cannot stand in a topic"),
        ("/events", EVENT, "cannot stand in a topic"),
        ("events", EVENT, "point is missing"),
        ("F001/state", b"1", "a state is"),
    ]
    bench.take(*[case[:2] for case in cases], ("F001/events", LATER))
    refused = bench.read("refused")
    for reason, (*_, expected) in zip(refused["reason"], cases, strict=True):
        assert expected in reason
    assert refused["content"].iloc[0] == "lamax=81"
    assert refused["content"].str.len().max() == 500
    assert len(bench.read("events")) == 1


def test_a_local_time_in_a_clock_change_needs_its_offset(tmp_path):
    bench = Bench(tmp_path, "Europe/Berlin")
    times = ["2025-10-26 02:30:00", "2025-03-30 02:30:00", "2025-10-26T02:30:00+01:00", "2025-10-26 03:00:00"]
    bench.take(("P/events", [{"time": each, "lamax": 70} for each in times]))
    assert bench.read("events")["time"].dt.strftime("%H:%M").tolist() == ["01:30", "02:00"]
    assert bench.read("refused")["reason"].str.contains("add its offset").tolist() == [True, True]


def test_the_other_kinds(bench):
    when = {"time": EVENT["time"]}
    bench.take(
        ("Пост 1/heartbeats", when | {"laeq": 55.5, "l90": 41, "queue": 3}),
        ("Пост 1/calibrations", when | {"reference": 94, "measured": 93.8}),
        ("Пост 1/weather", when | {"wind_ms": 4, "precipitation": 0.2}),
        ("weather", when | {"wind_ms": 6, "precipitation": False}),
        ("movements", [when | {"flight": " SU12 ", "operation": "Departure", "runway": 24}]),
        ("tracks", when | {"icao24": "4b1805", "lat": 55.9, "lon": 37.4, "on_ground": False}),
    )
    assert bench.read("refused").empty
    assert bench.read("heartbeats")[["point", "laeq"]].to_numpy().tolist() == [["Пост 1", 55.5]]
    assert bench.read("calibrations")["measured"].tolist() == [93.8]
    weather = bench.read("weather").fillna({"point": ""})
    assert sorted(zip(weather["point"], weather["precipitation"], strict=True)) == [
        ("", False),
        ("Пост 1", True),
    ]
    movements = bench.read("movements")[["flight", "operation", "runway"]]
    assert movements.to_numpy().tolist() == [["SU12", "departure", "24"]]
    assert bench.read("tracks")["lat"].tolist() == [55.9]


def test_a_movement_is_cancelled_by_a_flag_or_a_status(bench):
    said = [{"cancelled": True}, {"status": "Отменён"}, {"cancelled": "CNL"}, {"status": "Delayed"}, {}]
    line = {"time": EVENT["time"], "operation": "departure"}
    bench.take(("movements", [line | {"flight": f"SU{n}"} | more for n, more in enumerate(said)]))
    assert bench.read("movements")["cancelled"].tolist() == [True, True, True, False, pd.NA]


def test_a_raw_metar_takes_its_month_from_its_arrival(bench):
    report = "METAR UUEE 282330Z 24007MPS 9999 -RA OVC010 03/01 Q1008"
    forms = [report.encode(), report, {"metar": report}, [report], b"calm and sunny"]
    bench.take(*[("weather", form) for form in forms], at=datetime(2026, 3, 1, 0, 5, tzinfo=UTC))
    (weather,) = bench.archive.snapshot().versions("weather").itertuples()
    assert weather.time == pd.Timestamp("2026-02-28 23:30Z")
    assert (weather.wind_ms, weather.wind_direction, weather.temperature_c) == (7, 240, 3)
    assert weather.precipitation
    assert bench.read("refused")["content"].tolist() == ["calm and sunny"]


def test_a_receipt_accounts_for_every_record(bench):
    bench.take(("F001/events", EVENT))
    bench.take(
        ("F002/events", {"sender": "b", "seq": 1, "records": [EVENT]}),
        ("F001/events", {"sender": "a", "seq": 17, "records": [EVENT, {"lamax": 80}, LATER]}),
        ("F001/heartbeats", {"sender": "a", "seq": 20, "records": []}),
    )
    one_refused = [{"element": 2, "reason": "time is missing"}]
    assert [(topic.removeprefix("aeronoise/v1/TEST/"), receipt) for topic, receipt in bench.receipts] == [
        ("F002/receipts", {"sender": "b", "seq": 1, "stored": 1, "repeated": 0, "refused": []}),
        ("F001/receipts", {"sender": "a", "seq": 17, "stored": 1, "repeated": 1, "refused": one_refused}),
        ("F001/receipts", {"sender": "a", "seq": 20, "stored": 0, "repeated": 0, "refused": []}),
    ]


def test_no_receipt_comes_until_the_archive_has_the_record(bench, tmp_path):
    bench.archive.create()
    (tmp_path / "data" / "raw").write_text("a file where a folder should be")
    bench.spool.append(bench.stamped([("F001/events", {"sender": "a", "seq": 1, "records": [EVENT]})]))
    assert not bench.writer.flush()
    assert (bench.receipts, bench.spool.depth) == ([], 1)
    assert "cannot write" in bench.writer.trouble.text
    (tmp_path / "data" / "raw").unlink()
    assert bench.writer.flush()
    assert (len(bench.receipts), len(bench.read("events")), bench.writer.trouble.text) == (1, 1, None)


def test_details_are_bounded_and_the_count_is_true_across_a_crash(bench):
    noon = datetime(2026, 3, 1, 12, tzinfo=UTC)
    flood = [("F001/events", [{}] * 400)] * 3
    bench.take(*flood, at=noon)
    # The station died before it trimmed the spool, and more has come since.
    bench.restart()
    bench.take(*flood, ("F001/events", b"?"), ("F002/events", b"?"), at=noon)
    refused = bench.read("refused")
    assert refused["count"].sum() == 1202
    assert refused["point"].value_counts().to_dict() == {"F001": ledger.MAX_DETAILED_PER_TOPIC, "F002": 1}
    bench.take(("F001/events", b"next day"), at=noon + timedelta(days=1))
    assert bench.read("refused")["content"].iloc[-1] == "next day"


def test_a_backlog_is_not_mistaken_for_a_slow_clock(bench):
    noon = datetime(2026, 3, 1, 12, tzinfo=UTC)

    def beat(minutes):
        return "P/heartbeats", {"time": (noon + timedelta(minutes=minutes)).isoformat()}

    bench.take(*[beat(minutes) for minutes in range(-90, -10)], at=noon)
    assert bench.contacts.points["P"].clock_offset_s is None
    for minutes in (1, 2):
        bench.take(beat(minutes - 5), at=noon + timedelta(minutes=minutes))
    assert bench.contacts.points["P"].clock_offset_s == -300
    assert bench.contacts.points["P"].last_contact == noon + timedelta(minutes=2)


def test_a_clock_that_is_ahead_shows_although_its_records_are_refused(bench):
    noon = datetime(2026, 3, 1, 12, tzinfo=UTC)
    then = (noon + timedelta(hours=3)).isoformat()
    envelope = {"sender": "a", "seq": 1, "sent": then, "records": [EVENT | {"time": then}]}
    bench.take(("P/events", envelope), ("Q/events", envelope | {"replay": True, "sent": None}), at=noon)
    assert {point: each.clock_offset_s for point, each in bench.contacts.points.items()} == {"P": 10800}
    assert "in the future" in bench.receipts[0][1]["refused"][0]["reason"]


def test_the_will_of_an_old_connection_is_ignored(bench):
    def state(online, sender):
        bench.take(("P/state", {"online": online, "sender": sender}))
        return bench.contacts.points["P"].online

    assert [state(True, "old"), state(True, "new"), state(False, "old")] == [True] * 3
    assert state(False, "new") is False


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=3,
)
NAMES = ["time", "lamax", "sel", "flight", "operation", "point", "refused", "metar", "precipitation"]
RECORDS = JSON | st.dictionaries(st.sampled_from(NAMES), JSON, max_size=2).map(lambda some: EVENT | some)


@settings(max_examples=20)
@given(kind=st.sampled_from(["events", "weather"]), records=st.lists(RECORDS, max_size=12))
def test_any_json_is_stored_or_refused_by_name(tmp_path_factory, kind, records):
    bench = Bench(tmp_path_factory.mktemp("any"))
    bench.take((f"P/{kind}", {"sender": "a", "seq": 1, "records": records}))
    ((_, receipt),) = bench.receipts
    assert receipt["stored"] == len(bench.archive.snapshot().versions(kind))
    assert receipt["stored"] + receipt["repeated"] + len(bench.read("refused")) == len(records)
