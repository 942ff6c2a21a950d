"""Recordings, from the command line to the figures and the documents."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from aeronoise.office.clips import hold_for_notices
from aeronoise.office.documents import bulletin_data, notices, output, protocols
from aeronoise.office.documents.notices import cases
from aeronoise.results.queries import Results
from noisecore.archive.clips import ClipStore
from noisecore.periods import Month
from noisecore.settings import load_settings
from reports.bulletin.quality import quality
from reports.wording import Wording
from tests import sounds
from tests.support import flyover, make_results, write_config

WHERE = ("--point", "P1", "--start", "2026-02-06 12:00")
SCALE = ("--full-scale-db", "120")


@pytest.fixture
def office(cli, tmp_path):
    config = write_config(tmp_path, "[clips]\nenabled = true\nmax_duration_s = 4")

    def run(data, *options):
        (tmp_path / "sound").write_bytes(data)
        return cli("import", "audio", "sound", *options), Results(load_settings(config))

    return run


def test_a_recording_is_an_import_like_any_other(office, cli):
    sound = sounds.flyover(85, 30)
    data = sounds.wav(np.c_[sound / 2, sound], format="FLAC")
    outcome, results = office(data, *WHERE, *SCALE, "--channel", "2", "--format", "json")
    (event,) = results.records("events").itertuples()
    assert abs(event.time - pd.Timestamp("2026-02-06 09:00:15.9Z")).total_seconds() < 0.2
    assert event.sel == pytest.approx(sounds.exposure_of_flyover(85), abs=0.1)
    assert f"30.0 s of sound: L_Aeq {sounds.exposure_of_flyover(85) - 10 * np.log10(30):.1f}" in outcome.err
    assert ClipStore(results.archive.store).at("P1", event.time)
    assert "1 clip(s) are older than keep_days" in outcome.err and "only in part" not in outcome.err
    again, _ = office(data, *WHERE[:3], "2026-02-06 12:00:20", *SCALE, "--channel", "2", "--format", "json")
    assert "already has levels of P1 for 10 s" in again.err
    assert "clips deleted: 1" in cli("withdraw", again.json[0]["id"]).out
    assert len(ClipStore(results.archive.store).all()) == 1
    hold_for_notices(
        results, Month.parse("2026-02"), pd.DataFrame({"point": ["P1"], "stored_time": event.time})
    )
    assert "holds them: 1" in cli("withdraw", outcome.json[0]["id"]).out
    assert ClipStore(results.archive.store).at("P1", event.time)
    for kind in ("events", "heartbeats", "history", "spectra"):
        assert results.archive.snapshot().read(kind).empty


def test_a_calibrator_sets_the_scale_or_checks_it(office, tmp_path):
    # At full scale 120 dB this tone is 88 dB, so a calibrator of 94 dB makes it 126.
    (tmp_path / "tone.wav").write_bytes(sounds.wav(np.r_[sounds.chord(70, 2), sounds.tone(1000, 88, 5)]))
    noise, tone = sounds.wav(sounds.chord(60, 2)), (tmp_path / "tone.wav").read_bytes()
    options = (*WHERE, "--dry-run")
    assert "L_Aeq 66.0 dB" in office(noise, *options, "--calibration", "tone.wav")[0].err
    assert "full_scale_db = 146.00" in office(tone, *options, "--calibrator-db", "114")[0].err
    assert "should be 126.0" in office(tone, *options, *SCALE)[0].err
    outcome, results = office(noise, *options, *SCALE, "--calibration", "tone.wav")
    assert outcome.code and "126.00, and not 120" in outcome.err
    assert "no calibrator's tone" in office(noise, *options, "--calibrator-db", "94")[0].err
    assert results.records("heartbeats").empty


GOOD = sounds.flyover(85, 12)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (sounds.wav(GOOD)[:-50_000], (*WHERE, *SCALE), "cut short"),
        (sounds.wav(GOOD, format="FLAC")[:-20_000], (*WHERE, *SCALE), "cut short"),
        (sounds.wav(GOOD, format="RF64")[:-50_000], (*WHERE, *SCALE), "cut short"),
        (sounds.wav(GOOD * 32768, subtype="FLOAT"), (*WHERE, *SCALE), "check the scale"),
        (b"time,level\n1,2\n", (*WHERE, *SCALE), "not a WAV or FLAC"),
        (sounds.wav(GOOD[:0]), (*WHERE, *SCALE), "no sound"),
        (sounds.wav(GOOD[:800], subtype="ULAW"), (*WHERE, *SCALE), "with losses"),
        (sounds.wav(GOOD), WHERE, "--full-scale-db"),
        (sounds.wav(GOOD), (*WHERE, "--full-scale-db", "nan"), "--full-scale-db"),
        (sounds.wav(GOOD), (*WHERE[:2], *SCALE), "--start"),
        (sounds.wav(GOOD), (*WHERE[:3], "2999-01-01 10:00", *SCALE), "check the date"),
    ],
    ids=[
        "wav",
        "flac",
        "rf64",
        "integers",
        "text",
        "empty",
        "lossy",
        "no scale",
        "nan",
        "no start",
        "future",
    ],
)
def test_what_cannot_be_measured_is_refused_whole(office, data, options, words):
    outcome, results = office(data, *options)
    assert outcome.code and words in outcome.err
    assert results.records("heartbeats").empty and not ClipStore(results.archive.store).all()


@pytest.mark.parametrize(
    ("sound", "words"),
    [
        (GOOD[: len(GOOD) * 2 // 3], "1 event(s) are recorded only in part"),
        (0 * GOOD[:8000], "there is no level"),
        (np.r_[sounds.tone(1000, 60, 1), np.zeros(8000)], "1.0 s of sound: L_Aeq 60.0 dB"),
        (sounds.tone(100, 125, 1).clip(-0.8, 0.8), "L_ASmax ≥ "),
    ],
    ids=["cut", "dead", "half dead", "clipped below full scale"],
)
def test_a_level_that_is_not_the_whole_truth_says_so(office, sound, words):
    assert words in office(sounds.wav(sound), *WHERE, *SCALE, "--dry-run")[0].err


def test_the_history_shows_what_a_calibrator_read(office, cli):
    office(sounds.wav(sounds.tone(1000, 93.7, 10)), *WHERE, *SCALE)
    rows = cli("history", "P1", WHERE[3], "--format", "json").json
    assert {(row["level"], row["fault"]) for row in rows} == {(93.7, "calibration")}


def test_clipping_is_flagged_on_its_event(office, cli):
    office(sounds.wav(np.r_[sounds.flyover(120, 40), sounds.flyover(80, 30)].clip(-1, 1)), *WHERE, *SCALE)
    events = cli("events", "--format", "json").json
    assert ["overload" in event["flags"] for event in events] == [True, False]


@pytest.fixture(scope="module")
def overloaded(tmp_path_factory):
    """Three days at three points. A and B had an overload, and only A a sound card."""
    hours = pd.date_range("2024-06-10 08:00", periods=72, freq="h")
    beats = [
        {"point": point, "time": hour, "seconds": 3600, "instrument": "sound card" if point == "A" else None}
        for point in "ABC"
        for hour in hours
    ]
    events = [
        flyover(hour, 70, sel=78, point=point, flight=f"AFL{index}")
        for point in "ABC"
        for index, hour in enumerate(hours[:-1] + pd.Timedelta("5min"))
    ]
    events += [
        flyover("2024-06-11 12:30", 88, sel=95, overload=True),
        flyover("2024-06-11 23:30", 88, sel=90, overload=True, flight="AFL900"),
        flyover("2024-06-11 14:30", 80, sel=88, overload=True, point="B", flight="AFL901"),
        flyover("2024-06-11 15:30", 80, sel=88, point="C", flight="AFL902"),
    ]
    folder = tmp_path_factory.mktemp("overloaded")
    return make_results(folder, 'aerodrome_class = "1"', events=events, heartbeats=beats)


def test_an_overloaded_level_is_a_lower_bound(overloaded):
    loud = overloaded.exceedances().query("kind == 'lamax'")
    # By day it may be beyond the allowance of §1.4; by night it is over the limit whatever it was.
    assert list(zip(loud["period"], loud["status"], strict=True)) == [
        ("day", "unconfirmed"),
        ("night", "violation"),
    ]
    days = (
        overloaded.verdicts(date(2024, 6, 10), date(2024, 6, 12)).query("period == 'day'").set_index("point")
    )
    assert days.loc[["B", "C"], "verdict"].tolist() == ["no_verdict", "complies"]
    assert "overload" in days.loc["B", "notes"] and np.isnan(days.loc["B", "laeq_high"])
    assert days.loc["B", "laeq_low"] == pytest.approx(days.loc["C", "laeq_low"])


def test_documents_know_a_sound_card_from_the_records(overloaded, tmp_path, monkeypatch):
    monkeypatch.setattr(output, "to_pdf", lambda _: b"")
    for module in (cases, protocols):
        monkeypatch.setattr(module, "workbook", lambda *_: b"")
    month = Month.parse("2024-06")
    notices.write_notices(overloaded, month, tmp_path, ["en"])
    protocols.write_protocols(overloaded, ["A", "B"], None, None, tmp_path, ["en"])
    pages = {
        re.search(r"notice|(protocol|act)-.", p.name)[0]: p.read_text("utf-8")
        for p in tmp_path.glob("*.html")
    }
    assert {name for name, text in pages.items() if "no type-approved" in text} == {
        "notice",
        "protocol-A",
        "act-A",
    }
    assert "≥\xa088.0" in pages["notice"] and "overloaded: 2." in pages["protocol-A"]
    figures = bulletin_data.BulletinData(overloaded.frozen(), month, month.last).figures
    blocks = quality(figures, overloaded.settings, Wording.of(overloaded.settings, "en"))
    assert "The levels at A were computed" in repr(blocks)
