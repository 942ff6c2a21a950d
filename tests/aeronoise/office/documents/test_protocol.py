from datetime import date
from math import log10
from pathlib import Path

import pytest

from aeronoise.office.documents.protocols import write_protocols
from tests.aeronoise.office.documents.office import (
    event,
    office,
    quiet_days,
    sheet,
    text_of,
    without_typesetting,
)

DESCRIBED = """
[documents]
organisation = "Noise Lab"
city = "Town"
author = "A. Clerk"
approver = "B. Chief"
operating_mode = "Round the clock"
[[points]]
id = "P1"
lat = 55.5
lon = 37.25
surface = "short grass"
microphone_height_m = 1.5
instrument = "Meter 110A"
certificate = "C-77"
certificate_until = 2024-03-05
"""


def test_the_protocol_and_the_act_hold_what_the_standard_lists(cli, tmp_path):
    rows = [row | {"background": 41.0} for row in quiet_days()]
    check = {"point": "P1", "time": "2024-03-04 12:00", "reference": 94, "measured": 94.2}
    office(tmp_path, DESCRIBED, events=rows, calibrations=[check])
    outcome = cli("protocol", "--point", "P1", "--lang", "en", "--purpose", "A new school")
    stem = "TEST-{}-P1-2024-03-04-2024-03-07-en"
    assert {Path(line).name for line in outcome.out.split()} >= {
        f"{stem.format(kind)}.pdf" for kind in ("protocol", "act")
    }
    assert outcome.err.strip().endswith("set: documents.acoustic_passport.")

    protocol, act = (text_of(f"{stem.format(kind)}.pdf") for kind in ("protocol", "act"))
    total, seconds = 80 + 10 * log10(40), 4 * 57600
    expected = [
        "4–7 March 2024",
        "55.50000°; 37.25000°",
        "short grass",
        "Meter 110A, class 1",
        "C-77, expired 2024-03-05",
        "94.00 94.20 +0.20 yes",
        "Background, dBA 44 41.0 41.0 41.0",
        "A320 departure 44 70.0–70.0 70.0",
        f"Day 40 {total:.2f} 230,400 {10 * log10(seconds):.2f} {total - 10 * log10(seconds):.1f}",
        "Method 3, 44 events",
        "reconstruction from §2.6",
    ]
    assert [words for words in expected if words not in protocol] == []
    assert "With an expired certificate: 22." in protocol and "§2.3 asks" not in protocol
    undecided = "No conclusion can be drawn. Undecided by day and at night: valid conditions for under 70 %"
    for words in (undecided, "ran out on 2024-03-05", "100 % is presumed", "Noise Lab, Town", "A. Clerk"):
        assert words in protocol and words in act
    assert all(words in act for words in ("APPROVED", "B. Chief", "A new school", "Round the clock"))
    assert len(sheet(f"{stem.format('protocol')}.xlsx", "Events")) == 44


@pytest.fixture(scope="module")
def loud_at_p2(tmp_path_factory):
    events = [*quiet_days(), event("2024-03-04 23:40", "P2", lamax=80.0)]
    return office(tmp_path_factory.mktemp("loud"), "", events=events)


def test_the_conclusion_follows_the_measurements(loud_at_p2, tmp_path, monkeypatch):
    without_typesetting(monkeypatch)

    def acts(points, last):
        written = write_protocols(loud_at_p2, points, None, last, tmp_path, ["ru"])
        return [text_of(path) for path in written.paths if path.match("*-act-*.html")]

    (short,) = acts(["P2"], date(2024, 3, 5))
    assert "Заключение дать нельзя" in short and "менее трёх измерений (п. 2.1)" in short
    quiet, loud = acts(["P1", "P2"], None)
    assert "пункте соответствуют допустимым значениям" in quiet and "диапазон" not in quiet
    assert "не соответствуют допустимым значениям. Нарушений по LAмакс: 1;" in loud


def test_a_point_with_no_measurements_is_an_error_that_names_the_others(cli, loud_at_p2, tmp_path):
    config = Path(loud_at_p2.settings.storage.path).parent / "aeronoise.toml"
    outcome = cli("--config", config, "protocol", "--point", "P1", "--point", "../P9", "--out", "out")
    assert outcome.code == 1 and '"../P9" has no measurements' in outcome.err and "P1, P2" in outcome.err
    assert not (tmp_path / "out").exists()
