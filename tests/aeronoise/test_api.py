from datetime import datetime
from math import log10

import pytest

import aeronoise
from tests.support import write_config

CSV = "point,time,peak,sel,flight\nA,2024-05-10 12:00,90,98,AFL1\nA,2024-05-10 13:00,400,98,AFL2\n"


@pytest.fixture
def airport(tmp_path):
    (tmp_path / "events.csv").write_text(CSV)
    return aeronoise.Airport(write_config(tmp_path))


def test_from_a_file_to_the_bulletin(airport, tmp_path):
    imported = airport.import_file("events", tmp_path / "events.csv", map={"lamax": "peak"})
    assert (imported.read, imported.stored, imported.refused) == (2, 1, 1)
    assert airport.process() == ["2024-05"]
    assert airport.events(points="A")["time"][0].isoformat() == "2024-05-10T12:00:00+03:00"
    day = airport.levels("2024-05-10", datetime(2024, 5, 10, 8), method=3).iloc[0]
    assert day.laeq == pytest.approx(98 - 10 * log10(57600))
    assert airport.exceedances()["flight"].tolist() == ["AFL1"]
    assert airport.verdicts()["notes"].str.contains("few_measurements").all() and airport.review().empty
    assert not any(
        "doubts" in listing() for listing in (airport.levels, airport.verdicts, airport.exceedances)
    )
    assert airport.sql("SELECT max(lamax) AS top FROM events")["top"].item() == 90
    files = airport.bulletin("2024-05", tmp_path / "out", lang="en")
    assert {path.suffix for path in files if path.stat().st_size} == {".pdf", ".html", ".xlsx"}


@pytest.mark.parametrize(
    "call",
    [
        lambda airport: airport.levels("10 May"),
        lambda airport: airport.levels(method=4),
        lambda airport: airport.import_file("events", "absent.csv"),
        lambda airport: airport.import_file("noises", "absent.csv"),
        lambda airport: airport.sql("DROP VIEW events"),
    ],
)
def test_a_mistake_raises_the_public_error(airport, call):
    with pytest.raises(aeronoise.AeronoiseError):
        call(airport)
