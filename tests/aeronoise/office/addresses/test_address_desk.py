import json
import threading
import time
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

from aeronoise.office.addresses import address_list, nominatim
from aeronoise.office.complaints import ComplaintHandler, statistics
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.office.complaints.register import find
from aeronoise.results.queries import Results
from noisecore.periods import Month
from noisecore.records.complaints import PERSONAL
from noisecore.settings import load_settings
from tests.support import flyover, make_results, records, write_config

POINT = '[[points]]\nid = "A"\nlat = 56.0\nlon = 37.1\n'
HOUSES = """Город;Улица;Дом;Корпус;Широта;Долгота
Химки;ул. Лесная;5;;56,0004;37,1
Химки;ул. Ленина;12;1;56,0005;37,1
Химки;ул. Ленина;12;2;55,9;37,1
"""
AT = ("--at", "2024-06-10 09:00")


@pytest.fixture
def results(tmp_path):
    return make_results(tmp_path, POINT, events=[flyover("2024-06-10 09:00", 91.3)])


@pytest.fixture
def load(cli, tmp_path):
    def run(text, kind="addresses", *options):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        return cli("import", kind, "in.csv", "--format", "json", *options)

    return run


def position(results, typed):
    house = address_list(results.archive).find(typed).address
    return house and (house.lat, house.lon)


@pytest.mark.parametrize(
    "text",
    [
        "Адрес;Широта;Долгота\n141400, г. Химки, ул. Ленина, д. 12, корп. 1;56,5;37,25\n",
        "@id,addr:city,addr:street,addr:housenumber,building,@lat,@lon\n"
        "7,Химки,улица Ленина,12 к1,yes,56.5,37.25",
        'address,latitude,longitude\n"Khimki, Lenina Street, 12 bldg 1",56.5,37.25\n',
        "Населённый пункт\tАдрес\tlat\tlon\nХимки\tЛенина 12к1\t56.5\t37.25\n",
    ],
)
def test_a_list_is_read_in_each_usual_layout(load, results, text):
    assert load(text).json[0]["stored"] == 1
    assert position(results, "Химки, Ленина 12 корпус 1") == (56.5, 37.25)


def test_doubtful_rows_are_refused_by_line(cli, results, tmp_path):
    book = openpyxl.Workbook()
    for house, lat, lon in [
        *(
            ("Дом", "Широта", "Долгота"),
            (5, 56.0, 37.1),
            (datetime(2024, 1, 12), 56.0, 37.1),
            (7, 37.1, 56.0),
        ),
        *((8, 56.0, 37.1), (8, 56.1, 37.1), ("9", None, 37.1), ("б/н", 56.0, 37.1), (5, 56.0001, 37.1)),
    ]:
        book.active.append(["Улица" if house == "Дом" else "Лесная", house, lat, lon])
    book.create_sheet("Справка").append(["Составлено по данным района"])
    book.save(tmp_path / "in.xlsx")
    assert "6 would be refused" in cli("import", "addresses", "in.xlsx", "--dry-run").out
    assert len(address_list(results.archive)) == 0
    outcome = cli("import", "addresses", "in.xlsx")
    assert outcome.code == 1 and "8 read, 1 stored, 1 repeated, 6 refused" in outcome.out
    for reason in (
        "line 3: house '2024-01-12",
        "line 4: its latitude and",
        "lines 5, 6 give",
        "line 7: lat is",
    ):
        assert reason in outcome.err


def test_an_import_corrects_and_a_withdrawal_undoes_it(cli, load, results):
    moved = HOUSES.replace("ул. Лесная;5;;56,0004", "Лесная улица;5;;56,2")
    reports = [load(text).json[0] for text in (HOUSES, HOUSES, moved, HOUSES)]
    assert [(each["stored"], each["conflicts"]) for each in reports] == [(3, 0), (0, 0), (1, 1), (1, 1)]
    for report, lat in ((reports[3], 56.2), (reports[2], 56.0004), (reports[0], 56.0004)):
        cli("withdraw", report["id"])
        assert position(results, "Лесная 5") == (lat, 37.1)
    cli("withdraw", reports[1]["id"])
    assert position(results, "Лесная 5") is None


