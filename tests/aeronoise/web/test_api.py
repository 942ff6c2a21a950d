import csv
import io
import math
import random
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from prometheus_client.parser import text_string_to_metric_families

from aeronoise.web.inputs.filters import Paging
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.state.latest import LatestEvents
from tests.support import ROOT, records

EVENT = {"point": "A", "time": "2024-06-10T09:00:00+03:00"}


def all_pages(served, path):
    items = []
    while path:
        page = served.http.get(path).json()
        items, path = items + page["items"], page["next"]
    assert page["total"] == len(items)
    return items


@pytest.mark.parametrize("sort", ["time", "latest", "loudest"])
def test_pages_hold_every_event_once_across_months(airport, sort):
    raw = airport.results.records("events", points=["P1"])
    items = all_pages(airport, f"/api/v1/events?point=P1&sort={sort}&limit={len(raw) // 3 + 1}")
    assert sorted(pd.Timestamp(item["time"]) for item in items) == raw["time"].tolist()
    order = [item["lamax" if sort == "loudest" else "time"] for item in items]
    assert order == sorted(order, reverse=sort != "time")


def test_any_page_of_any_parts_is_a_slice_of_the_whole():
    chance = random.Random(2)
    for _ in range(40):
        cuts = sorted(chance.choices(range(30), k=4))
        parts = [pd.DataFrame({"n": range(a, b)}) for a, b in zip([0, *cuts], [*cuts, 30], strict=True)]
        offset, limit = chance.randrange(35), chance.randrange(1, 20)
        page = page_of(parts, Paging(offset=offset, limit=limit))
        assert (page.rows["n"].tolist(), page.total) == (list(range(30))[offset : offset + limit], 30)


def test_a_level_is_the_sum_of_the_events_listed_behind_it(airport):
    wanted = {"from": "2024-06-01", "to": "2024-06-01", "point": "P1", "period": "day"}
    (level,) = airport.api("levels", **wanted)["items"]
    events = airport.api("events", **wanted, counted=1)["items"]
    energy = sum(10 ** (event["exposure"] / 10) for event in events)
    assert level["laeq"] == pytest.approx(10 * math.log10(energy / (16 * 3600 * level["coverage"])), abs=0.02)


def test_filters(serve):
    served = serve()

    def flights(path="events", **wanted):
        return [row["flight"] for row in served.api(path, **wanted)["items"]]

    assert flights(flight="afl 2") == flights(type="Boeing 737-800") == flights(airline="afl") == ["SU2"]
    assert flights(point="../#?&") == flights(period="night") == flights(hour=23) == ["S7 10"]
    assert flights(min_lamax=76, point="") == flights("exceedances", kind="lamax") == ["SU2", "S7 10"]
    assert flights(flight="' OR 1=1 --") == flights(**{"from": "2024-06-11"}) == []


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        ("events?pont=P1", 400, "pont: unknown parameter"),
        ("events?limit=0", 400, "limit"),
        ("events?from=31.06", 400, "from"),
        ("events?from=2024-06-02&to=2024-06-01&format=csv", 400, "before it starts"),
        ("levels?from=1900-01-01&to=2999-01-01", 400, "over 30 years"),
        ("event?point=P1&time=2024-06-01T00:00:00.123", 404, "no event"),
        ("event?point=P1&time=noon", 400, "not a date"),
        ("complaints/999999-X", 404, "no complaint"),
        ("bulletins/2024-06/1/..%5Carchive.json", 404, "no bulletin"),
        ("imports/..%5Cx/refused", 404, "no refused rows"),
    ],
)
def test_a_wrong_request_is_explained(airport, path, status, message):
    response = airport.http.get(f"/api/v1/{path}")
    assert response.status_code == status and message in response.json()["error"]


def test_exports_keep_text_as_text_and_numbers_as_numbers(serve):
    served = serve()
    rows = list(csv.DictReader(io.StringIO(served.http.get("/api/v1/events?format=csv&limit=1").text)))
    assert [row["flight"] for row in rows] == ["SU2", "'=1+1", "S7 10"]
    content = served.http.get("/api/v1/events?format=xlsx&lang=ru").content
    header, first, second, _ = openpyxl.load_workbook(io.BytesIO(content)).active.rows
    column = {cell.value: index for index, cell in enumerate(header)}
    assert first[column["L_Aмакс, дБА"]].value == 91.25
    assert first[column["Время (Europe/Moscow)"]].value == datetime(2024, 6, 10, 9)
    assert first[column["Период"]].value == "день"
    assert (second[column["Рейс"]].value, second[column["Рейс"]].data_type) == ("=1+1", "s")


def test_a_decision_shows_at_once_on_the_pages_too(serve):
    served = serve()
    assert "SU2" in served.http.get("/exceedances").text
    decision = EVENT | {"action": "exclude", "reason": "a lorry"}
    assert served.http.post("/api/v1/overrides", json=decision).status_code == 400
    evidence = served.http.post("/api/v1/overrides", json=decision | {"by": "Olga"}).json()
    assert (evidence["event"]["counted"], evidence["decisions"][0]["by"]) == (False, "Olga")
    assert "SU2" not in served.http.get("/exceedances").text


