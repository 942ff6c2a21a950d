"""A notice from its draft to its answer, and what later data does to it."""

import io
import json
import random
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.office.documents import tables, watch
from aeronoise.office.documents.notices import corrections, remarks
from aeronoise.office.documents.notices.drafting import draft_notices
from aeronoise.office.documents.notices.entries import Entry, alterations, matched
from aeronoise.office.documents.notices.handling import NoticeHandler, RefusedError
from aeronoise.office.documents.notices.listing import details, list_notices
from aeronoise.office.documents.notices.rebuild import rebuild_notice
from aeronoise.office.documents.notices.register import Change, Register
from aeronoise.office.documents.protocols import rebuild_protocol, write_protocols
from aeronoise.office.evidence import entry_evidence
from aeronoise.office.overrides import decide
from aeronoise.results import derived
from aeronoise.results.queries import Results
from aeronoise.station.health import alerts
from noisecore.archive.expiry import expire_month
from noisecore.archive.verify import verify
from noisecore.errors import AeronoiseError, DamagedFileError, UsageError
from noisecore.records.packing import pack
from noisecore.settings import load_settings
from reports.notice.correction import outcome
from reports.wording import Wording
from tests.aeronoise.office.documents.office import MARCH, add, event, office, text_of, without_typesetting
from tests.aeronoise.test_crossings import store
from tests.processing.flight_rules.sky import AIRPORT, climb, gate
from tests.smtp import MailServer
from tests.support import write_config

ONE, TWO, THREE, FOUR = (f"N-2024-03-00{serial}" for serial in range(1, 5))
CONFIG = '[documents]\nlanguages = ["en"]\n[documents.airlines.AFL]\nemail = "ops@afl.example.org"\n'
LOUD = [
    event("2024-03-12 23:30", lamax=79.0, flight="AFL10"),
    event("2024-03-13 23:30", lamax=81.0, flight="AFL20"),
    event("2024-03-02 23:30", lamax=74.0, flight="AFL40"),
]


def night_limits(*levels):
    """From 1, 12 and 13 March. Unlike new records, they change a violation and rebuild no month."""
    return "".join(
        f'[[limits]]\nname = "Of {day}"\nsince = 2024-03-{day:02}\nnight_lamax = {level}\n'
        for day, level in zip((1, 12, 13), levels, strict=True)
    )


AFL10_WITHIN, AFL40_OVER = night_limits(75, 80, 75), night_limits(73, 75, 75)


@pytest.fixture(scope="module", autouse=True)
def pages_only():
    """Other tests read the PDF, the workbook and the count of doubts."""
    with pytest.MonkeyPatch.context() as patch:
        without_typesetting(patch)
        patch.setattr(tables, "open_doubts", lambda *_: None)
        patch.setattr(remarks, "review_remark", lambda *_: "")
        yield


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drafted")
    draft_notices(office(folder, CONFIG, events=LOUD), MARCH)
    return folder


@pytest.fixture
def results(tmp_path, drafted):
    shutil.copytree(drafted, tmp_path, dirs_exist_ok=True)
    return configured(tmp_path, "")


@pytest.fixture(scope="module")
def posted(tmp_path_factory, drafted):
    folder = shutil.copytree(drafted, tmp_path_factory.mktemp("posted"), dirs_exist_ok=True)
    post(configured(folder, ""))
    return folder


@pytest.fixture
def served(tmp_path, posted):
    """The first notice has been sent."""
    shutil.copytree(posted, tmp_path, dirs_exist_ok=True)
    return configured(tmp_path, "")


def configured(tmp_path, more):
    return Results(load_settings(write_config(tmp_path, CONFIG + more)))


def post(results, number=ONE):
    desk = NoticeHandler(results, "Anna")
    desk.approve(number)
    desk.mark_sent(number)
    return desk


def states(results):
    return dict(list_notices(results, state="all")[["number", "state"]].to_numpy())


