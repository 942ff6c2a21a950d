import threading
from functools import partial
from itertools import pairwise

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.archive import Archive
from noisecore.archive.files import read_file
from noisecore.archive.snapshot import Scan
from noisecore.archive.transaction import Added
from noisecore.archive.upkeep import compact, withdraw
from noisecore.errors import ArchiveError, DamagedFileError
from tests.support import make_settings, records


def open_archive(folder):
    return Archive(make_settings(folder=folder).storage)


@pytest.fixture
def archive(tmp_path):
    return open_archive(tmp_path)


def events(*minutes, lamax=80.0):
    start = pd.Timestamp("2024-01-31 23:55Z")
    rows = [{"point": "A", "time": start + pd.Timedelta(minutes=m), "lamax": lamax} for m in minutes]
    return records("events", rows)


def bring(archive, import_id, rows):
    with archive.transaction(import_id) as transaction:
        return transaction.add("events", rows, f"{import_id}.csv")


def test_records_land_in_monthly_parquet_with_their_origin(archive, tmp_path):
    assert archive.append("events", events(0, 10), "topic") == Added(stored=2)
    files = sorted((tmp_path / "data/raw/events").glob("*/*.parquet"))
    assert [file.parent.name for file in files] == ["month=2024-01", "month=2024-02"]
    assert pq.ParquetFile(files[0]).read().to_pylist()[0]["origin"] == "topic"


def test_a_repeat_is_not_stored_again(archive, tmp_path):
    assert archive.append("events", events(0, 1, 1), "a") == Added(stored=2, repeated=1)
    assert open_archive(tmp_path).append("events", events(1, 2), "b") == Added(stored=1, repeated=1)
    assert sum(file.rows for file in archive.snapshot().files("events")) == 3


def test_the_later_version_is_used_and_a_resent_old_one_does_not_undo_it(archive):
    archive.append("events", events(0, 1), "a")
    assert archive.append("events", events(0, lamax=81), "b") == Added(stored=1, conflicts=1)
    archive.append("events", events(0), "a")
    used = archive.snapshot().read("events")
    assert used[["lamax", "conflict"]].to_numpy().tolist() == [[81, True], [80, False]]
    assert archive.snapshot().versions("events")["lamax"].tolist() == [80, 81, 80]


def test_a_scan_reads_each_file_once_and_gives_each_span_its_rows(archive, monkeypatch):
    bring(archive, "a", events(0, 1, 2, 3))
    bring(archive, "b", events(2, lamax=70))
    opened = []
    scan = Scan(archive.store, archive.snapshot().files("events"))
    monkeypatch.setattr("noisecore.archive.snapshot.read_file", partial(counted, opened))
    edges = events(0, 1, 2, 3, 4)["time"]
    assert [scan.read("events", *span)["lamax"].tolist() for span in pairwise(edges)] == [
        [80],
        [80],
        [70],
        [80],
    ]
    assert len(opened) == len(set(opened)) == 2


def counted(opened, store, file):
    opened.append(file.path)
    return read_file(store, file)


def test_two_writers_of_one_record_leave_one_record(archive):
    with archive.transaction() as first, archive.transaction() as second:
        first.add("events", events(0), "a")
        second.add("events", events(0), "b")
    assert archive.snapshot().read("events")["conflict"].tolist() == [False]


def test_a_failed_transaction_leaves_nothing(archive, tmp_path):
    with pytest.raises(KeyboardInterrupt), archive.transaction("x") as transaction:
        transaction.add("events", events(0), "file")
        assert archive.snapshot().read("events").empty
        raise KeyboardInterrupt
    assert not list(tmp_path.rglob("*.parquet"))


@pytest.mark.parametrize("pattern", ["raw/events/*/*.parquet", "log/*.json"])
def test_a_damaged_file_is_named_and_not_read(archive, tmp_path, pattern):
    archive.append("events", events(0), "a")
    (path,) = (tmp_path / "data").glob(pattern)
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(DamagedFileError, match=path.name):
        open_archive(tmp_path).snapshot().read("events")


def test_a_lost_commit_stops_reading_but_not_storing(archive, tmp_path):
    archive.append("events", events(0), "a")
    archive.append("events", events(1), "a")
    lost = min((tmp_path / "data/log").iterdir())
    lost.unlink()
    archive.append("events", events(2), "a")
    compact(archive, grace_s=-1)
    with pytest.raises(DamagedFileError, match=lost.name):
        archive.snapshot()
    archive.log.commit([], given_up=archive.log.state().lost)
    assert len(archive.snapshot().read("events")) == 2


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/archive.json").write_text('{"format": 3}')
    with pytest.raises(ArchiveError, match="format 3"):
        open_archive(tmp_path)


def test_compaction_keeps_records_digests_and_open_snapshots(archive, tmp_path):
    for minute in range(5, 25):
        archive.append("events", events(minute), "a")
    before = archive.snapshot()
    assert compact(archive) == 20
    rows = before.read("events")
    compact(archive, grace_s=-1)
    after = open_archive(tmp_path).snapshot()
    pd.testing.assert_frame_equal(after.read("events"), rows)
    assert after.day_digests("events") == before.day_digests("events")
    assert len(list(tmp_path.rglob("*.parquet"))) == len(list(tmp_path.glob("data/log/*"))) == 1


def test_a_reader_never_sees_fewer_records_while_files_are_merged(archive, tmp_path):
    def write():
        for minute in range(5, 45):
            archive.append("events", events(minute), "a")
            compact(archive)

    writer = threading.Thread(target=write)
    writer.start()
    counts = []
    while writer.is_alive():
        counts.append(len(open_archive(tmp_path).snapshot().read("events")))
    assert counts == sorted(counts)
    assert len(archive.snapshot().read("events")) == 40


IMPORTS = st.lists(st.dictionaries(st.integers(3, 7), st.sampled_from([70.0, 71.0]), min_size=1), max_size=4)


@given(imports=IMPORTS, data=st.data())
def test_withdrawing_leaves_what_the_other_imports_alone_would(tmp_path_factory, imports, data):
    archive = open_archive(tmp_path_factory.mktemp("archive"))
    for number, levels in enumerate(imports):
        bring(
            archive,
            str(number),
            pd.concat([events(m, lamax=v) for m, v in levels.items()], ignore_index=True),
        )
    gone = data.draw(st.lists(st.integers(0, 3), unique=True, max_size=3))
    for number in gone:
        withdraw(archive, str(number), ["events"])
    versions = {}
    for number, levels in enumerate(imports):
        for minute, lamax in levels.items() if number not in gone else ():
            if lamax not in versions.setdefault(minute, []):
                versions[minute].append(lamax)
    assert archive.snapshot().read("events")["lamax"].tolist() == [versions[m][-1] for m in sorted(versions)]
