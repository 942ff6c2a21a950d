"""Sound level meters' files, imported and collected."""

import json
import math
import random
from datetime import datetime, timedelta

import pandas as pd
import pytest

from ingest.collector.agent import Agent
from ingest.delivery.queue import RecordQueue
from noisecore.settings import load_settings
from tests.support import real_data, shared_case


@pytest.fixture
def office(cli, tmp_path):
    (tmp_path / "aeronoise.toml").write_text(shared_case("files/aeronoise.toml").read_text("utf-8"), "utf-8")
    return cli


def stored(office, kind):
    rows = office("sql", f"select * from raw_{kind} order by time", "--format", "json").json
    return pd.DataFrame(rows)


def imported(office, kind, path, *options):
    outcome = office("import", kind, path, *options)
    assert outcome.code == 0, outcome.out + outcome.err
    return outcome.out + outcome.err


def total(heartbeats):
    sound = heartbeats[heartbeats["fault"].isna()]
    seconds = sound["seconds"].sum()
    return seconds, 10 * math.log10((10 ** (sound["laeq"] / 10) * sound["seconds"]).sum() / seconds)


def clock(times):
    return [f"{pd.Timestamp(time).tz_convert('Europe/Moscow'):%d %H:%M:%S}" for time in times]


def save(tmp_path, lines):
    path = tmp_path / "log.csv"
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


def signal_as(tmp_path, heading, row):
    """The cases' 50 s signal in another meter's layout."""
    lines = shared_case("files/openoise-datatime.txt").read_text().splitlines()[1:]
    samples = [(datetime.strptime(line[:19], "%Y/%m/%d %H:%M:%S"), line.split("\t")[1]) for line in lines]
    return save(tmp_path, [*heading, *(row.format(t=time, level=level) for time, level in samples)])


CASES = ["svantek-three-row-header.csv", "openoise-datatime.txt", "nvspl-stime.txt"]
LAYOUTS = {
    "Noise Sentry": (
        ["Time (Date hh:mm:ss.ms)\t L-Max dB -A \t LEQ dB -A \t L-Min dB -A \t"],
        "{t:%Y/%m/%d %H:%M:%S}.000\t91.0\t{level}\t41.0\t",
    ),
    "OpeNoise 3": (["Date;Time;LAeq(t);LAeq(1s)"], "{t:%Y-%m-%d;%H:%M:%S};61.0;{level}"),
    "Svantek, two rows": (
        [";;P1 (A, Lin);P2 (C, Lin)", "No.;Date & time;LAeq (TH) [dB];LCeq (TH) [dB]"],
        "1;{t:%d.%m.%Y %H:%M:%S};{level};88.0",
    ),
    "SV 307": (['Time,"LAeq (Ch1, P1) [dB]","LCeq (Ch1, P2) [dB]"'], "{t},{level},88.0"),
    "in UTC": (["Time (UTC+3),LpA"], "{t},{level}"),
}


def log_of(name, tmp_path):
    if name in LAYOUTS:
        return signal_as(tmp_path, *LAYOUTS[name])
    return real_data(name) if name.startswith("meters/") else shared_case(name)


@pytest.mark.parametrize("name", [*(f"files/{name}" for name in CASES), *LAYOUTS])
def test_a_meters_log_needs_no_option(office, tmp_path, name):
    imported(office, "levels", log_of(name, tmp_path), "--point", "P1")
    events = stored(office, "events")
    assert (clock(events["time"]), list(events["lamax"])) == (["10 10:00:25"], [80.0])
    assert total(stored(office, "heartbeats")) == pytest.approx((50, 70.77), abs=0.01)


def test_a_norsonic_workbook_is_read_from_its_profile(office):
    imported(office, "levels", shared_case("files/norsonic-notes-sheet.xlsx"), "--point", "P1")
    heartbeats = stored(office, "heartbeats")
    assert total(heartbeats) == pytest.approx((6, 50.6), abs=0.05)
    assert clock(heartbeats["time"]) == ["10 10:00:06"]


def test_a_blank_level_is_a_gap(office):
    assert "5 with no level" in imported(
        office, "levels", shared_case("files/webtrak-levels.csv"), "--point", "P1"
    )
    heartbeats = stored(office, "heartbeats")
    assert (total(heartbeats)[0], clock(heartbeats["time"])) == (45, ["10 10:00:50"])


