"""What the documents say of the made-up weeks, whose README has the right results."""

import re
import shutil
from datetime import date
from math import log10
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.documents.notices import write_notices
from aeronoise.office.documents.protocols import write_protocols
from aeronoise.results.queries import Results
from noisecore.periods import Month
from noisecore.settings import load_settings
from tests.aeronoise.office.documents.office import sheet, text_of
from tests.support import shared_case

NOVEMBER = Month(2026, 11)
FILES = {
    **{kind: kind for kind in ("events", "movements", "weather")},
    **{"hb": "heartbeats", "cal": "calibrations", "out": "outages", "again": "events"},
}


@pytest.fixture
def case(cli, tmp_path):
    def load(name):
        for file in shared_case(f"verdicts/{name}").iterdir():
            shutil.copyfile(file, tmp_path / file.name)
        for stem, kind in FILES.items():
            if (tmp_path / f"{stem}.csv").exists():
                assert cli("import", kind, f"{stem}.csv").code == 0
        return Results(load_settings(tmp_path / "aeronoise.toml"))

    return load


def protocol(results, first=None, last=None):
    """P1's protocol as text, and the path of its workbook."""
    pdf, _, book, *_ = write_protocols(results, ["P1"], first, last, Path("out"), ["en"]).paths
    return text_of(pdf), book


def bulletin(results):
    page, book = issue_bulletin(results, NOVEMBER, ["en"], ["html", "xlsx"]).locations
    return text_of(page), book


def notices(results):
    written = write_notices(results, NOVEMBER, Path("out"), ["en"])
    return [text_of(path) for path in written.paths if path.suffix == ".pdf"], written


def test_events_in_bad_weather_are_counted(case):
    results = case("bulletin-weather-zero")
    text, book = bulletin(results)
    counts = sheet(book, "Data quality").set_index("Point")["In weather that §2.4 rules out"]
    assert counts.sum() == 56
    assert re.search(rf"P1 [^P]* 0 0 {counts['P1']} 0 0 0 \d+ %", text.partition("Time and events")[2])
    assert f"In weather that §2.4 rules out: {counts['P1']}." in protocol(results)[0]
    flights = len(pd.read_csv("movements.csv"))
    assert sheet(book, "Flight data")["Flights in the log"].sum() == flights
    assert re.search(rf"Complete 7 {flights} 0 \d+ 100 % 0 %", text)


def test_a_week_without_a_valid_minute_gets_no_conclusion_and_the_reason(case):
    text, book = protocol(case("all-invalid-complies"))
    assert "No conclusion can be drawn. Undecided by day and at night: " in text
    assert "valid conditions for under 70 %" in text and "three measurements" not in text
    events = len(sheet(book, "Events"))
    assert f"§2.4 rules out: {events}." in text and f"With a failed calibration: {events}." in text
    assert re.search(r"Day 0 [\d.]+≈ ≤ [\d.]+ 65", text)


def test_conditions_that_were_not_checked_are_said_to_be(case):
    results = case("conditions-unchecked")
    assert notices(results)[0] == []
    text, book = protocol(results)
    count = len(sheet(book, "Events"))
    assert f"precipitation ({count} of {count}), wind ({count} of {count}), attenuation in air" in text
    # The loud event, and the usual flight of the same hour.
    assert "Too close to the background: 2." in text
    assert sheet(book, "Exceedances")["Not checked"].tolist() == ["precipitation; wind; attenuation in air"]


def test_nights_that_were_never_measured_are_not_shown_as_measured(case):
    text, book = protocol(case("nights-never-measured"))
    assert "No conclusion can be drawn" in text and "missed flights that it usually hears" in text
    silent_h = 3 * 24 * (1 - sheet(book, "Levels by date").query("Period == '24 h'")["Coverage"].mean())
    assert f"For {silent_h:.1f} h the point missed" in text
    assert "100 % is presumed" in text and "Night 0 n/d" in text
    day = sheet(book, "Verdicts").iloc[0]
    low, high = day["Lower bound of LAeq, dBA"], day["Upper bound of LAeq, dBA"]
    assert low <= 63.1 <= high and f"{low:.1f}–{high:.1f}" in text
    assert sheet(book, "Time not measured")["Flights missed"].sum() > 0


