import io
import math
import re
from collections import deque
from urllib.parse import urljoin, urlsplit

import pandas as pd
import pytest
from pypdf import PdfReader

from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.office.replies import Replies
from aeronoise.public.content.embargo import WINDOW_S
from aeronoise.public.content.figures import work_out
from aeronoise.web.access.gate import each_route
from aeronoise.web.app import create_app
from noisecore.periods import Month
from tests.aeronoise.public.district import FLIGHTS, FORM, HIDDEN, NOON, WHERE, Page
from tests.support import stop_clock

NOON_WINDOW = int(NOON.timestamp()) // WINDOW_S
# The six flyovers' exposures over the 16 hours of the day.
FIRST_DAY = 10 * math.log10(sum(10 ** (flight[-1] / 10 + 1) for flight in FLIGHTS) / 57_600)


def words(response):
    if response.headers["content-type"] == "application/pdf":
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)
    return response.text


def crawl(http, starts):
    """Every link and script, and every form, sent with a place and a time."""
    found, waiting = {}, deque(("get", start, None) for start in starts)
    while waiting:
        method, link, values = waiting.popleft()
        if (key := (method, link, values and values.get("step"))) in found:
            continue
        http.cookies.clear()
        response = http.request(method, link, data=values)
        assert response.status_code == 200, link
        found[key] = words(response)
        links = re.findall(r'(?:from |import\()"(/[^"]+)"', response.text) if link.endswith(".js") else []
        if "html" in response.headers["content-type"]:
            page = Page(response.text)
            links += page.links + re.findall(r'"href": "(/[^"\\]+)', response.text)
            for method, action, fields in page.forms:
                if method == "post":
                    waiting.append((method, action, fields | WHERE | {"step": "flights"}))
        for each in (each for each in links if not each.startswith("data:")):
            assert not urlsplit(each).netloc, each
            windows = (
                [f"{each}&number={NOON_WINDOW + n}" for n in (-1, 0, 1)] if "/window" in each else [each]
            )
            waiting += [("get", urljoin(link, each).partition("#")[0], None) for each in windows]
    return found


def test_a_crawl_finds_no_person_hidden_flight_or_draft(site):
    results, links = site.results, []
    # The first is answered, and its loudest flight is a hidden one. The second has only a draft.
    for clock, approve in (("12:04", True), ("12:30", False)):
        links.append(site.http.post("/complain", data=FORM | {"clock": clock}).headers["location"])
        number = re.search(r"\d{6}-\w{6}", site.http.get(links[-1]).text)[0]
        ComplaintHandler(results).set_status(number, "checked", "rang his wife Zinaida", "Klara Klerkova")
        draft = Replies(results).draft(number, "en")
        assert "Ivan Zhalobin" in draft.text and "Signe Signerova" in draft.text
        if approve:
            assert "RSD901, IL96" in draft.text
            Replies(results).approve(number, "Klara Klerkova")
    approvals = BulletinApprovals(results.archive)
    (approval,) = approvals.published()
    issued = approvals.read(approval, next(iter(approval.files))).decode()
    assert all(planted in issued for planted in ("Sidorov", "Signerova", "RSD901", "Petrov-garden"))

    found = crawl(site.http, ["/", *links])

    planted = HIDDEN | {"Zhalobin", "345-67", "baby", "Zinaida", "Klerkova", "Signerova", "Bossov"}
    planted |= {"Sidorov", "Petrov", str(results.settings.storage.path)}
    for key, text in found.items():
        assert [each for each in planted if each.casefold() in text.casefold()] == [], key
        assert key[0] == "post" or "Sadovaya" not in text
    answered, drafted = (Page(found["get", link, None]).text for link in links)
    assert "97.0" in answered and "a departure (…)" in answered
    assert "Thank you" not in drafted and "We are examining your complaint" in drafted
    paths = {urlsplit(link).path for _, link, _ in found}
    assert paths >= {
        "/reports/2024-06.pdf",
        "/data/levels-2024-06.json",
        "/static/replay-scene.js",
        "/sky/window",
    }
    assert any("SU12" in text for key, text in found.items() if key[0] == "post")


def test_no_route_of_the_office_answers(site):
    routes = [
        route
        for route in each_route(create_app(site.results.settings).routes)
        if getattr(route, "methods", None)
    ]
    assert len(routes) > 60
    for route in routes:
        for method in route.methods if route.path != "/" else ():
            path = re.sub(r"\{[^}]*\}", "1", route.path)
            assert site.http.request(method, path).status_code == 404, path
    for path in ("/static/upload.js", "/static/..%2Fapp.py", "/docs", "/openapi.json"):
        assert site.http.get(path).status_code == 404


