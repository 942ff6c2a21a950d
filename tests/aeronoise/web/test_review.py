"""The open cases, by command, API and page, on a plain week with one fault at a time."""

import io
import json
import re
import shlex

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from aeronoise.office import overrides
from aeronoise.office.importing import import_files
from aeronoise.station.state import StationState, write_state
from aeronoise.web.state import dashboard as state
from ingest.delivery.contacts import Contact
from tests.aeronoise.web.test_browser import PHONE, browser, visit  # noqa: F401
from tests.processing.levels.test_account import FIRST, LAST, TIMES, heard, hours, log, outside, verdict
from tests.support import make_results, records, shared_case, stop_clock, wait_until

WEEK = {"from": str(FIRST), "to": str(LAST)}
PAGE = f"/review?from={FIRST}&to={LAST}"
DEAF = ("2024-05-08 07:00", "2024-05-09 19:00")


def unlogged(time, lamax=90.0, **fields):
    sound = {"sel": lamax + 10, "duration": 20}
    return {"point": "A", "time": time, "lamax": lamax} | sound | fields


def twins(*times):
    """Two departures that one loud event fits equally well."""
    events, movements = heard(TIMES, flight=None, operation=None, aircraft_type=None), log()
    for number, time in enumerate(map(pd.Timestamp, times)):
        events.append(unlogged(time + pd.Timedelta(seconds=60), 80 - number))
        for airline, seconds in (("SBI", -1), ("UTA", 1)):
            movements += log([time + pd.Timedelta(seconds=seconds)], flight=f"{airline}{number + 1}")
    return {"events": events, "movements": movements}


def started(serve, web="", **kinds):
    served = serve(web, events=kinds.pop("events"))
    for kind, rows in kinds.items():
        served.results.archive.append(kind, records(kind, rows), "test")
    return served


def command_in(settle, name):
    return shlex.split(re.search(rf"`aeronoise ({name} [^`]*)`", settle)[1])


def test_a_sound_week_has_no_case(tmp_path):
    assert make_results(tmp_path, events=heard(), movements=log()).review().empty


def test_a_doubtful_flight_is_a_case_until_its_own_command_is_run(tmp_path, cli):
    results = make_results(tmp_path, **twins("2024-05-08 02:25"))
    (case,) = json.loads(cli("review", "--format", "json").out)
    assert (case["stake"], case["kind"], case["lamax"], case["limit"]) == ("notice", "flight", 80, 75)
    assert {case["flight"], case["runner_up"]} == {"SBI1", "UTA1"} and "doubts" not in case
    assert verdict(results, "night").verdict == "unconfirmed"
    assert cli(*command_in(case["settle"], "override"), "--by", "Anna").code == 0
    assert results.review().empty and verdict(results, "night").verdict == "exceeds"


def test_a_flight_in_the_rain_is_past_settling(tmp_path):
    rain = [{"time": time, "precipitation": True} for time in TIMES]
    results = make_results(tmp_path, **twins("2024-05-08 02:25"), weather=rain)
    assert results.exceedances()["status"].tolist() == ["unconfirmed"] and results.review().empty


def test_a_silence_is_one_case_until_it_is_declared_and_again_once_that_is_withdrawn(tmp_path, cli):
    results = make_results(tmp_path, events=heard(outside(*DEAF)), movements=log(), heartbeats=hours())
    (case,) = results.review().to_dict("records")
    assert (case["stake"], case["kind"], case["flights_missed"]) == ("verdict", "silence", 72)
    done = cli(*command_in(case["settle"], "outage"), "--by", "Anna")
    assert results.review().empty and results.events()["counted"].all()
    assert "declared by Anna" in cli("imports").out
    assert cli("withdraw", done.out.split()[-1]).code == 0
    assert results.review()["kind"].tolist() == ["silence"]


def test_importing_the_missing_events_settles_a_silence(tmp_path):
    results = make_results(tmp_path, events=heard(outside(*DEAF)), movements=log())
    assert len(results.review(FIRST, LAST)) == 1
    results.archive.append("events", records("events", heard()), "test")
    assert results.review(FIRST, LAST).empty


