import itertools
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

from aeronoise.office.clips import _complaint_holds
from aeronoise.office.complaints.expiry import expire
from aeronoise.office.complaints.keys import KEY_VARIABLE, read_key
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.office.complaints.register import listing, with_details
from aeronoise.office.importing.register import list_imports, withdraw_import
from aeronoise.office.importing.service import import_files
from aeronoise.results.queries import Results
from aeronoise.station import work
from aeronoise.station.jobs import station_jobs
from noisecore.archive.store import FolderStore
from noisecore.errors import AeronoiseError, ArchiveError
from noisecore.settings import load_settings
from tests.support import write_config

FILE = """time;reported;reference;name;address
2024-05-10 09:00;2024-05-10 12:00;1;Семёнова;Лесная, 5
2024-06-10 09:00;2024-06-10 12:00;2;Кузнецов;Дачная, 7
"""
NAMES = ["Семёнова", "Кузнецов"]


def configured(folder, extra=""):
    return Results(load_settings(write_config(folder, extra)))


def with_key(folder, name):
    return configured(folder, f'[storage]\nkey_file = "{name}"')


def load(results, folder, text=FILE):
    (folder / "in.csv").write_text(text, encoding="utf-8")
    return import_files(results.settings, results.archive, "complaints", [folder / "in.csv"])


def names(results):
    return with_details(results, listing(results))["name"].dropna().tolist()


