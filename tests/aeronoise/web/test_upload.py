"""Checking an upload before it is stored, saved profiles, and files that would take the dashboard down."""

import html
import io
import json
import re
import sys

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from aeronoise.office.importing.profiles import check_name, save_profile, saved_profiles
from aeronoise.station.inbox import Inbox
from aeronoise.web.inputs import confined
from noisecore.archive.backup import backup, backup_store
from noisecore.errors import UsageError
from noisecore.settings.imports import Profile
from tests.support import make_results

TABLE = b"point,time,lamax,other\nA,2024-02-01 10:00,71,55\n"


def post(served, content=TABLE, **fields):
    return served.http.post("/upload", data={"kind": "events", **fields}, files={"files": ("e.csv", content)})


def seen_in(page):
    return re.search(r'name="seen" value="(\w+)"', page.text)[1]


def test_only_what_was_shown_is_stored(serve):
    served = serve(events=None)
    other = json.dumps({"map": {"lamax": "other"}})
    again = post(served, step="store", seen=seen_in(post(served, step="check")), answer=other)
    assert "The choices have changed" in again.text and served.api("imports")["items"] == []
    post(served, step="store", seen=seen_in(again), answer=other)
    assert [event["lamax"] for event in served.api("events")["items"]] == [55]


def test_a_chosen_column_of_wind_is_not_stored_until_its_unit_is_known(serve):
    served, table = serve(events=None), b"time,gauge\n2024-02-01 10:00,10\n"
    chosen = {"kind": "weather", "step": "check", "answer": '{"map": {"wind_ms": "gauge"}}'}
    page = post(served, table, **chosen).text
    assert 'class="question"' in page and 'id="store"' not in page
    page = post(served, table, **chosen, clicked='{"unit": {"wind_ms": "kt"}}').text
    assert "<td>5.14" in page and 'id="store"' in page


def test_a_sheet_is_offered_and_chosen(serve):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, level in (("Июнь", 71), ("Июль", 72)):
        sheet = book.create_sheet(name)
        sheet.append(["point", "time", "lamax"])
        sheet.append(["A", f"2024-06-{level - 50} 10:00", level])
    book.save(content)
    page = post(serve(events=None), content.getvalue(), step="check", answer='{"sheet": "Июнь"}').text
    offered = re.findall('<option value="([^"]+)"', re.search('(?s)id="sheet">(.*?)</select>', page)[1])
    assert {"sheet": "Июль"} in [json.loads(html.unescape(option)) for option in offered]
    assert "<td>71" in page and "<td>72" not in page


@pytest.mark.parametrize(
    "answer", ["[1]", "{", '{"map": 5}', '{"nothing": {"a": null}}', '{"map": {"x": "y"}}']
)
def test_a_malformed_answer_is_refused(serve, answer):
    assert post(serve(events=None), step="check", answer=answer).status_code == 400


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited on Linux only")
def test_a_small_file_that_swells_in_memory_is_stopped(serve, monkeypatch):
    served, content = serve(events=None), io.BytesIO()
    long = pa.DictionaryArray.from_arrays([0] * 3000, ["x" * 200_000])
    table = pa.table({"point": long, "time": ["2024-02-01 10:00"] * 3000, "lamax": [70] * 3000})
    pq.write_table(table, content, compression="zstd", store_schema=False)
    monkeypatch.setattr(confined, "MEMORY_MIB", 300)
    answer = served.http.post(
        "/api/v1/imports", data={"kind": "events"}, files={"files": ("e", content.getvalue())}
    )
    assert answer.status_code in (400, 422), answer.text
    assert "stored <b>1</b>" in post(served).text


def test_an_upload_that_takes_too_long_is_stopped(serve, monkeypatch):
    served = serve(events=None)
    monkeypatch.setattr(confined, "TIME_S", 0.01)
    page = post(served)
    assert page.status_code == 400 and "it was stopped after 0.01 s" in page.text
    assert served.api("events")["items"] == []


def test_a_saved_profile_serves_the_command_line_and_is_backed_up(cli, tmp_path):
    site = make_results(tmp_path, events=[{"point": "A", "time": "2024-01-01 10:00", "lamax": 60}])
    answers = Profile(map={"lamax": "other"}, set={"point": "A", "date": "2024-02-01"}, month="2024-02")
    save_profile(site.archive, "Пост 1", "events", answers)
    assert saved_profiles(site.archive) == {
        "Пост 1": Profile(kind="events", map={"lamax": "other"}, set={"point": "A"})
    }
    (tmp_path / "e.csv").write_text("time,other\n2024-02-01 10:00,55\n")
    assert cli("import", "events", "e.csv", "--profile", "Пост 1").code == 0
    assert site.archive.snapshot().read("events")["lamax"].tolist() == [60, 55]
    copied = backup(site.archive, "TEST", backup_store(str(tmp_path / "copy"), site.settings.storage))
    assert sum(name.startswith("profiles/") for name in copied.files) == 1

    check_name(site.settings, site.archive, "Пост 1", replacing="Пост 1")
    for name in ("пост 1", "events", "../x", "done"):
        with pytest.raises(UsageError):
            check_name(site.settings, site.archive, name)


def test_a_running_inbox_takes_up_a_saved_profile(tmp_path):
    site = make_results(tmp_path, '[imports]\ninbox = "inbox"\nsettle_s = 0')
    inbox = Inbox(site.settings, site.archive)
    inbox.sweep()
    save_profile(site.archive, "Пост 1", "events", Profile(map={"lamax": "other"}))
    (tmp_path / "inbox" / "Пост 1 февраль.csv").write_bytes(TABLE)
    inbox.sweep()
    inbox.sweep()
    assert site.archive.snapshot().read("events")["lamax"].tolist() == [55]
