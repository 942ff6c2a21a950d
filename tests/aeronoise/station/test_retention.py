import os
import time
from datetime import UTC, datetime

import pandas as pd
import pyarrow as pa
import pytest
import time_machine

from aeronoise.office.documents import late_records
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.documents.rebuild import rebuild_bulletin
from aeronoise.results.queries import Results
from aeronoise.station.health.status import status
from aeronoise.station.retention import apply_retention
from aeronoise.station.state import ClockDoubt, StationState, sole_station, write_state
from ingest.delivery.clips.queue import ClipQueue
from ingest.delivery.clock import boot_time
from ingest.delivery.database import open_database
from noisecore.archive.backup import backup, backup_store, verify_backup
from noisecore.archive.derived import Derived
from noisecore.archive.issued import IssueStore
from noisecore.archive.store import FolderStore
from noisecore.archive.upkeep import compact
from noisecore.archive.verify import verify
from noisecore.clips import Clip
from noisecore.errors import AeronoiseError, ArchiveError
from noisecore.periods import Month
from noisecore.settings import load_settings
from noisecore.settings.clips import Clips
from tests.support import flyover, make_results, records, write_config

DAY_S = 86400
MARCH = Month(2022, 3)
INBOX = '[imports]\ninbox = "inbox"\n'
TERMS = f"{INBOX}[retention]\ninbox_days = 30\nrefused_days = 30\n"