def test_a_placeholder_is_no_measurement(office):
    said = imported(office, "levels", shared_case("files/placeholder-20db.csv"), "--point", "P1")
    heartbeats = stored(office, "heartbeats")
    assert total(heartbeats) == pytest.approx((30, 50.41), abs=0.01)
    assert heartbeats.groupby("fault")["seconds"].sum().to_dict() == {"placeholder": 40}
    assert "40 s do not count" in said


def test_a_meters_floor_between_barks_is_no_placeholder(office, tmp_path):
    levels = [30] * 2 + ([60, 52] + [30] * 10) * 4
    lines = [f"2026-02-10 03:00:{second:02},{level}" for second, level in enumerate(levels)]
    imported(office, "levels", save(tmp_path, ["time,level", *lines]), "--point", "P1")
    assert total(stored(office, "heartbeats"))[0] == 50


def test_an_overloaded_event_is_kept_and_named(office):
    said = imported(office, "levels", shared_case("devices/ld_overload.csv"), "--point", "P1")
    assert list(stored(office, "events")["lamax"]) == [86.0]
    faulty = stored(office, "heartbeats").dropna(subset="fault")
    assert (list(faulty["fault"]), list(faulty["seconds"])) == (["overload"], [3])
    assert clock(faulty["time"]) == ["01 12:01:42"]
    assert "overload" in said


def test_a_running_level_is_refused_with_advice_that_gives_the_true_maximum(office):
    path = shared_case("devices/xl2_no_dt.txt")
    refusal = office("import", "levels", path, "--point", "P1")
    assert refusal.code == 1
    assert '--map level="LASmax_dt [dB]"' in refusal.out + refusal.err
    imported(office, "levels", path, "--point", "P1", "--map", "level=LASmax_dt [dB]")
    events = stored(office, "events")
    assert (*events["lamax"], *events["duration"]) == pytest.approx((86.0, 8.85), abs=0.01)


def periods(office):
    rows = office("levels", "--format", "json").json
    return {(row["date"], row["period"]): row for row in rows if row["coverage"] and row["period"] != "24h"}


def test_hours_that_cross_into_the_night_are_asked_about(office):
    command = ("heartbeats", shared_case("files/hourly-labelled-by-start.csv"), "--date-order", "dmy")
    refusal = office("import", *command)
    assert refusal.code == 1
    assert "--label start" in refusal.out + refusal.err
    imported(office, *command, "--label", "start")
    found = {key: (row["laeq_total"], row["coverage"]) for key, row in periods(office).items()}
    assert found == {("2026-02-10", "day"): (70.0, 1.0), ("2026-02-10", "night"): (50.0, 1.0)}


def test_the_length_of_an_interval_follows_from_the_rows(office):
    assert "900 s" in imported(office, "heartbeats", shared_case("files/interval-15min.csv"), "--point", "P1")
    day = periods(office)["2026-02-10", "day"]
    assert (day["coverage"], day["laeq_total"]) == pytest.approx((0.5, 51.04), abs=0.05)
    assert set(stored(office, "heartbeats")["l90"]) == {45.0}


def test_an_interval_log_given_as_levels_is_sent_to_heartbeats(office, tmp_path):
    lines = ["time,LAeq", *(f"2026-02-10 07:0{minute},5{minute}" for minute in range(9))]
    refusal = office("import", "levels", save(tmp_path, lines), "--point", "P1")
    assert "import it as heartbeats" in refusal.out + refusal.err