def test_an_event_newer_than_the_pages_view_has_its_page(serve):
    served = serve()
    served.http.get("/events")
    served.results.archive.append(
        "events", records("events", [EVENT | {"time": "2024-06-10 12:00", "lamax": 77.7}]), "t"
    )
    assert served.api("events")["total"] == 4
    assert "77.7" in served.http.get("/event?point=A&time=2024-06-10T12:00:00+03:00").text


def test_latest_events_follow_corrections_and_withdrawals(serve):
    served = serve()
    latest = LatestEvents(served.results.archive)
    before = latest.look()
    assert latest.look().version == before.version
    correction = {"files": ("fix.csv", b"point,time,lamax\nA,2024-06-10 10:00,71\nA,2024-06-10 11:00,72\n")}
    number = served.http.post("/api/v1/imports", data={"kind": "events"}, files=correction).json()["id"]
    assert latest.look().events["lamax"].tolist() == [76, 72, 71, 91.25]
    assert served.http.post(f"/api/v1/imports/{number}/withdraw").json()["withdrawn"] == 2
    assert latest.look().events["lamax"].tolist() == [76, 70, 91.25]


def test_an_upload_keeps_good_rows_and_stays_out_of_the_file_system(serve, tmp_path):
    served = serve(events=None)
    file = {"files": ("../../evil.csv", b"point,time,lamax\nA,2024-06-10 10:00,71\nA,2024-06-10 11:00,720\n")}
    response = served.http.post("/api/v1/imports", data={"kind": "events"}, files=file)
    (report,) = response.json()["files"]
    assert (response.status_code, report["file"], report["stored"], report["refused"]) == (
        422,
        "evil.csv",
        1,
        1,
    )
    assert "720" in served.http.get(f"/api/v1/imports/{response.json()['id']}/refused").text
    assert not list(tmp_path.rglob("evil*"))


def test_a_complaint_with_a_span_is_checked_over_all_of_it(serve):
    served, complaint = serve(), {"at": "10.06.2024 08:50-09:50", "lat": 56.0001, "lon": 37.1}
    for route in ("complaints/check", "complaints"):
        found = served.http.post(f"/api/v1/{route}", json=complaint).json()
        assert (found["at"], found["window_minutes"]) == ("2024-06-10T09:20:00+03:00", 30)
        assert found["verdict"] == "limit_exceeded"


def test_a_complaint_through_the_api_leaves_nothing_in_the_log(serve, caplog, capfd):
    served = serve()
    caplog.set_level("DEBUG")
    complaint = {"at": "2024-06-10 09:20", "lat": 56.0001, "lon": "37,1", "name": "Anna Secret", "window": 30}
    added = served.http.post("/api/v1/complaints", json=complaint).json()
    assert (added["verdict"], added["flights"][0]["flight"]) == ("limit_exceeded", "SU2")
    path = f"/api/v1/complaints/{added['id']}"
    # The reply keeps to the window of the check.
    assert "from 08:50 to 09:50" in served.http.post(f"{path}/reply", json={"lang": "en"}).json()["text"]
    assert served.http.get(path).json()["details"]["name"] == "Anna Secret"
    assert "Secret" not in served.http.get("/api/v1/complaints?format=csv").text
    assert "Secret" not in served.http.post("/api/v1/complaints", json=complaint | {"window": "Secret"}).text
    assert served.http.post("/api/v1/complaints/erase", json={"who": "anna secret"}).json()["complaints"] == [
        added["id"]
    ]
    assert "Secret" not in served.http.get(path).text + caplog.text + "".join(capfd.readouterr())
    assert "were erased" in served.http.get(f"/complaints/{added['id']}").text


def test_a_bulletin_is_issued_once_and_can_be_fetched(serve):
    served = serve(config='[documents]\nlanguages = ["en"]\n')
    issued, again = (
        served.http.post("/api/v1/bulletins", json={"month": "2024-06"}).json() for _ in range(2)
    )
    assert (issued["new"], again["new"], again["revision"]) == (True, False, 1)
    files = {path.rpartition(".")[2]: path for path in issued["files"]}
    assert served.http.get(files["pdf"]).content.startswith(b"%PDF")
    assert "sandbox" in served.http.get(files["html"]).headers["content-security-policy"]
    assert files["xlsx"] in served.http.get("/bulletins").text


def test_health_and_metrics(serve, tmp_path):
    served = serve()
    assert served.http.get("/healthz").json() == {"status": "ok"}
    families = text_string_to_metric_families(served.http.get("/metrics").text)
    samples = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert (samples["aeronoise_records", "events"], samples[("aeronoise_station_up",)]) == (3, 0)
    last = datetime.fromisoformat("2024-06-10T10:00+03:00").timestamp()
    assert samples["aeronoise_point_last_event_timestamp_seconds", "A"] == last
    (tmp_path / "data/log/commit-broken.json").write_text("{}")
    assert served.http.get("/healthz").status_code == 503
    assert "damaged" in served.http.get("/events").text


def test_every_route_is_in_the_manual(airport):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    paths = airport.api("openapi.json")["paths"]
    routes = [
        f"`{method.upper()} {path.removeprefix('/api/v1')}`" for path in paths for method in paths[path]
    ]
    assert len(routes) > 20 and [route for route in routes if route not in manual] == []