def test_one_reading_of_an_uncertified_meter_gives_no_notice_and_its_height_a_remark(case):
    results = case("one-reading-uncertified")
    letters, written = notices(results)
    assert letters == [] and "certificate had run out at P1" in " ".join(written.remarks)
    text = protocol(results)[0]
    assert "No conclusion can be drawn" in text and "fewer than three measurements" in text
    assert "is at 10 m, while §2.3 asks for 1.2–1.5 m" in text and "ran out on 2020-01-01" in text


def test_an_unlogged_flight_is_in_the_protocol(case):
    results = case("unlogged-flight")
    text = protocol(results)[0]
    assert "complies with" not in text and re.search(r"Night \d 61.6\S* .{0,12}55 95.0 75", text)
    assert "an aircraft that the flight data lacks" in text and "With a doubtful flight: 7." in text
    text, book = bulletin(results)
    assert "An aircraft that the flight data lacks 14" in text
    assert f"Doubts that remain open: {len(results.review())} (could change" in text and len(results.review())
    airlines = sheet(book, "Airlines")
    assert airlines.loc[airlines["Highest LAmax, dBA"] > 85, "Airline"].isna().all() and len(airlines) > 1


def test_a_bark_that_may_hide_a_flyover_is_counted_and_listed(case):
    results = case("dog")
    text = protocol(results)[0]
    assert "Other events that may be aircraft: 1." in text and "88.0 86.8" in text
    text, book = bulletin(results)
    assert sheet(book, "Data quality")["Other events that may be aircraft"].sum() == 1
    assert "of them, aircraft?" in text and re.search("At night: [^.]*may have been an aircraft", text)


def test_a_notice_gives_the_corrected_time_and_says_so(case):
    (letter,), written = notices(case("one-point-utc"))
    assert "SBI901" in letter and "AFL900" not in letter
    assert re.search(r" 00:41:\d\d ?# P1 SBI901", letter)
    assert re.search(r"corrected for the error of the point's clock: P1 by \+3 h", letter)
    row = sheet(written.paths[-1], "Violations").set_index("Point").loc["P1"]
    assert (row["Airport time"] - row["Time by the point's clock"]).total_seconds() == pytest.approx(
        10800, abs=30
    )


def test_a_flight_exported_twice_is_one_violation(case):
    (letter,), _ = notices(case("reexport-1s"))
    assert "confirmed 1 violation of" in letter and "run-ups concerned: 1." in letter


def test_a_runup_without_a_duration_is_in_the_upper_bound_alone(case):
    results = case("runup-method1")
    text = protocol(results)[0]
    assert "as if they kept their LAmax throughout: 1." in text.replace("𝐿", "L")
    # The run-up makes 61.0, and the margin on the other events, which have L_Amax alone, a tenth more.
    assert re.search(r"2026-11-04 \S+ \S*×≈ \S+ [\d.]+–61.1", text) and "No conclusion can be drawn" in text
    assert re.search(r"2026-11-04 P1 night \S+ ([\d.]+–|≤ )61.1 55", bulletin(results)[0])


def test_the_protocols_time_holds_a_gap_in_which_nothing_flew(case):
    text = protocol(case("gap-in-flightless-hours"), date(2026, 11, 3), date(2026, 11, 3))[0]
    total = float(re.search(r"Night \d+ ([\d.]+) 28,800 44.59 54.4", text)[1])
    assert total - 10 * log10(28800) == pytest.approx(54.4, abs=0.05)
    assert "T includes 8,400 s of gaps" in text
