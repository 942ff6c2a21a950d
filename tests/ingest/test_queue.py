import resource
from contextlib import contextmanager
from datetime import UTC, datetime

import orjson
import pandas as pd
import pytest

from ingest.delivery import DeliveryError
from ingest.delivery.queue import RecordQueue
from ingest.delivery.spool import Spool


@contextmanager
def full_disk():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def numbers(queue):
    return [orjson.loads(entry.record)["n"] for entry in queue.after(0, 100)]


def test_records_and_bookmark_outlive_the_process(tmp_path):
    with RecordQueue(tmp_path / "queue") as queue:
        queue.put("events", "P", [{"n": 1}, {"n": 2}, {"n": 3}], {"offset": 30})
        queue.settle(queue.after(0, 100)[::2], [])
    with RecordQueue(tmp_path / "queue") as queue:
        queue.put("events", "P", [{"n": 4}])
        assert (numbers(queue), len(queue), queue.bookmark) == ([2, 4], 2, {"offset": 30})
        assert [entry.seq for entry in queue.after(0, 100)] == [2, 4]


def test_times_keep_their_offset(tmp_path):
    with RecordQueue(tmp_path / "queue") as queue:
        times = [datetime(2026, 3, 1, 7, tzinfo=UTC), pd.Timestamp("2026-03-01T10:00+03:00")]
        queue.put("events", "P", [{"time": each} for each in times])
        sent = [orjson.loads(entry.record)["time"] for entry in queue.after(0, 2)]
    assert sent == ["2026-03-01T07:00:00+00:00", "2026-03-01T10:00:00+03:00"]


def test_on_a_full_disk_records_wait_in_memory_and_the_bookmark_waits_with_them(tmp_path, caplog):
    caplog.set_level("CRITICAL", "ingest")
    with RecordQueue(tmp_path / "queue") as queue:
        queue.put("events", "P", [{"n": 1}], {"offset": 1})
        with full_disk():
            queue.put("events", "P", [{"n": 2}, {"n": 3}], {"offset": 3})
            offered, problem = numbers(queue), queue.problem
            queue.settle(queue.after(0, 2), [])
        assert offered == [1, 2, 3]
        assert "wait in memory" in problem
        queue.put("events", "P", [{"n": 4}], {"offset": 4})
        assert queue.problem is None
    with full_disk(), RecordQueue(tmp_path / "queue") as queue:
        queue.put("events", "P", [{"n": 5}], {"offset": 5})
    with RecordQueue(tmp_path / "queue") as queue:
        assert (numbers(queue), queue.bookmark) == ([3, 4], {"offset": 4})


def test_refused_records_can_be_tried_again(tmp_path):
    with RecordQueue(tmp_path / "queue") as queue:
        queue.put("events", "P", [{"n": 1}, {"n": 2}])
        entries = queue.after(0, 2)
        queue.settle(entries, [(entries[0], "in the future")])
        assert len(queue) == 0
        assert (queue.retry_refused(), queue.retry_refused()) == (1, 0)
        queue.put("events", "P", [{"n": 3}])
        assert (numbers(queue), len(queue)) == ([1, 3], 2)


def test_a_second_user_and_a_point_unfit_for_a_topic_are_refused(tmp_path):
    with RecordQueue(tmp_path / "queue") as queue:
        with pytest.raises(DeliveryError, match="another process"):
            RecordQueue(tmp_path / "queue")
        with pytest.raises(DeliveryError, match="cannot stand in a topic"):
            queue.put("events", "F/1", [{}])


def test_a_damaged_file_is_set_aside(tmp_path, caplog):
    (tmp_path / "queue").write_bytes(b"noise" * 1000)
    with RecordQueue(tmp_path / "queue") as queue:
        assert len(queue) == 0
    (aside,) = tmp_path.glob("queue.damaged-*")
    assert aside.read_bytes() == b"noise" * 1000
    assert aside.name in caplog.text


def test_the_spool_keeps_what_was_taken_but_not_released(tmp_path):
    first, second = (1, "тема/events", b"\x00one", 4), (2, "t", b"", 0)
    with Spool(tmp_path / "spool") as spool:
        spool.append([first])
        spool.append([second])
        assert spool.take(1) == [first]
    with Spool(tmp_path / "spool") as spool:
        assert (spool.depth, spool.take(1)) == (2, [first])
        spool.release()
    with Spool(tmp_path / "spool") as spool:
        assert spool.take(1000) == [second]