def letter(results, number):
    register = Register(results)
    (page,) = (file for name, file in register.files(register.find(number)).items() if name.endswith(".html"))
    path = results.settings.storage.state_folder / "letter.html"
    path.write_bytes(page)
    return text_of(path)


def exclude(results, time):
    decide(results, "P1", pd.Timestamp(f"{time}+03:00"), "exclude", "a lorry", "Boris")


def unbuildable(monkeypatch, month):
    build = derived.build_month
    monkeypatch.setattr(derived, "build_month", lambda task: build(task) if task.month != month else fail())

    def fail():
        raise AeronoiseError("a bad month")


def test_a_draft_keeps_its_number_until_it_changes_and_none_is_served_twice(cli, tmp_path, results):
    assert cli("notices", "2024-03").code == 0 and states(results) == {ONE: "draft"}
    draft = text_of("notices-2024-03/TEST-notice-2024-03-AFL-en.html")
    assert "DRAFT: not approved" in draft and f"Ref. {ONE}" in draft
    add(results, events=[event("2024-03-14 23:30", lamax=77.0, flight="AFL30")])
    cli("notices", "2024-03")
    assert states(results) == {ONE: "superseded", TWO: "draft"}
    assert "confirmed 2 violations" in letter(results, ONE)
    assert cli("notice", "approve", ONE).code == cli("notice", "sent", TWO).code == 2
    assert cli("notice", "approve", TWO, "--by", "Anna").code == cli("notice", "sent", TWO.lower()).code == 0

    results = configured(tmp_path, AFL40_OVER)
    Path("notices-2024-03/TEST-notice-2024-03-AFL-ru.html").write_text("of the first draft")
    assert cli("notices", "2024-03").err.strip().endswith("hold: TEST-notice-2024-03-AFL-ru.html")
    assert states(results) == {ONE: "superseded", TWO: "sent", THREE: "draft"}
    first, further = (text_of(f"notices-2024-03/TEST-notice-2024-03-AFL{n}-en.html") for n in ("", "-003"))
    assert "DRAFT" not in first and "confirmed 3 violations" in first and "AFL40" not in first
    assert "AFL40" in further and "AFL10" not in further and f"same month ({TWO})" in further
    assert "every figure is the same" in cli("notices", "2024-03", "--rebuild", "1", "--out", "again").err
    assert text_of("again/rebuilt-TEST-notice-2024-03-AFL-en.html") == draft
    actions = [row["action"] for row in json.loads(cli("audit", "--format", "json").out)]
    assert {"notice.draft", "notice.supersede", "notice.approve", "notice.send"} <= set(actions)


def test_runs_at_once_share_one_number(results):
    NoticeHandler(results, "Anna").discard(ONE)
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: draft_notices(Results(results.settings), MARCH), range(3)))
    assert {str(notice.number) for run in runs for notice in run.notices} == {TWO}


def test_entries_are_disputed_upheld_and_withdrawn_one_by_one(served):
    results, desk = served, NoticeHandler(served, "Anna")
    with pytest.raises(RefusedError, match="cannot be upheld now"):
        desk.uphold(ONE)
    with pytest.raises(UsageError, match="no entry 3"):
        desk.dispute(ONE, [3])
    assert desk.dispute(ONE, [2], "a go-around").state == "disputed"
    assert desk.uphold(ONE).entry_states == {1: None, 2: "upheld"}
    assert desk.withdraw(ONE, [1], "ordered by the controller").state == "upheld"
    text = letter(results, TWO)
    assert "Entries withdrawn: 1. Entries amended: 0" in text and "any amended here: 1." in text
    assert "AFL10 79.0 dBA; limit 75.0 dBA Withdrawn: by the airport's decision" in text
    assert "AFL20" not in text and "controller" not in text
    draft_notices(results, MARCH)
    post(results, TWO)
    assert states(results) == {ONE: "upheld", TWO: "sent"} and watch.check(results) == []
    steps = details(results, ONE).steps
    assert steps["action"].tolist() == ["draft", "approve", "send", "dispute", "uphold", "withdraw"]
    assert steps.iloc[3][["by", "entries", "note"]].tolist() == ["Anna", "2", "a go-around"]


