from pathlib import Path

from aeronoise.office.documents.notices import write_notices
from tests.aeronoise.office.documents.office import (
    MARCH,
    event,
    office,
    quiet_days,
    sheet,
    text_of,
    without_typesetting,
)

ADDRESS = '[documents.airlines.AFL]\nname = { ru = "ПАО «Лёт»", en = "Flyers" }\naddress = "1 Apron Road"\n'


def test_each_airline_gets_its_own_confirmed_violations_only(cli, tmp_path):
    loud = [
        event("2024-03-04 23:30:00", lamax=79.0, flight="AFL10"),
        event("2024-03-04 23:30:40", "P2", lamax=76.5, flight="AFL10"),
        event("2024-03-04 23:31:30", lamax=77.7, flight="AFL10"),
        event("2024-03-07 01:30", "P2", lamax=80.0, flight="AFL60"),
        event("2024-03-05 12:30", lamax=90.0, flight="AFL20"),
        event("2024-03-06 23:30", lamax=95.0, flight="AFL30"),
        event("2024-03-07 23:30", lamax=75.04, flight="AFL40"),
        event("2024-03-05 23:40", lamax=77.0, flight="SBI50"),
        event("2024-03-05 23:50", lamax=78.0, flight="RA-12345"),
    ]
    gale = {"time": "2024-03-06 23:30", "wind_ms": 12}
    expired = "[[points]]\nid = 'P2'\ncertificate_until = 2024-03-05\n"
    office(tmp_path, "aerodrome_class = 1\n" + expired + ADDRESS, events=quiet_days() + loud, weather=[gale])
    outcome = cli("notices", "2024-03", "--lang", "en")
    folder = tmp_path / "notices-2024-03"
    stems = ["TEST-notice-2024-03-AFL-en", "TEST-notice-2024-03-SBI-en", "TEST-no-airline-2024-03-en"]
    assert {Path(line).name for line in outcome.out.split()} == {
        f"{stem}.{ending}" for stem in stems for ending in ("pdf", "html", "xlsx")
    }

    letter = text_of(folder / f"{stems[0]}.pdf")
    assert "Flyers (AFL) 1 Apron Road" in letter
    assert "confirmed 2 violations" in letter and "run-ups concerned: 1." in letter
    assert "2024-03-04 23:30:40 P2 AFL10 A320 departure 76.5 75 +1.5 no data" in letter
    assert "77.7" not in letter
    unchecked = "precipitation (2 of 2), wind (2 of 2), attenuation in air (2 of 2), background (2 of 2)."
    assert (
        unchecked in letter and "No sensitivity check (§3.3) is recorded for these dates at P1, P2." in letter
    )
    assert "verification (§3.4) was not checked at P1:" in letter
    # Allowed by §1.4, in too much wind, at the limit, after the certificate's end, and someone else's.
    assert not any(flight in letter for flight in ("AFL20", "AFL30", "AFL40", "AFL60", "SBI50", "RA-12345"))
    evidence = sheet(folder / f"{stems[0]}.xlsx", "Violations")
    assert evidence[["Value", "Flight known from"]].to_numpy().tolist() == [
        [79, "sent with its flight"],
        [76.5, "sent with its flight"],
    ]
    assert "RA-12345" in text_of(folder / f"{stems[2]}.html")
    assert "no known airline, listed in the no-airline files: 1" in outcome.err
    assert "valid until 2024-03-05" in letter and "certificate had run out at P2" in outcome.err
    assert "Unconfirmed exceedances, left out: 3" in outcome.err
    assert "Doubts that remain open: 1 (could change a notice: 1). Run `aeronoise review`" in outcome.err


def test_an_airlines_name_stays_text_and_its_stale_letter_is_pointed_out(tmp_path, monkeypatch):
    names = {"ZZ1": "../../<b>Ямал", "ZZ2": "=b/ямал"}
    times = {"ZZ1": "2024-03-04 23:30", "ZZ2": "2024-03-04 23:50"}
    results = office(
        tmp_path,
        events=[
            event(times[flight], lamax=level, flight=flight) for flight, level in (("ZZ1", 80), ("ZZ2", 78))
        ],
        movements=[
            {"time": times[flight], "flight": flight, "operation": "departure", "airline": name}
            for flight, name in names.items()
        ],
    )
    out = tmp_path / "out"
    written = write_notices(results, MARCH, out, ["ru"])
    assert set(written.paths) == set(out.iterdir())
    assert sorted(path.stem for path in out.glob("*.pdf")) == [
        "TEST-notice-2024-03-b-Ямал-ru",
        "TEST-notice-2024-03-b-ямал_2-ru",
    ]
    assert "авиакомпании ../../<b>Ямал" in text_of(out / "TEST-notice-2024-03-b-Ямал-ru.html")

    without_typesetting(monkeypatch)
    results = office(tmp_path, "[[points]]\nid = 'P1'\nlimits = { night_lamax = 79 }\n")
    warning = write_notices(results, MARCH, out, ["ru"]).remarks[-1]
    assert warning.startswith("Do not send") and "ямал_2-ru.pdf" in warning and "Ямал-ru" not in warning


def test_a_clean_month_and_an_empty_one_are_told_apart(cli, tmp_path):
    office(tmp_path, events=quiet_days())
    clean, empty = cli("notices", "2024-03"), cli("notices", "2024-01")
    assert (clean.code, clean.out, empty.code, empty.out) == (0, "", 0, "")
    assert "No flight has a confirmed violation" in clean.err and "No doubt remains open" in clean.err
    assert "no measurements for 2024-01" in empty.err
