"""A point that boots without knowing the time."""

import time

import pytest

from ingest.collector.agent import Agent
from ingest.delivery import clock
from ingest.delivery.queue import RecordQueue
from tests.ingest.collector.test_agent import START, iso, level, queued
from tests.support import make_settings


class Board:
    """Its monotonic clock starts at `START`; its wall clock is `behind_s` until it is set."""

    name, connected, ended, live = "board", True, False, True

    def __init__(self, behind_s):
        self.uptime, self.behind_s, self.lines = 0.0, behind_s, []

    def wall(self):
        return START + self.uptime - self.behind_s

    def read(self):
        return [str(line).encode() for line in self.lines]

    def close(self):
        pass


@pytest.fixture
def boot(monkeypatch, tmp_path):
    def booted(behind_s, saves_its_time=True, hardware_clock=None, synchronised=False):
        board = Board(behind_s)
        monkeypatch.setattr(time, "time", board.wall)
        monkeypatch.setattr(time, "monotonic", lambda: board.uptime)
        monkeypatch.setattr(clock, "uptime_s", lambda: board.uptime)
        monkeypatch.setattr(clock, "_synchronised", lambda: synchronised)
        monkeypatch.setattr(clock, "_SIGNS_OF_A_SAVED_TIME", [tmp_path] * saves_its_time)
        monkeypatch.setattr(clock, "_HARDWARE_CLOCKS", tmp_path)
        if hardware_clock is not None:
            (tmp_path / "rtc0").mkdir()
            (tmp_path / "rtc0" / "since_epoch").write_text(f"{hardware_clock:.0f}\n")
        return board

    return booted


def collected(board, folder, line_at, set_at, extra=""):
    with RecordQueue(folder / "queue") as queue:
        agent = Agent(make_settings(extra), "P", board, queue, board.wall, clock.BootClock(3600).known)
        before = None
        for second in range(400):
            if second == set_at:
                before, board.behind_s = len(queue), 0
            board.uptime, board.lines = second, line_at(second)
            agent.step()
        agent.stop()
        return before, queued(queue, "events"), queued(queue, "heartbeats"), agent.counts


@pytest.mark.parametrize("behind_s", [START, 7200])
def test_levels_wait_and_are_stamped_as_with_a_good_clock(boot, tmp_path, behind_s):
    before, events, beats, _ = collected(boot(behind_s), tmp_path, lambda second: [level(second)], 270)
    assert before == 0
    # A level without a time stands for the second before it came.
    assert [(each["time"], each["lamax"]) for each in events] == [(iso(n), 85) for n in (49, 149, 249, 349)]
    assert sum(beat["seconds"] for beat in beats) == pytest.approx(400, abs=1)
    assert not any("fault" in beat for beat in beats)


def test_ready_events_and_the_time_that_the_line_was_up_are_stamped_too(boot, tmp_path):
    lines = {100: ['{"lamax": 80}']}
    found = collected(boot(START), tmp_path, lambda n: lines.get(n, []), 270, '[collector]\nreads = "events"')
    assert found[:2] == (0, [{"time": iso(100), "lamax": 80}])
    assert sum(beat["seconds"] for beat in found[2]) == 399


@pytest.mark.parametrize("set_at", [None, 270])
def test_a_meter_with_its_own_clock_needs_no_other(boot, tmp_path, set_at):
    _, events, beats, _ = collected(boot(START), tmp_path, lambda n: [f"{iso(n)},{level(n)}"], set_at)
    assert [event["time"] for event in events] == [iso(n) for n in (50, 150, 250, 350)]
    assert all(beat["time"] > iso(0) and abs(beat.get("meter_clock_s", 0)) < 1 for beat in beats)
    assert not any("fault" in beat for beat in beats)


def test_a_clock_that_never_comes_stamps_nothing(boot, tmp_path):
    _, events, beats, counts = collected(boot(START), tmp_path, lambda second: [level(second)], None)
    assert (events, beats, counts["unstamped"]) == ([], [], 400)


@pytest.mark.parametrize(
    ("machine", "last_seen", "at_once", "after_the_wait"),
    [
        ({"behind_s": START, "saves_its_time": False, "synchronised": True}, 0, False, False),
        ({"behind_s": 0, "saves_its_time": False}, 0, True, True),
        ({"behind_s": 0, "hardware_clock": START}, 0, True, True),
        ({"behind_s": 0, "synchronised": True}, 0, True, True),
        ({"behind_s": 0}, 0, False, True),
        ({"behind_s": 0, "hardware_clock": 12}, 0, False, True),
        ({"behind_s": 0, "hardware_clock": START}, START + 9999999, False, True),
    ],
)
def test_which_clocks_are_believed(boot, machine, last_seen, at_once, after_the_wait):
    board = boot(**machine)
    judged = clock.BootClock(3600, last_seen)
    assert judged.known() == at_once
    board.uptime = 3600
    assert judged.known() == after_the_wait