def test_an_entry_withdrawn_from_a_draft_stays_out_until_that_is_discarded(results):
    desk = NoticeHandler(results, "Anna")
    assert desk.withdraw(ONE, [1]).state == "superseded"
    (second,) = draft_notices(results, MARCH).notices
    assert [entry.flight for entry in second.entries] == ["AFL20"]
    desk.discard(ONE)
    assert len(draft_notices(results, MARCH).notices[0].entries) == 2


def test_each_step_that_blames_checks_the_data_afresh(tmp_path, results):
    desk, later = NoticeHandler(results, "Anna"), NoticeHandler(configured(tmp_path, AFL10_WITHIN), "Anna")

    def refused(step):
        with pytest.raises(RefusedError, match=r"entry 1 \(the level is not above the limit"):
            step(later, ONE)
        concerns = watch.known(results.settings)
        step(desk, ONE)
        return [concern.kind for concern in concerns]

    assert refused(NoticeHandler.approve) == [] and refused(NoticeHandler.mark_sent) == ["outdated"]
    desk.dispute(ONE)
    assert refused(NoticeHandler.uphold) == ["undone"]
    assert states(results) == {ONE: "upheld", TWO: "superseded"}


def test_the_office_is_told_of_an_undone_violation_once_and_cheaply(cli, tmp_path, served, monkeypatch):
    results = served
    exclude(results, "2024-03-12 23:30")
    told = f"entries of the notice {ONE}, which was sent to AFL: 1"
    assert told in cli("process").err
    with monkeypatch.context() as patch:
        patch.delattr(corrections, "review_month")
        assert told in cli("status").out and told in cli("notice", "list").err
        assert told in cli("notices", "2024-03").err
        published = []
        patch.setattr(alerts, "publish_once", lambda _, topic, bodies: published.extend(bodies))
        assert [alerts.send_alerts(results) for _ in range(2)] == [1, 0]
    assert json.loads(published[0])["details"] == {"cause": "undone", "notice": ONE, "correction": TWO}
    assert "DRAFT" in letter(results, TWO) and "excluded on review" in letter(results, TWO)

    results = configured(tmp_path, night_limits(75, 75, 82))
    assert states(results) == {ONE: "sent", TWO: "superseded", THREE: "draft"}
    assert f"We withdraw our notice {ONE}" in letter(results, THREE)
    post(results, THREE)
    assert states(results)[ONE] == "withdrawn" and "notice" not in cli("status").out
    assert rebuild_notice(results, TWO) == []


def test_a_correction_says_what_became_of_each_entry_and_another_airline_waits_for_it(tmp_path):
    loud = [event(f"2024-03-1{n} 23:30", f"P{n}", lamax=79.0, flight=f"AFL{n}") for n in range(1, 9)]
    loud[5:] = [row | {"aircraft_type": None} for row in loud[5:]]
    log = [{"time": row["time"], "flight": row["flight"], "operation": "departure"} for row in loud[5:]]
    results = office(tmp_path, CONFIG, events=loud, movements=[log[0] | {"aircraft_type": "A320"}])
    draft_notices(results, MARCH)
    post(results)
    decide(results, "P5", pd.Timestamp("2024-03-15 23:30+03:00"), "reassign", "the log", "Boris", "SBI7")
    add(
        results,
        events=[loud[0] | {"lamax": 77.5}, event("2024-03-12 23:30:05", "P2", lamax=83.0, flight="AFL2")],
        calibrations=[{"point": "P3", "time": "2024-03-14 12:00", "reference": 94, "measured": 97}],
        movements=[line | {"aircraft_type": "B738"} for line in log[:2]],
    )
    results = configured(tmp_path, '[[points]]\nid = "P4"\nlimits = { night_lamax = 78 }\n')
    assert [concern.letter for concern in watch.check(results)] == [TWO]
    text, stated = letter(results, TWO), "79.0 dBA; limit 75.0 dBA"
    expected = [
        f"AFL1 {stated} Withdrawn: the exceedance is not confirmed (differing versions of the event)",
        f"AFL2 {stated} Measured 83.0 dBA instead of 79.0",
        f"AFL3 {stated} Withdrawn: the exceedance is not confirmed (",
        f"AFL4 {stated} Limit 78.0 dBA instead of 75.0 dBA",
        f"AFL5 {stated} Withdrawn: the flight was another airline's",
        f"AFL6 {stated} Aircraft type B738 instead of A320",
        "any amended here: 5.",
    ]
    assert [words for words in expected if words not in text] == [], text
    assert not any(words in text for words in ("SBI", "AFL7", "AFL8"))

    assert [each.airline for each in draft_notices(results, MARCH).notices] == ["AFL", "AFL", "SBI"]
    desk = NoticeHandler(results, "Anna")
    with pytest.raises(RefusedError, match=f"{ONE} still lays it to AFL"):
        desk.approve(THREE)
    post(results, TWO)
    assert desk.approve(THREE).state == "approved"
    assert len(draft_notices(results, MARCH).notices) == 3 and watch.check(results) == []


