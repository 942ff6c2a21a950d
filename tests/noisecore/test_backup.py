import json
import shutil
import threading
from pathlib import Path

import pandas as pd
import pytest

from noisecore.archive import Archive, verify
from noisecore.archive.backup import MANIFEST, backup, restore, verify_backup
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore
from noisecore.archive.upkeep import compact
from noisecore.errors import ArchiveError
from noisecore.settings import load_settings
from tests.support import records, write_config


def add(archive, number):
    time = pd.Timestamp("2026-03-01T10:00") + pd.Timedelta(minutes=number)
    archive.append(
        "events", records("events", [{"point": "A", "time": time, "lamax": 80, "sel": 90}]), "test"
    )


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.setattr(verify, "COMMIT_WAIT_S", 0)
    archive = Archive(load_settings(write_config(tmp_path)).storage)
    for number in range(3):
        add(archive, number)
    return archive


def files(folder, pattern):
    return sorted(Path(folder).rglob(pattern))


def contents(folder):
    return {path: path.read_bytes() for path in files(folder, "*") if path.is_file()}


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def states(cli):
    return {Path(row["file"]).name: row["state"] for row in json.loads(cli("verify", "--format", "json").out)}


class Failing(FolderStore):
    """A disk that fills after some writes."""

    def __init__(self, root, writes):
        super().__init__(root)
        self.writes = writes

    def write(self, name, content):
        self.writes -= 1
        if self.writes < 0:
            raise ArchiveError("no space left")
        super().write(name, content)


def test_verify_names_every_damaged_file_and_a_backup_mends_them(cli, archive):
    before = cli("levels", "--format", "json").json
    archive.store.write("personal/1.json", seal({"name": "Ivanov"}))
    assert cli("verify").code == cli("backup", "copy").code == 0
    (first, second, third), commit = files("data/raw", "*.parquet"), files("data/log", "*.json")[2]
    for path in (first, third, commit, Path("data/personal/1.json")):
        flip(path)
    second.unlink()
    Path("data/archive.json").write_text("{")
    assert {first.name: "damaged", second.name: "missing", commit.name: "damaged"}.items() <= states(
        cli
    ).items()
    assert cli("verify").code == 1
    assert "6 file(s) were mended" in cli("restore", "copy", "--mend").out
    assert states(cli) == {}
    assert cli("levels", "--format", "json").json == before


def test_mending_keeps_newer_records_and_says_what_it_cannot_do(cli, archive):
    cli("backup", "copy")
    add(archive, 3)
    add(archive, 4)
    oldest, *_, newest = files("data/raw", "*.parquet")
    flip(oldest)
    flip(newest)
    outcome = cli("restore", "copy", "--mend")
    assert outcome.code == 1 and "cannot mend 1 file" in outcome.err
    assert states(cli) == {newest.name: "damaged"}
    assert len(archive.snapshot().files("events")) == 5


def test_a_lost_commit_is_a_fault_and_its_records_can_be_taken_back(cli, archive):
    cli("backup", "copy")
    lost = files("data/log", "*.json")[1]
    lost.unlink()
    assert cli("restore", "copy", "--mend").code == 0 and lost.exists()
    lost.unlink()
    assert list(states(cli).values()) == ["missing", "unlisted"]
    assert f"{lost.name} is missing" in cli("backup", "copy").err
    assert f"{lost.name} is missing" in cli("status").out
    assert "--adopt" in cli("verify").err
    assert cli("verify", "--adopt").code == 0
    assert len(archive.snapshot().read("events")) == 3


def test_leftovers_of_interrupted_writes_are_no_fault(cli, archive):
    stored = files("data/raw", "*.parquet")[0]
    shutil.copy(stored, stored.with_name("merged-but-never-committed.parquet"))
    stored.with_name("notes.txt").write_text("not Parquet")
    with archive.transaction("killed-import") as transaction:
        transaction.add(
            "events", records("events", [{"point": "B", "time": "2026-03-02", "lamax": 70}]), "file"
        )
        transaction.written.clear()
    assert list(states(cli).values()) == ["leftover"] * 3
    assert cli("verify", "--adopt").code == 0
    assert len(archive.snapshot().read("events")) == 3


def test_an_import_whose_commit_is_lost_is_not_taken_for_an_interrupted_one(cli, archive):
    Path("events.csv").write_text("point,time,lamax\nB,2026-03-02 10:00:00,70\n")
    earlier = files("data/log", "*.json")
    assert cli("import", "events", "events.csv").code == 0
    for commit in set(files("data/log", "*.json")) - set(earlier):
        commit.unlink()
    assert set(states(cli).values()) == {"unlisted"}
    assert cli("verify", "--adopt").code == 0
    assert len(archive.snapshot().read("events")) == 4


