import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import pytest

from aeronoise.office import audit
from aeronoise.office.audit import entries
from aeronoise.office.audit.configuration import record_configuration
from aeronoise.office.audit.listing import listing
from aeronoise.results.queries import Results
from noisecore.archive import Archive, trail
from noisecore.archive.backup import backup, backup_store
from noisecore.archive.verify import verify
from tests.support import flyover, make_results, make_settings, write_config

POINT = '[[points]]\nid = "A"\nlat = 56.0\nlon = 37.1\n'


@pytest.fixture
def results(tmp_path):
    return make_results(tmp_path, POINT, events=[flyover("2024-06-10 09:00", 91)])


def listed(cli, *filters):
    return json.loads(cli("audit", "--format", "json", *filters).out)


def set_clock(monkeypatch, instant):
    class Stopped(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.fromisoformat(instant)

    monkeypatch.setattr(entries, "datetime", Stopped)


def test_commands_leave_their_changes_and_readings_without_the_details(cli, results, tmp_path):
    number = cli(
        "complaint", "add", "--at", "2024-06-10 09:00", "--point", "A", "--name", "Quillfeather"
    ).out.strip()
    (tmp_path / "Quillfeather.csv").write_text("time,wind_ms\n2024-06-10 09:00,3\n")
    for command, expected in [
        ("complaint list", []),
        ("complaint list --personal", ["details.read"]),
        (f"complaint status {number} checked --note Quillfeather", ["complaint.status"]),
        (f"complaint history {number}", ["details.read"]),
        (f"complaint check {number}", ["details.read"]),
        (f"complaint reply {number}", ["details.read", "complaint.reply"]),
        ("complaint erase Quillfeather --dry-run", ["details.read"]),
        ("complaint erase Quillfeather", ["complaint.erase"]),
        ("import weather Quillfeather.csv --dry-run", []),
        ("import weather Quillfeather.csv", ["import.store"]),
        ("process", []),
        ("verify", []),
    ]:
        before = len(listing(results.archive, "UTC"))
        assert cli(*command.split()).code == 0, command
        assert listing(results.archive, "UTC")["action"].tolist()[before:] == expected, command
    assert "Quill" not in cli("audit", "--format", "csv").out
    assert {(row["user"], row["via"]) for row in listed(cli)} == {(audit.system_user(), "command")}
    assert len(listed(cli, "--kind", "reading", "--subject", number.lower())) == 5
    assert [row["detail"] for row in listed(cli, "--action", "import")] == [
        "weather files=1 stored=1 refused=0"
    ]
    assert listed(cli, "--user", "nobody at all") == []


def test_a_backup_holds_the_trail_and_a_command_that_records_nothing_is_named(cli, results, tmp_path):
    audit.record(results.archive, "test.before")
    assert cli("backup", "copy").code == 0
    assert [row["action"] for row in listed(cli)] == ["test.before", "backup.make"]
    other = str(write_config(tmp_path / "other", POINT))
    assert cli("token", "create", "early", "--role", "viewer", "--config", other).code == 0
    assert cli("restore", "copy", "--config", other).code == 0
    assert [(row["action"], row["detail"]) for row in listed(cli, "--config", other)] == [
        *(("test.before", ""), ("token.create", "viewer"), ("archive.change", "aeronoise restore"))
    ]


def test_a_restore_writes_over_no_entry_of_the_same_machine(cli, results):
    store = results.archive.store
    audit.record(results.archive, "test.before")
    assert cli("backup", "copy").code == 0
    for name in (name for name in store.list("") if not name.startswith("local/")):
        store.delete(name)
    audit.record(results.archive, "test.between")
    assert cli("restore", "copy").code == 0
    assert [row["action"] for row in listed(cli)] == ["test.before", "test.between", "archive.change"]


def test_writers_at_once_lose_nothing_make_few_files_and_leave_the_records_alone(results, monkeypatch):
    set_clock(monkeypatch, "2024-06-10T09:00:00+00:00")
    log = results.archive.store.list("log")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: audit.record(Archive(results.settings.storage), "test.add", n), range(60)))
    assert sorted(listing(results.archive, "UTC")["subject"].astype(int)) == list(range(60))
    assert len(results.archive.store.list("audit")) == 1
    assert results.archive.store.list("log") == log


def test_dates_are_the_airports_and_a_clock_set_back_loses_nothing(results, monkeypatch):
    for instant in ("2024-07-01T21:00", "2024-06-30T21:00", "2024-06-30T20:59"):
        set_clock(monkeypatch, f"{instant}+00:00")
        audit.record(results.archive, "test.add", instant)
    day = date(2024, 7, 1)
    assert listing(results.archive, "Europe/Moscow", day, day)["subject"].tolist() == ["2024-06-30T21:00"]
    assert listing(results.archive, "Europe/Moscow")["subject"].is_monotonic_increasing


def test_a_damaged_or_missing_file_is_named_and_never_written_over(cli, results, tmp_path, monkeypatch):
    set_clock(monkeypatch, "2024-06-10T09:00:00+00:00")
    monkeypatch.setattr(trail, "FULL_BYTES", 1)
    for number in range(3):
        audit.record(results.archive, "test.add", number)
    # The command would add an entry of its own.
    backup(results.archive, "TEST", backup_store(str(tmp_path / "copy"), results.settings.storage))
    first, _, last = sorted(results.archive.store.list("audit"))
    results.archive.store.delete(first)
    results.archive.store.write(last, results.archive.store.read(last).replace(b"test", b"best"))
    monkeypatch.setattr(trail, "FULL_BYTES", 10_000)
    audit.record(results.archive, "test.add", 3)
    faults = [(fault.file, fault.state) for fault in verify(results.settings.storage).faults]
    assert faults == [(first, "missing"), (last, "damaged")]
    assert cli("audit").code == cli("backup", "copy").code == 1
    assert [row["subject"] for row in listed(cli, "--action", "test")] == [first, last, "1", "3"]
    assert cli("restore", "copy", "--mend").code == 0
    assert [row["subject"] for row in listed(cli, "--action", "test")] == ["0", "1", "2", "3"]


def test_a_start_names_the_keys_that_changed_and_not_their_values(tmp_path):
    for config in (POINT, POINT, POINT.replace("56.0", "56.5") + "[web]\nport = 4711"):
        settings = make_settings(config, folder=tmp_path)
        record_configuration(settings, archive := Archive(settings.storage))
    first, second = listing(archive, "UTC").to_dict("records")
    assert first["action"] == "configuration.first"
    assert (second["via"], second["action"], second["subject"]) == (
        "station",
        "configuration.change",
        "points web.port",
    )


def test_a_long_list_of_numbers_is_kept_whole_in_entries_that_fit_a_cell(results):
    numbers = [f"240610-{number:06}" for number in range(5000)]
    audit.record_reading(results.archive, numbers)
    subjects = listing(results.archive, "UTC")["subject"]
    assert " ".join(subjects).split() == numbers
    assert subjects.str.len().max() < 32_767


def test_the_trail_works_in_a_bucket(s3, tmp_path):
    archive = Results(make_settings(s3("trail"), folder=tmp_path)).archive
    for number in range(2):
        audit.record(archive, "test.add", number)
    assert listing(archive, "UTC")["subject"].tolist() == ["0", "1"]
    assert len(archive.store.list("audit")) == 1