def test_documents_say_what_their_month_lacks(tmp_path, monkeypatch):
    fix = {"time": "2024-03-12 23:29", "flight": "AFL10", "lat": 55.9, "lon": 37.3}
    results = office(tmp_path, CONFIG, events=[event("2024-02-27 12:00"), *LOUD], tracks=[fix])
    expire_month(results.archive, "tracks", "2024-03")
    unbuildable(monkeypatch, MARCH.shifted(-1))
    protocol = write_protocols(results, ["P1"], MARCH.first, date(2024, 3, 2), tmp_path / "out")
    for said in map(" ".join, (draft_notices(results, MARCH).remarks, protocol.remarks)):
        assert "2024-02 could not be processed" in said and "tracks of 2024-03 were deleted" in said
    with pytest.raises(AeronoiseError, match="a bad month"):
        NoticeHandler(results, "Anna").approve(ONE)


def test_an_event_imported_again_is_the_same_violation(cli, tmp_path):
    results = office(tmp_path, CONFIG)

    def imported(time):
        Path("events.csv").write_text(f"point,time,lamax,sel,flight\nP1,{time},79,89,AFL10\n")
        assert cli("import", "events", "events.csv").code == 0
        return json.loads(cli("imports", "--format", "json").out)[-1]["id"]

    first = imported("2024-03-31 23:30:00")
    draft_notices(results, MARCH)
    post(results)
    cli("withdraw", first)
    watch.check(results)
    assert "the record of the measurement was withdrawn" in letter(results, TWO)
    second = imported("2024-03-31 23:30:02")
    draft_notices(results, MARCH)
    assert states(results) == {ONE: "sent", TWO: "superseded"} and watch.check(results) == []
    cli("withdraw", second)
    imported("2024-03-31 23:30:00+02:00")
    assert [str(each.number) for each in draft_notices(results, MARCH).notices] == [ONE, THREE]
    assert "Time 2024-04-01 00:30:00 instead of 2024-03-31 23:30:00" in letter(results, THREE)


def test_a_breach_is_served_like_a_violation_and_outlives_its_rules_name(tmp_path):
    def ruled(keys, name):
        return Results(load_settings(write_config(tmp_path, AIRPORT + gate(keys, name=name) + CONFIG)))

    results = ruled("min_height_m = 600", "North")
    store(results, climb("AFL1", 0.05, east=-250))
    draft_notices(results, MARCH)
    post(results)
    files = zipfile.ZipFile(io.BytesIO(entry_evidence(results, ONE, 1).content))
    assert {"crossing.csv", "track.csv", "track-raw.csv"} < set(files.namelist())
    assert b"too low; 350" in files.read("summary-en.html") and rebuild_notice(results, ONE) == []
    renamed = ruled("min_height_m = 600", "Village")
    assert len(draft_notices(renamed, MARCH).notices) == 1 and watch.check(renamed) == []
    assert [concern.letter for concern in watch.check(ruled("min_height_m = 200", "North"))] == [TWO]
    assert "too low; 350 m; limit 600 m Withdrawn: the flight data no longer" in letter(results, TWO)