@pytest.mark.parametrize(
    ("point", "end", "reason", "cause"),
    [
        ("B", "2024-05-08T12:00", "ice", 'no point "B"'),
        ("A", "2024-05-08T09:00", "ice", "end after it starts"),
        ("A", "2024-05-08T12:00", " ", "say why"),
        ("A", "2024-05-08T12:00", "i" * 1001, "not recorded"),
    ],
)
def test_a_wrong_outage_is_refused(tmp_path, cli, point, end, reason, cause):
    results = make_results(tmp_path, events=heard(TIMES[:2]))
    done = cli("outage", point, "2024-05-08T10:00", end, "--reason", reason, "--by", "Anna")
    assert done.code == 2 and cause in done.err and results.records("outages").empty


def test_many_events_of_one_cause_are_one_case(tmp_path):
    expired = '[[points]]\nid = "B"\ncertificate_until = 2024-05-01\n'
    results = make_results(tmp_path, expired, events=heard(flight=None) + heard(lamax=90, point="B"))
    cases = results.review()[["stake", "kind", "events"]].to_numpy().tolist()
    assert cases[0] == ["notice", "certificate", 336]
    assert [case[1:] for case in cases[1:]] == [["flight_data", 336]]


def test_the_fewest_events_that_decide_a_night_are_one_case(tmp_path):
    # The night's 16 flights make 54.5 dBA. With one of the three faulty records it stays under 55.05,
    # and with two it is over.
    events = heard(lamax=74, sel=87)
    faulty = [
        row | {"time": f"2024-05-08 0{hour}:25", "flight": f"SBI{hour}", "sel": sel, "duration": 20}
        for row, hour, sel in zip(events, (1, 2, 3), (89.5, 89, 88.5), strict=False)
    ]
    results = make_results(tmp_path, events=events + faulty)
    results.archive.append("events", records("events", [row | {"lamax": 74.5} for row in faulty]), "again")
    (case,) = results.review().to_dict("records")
    assert (case["stake"], case["kind"], case["events"], case["flight"]) == ("verdict", "period", 2, "SBI1")
    for _ in range(2):
        time = results.review()["event_time"].iloc[0]
        overrides.decide(results, "A", time, "reassign", "a lorry", "Anna", source="other")
    assert results.review().empty and results.exceedances().empty


def test_two_clicks_settle_two_cases_and_change_the_verdict(visit, serve):  # noqa: F811
    served = started(serve, **twins("2024-05-08 02:25", "2024-05-10 02:25"))
    page = visit(served, "/summary?month=2024-05")
    expect(page.locator("#verdicts .badge.unconfirmed + .why")).to_contain_text("doubtful match")
    page.set_viewport_size({"width": PHONE, "height": 800})
    page.goto(PAGE)
    expect(page.locator("#total")).to_have_text("Case 1 of 2")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    page.get_by_label("Clerk").fill("Anna")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Not an aircraft").click()
    expect(page.locator("#total")).to_have_text("Case 1 of 1")
    assert served.results.derived.pending(), "the next case must open without the month being built"
    runner_up = page.locator("[data-key='2']").get_attribute("value")
    page.wait_for_load_state()
    page.keyboard.press("2")
    expect(page.locator("#total")).to_contain_text("No case is open")
    page.get_by_role("link", name="See the verdicts").click()
    expect(page.locator("#verdicts .badge.exceeds")).to_have_count(1)
    first, second = served.api("overrides")["items"]
    assert (first["source"], first["by"], second["flight"], second["by"]) == (
        "other",
        "Anna",
        runner_up,
        "Anna",
    )
    assert first["reason"] == "found to be no aircraft on review"