def test_a_restore_gives_the_same_figures_and_documents(cli, archive, tmp_path):
    archive.store.write("bulletins/2026-03/март.pdf", b"issued")
    before = cli("levels", "--format", "json").json
    assert cli("backup", "copy").code == cli("verify", "copy").code == 0
    assert {path.name for path in Path("copy").iterdir()} == {
        "raw",
        "log",
        "bulletins",
        "archive.json",
        MANIFEST,
    }
    kept = contents("data")
    assert "never writes over" in cli("restore", "copy").err
    assert contents("data") == kept
    elsewhere = write_config(tmp_path / "new")
    assert cli("restore", "copy", "--config", elsewhere).code == 0
    assert cli("levels", "--format", "json", "--config", elsewhere).json == before
    assert Path("new/data/bulletins/2026-03/март.pdf").read_bytes() == b"issued"


def test_backups_taken_during_writes_and_merges_are_whole(archive, tmp_path):
    done = []

    def station():
        for number in range(3, 40):
            add(archive, number)
            done.append(number)
            compact(archive, grace_s=0)

    writer = threading.Thread(target=station)
    writer.start()
    target = FolderStore(tmp_path / "copy")
    for attempt in range(6):
        promised = 3 + len(done)
        backup(Archive(archive.storage), "TEST", target)
        storage = load_settings(write_config(tmp_path / str(attempt))).storage
        restore(target, "TEST", storage)
        minutes = Archive(storage).snapshot().read("events")["time"].dt.minute.tolist()
        assert minutes == list(range(len(minutes))) and len(minutes) >= promised
    writer.join()


def test_an_update_drops_what_was_erased_and_survives_interruption(archive, tmp_path):
    archive.store.write("personal/1.json", seal({"name": "Ivanov"}))
    archive.store.write("bulletins/index.json", b"first")
    target = FolderStore(tmp_path / "copy")
    backup(archive, "TEST", target)
    archive.store.delete("personal/1.json")
    archive.store.write("bulletins/index.json", b"second")
    add(archive, 3)
    for _ in range(3):
        with pytest.raises(ArchiveError, match="no space"):
            backup(archive, "TEST", Failing(target.root, 1))
        assert verify_backup(target).findings == []
    assert backup(archive, "TEST", target).records == 4
    assert b"second" in contents(target.root).values()
    assert not any(b"Ivanov" in content or content == b"first" for content in contents(target.root).values())


def test_half_a_restore_is_never_read_and_can_be_run_again(cli, archive, monkeypatch):
    cli("backup", "copy")
    shutil.rmtree("data")
    with monkeypatch.context() as patch:
        patch.setattr("noisecore.archive.backup.open_store", lambda storage: Failing(Path(storage.path), 6))
        assert cli("restore", "copy").code == 1
    assert cli("levels").code == 1
    assert cli("restore", "copy").code == 0
    assert len(cli("events", "--format", "json").json) == 3


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"format": 99}, "upgrade aeronoise"),
        ({"airport": "UUEE"}, "is of UUEE"),
        ({"made": None}, "never finished"),
        ({"files": {"../beside": ["archive.json", "0"]}}, "outside the archive"),
        ("*.parquet", "is damaged"),
        ("commit-*", "is damaged"),
        (MANIFEST, "is damaged"),
    ],
)
def test_an_unsound_backup_restores_nothing(cli, archive, change, reason):
    cli("backup", "copy")
    shutil.rmtree("data")
    if isinstance(change, dict):
        store = FolderStore(Path("copy"))
        store.write(MANIFEST, seal(read_sealed(store, MANIFEST) | change))
    else:
        flip(files("copy", change)[0])
    outcome = cli("restore", "copy")
    assert outcome.code == 1 and reason in outcome.err
    assert not Path("data").exists()


def test_a_good_backup_is_not_replaced_by_a_damaged_or_emptied_archive(cli, archive):
    cli("backup", "copy")
    kept = contents("copy")
    flip(files("data/raw", "*.parquet")[0])
    assert "is damaged" in cli("backup", "copy").err
    shutil.rmtree("data")
    add(Archive(archive.storage), 0)
    assert "was left alone" in cli("backup", "copy").err
    assert contents("copy") == kept


def test_a_backup_needs_a_place_of_its_own(cli, archive):
    assert cli("backup", "data/copy").code == 2
    FolderStore(Path("photos")).write("cat.jpg", b"")
    assert "holds other files" in cli("backup", "photos").err


@pytest.mark.parametrize("command", ["verify", "backup other", "restore copy", "restore copy --mend"])
def test_an_archive_of_a_newer_format_is_refused_untouched(cli, archive, command):
    cli("backup", "copy")
    Path("data/archive.json").write_text('{"format": 99}')
    kept = contents("data")
    assert "upgrade aeronoise" in cli(*command.split()).err
    assert contents("data") == kept
