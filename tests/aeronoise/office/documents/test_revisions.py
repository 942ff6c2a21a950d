import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.documents.rebuild import rebuild_bulletin
from aeronoise.office.overrides import decide
from noisecore.archive.upkeep import compact, withdraw
from noisecore.errors import AeronoiseError
from tests.aeronoise.office.documents.office import (
    MARCH,
    POINTS,
    add,
    event,
    office,
    quiet_days,
    sheet,
    text_of,
)
from tests.support import records

LATE = event("2024-03-05 23:30", "P2", lamax=80.0, sel=90.0, flight="SBI7")


def issue(results, *formats, lang="en"):
    return issue_bulletin(results, MARCH, [lang], formats or ["html"])


def stored(folder):
    return {path: path.read_bytes() for path in (folder / "data" / "bulletins").rglob("*") if path.is_file()}


def imported(results, name, rows):
    with results.archive.transaction(name) as transaction:
        transaction.add("events", records("events", rows), name)


def test_the_same_figures_keep_their_revision(tmp_path):
    results = office(tmp_path, events=quiet_days())
    first, before = issue(results), stored(tmp_path)
    add(results, events=[*quiet_days(), *quiet_days("2024-05")])
    shutil.rmtree(tmp_path / "data" / "derived")
    again = issue(office(tmp_path, POINTS + "[web]\nport = 9000"), lang="ru")
    assert (first.new, again.new, again.revision.number) == (True, False, 1)
    assert again.revision.files == ("TEST-bulletin-2024-03-r1-en.html", "TEST-bulletin-2024-03-r1-ru.html")
    assert before.items() < stored(tmp_path).items()
    with pytest.raises(FileNotFoundError):
        BulletinStore(results.archive).read(again.revision, "../../../archive.json")


def test_late_data_gives_a_revision_that_lists_what_changed(tmp_path):
    results = office(tmp_path, events=quiet_days())
    issue(results)
    before = stored(tmp_path)
    add(results, events=[LATE])
    second = issue(results, "html", "xlsx")
    assert second.revision.number == 2
    assert before.items() < stored(tmp_path).items()
    text = text_of(second.locations[0])
    assert "This revision replaces revision 1" in text
    assert "Records added or withdrawn: noise events, 5 March 2024" in text
    assert "Verdict P2 night too little data over the limits" in text
    # One event of 80 dB in 8 hours, then with another of 90.
    assert "P2 2024-03-05, night 35.4 45.8" in text
    assert "Exceedance P2 2024-03-05 23:30:00 — 80.0; SBI7; violation" in text
    assert set(sheet(second.locations[1], "Changes")["Point"]) == {"P2"}

    decide(results, "P2", pd.Timestamp("2024-03-05 23:30+03:00"), "exclude", "fireworks", "clerk")
    text = text_of(issue(results, lang="ru").locations[0])
    assert "80,0; SBI7; нарушение —" in text and "исключено fireworks" in text


def test_a_changed_configuration_is_named_and_no_login_is_recorded(tmp_path):
    issue(office(tmp_path, events=quiet_days()))
    extra = POINTS + '[documents]\nauthor = "A. Clerk"\n[mqtt]\nusername = "hunter2"'
    text = text_of(issue(office(tmp_path, extra)).locations[0])
    assert "Configuration changed: documents." in text
    assert "No verdict or equivalent level has changed" in text
    assert not any(b"hunter2" in content for content in stored(tmp_path).values())


def test_a_bulletin_of_version_0_1_0_is_kept_and_revised(tmp_path):
    """That version issued it from the quiet days, `LATE`, and SBI8 at P1 on the 6th."""
    with zipfile.ZipFile(Path(__file__).with_name("archive-0.1.0.zip")) as archive:
        archive.extractall(tmp_path / "data")
    results, before = office(tmp_path), stored(tmp_path)
    (first,) = BulletinStore(results.archive).revisions()
    assert b"SBI8" in BulletinStore(results.archive).read(first, "TEST-bulletin-2024-03-r1-en.html")

    decide(results, "P2", pd.Timestamp("2024-03-05 23:30+03:00"), "exclude", "fireworks", "clerk")
    second = issue(results, "html", "xlsx")
    assert [revision.number for revision in BulletinStore(results.archive).revisions()] == [1, 2]
    assert before.items() < stored(tmp_path).items()
    text = text_of(second.locations[0])
    assert "Exceedance P2 2024-03-05 23:30:00 80.0; SBI7; violation —" in text
    assert (
        "Verdict P2 day within the limits too little data" in text
        and "oftware" in text.partition("Tables that")[0]
    )
    assert (sheet(second.locations[1], "Changes")["What changed"] == "exceedance").sum() == 1


def test_two_at_once_issue_one_revision(tmp_path):
    airports = [office(tmp_path, events=quiet_days()), office(tmp_path)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(issue, airports))
    assert sorted((result.revision.number, result.new) for result in results) == [(1, False), (1, True)]


def test_a_revision_is_rebuilt_whatever_has_happened_since(cli, tmp_path):
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    results = office(
        tmp_path,
        POINTS + '[documents]\nlogo = "logo.svg"',
        events=[*quiet_days("2024-02"), *quiet_days("2023-03")],
    )
    imported(results, "mistake", [event("2024-03-06 12:30", lamax=99.0)])
    withdraw(results.archive, "mistake", ["events"])
    imported(results, "kept", [*quiet_days(), LATE])
    with results.archive.transaction() as under_way:
        under_way.add("events", records("events", [event("2024-03-07 12:30", lamax=98.0)]), "test")
        original = Path(issue(results).locations[0])

    add(results, events=quiet_days()[:5])
    for minute in range(8):
        add(results, events=[event(f"2024-03-04 09:3{minute}"), LATE | {"lamax": 81.0 + minute}])
    withdraw(results.archive, "kept", ["events"])
    assert compact(results.archive, grace_s=0)
    (tmp_path / "logo.svg").unlink()
    office(tmp_path, '[periods]\nday = "06:00-22:00"')
    before = stored(tmp_path)

    outcome = cli(
        "bulletin", "2024-03", "--rebuild", "1", "--lang", "en", "--format", "html", "--out", "again"
    )
    assert outcome.code == 0 and "every figure is the same" in outcome.err
    assert Path(outcome.out.strip()).read_bytes() == original.read_bytes()
    assert stored(tmp_path) == before
    absent = cli("bulletin", "2024-03", "--rebuild", "2")
    assert absent.code == 2 and "issued so far: 1" in absent.err


def test_a_rebuild_that_differs_says_where(tmp_path):
    results = office(tmp_path, events=quiet_days())
    add(results, events=[LATE])
    issue(results)
    results.archive.log.commit([], [file for file in results.snapshot().files("events") if file.rows == 1])
    with pytest.raises(AeronoiseError, match=r"does not come out the same.*exceedances.*verify"):
        rebuild_bulletin(results, MARCH, 1)