def test_a_correction_names_a_clock_that_was_off(results):
    old, t = Register(results).find(ONE).entries[0], Wording.of(results.settings, "en")
    later = replace(old, time=old.time + timedelta(hours=1))
    by_clock, imported_again = (
        outcome(corrections.line_of(Change(old, new, "altered")), t)
        for new in (later, replace(later, stored_time=later.time))
    )
    assert by_clock == f"{imported_again} (the point's clock was off)" and "00:30:00" in by_clock


def test_entries_are_found_again_among_shuffled_and_jittered_ones():
    chance, start = random.Random(17), datetime(2024, 3, 1, tzinfo=UTC)
    for _ in range(30):
        times = [start + timedelta(minutes=3 * step) for step in chance.sample(range(400), 40)]
        stated = [
            Entry(
                n, "noise", chance.choice("AB"), at, at, f"AFL{n % 7}", "AFL", None, "violation", 76 + n, 75
            )
            for n, at in enumerate(times, 1)
        ]
        kept = chance.sample(stated, 30)
        moved = [each.time + timedelta(seconds=chance.uniform(-9, 9)) for each in kept]
        now = [replace(each, stored_time=at, time=at) for each, at in zip(kept, moved, strict=True)]
        found = matched(stated, now, ())
        assert {number: each.number for number, each in found.items()} == {e.number: e.number for e in kept}
        assert not any(alterations(stated[number - 1], each) for number, each in found.items())


def test_only_the_mail_server_makes_a_notice_sent(cli, tmp_path, results, monkeypatch):
    with MailServer(tmp_path) as server:
        results = configured(tmp_path, server.toml())
        assert cli("notice", "send", ONE).code == 2
        NoticeHandler(results, "Anna").approve(ONE)
        server.refuse["ops@afl.example.org"] = "550 5.1.1 no such user"
        assert cli("notice", "send", ONE).code == 1
        (row,) = list_notices(results).to_dict("records")
        assert (row["state"], row["mail"]) == ("approved", "failed") and "no such user" in row["message"]
        server.refuse["ops@afl.example.org"] = "451 4.3.0 later"
        assert cli("notice", "send", ONE).code == 1 and cli("notice", "send", ONE).code == 2
        server.refuse.clear()

        results = configured(tmp_path, server.toml() + AFL10_WITHIN)
        cli("mail", "send")
        assert server.received == [] and [c.kind for c in watch.known(results.settings)] == ["outdated"]
        draft_notices(results, MARCH)
        desk = NoticeHandler(results, "Anna")
        approved = desk.approve(TWO)
        desk.queue(TWO)
        cli("mail", "send")
        (got,) = server.received
        files = Register(results).files(approved)
        assert got.attachments == {name: file for name, file in files.items() if not name.endswith("html")}
        assert len(got.attachments) == 2 and not any(b"DRAFT" in file for file in files.values())
        assert TWO in got.message["Subject"] and states(results) == {ONE: "superseded", TWO: "sent"}

        results = configured(tmp_path, server.toml() + night_limits(73, 80, 75))
        draft_notices(results, MARCH)
        desk = NoticeHandler(results, "Anna")
        desk.approve(THREE)
        desk.queue(THREE)
        with monkeypatch.context() as patch:
            unbuildable(patch, MARCH)
            add(results, weather=[{"time": "2024-03-20 12:00", "wind_ms": 2}])
            held = cli("mail", "send")
            assert held.code == 1 and "could not be checked" in held.out and "a bad month" in held.out
            assert [concern.kind for concern in watch.known(results.settings)] == ["unchecked"]
            assert states(results) == {ONE: "superseded", TWO: "sent", THREE: "approved"}
            desk.withdraw(THREE)
            cli("mail", "send")
        assert len(server.received) == 1 and len(draft_notices(results, MARCH).notices) == 1