def test_open_data_tells_measured_from_provisional_and_unmeasured(site):
    table = pd.read_csv(io.StringIO(site.http.get("/data/levels-2024-06.csv").text))
    rows = table.set_index(["point", "date", "period"])
    loud, quiet, unsure, off = (
        rows.loc["A", f"2024-06-{day}", period]
        for day, period in zip((10, 10, 11, 12), ("day", "night", "day", "day"), strict=True)
    )
    assert (loud["laeq"], loud["standing"], loud["events"], loud["coverage"]) == (
        round(FIRST_DAY, 1),
        "within",
        6,
        1,
    )
    assert pd.isna(quiet["laeq"]) and (quiet["events"], quiet["coverage"]) == (0, 1)
    assert unsure["provisional"] and not loud["provisional"]
    assert off[["laeq", "laeq_high", "events"]].isna().all() and off["standing"] == "unmeasured"
    described = site.http.get("/data/levels-2024-06.json").json()
    assert list(described["columns"]) == list(table) and len(described["rows"]) == 2 * 2 * 30


def test_a_point_s_page_says_what_is_not_known(site):
    assert "This does not mean that it was quiet" in site.http.get("/levels-at?point=B").text
    html = site.http.get("/levels-at?point=A").text
    text = Page(html).text
    # Two of June's 30 days, over which the first one's energy is spread.
    assert f"{FIRST_DAY - 10 * math.log10(2):.1f} dBA on average; the limit is 65" in text
    assert "Only 6 % of the time was measured" in text and "Provisional" in text
    assert "Too little data" in text and "Within the limits" not in text
    assert "<b>1</b>" not in html
    assert site.http.get("/levels-at?point=Petrov-garden").status_code == 404


def test_an_address_is_asked_about_and_its_zone_is_called_calculated(site):
    def look_up(**typed):
        return Page(site.http.post("/my-address", data=typed).text)

    asked = look_up(address="Sadovaya 5")
    near, far = (look_up(**asked.forms[0][2], house=house).text for house in asked.options["house"])
    assert "Calculated, not measured" in near and "Zone Г" in near and "School <b>1</b> , 110 m" in near
    assert "Zone А" in far and "under 55 dBA" in far and "No monitoring point near" in far
    assert "We did not find this address" in look_up(address="Nowhere 1").text
    assert "too far from the airport" in look_up(address="37.1, 56.0").text


def test_only_an_approved_bulletin_is_shown(site, monkeypatch):
    approvals = BulletinApprovals(site.results.archive)
    revision = approvals.revision(Month(2024, 6))
    assert f"{FIRST_DAY:.1f}" in words(site.http.get("/reports/2024-06.pdf"))
    monkeypatch.setattr(site.server.site.bulletins, "_is_stale", lambda key: True)
    approvals.withdraw(revision, "Boris Bossov")
    try:
        assert site.http.get("/reports/2024-06.pdf").status_code == 404
        assert "No bulletin" in site.http.get("/reports").text
    finally:
        approvals.approve(revision, "Boris Bossov")
        site.server.site.bulletins.get()


@pytest.mark.parametrize(("now", "last"), [("2024-06-11 07:59+03:00", 9), ("2024-06-11 08:00+03:00", 10)])
def test_a_date_is_published_an_hour_after_its_night(site, monkeypatch, now, last):
    stop_clock(monkeypatch, now)
    month = work_out(site.results, site.server.site.publisher.figures).months[Month(2024, 6)]
    assert month.daily["date"].max().day == last
    assert month.verdicts["events"].sum() == (6 if last == 10 else 0)


@pytest.mark.parametrize(
    "link",
    [
        *(
            "/?month=2024-13",
            "/levels-at",
            "/sky?time=x",
            "/sky?time=9999-01-01T00:00",
            "/sky?time=1900-01-01T00:00",
        ),
        *(
            "/sky/window?number=0",
            "/sky/window?number=54200000",
            "/sky/window?number=-1",
            "/answer/%00",
            "/emblem",
        ),
        *(
            "/answer/2406" + "a" * 32,
            "/data/x.csv",
            "/data/months.geojson",
            "/reports/2024-05.pdf",
            "/map/layers/0",
        ),
    ],
)
def test_a_wrong_link_gets_a_page_and_no_fault(site, link):
    assert site.http.get(link).status_code in (200, 404)