def test_an_address_gets_a_verdict_or_a_question(cli, load, results):
    assert "no address list" in cli("complaint", "check", *AT, "--address", "Лесная 5").err
    early = cli("complaint", "add", *AT, "--address", "лесня 5, кв. 2").out.strip()
    assert find(results, early).verdict == "cannot_tell"
    load(HOUSES)
    (row,) = cli("complaint", "check", "--new", "--format", "json").json
    assert (row["id"], row["verdict"], find(results, early).point) == (early, "limit_exceeded", "A")
    reply = cli("complaint", "reply", early, "--lang", "en").out
    assert "no address spelt as yours is. We took it to be Химки, ул. Лесная, 5;" in reply
    assert "taken as a slip" in cli("complaint", "check", early).out
    confirmed = cli("complaint", "place", early, "--address", "Химки, Лесная 5")
    assert "taken to be Химки" in confirmed.out + confirmed.err

    checked = cli("complaint", "check", *AT, "--address", "Lesnaya 5", "--format", "json").json
    assert (checked["verdict"], checked["matched_address"]) == ("limit_exceeded", "Химки, ул. Лесная, 5")
    assert not checked["by_slip"]
    asked = cli("complaint", "add", *AT, "--address", "Ленина 12")
    number = asked.out.strip()
    assert "Химки, ул. Ленина, 12 корп. 2" in asked.err and f"complaint place {number}" in asked.err
    assert find(results, number).verdict == "cannot_tell"
    for house, verdict, point in (("12к1", "limit_exceeded", "A"), ("12к2", "cannot_tell", None)):
        assert cli("complaint", "place", number, "--address", f"Ленина {house}").code == 0
        assert ((found := find(results, number)).verdict, found.point) == (verdict, point)
    assert found.details["address"] == "Ленина 12"


def test_an_unanswered_complaint_follows_the_list(cli, load, results):
    first = load(HOUSES).json[0]["id"]
    number = cli("complaint", "add", *AT, "--address", "Лесная 5").out.strip()
    assert find(results, number).verdict == "limit_exceeded"
    cli("withdraw", first)
    assert "has no position" in cli("complaint", "check", "--new").err
    assert ((found := find(results, number)).verdict, found.details["lat"]) == ("cannot_tell", None)


def test_people_and_places_are_counted_and_outlive_erasure(cli, load, results):
    load(HOUSES)
    outcome = load(
        "time;name;contact;address;point\n"
        "2024-06-10 09:00;Анна;a@example.org;Лесная 5, кв. 1;\n"
        "2024-06-11 09:00;Анна;a@example.org;ул. Лесная, д. 5;\n"
        "2024-06-12 09:00;Олег;o@example.org;lesnaya 5 kv 9;\n"
        "2024-06-13 09:00;Олег;o@example.org;Ленина 12;\n"
        "2024-06-14 09:00;Пётр;;;A\n",
        "complaints",
    )
    assert "await a choice of address: 1" in outcome.err and "Ленина" not in outcome.err
    expected = [{"month": "2024-06", "complaints": 5, "people": 3, "places": 2, "place_unknown": 1}]
    assert cli("complaint", "statistics", "--format", "json").json == expected
    erase_person(results, "Олег")
    assert cli("complaint", "statistics", "--format", "json").json == expected


def test_a_complaint_without_a_mark_of_its_place_gets_one_when_checked(cli, results):
    old = {"id": "240610-222222", "time": "2024-06-10 09:00", "point": "A", "complainant": "ab"}
    results.archive.append("complaints", records("complaints", [old]), "release")
    details = dict.fromkeys(PERSONAL) | {"lat": 56.0, "lon": 37.1}
    PersonalFiles(results.archive).add([{"id": old["id"], "details": details}])
    before = statistics(results, Month(2024, 6))
    cli("complaint", "check", "--new")
    after = statistics(results, Month(2024, 6))
    assert [(each.places, each.place_unknown) for each in (before, after)] == [(0, 1), (1, 0)]


@pytest.fixture
def service(tmp_path, results, monkeypatch):
    """A stand-in for Nominatim on loopback, which gives `answer` to every question."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append((time.monotonic(), parse_qs(urlsplit(self.path).query), self.headers))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(json.dumps(server.answer).encode())

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.status, server.answer = [], 200, []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(nominatim, "INTERVAL_S", 0.2)
    write_config(tmp_path, f'{POINT}[complaints]\nnominatim_url = "http://127.0.0.1:{server.server_port}"')
    yield server
    server.shutdown()
    server.server_close()


def test_the_outside_service_learns_only_the_house_and_is_not_believed_blindly(load, service, tmp_path):
    load(HOUSES)
    desk = ComplaintHandler(results := Results(load_settings(tmp_path / "aeronoise.toml")))
    street = {"lat": "56.0003", "lon": "37.1", "address": {"town": "Химки", "road": "Дачная улица"}}
    house = street | {"address": street["address"] | {"house_number": "4"}}
    service.status, service.answer = 429, [street, house]
    typed = ("Лесная 5", "Дачная 40", "Дачная 4, кв. 17")
    heard = datetime.fromisoformat("2024-06-10T09:00+03:00")
    numbers = [desk.add(heard, name="Анна", address=address) for address in typed]
    desk.check_new()
    assert "no usable answer (429)" in str(desk.unplaced[numbers[2]]) and len(service.asked) == 1
    service.status = 200
    desk.check_new()
    desk.check_new()
    matched = [find(results, number).details["matched_address"] for number in numbers]
    assert matched == ["Химки, ул. Лесная, 5", None, "Химки, Дачная улица, 4"]
    times, queries, headers = zip(*service.asked[1:], strict=True)
    assert sorted(query["q"] for query in queries) == [["Дачная 4"], ["Дачная 40"]]
    assert "Анна" not in str(queries) and headers[0]["User-Agent"].startswith("aeronoise/")
    assert times[1] - times[0] >= 0.2
