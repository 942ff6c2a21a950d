"""Time histories in pictures, notices and replies, and the clips that these hold."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from aeronoise.office import clips
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.checking import check_place
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.documents.notices import write_notices
from aeronoise.results.queries import Results
from aeronoise.results.time_histories import histories_around, history_between
from aeronoise.station.jobs import station_jobs
from noisecore.archive.backup import backup, backup_store
from noisecore.archive.clips import ClipStore
from noisecore.periods import Month
from noisecore.settings import load_settings
from processing.complaints.levels import window_levels
from processing.complaints.verdict import reason_by_levels
from reports.notice.histories import history_blocks
from reports.parts.time_history import history_notes, history_picture
from reports.render import to_html
from reports.replies.letter import write_reply
from reports.wording import Wording
from tests.histories import POINT, at, clip, ogg, tables
from tests.support import stop_clock, write_config

BESIDE, KM_AWAY, FAR = (56.0005, 37.1), (56.009, 37.1), (55.9, 37.1)
EN = Wording("en", "Europe/Moscow")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    config = write_config(tmp_path_factory.mktemp("histories"), POINT + "[clips]\nenabled = true\n")
    results = Results(load_settings(config))
    for kind, rows in tables().items():
        results.archive.append(kind, rows, "test")
    results.config = config
    return results


def event(clock, lamax, ahead_s=0):
    times = {"time": at(clock), "corrected_time": at(clock) - timedelta(seconds=ahead_s)}
    return {
        "point": "A",
        "lamax": lamax,
        "duration": 20,
        "background": 40,
        "limit": 85,
        "flight": "SU2",
    } | times


def check(results, clock, place=BESIDE):
    return check_place(results, at(clock), *place, None, None)


def letter(results, found):
    details = dict.fromkeys(("name", "address", "contact"))
    reply = write_reply(results.settings, "en", "1", details, found.finding, None, "none", date(2024, 7, 1))
    return reply.text.replace("\xa0", " ")


def test_an_event_is_drawn_with_its_span_its_gap_and_its_spectrum(results):
    whole, broken, lost = histories_around(
        results, [event("09:00:00", 90), event("09:20:00", 88), event("13:30:00", 70)]
    )
    assert lost is None
    assert (whole.time_of(whole.down[0]), whole.time_of(whole.down[1])) == (at("08:59:50"), at("09:00:11"))
    assert (whole.down[2], whole.threshold[0], whole.limit[0]) == (80, 55, 85)
    pictures = [history_picture(each, EN).svg for each in (whole, broken)]
    curves = [re.search(r'<path d="([^"]*)"[^>]*class="curve"', svg)[1] for svg in pictures]
    assert [curve.count("M") for curve in curves] == [1, 2]
    assert ["spectrogram" in svg for svg in pictures] == [True, False]
    assert [history_notes(each, EN) for each in (whole, broken)] == [[], ["Not measured: 10 of 121 s."]]


def test_a_fast_clock_moves_the_curve_and_the_spectrum_with_the_event(results):
    (history,) = histories_around(results, [event("09:00:00", 90, ahead_s=3600)])
    assert history.time_of(history.level.argmax()) == at("08:00:00")
    assert history.spectrogram.times[history.spectrogram.levels[8].argmax()] == at("08:00:00")
    assert history_notes(history, EN) == ["Times are corrected by −3,600 s for the point's clock."]
    events = results.events()
    events["corrected_time"] -= timedelta(hours=1)
    hour = history_between(results, "A", at("07:50:00"), at("08:10:00"), events)
    assert hour.time_of(hour.level.argmax()) == at("08:00:00") and hour.events["lamax"].tolist() == [90]


def test_a_record_that_its_history_does_not_bear_out_is_said_to_differ(results):
    (history,) = histories_around(results, [event("09:00:00", 95)])
    assert re.search(r"history has 90\.0.dBA, and the event's record 95\.0", history_notes(history, EN)[0])


def test_the_limit_steps_down_at_night_and_the_threshold_floats(results):
    evening = history_between(results, "A", at("22:59:30"), at("23:00:30"))
    assert evening.limit.tolist() == [85] * 30 + [75] * 30 and not evening.kept
    assert history_between(results, "A", at("12:29:50"), at("12:30:00")).threshold[-1] == 88 + 10


def test_a_long_notice_says_what_it_leaves_out(results):
    histories = histories_around(results, [event("09:00:00", 90), event("13:30:00", 70)])
    text = history_blocks(histories, 300, EN)[1].text
    assert "the 2 largest of 300 violations" in text and "no time history was kept: 1." in text
    assert history_blocks([None], 1, EN)[0].text == "No time history was kept for these violations."


@pytest.mark.parametrize(
    ("clock", "place", "reason", "words"),
    [
        ("10:01", BESIDE, "below_threshold", "flight SU9 passed, the level rose to 53.0 dBA, 13 dB above"),
        ("10:01", KM_AWAY, "flight_unheard", "at the address it may have been louder or quieter"),
        ("10:30", BESIDE, "quiet", "no clear rise as any flight passed"),
        ("11:00", BESIDE, "quiet", "cover only 95 % of that time"),
        ("12:25", BESIDE, "loud_without_event", "the highest level was 88.0 dBA, at 12:20"),
        ("08:49:59", BESIDE, "quiet", "peaked just outside the time that we examined"),
        ("09:00", BESIDE, "violation", "the highest level was 90.0 dBA, at 09:00"),
    ],
)
def test_a_complaint_is_answered_from_the_levels(results, clock, place, reason, words):
    found = check(results, clock, place)
    assert found.finding.reason == reason and words in letter(results, found)


def test_the_figures_of_a_window(results):
    figures = check(results, "10:01").as_json("Europe/Moscow")["time_history"]
    # 25 of the 1200 seconds stand above 40 dBA: one at 53, and two each at 41 to 52.
    energy = 1175 * 10**4 + 10**5.3 + 2 * sum(10 ** (level / 10) for level in range(41, 53))
    assert figures["laeq"] == pytest.approx(10 * np.log10(energy / 1200), abs=0.01)
    assert (figures["lamax"], figures["background"], figures["limit"]) == (53, 40, 85)
    (passed,) = figures["passes"]
    assert (passed["flight"], passed["above_background"], passed["shows"]) == ("SU9", 13, "rise")


def test_a_reply_says_that_a_sound_card_is_no_approved_instrument(results):
    assert "no type-approved instrument" in letter(results, check(results, "10:01"))


def test_a_reply_names_a_sound_card_that_is_quoted_beside_its_witness(results):
    found = check(results, "09:00").finding
    found = replace(found, flights=found.flights.assign(point="B"), sound_cards=frozenset("B"))
    details = dict.fromkeys(("name", "address", "contact"))
    reply = write_reply(results.settings, "en", "1", details, found, None, "none", date(2024, 7, 1))
    assert "type-approved" not in reply.text
    assert "The levels at B come from a microphone" in to_html(reply.document)


def test_a_far_point_and_one_without_seconds_say_nothing(results):
    for found in (check(results, "10:01", FAR), check(results, "13:30")):
        assert found.finding.levels is None and "All sound" not in letter(results, found)


def test_levels_settle_only_what_they_can(results):
    history = check(results, "10:01").finding.levels.history
    flights = pd.DataFrame({"flight": ["SU9"], "passed": [at("10:00:00")], "own": [False]})

    def settled(reason, metres=0, strictest=np.inf, **changes):
        return reason_by_levels(
            reason, window_levels(replace(history, **changes), flights, history.events, strictest), metres
        )

    seconds = np.arange(1200)
    assert settled("flight_missed") == settled("quiet", 1000) == "below_threshold"
    assert settled("no_flight_data") == settled("unexplained") == "all_sound_within"
    for doubt in (
        {"metres": 300},
        {"strictest": 50},
        {"clock_in_doubt": True},
        {"overload": seconds == 5},
        {"level": np.where(seconds == 5, np.nan, history.level)},
    ):
        assert settled("no_flight_data", **doubt) == "no_flight_data"
    assert settled("calibration") == "calibration"
    assert settled("flight_missed", level=np.full(1200, 40.0)) == "flight_missed"
    # A bark is no flyover, nor is one of the lorries that pass all the time.
    assert settled("quiet", level=np.where(seconds == 560, 60.0, 40)) == "quiet"
    assert settled("quiet", level=np.where(seconds % 100 < 20, 52.0, 40)) == "quiet"


def test_clips_expire_unless_a_notice_or_a_complaint_holds_them(results, tmp_path, monkeypatch, cli):
    store, desk, sound = ClipStore(results.archive.store), ComplaintHandler(results), ogg()
    for clock in ("08:30:00", "09:00:00", "13:30:00"):
        store.add(clip(at(clock), sound))
    write_notices(results, Month.parse("2024-06"), tmp_path, ["en"])
    assert next(tmp_path.glob("*notice*.html")).read_text().count("data:image/svg+xml") == 2
    number = desk.add(at("08:35:00"), point="A", name="Ann Lee")
    assert {path.suffix for path in desk.reply(number, "en", tmp_path).files} == {".pdf", ".txt", ".html"}
    assert clips.listing(results)["held_by"].fillna("").tolist() == [number, "notice 2024-06", ""]
    assert "retention" in [job.name for job in station_jobs(results.settings, results.archive, True, None)]

    def left_after(days):
        with monkeypatch.context() as patch:
            stop_clock(patch, at("14:00:00") + timedelta(days=days))
            clips.expire(results)
        return [f"{each.end.astimezone(EN.zone):%H:%M}" for each in store.all()]

    assert left_after(29) == ["08:30", "09:00", "13:30"]
    copied = backup(results.archive, "TEST", backup_store(str(tmp_path / "copy"), results.settings.storage))
    assert sum(name.endswith(".ogg") for name in copied.files) == 2
    assert left_after(30) == ["08:30", "09:00"]
    erase_person(results, "Ann Lee")
    assert left_after(30) == ["09:00"]
    words = "--config", results.config, "clips", "delete", "A"
    assert cli(*words, "2024-06-10 09:05").code == 2
    assert len(cli(*words, "2024-06-10 09:00", "--dry-run", "--format", "json").json) == 1
    assert left_after(1099) == ["09:00"] and left_after(1100) == []
    store.add(clip(at("09:00:00"), sound))
    assert cli(*words, "2024-06-10 08:00", "--until", "2024-06-10 10:00").code == 0 and not store.all()