@pytest.mark.parametrize("seed", range(7))
def test_intervals_come_out_the_same_however_they_are_labelled(office, tmp_path, seed):
    chance = random.Random(seed)
    length = timedelta(seconds=chance.choice([10, 60, 300, 900, 3600]))
    starts = [datetime(2026, 2, 10, 22) + length * step for step in range(30) if step % 11 != 7]
    heading, row, options = [
        ("Start time,LAeq", "{start},{level}", ()),
        ("End time,LAeq", "{end},{level}", ()),
        ("Дата,Начало,Конец,LAэкв", "{start:%d.%m.%Y,%H:%M:%S},{end:%H:%M:%S},{level}", ()),
        ("Date,Time,LAeq", "{start:%Y-%m-%d,%H:%M:%S}-{end:%H:%M:%S},{level}", ("--label", "start")),
        ("Start,End,Leq", "{start},{end},{level}", ()),
        ("Time,LAeq", "{start},{level}", ("--label", "start")),
        ("Time,LAeq", "{end},{level}", ("--label", "end")),
    ][seed % 7]
    levels = [round(chance.uniform(40, 70), 1) for _ in starts]
    lines = [row.format(start=at, end=at + length, level=db) for at, db in zip(starts, levels, strict=True)]
    imported(office, "heartbeats", save(tmp_path, [heading, *lines]), "--point", "P1", *options)
    heartbeats = stored(office, "heartbeats")
    assert clock(heartbeats["time"]) == [f"{start + length:%d %H:%M:%S}" for start in starts]
    assert set(heartbeats["seconds"].fillna(60)) == {length.total_seconds()}
    assert list(heartbeats["laeq"]) == levels


def test_intervals_of_no_one_length_are_asked_about(office, tmp_path):
    lines = [
        "Time,LAeq",
        *(f"2026-02-10 {time},50" for time in ("10:00", "10:15", "10:30", "10:37", "11:02")),
    ]
    refusal = office("import", "heartbeats", save(tmp_path, lines), "--point", "P1")
    assert refusal.code == 1
    assert "--set seconds=" in refusal.out + refusal.err


def test_samples_labelled_by_their_end_are_moved_to_their_start(office):
    imported(office, "levels", shared_case("files/openoise-datatime.txt"), "--point", "P1", "--label", "end")
    assert clock(stored(office, "events")["time"]) == ["10 10:00:24"]


class Lines:
    """A meter that says a few lines at each read."""

    name, connected, ended, live = "lines", True, False, False

    def __init__(self, path):
        self.left = path.read_bytes().splitlines()

    def read(self):
        lines, self.left = self.left[:3], self.left[3:]
        return lines

    def close(self):
        self.connected = False


def collected(tmp_path, path):
    source = Lines(path)
    with RecordQueue(tmp_path / "queue.sqlite") as queue:
        agent = Agent(load_settings(tmp_path / "aeronoise.toml"), "P1", source, queue, lambda: 0.0)
        while source.left:
            agent.step()
        agent.stop()
        entries = queue.after(0, 10**6)
    kinds = ("events", "heartbeats")
    return agent.counts, {k: [json.loads(e.record) for e in entries if e.kind == k] for k in kinds}


@pytest.mark.parametrize(
    "name",
    [
        *(f"files/{name}" for name in (*CASES, "webtrak-levels.csv", "placeholder-20db.csv")),
        *("devices/xl2_summary.txt", "devices/ld_overload.csv"),
        *("meters/nti-xl2-log.txt", "meters/larson-davis-821se.csv"),
        *LAYOUTS,
    ],
)
def test_the_collector_finds_what_an_import_finds(office, tmp_path, name):
    path = log_of(name, tmp_path)
    counts, records = collected(tmp_path, path)
    imported(office, "levels", path, "--point", "P1")
    assert counts["heartbeats"]
    assert not counts["unreadable"]
    for kind, fields in {"events": ("lamax", "sel"), "heartbeats": ("seconds", "laeq", "fault")}.items():
        rows = office("sql", f"select * from raw_{kind} order by time", "--format", "json").json
        live, filed = (
            [(pd.Timestamp(row["time"]), *map(row.get, fields)) for row in each]
            for each in (records[kind], rows)
        )
        assert live == filed


def test_the_collector_stops_at_an_xl2s_summary_and_goes_on_with_its_next_log(office, tmp_path):
    log = shared_case("devices/xl2_summary.txt").read_text()
    counts, _ = collected(tmp_path, save(tmp_path, [log, log.replace("2026-03-01", "2026-03-02")]))
    assert (counts["readings"], counts["unreadable"], counts["events"]) == (480, 0, 2)


def test_the_collector_refuses_a_running_level(office, tmp_path):
    counts, records = collected(tmp_path, shared_case("devices/xl2_no_dt.txt"))
    assert (counts["readings"], counts["unreadable"]) == (0, 240)
    assert 'level_column = "LASmax_dt [dB]"' in records["events"][0]["refused"]