def test_the_page_skips_declares_and_refuses(serve):
    kinds = twins("2024-05-11 02:25")
    kinds["events"] = [row for row in kinds["events"] if not DEAF[0] < str(row["time"]) < DEAF[1]]
    served = started(serve, **kinds)
    http = served.http
    assert "Which flight" in http.get(PAGE).text and "Which flight" in http.get(f"{PAGE}&offset=2").text
    page = http.get(f"{PAGE}&offset=1&lang=ru").text
    assert "Пункт молчал" in page and "72\xa0пропущенных рейса" in page
    form = dict(re.findall(r'name="(start|end)" value="([^"]*)"', page)) | {"point": "A"}
    path = PAGE.replace("?", "/outage?")
    assert "кто принимает решение" in http.post(path, data=form).text
    form |= {"by": "Анна", "reason": '=обрыв; "кабель"'}
    assert http.post(path, data=form, headers={"sec-fetch-site": "cross-site"}).status_code == 403
    assert served.results.records("outages").empty
    assert "1 из 1" in http.post(path, data=form, follow_redirects=True).text
    assert served.results.records("outages")["reason"].tolist() == [form["reason"]]
    assert [case["kind"] for case in served.api("review", **WEEK)["items"]] == ["flight"]


def test_pages_show_the_range_and_no_listing_shows_typed_doubts(serve):
    events = heard(outside("2024-05-08 11:00", "2024-05-08 19:00"), lamax=74, sel=98.5, duration=300)
    served = started(serve, events=events, movements=log())
    # 16 of the day's 32 flights were heard: 62.9 dBA for certain, and about 66 with the rest.
    page = served.http.get("/levels", params=WEEK).text
    assert re.search(r'class="figure astride"[^\n]*class="range"[^>]*>62\.9–66\.\d<', page)
    page = served.http.get("/exceedances", params=WEEK).text
    assert re.search(r'figure astride">6[56]\.\d</span><small class="range">62\.9–', page)
    event = served.api("events")["items"][0]
    key = {"point": "A", "time": event["time"]}
    assert "Not checked</dt><dd>precipitation; wind" in served.http.get("/event", params=key).text
    assert not {"doubts", "unchecked_conditions"} & set(served.api("event", **key)["event"])
    for name in ("events", "levels", "exceedances", "verdicts", "review"):
        csv, xlsx = (served.http.get(f"/api/v1/{name}?format={format}") for format in ("csv", "xlsx"))
        headings = [
            cell.value for row in openpyxl.load_workbook(io.BytesIO(xlsx.content)).active for cell in row
        ]
        assert "doubts" not in [*served.api(name)["items"][0], *csv.text.split("\n")[0].split(","), *headings]


def test_an_event_of_a_wrong_clock_opens_with_its_true_time_and_flight(serve):
    served, case = serve(events=None, config=""), shared_case("verdicts/one-point-utc")
    for kind in ("events", "movements"):
        import_files(served.results.settings, served.results.archive, kind, [case / f"{kind}.csv"])
    # P1 writes UTC, so its 84 dBA at 00:41 is stored on the evening before.
    key = {"point": "P1", "time": "2026-11-05T21:41:00+03:00"}
    found = served.api("event", **key)
    assert (found["event"]["status"], found["event"]["flight"]) == ("violation", "SBI901")
    assert [(row["point"], row["later_s"]) for row in found["neighbours"]] == [("P2", 40)]
    assert [row["delay_s"] for row in found["movements"]] == [60]
    assert "Corrected time</dt><dd>2026-11-06\xa000:41:00" in served.http.get("/event", params=key).text


def test_a_point_that_misses_its_flights_is_down_in_the_metrics(serve, monkeypatch):
    now = pd.Timestamp("2024-05-13T00:01+03:00")
    stop_clock(monkeypatch, now)
    monkeypatch.setattr(state, "HEALTH_S", 0)
    served = started(serve, events=heard(TIMES[:300]), movements=log(), heartbeats=hours(count=161))
    write_state(served.results.settings, StationState(points={"A": Contact(now.to_pydatetime(), True, None)}))
    wait_until(lambda: 'point_up{point="A"} 0.0' in served.http.get("/metrics").text, "A is down")
