import csv
import gzip
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.office.importing import import_files
from aeronoise.office.importing.register import list_imports
from noisecore.archive import Archive
from noisecore.settings import load_settings
from tests.support import AERONOISE, run_process, wait_until, write_config

PROFILE = """
[imports.profiles.old]
kind = "events"
timezone = "UTC"
map = { lamax = "Peak" }
set = { point = "A" }
"""


@pytest.fixture
def settings(tmp_path):
    return load_settings(write_config(tmp_path, PROFILE))


@pytest.fixture
def archive(settings):
    return Archive(settings.storage)


def events_text(minutes, level=70):
    times = pd.Timestamp("2025-01-20") + pd.to_timedelta(list(minutes), unit="min")
    return "point,time,lamax\n" + "".join(f"A,{time},{level}\n" for time in times)


def save(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def counts(outcome):
    return [[file[name] for name in ("read", "stored", "repeated", "refused")] for file in outcome.json]


def stored(archive, kind="events"):
    return archive.snapshot().read(kind)


def test_repeated_and_overlapping_files_change_nothing(cli, tmp_path, archive):
    first, second = (
        save(tmp_path / "a.csv", events_text(range(5))),
        save(tmp_path / "b.csv", events_text(range(3, 8))),
    )
    assert "5 read, 5 stored, 0 repeated, 0 refused" in cli("import", "events", first).out
    assert counts(cli("import", "events", first, second, "--format", "json")) == [[5, 0, 5, 0], [5, 3, 2, 0]]
    assert stored(archive)["origin"].tolist() == [str(first)] * 5 + [str(second)] * 3


def test_refused_rows_are_written_with_line_and_reason(cli, tmp_path, archive):
    path = save(tmp_path / "a.csv", events_text([0]) + "=cmd(),2025-01-20 10:00,400\n")
    outcome = cli("import", "events", path)
    assert (outcome.code, len(stored(archive))) == (1, 1)
    assert "line 3: lamax 400 is above 160 dBA" in outcome.err
    (entry,) = cli("imports", "--format", "json").json
    with Path(outcome.err.split("rows are in ")[1].strip()).open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["line"], row["row"], entry["refused"]) == ("3", "'=cmd() | 2025-01-20 10:00 | 400", 1)
    assert row["reason"] == "lamax 400 is above 160 dBA"


def test_a_file_that_fails_late_stores_nothing_and_stops_no_other(cli, tmp_path, archive, monkeypatch):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 20_000)
    monkeypatch.setattr("aeronoise.office.importing.service._LOT_ROWS", 1000)
    save(tmp_path / "in" / "b.csv", events_text([0, 1]))
    save(tmp_path / "in" / "~$b.xlsx", "Excel's lock")
    cut = gzip.compress(events_text(range(6000)).replace("A", "Б").encode())[:-30]
    (tmp_path / "in" / "a.csv.gz").write_bytes(cut)
    outcome = cli("import", "events", tmp_path / "in")
    assert outcome.code == 1
    assert "cut short" in outcome.err
    assert "1 of 2 files refused whole" in outcome.out
    assert stored(archive)["point"].tolist() == ["A", "A"]
    assert len(archive.store.list("raw/events")) == 1


def test_an_interrupted_import_leaves_nothing(settings, archive, tmp_path):
    paths = [save(tmp_path / f"{n}.csv", events_text([n])) for n in range(2)]

    def interrupt(name, share):
        if name.endswith("1.csv"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        import_files(settings, archive, "events", paths, progress=interrupt)
    assert stored(archive).empty
    assert list_imports(archive).empty


def test_a_killed_import_leaves_all_or_nothing(settings, archive, tmp_path):
    for day in range(20):
        save(tmp_path / "in" / f"{day}.csv", events_text(range(day * 100, day * 100 + 100)))
    with subprocess.Popen(
        [*AERONOISE, "import", "events", "in"], cwd=tmp_path, stdout=subprocess.DEVNULL
    ) as run:
        wait_until(lambda: archive.store.list("raw"), "the first file is written")
        run.send_signal(signal.SIGKILL)
    assert (len(stored(archive)), len(list_imports(archive))) in ((0, 0), (2000, 20))


def test_a_wrong_import_is_withdrawn_by_its_id(cli, tmp_path, archive):
    cli("import", "events", save(tmp_path / "right.csv", events_text(range(3))))
    wrong = save(tmp_path / "wrong.csv", events_text(range(2, 6), level=99))
    outcome = cli("import", "events", wrong, "--format", "json")
    assert "1 row differs from an earlier version" in outcome.err
    assert "4 records withdrawn" in cli("withdraw", outcome.json[0]["id"]).out
    assert stored(archive)["lamax"].tolist() == [70] * 3
    assert list_imports(archive)["withdrawn"].tolist() == [False, True]
    assert counts(cli("import", "events", wrong, "--format", "json")) == [[4, 4, 0, 0]]
    assert "no import" in cli("withdraw", "nonsense").err


def test_a_dry_run_shows_the_reading_and_writes_nothing(cli, tmp_path, settings):
    path = save(tmp_path / "a.csv", "Пункт;Дата;Время;LAmax, дБА\nA;20.01.2025;23:05;81,2\nA;x;y;z\n")
    outcome = cli("import", "events", path, "--dry-run")
    for shown in ("semicolon", '"LAmax, дБА"', "2025-01-20T23:05:00+03:00", "81.2", "1 would be refused"):
        assert shown in outcome.out
    assert not (tmp_path / "data").exists()


def test_a_dry_run_shows_a_last_row_that_has_no_line_ending(cli, tmp_path, settings):
    path = save(tmp_path / "a.csv", "point,time,lamax\nA,2025-01-20 12:00,70\nA,2025-01-20 13:00,81.2")
    assert "81.2" in cli("import", "events", path, "--dry-run").out


def test_a_journal_with_empty_dates_is_not_told_to_set_one_for_all(cli, tmp_path, settings):
    path = save(tmp_path / "a.csv", "Пункт;Дата;Время;LAmax\nA;20.01.2025;23:05;70\nA;;23:10;71\n")
    assert "fill in the date on every row" in cli("import", "events", path, "--fill-down", "none").err


def test_a_profile_is_applied_and_options_override_it(cli, tmp_path, archive):
    path = save(tmp_path / "a.csv", "time,Peak\n2025-01-20 12:00,70\n")
    assert cli("import", "events", path, "--profile", "old").code == 0
    assert (
        cli("import", "events", path, "--profile", "old", "--point", "B", "--timezone", "Asia/Tokyo").code
        == 0
    )
    assert [(row.point, row.time.hour) for row in stored(archive).itertuples()] == [("B", 3), ("A", 12)]


def test_standard_input(settings, archive, tmp_path):
    done = run_process("import", "events", "-", input=events_text(range(3)), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert stored(archive)["origin"].tolist() == ["standard input"] * 3


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("event a.csv", 2, "did you mean events?"),
        ("events a.csv --map lamax", 2, '--map takes a field, "="'),
        ("events a.csv --map lamx=x", 2, "did you mean lamax?"),
        ("events a.csv --timezone Moscow", 2, "Europe/Moscow"),
        ("events a.csv --date-order x", 2, "--date-order: should be 'dmy'"),
        ("events a.csv --encoding rot13", 2, "unknown encoding"),
        ("events a.csv --unit duration=ft", 2, "s, ms or min"),
        ("events a.csv --profile olde", 2, "did you mean old?"),
        ("tracks a.csv --profile old", 2, "is for events"),
        ("events a.csv b.csv", 1, "there is no file b.csv"),
    ],
)
def test_a_wrong_call_stores_nothing(cli, tmp_path, archive, arguments, code, message):
    save(tmp_path / "a.csv", events_text([0]))
    outcome = cli("import", *arguments.split())
    assert (outcome.code, stored(archive).empty) == (code, True)
    assert message in outcome.err