def test_a_changed_file_or_a_lost_step_is_found_and_nothing_goes_out(tmp_path, served):
    results = served
    NoticeHandler(results, "Anna").note(ONE, "receipt confirmed")
    assert verify(results.settings.storage).faults == []
    folder = tmp_path / "data/notices/2024-03/001"
    (folder / "fair/TEST-notice-2024-03-AFL-en.pdf").write_bytes(b"other")
    with pytest.raises(DamagedFileError):
        letter(results, ONE)
    (folder / "steps/0002.json").unlink()
    faults = {Path(fault.file).name: fault.state for fault in verify(results.settings.storage).faults}
    assert faults == {"TEST-notice-2024-03-AFL-en.pdf": "damaged", "0002.json": "missing"}
    assert [concern.kind for concern in watch.check(results)] == ["unchecked"]


def test_the_evidence_checks_out_and_names_what_is_missing(cli, served):
    results = served
    check = {"point": "P1", "time": "2024-03-10 12:00", "reference": 94, "measured": 94.2}
    seconds = {"point": "P1", "time": "2024-03-12 23:29:58", "levels": [60, 70, 79, 70]}
    fix = {"time": "2024-03-12 23:29", "flight": "AFL10", "lat": 55.9, "lon": 37.3}
    line = {"time": "2024-03-12 23:29", "flight": "AFL10", "operation": "departure"}
    wind = {"time": "2024-03-12 23:30", "wind_ms": 2}
    add(results, calibrations=[check], weather=[wind], movements=[line], tracks=[fix])
    add(results, history=[seconds | {"levels": pack(seconds["levels"])}])
    resident = ("--name", "Zoya Planted", "--text", "Planted words")
    assert cli("complaint", "add", "--at", "2024-03-12 23:30", "--point", "P1", *resident).code == 0
    exclude(results, "2024-03-12 23:30")
    packed = cli("evidence", ONE, "--entry", "1")
    assert "Not in the archive: the recording of the sound." in packed.err and "weather" not in packed.err
    zipfile.ZipFile(packed.out.strip()).extractall("zip")
    files = {str(path.relative_to("zip")): path.read_bytes() for path in Path("zip").rglob("*.*")}
    checked = subprocess.run(["sha256sum", "-c", "SHA256SUMS"], cwd="zip", capture_output=True, check=True)
    assert checked.stdout.count(b": OK") == len(files) and not any(b"Planted" in f for f in files.values())
    assert pd.read_csv("zip/history.csv")["level"].tolist() == seconds["levels"]
    assert pd.read_csv("zip/event-raw.csv")[["lamax", "origin"]].to_numpy().tolist() == [[79, "test"]]
    assert {"track-raw.csv", "movement.csv", "weather.csv", f"notices/{ONE}/configuration.json"} < set(files)
    summary = text_of("zip/summary-en.html")
    for words in (
        "is no confirmed violation",
        "off by +0.20 dB",
        "Boris",
        "75.0 dBA; GOST",
        f"{ONE} Aeroflot",
    ):
        assert words in summary
    by_time = cli("evidence", "--point", "P1", "--time", "2024-03-13 23:30").out.strip()
    page = zipfile.ZipFile(by_time).read("summary-en.html").decode()
    assert "this is a confirmed violation" in page and "+6.0" in page and ONE in page


def test_a_protocol_keeps_its_number_until_its_figures_change(tmp_path, results):
    def issued(results):
        written = write_protocols(results, ["P1"], date(2024, 3, 12), date(2024, 3, 13), tmp_path / "out")
        return text_of(written.paths[1])

    first = issued(results)
    assert "measurements No. P-2024-03-001" in first and issued(results) == first
    results = configured(tmp_path, AFL10_WITHIN)
    second = issued(results)
    assert "No. P-2024-03-002" in second and "This replaces No. P-2024-03-001" in second
    assert text_of(rebuild_protocol(results, "P-2024-03-001", out=tmp_path / "again")[1]) == first