def aged(path, days, content=b"x"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    os.utime(path, (time.time() - days * DAY_S,) * 2)
    return path


def names(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def add(results, kind, *rows):
    results.archive.append(kind, records(kind, rows), "test")


def issue(results, month=MARCH):
    return issue_bulletin(results, month, ["en"], ["xlsx"]).revision


@pytest.fixture
def littered(tmp_path):
    """Gives the results, and the files that are past a term of 30 days."""
    refused = [
        {"time": at, "reason": "bad"} for at in (pd.Timestamp("2022-03-05", tz=UTC), datetime.now(UTC))
    ]
    results = make_results(tmp_path, TERMS, events=[flyover("2022-03-05 12:00")], refused=refused)
    old = [f"inbox/{folder}/1-a.csv{end}" for folder in ("done", "refused") for end in ("", ".report.txt")]
    old += ["inbox/refused/1-a.csv.refused.csv", "data/local/refused-rows/1.csv"]
    for name in old:
        aged(tmp_path / name, 31)
    # An old file that was taken yesterday, one that waits, and one that somebody put there.
    for name in ("done/2-b.csv", "events/c.csv", "done/notes.txt"):
        aged(tmp_path / "inbox" / name, 900)
    aged(tmp_path / "inbox/done/2-b.csv.report.txt", 1)
    aged(tmp_path / "data/local/refused-rows/2.csv", 29)
    return results, set(old)


def test_without_a_term_nothing_is_deleted(littered, tmp_path):
    before = names(tmp_path)
    assert apply_retention(Results(load_settings(write_config(tmp_path, INBOX)))).rows == []
    assert names(tmp_path) >= before


def test_the_command_deletes_what_its_dry_run_lists_and_no_more(littered, tmp_path, cli):
    (results, old), before = littered, names(tmp_path)
    listed = cli("retention", "--dry-run", "--format", "json").json
    assert [(row["what"], row["bytes"]) for row in listed[:3]] == [("inbox", 2), ("inbox", 3), ("refused", 1)]
    assert names(tmp_path) >= before and len(results.snapshot().read("refused")) == 2
    assert cli("retention", "--format", "json").json == listed
    assert before - names(tmp_path) == old
    assert len(results.snapshot().read("refused")) == 1
    assert "inbox=2 refused=2" in cli("audit", "--format", "csv").out
    assert cli("retention", "--format", "json").json == []


def test_verify_and_backup_know_an_expiry_from_a_loss(littered, tmp_path):
    results, _ = littered
    add(results, "refused", *({"time": f"2022-03-06 10:0{n}", "reason": "bad"} for n in range(5)))
    archive, copy = results.archive, backup_store(str(tmp_path / "copy"), results.settings.storage)
    backup(archive, "TEST", copy)
    apply_retention(results)
    compact(archive, 0)
    assert not archive.store.list("raw/refused/month=2022-03") and not verify(archive.storage).findings
    assert backup(archive, "TEST", copy).expired == 6 and not verify_backup(copy).findings
    archive.log.commit([], archive.snapshot().files("events"))
    with pytest.raises(ArchiveError, match="left alone"):
        backup(archive, "TEST", copy)


def test_a_clock_that_has_jumped_ahead_ages_nothing(tmp_path):
    results = make_results(tmp_path, TERMS)
    report = aged(tmp_path / "data/local/refused-rows/1.csv", 1)
    with sole_station(results.settings):
        write_state(results.settings, StationState(running=True, clock=ClockDoubt(boot_time(), 0)))
        with time_machine.travel(time.time() + 90 * DAY_S):
            assert apply_retention(results).rows == [] and report.exists()


def test_a_rule_that_fails_stops_no_other(littered, tmp_path):
    results, _ = littered
    (tmp_path / "inbox/done/1-a.csv").unlink()
    (tmp_path / "inbox/done/1-a.csv").mkdir()
    outcome = apply_retention(results)
    assert outcome.deleted == {"refused": 2}
    with pytest.raises(AeronoiseError, match=r"inbox: .*1-a\.csv"):
        outcome.raise_failures()


def test_leftovers_go_unless_they_hold_a_record_that_no_listed_file_has(tmp_path):
    results = make_results(tmp_path / "a", events=[flyover("2022-03-05 12:00")])
    other = make_results(tmp_path / "b", events=[flyover("2022-03-06 12:00")])
    folder = tmp_path / "a/data/raw/events/month=2022-03"
    own, others = (
        each.archive.store.read(each.snapshot().files("events")[0].path) for each in (results, other)
    )
    gone = [aged(folder / "1.parquet", 8, own), aged(folder / f".{'a' * 32}.partial", 8)]
    kept = [aged(folder / "2.parquet", 8, others), aged(folder / f".{'b' * 32}.partial", 1)]
    assert apply_retention(results).deleted == {"leftovers": 2}
    assert [path.exists() for path in gone + kept] == [False, False, True, True]


def test_tracks_go_only_from_closed_undisputed_months_which_then_say_so(tmp_path, cli):
    days = [f"2022-{month:02}-10" for month in (3, 6, 8, 10)] + ["2023-10-10"]
    tracks = [
        {"time": f"{day} 12:00:{n:02}", "flight": "AFL1", "lat": 56, "lon": 37 + n / 1000, "altitude_m": 300}
        for day in days
        for n in range(20)
    ]
    log = [{"time": f"{day} 12:00", "flight": "AFL1", "operation": "departure"} for day in days]
    point = 'lat = 56\nlon = 37\n[[points]]\nid = "A"\nlat = 56\nlon = 37.01\n'
    events = [{"point": "A", "time": f"{day} 12:00:10", "lamax": 90} for day in (days[0], "2024-02-10")]
    terms = f"{point}[retention]\ntracks_months = 15"
    results = make_results(tmp_path, terms, events=events, tracks=tracks, movements=log[:3] + log[4:])
    issue(results)
    documents = IssueStore(results.archive)
    documents.start("bulletins/2022-10/r1", {"last": "2022-10-31"}, {}, {})
    documents.start("notices/2022-07/1", {"rows": {"tracks": {"2022-06": 20}}}, {}, {})
    assert results.events(MARCH.first, MARCH.last)["matched_by"].tolist() == ["track"]

    assert [(name, kept) for _, name, _, kept in apply_retention(results).rows] == [
        ("2022-03", None),
        ("2022-06", "notices/2022-07/1 rests on them"),
        ("2022-08", "the month has no bulletin"),
        ("2022-10", "they are the only record of the flights of 2022-10-10"),
    ]
    assert len(results.snapshot().read("tracks")) == 80
    (mark,) = results.findings(MARCH.first, MARCH.last).query("kind == 'tracks_expired'").itertuples()
    assert mark.value == 20
    assert "tracks of 2022-03 were deleted" in cli("levels", "--from", "2022-03-10", "--to", "2022-03-10").err
    assert "deleted" not in cli("levels", "--from", "2022-04-10", "--to", "2022-04-10").err
    assert "is not revised" in cli("bulletin", "2022-03").err
    assert "tracks of 2022-03 were deleted" in cli("bulletin", "2022-03", "--rebuild", "1").err
    add(results, "tracks", *tracks[:20])
    assert "tracks_expired" not in set(results.findings(MARCH.first, MARCH.last)["kind"])


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    """March's bulletin, two of whose events came while the clock was far ahead."""
    results = make_results(tmp_path_factory.mktemp("issued"), events=[flyover("2022-03-05 12:00")])
    with time_machine.travel(time.time() + 400 * DAY_S):
        add(results, "events", flyover("2022-03-06 12:00", 90), flyover("2022-03-07 12:00", 91))
    add(results, "events", flyover("2022-03-31 12:00", 92))
    issue(results)
    return results


def test_the_office_is_told_of_late_records_only_if_they_change_a_bulletin(issued):
    add(issued, "events", flyover("2022-04-01 07:30", 90))
    add(issued, "movements", {"time": "2022-03-20 12:00", "flight": "AFL2", "operation": "arrival"})
    late_records.check(issued)
    assert late_records.outdated(issued) == []
    # March's last night ends in April.
    add(issued, "events", flyover("2022-04-01 06:30", 90))
    (message,) = (problem.message for problem in status(issued).problems if problem.kind == "bulletin")
    assert "revision 1 of its bulletin (events, movements)" in message


def test_records_that_came_while_the_clock_was_ahead_are_in_the_rebuild(issued):
    add(issued, "events", flyover("2022-03-09 12:00", 93))
    ahead = issued.snapshot().read("events")["received"] > pd.Timestamp.now("UTC") + pd.Timedelta(minutes=1)
    assert ahead.sum() == 2
    assert rebuild_bulletin(issued, MARCH, 1) == []


def test_a_build_from_the_future_is_not_the_latest_and_is_tidied_away(tmp_path):
    files = Derived(FolderStore(tmp_path))
    for name, days in (("far", 500), ("ahead", 400), ("right", -1)):
        files.write("2022-03", name, {"table": pa.table({"n": [1]})})
        for path in tmp_path.rglob(f"{name}.*"):
            os.utime(path, (time.time() + days * DAY_S,) * 2)
    assert files.latest("2022-03") == "right"
    files.tidy({}, lambda _: False, 300)
    assert {path.name.partition(".")[0] for path in tmp_path.rglob("*.*")} == {"right"}


def test_setting_a_points_clock_does_not_expire_its_queued_clips(tmp_path):
    name = Clip(
        "A", datetime(2022, 3, 5, tzinfo=UTC), datetime(2022, 3, 5, 0, 0, 9, tzinfo=UTC), b""
    ).file_name
    queue, clip = ClipQueue(tmp_path, Clips(enabled=True)), aged(tmp_path / name, 29)
    queue.expire()
    with time_machine.travel(time.time() + 400 * DAY_S):
        queue.expire()
    assert queue.waiting() == [clip]


def test_only_the_last_ten_damaged_queues_are_kept(tmp_path):
    path = tmp_path / "queue.sqlite"
    for number in range(12):
        path.write_bytes(b"%d is no database" % number * 100)
        with time_machine.travel(1.8e9 + number):
            open_database(path, "").close()
    kept = sorted(tmp_path.glob("*.damaged-*"))
    assert [int(file.read_bytes().split()[0]) for file in kept] == list(range(2, 12))


def test_records_expire_on_s3_too(tmp_path, s3):
    terms = f"{s3('retention')}\n[retention]\nrefused_days = 30"
    results = make_results(tmp_path, terms, refused=[{"time": "2022-03-05", "reason": "bad"}])
    assert apply_retention(results).deleted == {"refused": 1}
    assert results.snapshot().read("refused").empty and not verify(results.settings.storage).findings