def test_a_meters_log_gives_events_and_heartbeats(cli, tmp_path, archive):
    # A triangle of 1 dB a second peaks at 85 dBA, so it is within 10 dB of its top for 20 s.
    times = pd.date_range("2025-01-20 12:00", periods=600, freq="s")
    rows = [f"{time},{max(85 - abs(n - 300), 45 + n % 3 / 10)}\n" for n, time in enumerate(times)]
    # The meter starts a new file at the very top.
    files = [save(tmp_path / f"{n}.csv", "time,LAeq\n" + "".join(rows[n : n + 300])) for n in (0, 300)]
    outcome = cli("import", "levels", *files, "--point", "M", "--format", "json")
    (event,) = stored(archive).itertuples()
    assert (event.point, event.lamax, event.duration) == ("M", 85, pytest.approx(20, abs=1))
    assert stored(archive, "heartbeats")["seconds"].sum() == pytest.approx(600, abs=1)
    cli("withdraw", outcome.json[0]["id"])
    assert stored(archive).empty
    assert stored(archive, "heartbeats").empty


def test_a_meters_logs_may_come_in_any_order(cli, tmp_path, archive):
    for name, start in (("a", "2025-01-21 12:00"), ("b", "2025-01-20 12:00")):
        times = pd.date_range(start, periods=120, freq="s")
        save(tmp_path / "in" / name, "time,LAeq\n" + "".join(f"{t},{45 + t.second % 3}\n" for t in times))
    assert cli("import", "levels", "in", "--point", "M").code == 0
    assert stored(archive, "heartbeats")["seconds"].sum() == pytest.approx(240, abs=2)


def test_personal_details_are_only_where_erasure_reaches(cli, tmp_path, archive):
    text = (
        "Дата;Время;ФИО;Телефон;Адрес;Текст;Дата обращения\n"
        "20.01.2025;23:05;Sidorova;555-0101;Lesnaya 5;Шумно;21.01.2025\n"
        "Sidorova;555-0101;;;;;\n"
    )
    outcome = cli("import", "complaints", save(tmp_path / "c.csv", text))
    assert "2 read, 1 stored, 0 repeated, 1 refused" in outcome.out
    assert "Sidorova" not in outcome.err

    def holders():
        files = [path for path in (tmp_path / "data").rglob("*") if path.is_file()]
        texts = {
            p: pd.read_parquet(p).to_csv().encode() if p.suffix == ".parquet" else p.read_bytes()
            for p in files
        }
        return {path.relative_to(tmp_path / "data").parts[0] for path in files if b"Sidorova" in texts[path]}

    assert holders() == {"personal"}
    cli("withdraw", list_imports(archive)["id"][0])
    assert holders() == set()


def test_a_log_too_coarse_for_events_is_refused_alone(cli, tmp_path, archive):
    for name, start, step in (("a", "2025-01-20 12:00", "s"), ("b", "2025-01-20 12:02", "min")):
        times = pd.date_range(start, periods=120, freq=step)
        save(tmp_path / "in" / name, "time,LAeq\n" + "".join(f"{t},{45 + t.second % 3}\n" for t in times))
    assert "1 of 2 files refused whole" in cli("import", "levels", "in", "--point", "M").out
    assert stored(archive, "heartbeats")["seconds"].sum() == pytest.approx(120, abs=1)