def readable(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    text = "".join(
        str(pq.ParquetFile(path).read().to_pylist()) for path in files if path.suffix == ".parquet"
    )
    text += "".join(path.read_bytes().decode(errors="ignore") for path in files)
    return [name for name in NAMES if name in text]


def test_details_are_encrypted_and_open_with_their_key_alone(cli, tmp_path, monkeypatch):
    load(configured(tmp_path), tmp_path)
    (tmp_path / "data/personal/2405/.killed.partial").write_text(NAMES[0], encoding="utf-8")
    assert cli("backup", "copy").code == 0
    assert "inside" in cli("personal", "key", "data/a.key").err
    assert [cli("personal", "key", name).code for name in ("a.key", "b.key", "a.key")] == [0, 0, 2]
    results = with_key(tmp_path, "a.key")
    assert "rewritten: 2" in cli("personal", "encrypt").out
    assert load(results, tmp_path).total("stored") == 0 and names(results) == NAMES
    assert cli("backup", "copy").code == 0
    assert readable(tmp_path / "data") == readable(tmp_path / "copy") == []

    before = results.archive.store.list("personal")
    for extra, why in (("", "there is no key"), ("b.key", "the key given"), ("c.key", "cannot read the key")):
        locked = with_key(tmp_path, extra) if extra else configured(tmp_path)
        assert why in cli("complaint", "list", "--personal").err
        assert why in cli("complaint", "add", "--at", "2024-01-01 10:00", "--name", "X").err
        with pytest.raises(ArchiveError, match=why):
            withdraw_import(locked.archive, list_imports(locked.archive)["id"].iloc[0])
        assert len(cli("complaint", "statistics", "--format", "json").json) == 2 and cli("verify").code == 0
    assert results.archive.store.list("personal") == before
    monkeypatch.setenv(KEY_VARIABLE, (tmp_path / "a.key").read_text())
    assert names(configured(tmp_path)) == NAMES


def test_with_a_key_a_number_is_no_hash_that_others_can_work_out(tmp_path, monkeypatch):
    numbers = []
    for office, key in enumerate(("", "", "ab" * 32, "ab" * 32)):
        monkeypatch.setenv(KEY_VARIABLE, key)
        results = configured(tmp_path / str(office))
        load(results, tmp_path)
        numbers.append(listing(results)["id"][0])
    assert numbers[0] == numbers[1] and len(set(numbers)) == 3


class Killed(BaseException):
    pass


def failing(patch, at, error):
    """The write with this index fails. After a kill, so does all else that would change a file."""
    write, delete, count = FolderStore.write, FolderStore.delete, itertools.count()
    dead = []

    def guarded(real, counted):
        def call(*arguments):
            if dead or (counted and next(count) == at):
                dead.extend([True] * (error is Killed))
                raise error("No space left on device")
            real(*arguments)

        return call

    patch.setattr(FolderStore, "write", guarded(write, True))
    patch.setattr(FolderStore, "delete", guarded(delete, False))


def test_a_change_of_key_can_be_interrupted_anywhere(cli, tmp_path, monkeypatch):
    configured(tmp_path)
    for name in ("a.key", "b.key"):
        cli("personal", "key", name)
    load(with_key(tmp_path, "a.key"), tmp_path)
    shutil.copytree(tmp_path / "data", tmp_path / "before")
    for at in range(3):
        shutil.copytree(tmp_path / "before", tmp_path / "data", dirs_exist_ok=True)
        results = with_key(tmp_path, "b.key")
        with monkeypatch.context() as patch, pytest.raises(Killed):
            failing(patch, at, Killed)
            PersonalFiles(results.archive, read_key(results.settings.storage, tmp_path / "a.key")).encrypt()
        assert cli("personal", "encrypt", "--old-key", "a.key").code == 0
        assert names(results) == NAMES and load(results, tmp_path).total("stored") == 0
    (row,) = cli("personal", "status", "--format", "json").json
    assert (row["count"], row["configured"]) == (2, True)


@pytest.mark.parametrize("error", [ArchiveError, Killed])
def test_an_import_that_fails_at_any_write_leaves_all_or_nothing(tmp_path, monkeypatch, error):
    outcomes = []
    while NAMES not in outcomes:
        folder = tmp_path / str(len(outcomes))
        results = configured(folder)
        with monkeypatch.context() as patch, pytest.raises(error):
            failing(patch, len(outcomes), error)
            load(results, tmp_path)
        if error is Killed:
            PersonalFiles(results.archive).entries()
        outcomes.append(readable(folder))
        assert outcomes[-1] == names(results) and outcomes[-1] in ([], NAMES)
        assert len(listing(results)) == 2 * len(list_imports(results.archive)) == len(outcomes[-1])
    assert len(outcomes) > 6


def test_withdrawing_a_correction_brings_the_earlier_details_back(tmp_path):
    results = configured(tmp_path)
    load(results, tmp_path)
    first, second = (load(results, tmp_path, FILE.replace("Кузнецов", "Ковалёв")) for _ in range(2))
    assert (first.total("conflicts"), second.total("stored")) == (1, 0)
    for report, name in ((first, "Ковалёв"), (second, "Кузнецов")):
        withdraw_import(results.archive, report.id)
        assert names(results) == ["Семёнова", name]


def test_details_expire_and_open_complaints_wait_twice_as_long(cli, tmp_path):
    load(configured(tmp_path), tmp_path)
    assert "erase_after_days" in cli("personal", "expire").err
    results = configured(tmp_path, "[complaints]\nerase_after_days = 100")
    may, june = listing(results)["id"]
    cli("complaint", "status", june, "closed", "--note", "Кузнецов звонил")
    PersonalFiles(results.archive).add([{"id": june, "link": "Кузнецов"}])

    def on(day, **options):
        expired = expire(results, now=pd.Timestamp(day, tz="UTC"), **options)
        return expired.erased.complaints, expired.still_open

    # 100 days from 10 June is 18 September, and 200 from 10 May is 26 November.
    assert on("2024-09-18", trust_clock=True) == ([], [may])
    with pytest.raises(AeronoiseError, match="nothing was erased"):
        on("2034-09-18")
    assert on("1999-01-01") == ([], []) and on("2024-09-19", dry_run=True) == ([june], [may])
    assert readable(tmp_path / "data") == NAMES
    assert on("2024-09-19") == ([june], [may]) and readable(tmp_path / "data") == NAMES[:1]
    assert on("2024-11-25", trust_clock=True) == ([], [may]) and on("2024-11-27") == ([may], [])
    assert readable(tmp_path / "data") == [] and listing(results)["erased"].all()


def test_the_station_erases_only_when_asked_to(tmp_path):
    results = configured(tmp_path)
    load(results, tmp_path)
    work.retention(results.settings, None)
    assert readable(tmp_path / "data") != []
    settings = configured(tmp_path, "[complaints]\nerase_after_days = 1").settings
    assert "retention" in [job.name for job in station_jobs(settings, results.archive, True, None)]
    work.retention(settings, None)
    assert readable(tmp_path / "data") == []


def test_without_the_key_a_complaint_still_holds_its_clips(tmp_path, monkeypatch):
    monkeypatch.setenv(KEY_VARIABLE, "ab" * 32)
    load(results := configured(tmp_path), tmp_path)
    monkeypatch.delenv(KEY_VARIABLE)
    heard = pd.Timestamp("2024-06-10 06:05Z")
    holds = _complaint_holds(results, pd.DataFrame({"point": ["A"], "start": heard, "end": heard}))
    assert [(point, start < heard < end) for point, start, end, _ in holds] == [("A", True)]
